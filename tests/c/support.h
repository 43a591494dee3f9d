// Assertions, and the small problem that most tests share.

#ifndef SUPPORT_H
#define SUPPORT_H

#include <epismc.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define LENGTH(array) (sizeof(array) / sizeof *(array))
// An array and its length, as two arguments.
#define ARRAY(array) (array), LENGTH(array)
#define UNWATCHED NULL, NULL

_Noreturn void fail_at(const char *file, int line, const char *format, ...);
void expect_status(const char *file, int line, epismc_status found, epismc_status expected, const char *words);
void expect_near(const char *file, int line, double found, double expected, double tolerance);

// The last argument of the calls below.
extern _Thread_local epismc_error *last_error;

#define FAIL(...) fail_at(__FILE__, __LINE__, __VA_ARGS__)
#define CHECK(condition) ((condition) ? (void)0 : FAIL("%s", #condition))
#define NEAR(found, expected, tolerance) expect_near(__FILE__, __LINE__, found, expected, tolerance)
#define OK(function, ...) FAILS(EPISMC_OK, "", function, __VA_ARGS__)
// The call must end with `status` and a message that holds `words`.
#define FAILS(status, words, function, ...)                                                                            \
    expect_status(__FILE__, __LINE__, function(__VA_ARGS__, &last_error), status, words)

void *allocate(size_t bytes);
int same_bytes(const void *first, const void *second, size_t bytes);
// Checks the share of `hits` against its probability, to 4.5 standard errors.
void check_share(size_t hits, size_t draws, double probability);

// A progress callback that counts down the int it is given, and cancels at 0.
int32_t cancel_after(void *calls_left, uint64_t done, uint64_t total);

epismc_rng *new_rng(uint64_t seed);
epismc_rate *new_rate(const double *values, size_t agents);
epismc_rate *new_intercept(size_t agents, double coefficient);
epismc_observations *new_counts(const int64_t *reports, size_t times);
epismc_reporting binomial_reporting(double rate);
epismc_filter_options filter_options(int32_t method, size_t particles, uint64_t seed);
// Frees the rates of `epidemic`.
epismc_model *new_model(const epismc_epidemic *epidemic, const epismc_reporting *reporting);
epismc_epidemic equal_epidemic(int32_t compartments, size_t agents);
epismc_model *new_equal_model(int32_t compartments, size_t agents);
epismc_filter *new_filter(const epismc_model *model, const epismc_observations *observations, const epismc_bif *bif,
                          epismc_filter_options options);
// Runs a filter to its end, and frees it.
double finish(epismc_filter *filter);

// Three unequal, fully connected SIS agents.
enum { AGENTS = 3, TIMES = 4, STATES = 2, SITES = TIMES * AGENTS, CELLS = SITES * STATES };
extern const double small_initial[AGENTS], small_infection[AGENTS], small_recovery[AGENTS], small_reporting;
extern const int64_t small_reports[TIMES];
epismc_model *new_small_model(void);
epismc_observations *new_small_counts(void);
// The same dynamics as a callback. `user_data` is not read.
int32_t small_dynamics(void *user_data, size_t time, const double *parameters, size_t parameters_length,
                       const uint8_t *previous, size_t previous_length, double *probabilities,
                       size_t probabilities_length, char *message, size_t message_capacity);
epismc_custom_model small_custom(void);

// The joint probability of a trajectory and the reports, straight from the model's definition.
double small_density(const uint8_t states[SITES], double reporting);
// Sums that over all trajectories. Gives the log-likelihood, and `marginals`, [time][agent][state], unless NULL.
double small_exact(double reporting, double *marginals);

void test_model(void);
void test_state_model(void);
void test_custom(void);
void test_dist(void);
void test_exact(void);
void test_filter(void);
void test_infer(void);
void test_host(void);
void test_misuse(void);
void test_fuzz(void);

#endif
