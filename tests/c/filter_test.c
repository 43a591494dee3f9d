// BIFs and particle filters, against sums over all trajectories.

#include "support.h"

static epismc_model *model;
static epismc_observations *counts;

static void check_unbiased(const epismc_bif *bif, epismc_filter_options options, int32_t twist) {
    const double runs = 400;
    double exact = small_exact(small_reporting, NULL);
    double sum = 0;
    double squares = 0;
    for (options.seed = 1; options.seed <= (uint64_t)runs; options.seed++) {
        epismc_filter *filter = new_filter(model, counts, bif, options);
        epismc_diagnostics diagnostics;
        OK(epismc_filter_diagnostics, filter, &diagnostics, sizeof diagnostics);
        CHECK(diagnostics.twist == twist);
        double excess = exp(finish(filter) - exact) - 1;
        sum += excess;
        squares += excess * excess;
    }
    double error = sqrt(squares) / runs;
    CHECK(4 * error < 0.02);
    NEAR(sum / runs, 0, 4 * error);
}

static void every_method_is_unbiased(void) {
    const int32_t twists[][2] = {{EPISMC_METHOD_AUTO, EPISMC_TWIST_AGENT_LEVEL},
                                 {EPISMC_METHOD_BOOTSTRAP, EPISMC_TWIST_NONE},
                                 {EPISMC_METHOD_AUXILIARY, EPISMC_TWIST_NEXT_REPORT},
                                 {EPISMC_METHOD_CONTROLLED, EPISMC_TWIST_MEAN_FIELD},
                                 {EPISMC_METHOD_ALIVE, EPISMC_TWIST_NONE}};
    for (size_t index = 0; index < LENGTH(twists); index++) {
        epismc_filter_options options = filter_options(twists[index][0], 512, 0);
        options.resampling = (int32_t)(index % 3);
        check_unbiased(NULL, options, twists[index][1]);
    }
}

static void every_bif_is_unbiased(void) {
    const size_t labels[AGENTS] = {0, 1, 1};
    const int32_t twists[] = {EPISMC_TWIST_AGENT_LEVEL, EPISMC_TWIST_MEAN_FIELD, EPISMC_TWIST_TRANSLATED_POISSON,
                              EPISMC_TWIST_CLUSTERED, EPISMC_TWIST_CLUSTERED};
    epismc_bif *bifs[LENGTH(twists)];
    OK(epismc_bif_new_agent_level, model, counts, 1, UNWATCHED, &bifs[0]);
    OK(epismc_bif_new_mean_field, model, counts, UNWATCHED, &bifs[1]);
    OK(epismc_bif_new_translated_poisson, model, counts, UNWATCHED, &bifs[2]);
    OK(epismc_bif_new_clustered, model, counts, ARRAY(labels), 0, UNWATCHED, &bifs[3]);
    OK(epismc_bif_new_clustered, model, counts, NULL, 0, 2, UNWATCHED, &bifs[4]);
    for (size_t index = 0; index < LENGTH(twists); index++) {
        epismc_bif_info info;
        OK(epismc_bif_describe, bifs[index], &info, sizeof info);
        CHECK(info.twist == twists[index] && (info.fit == EPISMC_FIT_NOT_FITTED) == (index > 0));
        check_unbiased(bifs[index], filter_options(EPISMC_METHOD_CONTROLLED, 256, 0), twists[index]);
        epismc_bif_free(bifs[index]);
    }
}

static void results_agree_with_each_other_and_the_exact_law(void) {
    enum { PARTICLES = 40000, DRAWS = 1000 };
    static double weights[PARTICLES];
    static uint8_t states[PARTICLES * AGENTS];
    static uint8_t paths[DRAWS * SITES];
    double marginals[CELLS];
    double increments[TIMES];
    double ess[TIMES];
    double filtering[AGENTS * STATES];
    epismc_diagnostics diagnostics;
    epismc_rng *rng = new_rng(5);
    epismc_filter_options options = filter_options(EPISMC_METHOD_AUXILIARY, PARTICLES, 1);
    options.keep_history = 1;
    epismc_filter *filter = new_filter(model, counts, NULL, options);
    OK(epismc_filter_run, filter, UNWATCHED);
    OK(epismc_filter_increments, filter, ARRAY(increments));
    OK(epismc_filter_ess, filter, ARRAY(ess));
    OK(epismc_filter_weights, filter, ARRAY(weights));
    OK(epismc_filter_particles, filter, ARRAY(states));
    OK(epismc_filter_filtering_probabilities, filter, ARRAY(filtering));
    OK(epismc_filter_sample_trajectories, filter, DRAWS, rng, UNWATCHED, ARRAY(paths));
    OK(epismc_filter_diagnostics, filter, &diagnostics, sizeof diagnostics);
    NEAR(finish(filter), increments[0] + increments[1] + increments[2] + increments[3], 1e-12);
    CHECK(diagnostics.lowest_ess == ess[diagnostics.lowest_ess_time] && diagnostics.zero_reason == EPISMC_ZERO_NONE);

    small_exact(small_reporting, marginals);
    for (size_t agent = 0; agent < AGENTS; agent++) {
        double weighted = 0;
        for (size_t particle = 0; particle < PARTICLES; particle++) {
            weighted += weights[particle] * states[particle * AGENTS + agent];
        }
        double exact = marginals[(SITES - AGENTS + agent) * STATES + EPISMC_INFECTIOUS];
        NEAR(weighted, exact, 4.5 * 0.5 / sqrt(diagnostics.lowest_ess));
        NEAR(filtering[agent * STATES + EPISMC_INFECTIOUS], exact, 4.5 * 0.5 / sqrt(diagnostics.lowest_ess));
    }
    for (size_t site = 0; site < SITES; site++) {
        size_t hits = 0;
        for (size_t draw = 0; draw < DRAWS; draw++) {
            hits += paths[draw * SITES + site];
        }
        check_share(hits, DRAWS, marginals[site * STATES + EPISMC_INFECTIOUS]);
    }
    epismc_rng_free(rng);
}

static void copies_go_on_with_the_same_bits(void) {
    epismc_filter_options options = filter_options(EPISMC_METHOD_AUTO, 100, 9);
    double whole = finish(new_filter(model, counts, NULL, options));
    epismc_filter *filter = new_filter(model, counts, NULL, options);
    int32_t stepped = 0;
    OK(epismc_filter_step, filter, UNWATCHED, &stepped);
    CHECK(stepped == 1);

    epismc_filter *copy;
    epismc_bytes *saved;
    const uint8_t *bytes;
    size_t length;
    OK(epismc_filter_clone, filter, &copy);
    OK(epismc_filter_save, filter, &saved);
    CHECK(finish(filter) == whole && finish(copy) == whole);

    epismc_model *other = new_equal_model(EPISMC_COMPARTMENTS_SIS, AGENTS);
    epismc_filter_info info;
    OK(epismc_bytes_view, saved, &bytes, &length);
    FAILS(EPISMC_ERROR_SAVED, "truncated", epismc_filter_restore, model, bytes, length - 1, &copy);
    FAILS(EPISMC_ERROR_SAVED, "model", epismc_filter_restore, other, bytes, length, &copy);
    OK(epismc_filter_restore, model, bytes, length, &copy);
    epismc_bytes_free(saved);
    epismc_model_free(other);
    OK(epismc_filter_describe, copy, &info, sizeof info);
    CHECK(info.agents == AGENTS && info.particles == 100 && info.times == TIMES && info.times_done == 1);

    // What the restored filter holds is enough to start again.
    epismc_observations *held;
    memset(&options, 0, sizeof options);
    OK(epismc_filter_get_options, copy, &options, sizeof options);
    OK(epismc_filter_model, copy, &other);
    OK(epismc_filter_observations, copy, &held);
    CHECK(finish(copy) == whole && finish(new_filter(other, held, NULL, options)) == whole);
    epismc_observations_free(held);
    epismc_model_free(other);
}

static void reports_can_arrive_one_at_a_time(void) {
    epismc_filter_options options = filter_options(EPISMC_METHOD_AUXILIARY, 100, 9);
    epismc_observations *none = new_counts(NULL, 0);
    epismc_filter *filter = new_filter(model, none, NULL, options);
    const epismc_agent_test stranger = {0, AGENTS, 1, 1, 1};
    int32_t stepped = 1;
    FAILS(EPISMC_ERROR_INVALID, "agent 3", epismc_filter_observe, filter, 1, &stranger, 1, UNWATCHED);
    for (size_t time = 0; time < TIMES; time++) {
        OK(epismc_filter_observe, filter, small_reports[time], NULL, 0, UNWATCHED);
    }
    OK(epismc_filter_step, filter, UNWATCHED, &stepped);
    CHECK(stepped == 0 && finish(filter) == finish(new_filter(model, counts, NULL, options)));
    epismc_observations_free(none);
}

static void a_zero_likelihood_is_a_result(void) {
    const int64_t reports[] = {1, AGENTS + 1, 1};
    epismc_observations *impossible = new_counts(ARRAY(reports));
    epismc_filter *filter = new_filter(model, impossible, NULL, filter_options(EPISMC_METHOD_AUXILIARY, 10, 1));
    epismc_diagnostics diagnostics;
    OK(epismc_filter_run, filter, UNWATCHED);
    OK(epismc_filter_diagnostics, filter, &diagnostics, sizeof diagnostics);
    CHECK(diagnostics.zero_reason == EPISMC_ZERO_IMPOSSIBLE && diagnostics.zero_time == 1);
    CHECK(finish(filter) == -INFINITY);
    epismc_observations_free(impossible);
}

static void a_smaller_variance_needs_more_particles(void) {
    epismc_filter_options options = filter_options(EPISMC_METHOD_BOOTSTRAP, 64, 1);
    size_t few;
    size_t many;
    OK(epismc_filter_choose_particles, model, counts, &options, 0.05, UNWATCHED, &few);
    OK(epismc_filter_choose_particles, model, counts, &options, 0.005, UNWATCHED, &many);
    CHECK(many > 4 * few && many < 25 * few);
}

// With one case carried over and all cases seen, a report of 2 means exactly one of the two agents.
static void a_simulator_can_condition_its_own_step(void) {
    const double probabilities[] = {0.5, 0.2};
    const size_t draws = 4000;
    epismc_reporting reporting = binomial_reporting(1);
    epismc_rng *rng = new_rng(6);
    size_t hits = 0;
    reporting.counted = EPISMC_COUNTED_INCIDENCE;
    for (size_t draw = 0; draw < draws; draw++) {
        double log_likelihood;
        uint8_t agents[2];
        OK(epismc_filter_condition, ARRAY(probabilities), 1, 2, &reporting, rng, &log_likelihood, ARRAY(agents));
        NEAR(log_likelihood, log(0.5), 1e-14);
        CHECK(agents[0] + agents[1] == 1);
        hits += agents[0];
    }
    check_share(hits, draws, 0.8);
    epismc_rng_free(rng);
}

void test_filter(void) {
    model = new_small_model();
    counts = new_small_counts();
    every_method_is_unbiased();
    every_bif_is_unbiased();
    results_agree_with_each_other_and_the_exact_law();
    copies_go_on_with_the_same_bits();
    reports_can_arrive_one_at_a_time();
    a_zero_likelihood_is_a_result();
    a_smaller_variance_needs_more_particles();
    a_simulator_can_condition_its_own_step();
    epismc_observations_free(counts);
    epismc_model_free(model);
}
