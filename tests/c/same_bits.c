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

#include <epismc.h>

#include <inttypes.h>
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
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    printf("%s %016" PRIx64 "\n", name, bits);
}

static epismc_model *make_model(void) {
    const char *names[] = {"(Intercept)", "w"};
    const double coefficients[3][2] = {{-1.5, 0}, {0.5, 1}, {-1, -0.5}};
    double covariates[2 * AGENTS];
    for (size_t agent = 0; agent < AGENTS; agent++) {
        covariates[2 * agent] = 1;
        covariates[2 * agent + 1] = ((double)agent - 10) / 8;
    }
    epismc_rate *rates[3];
    for (size_t rate = 0; rate < 3; rate++) {
        check(epismc_rate_new_regression(covariates, (size_t)2 * AGENTS, names, 2, coefficients[rate], 2, &rates[rate],
                                         &error));
    }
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

int main(void) {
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
    return EXIT_SUCCESS;
}
