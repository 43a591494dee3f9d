#include "support.h"

#include <stdarg.h>
#include <stdio.h>

_Thread_local epismc_error *last_error;

void fail_at(const char *file, int line, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "%s:%d: failed: ", file, line);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    _Exit(EXIT_FAILURE);
}

void expect_status(const char *file, int line, epismc_status found, epismc_status expected, const char *words) {
    const char *message = epismc_error_message(last_error);
    if (found != expected || strstr(message, words) == NULL || (found == EPISMC_OK) != (last_error == NULL)) {
        fail_at(file, line, "status %d, \"%s\"; expected %d, \"%s\"", found, message, expected, words);
    }
    epismc_error_free(last_error);
    last_error = NULL;
}

void expect_near(const char *file, int line, double found, double expected, double tolerance) {
    if (!(found == expected || fabs(found - expected) <= tolerance)) {
        fail_at(file, line, "%.17g is not within %g of %.17g", found, tolerance, expected);
    }
}

void *allocate(size_t bytes) {
    void *memory = calloc(bytes == 0 ? 1 : bytes, 1);
    CHECK(memory != NULL);
    return memory;
}

int same_bytes(const void *first, const void *second, size_t bytes) {
    return memcmp(first, second, bytes) == 0;
}

void check_share(size_t hits, size_t draws, double probability) {
    double error = sqrt(fabs(probability * (1 - probability)) / (double)draws);
    NEAR((double)hits / (double)draws, probability, 4.5 * error + 1e-12);
}

int32_t cancel_after(void *calls_left, uint64_t done, uint64_t total) {
    CHECK(done <= total);
    return (*(int *)calls_left)-- <= 0;
}

epismc_rng *new_rng(uint64_t seed) {
    epismc_rng *rng;
    OK(epismc_rng_new, seed, &rng);
    return rng;
}

epismc_rate *new_rate(const double *values, size_t agents) {
    epismc_rate *rate;
    OK(epismc_rate_new_per_agent, values, agents, &rate);
    return rate;
}

epismc_rate *new_intercept(size_t agents, double coefficient) {
    const char *name = "(Intercept)";
    double *ones = allocate(agents * sizeof *ones);
    for (size_t agent = 0; agent < agents; agent++) {
        ones[agent] = 1;
    }
    epismc_rate *rate;
    OK(epismc_rate_new_regression, ones, agents, &name, 1, &coefficient, 1, &rate);
    free(ones);
    return rate;
}

epismc_observations *new_counts(const int64_t *reports, size_t times) {
    epismc_observations *observations;
    OK(epismc_observations_new, reports, times, NULL, 0, &observations);
    return observations;
}

epismc_reporting binomial_reporting(double rate) {
    epismc_reporting reporting;
    OK(epismc_reporting_default, &reporting, sizeof reporting);
    reporting.rate = rate;
    return reporting;
}

epismc_filter_options filter_options(int32_t method, size_t particles, uint64_t seed) {
    epismc_filter_options options;
    OK(epismc_filter_options_default, &options, sizeof options);
    options.method = method;
    options.particles = particles;
    options.seed = seed;
    return options;
}

epismc_model *new_model(const epismc_epidemic *epidemic, const epismc_reporting *reporting) {
    epismc_model *model;
    OK(epismc_model_new, epidemic, reporting, &model);
    const epismc_rate *rates[] = {epidemic->initial, epidemic->infection, epidemic->progression, epidemic->recovery};
    for (size_t rate = 0; rate < 4; rate++) {
        epismc_rate_free((epismc_rate *)rates[rate]);
    }
    return model;
}

epismc_epidemic equal_epidemic(int32_t compartments, size_t agents) {
    epismc_epidemic epidemic;
    OK(epismc_epidemic_default, &epidemic, sizeof epidemic);
    epidemic.compartments = compartments;
    epidemic.agents = agents;
    epidemic.initial = new_intercept(agents, 0);
    epidemic.infection = new_intercept(agents, log(3));
    epidemic.progression = compartments == EPISMC_COMPARTMENTS_SEIR ? new_intercept(agents, 0) : NULL;
    epidemic.recovery = new_intercept(agents, -log(3));
    return epidemic;
}

epismc_model *new_equal_model(int32_t compartments, size_t agents) {
    epismc_epidemic epidemic = equal_epidemic(compartments, agents);
    epismc_reporting reporting = binomial_reporting(0.5);
    return new_model(&epidemic, &reporting);
}

epismc_filter *new_filter(const epismc_model *model, const epismc_observations *observations, const epismc_bif *bif,
                          epismc_filter_options options) {
    epismc_filter *filter;
    OK(epismc_filter_new, model, observations, bif, &options, UNWATCHED, &filter);
    return filter;
}

double finish(epismc_filter *filter) {
    double log_likelihood;
    OK(epismc_filter_run, filter, UNWATCHED);
    OK(epismc_filter_log_likelihood, filter, &log_likelihood);
    epismc_filter_free(filter);
    return log_likelihood;
}
