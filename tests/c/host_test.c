// Life inside another program: its threads, its garbage collector, its forks.

#include "support.h"

#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

enum { CROWD = 1500, THREADS = 8, SEEDS = 4 };
static const int64_t crowd_reports[] = {370, 420, 450, 470, 490};

typedef struct {
    const epismc_model *model;
    const epismc_observations *counts;
    const epismc_bif *bif;
    size_t threads;
    double log_likelihoods[SEEDS];
} job;

static void *run_job(void *argument) {
    job *work = argument;
    const char *name;
    int32_t domain;
    OK(epismc_model_parameter, work->model, 3, &name, &domain);
    CHECK(strcmp(name, "reporting") == 0);
    for (size_t seed = 0; seed < SEEDS; seed++) {
        epismc_filter_options options = filter_options(EPISMC_METHOD_AUTO, 64, seed);
        options.threads = work->threads;
        work->log_likelihoods[seed] = finish(new_filter(work->model, work->counts, work->bif, options));
    }
    return NULL;
}

static int same_results(const job *first, const job *second) {
    return same_bytes(first->log_likelihoods, second->log_likelihoods, sizeof first->log_likelihoods);
}

static void threads_share_a_model_and_a_bif(job shared) {
    job jobs[THREADS];
    pthread_t threads[THREADS];
    for (size_t index = 0; index < THREADS; index++) {
        jobs[index] = shared;
        jobs[index].threads = 1 + index % 3;
        CHECK(pthread_create(&threads[index], NULL, run_job, &jobs[index]) == 0);
    }
    run_job(&shared);
    CHECK(isfinite(shared.log_likelihoods[0]));
    for (size_t index = 0; index < THREADS; index++) {
        CHECK(pthread_join(threads[index], NULL) == 0 && same_results(&jobs[index], &shared));
    }
}

static void a_forked_child_works_after_a_threaded_run(job parent) {
    parent.threads = 2;
    job child = parent;
    run_job(&parent);
    pid_t process = fork();
    CHECK(process >= 0);
    if (process == 0) {
        alarm(120); // a child that waits for threads it does not have must not hang the tests
        run_job(&child);
        _Exit(same_results(&child, &parent) ? EXIT_SUCCESS : EXIT_FAILURE);
    }
    int status;
    CHECK(waitpid(process, &status, 0) == process && status == 0);
}

// Frees the four handles in the order numbered `order`, of 24, and uses what is left after each.
static void free_in_order(size_t order) {
    epismc_model *model = new_small_model();
    epismc_observations *counts = new_small_counts();
    epismc_bif *bif;
    OK(epismc_bif_new_mean_field, model, counts, UNWATCHED, &bif);
    epismc_filter_options options = filter_options(EPISMC_METHOD_CONTROLLED, 16, 1);
    epismc_filter *filter = new_filter(model, counts, bif, options);
    double expected = finish(new_filter(model, counts, bif, options));
    char left[] = "mobf";
    for (size_t count = 4; count > 0; order /= count--) {
        char next = left[order % count];
        left[order % count] = left[count - 1];
        left[count - 1] = '\0';
        epismc_model_free(next == 'm' ? model : NULL);
        epismc_observations_free(next == 'o' ? counts : NULL);
        epismc_bif_free(next == 'b' ? bif : NULL);
        epismc_filter_free(next == 'f' ? filter : NULL);
        if (strchr(left, 'f') != NULL) {
            epismc_filter *copy;
            OK(epismc_filter_clone, filter, &copy);
            CHECK(finish(copy) == expected);
        }
        if (strchr(left, 'b') != NULL) {
            epismc_model *same_model = new_small_model();
            epismc_observations *same_counts = new_small_counts();
            CHECK(finish(new_filter(same_model, same_counts, bif, options)) == expected);
            epismc_observations_free(same_counts);
            epismc_model_free(same_model);
        }
    }
}

static int32_t cancel_on_the_calling_thread(void *caller, uint64_t done, uint64_t total) {
    CHECK(pthread_equal(pthread_self(), *(pthread_t *)caller) && done <= total);
    return done > 0;
}

// The run would take hours, so it ends only if the callback is heard while threads are at work.
static void a_run_is_cancelled_midway_and_keeps_its_draws(void) {
    epismc_model *model = new_small_model();
    epismc_observations *counts = new_small_counts();
    pthread_t caller = pthread_self();
    epismc_chain_options options;
    epismc_chains *chains;
    epismc_chain_statistics statistics;
    size_t kept = 0;
    OK(epismc_chain_options_default, &options, sizeof options);
    options.chains = 2;
    options.warmup = 10;
    options.thin = 1000;
    OK(epismc_chains_new, model, counts, NULL, 0, NULL, &options, &chains);
    FAILS(EPISMC_ERROR_CANCELLED, "cancelled", epismc_chains_run, chains, 100000000, 2, cancel_on_the_calling_thread,
          &caller);
    for (size_t chain = 0; chain < 2; chain++) {
        OK(epismc_chains_statistics, chains, chain, &statistics, sizeof statistics);
        kept += statistics.warmup + statistics.iterations;
    }
    CHECK(kept > 0);
    epismc_chains_free(chains);
    epismc_observations_free(counts);
    epismc_model_free(model);
}

void test_host(void) {
    epismc_model *model = new_equal_model(EPISMC_COMPARTMENTS_SIS, CROWD);
    epismc_observations *counts = new_counts(ARRAY(crowd_reports));
    epismc_bif *bif;
    OK(epismc_bif_new_agent_level, model, counts, 1, UNWATCHED, &bif);
    job shared = {.model = model, .counts = counts, .bif = bif, .threads = 1};
    threads_share_a_model_and_a_bif(shared);
    a_forked_child_works_after_a_threaded_run(shared);
    epismc_bif_free(bif);
    epismc_observations_free(counts);
    epismc_model_free(model);
    for (size_t order = 0; order < 24; order++) {
        free_in_order(order);
    }
    a_run_is_cancelled_midway_and_keeps_its_draws();
}
