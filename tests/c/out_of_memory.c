// Work that does not fit in the address space, as under `ulimit -v`, ends in an error and never in an abort.
// Each job runs in child processes, with more room each time until it fits, so that its large allocations fail in turn.

#include "support.h"

#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { CROWD = 100000, SERIES = 300000, MANY = 200000, PARTICLES = 100000, PLACES = 300, KIB = 1024 };

// What the jobs need is made before the limit is set.
static epismc_model *crowd, *small;
static epismc_observations *crowd_counts, *small_counts, *long_counts;
static epismc_rng *rng;
static double *halves, *reals, *sites;
static epismc_change *changes;
static epismc_row *rows;
static size_t *ring;
static int64_t *ones, *parities;
static uint8_t *flags, *states;

// Ends the child with the status of the first call that fails.
#define STEP(function, ...) step(function(__VA_ARGS__, NULL))
static void step(epismc_status status) {
    if (status != EPISMC_OK) {
        _Exit(status);
    }
}

static void build_a_model(void) {
    epismc_contacts *network;
    epismc_contacts *groups;
    epismc_layer *layer;
    epismc_rate *rate;
    epismc_model *model;
    epismc_epidemic epidemic;
    epismc_reporting reporting = binomial_reporting(0.5);
    STEP(epismc_contacts_new_network, CROWD, ring, (size_t)2 * CROWD, halves, CROWD, 0, &network);
    STEP(epismc_contacts_new_groups, ones, CROWD, &groups);
    const epismc_contacts *periods[] = {network, groups};
    STEP(epismc_layer_new, "ring", periods, 2, ring, 2, EPISMC_PRESSURE_SHARE, NULL, &layer);
    STEP(epismc_rate_new_per_agent, halves, CROWD, &rate);
    STEP(epismc_epidemic_default, &epidemic, sizeof epidemic);
    const epismc_layer *layers[] = {layer};
    epidemic.agents = CROWD;
    epidemic.initial = epidemic.infection = epidemic.recovery = rate;
    epidemic.layers = layers;
    epidemic.layers_length = 1;
    STEP(epismc_model_new, &epidemic, &reporting, &model);
    STEP(epismc_model_simulate, model, flags, 3, rng, UNWATCHED, NULL, 0, NULL, 0);
}

static void handle_a_long_series(void) {
    epismc_observations *observations;
    STEP(epismc_model_simulate, small, flags, SERIES, rng, UNWATCHED, states, (size_t)SERIES * AGENTS, NULL, 0);
    STEP(epismc_observations_new, ones, SERIES, NULL, 0, &observations);
    STEP(epismc_model_log_density, small, states, (size_t)SERIES * AGENTS, observations, reals);
}

static void filter_and_save(const epismc_model *model, const epismc_observations *counts,
                            epismc_filter_options options) {
    epismc_filter *filter;
    epismc_filter_info info;
    epismc_bytes *saved;
    const uint8_t *bytes;
    size_t length;
    options.keep_history = 1;
    STEP(epismc_filter_new, model, counts, NULL, &options, UNWATCHED, &filter);
    STEP(epismc_filter_run, filter, UNWATCHED);
    STEP(epismc_filter_describe, filter, &info, sizeof info);
    STEP(epismc_filter_sample_trajectories, filter, 1, rng, UNWATCHED, states, info.times_done * info.agents);
    STEP(epismc_filter_save, filter, &saved);
    STEP(epismc_bytes_view, saved, &bytes, &length);
    STEP(epismc_filter_restore, model, bytes, length, &filter);
    STEP(epismc_filter_clone, filter, &filter);
}

static void filter_many_agents(void) {
    filter_and_save(crowd, crowd_counts, filter_options(EPISMC_METHOD_AUTO, 8, 1));
}

static void filter_many_particles(void) {
    filter_and_save(small, small_counts, filter_options(EPISMC_METHOD_AUXILIARY, PARTICLES, 1));
}

static void filter_many_times(void) {
    filter_and_save(small, long_counts, filter_options(EPISMC_METHOD_AUTO, 8, 1));
}

static void filter_on_threads(void) {
    epismc_filter_options options = filter_options(EPISMC_METHOD_AUXILIARY, 24, 1);
    options.threads = 3;
    filter_and_save(crowd, crowd_counts, options);
}

static void filter_by_tables(void) {
    enum { SCHOOL = 300 };
    const int64_t reports[] = {75, 80, 80};
    epismc_model *school = new_equal_model(EPISMC_COMPARTMENTS_SIR, SCHOOL);
    filter_and_save(school, new_counts(ARRAY(reports)), filter_options(EPISMC_METHOD_CONTROLLED, 8, 1));
}

static void add_arrow(epismc_builder *builder, const char *name, const char *const ends[2], const epismc_rate *rate,
                      size_t stages) {
    epismc_transition transition;
    STEP(epismc_transition_default, &transition, sizeof transition);
    transition.name = name;
    transition.from = &ends[0];
    transition.to = &ends[1];
    transition.from_length = transition.to_length = 1;
    transition.rate = rate;
    transition.infection = stages == 1;
    transition.stages = stages;
    STEP(epismc_builder_add_transition, builder, &transition);
}

static void add_dense_layers(epismc_builder *builder) {
    epismc_contacts *contacts[2];
    STEP(epismc_contacts_new_spatial, sites, CROWD, 1, EPISMC_KERNEL_CAUCHY, 1, &contacts[0]);
    STEP(epismc_contacts_new_mixing, ones, CROWD, halves, (size_t)PLACES * PLACES, &contacts[1]);
    for (size_t index = 0; index < 2; index++) {
        const epismc_contacts *period = contacts[index];
        epismc_layer *layer;
        STEP(epismc_layer_new, index == 0 ? "near" : "ages", &period, 1, ring, 1, 0, NULL, &layer);
        STEP(epismc_builder_add_layer, builder, layer);
    }
}

// Counts in two strata, tests and records, in the order of their kinds.
static void add_streams(epismc_builder *builder, const char *const *state) {
    const char *const titles[] = {"cases", "swabs", "onsets"};
    epismc_stream stream;
    STEP(epismc_stream_default, &stream, sizeof stream);
    stream.states = state;
    stream.states_length = 1;
    stream.strata = parities;
    stream.strata_length = CROWD;
    stream.stratum_names = titles;
    stream.stratum_names_length = 2;
    for (stream.kind = 0; stream.kind < (int32_t)LENGTH(titles); stream.kind++) {
        stream.name = titles[stream.kind];
        stream.entering = stream.kind != EPISMC_STREAM_TEST;
        STEP(epismc_builder_add_stream, builder, &stream);
    }
}

static void build_a_general_model(void) {
    const char *const path[] = {"S", "I", "R"};
    epismc_builder *builder;
    epismc_rate *steady;
    epismc_rate *varying;
    epismc_model *model;
    epismc_observations *design;
    epismc_observations *drawn;
    STEP(epismc_builder_new, CROWD, 1, &builder);
    STEP(epismc_rate_new_per_agent, halves, CROWD, &steady);
    STEP(epismc_rate_new_varying, changes, (size_t)2 * CROWD, path, 1, halves, 1, &varying);
    add_arrow(builder, "infection", path, varying, 1);
    add_arrow(builder, "recovery", path + 1, steady, 3);
    STEP(epismc_builder_add_state, builder, "I", steady, varying);
    add_dense_layers(builder);
    add_streams(builder, path + 1);
    STEP(epismc_builder_model, builder, &model);
    STEP(epismc_model_mean_stays, model, 1, reals, (size_t)3 * CROWD);
    STEP(epismc_observations_new_rows, model, rows, CROWD, EPISMC_END_OF_DATA, &design);
    STEP(epismc_observations_rows, design, rows, CROWD);
    STEP(epismc_model_simulate_rows, model, design, rng, UNWATCHED, states, (size_t)2 * CROWD, &drawn);
    filter_and_save(model, drawn, filter_options(EPISMC_METHOD_AUTO, 8, 1));
}

static void use_the_distributions(void) {
    STEP(epismc_poisson_binomial_pmf_all, halves, CROWD, 0, UNWATCHED, reals, CROWD + 1);
    STEP(epismc_conditional_bernoulli_sample, halves, CROWD, CROWD / 3, 4, rng, UNWATCHED, states, (size_t)4 * CROWD);
    STEP(epismc_sum_of_binomials_pmf_all, SERIES, 0.5, SERIES, 0.1, 0, reals, 2 * SERIES + 1);
    STEP(epismc_draws_summarize, reals, MANY / 4, 2, UNWATCHED, &(epismc_summary){0});
}

static void draw_many_trajectories(void) {
    const size_t fewer = MANY / 10;
    epismc_forward_backward *law;
    epismc_filter *filter;
    epismc_filter_options options = filter_options(EPISMC_METHOD_AUXILIARY, 8, 1);
    options.keep_history = 1;
    STEP(epismc_filter_new, small, small_counts, NULL, &options, UNWATCHED, &filter);
    STEP(epismc_filter_run, filter, UNWATCHED);
    STEP(epismc_forward_backward_new, small, small_counts, UNWATCHED, &law);
    STEP(epismc_forward_backward_sample_trajectories, law, fewer, rng, UNWATCHED, states, fewer * SITES);
    STEP(epismc_filter_sample_trajectories, filter, MANY, rng, UNWATCHED, states, (size_t)MANY * SITES);
}

static void run_many_chains(void) {
    epismc_filter_options filter = filter_options(EPISMC_METHOD_AUXILIARY, 8, 1);
    epismc_likelihood likelihood;
    epismc_chain_options options;
    epismc_chains *chains;
    epismc_bytes *saved;
    const uint8_t *bytes;
    size_t length;
    STEP(epismc_likelihood_default, &likelihood, sizeof likelihood);
    STEP(epismc_chain_options_default, &options, sizeof options);
    likelihood.filter = &filter;
    options.likelihood = &likelihood;
    options.start = EPISMC_START_MODEL;
    options.chains = 2000;
    options.warmup = 0;
    options.keep_trajectories = 1;
    STEP(epismc_chains_new, small, small_counts, NULL, 0, NULL, &options, &chains);
    STEP(epismc_chains_run, chains, 2, 1, UNWATCHED);
    STEP(epismc_chains_save, chains, &saved);
    STEP(epismc_bytes_view, saved, &bytes, &length);
    STEP(epismc_chains_restore, small, bytes, length, NULL, &chains);
    STEP(epismc_chains_clone, chains, &chains);
}

static void smooth_and_forecast(void) {
    epismc_filter_options filter = filter_options(EPISMC_METHOD_AUXILIARY, 8, 1);
    epismc_likelihood likelihood;
    epismc_smooth_options smoothing;
    epismc_forecast_options options;
    epismc_forecast *forecast;
    STEP(epismc_likelihood_default, &likelihood, sizeof likelihood);
    STEP(epismc_smooth_options_default, &smoothing, sizeof smoothing);
    STEP(epismc_forecast_options_default, &options, sizeof options);
    likelihood.filter = &filter;
    smoothing.samples = options.samples = 2;
    options.schedule = flags;
    options.schedule_length = SERIES / 3;
    STEP(epismc_model_forecast, small, small_counts, &likelihood, &options, UNWATCHED, &forecast);
    STEP(epismc_forecast_means, forecast, EPISMC_SERIES_REPORTED, reals, TIMES + SERIES / 3);
    STEP(epismc_model_smooth, crowd, crowd_counts, &likelihood, &smoothing, UNWATCHED, NULL, 0, NULL, 0, reals);
}

// The next two start threads early and need little else.
static void start_a_team(void) {
    epismc_filter *filter;
    epismc_filter_options options = filter_options(EPISMC_METHOD_AUXILIARY, 16000, 1);
    options.threads = 3;
    STEP(epismc_filter_new, small, small_counts, NULL, &options, UNWATCHED, &filter);
    STEP(epismc_filter_run, filter, UNWATCHED);
}

static void start_parallel_chains(void) {
    epismc_chain_options options;
    epismc_chains *chains;
    STEP(epismc_chain_options_default, &options, sizeof options);
    options.start = EPISMC_START_MODEL;
    options.warmup = 0;
    STEP(epismc_chains_new, small, small_counts, NULL, 0, NULL, &options, &chains);
    STEP(epismc_chains_run, chains, 1, 2, UNWATCHED);
}

static size_t address_space_in_use(void) {
    char line[128];
    FILE *file = fopen("/proc/self/statm", "r");
    CHECK(file != NULL && fgets(line, sizeof line, file) != NULL);
    fclose(file);
    return strtoul(line, NULL, 10) * (size_t)sysconf(_SC_PAGESIZE);
}

// The child's status from `waitpid`.
static int run_with_room(void (*job)(void), size_t room) {
    pid_t child = fork();
    CHECK(child >= 0);
    if (child == 0) {
        rlim_t limit = address_space_in_use() + room;
        CHECK(setrlimit(RLIMIT_AS, &(struct rlimit){limit, limit}) == 0);
        alarm(120);
        job();
        _Exit(EPISMC_OK);
    }
    int status;
    CHECK(waitpid(child, &status, 0) == child);
    return status;
}

static int refused(int status) {
    return WIFEXITED(status) && WEXITSTATUS(status) == EPISMC_ERROR_OUT_OF_MEMORY;
}

static void report_fault(const char *name, size_t room, int status) {
    fprintf(stderr, "%s, with %zu KiB: wait status %#x\n", name, room / KIB, (unsigned)status);
}

static int sweep(const char *name, void (*job)(void)) {
    int refusals = 0;
    int faults = 0;
    size_t room = (size_t)256 * KIB;
    for (int status; (status = run_with_room(job, room)) != 0 && faults < 5; room += room / 6) {
        if (refused(status)) {
            refusals++;
        } else {
            report_fault(name, room, status);
            faults++;
        }
    }
    printf("%s: refused %d times, up to %zu KiB\n", name, refusals, room / KIB);
    fflush(stdout);
    return faults == 0 && refusals > 0;
}

// A thread whose 2 MiB stack only just fits has nothing left to start with. That window is a few pages wide.
static int sweep_by_pages(const char *name, void (*job)(void)) {
    int faults = 0;
    int status = 0;
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    for (size_t room = (size_t)2 * KIB * KIB; room < (size_t)6 * KIB * KIB && faults < 5; room += page) {
        status = run_with_room(job, room);
        if (status != 0 && !refused(status)) {
            report_fault(name, room, status);
            faults++;
        }
    }
    return faults == 0 && status == 0;
}

static void prepare_parts(void) {
    sites = allocate(CROWD * sizeof *sites);
    parities = allocate(CROWD * sizeof *parities);
    changes = allocate(2 * sizeof *changes * CROWD);
    rows = allocate(CROWD * sizeof *rows);
    for (size_t agent = 0; agent < CROWD; agent++) {
        sites[agent] = (double)(agent % PLACES);
        parities[agent] = (int64_t)(agent % 2);
        changes[2 * agent] = (epismc_change){0, 0, (int64_t)agent, sites[agent] / PLACES};
        changes[2 * agent + 1] = (epismc_change){0, 1, (int64_t)agent, -1};
        int32_t kind = agent < 2 ? EPISMC_STREAM_COUNT : EPISMC_STREAM_TEST;
        rows[agent] = (epismc_row){(size_t)kind, kind, agent, 1, 0};
    }
}

static void prepare(void) {
    prepare_parts();
    halves = allocate(CROWD * sizeof *halves);
    ring = allocate(2 * sizeof *ring * CROWD);
    for (size_t agent = 0; agent < CROWD; agent++) {
        halves[agent] = 0.5;
        ring[2 * agent] = agent;
        ring[2 * agent + 1] = (agent + 1) % CROWD;
    }
    ones = allocate(SERIES * sizeof *ones);
    flags = allocate(SERIES);
    for (size_t time = 0; time < SERIES; time++) {
        ones[time] = flags[time] = 1;
    }
    reals = allocate((2 * SERIES + 1) * sizeof *reals);
    states = allocate((size_t)MANY * SITES);
    const int64_t reports[] = {CROWD / 4, CROWD * 9 / 32};
    crowd = new_equal_model(EPISMC_COMPARTMENTS_SIS, CROWD);
    crowd_counts = new_counts(ARRAY(reports));
    small = new_small_model();
    small_counts = new_small_counts();
    long_counts = new_counts(ones, 5000);
    rng = new_rng(1);
}

#define SWEEP(job) sweep(#job, job)
#define SWEEP_BY_PAGES(job) sweep_by_pages(#job, job)

int main(void) {
    prepare();
    int sound = SWEEP(build_a_model) & SWEEP(handle_a_long_series) & SWEEP(filter_many_agents) &
                SWEEP(filter_many_particles) & SWEEP(filter_many_times) & SWEEP(filter_on_threads) &
                SWEEP(filter_by_tables) & SWEEP(build_a_general_model) & SWEEP(use_the_distributions) &
                SWEEP(draw_many_trajectories) & SWEEP(run_many_chains) & SWEEP(smooth_and_forecast) &
                SWEEP_BY_PAGES(start_a_team) & SWEEP_BY_PAGES(start_parallel_chains);
    return sound ? EXIT_SUCCESS : EXIT_FAILURE;
}
