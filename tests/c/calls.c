// A call of every function. The tests take their list of functions and pointers from the header, and fail on one that
// is missing here.

#include "arguments.h"

#define TRY(name, ...)                                                                                                 \
    if (strcmp(function, "epismc_" #name) == 0) {                                                                      \
        return epismc_##name(__VA_ARGS__, error);                                                                      \
    }
#define TRY_FREE(type)                                                                                                 \
    if (strcmp(function, "epismc_" #type "_free") == 0) {                                                              \
        is_null(#type, true);                                                                                          \
        epismc_##type##_free(NULL);                                                                                    \
        return EPISMC_OK;                                                                                              \
    }

#define HOLDS_REALS(type) _Generic((type *)NULL, double * : true, epismc_summary * : true, default : false)
#define ONE(type, name) output(name, sizeof(type), 1, -1, HOLDS_REALS(type))
#define SIZED(type, name) ONE(type, name), (hostile("size") ? size_value("size", 0) + 1 : sizeof(type))
#define OUT(type, name, expected)                                                                                      \
    output(name, sizeof(type), room_of(name, expected), -1, HOLDS_REALS(type)), length_of(name, expected)

#define THE_RNG REQUIRED("rng", world[RNG])
#define THE_BUILDER REQUIRED("builder", world[BUILDER])
#define THE_MODEL REQUIRED("model", world[MODEL])
#define THE_OBSERVATIONS REQUIRED("observations", world[OBSERVATIONS])
#define PROBLEM THE_MODEL, THE_OBSERVATIONS
#define THE_FILTER REQUIRED("filter", world[FILTER])
#define THE_LAW REQUIRED("forward_backward", world[FORWARD_BACKWARD])
#define THE_CHAINS REQUIRED("chains", world[CHAINS])
#define THE_FORECAST REQUIRED("forecast", world[FORECAST])
#define WATCHED OPTIONAL("progress", watch), OPTIONAL("progress_data", progress_data())
#define TRIALS IN(reals, "probabilities", planned_agents, 0.5)
#define LEVELS IN(reals, "probabilities", 2, 0.5)
#define AS_LOG code_value("as_log", 1, 2)

enum { NOT_HERE = -1 };

static int32_t watch(void *reports_left, uint64_t done, uint64_t total) {
    return reports_left != NULL && cancel_after(reports_left, done, total);
}

// The sizes of the world's handles, and of what this call asks for.
static struct {
    epismc_model_info model;
    epismc_observations_info data;
    epismc_filter_info filter;
    epismc_forward_backward_info law;
    epismc_chains_info chains;
    epismc_forecast_info forecast;
    size_t sites, draws, count, time;
} shape;

static void measure_world(void) {
    epismc_model_describe(world[MODEL], &shape.model, sizeof shape.model, NULL);
    epismc_observations_describe(world[OBSERVATIONS], &shape.data, sizeof shape.data, NULL);
    epismc_filter_describe(world[FILTER], &shape.filter, sizeof shape.filter, NULL);
    epismc_forward_backward_describe(world[FORWARD_BACKWARD], &shape.law, sizeof shape.law, NULL);
    epismc_chains_describe(world[CHAINS], &shape.chains, sizeof shape.chains, NULL);
    epismc_forecast_describe(world[FORECAST], &shape.forecast, sizeof shape.forecast, NULL);
    shape.sites = shape.data.times * shape.model.agents;
    shape.draws = size_value("draws", 2);
    shape.count = size_value("count", 1);
    shape.time = size_value("time", 1);
}

// What `source` saves, which a hostile trial damages.
static const uint8_t *saved(kind source, size_t *length) {
    epismc_bytes *bytes;
    const uint8_t *data;
    size_t whole;
    CHECK((source == FILTER ? epismc_filter_save(world[FILTER], &bytes, NULL)
                            : epismc_chains_save(world[CHAINS], &bytes, NULL)) == EPISMC_OK);
    OK(epismc_bytes_view, bytes, &data, &whole);
    size_t room = room_of("bytes", whole);
    uint8_t *copy = memcpy(scratch(room), data, room < whole ? room : whole);
    if (room > 0 && hostile("damage")) {
        copy[noise("damage", 0) % room] ^= 1;
    }
    epismc_bytes_free(bytes);
    *length = length_of("bytes", whole);
    return REQUIRED("bytes", copy);
}

static epismc_status call_basic(const char *function, epismc_error **error) {
    if (strcmp(function, "epismc_abi_version") == 0 || strcmp(function, "epismc_version") == 0) {
        return EPISMC_OK;
    }
    if (strcmp(function, "epismc_warning_message") == 0) {
        CHECK(strlen(epismc_warning_message(code_value("warning", 1, 5))) < 1000);
        return EPISMC_OK;
    }
    if (strcmp(function, "epismc_error_message") == 0) {
        return epismc_error_message(NULL)[0];
    }
    TRY_FREE(error)
    TRY_FREE(rng)
    TRY_FREE(bytes)
    TRY_FREE(contacts)
    TRY_FREE(layer)
    TRY_FREE(rate)
    TRY_FREE(builder)
    TRY_FREE(model)
    TRY_FREE(observations)
    TRY_FREE(bif)
    TRY_FREE(filter)
    TRY_FREE(forward_backward)
    TRY_FREE(chains)
    TRY_FREE(forecast)
    TRY(rng_new, noise("seed", 0), new_handle("rng", RNG))
    TRY(rng_clone, THE_RNG, new_handle("copy", RNG))
    TRY(rng_uniform, THE_RNG, OUT(double, "draws", shape.draws))
    TRY(bytes_view, REQUIRED("bytes", world[BYTES]), ONE(const uint8_t *, "data"), ONE(size_t, "length"))
    TRY(reporting_default, SIZED(epismc_reporting, "reporting"))
    TRY(epidemic_default, SIZED(epismc_epidemic, "epidemic"))
    TRY(transition_default, SIZED(epismc_transition, "transition"))
    TRY(stream_default, SIZED(epismc_stream, "stream"))
    TRY(custom_model_default, SIZED(epismc_custom_model, "custom"))
    TRY(filter_options_default, SIZED(epismc_filter_options, "options"))
    TRY(gibbs_options_default, SIZED(epismc_gibbs_options, "options"))
    TRY(prior_default, code_value("domain", 0, 3), ONE(epismc_prior, "prior"))
    TRY(prior_callback_default, SIZED(epismc_prior_callback, "callback"))
    TRY(likelihood_default, SIZED(epismc_likelihood, "likelihood"))
    TRY(batch_options_default, SIZED(epismc_batch_options, "options"))
    TRY(chain_options_default, SIZED(epismc_chain_options, "options"))
    TRY(maximum_options_default, SIZED(epismc_maximum_options, "options"))
    TRY(smooth_options_default, SIZED(epismc_smooth_options, "options"))
    TRY(forecast_options_default, SIZED(epismc_forecast_options, "options"))
    return NOT_HERE;
}

static const epismc_contacts *const *two_periods(void) {
    const epismc_contacts **periods = scratch(2 * sizeof(const epismc_contacts *));
    periods[0] = world[CONTACTS];
    periods[1] = REQUIRED("contacts[1]", world[CONTACTS]);
    return REQUIRED("contacts", periods);
}

static const char *parameter_name(void) {
    const char *name = hostile("name") ? "\xFF" : "unknown";
    int32_t domain;
    epismc_model_parameter(world[MODEL], size_value("name", 0), &name, &domain, NULL);
    return name;
}

static epismc_status call_model(const char *function, epismc_error **error) {
    const size_t agents = hostile("agents") ? size_value("agents", 1) : planned_agents;
    const size_t edges = planned_agents / 2;
    const size_t times = planned_times;
    const double coefficient = real_value("coefficient", 1);
    TRY(contacts_new_everyone, new_handle("contacts", CONTACTS))
    TRY(contacts_new_network, agents, IN(sizes, "edges", 2 * edges, 0, 1), IN(reals, "weights", edges, 1),
        code_value("direction", 0, 2), new_handle("contacts", CONTACTS))
    TRY(contacts_new_groups, IN_PLAIN(reports, "labels", agents), new_handle("contacts", CONTACTS))
    TRY(contacts_new_mixing, IN(group_labels, "labels", agents, 2), IN(reals, "matrix", 4, 0.5),
        new_handle("contacts", CONTACTS))
    TRY(contacts_new_spatial, IN_PLAIN(places, "coordinates", 2 * agents),
        hostile("dimensions") ? size_value("dimensions", 2) : 2, code_value("shape", EPISMC_KERNEL_POWER, 3),
        real_value("parameter", 1.5), new_handle("contacts", CONTACTS))
    TRY(layer_new, REQUIRED("name", "home"), two_periods(), 2, IN(sizes, "starts", 2, 0, 1),
        code_value("pressure", 0, 2), OPTIONAL("coefficient", &coefficient), new_handle("layer", LAYER))
    TRY(rate_new_per_agent, IN(reals, "values", agents, 0.5), new_handle("rate", RATE))
    TRY(rate_new_regression, IN(reals, "covariates", 2 * agents, 1), IN_PLAIN(names, "names", 2),
        IN(reals, "coefficients", 2, 0.1), new_handle("rate", RATE))
    TRY(rate_new_varying, IN_PLAIN(changes, "changes", planned_agents + 3), IN_PLAIN(names, "names", 2),
        IN(reals, "coefficients", 2, 0.1), new_handle("rate", RATE))
    TRY(model_new, epidemic_argument(), reporting_argument(), new_handle("model", MODEL))
    TRY(model_new_custom, custom_argument(), reporting_argument(), new_handle("model", MODEL))
    TRY(model_new_static, REQUIRED("initial", world[RATE]), reporting_argument(), new_handle("model", MODEL))
    TRY(model_with_parameters, THE_MODEL, IN(reals, "values", shape.model.parameters, 0.5),
        new_handle("changed", MODEL))
    TRY(model_describe, THE_MODEL, SIZED(epismc_model_info, "info"))
    TRY(model_parameter, THE_MODEL, size_value("index", 0), ONE(const char *, "name"), ONE(int32_t, "domain"))
    TRY(model_parameter_index, THE_MODEL, REQUIRED("name", parameter_name()), ONE(size_t, "index"))
    TRY(model_state_names, THE_MODEL, new_handle("text", BYTES))
    TRY(model_mean_stays, THE_MODEL, shape.time, OUT(double, "stays", shape.model.agents * shape.model.states))
    TRY(model_parameter_values, THE_MODEL, OUT(double, "values", shape.model.parameters))
    TRY(model_transition_probabilities, THE_MODEL, shape.time, IN(bytes_of, "previous", shape.model.agents, 1),
        OUT(double, "probabilities", shape.model.agents * shape.model.states))
    TRY(model_report_log_density, THE_MODEL, shape.time, shape.count, size_value("total", 2),
        ONE(double, "log_density"))
    TRY(observations_new, IN_PLAIN(reports, "reports", times), IN(agent_tests, "tests", !varied("none"), times - 1),
        new_handle("observations", OBSERVATIONS))
    TRY(observations_describe, THE_OBSERVATIONS, SIZED(epismc_observations_info, "info"))
    TRY(observations_reports, THE_OBSERVATIONS, OUT(int64_t, "reports", shape.data.times))
    TRY(observations_tests, THE_OBSERVATIONS, OUT(epismc_agent_test, "tests", shape.data.tests))
    TRY(labels_warnings, REQUIRED("name", "home"), IN_PLAIN(names, "labels", agents), code_value("kind", 0, 3),
        new_handle("text", BYTES))
    TRY(model_data_warnings, PROBLEM, new_handle("text", BYTES))
    TRY(model_simulate, THE_MODEL, IN(bytes_of, "schedule", times, 1), THE_RNG, WATCHED,
        OUT(uint8_t, "trajectory", times * shape.model.agents), OUT(int64_t, "reports", times))
    TRY(model_log_density, THE_MODEL, IN(bytes_of, "trajectory", shape.sites, 1), THE_OBSERVATIONS,
        ONE(double, "log_density"))
    TRY(trajectory_totals, IN(bytes_of, "trajectory", times * agents, 1), agents, code_value("counted", 0, 2),
        IN_PLAIN(reports, "reports", times), OUT(size_t, "totals", times))
    return NOT_HERE;
}

// The states of `go_round`, and its moves.
static epismc_status set_rule(epismc_error **error) {
    static const char *const states[] = {"S", "I", "E", "A", "R", "f", "g", "h", "i",
                                         "j", "k", "l", "m", "n", "o", "p", "q"};
    const epismc_custom_model *custom = custom_argument();
    const size_t count = custom == NULL ? 2 : custom->states;
    const char *round[2 * LENGTH(states)] = {NULL};
    for (size_t state = 0; state < count; state++) {
        round[2 * state] = states[state];
        round[2 * state + 1] = states[(state + 1) % count];
    }
    // Without the last move, the rule does what it said that it would not.
    const size_t moves = varied("any") ? 0 : 2 * (count - varied("untrue"));
    return epismc_builder_set_rule(THE_BUILDER, custom, IN(words, "states", count, states),
                                   IN(words, "moves", moves, round), error);
}

static epismc_status call_builder(const char *function, epismc_error **error) {
    const size_t agents = hostile("agents") ? size_value("agents", 1) : planned_agents;
    TRY(builder_new, agents, real_value("step_size", 1), new_handle("builder", BUILDER))
    TRY(builder_add_transition, THE_BUILDER, transition_argument())
    TRY(builder_add_state, THE_BUILDER, state_argument(), OPTIONAL("initial", world[RATE]),
        OPTIONAL("infectiousness", world[RATE]))
    TRY(builder_add_layer, THE_BUILDER, REQUIRED("layer", world[LAYER]))
    TRY(builder_add_stream, THE_BUILDER, stream_argument())
    TRY(builder_model, THE_BUILDER, new_handle("model", MODEL))
    return strcmp(function, "epismc_builder_set_rule") == 0 ? set_rule(error) : NOT_HERE;
}

static void count_part(const char *function) {
    built.transitions += strcmp(function, "epismc_builder_add_transition") == 0;
    built.states += strcmp(function, "epismc_builder_add_state") == 0;
    built.streams += strcmp(function, "epismc_builder_add_stream") == 0;
    built.rules += strcmp(function, "epismc_builder_set_rule") == 0;
}

// The filter's own rows with more time points, or else the world's data.
static epismc_status extend(epismc_error **error) {
    epismc_model *model;
    epismc_observations *own;
    epismc_observations *longer = NULL;
    epismc_observations_info has;
    OK(epismc_filter_model, world[FILTER], &model);
    OK(epismc_filter_observations, world[FILTER], &own);
    OK(epismc_observations_describe, own, &has, sizeof has);
    epismc_row *held = scratch((has.rows + 1) * sizeof *held);
    OK(epismc_observations_rows, own, held, has.rows);
    held[has.rows] = (epismc_row){.kind = EPISMC_STREAM_COUNT, .time = has.times, .value = report_value("report", 0)};
    if (!varied("unrelated")) {
        const size_t times = has.times + 1 + varied("quiet");
        epismc_observations_new_rows(model, held, has.rows + 1, (int64_t)times, &longer, NULL);
    }
    const epismc_observations *given = longer == NULL ? world[OBSERVATIONS] : longer;
    epismc_status status = epismc_filter_extend(THE_FILTER, REQUIRED("observations", given), WATCHED, error);
    epismc_observations_free(longer);
    epismc_observations_free(own);
    epismc_model_free(model);
    return status;
}

static epismc_status call_rows(const char *function, epismc_error **error) {
    if (strcmp(function, "epismc_observations_new_rows") == 0) {
        static const int64_t bad_times[] = {-2, 0, 1, EPISMC_MAX_TIME_POINTS + 1, INT64_MIN, INT64_MAX};
        const size_t streams = scripted_streams(world[MODEL]);
        const size_t count = streams == 3 ? 2 * planned_times + 1 : streams * planned_times;
        const int64_t times = varied("times") ? (int64_t)planned_times + 1 : EPISMC_END_OF_DATA;
        TRY(observations_new_rows, THE_MODEL, IN(data_rows, "rows", count, shape.model.count_series),
            hostile("times") ? bad_times[noise("times", 3) % LENGTH(bad_times)] : times,
            new_handle("observations", OBSERVATIONS))
    }
    TRY(observations_rows, THE_OBSERVATIONS, OUT(epismc_row, "rows", shape.data.rows))
    TRY(model_simulate_rows, THE_MODEL, REQUIRED("design", world[OBSERVATIONS]), THE_RNG, WATCHED,
        OUT(uint8_t, "trajectory", shape.sites), new_handle("observations", OBSERVATIONS))
    return strcmp(function, "epismc_filter_extend") == 0 ? extend(error) : NOT_HERE;
}

static epismc_status call_dist(const char *function, epismc_error **error) {
    const size_t first = size_value("first_trials", 3);
    const size_t second = size_value("second_trials", 2);
    const double chances[] = {real_value("first_probability", 0.3), real_value("second_probability", 0.6)};
    const double moments[] = {real_value("mean", 3), real_value("variance", 1)};
    TRY(poisson_binomial_pmf, TRIALS, shape.count, AS_LOG, ONE(double, "value"))
    TRY(poisson_binomial_pmf_all, TRIALS, AS_LOG, WATCHED, OUT(double, "values", planned_agents + 1))
    TRY(poisson_binomial_moments, TRIALS, ONE(double, "mean"), ONE(double, "variance"))
    TRY(poisson_binomial_sample, TRIALS, THE_RNG, WATCHED, OUT(size_t, "counts", shape.draws))
    TRY(conditional_bernoulli_log_pmf, TRIALS, shape.count, IN(bytes_of, "outcomes", planned_agents, 1),
        ONE(double, "value"))
    TRY(conditional_bernoulli_sample, TRIALS, shape.count, shape.draws, THE_RNG, WATCHED,
        OUT(uint8_t, "outcomes", shape.draws * planned_agents))
    TRY(conditional_bernoulli_sample_swaps, TRIALS, shape.count, size_value("sweeps", 2), shape.draws, THE_RNG, WATCHED,
        OUT(uint8_t, "outcomes", shape.draws * planned_agents))
    TRY(sum_of_binomials_pmf_all, first, chances[0], second, chances[1], AS_LOG,
        OUT(double, "values", first + second + 1))
    TRY(sum_of_binomials_sample, first, chances[0], second, chances[1], THE_RNG, WATCHED,
        OUT(size_t, "counts", shape.draws))
    TRY(translated_poisson_pmf, moments[0], moments[1], shape.count, AS_LOG, ONE(double, "value"))
    TRY(translated_poisson_sample, moments[0], moments[1], THE_RNG, WATCHED, OUT(size_t, "counts", shape.draws))
    return NOT_HERE;
}

static epismc_status call_filter(const char *function, epismc_error **error) {
    const epismc_filter_info has = shape.filter;
    const size_t labels = varied("found") ? 0 : shape.model.agents;
    TRY(bif_new_agent_level, PROBLEM, noise("seed", 0), WATCHED, new_handle("bif", BIF))
    TRY(bif_new_mean_field, PROBLEM, WATCHED, new_handle("bif", BIF))
    TRY(bif_new_translated_poisson, PROBLEM, WATCHED, new_handle("bif", BIF))
    TRY(bif_new_clustered, PROBLEM, IN(sizes, "labels", labels, 0, varied("apart")),
        labels == 0 ? size_value("clusters", 2) : 0, WATCHED, new_handle("bif", BIF))
    TRY(bif_describe, REQUIRED("bif", world[BIF]), SIZED(epismc_bif_info, "info"))
    TRY(filter_new, PROBLEM, OPTIONAL("bif", varied("given") ? world[BIF] : NULL), filter_argument(), WATCHED,
        new_handle("filter", FILTER))
    TRY(filter_step, THE_FILTER, WATCHED, ONE(int32_t, "stepped"))
    TRY(filter_run, THE_FILTER, WATCHED)
    TRY(filter_observe, THE_FILTER, report_value("report", 0), IN(agent_tests, "tests", !varied("none"), has.times),
        WATCHED)
    TRY(filter_clone, THE_FILTER, new_handle("copy", FILTER))
    TRY(filter_save, THE_FILTER, new_handle("bytes", BYTES))
    TRY(filter_model, THE_FILTER, new_handle("model", MODEL))
    TRY(filter_observations, THE_FILTER, new_handle("observations", OBSERVATIONS))
    TRY(filter_get_options, THE_FILTER, SIZED(epismc_filter_options, "options"))
    TRY(filter_describe, THE_FILTER, SIZED(epismc_filter_info, "info"))
    TRY(filter_log_likelihood, THE_FILTER, ONE(double, "log_likelihood"))
    TRY(filter_diagnostics, THE_FILTER, SIZED(epismc_diagnostics, "diagnostics"))
    TRY(filter_check, THE_FILTER, WATCHED, SIZED(epismc_diagnostics, "diagnostics"))
    TRY(filter_explain_zero, THE_FILTER, WATCHED, new_handle("text", BYTES))
    TRY(filter_increments, THE_FILTER, OUT(double, "increments", has.times_done))
    TRY(filter_ess, THE_FILTER, OUT(double, "ess", has.times_done))
    TRY(filter_weights, THE_FILTER, OUT(double, "weights", has.particles))
    TRY(filter_particles, THE_FILTER, OUT(uint8_t, "states", has.particles * has.agents))
    TRY(filter_filtering_probabilities, THE_FILTER, OUT(double, "probabilities", has.agents * has.states))
    TRY(filter_sample_trajectories, THE_FILTER, shape.draws, THE_RNG, WATCHED,
        OUT(uint8_t, "trajectories", shape.draws * has.times_done * has.agents))
    TRY(filter_choose_particles, PROBLEM, filter_argument(), real_value("target_variance", 1), WATCHED,
        ONE(size_t, "particles"))
    TRY(filter_condition, TRIALS, size_value("carried", 0), shape.count, reporting_argument(), THE_RNG,
        ONE(double, "log_likelihood"), OUT(uint8_t, "agents", planned_agents))
    if (strcmp(function, "epismc_filter_restore") == 0) {
        size_t length;
        const uint8_t *bytes = saved(FILTER, &length);
        TRY(filter_restore, THE_MODEL, bytes, length, new_handle("filter", FILTER))
    }
    return NOT_HERE;
}

static epismc_status call_exact(const char *function, epismc_error **error) {
    const size_t agents = shape.model.agents;
    const size_t states = shape.model.states;
    const size_t law_sites = shape.law.times * shape.law.agents;
    const uint8_t state = (uint8_t)code_value("state", EPISMC_INFECTIOUS, 2);
    TRY(exact_impossibility, PROBLEM, WATCHED, new_handle("text", BYTES))
    TRY(exact_log_likelihood, PROBLEM, WATCHED, ONE(double, "log_likelihood"))
    TRY(exact_count_log_likelihood, PROBLEM, WATCHED, ONE(double, "log_likelihood"))
    TRY(exact_simulate_counts, THE_MODEL, IN(bytes_of, "schedule", planned_times, 1), THE_RNG, WATCHED,
        OUT(size_t, "counts", planned_times * states), OUT(int64_t, "reports", planned_times))
    TRY(exact_deterministic_shares, THE_MODEL, shape.time, WATCHED, OUT(double, "shares", shape.time * states))
    TRY(forward_backward_new, PROBLEM, WATCHED, new_handle("forward_backward", FORWARD_BACKWARD))
    TRY(forward_backward_describe, THE_LAW, SIZED(epismc_forward_backward_info, "info"))
    TRY(forward_backward_marginals, THE_LAW, OUT(double, "probabilities", law_sites * shape.law.states))
    TRY(forward_backward_sample_trajectories, THE_LAW, shape.draws, THE_RNG, WATCHED,
        OUT(uint8_t, "trajectories", shape.draws * law_sites))
    TRY(static_log_likelihood, THE_MODEL, shape.count, code_value("estimator", EPISMC_ESTIMATOR_MONTE_CARLO, 4),
        size_value("samples", 10), size_value("max_attempts", 1000), THE_RNG, WATCHED, ONE(double, "log_likelihood"))
    TRY(static_total_probabilities, THE_MODEL, shape.count, WATCHED, OUT(double, "probabilities", agents + 1))
    TRY(static_sample, THE_MODEL, shape.count, code_value("sampler", 0, 3), size_value("sweeps", 2), shape.draws,
        THE_RNG, WATCHED, OUT(size_t, "totals", shape.draws), OUT(uint8_t, "agents", shape.draws * agents))
    TRY(gibbs_find_trajectory, PROBLEM, noise("seed", 0), WATCHED, OUT(uint8_t, "trajectory", shape.sites))
    TRY(gibbs_sweep, PROBLEM, gibbs_argument(), THE_RNG, WATCHED,
        output("trajectory", 1, room_of("trajectory", shape.sites), state, false), length_of("trajectory", shape.sites))
    TRY(gibbs_sample, PROBLEM, gibbs_argument(), size_value("warmup", 2), shape.draws, size_value("thin", 2),
        noise("seed", 0), WATCHED, OUT(double, "marginals", shape.sites * states),
        OUT(uint8_t, "trajectories", shape.draws * shape.sites))
    return NOT_HERE;
}

static epismc_status call_chains(const char *function, epismc_error **error) {
    const epismc_chains_info has = shape.chains;
    const size_t sites = has.times * has.agents;
    if (strcmp(function, "other chains") == 0) {
        return epismc_chains_new(PROBLEM, IN_PLAIN(priors, "priors", shape.model.parameters), callback_argument(),
                                 chain_argument(2), new_handle("chains", OTHER_CHAINS), error);
    }
    if (strcmp(function, "epismc_chains_restore") == 0) {
        size_t length;
        const uint8_t *bytes = saved(CHAINS, &length);
        TRY(chains_restore, THE_MODEL, bytes, length, OPTIONAL("callback", callback_argument()),
            new_handle("chains", CHAINS))
    }
    TRY(chains_new, PROBLEM, IN_PLAIN(priors, "priors", shape.model.parameters),
        OPTIONAL("callback", callback_argument()), chain_argument(0), new_handle("chains", CHAINS))
    TRY(chains_run, THE_CHAINS, size_value("iterations", 10), size_value("threads", 1), WATCHED)
    TRY(chains_merge, THE_CHAINS, REQUIRED("other", world[hostile("itself") ? CHAINS : OTHER_CHAINS]))
    TRY(chains_clone, THE_CHAINS, new_handle("copy", varied("other") ? OTHER_CHAINS : CHAINS))
    TRY(chains_save, THE_CHAINS, new_handle("bytes", BYTES))
    TRY(chains_model, THE_CHAINS, new_handle("model", MODEL))
    TRY(chains_observations, THE_CHAINS, new_handle("observations", OBSERVATIONS))
    TRY(chains_priors, THE_CHAINS, OUT(epismc_prior, "priors", has.parameters))
    TRY(chains_get_options, THE_CHAINS, SIZED(epismc_chain_options, "options"))
    TRY(chains_describe, THE_CHAINS, SIZED(epismc_chains_info, "info"))
    TRY(chains_draws, THE_CHAINS, OUT(double, "draws", has.chains * has.draws * has.parameters))
    TRY(chains_log_likelihoods, THE_CHAINS, OUT(double, "log_likelihoods", has.chains * has.draws))
    TRY(chains_trajectory, THE_CHAINS, size_value("chain", 0), size_value("draw", 1), WATCHED,
        OUT(uint8_t, "trajectory", sites))
    TRY(chains_statistics, THE_CHAINS, size_value("chain", 0), SIZED(epismc_chain_statistics, "statistics"))
    TRY(chains_summary, THE_CHAINS, WATCHED, OUT(epismc_summary, "summaries", has.parameters))
    TRY(chains_check, THE_CHAINS, WATCHED, ONE(int32_t, "warning"))
    TRY(chains_warnings, THE_CHAINS, WATCHED, new_handle("text", BYTES))
    TRY(chains_quantiles, THE_CHAINS, LEVELS, WATCHED, OUT(double, "quantiles", 2 * has.parameters))
    TRY(chains_reproduction_numbers, THE_CHAINS, shape.time, LEVELS, WATCHED, OUT(double, "quantiles", 2 * has.agents))
    TRY(chains_smooth, THE_CHAINS, smooth_argument(), WATCHED, OUT(double, "probabilities", sites * has.states),
        OUT(uint8_t, "trajectories", shape.draws * sites), ONE(double, "ess"))
    TRY(chains_forecast, THE_CHAINS, forecast_argument(), WATCHED, new_handle("forecast", FORECAST))
    return NOT_HERE;
}

static int32_t series_value(void) {
    if (hostile("series")) {
        return code_value("series", 0, 4);
    }
    const int32_t of_stratum = EPISMC_SERIES_COUNTS - (int32_t)(noise("stratum", 3) % 6);
    return varied("stratum") ? of_stratum : code_value("series", 4, 6) - 3;
}

static epismc_status call_infer(const char *function, epismc_error **error) {
    const size_t width = shape.model.parameters;
    const size_t times = shape.forecast.times;
    const int32_t series = series_value();
    TRY(model_log_likelihoods, PROBLEM, likelihood_argument(), IN(reals, "points", shape.draws * width, 0.5),
        batch_argument(shape.draws), WATCHED, OUT(double, "log_likelihoods", shape.draws))
    TRY(model_grid, THE_MODEL, IN(sizes, "parameters", 2, 0, 1), IN(sizes, "sizes", 2, 2, 1),
        IN(reals, "values", 5, 0.5), OUT(double, "points", 6 * width))
    TRY(model_reproduction_numbers, THE_MODEL, shape.time, OUT(double, "numbers", shape.model.agents))
    TRY(draws_summarize, IN(reals, "values", 12, 0.5), size_value("chains", 2), WATCHED, ONE(epismc_summary, "summary"))
    TRY(model_maximum_likelihood, PROBLEM, likelihood_argument(), maximum_argument(), WATCHED,
        OUT(double, "parameters", width), OUT(double, "standard_errors", width),
        OUT(double, "covariance", width * width), SIZED(epismc_maximum, "maximum"))
    TRY(model_smooth, PROBLEM, likelihood_argument(), smooth_argument(), WATCHED,
        OUT(double, "probabilities", shape.sites * shape.model.states),
        OUT(uint8_t, "trajectories", shape.draws * shape.sites), ONE(double, "ess"))
    TRY(model_forecast, PROBLEM, likelihood_argument(), forecast_argument(), WATCHED, new_handle("forecast", FORECAST))
    TRY(forecast_describe, THE_FORECAST, SIZED(epismc_forecast_info, "info"))
    TRY(forecast_paths, THE_FORECAST, series, OUT(size_t, "paths", shape.forecast.samples * times))
    TRY(forecast_means, THE_FORECAST, series, OUT(double, "means", times))
    TRY(forecast_quantiles, THE_FORECAST, series, LEVELS, OUT(double, "quantiles", 2 * times))
    return NOT_HERE;
}

epismc_status call_by_name(const char *function, epismc_error **error) {
    epismc_status (*const parts[])(const char *, epismc_error **) = {
        call_basic, call_model, call_builder, call_rows, call_dist, call_filter, call_exact, call_chains, call_infer};
    measure_world();
    for (size_t part = 0; part < LENGTH(parts); part++) {
        epismc_status status = parts[part](function, error);
        if (status == EPISMC_OK) {
            count_part(function);
        }
        if (status != NOT_HERE) {
            return status;
        }
    }
    FAIL("%s is in the header, but has no call in this file", function);
}
