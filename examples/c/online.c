// Filters reports as they arrive:  online STATE_FILE [COUNT...]
//
// Each run resumes from STATE_FILE if that exists, takes in its counts, and saves the filter again. So
// `online state 4 7` and then `online state 9` print the same as `online state 4 7 9`. A count of -1 is no report.

#include <epismc.h>

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

enum { AGENTS = 200, STATES = 2 };

static epismc_error *error;

static _Noreturn void fail(const char *what, const char *detail) {
    fprintf(stderr, "online: %s: %s\n", what, detail);
    exit(EXIT_FAILURE);
}

static void check(epismc_status status) {
    if (status != EPISMC_OK) {
        fail("epismc", epismc_error_message(error));
    }
}

// A probability that is the logistic function of an intercept and age.
static epismc_rate *by_age(double intercept, double slope) {
    const char *names[] = {"(Intercept)", "age"};
    const double coefficients[] = {intercept, slope};
    double covariates[AGENTS][2];
    for (size_t agent = 0; agent < AGENTS; agent++) {
        covariates[agent][0] = 1;
        covariates[agent][1] = (double)agent / AGENTS - 0.5;
    }
    epismc_rate *rate;
    check(epismc_rate_new_regression(&covariates[0][0], (size_t)AGENTS * 2, names, 2, coefficients, 2, &rate, &error));
    return rate;
}

// Saved bytes leave the model out, so each run builds it again. The library refuses bytes of another model.
static epismc_model *sis_model(void) {
    epismc_rate *rates[] = {by_age(-3.5, 0), by_age(0.5, 2), by_age(-1.5, -1)};
    epismc_epidemic epidemic;
    epismc_reporting reporting;
    check(epismc_epidemic_default(&epidemic, sizeof epidemic, &error));
    check(epismc_reporting_default(&reporting, sizeof reporting, &error));
    epidemic.agents = AGENTS;
    epidemic.initial = rates[0];
    epidemic.infection = rates[1];
    epidemic.recovery = rates[2];
    reporting.rate = 0.7;

    epismc_model *model;
    check(epismc_model_new(&epidemic, &reporting, &model, &error));
    for (size_t rate = 0; rate < 3; rate++) {
        epismc_rate_free(rates[rate]);
    }
    return model;
}

static epismc_filter *start(const epismc_model *model) {
    epismc_filter_options options;
    check(epismc_filter_options_default(&options, sizeof options, &error));
    options.method = EPISMC_METHOD_AUXILIARY; // it needs no reports from the future
    options.particles = 512;
    options.seed = 1;

    epismc_observations *none;
    epismc_filter *filter;
    check(epismc_observations_new(NULL, 0, NULL, 0, &none, &error));
    check(epismc_filter_new(model, none, NULL, &options, NULL, NULL, &filter, &error));
    epismc_observations_free(none);
    return filter;
}

static epismc_filter *resume_or_start(const epismc_model *model, const char *path) {
    FILE *file = fopen(path, "rb");
    if (file == NULL && errno == ENOENT) {
        return start(model);
    }
    long length = file != NULL && fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
    uint8_t *bytes = length >= 0 && fseek(file, 0, SEEK_SET) == 0 ? malloc((size_t)length + 1) : NULL;
    if (bytes == NULL || fread(bytes, 1, (size_t)length, file) != (size_t)length) {
        fail("cannot read", path);
    }
    fclose(file);

    epismc_filter *filter;
    check(epismc_filter_restore(model, bytes, (size_t)length, &filter, &error));
    free(bytes);
    return filter;
}

// Writes beside the file and renames, so that a failed write does not lose the last state.
static void save(const epismc_filter *filter, const char *path) {
    epismc_bytes *saved;
    const uint8_t *bytes;
    size_t length;
    check(epismc_filter_save(filter, &saved, &error));
    check(epismc_bytes_view(saved, &bytes, &length, &error));

    char draft[FILENAME_MAX];
    FILE *file = snprintf(draft, sizeof draft, "%s.new", path) < (int)sizeof draft ? fopen(draft, "wb") : NULL;
    if (file == NULL || fwrite(bytes, 1, length, file) != length || fclose(file) != 0 || rename(draft, path) != 0) {
        fail("cannot write", path);
    }
    epismc_bytes_free(saved);
}

static void print_estimate(const epismc_filter *filter, long long count) {
    epismc_filter_info info;
    double log_likelihood;
    double probabilities[AGENTS][STATES];
    check(epismc_filter_describe(filter, &info, sizeof info, &error));
    check(epismc_filter_log_likelihood(filter, &log_likelihood, &error));
    check(epismc_filter_filtering_probabilities(filter, &probabilities[0][0], (size_t)AGENTS * STATES, &error));
    double infectious = 0;
    for (size_t agent = 0; agent < AGENTS; agent++) {
        infectious += probabilities[agent][EPISMC_INFECTIOUS];
    }
    printf("time %zu: %lld reported, about %.1f infectious, log-likelihood %.12f\n", info.times_done - 1, count,
           infectious, log_likelihood);
}

int main(int argc, char **argv) {
    if (argc < 2) {
        fail("usage", "online STATE_FILE [COUNT...]");
    }
    epismc_model *model = sis_model();
    epismc_filter *filter = resume_or_start(model, argv[1]);
    epismc_model_free(model); // the filter keeps what it needs

    for (int argument = 2; argument < argc; argument++) {
        char *end;
        long long count = strtoll(argv[argument], &end, 10);
        if (end == argv[argument] || *end != '\0') {
            fail("not a count", argv[argument]);
        }
        check(epismc_filter_observe(filter, count, NULL, 0, NULL, NULL, &error));
        print_estimate(filter, count);
    }
    save(filter, argv[1]);
    epismc_filter_free(filter);
    return EXIT_SUCCESS;
}
