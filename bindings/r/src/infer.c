// Likelihoods in batches, their maximum, and what follows from parameters or, if `parts` are given, from chains.

#include "shim.h"

void task_log_likelihoods(scope *call) {
    SEXP given = call->arguments;
    const epismc_model *model = model_of(call, given);
    epismc_batch_options options;
    TRY(call, epismc_batch_options_default, &options, sizeof options);
    options.first_point = size_of(given, "first_point");
    options.seed = size_of(given, "seed");
    options.threads = size_of(given, "threads");
    size_t count = length_of(given, "points") / describe_model(call, model).parameters;
    options.variances = give_reals(call, "variances", count);
    options.warnings = INTEGER(give(call, "warnings", INTSXP, count));
    options.variances_length = options.warnings_length = count;
    TRY(call, epismc_model_log_likelihoods, model, observations_of(call, given, model),
        likelihood_of(call, field(given, "likelihood")), REALS(given, "points"), &options, WATCHED(call),
        give_reals(call, "values", count), count);
}

void task_maximum_likelihood(scope *call) {
    SEXP given = call->arguments;
    const epismc_model *model = model_of(call, given);
    epismc_maximum_options options;
    TRY(call, epismc_maximum_options_default, &options, sizeof options);
    options.fixed = sizes_of(given, "fixed");
    options.fixed_length = length_of(given, "fixed");
    options.start = code_of(given, "search") ? EPISMC_START_SEARCH : EPISMC_START_MODEL;
    options.rounds = size_of(given, "rounds");
    options.seed = size_of(given, "seed");
    options.threads = size_of(given, "threads");
    size_t count = describe_model(call, model).parameters;
    epismc_maximum maximum;
    TRY(call, epismc_model_maximum_likelihood, model, observations_of(call, given, model),
        likelihood_of(call, field(given, "likelihood")), &options, WATCHED(call), give_reals(call, "theta", count),
        count, give_reals(call, "standard_errors", count), count, give_reals(call, "covariance", count * count),
        count * count, &maximum, sizeof maximum);
    give_real(call, "log_likelihood", maximum.log_likelihood);
    give_real(call, "log_likelihood_error", maximum.log_likelihood_error);
    give_real(call, "converged", maximum.converged);
    give_real(call, "evaluations", (double)maximum.evaluations);
    give_real(call, "warning", maximum.warning);
}

void task_smooth(scope *call) {
    SEXP given = call->arguments;
    const epismc_model *model = model_of(call, given);
    epismc_model_info info = describe_model(call, model);
    epismc_smooth_options options;
    TRY(call, epismc_smooth_options_default, &options, sizeof options);
    options.samples = size_of(given, "samples");
    options.trajectories = size_of(given, "trajectories");
    options.seed = size_of(given, "seed");
    options.threads = size_of(given, "threads");
    options.warning = INTEGER(give(call, "warning", INTSXP, 1));
    size_t sites = cells(size_of(given, "times"), info.agents);
    size_t laws = cells(sites, info.states);
    size_t states = cells(sites, options.trajectories);
    double *probabilities = give_reals(call, "probabilities", laws);
    uint8_t *trajectories = give_raw(call, "trajectories", states);
    double *ess = give_reals(call, "ess", 1);
    if (has(given, "parts")) {
        TRY(call, epismc_chains_smooth, chains_of(call), &options, WATCHED(call), probabilities, laws, trajectories,
            states, ess);
    } else {
        TRY(call, epismc_model_smooth, model, observations_of(call, given, model),
            likelihood_of(call, field(given, "likelihood")), &options, WATCHED(call), probabilities, laws,
            trajectories, states, ess);
    }
}

static const epismc_forecast *forecast_of(scope *call) {
    SEXP given = call->arguments;
    const epismc_model *model = model_of(call, given);
    epismc_forecast_options options;
    TRY(call, epismc_forecast_options_default, &options, sizeof options);
    options.schedule = bytes_of(given, "schedule");
    options.schedule_length = length_of(given, "schedule");
    options.samples = size_of(given, "samples");
    options.seed = size_of(given, "seed");
    options.threads = size_of(given, "threads");
    epismc_forecast **forecast = own_forecast(call);
    if (has(given, "parts")) {
        TRY(call, epismc_chains_forecast, chains_of(call), &options, WATCHED(call), forecast);
    } else {
        TRY(call, epismc_model_forecast, model, observations_of(call, given, model),
            likelihood_of(call, field(given, "likelihood")), &options, WATCHED(call), forecast);
    }
    return *forecast;
}

void task_forecast(scope *call) {
    SEXP given = call->arguments;
    const epismc_forecast *forecast = forecast_of(call);
    epismc_forecast_info info;
    TRY(call, epismc_forecast_describe, forecast, &info, sizeof info);
    give_real(call, "ess", info.ess);
    give_real(call, "warning", info.warning);
    const int *series = integers_of(given, "series");
    size_t count = length_of(given, "series");
    size_t path_cells = cells(info.samples, info.times);
    size_t quantile_cells = cells(info.times, length_of(given, "probabilities"));
    size_t *paths = temporary(cells(count, path_cells), sizeof *paths);
    double *means = give_reals(call, "means", cells(count, info.times));
    double *quantiles = give_reals(call, "quantiles", cells(count, quantile_cells));
    for (size_t index = 0; index < count; index++) {
        TRY(call, epismc_forecast_paths, forecast, series[index], paths + index * path_cells, path_cells);
        TRY(call, epismc_forecast_means, forecast, series[index], means + index * info.times, info.times);
        TRY(call, epismc_forecast_quantiles, forecast, series[index], REALS(given, "probabilities"),
            quantiles + index * quantile_cells, quantile_cells);
    }
    give_sizes(call, "paths", paths, count * path_cells);
}

void task_reproduction_numbers(scope *call) {
    SEXP given = call->arguments;
    size_t agents = length_of(field(given, "model"), "ids");
    size_t time = size_of(given, "time");
    if (has(given, "parts")) {
        size_t length = cells(agents, length_of(given, "probabilities"));
        TRY(call, epismc_chains_reproduction_numbers, chains_of(call), time, REALS(given, "probabilities"),
            WATCHED(call), give_reals(call, "numbers", length), length);
    } else {
        TRY(call, epismc_model_reproduction_numbers, model_of(call, given), time, give_reals(call, "numbers", agents),
            agents);
    }
}
