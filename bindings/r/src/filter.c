// Particle filters. R holds a filter as its saved bytes.

#include "shim.h"

static epismc_filter *filter_of(scope *call, const epismc_model *model) {
    SEXP given = call->arguments;
    epismc_filter **filter = own_filter(call);
    if (has(given, "saved")) {
        TRY(call, epismc_filter_restore, model, BYTES(given, "saved"), filter);
    } else {
        SEXP settings = field(given, "settings");
        TRY(call, epismc_filter_new, model, observations_of(call, given, model), bif_of(call, field(settings, "bif")),
            filter_options_of(call, settings), WATCHED(call), filter);
    }
    return *filter;
}

static epismc_filter_info describe_filter(scope *call, const epismc_filter *filter) {
    epismc_filter_info info;
    TRY(call, epismc_filter_describe, filter, &info, sizeof info);
    return info;
}

static void advance(scope *call, epismc_filter *filter, size_t steps) {
    epismc_filter_info info = describe_filter(call, filter);
    if (steps >= info.times - info.times_done) {
        TRY(call, epismc_filter_run, filter, WATCHED(call));
        return;
    }
    for (size_t step = 0; step < steps; step++) {
        int32_t stepped = 0;
        TRY(call, epismc_filter_step, filter, WATCHED(call), &stepped);
    }
}

static void observe_rest(scope *call, epismc_filter *filter, const epismc_model *model) {
    if (describe_filter(call, filter).times < size_of(call->arguments, "times")) {
        TRY(call, epismc_filter_extend, filter, observations_of(call, call->arguments, model), WATCHED(call));
    }
}

static void give_diagnostics(scope *call, const epismc_filter *filter) {
    epismc_diagnostics found;
    if (code_of(call->arguments, "check")) {
        TRY(call, epismc_filter_check, filter, WATCHED(call), &found, sizeof found);
    } else {
        TRY(call, epismc_filter_diagnostics, filter, &found, sizeof found);
    }
    epismc_bytes **text = own_bytes(call);
    TRY(call, epismc_filter_explain_zero, filter, WATCHED(call), text);
    give_bytes(call, "zero_explanation", *text);
    give_real(call, "warning", found.warning);
    give_real(call, "twist", found.twist);
    give_real(call, "fit", found.fit);
    give_real(call, "variance", found.variance);
    give_real(call, "lowest_ess", found.lowest_ess);
    give_real(call, "lowest_ess_time", (double)found.lowest_ess_time);
    give_real(call, "resamplings", (double)found.resamplings);
    give_real(call, "zero_reason", found.zero_reason);
    give_real(call, "zero_time", (double)found.zero_time);
}

void task_filter(scope *call) {
    const epismc_model *model = model_of(call, call->arguments);
    epismc_filter *filter = filter_of(call, model);
    advance(call, filter, size_of(call->arguments, "steps"));
    observe_rest(call, filter, model);
    size_t done = describe_filter(call, filter).times_done;
    TRY(call, epismc_filter_log_likelihood, filter, give_reals(call, "log_likelihood", 1));
    TRY(call, epismc_filter_increments, filter, give_reals(call, "increments", done), done);
    TRY(call, epismc_filter_ess, filter, give_reals(call, "ess", done), done);
    give_diagnostics(call, filter);
    epismc_bytes **saved = own_bytes(call);
    TRY(call, epismc_filter_save, filter, saved);
    give_bytes(call, "saved", *saved);
}

void task_filter_particles(scope *call) {
    const epismc_filter *filter = filter_of(call, model_of(call, call->arguments));
    epismc_filter_info info = describe_filter(call, filter);
    size_t length = cells(info.particles, info.agents);
    TRY(call, epismc_filter_weights, filter, give_reals(call, "weights", info.particles), info.particles);
    TRY(call, epismc_filter_particles, filter, give_raw(call, "states", length), length);
}

void task_filtering_probabilities(scope *call) {
    const epismc_filter *filter = filter_of(call, model_of(call, call->arguments));
    epismc_filter_info info = describe_filter(call, filter);
    size_t length = cells(info.agents, info.states);
    TRY(call, epismc_filter_filtering_probabilities, filter, give_reals(call, "probabilities", length), length);
}

void task_filter_trajectories(scope *call) {
    const epismc_filter *filter = filter_of(call, model_of(call, call->arguments));
    epismc_filter_info info = describe_filter(call, filter);
    size_t count = size_of(call->arguments, "count");
    size_t length = cells(count, cells(info.times_done, info.agents));
    TRY(call, epismc_filter_sample_trajectories, filter, count, rng_of(call), WATCHED(call),
        give_raw(call, "trajectories", length), length);
}

void task_choose_particles(scope *call) {
    SEXP given = call->arguments;
    const epismc_model *model = model_of(call, given);
    size_t particles = 0;
    TRY(call, epismc_filter_choose_particles, model, observations_of(call, given, model),
        filter_options_of(call, field(given, "settings")), real_of(given, "target_variance"), WATCHED(call),
        &particles);
    give_real(call, "particles", (double)particles);
}

void task_condition(scope *call) {
    SEXP given = call->arguments;
    epismc_reporting reporting = reporting_of(call, given);
    reporting.rate = real_of(given, "reporting");
    reporting.dispersion = real_of(given, "dispersion");
    reporting.time = has(given, "time") ? size_of(given, "time") : 0;
    size_t agents = length_of(given, "probabilities");
    TRY(call, epismc_filter_condition, REALS(given, "probabilities"), size_of(given, "carried"),
        size_of(given, "count"), &reporting, rng_of(call), give_reals(call, "log_likelihood", 1),
        give_raw(call, "agents", agents), agents);
}
