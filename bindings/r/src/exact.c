// Exact methods, the static model, and Gibbs samplers of the states.

#include "shim.h"

void task_exact_log_likelihood(scope *call) {
    const epismc_model *model = model_of(call, call->arguments);
    TRY(call, epismc_exact_log_likelihood, model, observations_of(call, call->arguments, model),
        WATCHED(call), give_reals(call, "value", 1));
}

void task_forward_backward(scope *call) {
    SEXP given = call->arguments;
    const epismc_model *model = model_of(call, given);
    epismc_forward_backward **law = own_forward_backward(call);
    TRY(call, epismc_forward_backward_new, model, observations_of(call, given, model), WATCHED(call), law);
    epismc_forward_backward_info info;
    TRY(call, epismc_forward_backward_describe, *law, &info, sizeof info);
    give_real(call, "log_likelihood", info.log_likelihood);
    size_t sites = cells(info.times, info.agents);
    size_t laws = cells(sites, info.states);
    TRY(call, epismc_forward_backward_marginals, *law, give_reals(call, "probabilities", laws), laws);
    size_t draws = size_of(given, "trajectories");
    uint8_t *trajectories = give_raw(call, "trajectories", cells(draws, sites));
    if (draws > 0) {
        TRY(call, epismc_forward_backward_sample_trajectories, *law, draws, rng_of(call), WATCHED(call), trajectories,
            draws * sites);
    }
}

void task_count_log_likelihood(scope *call) {
    const epismc_model *model = model_of(call, call->arguments);
    TRY(call, epismc_exact_count_log_likelihood, model,
        observations_of(call, call->arguments, model), WATCHED(call), give_reals(call, "value", 1));
}

void task_simulate_counts(scope *call) {
    SEXP given = call->arguments;
    const epismc_model *model = model_of(call, given);
    size_t times = length_of(given, "schedule");
    size_t length = cells(times, describe_model(call, model).states);
    size_t *sizes = temporary(length, sizeof *sizes);
    int64_t *reports = temporary(times, sizeof *reports);
    TRY(call, epismc_exact_simulate_counts, model, BYTES(given, "schedule"), rng_of(call), WATCHED(call), sizes, length,
        reports, times);
    give_sizes(call, "sizes", sizes, length);
    double *counts = give_reals(call, "counts", times);
    for (size_t time = 0; time < times; time++) {
        counts[time] = (double)reports[time];
    }
}

void task_deterministic_shares(scope *call) {
    const epismc_model *model = model_of(call, call->arguments);
    size_t times = length_of(call->arguments, "schedule");
    size_t length = cells(times, describe_model(call, model).states);
    TRY(call, epismc_exact_deterministic_shares, model, times, WATCHED(call), give_reals(call, "shares", length),
        length);
}

void task_static_log_likelihood(scope *call) {
    SEXP given = call->arguments;
    const epismc_likelihood *likelihood = likelihood_of(call, field(given, "likelihood"));
    TRY(call, epismc_static_log_likelihood, model_of(call, given), size_of(given, "count"), likelihood->estimator,
        likelihood->samples, likelihood->max_attempts, rng_of(call), WATCHED(call), give_reals(call, "value", 1));
}

void task_static_total_probabilities(scope *call) {
    const epismc_model *model = model_of(call, call->arguments);
    size_t length = describe_model(call, model).agents + 1;
    TRY(call, epismc_static_total_probabilities, model, size_of(call->arguments, "count"), WATCHED(call),
        give_reals(call, "probabilities", length), length);
}

void task_static_sample(scope *call) {
    SEXP given = call->arguments;
    const epismc_model *model = model_of(call, given);
    size_t draws = size_of(given, "draws");
    size_t length = cells(draws, describe_model(call, model).agents);
    TRY(call, epismc_static_sample, model, size_of(given, "count"), code_of(given, "sampler"), size_of(given, "sweeps"),
        draws, rng_of(call), WATCHED(call), temporary(draws, sizeof(size_t)), draws, give_raw(call, "agents", length),
        length);
}

void task_find_trajectory(scope *call) {
    SEXP given = call->arguments;
    const epismc_model *model = model_of(call, given);
    size_t sites = cells(size_of(given, "times"), describe_model(call, model).agents);
    TRY(call, epismc_gibbs_find_trajectory, model, observations_of(call, given, model), size_of(given, "seed"),
        WATCHED(call), give_raw(call, "trajectory", sites), sites);
}

void task_gibbs_sweep(scope *call) {
    SEXP given = call->arguments;
    const epismc_model *model = model_of(call, given);
    size_t sites = length_of(given, "trajectory");
    const uint8_t *before = bytes_of(given, "trajectory");
    uint8_t *trajectory = give_raw(call, "trajectory", sites);
    for (size_t site = 0; site < sites; site++) {
        trajectory[site] = before[site];
    }
    TRY(call, epismc_gibbs_sweep, model, observations_of(call, given, model),
        gibbs_options_of(call, field(given, "updates")), rng_of(call), WATCHED(call), trajectory, sites);
}

void task_gibbs_states(scope *call) {
    SEXP given = call->arguments;
    const epismc_model *model = model_of(call, given);
    epismc_model_info info = describe_model(call, model);
    size_t sites = cells(size_of(given, "times"), info.agents);
    size_t laws = cells(sites, info.states);
    size_t draws = size_of(given, "draws");
    size_t states = cells(draws, sites);
    const epismc_gibbs_options *updates = gibbs_options_of(call, field(given, "updates"));
    TRY(call, epismc_gibbs_sample, model, observations_of(call, given, model), updates, size_of(given, "warmup"), draws,
        size_of(given, "thin"), size_of(given, "seed"), WATCHED(call), give_reals(call, "probabilities", laws), laws,
        give_raw(call, "trajectories", states), states);
}
