// The distributions, against values worked out by hand.

#include "support.h"

enum { DRAWS = 10000, TRIALS = 4 };
static const double trials[TRIALS] = {0.5, 0.2, 1, 0};
static size_t counts[DRAWS];

static void check_counts(const double *pmf, size_t length) {
    for (size_t count = 0; count < length; count++) {
        size_t hits = 0;
        for (size_t draw = 0; draw < DRAWS; draw++) {
            hits += counts[draw] == count;
        }
        check_share(hits, DRAWS, pmf[count]);
    }
}

static void poisson_binomial(epismc_rng *rng) {
    const double pmf[] = {0, 0.4, 0.5, 0.1, 0};
    for (int32_t as_log = 0; as_log < 2; as_log++) {
        double all[TRIALS + 1];
        OK(epismc_poisson_binomial_pmf_all, ARRAY(trials), as_log, UNWATCHED, ARRAY(all));
        for (size_t count = 0; count <= TRIALS; count++) {
            double one;
            OK(epismc_poisson_binomial_pmf, ARRAY(trials), count, as_log, &one);
            NEAR(one, as_log ? log(pmf[count]) : pmf[count], 1e-14);
            NEAR(all[count], one, 1e-14);
        }
    }
    double mean;
    double variance;
    OK(epismc_poisson_binomial_moments, ARRAY(trials), &mean, &variance);
    NEAR(mean, 1.7, 1e-15);
    NEAR(variance, 0.41, 1e-15);
    OK(epismc_poisson_binomial_sample, ARRAY(trials), rng, UNWATCHED, ARRAY(counts));
    check_counts(ARRAY(pmf));

    const double tiny[] = {1e-300, 1e-300, 1e-300};
    double tail;
    OK(epismc_poisson_binomial_pmf, ARRAY(tiny), 3, 1, &tail);
    NEAR(tail, -900 * log(10), 1e-9);
}

static void check_outcomes(const uint8_t *outcomes) {
    size_t hits = 0;
    for (const uint8_t *draw = outcomes; draw < outcomes + (size_t)DRAWS * TRIALS; draw += TRIALS) {
        CHECK(draw[0] + draw[1] == 1 && draw[2] == 1 && draw[3] == 0);
        hits += draw[0];
    }
    check_share(hits, DRAWS, 0.8);
}

static void conditional_bernoulli(epismc_rng *rng) {
    static uint8_t outcomes[DRAWS * TRIALS];
    const uint8_t likely[TRIALS] = {1, 0, 1, 0};
    double value;
    OK(epismc_conditional_bernoulli_log_pmf, ARRAY(trials), 2, ARRAY(likely), &value);
    NEAR(value, log(0.8), 1e-14);
    OK(epismc_conditional_bernoulli_sample, ARRAY(trials), 2, DRAWS, rng, UNWATCHED, ARRAY(outcomes));
    check_outcomes(outcomes);
    memset(outcomes, 0, sizeof outcomes);
    OK(epismc_conditional_bernoulli_sample_swaps, ARRAY(trials), 2, 5, DRAWS, rng, UNWATCHED, ARRAY(outcomes));
    check_outcomes(outcomes);
}

static void sum_of_binomials(epismc_rng *rng) {
    const double pmf[] = {0.2, 0.45, 0.3, 0.05};
    for (int32_t as_log = 0; as_log < 2; as_log++) {
        double all[4];
        OK(epismc_sum_of_binomials_pmf_all, 2, 0.5, 1, 0.2, as_log, ARRAY(all));
        for (size_t count = 0; count < 4; count++) {
            NEAR(all[count], as_log ? log(pmf[count]) : pmf[count], 1e-14);
        }
    }
    OK(epismc_sum_of_binomials_sample, 2, 0.5, 1, 0.2, rng, UNWATCHED, ARRAY(counts));
    check_counts(ARRAY(pmf));
}

// A mean of 3.5 and a variance of 1.25 give 2 plus a Poisson variable of mean 1.5.
static void translated_poisson(epismc_rng *rng) {
    const double pmf[] = {0, 0, exp(-1.5), 1.5 * exp(-1.5), 1.125 * exp(-1.5)};
    double value;
    OK(epismc_translated_poisson_pmf, 3.5, 1.25, 4, 0, &value);
    NEAR(value, pmf[4], 1e-14);
    OK(epismc_translated_poisson_pmf, 3.5, 1.25, 2, 1, &value);
    NEAR(value, -1.5, 1e-14);
    OK(epismc_translated_poisson_sample, 3.5, 1.25, rng, UNWATCHED, ARRAY(counts));
    check_counts(ARRAY(pmf));
}

void test_dist(void) {
    epismc_rng *rng = new_rng(3);
    poisson_binomial(rng);
    conditional_bernoulli(rng);
    sum_of_binomials(rng);
    translated_poisson(rng);
    epismc_rng_free(rng);
}
