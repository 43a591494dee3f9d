// The count distributions.

#include "shim.h"

// A few counts are cheaper one at a time than as part of the whole law.
enum { FEW_COUNTS = 8 };

void task_uniform(scope *call) {
    size_t draws = size_of(call->arguments, "draws");
    TRY(call, epismc_rng_uniform, rng_of(call), give_reals(call, "values", draws), draws);
}

void task_poisson_binomial_pmf(scope *call) {
    SEXP given = call->arguments;
    size_t trials = length_of(given, "probabilities");
    size_t length = length_of(given, "counts");
    const size_t *counts = sizes_of(given, "counts");
    int32_t as_log = code_of(given, "log");
    double *values = give_reals(call, "values", length);
    double *law = NULL;
    if (length > FEW_COUNTS) {
        law = temporary(trials + 1, sizeof *law);
        TRY(call, epismc_poisson_binomial_pmf_all, REALS(given, "probabilities"), as_log, WATCHED(call), law,
            trials + 1);
    }
    for (size_t index = 0; index < length; index++) {
        if (law != NULL && counts[index] <= trials) {
            values[index] = law[counts[index]];
        } else {
            TRY(call, epismc_poisson_binomial_pmf, REALS(given, "probabilities"), counts[index], as_log,
                &values[index]);
        }
    }
}

void task_poisson_binomial_sample(scope *call) {
    size_t draws = size_of(call->arguments, "draws");
    size_t *counts = temporary(draws, sizeof *counts);
    TRY(call, epismc_poisson_binomial_sample, REALS(call->arguments, "probabilities"), rng_of(call), WATCHED(call),
        counts, draws);
    give_sizes(call, "counts", counts, draws);
}

void task_conditional_bernoulli_log_pmf(scope *call) {
    SEXP given = call->arguments;
    size_t trials = length_of(given, "probabilities");
    size_t rows = trials > 0 ? length_of(given, "outcomes") / trials : 0;
    double *values = give_reals(call, "values", rows);
    for (size_t row = 0; row < rows; row++) {
        R_CheckUserInterrupt();
        TRY(call, epismc_conditional_bernoulli_log_pmf, REALS(given, "probabilities"), size_of(given, "count"),
            bytes_of(given, "outcomes") + row * trials, trials, &values[row]);
    }
}

void task_conditional_bernoulli_sample(scope *call) {
    SEXP given = call->arguments;
    size_t count = size_of(given, "count");
    size_t draws = size_of(given, "draws");
    size_t length = cells(draws, length_of(given, "probabilities"));
    uint8_t *outcomes = give_raw(call, "outcomes", length);
    if (has(given, "sweeps")) {
        TRY(call, epismc_conditional_bernoulli_sample_swaps, REALS(given, "probabilities"), count,
            size_of(given, "sweeps"), draws, rng_of(call), WATCHED(call), outcomes, length);
    } else {
        TRY(call, epismc_conditional_bernoulli_sample, REALS(given, "probabilities"), count, draws, rng_of(call),
            WATCHED(call), outcomes, length);
    }
}

void task_sum_of_binomials_pmf(scope *call) {
    SEXP given = call->arguments;
    size_t length = size_of(given, "size1") + size_of(given, "size2") + 1;
    TRY(call, epismc_sum_of_binomials_pmf_all, size_of(given, "size1"), real_of(given, "prob1"),
        size_of(given, "size2"), real_of(given, "prob2"), code_of(given, "log"), give_reals(call, "law", length),
        length);
}

void task_sum_of_binomials_sample(scope *call) {
    SEXP given = call->arguments;
    size_t draws = size_of(given, "draws");
    size_t *counts = temporary(draws, sizeof *counts);
    TRY(call, epismc_sum_of_binomials_sample, size_of(given, "size1"), real_of(given, "prob1"),
        size_of(given, "size2"), real_of(given, "prob2"), rng_of(call), WATCHED(call), counts, draws);
    give_sizes(call, "counts", counts, draws);
}

void task_translated_poisson_pmf(scope *call) {
    SEXP given = call->arguments;
    size_t length = length_of(given, "counts");
    const size_t *counts = sizes_of(given, "counts");
    double *values = give_reals(call, "values", length);
    for (size_t index = 0; index < length; index++) {
        TRY(call, epismc_translated_poisson_pmf, real_of(given, "mean"), real_of(given, "variance"), counts[index],
            code_of(given, "log"), &values[index]);
    }
}

void task_translated_poisson_sample(scope *call) {
    SEXP given = call->arguments;
    size_t draws = size_of(given, "draws");
    size_t *counts = temporary(draws, sizeof *counts);
    TRY(call, epismc_translated_poisson_sample, real_of(given, "mean"), real_of(given, "variance"), rng_of(call),
        WATCHED(call), counts, draws);
    give_sizes(call, "counts", counts, draws);
}
