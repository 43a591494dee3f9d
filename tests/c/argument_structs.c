// The structs that calls take, filled from the same source as plain arguments.

#include "arguments.h"

// Tests of agents 0, 1, ... at `time`.
const epismc_agent_test *agent_tests(const char *name, size_t expected, size_t time) {
    epismc_agent_test *tests = scratch(room_of(name, expected) * sizeof *tests);
    for (size_t index = 0; index < room_of(name, expected); index++) {
        tests[index] = (epismc_agent_test){.time = hostile("time") ? size_value("time", time) : time,
                                           .agent = hostile("agent") ? size_value("agent", index) : index,
                                           .positive = code_value("positive", 1, 2),
                                           .sensitivity = real_value("sensitivity", 0.9),
                                           .specificity = real_value("specificity", 0.8)};
    }
    return REQUIRED(name, tests);
}

const epismc_prior *priors(const char *name, size_t expected) {
    epismc_prior *all = scratch(room_of(name, expected) * sizeof *all);
    for (size_t index = 0; index < room_of(name, expected); index++) {
        all[index] = (epismc_prior){EPISMC_PRIOR_NORMAL, {0.5, 1, 3}};
        if (expected > 0 && noise(name, 8) % expected == index) {
            all[index] = (epismc_prior){code_value("kind", EPISMC_PRIOR_NORMAL, 8),
                                        {real_value("first", 0.5), real_value("second", 1), real_value("third", 3)}};
        }
    }
    return REQUIRED(name, all);
}

const epismc_reporting *reporting_argument(void) {
    epismc_reporting *reporting = NEW(epismc_reporting);
    reporting->size = own_size("reporting", sizeof *reporting);
    reporting->counted = code_value("counted", EPISMC_COUNTED_PREVALENCE, 2);
    reporting->family = code_value("family", EPISMC_FAMILY_BINOMIAL, 3);
    reporting->rate = real_value("rate", 0.5);
    bool dispersed = reporting->family == EPISMC_FAMILY_NEGATIVE_BINOMIAL || hostile("dispersion");
    reporting->dispersion = dispersed ? real_value("dispersion", 2) : 0;
    reporting->multiplier = reals("reporting.multiplier", 2, 1);
    reporting->multiplier_length = length_of("reporting.multiplier", 2);
    reporting->time = hostile("reporting.time") ? size_value("reporting.time", 0) : 0;
    return REQUIRED("reporting", reporting);
}

const epismc_epidemic *epidemic_argument(void) {
    epismc_epidemic *epidemic = NEW(epismc_epidemic);
    const epismc_layer **layers = NEW(const epismc_layer *);
    double *external = NEW(double);
    *layers = REQUIRED("epidemic.layers[0]", world[LAYER]);
    *external = real_value("external", 0.1);
    epidemic->size = own_size("epidemic", sizeof *epidemic);
    epidemic->compartments = code_value("compartments", EPISMC_COMPARTMENTS_SIS, 3);
    epidemic->transmission = code_value("transmission", EPISMC_TRANSMISSION_LINEAR, 2);
    epidemic->agents = hostile("agents") ? size_value("agents", 1) : planned_agents;
    epidemic->initial = REQUIRED("epidemic.initial", world[RATE]);
    epidemic->infection = REQUIRED("epidemic.infection", world[RATE]);
    epidemic->recovery = REQUIRED("epidemic.recovery", world[RATE]);
    bool latent = epidemic->compartments == EPISMC_COMPARTMENTS_SEIR;
    epidemic->progression = latent != hostile("progression") ? world[RATE] : NULL;
    epidemic->layers = REQUIRED("epidemic.layers", layers);
    epidemic->layers_length = !varied("layers");
    epidemic->external = OPTIONAL("epidemic.external", external);
    epidemic->multiplier = reals("epidemic.multiplier", 2, 1);
    epidemic->multiplier_length = length_of("epidemic.multiplier", 2);
    epidemic->step_size = real_value("step_size", 1);
    return REQUIRED("epidemic", epidemic);
}

typedef struct {
    size_t states;
    double leaving; // need not be a probability
} rule;

// Agents go round their states. All start in state 0 before time 0.
static int32_t go_round(void *user_data, size_t time, const double *parameters, size_t parameters_length,
                        const uint8_t *previous, size_t previous_length, double *probabilities,
                        size_t probabilities_length, char *message, size_t message_capacity) {
    (void)parameters, (void)parameters_length, (void)previous_length, (void)message, (void)message_capacity;
    const rule *own = user_data;
    for (size_t row = 0; row < probabilities_length / own->states; row++) {
        size_t state = time == 0 ? 0 : previous[row];
        CHECK(state < own->states);
        probabilities[row * own->states + state] = 1 - own->leaving;
        probabilities[row * own->states + (state + 1) % own->states] = own->leaving;
    }
    return 0;
}

const epismc_custom_model *custom_argument(void) {
    static rule rules[] = {{2, 0.5}, {2, 1e-300}, {3, 0.3}, {3, 1}, {5, 0.6}, {16, 0.5}, {1, 0.5}, {17, 0.5}, {2, NAN}};
    rule *own = &rules[varied("rule") || hostile("rule") ? noise("rule", 0) % LENGTH(rules) : 0];
    int32_t *domain = NEW(int32_t);
    *domain = code_value("domain", EPISMC_DOMAIN_REAL, 3);
    const char **name = NEW(const char *);
    double *value = NEW(double);
    *name = REQUIRED("custom.parameter_names[0]", "own");
    *value = real_value("value", 0.5);
    epismc_custom_model *custom = NEW(epismc_custom_model);
    *custom = (epismc_custom_model){.size = own_size("custom", sizeof *custom),
                                    .agents = hostile("agents") ? size_value("agents", 1) : planned_agents,
                                    .states = own->states,
                                    .dynamics = REQUIRED("custom.dynamics", go_round),
                                    .user_data = own,
                                    .thread_safe = code_value("thread_safe", 0, 2),
                                    .parameter_names = REQUIRED("custom.parameter_names", name),
                                    .parameter_domains = REQUIRED("custom.parameter_domains", domain),
                                    .parameter_values = REQUIRED("custom.parameter_values", value),
                                    .parameters_length = hostile("parameters") ? SIZE_MAX : 1};
    return REQUIRED("custom", custom);
}

static const epismc_filter_options *filter_settings(void) {
    epismc_filter_options *options = NEW(epismc_filter_options);
    *options = (epismc_filter_options){.size = own_size("filter", sizeof *options),
                                       .method = code_value("method", EPISMC_METHOD_AUTO, 7),
                                       .resampling = code_value("resampling", EPISMC_RESAMPLING_SYSTEMATIC, 3),
                                       .particles = size_value("particles", 10),
                                       .ess_threshold = real_value("ess_threshold", 0.5),
                                       .seed = noise("seed", 0),
                                       .threads = size_value("threads", 1),
                                       .keep_history = code_value("keep_history", 1, 2),
                                       .max_attempts = size_value("max_attempts", 10000),
                                       .swap_sweeps = size_value("swap_sweeps", 2)};
    return options;
}

const epismc_filter_options *filter_argument(void) {
    return REQUIRED("options", filter_settings());
}

static const epismc_gibbs_options *gibbs_settings(void) {
    epismc_gibbs_options *options = NEW(epismc_gibbs_options);
    *options = (epismc_gibbs_options){.size = own_size("gibbs", sizeof *options),
                                      .single_site = real_value("single_site", 1),
                                      .block = real_value("block", 1),
                                      .swap = real_value("swap", 1),
                                      .resimulate = real_value("resimulate", 1),
                                      .block_size = size_value("block_size", 2)};
    return options;
}

const epismc_gibbs_options *gibbs_argument(void) {
    return REQUIRED("options", gibbs_settings());
}

const epismc_likelihood *likelihood_argument(void) {
    epismc_likelihood *likelihood = NEW(epismc_likelihood);
    *likelihood = (epismc_likelihood){.size = own_size("likelihood", sizeof *likelihood),
                                      .kind = code_value("likelihood.kind", EPISMC_LIKELIHOOD_FILTER, 3),
                                      .estimator = code_value("estimator", EPISMC_ESTIMATOR_EXACT, 4),
                                      .samples = size_value("likelihood.samples", 10),
                                      .max_attempts = size_value("max_attempts", 10000),
                                      .filter = OPTIONAL("likelihood.filter", filter_settings()),
                                      .bif = OPTIONAL("likelihood.bif", varied("bif") ? NULL : world[BIF])};
    return OPTIONAL("likelihood", likelihood);
}

static int32_t constant_prior(void *value, const double *parameters, size_t parameters_length, double *log_density,
                              char *message, size_t message_capacity) {
    (void)message, (void)message_capacity;
    for (size_t index = 0; index < parameters_length; index++) {
        CHECK(isfinite(parameters[index]));
    }
    *log_density = *(const double *)value;
    return 0;
}

const epismc_prior_callback *callback_argument(void) {
    static double values[] = {0, -INFINITY, INFINITY, NAN, 1e308};
    size_t chosen = hostile("prior") ? noise("prior", 0) % LENGTH(values) : 0;
    epismc_prior_callback *callback = NEW(epismc_prior_callback);
    *callback = (epismc_prior_callback){.size = own_size("callback", sizeof *callback),
                                        .log_density = REQUIRED("callback.log_density", constant_prior),
                                        .thread_safe = code_value("thread_safe", 0, 2),
                                        .user_data = &values[chosen]};
    return callback;
}

const epismc_chain_options *chain_argument(size_t first_chain) {
    epismc_chain_options *options = NEW(epismc_chain_options);
    *options = (epismc_chain_options){.size = own_size("options", sizeof *options),
                                      .sampler = code_value("sampler", EPISMC_SAMPLER_MARGINAL, 2),
                                      .proposal = code_value("proposal", EPISMC_PROPOSAL_ADAPTIVE, 2),
                                      .start = code_value("start", EPISMC_START_MODEL, 2),
                                      .keep_trajectories = code_value("keep_trajectories", 0, 2),
                                      .likelihood = likelihood_argument(),
                                      .gibbs = OPTIONAL("options.gibbs", gibbs_settings()),
                                      .random_walk_sd = real_value("random_walk_sd", 0.5),
                                      .chains = size_value("chains", 2),
                                      .first_chain = size_value("first_chain", first_chain),
                                      .warmup = size_value("warmup", 5),
                                      .thin = size_value("thin", 1)};
    return REQUIRED("options", options);
}

const epismc_batch_options *batch_argument(size_t points) {
    epismc_batch_options *options = NEW(epismc_batch_options);
    *options = (epismc_batch_options){.size = own_size("options", sizeof *options),
                                      .first_point = size_value("first_point", 0),
                                      .threads = size_value("threads", 1)};
    if (!varied("unchecked")) {
        const char *variances = "options.variances";
        const char *warnings = "options.warnings";
        options->variances = output(variances, sizeof(double), room_of(variances, points), -1, true);
        options->variances_length = length_of(variances, points);
        options->warnings = output(warnings, sizeof(int32_t), room_of(warnings, points), -1, false);
        options->warnings_length = length_of(warnings, points);
    }
    return REQUIRED("options", options);
}

const epismc_maximum_options *maximum_argument(void) {
    epismc_maximum_options *options = NEW(epismc_maximum_options);
    *options = (epismc_maximum_options){.size = own_size("options", sizeof *options),
                                        .fixed = sizes("options.fixed", 1, 0, 1),
                                        .fixed_length = length_of("options.fixed", 1),
                                        .start = code_value("start", EPISMC_START_MODEL, 2),
                                        .rounds = size_value("rounds", 1),
                                        .threads = size_value("threads", 1)};
    return REQUIRED("options", options);
}

const epismc_smooth_options *smooth_argument(void) {
    epismc_smooth_options *options = NEW(epismc_smooth_options);
    *options = (epismc_smooth_options){.size = own_size("options", sizeof *options),
                                       .samples = size_value("samples", 4),
                                       .trajectories = size_value("draws", 2),
                                       .threads = size_value("threads", 1),
                                       .warning = OPTIONAL("options.warning", NEW(int32_t))};
    return REQUIRED("options", options);
}

const epismc_forecast_options *forecast_argument(void) {
    epismc_forecast_options *options = NEW(epismc_forecast_options);
    *options = (epismc_forecast_options){.size = own_size("options", sizeof *options),
                                         .schedule = bytes_of("options.schedule", 2, 1),
                                         .schedule_length = length_of("options.schedule", 2),
                                         .samples = size_value("samples", 4),
                                         .threads = size_value("threads", 1)};
    return REQUIRED("options", options);
}
