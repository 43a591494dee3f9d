// Exact methods, the static model and the Gibbs sampler, against sums over all trajectories.

#include "support.h"

enum { DRAWS = 4000 };
static uint8_t paths[DRAWS * SITES];

static void check_paths(void) {
    double marginals[CELLS];
    small_exact(small_reporting, marginals);
    for (size_t site = 0; site < SITES; site++) {
        size_t hits = 0;
        for (size_t draw = 0; draw < DRAWS; draw++) {
            hits += paths[draw * SITES + site];
        }
        check_share(hits, DRAWS, marginals[site * STATES + EPISMC_INFECTIOUS]);
    }
}

static void forward_backward(const epismc_model *model, const epismc_observations *counts, epismc_rng *rng) {
    double expected[CELLS];
    double found[CELLS];
    epismc_forward_backward *law;
    epismc_forward_backward_info info;
    OK(epismc_forward_backward_new, model, counts, UNWATCHED, &law);
    OK(epismc_forward_backward_describe, law, &info, sizeof info);
    CHECK(info.times == TIMES && info.agents == AGENTS && info.states == STATES);
    NEAR(info.log_likelihood, small_exact(small_reporting, expected), 1e-12);
    OK(epismc_forward_backward_marginals, law, ARRAY(found));
    for (size_t cell = 0; cell < CELLS; cell++) {
        NEAR(found[cell], expected[cell], 1e-12);
    }
    OK(epismc_forward_backward_sample_trajectories, law, DRAWS, rng, UNWATCHED, ARRAY(paths));
    check_paths();
    epismc_forward_backward_free(law);

    const int64_t reports[] = {1, 1, AGENTS + 1};
    epismc_observations *impossible = new_counts(ARRAY(reports));
    OK(epismc_forward_backward_new, model, impossible, UNWATCHED, &law);
    OK(epismc_forward_backward_describe, law, &info, sizeof info);
    CHECK(info.log_likelihood == -INFINITY && info.zero_time == 2);
    epismc_forward_backward_free(law);
    epismc_observations_free(impossible);
}

// Draws 15 sweeps apart are as good as independent for three agents.
static void gibbs(const epismc_model *model, const epismc_observations *counts, epismc_rng *rng) {
    epismc_gibbs_options options;
    double expected[CELLS];
    double found[CELLS];
    OK(epismc_gibbs_options_default, &options, sizeof options);
    OK(epismc_gibbs_sample, model, counts, &options, 20, DRAWS, 15, 1, UNWATCHED, ARRAY(found), ARRAY(paths));
    check_paths();
    small_exact(small_reporting, expected);
    for (size_t cell = 0; cell < CELLS; cell++) {
        NEAR(found[cell], expected[cell], 4.5 * 0.5 / sqrt(DRAWS));
    }

    // A block of all three agents is an exact draw.
    uint8_t states[SITES];
    options.single_site = options.swap = options.resimulate = 0;
    options.block_size = AGENTS;
    OK(epismc_gibbs_find_trajectory, model, counts, 1, UNWATCHED, ARRAY(states));
    CHECK(small_density(states, small_reporting) > 0);
    for (size_t draw = 0; draw < DRAWS; draw++) {
        OK(epismc_gibbs_sweep, model, counts, &options, rng, UNWATCHED, ARRAY(states));
        memcpy(paths + draw * SITES, states, SITES);
    }
    check_paths();
}

static void equal_agents(const epismc_observations *counts, epismc_rng *rng) {
    epismc_model *model = new_equal_model(EPISMC_COMPARTMENTS_SIR, AGENTS);
    double by_states;
    double by_counts;
    OK(epismc_exact_log_likelihood, model, counts, UNWATCHED, &by_states);
    OK(epismc_exact_count_log_likelihood, model, counts, UNWATCHED, &by_counts);
    NEAR(by_counts, by_states, 1e-12);

    double shares[6];
    OK(epismc_exact_deterministic_shares, model, 2, UNWATCHED, ARRAY(shares));
    NEAR(shares[3 + EPISMC_INFECTIOUS], 0.5 * 0.75 + 0.5 * 0.75 * 0.5, 1e-15);

    const uint8_t schedule[TIMES] = {1, 0, 1, 1};
    size_t hits = 0;
    for (size_t draw = 0; draw < DRAWS; draw++) {
        size_t occupied[TIMES * 3];
        int64_t reports[TIMES];
        OK(epismc_exact_simulate_counts, model, ARRAY(schedule), rng, UNWATCHED, ARRAY(occupied), ARRAY(reports));
        CHECK(occupied[3] + occupied[4] + occupied[5] == AGENTS);
        hits += (size_t)same_bytes(reports, small_reports, sizeof reports);
    }
    check_share(hits, DRAWS, exp(by_counts));
    epismc_model_free(model);
}

// Two agents, infectious with probabilities 0.5 and 0.2, of whom half are seen: a report of 1 has probability 0.3.
static void static_model(epismc_rng *rng) {
    const double initial[] = {0.5, 0.2};
    epismc_rate *rate = new_rate(ARRAY(initial));
    epismc_reporting reporting = binomial_reporting(0.5);
    epismc_model *model;
    double value;
    OK(epismc_model_new_static, rate, &reporting, &model);
    epismc_rate_free(rate);
    OK(epismc_static_log_likelihood, model, 1, EPISMC_ESTIMATOR_EXACT, 0, 0, rng, UNWATCHED, &value);
    NEAR(value, log(0.3), 1e-14);
    for (int32_t estimator = EPISMC_ESTIMATOR_MONTE_CARLO; estimator <= EPISMC_ESTIMATOR_ALIVE; estimator++) {
        OK(epismc_static_log_likelihood, model, 1, estimator, 100000, 1000000, rng, UNWATCHED, &value);
        NEAR(exp(value), 0.3, 4.5 * 0.25 / sqrt(100000));
    }

    double totals_law[3];
    OK(epismc_static_total_probabilities, model, 1, UNWATCHED, ARRAY(totals_law));
    NEAR(totals_law[2], 1.0 / 6, 1e-14);
    for (int32_t sampler = EPISMC_STATIC_SAMPLER_EXACT; sampler <= EPISMC_STATIC_SAMPLER_SWAPS; sampler++) {
        static size_t totals[DRAWS];
        size_t hits = 0;
        OK(epismc_static_sample, model, 1, sampler, 10, DRAWS, rng, UNWATCHED, ARRAY(totals), paths, (size_t)2 * DRAWS);
        for (size_t draw = 0; draw < DRAWS; draw++) {
            CHECK(totals[draw] == (size_t)paths[2 * draw] + paths[2 * draw + 1]);
            hits += paths[2 * draw + 1];
        }
        check_share(hits, DRAWS, 1.0 / 3);
    }
    epismc_model_free(model);
}

void test_exact(void) {
    epismc_model *model = new_small_model();
    epismc_observations *counts = new_small_counts();
    epismc_rng *rng = new_rng(4);
    forward_backward(model, counts, rng);
    gibbs(model, counts, rng);
    equal_agents(counts, rng);
    static_model(rng);
    epismc_rng_free(rng);
    epismc_observations_free(counts);
    epismc_model_free(model);
}
