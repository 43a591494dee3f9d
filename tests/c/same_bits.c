// Prints the bits of a few seeded results, for the tests of the other languages to compare with theirs.
// Each line is a name and the 16 hexadecimal digits of a double.
//
// The model is SIS with 20 fully connected agents. Agent n, from 0, has the covariate w = (n - 10) / 8. The
// coefficients of (Intercept) and w are -1.5 and 0 for initial, 0.5 and 1 for infection, -1 and -0.5 for recovery.
// Reports are binomial with rate 0.75. The counts are 3, 4, none, 6, 5, 7, 6, 8. Other settings are the defaults.
//
//     bootstrap, auxiliary, controlled, auto    the log-likelihood of that method with 64 particles and seed 7
//     simulate    the sum of (time + 1) * report over 8 times, simulated with the stream of seed 7
//     pmmh        the last draw of `reporting`: 1 chain, seed 7, the auxiliary filter with 32 particles, a start at the
//                 model's values, 50 iterations of warm-up and 50 more
//
// With the argument `general`, the same agents follow a diagram, with these transitions and coefficients:
//
//     infection   S to E, an infection; 0.5 and 1 for (Intercept) and w
//     onset       E to I in 2 stages; -0.5 for (Intercept)
//     recovery    I to R; -1 and -0.5 for (Intercept) and w
//
// Agents 0 to 2 start in I, and all others in S. The stream `cases` counts the agents in I, binomially with the
// parameter cases[reporting] = 0.75, in the strata `even` and `odd` by n. Its counts at the times 2, 5 and 7 are 1, 1
// and 2 for `even`, and 1, 2 and 1 for `odd`. The stream `onsets` records entries into I from E, with the parameter
// onsets[detection] = 0.5, until time 7: agent 15 at time 4, and agent 18 from time 5 to 7. There is no `controlled`
// line, `simulate` takes the data as its design and adds (time + 1) * (agent + 1) for each record, and `pmmh` gives
// the last draw of onsets[detection].

#include <epismc.h>

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { AGENTS = 20, TIMES = 8, SEED = 7, PARAMETERS = 7, ITERATIONS = 50 };

static epismc_error *error;

static void check(epismc_status status) {
    if (status != EPISMC_OK) {
        fprintf(stderr, "same_bits: %s\n", epismc_error_message(error));
        exit(EXIT_FAILURE);
    }
}

static void print_bits(const char *name, double value) {
    // Languages would agree on a likelihood of zero for the wrong reason.
    if (!isfinite(value)) {
        fprintf(stderr, "same_bits: %s is %g\n", name, value);
        exit(EXIT_FAILURE);
    }
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    printf("%s %016" PRIx64 "\n", name, bits);
}

static epismc_rate *make_regression(double intercept, double slope) {
    const char *names[] = {"(Intercept)", "w"};
    const double coefficients[] = {intercept, slope};
    double covariates[2 * AGENTS];
    for (size_t agent = 0; agent < AGENTS; agent++) {
        covariates[2 * agent] = 1;
        covariates[2 * agent + 1] = ((double)agent - 10) / 8;
    }
    epismc_rate *rate;
    check(epismc_rate_new_regression(covariates, (size_t)2 * AGENTS, names, 2, coefficients, 2, &rate, &error));
    return rate;
}

static epismc_model *make_model(void) {
    epismc_rate *rates[] = {make_regression(-1.5, 0), make_regression(0.5, 1), make_regression(-1, -0.5)};
    epismc_epidemic epidemic;
    epismc_reporting reporting;
    epismc_model *model;
    check(epismc_epidemic_default(&epidemic, sizeof epidemic, &error));
    check(epismc_reporting_default(&reporting, sizeof reporting, &error));
    epidemic.agents = AGENTS;
    epidemic.initial = rates[0];
    epidemic.infection = rates[1];
    epidemic.recovery = rates[2];
    reporting.rate = 0.75;
    check(epismc_model_new(&epidemic, &reporting, &model, &error));
    for (size_t rate = 0; rate < 3; rate++) {
        epismc_rate_free(rates[rate]);
    }
    return model;
}

static void add_transitions(epismc_builder *builder) {
    const char *const names[] = {"infection", "onset", "recovery"};
    const char *const states[] = {"S", "E", "I", "R"};
    epismc_rate *rates[] = {make_regression(0.5, 1), NULL, make_regression(-1, -0.5)};
    for (size_t index = 0; index < 3; index++) {
        epismc_transition transition;
        check(epismc_transition_default(&transition, sizeof transition, &error));
        transition.name = names[index];
        transition.from = &states[index];
        transition.to = &states[index + 1];
        transition.from_length = transition.to_length = 1;
        transition.rate = rates[index];
        transition.infection = index == 0;
        transition.stages = index == 1 ? 2 : 1;
        check(epismc_builder_add_transition(builder, &transition, &error));
        epismc_rate_free(rates[index]);
    }
}

static void add_streams(epismc_builder *builder) {
    const char *const states[] = {"I", "E"};
    const char *const parities[] = {"even", "odd"};
    int64_t strata[AGENTS];
    for (int agent = 0; agent < AGENTS; agent++) {
        strata[agent] = agent % 2;
    }
    epismc_stream cases;
    check(epismc_stream_default(&cases, sizeof cases, &error));
    cases.states = states;
    cases.states_length = 1;
    epismc_stream onsets = cases;
    cases.name = "cases";
    cases.strata = strata;
    cases.strata_length = AGENTS;
    cases.stratum_names = parities;
    cases.stratum_names_length = 2;
    onsets.name = "onsets";
    onsets.kind = EPISMC_STREAM_RECORD;
    onsets.entering = 1;
    onsets.from = states + 1;
    onsets.from_length = 1;
    onsets.until = TIMES - 1;
    check(epismc_builder_add_stream(builder, &cases, &error));
    check(epismc_builder_add_stream(builder, &onsets, &error));
}

static epismc_model *make_general_model(void) {
    const double index_cases[AGENTS] = {1, 1, 1};
    const double values[PARAMETERS] = {0.5, 1, -0.5, -1, -0.5, 0.75, 0.5};
    epismc_builder *builder;
    epismc_rate *initial;
    epismc_model *built;
    epismc_model *model;
    check(epismc_builder_new(AGENTS, 1, &builder, &error));
    add_transitions(builder);
    add_streams(builder);
    check(epismc_rate_new_per_agent(index_cases, AGENTS, &initial, &error));
    check(epismc_builder_add_state(builder, "I", initial, NULL, &error));
    check(epismc_builder_model(builder, &built, &error));
    check(epismc_model_with_parameters(built, values, PARAMETERS, &model, &error));
    epismc_model_free(built);
    epismc_rate_free(initial);
    epismc_builder_free(builder);
    return model;
}

static epismc_filter_options filter_options(int32_t method, size_t particles) {
    epismc_filter_options options;
    check(epismc_filter_options_default(&options, sizeof options, &error));
    options.method = method;
    options.particles = particles;
    options.seed = SEED;
    return options;
}

static double filtered(const epismc_model *model, const epismc_observations *observations, int32_t method) {
    epismc_filter_options options = filter_options(method, 64);
    epismc_filter *filter;
    double log_likelihood;
    check(epismc_filter_new(model, observations, NULL, &options, NULL, NULL, &filter, &error));
    check(epismc_filter_run(filter, NULL, NULL, &error));
    check(epismc_filter_log_likelihood(filter, &log_likelihood, &error));
    epismc_filter_free(filter);
    return log_likelihood;
}

static double simulated(const epismc_model *model) {
    const uint8_t schedule[TIMES] = {1, 1, 1, 1, 1, 1, 1, 1};
    int64_t reports[TIMES];
    epismc_rng *rng;
    check(epismc_rng_new(SEED, &rng, &error));
    check(epismc_model_simulate(model, schedule, TIMES, rng, NULL, NULL, NULL, 0, reports, TIMES, &error));
    epismc_rng_free(rng);
    int64_t sum = 0;
    for (int time = 0; time < TIMES; time++) {
        sum += (time + 1) * reports[time];
    }
    return (double)sum;
}

static double simulated_rows(const epismc_model *model, const epismc_observations *design) {
    epismc_rng *rng;
    epismc_observations *drawn;
    epismc_observations_info info;
    epismc_row rows[2 * TIMES + AGENTS];
    check(epismc_rng_new(SEED, &rng, &error));
    check(epismc_model_simulate_rows(model, design, rng, NULL, NULL, NULL, 0, &drawn, &error));
    check(epismc_observations_describe(drawn, &info, sizeof info, &error));
    check(epismc_observations_rows(drawn, rows, info.rows, &error));
    epismc_observations_free(drawn);
    epismc_rng_free(rng);
    size_t sum = 0;
    for (const epismc_row *row = rows; row < rows + info.rows; row++) {
        sum += (row->time + 1) * (row->kind == EPISMC_STREAM_COUNT ? (size_t)row->value : row->subject + 1);
    }
    return (double)sum;
}

static double last_draw(const epismc_model *model, const epismc_observations *observations) {
    epismc_filter_options filter = filter_options(EPISMC_METHOD_AUXILIARY, 32);
    epismc_likelihood likelihood;
    epismc_chain_options options;
    check(epismc_likelihood_default(&likelihood, sizeof likelihood, &error));
    check(epismc_chain_options_default(&options, sizeof options, &error));
    likelihood.filter = &filter;
    options.likelihood = &likelihood;
    options.start = EPISMC_START_MODEL;
    options.chains = 1;
    options.warmup = ITERATIONS;
    options.seed = SEED;

    epismc_chains *chains;
    double draws[ITERATIONS * PARAMETERS];
    check(epismc_chains_new(model, observations, NULL, 0, NULL, &options, &chains, &error));
    check(epismc_chains_run(chains, ITERATIONS, 1, NULL, NULL, &error));
    check(epismc_chains_draws(chains, draws, sizeof draws / sizeof draws[0], &error));
    epismc_chains_free(chains);
    return draws[ITERATIONS * PARAMETERS - 1];
}

static void print_general(void) {
    enum { COUNT = EPISMC_STREAM_COUNT, RECORD = EPISMC_STREAM_RECORD };
    const epismc_row rows[] = {{0, COUNT, 0, 2, 1}, {0, COUNT, 0, 5, 1}, {0, COUNT, 0, 7, 2},   {0, COUNT, 1, 2, 1},
                               {0, COUNT, 1, 5, 2}, {0, COUNT, 1, 7, 1}, {1, RECORD, 15, 4, 4}, {1, RECORD, 18, 5, 7}};
    epismc_model *model = make_general_model();
    epismc_observations *observations;
    check(epismc_observations_new_rows(model, rows, sizeof rows / sizeof *rows, EPISMC_END_OF_DATA, &observations,
                                       &error));
    print_bits("bootstrap", filtered(model, observations, EPISMC_METHOD_BOOTSTRAP));
    print_bits("auxiliary", filtered(model, observations, EPISMC_METHOD_AUXILIARY));
    print_bits("auto", filtered(model, observations, EPISMC_METHOD_AUTO));
    print_bits("simulate", simulated_rows(model, observations));
    print_bits("pmmh", last_draw(model, observations));
    epismc_observations_free(observations);
    epismc_model_free(model);
}

static void print_preset(void) {
    const int64_t reports[TIMES] = {3, 4, EPISMC_REPORT_NONE, 6, 5, 7, 6, 8};
    epismc_model *model = make_model();
    epismc_observations *observations;
    check(epismc_observations_new(reports, TIMES, NULL, 0, &observations, &error));
    print_bits("bootstrap", filtered(model, observations, EPISMC_METHOD_BOOTSTRAP));
    print_bits("auxiliary", filtered(model, observations, EPISMC_METHOD_AUXILIARY));
    print_bits("controlled", filtered(model, observations, EPISMC_METHOD_CONTROLLED));
    print_bits("auto", filtered(model, observations, EPISMC_METHOD_AUTO));
    print_bits("simulate", simulated(model));
    print_bits("pmmh", last_draw(model, observations));
    epismc_observations_free(observations);
    epismc_model_free(model);
}

int main(int argc, char **argv) {
    if (argc == 1) {
        print_preset();
    } else if (argc == 2 && strcmp(argv[1], "general") == 0) {
        print_general();
    } else {
        fputs("usage: same_bits [general]\n", stderr);
        return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}
