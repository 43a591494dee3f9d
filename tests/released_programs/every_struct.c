// Passes every struct that comes with a size, as a program built against the released header does.
//
// The sanitizers do not see into the library. So each struct ends where a forbidden page begins, and a read or write
// of one byte too many stops the program.

#include <epismc.h>

#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { AGENTS = 3, TIMES = 3 };

static epismc_error *error;

static void check(int holds, int line) {
    if (!holds) {
        fprintf(stderr, "%s:%d failed: %s\n", __FILE__, line, epismc_error_message(error));
        exit(EXIT_FAILURE);
    }
}

#define CHECK(condition) check(condition, __LINE__)
#define OK(function, ...) CHECK(function(__VA_ARGS__, &error) == EPISMC_OK)
#define UNWATCHED NULL, NULL

static void *fenced(const char *type, size_t size) {
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    const int zeros = open("/dev/zero", O_RDONLY);
    CHECK(zeros >= 0);
    char *pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE, zeros, 0);
    CHECK(pages != MAP_FAILED && mprotect(pages + page, page, PROT_NONE) == 0 && close(zeros) == 0);
    puts(type);
    return memset(pages + page - size, 0xAB, size);
}

#define FENCED(type) ((type *)fenced(#type, sizeof(type)))

// Declares `name`, which points to settings at their defaults.
#define DEFAULTS(type, name)                                                                                           \
    __typeof__(type) *const name = FENCED(type);                                                                       \
    OK(type##_default, name, sizeof(type));                                                                            \
    CHECK((name)->size == sizeof(type))

// Declares `name`, which points to the results of `function`.
#define RESULTS(type, name, function, ...)                                                                             \
    __typeof__(type) *const name = FENCED(type);                                                                       \
    OK(function, __VA_ARGS__, name, sizeof(type))

// The agents have no memory: at each time each is infectious with probability 1/2. Each report is then
// binomial with 3 trials and the probability rate / 2.
static const int64_t counts[TIMES] = {1, 0, 1};
static double true_log_likelihood(double rate) { return log(9 * pow(rate / 2, 2) * pow(1 - rate / 2, 7)); }

static int32_t toss_coins(void *data, size_t time, const double *parameters, size_t parameters_length,
                          const uint8_t *previous, size_t previous_length, double *probabilities, size_t length,
                          char *message, size_t capacity) {
    (void)data, (void)time, (void)parameters, (void)parameters_length;
    (void)previous, (void)previous_length, (void)message, (void)capacity;
    for (size_t index = 0; index < length; index++) {
        probabilities[index] = 0.5;
    }
    return 0;
}

static int32_t rule_out_low_rates(void *data, const double *parameters, size_t length, double *log_density,
                                  char *message, size_t capacity) {
    (void)data, (void)message, (void)capacity;
    *log_density = parameters[length - 1] < 0.6 ? -(double)INFINITY : 0;
    return 0;
}

static epismc_model *new_model(const epismc_reporting *reporting) {
    const double halves[AGENTS] = {0.5, 0.5, 0.5};
    const double zeros[AGENTS] = {0};
    epismc_rate *half;
    epismc_rate *zero;
    OK(epismc_rate_new_per_agent, halves, AGENTS, &half);
    OK(epismc_rate_new_per_agent, zeros, AGENTS, &zero);
    DEFAULTS(epismc_epidemic, epidemic);
    epidemic->agents = AGENTS;
    epidemic->initial = epidemic->recovery = half;
    epidemic->infection = zero;
    epidemic->external = halves;
    epismc_model *model;
    OK(epismc_model_new, epidemic, reporting, &model);
    epismc_rate_free(half);
    epismc_rate_free(zero);
    RESULTS(epismc_model_info, info, epismc_model_describe, model);
    CHECK(info->agents == AGENTS && info->parameters == 2 && info->counted == EPISMC_COUNTED_PREVALENCE);
    return model;
}

// This struct has grown by a time, which such a program lacks. So its report is at time 0.
static void use_grown_struct(void) {
    _Alignas(epismc_reporting) char room[2 * sizeof(epismc_reporting)];
    epismc_reporting *larger = (epismc_reporting *)(void *)room;
    OK(epismc_reporting_default, larger, sizeof *larger + sizeof(uint64_t));
    CHECK(larger->size > sizeof *larger);

    DEFAULTS(epismc_reporting, reporting);
    const double multiplier[] = {0.5, 0.25};
    reporting->multiplier = multiplier;
    reporting->multiplier_length = 2;
    epismc_rng *rng;
    OK(epismc_rng_new, 1, &rng);
    const double chance = 0.3;
    double found;
    uint8_t counted;
    OK(epismc_filter_condition, &chance, 1, 0, 1, reporting, rng, &found, &counted, 1);
    CHECK(fabs(found - log(0.15)) < 1e-12);

    // No version has these sizes.
    const size_t unknown[] = {0, sizeof *reporting - sizeof(size_t), sizeof *reporting + 1, 4096};
    for (size_t index = 0; index < sizeof unknown / sizeof *unknown; index++) {
        reporting->size = unknown[index];
        CHECK(epismc_reporting_default(reporting, unknown[index], NULL) == EPISMC_ERROR_INVALID);
        CHECK(epismc_filter_condition(&chance, 1, 0, 1, reporting, rng, &found, &counted, 1, &error) ==
              EPISMC_ERROR_INVALID);
        CHECK(strstr(epismc_error_message(error), "the size of reporting") != NULL);
        epismc_error_free(error);
        error = NULL;
    }
    epismc_rng_free(rng);
}

static void solve_custom_model(const epismc_reporting *reporting, const epismc_observations *data) {
    DEFAULTS(epismc_custom_model, custom);
    custom->agents = AGENTS;
    custom->dynamics = toss_coins;
    epismc_model *model;
    epismc_forward_backward *solution;
    OK(epismc_model_new_custom, custom, reporting, &model);
    OK(epismc_forward_backward_new, model, data, UNWATCHED, &solution);
    RESULTS(epismc_forward_backward_info, info, epismc_forward_backward_describe, solution);
    CHECK(fabs(info->log_likelihood - true_log_likelihood(reporting->rate)) < 1e-12);
    epismc_forward_backward_free(solution);
    epismc_model_free(model);
}

static void run_filter(const epismc_model *model, const epismc_observations *data, double truth) {
    epismc_bif *bif;
    OK(epismc_bif_new_agent_level, model, data, 1, UNWATCHED, &bif);
    RESULTS(epismc_bif_info, twist, epismc_bif_describe, bif);
    CHECK(twist->twist == EPISMC_TWIST_AGENT_LEVEL);
    epismc_bif_free(bif);

    DEFAULTS(epismc_filter_options, options);
    options->method = EPISMC_METHOD_AUXILIARY; // It is exact for agents without memory.
    options->particles = 16;
    options->swap_sweeps = 7;
    epismc_filter *filter;
    double found;
    OK(epismc_filter_new, model, data, NULL, options, UNWATCHED, &filter);
    OK(epismc_filter_run, filter, UNWATCHED);
    OK(epismc_filter_log_likelihood, filter, &found);
    CHECK(fabs(found - truth) < 1e-9);
    RESULTS(epismc_filter_options, kept, epismc_filter_get_options, filter);
    CHECK(kept->size == sizeof *kept && kept->swap_sweeps == 7);
    RESULTS(epismc_filter_info, info, epismc_filter_describe, filter);
    CHECK(info->particles == 16 && info->times_done == TIMES);
    RESULTS(epismc_diagnostics, diagnostics, epismc_filter_diagnostics, filter);
    CHECK(fabs(diagnostics->lowest_ess - 16) < 1e-6 && diagnostics->zero_reason == EPISMC_ZERO_NONE);
    epismc_filter_free(filter);
}

static void explore_likelihood(const epismc_model *model, const epismc_observations *data) {
    DEFAULTS(epismc_likelihood, exact);
    exact->kind = EPISMC_LIKELIHOOD_EXACT;
    DEFAULTS(epismc_batch_options, batch);
    double point[] = {0.5, 0.3};
    double found;
    OK(epismc_model_log_likelihoods, model, data, exact, point, 2, batch, UNWATCHED, &found, 1);
    CHECK(fabs(found - true_log_likelihood(0.3)) < 1e-12);

    DEFAULTS(epismc_maximum_options, search);
    const size_t external = 0;
    search->fixed = &external;
    search->fixed_length = 1;
    RESULTS(epismc_maximum, maximum, epismc_model_maximum_likelihood, model, data, exact, search, UNWATCHED, point, 2,
            NULL, 0, NULL, 0);
    CHECK(maximum->converged && fabs(maximum->log_likelihood - true_log_likelihood(4.0 / 9)) < 0.01);

    DEFAULTS(epismc_smooth_options, smoothing);
    smoothing->samples = 10;
    double probabilities[TIMES][AGENTS][2];
    double ess;
    OK(epismc_model_smooth, model, data, exact, smoothing, UNWATCHED, &probabilities[0][0][0],
       sizeof probabilities / sizeof(double), NULL, 0, &ess);
    CHECK(ess > 0 && fabs(probabilities[1][0][0] + probabilities[1][0][1] - 1) < 1e-12);

    DEFAULTS(epismc_forecast_options, ahead);
    const uint8_t schedule[] = {1, 1};
    ahead->schedule = schedule;
    ahead->schedule_length = 2;
    ahead->samples = 10;
    epismc_forecast *forecast;
    OK(epismc_model_forecast, model, data, exact, ahead, UNWATCHED, &forecast);
    RESULTS(epismc_forecast_info, info, epismc_forecast_describe, forecast);
    CHECK(info->times == TIMES + 2 && info->observed_times == TIMES && info->samples == 10);
    epismc_forecast_free(forecast);
}

// Takes the chains' options apart, into this program's own structs, and makes chains from those.
static epismc_chains *remake(const epismc_model *model, const epismc_observations *data, const epismc_chains *chains,
                             const epismc_prior_callback *callback) {
    RESULTS(epismc_chain_options, options, epismc_chains_get_options, chains);
    CHECK(options->size == sizeof *options);
    if (options->sampler == EPISMC_SAMPLER_GIBBS) {
        options->gibbs = memcpy(FENCED(epismc_gibbs_options), options->gibbs, sizeof *options->gibbs);
        CHECK(options->gibbs->block_size == 2);
    } else {
        epismc_likelihood *likelihood = memcpy(FENCED(epismc_likelihood), options->likelihood, sizeof *likelihood);
        likelihood->filter = memcpy(FENCED(epismc_filter_options), likelihood->filter, sizeof *likelihood->filter);
        options->likelihood = likelihood;
        CHECK(likelihood->filter->particles == 8);
    }
    epismc_chains *copy;
    OK(epismc_chains_new, model, data, NULL, 0, callback, options, &copy);
    return copy;
}

static void run_chains(const epismc_model *model, const epismc_observations *data, int32_t sampler) {
    enum { DRAWS = 20, VALUES = 2 * DRAWS };
    DEFAULTS(epismc_filter_options, filter);
    filter->method = EPISMC_METHOD_AUXILIARY;
    filter->particles = 8;
    DEFAULTS(epismc_likelihood, likelihood);
    likelihood->filter = filter;
    DEFAULTS(epismc_gibbs_options, gibbs);
    gibbs->block_size = 2;
    DEFAULTS(epismc_prior_callback, callback);
    callback->log_density = rule_out_low_rates;
    DEFAULTS(epismc_chain_options, options);
    options->sampler = sampler;
    options->likelihood = likelihood;
    options->gibbs = gibbs;
    options->start = EPISMC_START_MODEL;
    options->chains = 1;
    options->warmup = DRAWS;
    options->seed = 5;
    epismc_chains *both[2];
    OK(epismc_chains_new, model, data, NULL, 0, callback, options, &both[0]);
    both[1] = remake(model, data, both[0], callback);
    double draws[2][VALUES];
    for (size_t index = 0; index < 2; index++) {
        OK(epismc_chains_run, both[index], DRAWS, 1, UNWATCHED);
        OK(epismc_chains_draws, both[index], draws[index], VALUES);
        RESULTS(epismc_chains_info, info, epismc_chains_describe, both[index]);
        RESULTS(epismc_chain_statistics, statistics, epismc_chains_statistics, both[index], 0);
        CHECK(info->draws == DRAWS && info->states == 2 && statistics->iterations == DRAWS);
        epismc_chains_free(both[index]);
    }
    for (size_t rate = 1; rate < VALUES; rate += 2) {
        CHECK(draws[0][rate] >= 0.6 && draws[0][rate] == draws[1][rate]);
    }
}

int main(void) {
    CHECK(epismc_abi_version() > 1000 * EPISMC_ABI_VERSION_MAJOR + EPISMC_ABI_VERSION_MINOR);
    use_grown_struct();

    DEFAULTS(epismc_reporting, reporting);
    reporting->rate = 0.8;
    epismc_model *model = new_model(reporting);
    epismc_observations *data;
    OK(epismc_observations_new, counts, TIMES, NULL, 0, &data);
    RESULTS(epismc_observations_info, info, epismc_observations_describe, data);
    CHECK(info->times == TIMES && info->tests == 0);

    solve_custom_model(reporting, data);
    run_filter(model, data, true_log_likelihood(reporting->rate));
    explore_likelihood(model, data);
    run_chains(model, data, EPISMC_SAMPLER_MARGINAL);
    run_chains(model, data, EPISMC_SAMPLER_GIBBS);
    epismc_observations_free(data);
    epismc_model_free(model);
    return EXIT_SUCCESS;
}
