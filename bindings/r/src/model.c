// Builds models and observations from R's description of them.

#include <string.h>

#include "shim.h"

enum kind { BUILT_IN, STATIC, CUSTOM, DRAWN };

// A model is built with placeholders for its parameters, and then given theta.
static const double placeholder = 0.5;

static const double *placeholders(size_t count) {
    double *values = temporary(count, sizeof *values);
    for (size_t index = 0; index < count; index++) {
        values[index] = placeholder;
    }
    return values;
}

// Any others could overflow a rate.
static const double *zeros(size_t count) { return memset(temporary(count, sizeof(double)), 0, count * sizeof(double)); }

static const epismc_change *changes_of(SEXP changes) {
    size_t count = common_length(changes, (const char *[]){"column", "time", "agent", "value", NULL});
    const size_t *columns = sizes_of(changes, "column");
    const size_t *times = sizes_of(changes, "time");
    const int *agents = integers_of(changes, "agent");
    const double *values = reals_of(changes, "value");
    epismc_change *rows = temporary(count, sizeof *rows);
    for (size_t row = 0; row < count; row++) {
        rows[row] = (epismc_change){columns[row], times[row], agents[row], values[row]};
    }
    return rows;
}

const epismc_rate *rate_of(scope *call, SEXP model, const char *key) {
    SEXP rate = field(field(model, "rates"), key);
    SEXP changes = field(rate, "changes");
    size_t columns = length_of(rate, "names");
    epismc_rate **handle = own_rate(call);
    if (has(rate, "values")) {
        TRY(call, epismc_rate_new_per_agent, REALS(rate, "values"), handle);
    } else if (has(rate, "covariates")) {
        TRY(call, epismc_rate_new_regression, REALS(rate, "covariates"), strings_of(rate, "names"), columns,
            zeros(columns), columns, handle);
    } else if (!Rf_isNull(changes)) {
        TRY(call, epismc_rate_new_varying, changes_of(changes), length_of(changes, "time"), strings_of(rate, "names"),
            columns, zeros(columns), columns, handle);
    }
    return *handle;
}

static const epismc_contacts *contacts_of(scope *call, SEXP period, size_t agents) {
    epismc_contacts **handle = own_contacts(call);
    if (has(period, "edges")) {
        TRY(call, epismc_contacts_new_network, agents, SIZES(period, "edges"), REALS(period, "weights"),
            code_of(period, "directed") ? EPISMC_DIRECTION_DIRECTED : EPISMC_DIRECTION_UNDIRECTED, handle);
    } else if (has(period, "coordinates")) {
        TRY(call, epismc_contacts_new_spatial, REALS(period, "coordinates"), size_of(period, "dimensions"),
            code_of(period, "shape"), placeholder, handle);
    } else if (has(period, "matrix")) {
        TRY(call, epismc_contacts_new_mixing, wide_integers_of(period, "groups"), length_of(period, "groups"),
            REALS(period, "matrix"), handle);
    } else if (has(period, "groups")) {
        TRY(call, epismc_contacts_new_groups, wide_integers_of(period, "groups"), length_of(period, "groups"), handle);
    } else {
        TRY(call, epismc_contacts_new_everyone, handle);
    }
    return *handle;
}

const epismc_layer *layer_of(scope *call, SEXP layer, size_t agents) {
    size_t periods = length_of(layer, "periods");
    const epismc_contacts **contacts = (const epismc_contacts **)temporary(periods, sizeof(void *));
    size_t *starts = temporary(periods, sizeof *starts);
    for (size_t period = 0; period < periods; period++) {
        contacts[period] = contacts_of(call, item(layer, "periods", period), agents);
        starts[period] = size_of(item(layer, "periods", period), "start");
    }
    epismc_layer **handle = own_layer(call);
    TRY(call, epismc_layer_new, string_of(layer, "name"), contacts, periods, starts, periods,
        code_of(layer, "pressure"), code_of(layer, "coefficient") ? &placeholder : NULL, handle);
    return *handle;
}

static epismc_epidemic epidemic_of(scope *call, SEXP model) {
    epismc_epidemic epidemic;
    TRY(call, epismc_epidemic_default, &epidemic, sizeof epidemic);
    epidemic.compartments = code_of(model, "compartments");
    epidemic.transmission = code_of(model, "transmission");
    epidemic.agents = length_of(model, "ids");
    epidemic.initial = rate_of(call, model, "initial");
    epidemic.infection = rate_of(call, model, "infection");
    epidemic.progression = rate_of(call, model, "progression");
    epidemic.recovery = rate_of(call, model, "recovery");
    epidemic.layers_length = length_of(model, "layers");
    const epismc_layer **layers = (const epismc_layer **)temporary(epidemic.layers_length, sizeof(void *));
    for (size_t layer = 0; layer < epidemic.layers_length; layer++) {
        layers[layer] = layer_of(call, item(model, "layers", layer), epidemic.agents);
    }
    epidemic.layers = layers;
    epidemic.external = code_of(model, "external") ? &placeholder : NULL;
    epidemic.multiplier = reals_of(model, "multiplier");
    epidemic.multiplier_length = length_of(model, "multiplier");
    epidemic.step_size = real_of(model, "step_size");
    return epidemic;
}

static epismc_custom_model custom_model_of(scope *call, SEXP model, SEXP dynamics) {
    epismc_custom_model custom;
    TRY(call, epismc_custom_model_default, &custom, sizeof custom);
    custom.agents = length_of(model, "ids");
    custom.states = length_of(model, "states");
    set_dynamics(call, dynamics, &custom);
    custom.parameters_length = length_of(model, "own_names");
    custom.parameter_names = strings_of(model, "own_names");
    custom.parameter_values = placeholders(custom.parameters_length);
    if (length_of(model, "own_domains") == custom.parameters_length) {
        custom.parameter_domains = integers_of(model, "own_domains");
    }
    return custom;
}

epismc_reporting reporting_of(scope *call, SEXP model) {
    epismc_reporting reporting;
    TRY(call, epismc_reporting_default, &reporting, sizeof reporting);
    reporting.counted = code_of(model, "observe");
    reporting.family = code_of(model, "family");
    reporting.dispersion = reporting.family == EPISMC_FAMILY_NEGATIVE_BINOMIAL ? placeholder : 0;
    reporting.multiplier = reals_of(model, "reporting_multiplier");
    reporting.multiplier_length = length_of(model, "reporting_multiplier");
    return reporting;
}

static void build_preset(scope *call, SEXP model, const epismc_custom_model *rule, epismc_model **built) {
    epismc_reporting reporting = reporting_of(call, model);
    if (rule != NULL) {
        TRY(call, epismc_model_new_custom, rule, &reporting, built);
    } else if (code_of(model, "kind") == STATIC) {
        TRY(call, epismc_model_new_static, rate_of(call, model, "initial"), &reporting, built);
    } else {
        epismc_epidemic epidemic = epidemic_of(call, model);
        TRY(call, epismc_model_new, &epidemic, &reporting, built);
    }
}

const epismc_model *model_of(scope *call, SEXP problem) {
    SEXP model = field(problem, "model");
    epismc_custom_model custom;
    const epismc_custom_model *rule = NULL;
    if (code_of(model, "kind") == CUSTOM) {
        custom = custom_model_of(call, model, field(problem, "dynamics"));
        rule = &custom;
    }
    epismc_model **built = own_model(call);
    (has(model, "streams") ? build_model : build_preset)(call, model, rule, built);
    if (!has(problem, "theta")) {
        return *built;
    }
    epismc_model **changed = own_model(call);
    TRY(call, epismc_model_with_parameters, *built, REALS(problem, "theta"), changed);
    return *changed;
}

epismc_model_info describe_model(scope *call, const epismc_model *model) {
    epismc_model_info info;
    TRY(call, epismc_model_describe, model, &info, sizeof info);
    return info;
}

static const epismc_agent_test *tests_of(SEXP tests) {
    size_t count =
        common_length(tests, (const char *[]){"time", "agent", "positive", "sensitivity", "specificity", NULL});
    const size_t *times = sizes_of(tests, "time");
    const size_t *agents = sizes_of(tests, "agent");
    const int *positive = count > 0 ? integers_of(tests, "positive") : NULL;
    const double *sensitivity = reals_of(tests, "sensitivity");
    const double *specificity = reals_of(tests, "specificity");
    epismc_agent_test *rows = temporary(count, sizeof *rows);
    for (size_t row = 0; row < count; row++) {
        rows[row] = (epismc_agent_test){times[row], agents[row], positive[row], sensitivity[row], specificity[row]};
    }
    return rows;
}

const epismc_observations *observations_of(scope *call, SEXP problem, const epismc_model *model) {
    SEXP tests = field(problem, "tests");
    SEXP rows = field(problem, "rows");
    epismc_observations **observations = own_observations(call);
    if (Rf_isNull(rows)) {
        TRY(call, epismc_observations_new, wide_integers_of(problem, "reports"), length_of(problem, "reports"),
            tests_of(tests), length_of(tests, "time"), observations);
    } else {
        TRY(call, epismc_observations_new_rows, model, rows_of(rows), length_of(rows, "time"),
            code_of(problem, "times"), observations);
    }
    return *observations;
}

epismc_rng *rng_of(scope *call) {
    epismc_rng **rng = own_rng(call);
    TRY(call, epismc_rng_new, size_of(call->arguments, "seed"), rng);
    return *rng;
}

void task_parameters(scope *call) {
    const epismc_model *model = model_of(call, call->arguments);
    size_t count = describe_model(call, model).parameters;
    SEXP names = give(call, "names", STRSXP, count);
    int *domains = INTEGER(give(call, "domains", INTSXP, count));
    for (size_t index = 0; index < count; index++) {
        const char *name = NULL;
        TRY(call, epismc_model_parameter, model, index, &name, &domains[index]);
        SET_STRING_ELT(names, (R_xlen_t)index, Rf_mkCharCE(name, CE_UTF8));
    }
    epismc_bytes **states = own_bytes(call);
    TRY(call, epismc_model_state_names, model, states);
    give_bytes(call, "states", *states);
}

void task_simulate(scope *call) {
    SEXP given = call->arguments;
    const epismc_model *model = model_of(call, given);
    epismc_model_info info = describe_model(call, model);
    epismc_rng *rng = rng_of(call);
    size_t times = length_of(given, "schedule");
    size_t runs = size_of(given, "runs");
    size_t sites = cells(times, info.agents);
    uint8_t *trajectories = give_raw(call, "trajectories", cells(runs, sites));
    double *counts = give_reals(call, "counts", cells(runs, times));
    size_t *totals = temporary(runs * times, sizeof *totals);
    int64_t *reports = temporary(times, sizeof *reports);
    for (size_t run = 0; run < runs; run++) {
        uint8_t *trajectory = trajectories + run * sites;
        TRY(call, epismc_model_simulate, model, BYTES(given, "schedule"), rng, WATCHED(call), trajectory, sites,
            reports, times);
        TRY(call, epismc_trajectory_totals, trajectory, sites, info.agents, info.counted, reports, times,
            totals + run * times, times);
        for (size_t time = 0; time < times; time++) {
            counts[run * times + time] = (double)reports[time];
        }
    }
    give_sizes(call, "totals", totals, runs * times);
}

void task_log_density(scope *call) {
    SEXP given = call->arguments;
    const epismc_model *model = model_of(call, given);
    TRY(call, epismc_model_log_density, model, BYTES(given, "trajectory"),
        observations_of(call, given, model), give_reals(call, "value", 1));
}

void task_transition_probabilities(scope *call) {
    SEXP given = call->arguments;
    const epismc_model *model = model_of(call, given);
    epismc_model_info info = describe_model(call, model);
    size_t length = cells(info.agents, info.states);
    TRY(call, epismc_model_transition_probabilities, model, size_of(given, "time"), BYTES(given, "previous"),
        give_reals(call, "probabilities", length), length);
}

void task_mean_stays(scope *call) {
    const epismc_model *model = model_of(call, call->arguments);
    epismc_model_info info = describe_model(call, model);
    size_t length = cells(info.agents, info.states);
    TRY(call, epismc_model_mean_stays, model, size_of(call->arguments, "time"), give_reals(call, "stays", length),
        length);
}
