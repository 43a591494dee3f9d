// The bridge between R and the C ABI. R passes plain lists and gets plain vectors back: a handle lives for one call.

#ifndef EPISMC_SHIM_H
#define EPISMC_SHIM_H

#include <R.h>
#include <Rinternals.h>
#include <stdbool.h>

#include "epismc.h"

// One call from R. What it owns is freed when it ends, whether by returning or by an R error or interrupt.
typedef struct scope {
    SEXP arguments;
    // An environment, so that results stored before an interrupt outlast it.
    SEXP results;
    // Holds the error or interrupt that R raised in a callback, until the library has returned.
    SEXP pending_jump;
    bool has_jumped;
    epismc_error *error;
    struct owned *owned;
} scope;

// scope.c
void run_in_scope(void (*task)(scope *), SEXP arguments, SEXP results);
void *own(scope *call, size_t size, void (*release)(void *slot));
void check(scope *call, epismc_status status);
bool run_guarded(scope *call, SEXP (*body)(void *), void *data);
int32_t report_progress(void *call, uint64_t done, uint64_t total);

// Calls a function of the library, and leaves by an R error if it fails.
#define TRY(call, function, ...) check(call, function(__VA_ARGS__, &(call)->error))
#define WATCHED(call) report_progress, (call)

// Defines own_<type>(call): a place for a handle that the scope will free.
#define OWNED_HANDLE(type)                                                  \
    static inline void release_##type(void *slot) {                         \
        epismc_##type##_free(*(epismc_##type **)slot);                      \
    }                                                                       \
    static inline epismc_##type **own_##type(scope *call) {                 \
        return (epismc_##type **)own(call, sizeof(void *), release_##type); \
    }
OWNED_HANDLE(bif)
OWNED_HANDLE(builder)
OWNED_HANDLE(bytes)
OWNED_HANDLE(chains)
OWNED_HANDLE(contacts)
OWNED_HANDLE(filter)
OWNED_HANDLE(forecast)
OWNED_HANDLE(forward_backward)
OWNED_HANDLE(layer)
OWNED_HANDLE(model)
OWNED_HANDLE(observations)
OWNED_HANDLE(rate)
OWNED_HANDLE(rng)

// values.c: the elements of a named list. An absent one is NULL, or an empty array.
SEXP field(SEXP list, const char *name);
bool has(SEXP list, const char *name);
size_t length_of(SEXP list, const char *name);
SEXP item(SEXP list, const char *name, size_t index);
double real_of(SEXP list, const char *name);
size_t size_of(SEXP list, const char *name);
int32_t code_of(SEXP list, const char *name);
const double *reals_of(SEXP list, const char *name);
const int *integers_of(SEXP list, const char *name);
const uint8_t *bytes_of(SEXP list, const char *name);
const size_t *sizes_of(SEXP list, const char *name);
const int64_t *wide_integers_of(SEXP list, const char *name);
// NA becomes NULL.
const char *const *strings_of(SEXP list, const char *name);
const char *string_of(SEXP list, const char *name);
// Of the columns of a table, whose `names` end with NULL.
size_t common_length(SEXP table, const char *const *names);

// An array and its length, as the library takes them.
#define REALS(list, name) reals_of(list, name), length_of(list, name)
#define BYTES(list, name) bytes_of(list, name), length_of(list, name)
#define SIZES(list, name) sizes_of(list, name), length_of(list, name)

// values.c: results, and memory that R frees after the call.
size_t cells(size_t first, size_t second);
void *temporary(size_t count, size_t size);
SEXP give(scope *call, const char *name, SEXPTYPE type, size_t length);
double *give_reals(scope *call, const char *name, size_t length);
uint8_t *give_raw(scope *call, const char *name, size_t length);
void give_real(scope *call, const char *name, double value);
void give_sizes(scope *call, const char *name, const size_t *values, size_t length);
void give_bytes(scope *call, const char *name, const epismc_bytes *bytes);

// model.c. A `problem` is a list with a model, its theta and, where needed, the data.
const epismc_model *model_of(scope *call, SEXP problem);
const epismc_observations *observations_of(scope *call, SEXP problem, const epismc_model *model);
const epismc_rate *rate_of(scope *call, SEXP model, const char *key);
const epismc_layer *layer_of(scope *call, SEXP layer, size_t agents);
epismc_model_info describe_model(scope *call, const epismc_model *model);
epismc_reporting reporting_of(scope *call, SEXP model);
epismc_rng *rng_of(scope *call);

// builder.c
void build_model(scope *call, SEXP model, const epismc_custom_model *rule, epismc_model **built);

// rows.c
const epismc_row *rows_of(SEXP rows);

// callbacks.c
void set_dynamics(scope *call, SEXP function, epismc_custom_model *custom);
const epismc_prior_callback *prior_callback_of(scope *call);

// settings.c
const epismc_bif *bif_of(scope *call, SEXP bif);
const epismc_filter_options *filter_options_of(scope *call, SEXP settings);
const epismc_likelihood *likelihood_of(scope *call, SEXP settings);
const epismc_gibbs_options *gibbs_options_of(scope *call, SEXP settings);

// chains.c
epismc_chains *chains_of(scope *call);

// What R can ask for by name.
#define TASKS(X)                                                                                               \
    X(versions) X(parameters) X(simulate) X(log_density) X(transition_probabilities) X(bif) X(filter)          \
    X(filter_particles) X(filtering_probabilities) X(filter_trajectories) X(choose_particles) X(condition)     \
    X(exact_log_likelihood) X(forward_backward) X(count_log_likelihood) X(simulate_counts)                     \
    X(deterministic_shares) X(static_log_likelihood) X(static_total_probabilities) X(static_sample)            \
    X(find_trajectory) X(gibbs_sweep) X(gibbs_states) X(run_chains) X(describe_chains) X(chain_quantiles)      \
    X(chain_trajectories) X(log_likelihoods) X(maximum_likelihood) X(smooth) X(forecast)                       \
    X(reproduction_numbers) X(uniform) X(poisson_binomial_pmf) X(poisson_binomial_sample)                      \
    X(conditional_bernoulli_log_pmf) X(conditional_bernoulli_sample) X(sum_of_binomials_pmf)                   \
    X(sum_of_binomials_sample) X(translated_poisson_pmf) X(translated_poisson_sample)                          \
    X(label_warnings) X(data_warnings) X(impossibility) X(warning_message) X(chain_warnings)                   \
    X(simulate_rows) X(mean_stays)
#define DECLARE_TASK(name) void task_##name(scope *call);
TASKS(DECLARE_TASK)

#endif
