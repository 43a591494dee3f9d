// Inference on the small problem, whose one parameter is the reporting rate, against quadrature.

#include "support.h"

#include <stdio.h>

enum { KNOTS = 100, ITERATIONS = 3000 };
static epismc_model *model;
static epismc_observations *counts;
static epismc_likelihood exactly;

// The posterior under the prior Beta(2, 1), whose density is proportional to the rate.
static double posterior_mean;
static double posterior_marginals[CELLS];

static void integrate(void) {
    double mass = 0;
    for (size_t knot = 0; knot < KNOTS; knot++) {
        double marginals[CELLS];
        double rate = ((double)knot + 0.5) / KNOTS;
        double weight = rate * exp(small_exact(rate, marginals));
        mass += weight;
        posterior_mean += weight / mass * (rate - posterior_mean);
        for (size_t cell = 0; cell < CELLS; cell++) {
            posterior_marginals[cell] += weight / mass * (marginals[cell] - posterior_marginals[cell]);
        }
    }
}

static epismc_chain_options chain_options(void) {
    epismc_chain_options options;
    OK(epismc_chain_options_default, &options, sizeof options);
    options.chains = 2;
    options.warmup = 300;
    options.seed = 1;
    return options;
}

static epismc_chains *new_chains(epismc_chain_options options, size_t iterations) {
    const epismc_prior prior = {EPISMC_PRIOR_BETA, {2, 1}};
    epismc_chains *chains;
    OK(epismc_chains_new, model, counts, &prior, 1, NULL, &options, &chains);
    OK(epismc_chains_run, chains, iterations, 2, UNWATCHED);
    return chains;
}

static epismc_summary check_posterior(const epismc_chains *chains) {
    epismc_summary summary;
    OK(epismc_chains_summary, chains, UNWATCHED, &summary, 1);
    CHECK(summary.mean_error < 0.015 && summary.rhat < 1.05);
    NEAR(summary.mean, posterior_mean, 4 * summary.mean_error);
    return summary;
}

static void check_smoothed(const double *found, const double *expected, double samples) {
    for (size_t cell = 0; cell < CELLS; cell++) {
        NEAR(found[cell], expected[cell], 4.5 * 0.5 / sqrt(samples));
    }
}

static void check_fitted_curve(epismc_forecast *forecast, const double *marginals) {
    enum { SAMPLES = 1000, ALL_TIMES = TIMES + 2 };
    static size_t paths[SAMPLES * ALL_TIMES];
    const double ends[] = {0, 1};
    double means[ALL_TIMES];
    double range[2 * ALL_TIMES];
    epismc_forecast_info info;
    OK(epismc_forecast_describe, forecast, &info, sizeof info);
    CHECK(info.times == ALL_TIMES && info.observed_times == TIMES && info.samples == SAMPLES);
    OK(epismc_forecast_means, forecast, EPISMC_INFECTIOUS, ARRAY(means));
    OK(epismc_forecast_paths, forecast, EPISMC_SERIES_TOTAL, ARRAY(paths));
    OK(epismc_forecast_quantiles, forecast, EPISMC_SERIES_TOTAL, ARRAY(ends), ARRAY(range));
    CHECK(range[4] == 2 && range[5] == 3);
    for (size_t time = 0; time < TIMES; time++) {
        const double *now = marginals + time * AGENTS * STATES;
        double sum = 0;
        for (size_t sample = 0; sample < SAMPLES; sample++) {
            sum += (double)paths[sample * ALL_TIMES + time];
        }
        NEAR(means[time], sum / SAMPLES, 1e-12);
        NEAR(means[time], now[1] + now[3] + now[5], 4.5 * 0.8 / sqrt(SAMPLES));
    }
    epismc_forecast_free(forecast);
}

static void states_are_smoothed_and_forecast(const epismc_chains *chains) {
    double marginals[CELLS];
    double found[CELLS];
    double ess;
    uint8_t paths[2 * SITES];
    epismc_smooth_options smoothing;
    small_exact(small_reporting, marginals);
    OK(epismc_smooth_options_default, &smoothing, sizeof smoothing);
    smoothing.trajectories = 2;
    OK(epismc_model_smooth, model, counts, NULL, &smoothing, UNWATCHED, ARRAY(found), ARRAY(paths), &ess);
    CHECK(ess > 500 && small_density(paths + SITES, small_reporting) > 0);
    check_smoothed(found, marginals, ess);
    OK(epismc_chains_smooth, chains, &smoothing, UNWATCHED, ARRAY(found), ARRAY(paths), &ess);
    check_smoothed(found, posterior_marginals, 500);

    const uint8_t schedule[] = {0, 1};
    epismc_forecast_options options;
    epismc_forecast *forecast;
    OK(epismc_forecast_options_default, &options, sizeof options);
    options.schedule = schedule;
    options.schedule_length = 2;
    OK(epismc_model_forecast, model, counts, &exactly, &options, UNWATCHED, &forecast);
    check_fitted_curve(forecast, marginals);
    OK(epismc_chains_forecast, chains, &options, UNWATCHED, &forecast);
    check_fitted_curve(forecast, posterior_marginals);
}

static void pmmh_finds_the_posterior(void) {
    static double draws[2 * ITERATIONS];
    epismc_chains *chains = new_chains(chain_options(), ITERATIONS);
    epismc_summary summary = check_posterior(chains);
    epismc_summary again;
    OK(epismc_chains_draws, chains, ARRAY(draws));
    OK(epismc_draws_summarize, ARRAY(draws), 2, UNWATCHED, &again);
    CHECK(same_bytes(&summary, &again, sizeof again));

    const double levels[] = {0.025, 0.5};
    double quantiles[2];
    double numbers[AGENTS];
    double number_quantiles[2 * AGENTS];
    OK(epismc_chains_quantiles, chains, ARRAY(levels), UNWATCHED, ARRAY(quantiles));
    CHECK(quantiles[0] == summary.lower && quantiles[1] == summary.median);
    OK(epismc_model_reproduction_numbers, model, 0, ARRAY(numbers));
    OK(epismc_chains_reproduction_numbers, chains, 0, ARRAY(levels), UNWATCHED, ARRAY(number_quantiles));
    NEAR(numbers[1], small_infection[1] / small_recovery[1], 1e-12);
    NEAR(number_quantiles[3], numbers[1], 1e-12);

    epismc_chain_statistics statistics;
    uint8_t path[SITES];
    OK(epismc_chains_statistics, chains, 1, &statistics, sizeof statistics);
    CHECK(statistics.number == 1 && statistics.warmup == 300 && statistics.iterations == ITERATIONS);
    CHECK(statistics.acceptance_rate > 0.1 && statistics.stuck == 0 && statistics.particles > 0);
    OK(epismc_chains_trajectory, chains, 1, 5, UNWATCHED, ARRAY(path));
    CHECK(small_density(path, draws[ITERATIONS + 5]) > 0);
    states_are_smoothed_and_forecast(chains);
    epismc_chains_free(chains);
}

static void gibbs_finds_the_posterior(void) {
    epismc_chain_options options = chain_options();
    options.sampler = EPISMC_SAMPLER_GIBBS;
    epismc_chains *chains = new_chains(options, ITERATIONS);
    check_posterior(chains);
    epismc_chains_free(chains);
}

static int32_t log_of_the_rate(void *broken, const double *parameters, size_t parameters_length, double *log_density,
                               char *message, size_t message_capacity) {
    CHECK(parameters_length == 1);
    *log_density = log(parameters[0]);
    snprintf(message, message_capacity, "no prior today");
    return *(int *)broken;
}

static void mark_released(void *broken) {
    *(int *)broken = -1;
}

static void a_callback_can_be_the_prior(void) {
    const epismc_prior flat = {EPISMC_PRIOR_FLAT, {0}};
    int broken = 1;
    epismc_prior_callback callback;
    OK(epismc_prior_callback_default, &callback, sizeof callback);
    callback.log_density = log_of_the_rate;
    callback.user_data = &broken;
    callback.release = mark_released;
    epismc_chain_options options = chain_options();
    options.likelihood = &exactly;
    options.proposal = EPISMC_PROPOSAL_RANDOM_WALK;
    options.random_walk_sd = 2;
    epismc_chains *chains;
    epismc_chains *copy;
    OK(epismc_chains_new, model, counts, &flat, 1, &callback, &options, &chains);
    FAILS(EPISMC_ERROR_CALLBACK, "no prior today", epismc_chains_run, chains, ITERATIONS, 2, UNWATCHED);
    broken = 0;
    OK(epismc_chains_clone, chains, &copy);
    epismc_chains_free(chains);
    OK(epismc_chains_run, copy, ITERATIONS, 2, UNWATCHED);
    check_posterior(copy);

    static double draws[2 * ITERATIONS];
    static double log_likelihoods[2 * ITERATIONS];
    OK(epismc_chains_draws, copy, ARRAY(draws));
    OK(epismc_chains_log_likelihoods, copy, ARRAY(log_likelihoods));
    NEAR(log_likelihoods[ITERATIONS + 7], small_exact(draws[ITERATIONS + 7], NULL), 1e-12);
    epismc_chains_free(copy);
    CHECK(broken == -1);
}

static void chains_can_be_split_saved_and_merged(void) {
    epismc_filter_options filter = filter_options(EPISMC_METHOD_AUXILIARY, 16, 0);
    epismc_likelihood likelihood;
    OK(epismc_likelihood_default, &likelihood, sizeof likelihood);
    likelihood.filter = &filter;
    epismc_chain_options options = chain_options();
    options.likelihood = &likelihood;
    options.thin = 2;
    epismc_chains *whole = new_chains(options, 20);
    options.chains = 1;
    epismc_chains *first = new_chains(options, 7);

    epismc_bytes *saved;
    const uint8_t *bytes;
    size_t length;
    OK(epismc_chains_save, first, &saved);
    epismc_chains_free(first);
    OK(epismc_bytes_view, saved, &bytes, &length);
    OK(epismc_chains_restore, model, bytes, length, NULL, &first);
    epismc_bytes_free(saved);

    epismc_prior prior;
    OK(epismc_chains_priors, first, &prior, 1);
    CHECK(prior.kind == EPISMC_PRIOR_BETA && prior.arguments[0] == 2 && prior.arguments[1] == 1);
    OK(epismc_chains_get_options, first, &options, sizeof options);
    options.first_chain = 1;
    epismc_chains *second = new_chains(options, 12);
    OK(epismc_chains_merge, first, second);
    FAILS(EPISMC_ERROR_INVALID, "same handle", epismc_chains_merge, first, first);
    epismc_chains_free(second);
    OK(epismc_chains_run, first, 20, 1, UNWATCHED);

    double draws[2][20];
    epismc_chains_info info;
    OK(epismc_chains_describe, first, &info, sizeof info);
    CHECK(info.chains == 2 && info.iterations == 20 && info.draws == 10 && info.parameters == 1);
    OK(epismc_chains_draws, whole, ARRAY(draws[0]));
    OK(epismc_chains_draws, first, ARRAY(draws[1]));
    CHECK(same_bytes(draws[0], draws[1], sizeof draws[0]));

    // So few draws deserve a warning.
    OK(epismc_chains_warnings, first, UNWATCHED, &saved);
    OK(epismc_bytes_view, saved, &bytes, &length);
    CHECK(length > 1 && bytes[length - 1] == '\n');
    epismc_bytes_free(saved);
    epismc_chains_free(first);
    epismc_chains_free(whole);
}

static void a_grid_and_a_search_find_the_maximum(void) {
    const size_t axis = 0;
    const size_t size = KNOTS;
    double rates[KNOTS];
    double points[KNOTS];
    double values[KNOTS];
    epismc_batch_options batch;
    for (size_t knot = 0; knot < KNOTS; knot++) {
        rates[knot] = ((double)knot + 0.5) / KNOTS;
    }
    OK(epismc_batch_options_default, &batch, sizeof batch);
    OK(epismc_model_grid, model, &axis, 1, &size, 1, ARRAY(rates), ARRAY(points));
    OK(epismc_model_log_likelihoods, model, counts, &exactly, ARRAY(points), &batch, UNWATCHED, ARRAY(values));
    size_t best = 0;
    for (size_t knot = 0; knot < KNOTS; knot++) {
        NEAR(values[knot], small_exact(rates[knot], NULL), 1e-12);
        best = values[knot] > values[best] ? knot : best;
    }

    epismc_maximum_options options;
    epismc_maximum maximum;
    double rate;
    double error;
    double variance;
    OK(epismc_maximum_options_default, &options, sizeof options);
    OK(epismc_model_maximum_likelihood, model, counts, &exactly, &options, UNWATCHED, &rate, 1, &error, 1, &variance, 1,
       &maximum, sizeof maximum);
    CHECK(maximum.converged == 1);
    NEAR(rate, rates[best], 1.0 / KNOTS);
    NEAR(maximum.log_likelihood, small_exact(rate, NULL), 1e-9);
    NEAR(error * error, variance, 1e-12);
}

void test_infer(void) {
    epismc_prior prior;
    OK(epismc_prior_default, EPISMC_DOMAIN_REAL, &prior);
    CHECK(prior.kind == EPISMC_PRIOR_NORMAL && prior.arguments[1] == 3);
    model = new_small_model();
    counts = new_small_counts();
    OK(epismc_likelihood_default, &exactly, sizeof exactly);
    exactly.kind = EPISMC_LIKELIHOOD_EXACT;
    integrate();
    pmmh_finds_the_posterior();
    gibbs_finds_the_posterior();
    a_callback_can_be_the_prior();
    chains_can_be_split_saved_and_merged();
    a_grid_and_a_search_find_the_maximum();
    epismc_observations_free(counts);
    epismc_model_free(model);
}
