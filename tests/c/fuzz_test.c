// Seeded sequences of calls with extreme and hostile values. The handles that one call makes are the next ones' inputs.
// EPISMC_FUZZ="FIRST COUNT" runs other sequences; with a COUNT of 1 it names each call.

#include "arguments.h"

#include <stdio.h>

enum { CALLS = 400, SEQUENCES = 200, LONGEST_OPENING = 32 };

// Each sequence starts with one of these, so that most of its calls meet an unusual model.
#define PRESET "epismc_rate_new_regression", "epismc_contacts_new_network", "epismc_layer_new", "epismc_model_new"
#define ARROW "epismc_builder_add_transition"
#define DIAGRAM(contacts, ...)                                                                                         \
    "epismc_builder_new", contacts, "epismc_layer_new", "epismc_builder_add_layer", "epismc_rate_new_varying", ARROW,  \
        "epismc_rate_new_regression", "epismc_builder_add_state", "epismc_builder_add_state", __VA_ARGS__
#define STREAMS                                                                                                        \
    "epismc_builder_add_stream", "epismc_builder_add_stream", "epismc_builder_add_stream", "epismc_builder_model",     \
        "epismc_observations_new_rows"
#define RUNS "epismc_filter_new", "epismc_filter_run", "epismc_chains_new", "epismc_chains_run"
// Simulated data are possible, so the methods get past their first steps.
#define SIMULATED_RUNS "epismc_model_simulate_rows", RUNS, "epismc_model_forecast", "epismc_forward_backward_new"

static const char *const preset_opening[LONGEST_OPENING] = {PRESET, "epismc_observations_new", RUNS};
static const char *const general_openings[][LONGEST_OPENING] = {
    {DIAGRAM("epismc_contacts_new_spatial", ARROW, ARROW), STREAMS, SIMULATED_RUNS},
    {DIAGRAM("epismc_contacts_new_mixing", ARROW, ARROW, ARROW, ARROW), STREAMS, SIMULATED_RUNS},
    {DIAGRAM("epismc_contacts_new_everyone", ARROW, ARROW, ARROW, ARROW, ARROW), STREAMS, SIMULATED_RUNS},
    {DIAGRAM("epismc_contacts_new_network", ARROW, ARROW), STREAMS, RUNS},
    {"epismc_builder_new", "epismc_builder_set_rule", STREAMS, SIMULATED_RUNS}};

// Of all sequences so far.
static size_t successes, runs_with_streams;

static uint64_t mixed(uint64_t word) {
    word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9;
    word = (word ^ (word >> 27)) * 0x94d049bb133111eb;
    return word ^ (word >> 31);
}

// The bits that a failed call must leave alone.
typedef struct {
    double next_draw;
    double log_likelihood;
    epismc_filter_info filter;
} snapshot;

static snapshot take_snapshot(void) {
    snapshot taken;
    epismc_rng *copy;
    epismc_diagnostics diagnostics;
    OK(epismc_rng_clone, world[RNG], &copy);
    OK(epismc_rng_uniform, copy, &taken.next_draw, 1);
    epismc_rng_free(copy);
    OK(epismc_filter_log_likelihood, world[FILTER], &taken.log_likelihood);
    OK(epismc_filter_describe, world[FILTER], &taken.filter, sizeof taken.filter);
    OK(epismc_filter_diagnostics, world[FILTER], &diagnostics, sizeof diagnostics);
    CHECK(taken.log_likelihood < INFINITY && diagnostics.variance >= 0 && diagnostics.lowest_ess >= 0);
    CHECK((taken.log_likelihood == -INFINITY) == (diagnostics.zero_reason != EPISMC_ZERO_NONE));
    return taken;
}

// Data called impossible must be so, and an unbiased estimate is e^20 times too large once in e^20 runs at most.
static void compare_with_exact(uint64_t seed) {
    epismc_model *model;
    epismc_observations *observations;
    epismc_filter_options options;
    epismc_diagnostics diagnostics;
    double estimate;
    double exact;
    int reports_left = 1;
    OK(epismc_filter_model, world[FILTER], &model);
    OK(epismc_filter_observations, world[FILTER], &observations);
    OK(epismc_filter_get_options, world[FILTER], &options, sizeof options);
    OK(epismc_filter_diagnostics, world[FILTER], &diagnostics, sizeof diagnostics);
    OK(epismc_filter_log_likelihood, world[FILTER], &estimate);
    bool biased = options.method == EPISMC_METHOD_APPROXIMATE_AUXILIARY ||
                  options.method == EPISMC_METHOD_APPROXIMATE_CONTROLLED;
    if (epismc_exact_log_likelihood(model, observations, cancel_after, &reports_left, &exact, NULL) == EPISMC_OK) {
        bool wrongly_impossible = diagnostics.zero_reason == EPISMC_ZERO_IMPOSSIBLE && exact > -INFINITY;
        if (wrongly_impossible || (!biased && estimate > exact * (1 - 1e-9) + 20)) {
            FAIL("seed %llu, method %d: %.17g, but exactly %.17g", (unsigned long long)seed, options.method, estimate,
                 exact);
        }
    }
    epismc_observations_free(observations);
    epismc_model_free(model);
}

static bool filter_has_streams(void) {
    epismc_model *model;
    OK(epismc_filter_model, world[FILTER], &model);
    bool has_streams = scripted_streams(model) > 1;
    epismc_model_free(model);
    return has_streams;
}

static void run_sequence(uint64_t sequence, const prototype *functions, size_t count, bool verbose) {
    static const size_t populations[] = {1, 2, 3, 4, 5, 70};
    static const size_t lengths[] = {1, 2, 3, 7};
    static const unsigned hostility[] = {0, 0, 5, 20};
    planned_agents = populations[mixed(2 * sequence) % LENGTH(populations)];
    planned_times = lengths[mixed(2 * sequence + 1) % LENGTH(lengths)];
    build_world();
    const char *const *opening =
        sequence % 2 == 0 ? preset_opening : general_openings[sequence / 2 % LENGTH(general_openings)];
    for (size_t step = 0; step < CALLS; step++) {
        uint64_t seed = 1000 * sequence + step;
        bool opens = step < LONGEST_OPENING && opening[step] != NULL;
        const char *function = opens ? opening[step] : functions[mixed(seed) % count].name;
        trial plan = {.seed = seed, .reports_before_cancel = 1, .keep_handles = true};
        plan.hostile_percent = opens ? 0 : hostility[(mixed(seed) >> 32) % LENGTH(hostility)];
        if (verbose) {
            fprintf(stderr, "%llu %s: ", (unsigned long long)seed, function);
        }
        snapshot before = take_snapshot();
        outcome result = attempt(function, plan);
        if (verbose) {
            fprintf(stderr, "%d %s\n", result.status, result.message);
        }
        snapshot after = take_snapshot();
        bool extends = strcmp(function, "epismc_filter_extend") == 0;
        bool keeps_steps =
            extends || strcmp(function, "epismc_filter_run") == 0 || strcmp(function, "epismc_filter_observe") == 0;
        size_t compared = keeps_steps ? sizeof before.next_draw : sizeof before;
        bool keeps_data = before.filter.times == after.filter.times ||
                          (extends && after.filter.times == after.filter.times_done);
        bool unchanged = same_bytes(&before, &after, compared) && keeps_data;
        if (result.status != EPISMC_OK && !unchanged) {
            FAIL("%s, seed %llu: a failed call changed a handle", function, (unsigned long long)seed);
        }
        if (keeps_steps && result.status == EPISMC_OK) {
            compare_with_exact(seed);
            runs_with_streams += opens && filter_has_streams();
        }
        successes += result.status == EPISMC_OK;
    }
    free_world();
}

void test_fuzz(void) {
    uint64_t first = 1;
    uint64_t sequences = SEQUENCES;
    char *wanted = getenv("EPISMC_FUZZ");
    if (wanted != NULL) {
        first = strtoull(wanted, &wanted, 10);
        sequences = strtoull(wanted, NULL, 10);
    }
    size_t count;
    const prototype *functions = read_prototypes(&count);
    for (uint64_t sequence = first; sequence < first + sequences; sequence++) {
        run_sequence(sequence, functions, count, sequences == 1);
    }
    // Calls that all fail at their first check would test little, and so would calls that all succeed.
    CHECK(successes > sequences * CALLS / 3 && successes < sequences * CALLS * 95 / 100);
    CHECK(sequences < SEQUENCES || runs_with_streams > sequences / 5);
}
