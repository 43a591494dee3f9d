// Arguments for a call of any function: valid ones, or with one NULL, or seeded hostile ones.
//
// Every argument has the name it has in the header. Its value depends only on that name and on the trial, so the order
// in which C evaluates arguments does not matter.

#ifndef ARGUMENTS_H
#define ARGUMENTS_H

#include "support.h"

#include <stdbool.h>

typedef struct {
    const char *null_argument; // NULL for none
    uint64_t seed;             // 0 gives the plain, valid values
    unsigned hostile_percent;  // of the arguments, if there is a seed
    int reports_before_cancel;
    bool keep_handles; // whether new handles replace those of the world
} trial;

enum { MOST_POINTERS = 64 };

typedef struct {
    epismc_status status;
    char message[256];
    bool made_handle;
    size_t pointers;
    const char *pointer_names[MOST_POINTERS];
    bool may_be_null[MOST_POINTERS];
} outcome;

// Makes the call, and checks what must hold of every call: a known status, a message exactly on failure, outputs
// untouched by a failure, and no NaN.
outcome attempt(const char *function, trial plan);

// One handle of each kind, which the calls take.
typedef enum {
    RNG,
    BYTES,
    CONTACTS,
    LAYER,
    RATE,
    BUILDER,
    MODEL,
    OBSERVATIONS,
    BIF,
    FILTER,
    FORWARD_BACKWARD,
    CHAINS,
    OTHER_CHAINS,
    FORECAST,
    KINDS
} kind;
extern void *world[KINDS];
// The agents and time points of the rates, models and observations that calls make.
extern size_t planned_agents, planned_times;

// What the world's builder has taken so far.
typedef struct {
    size_t transitions, states, streams, rules;
} tally;
extern tally built;

void build_world(void);
void free_handle(kind which, void *handle);
void free_world(void);

// A function of the header.
typedef struct {
    char name[64];
    size_t pointers;
    char pointer_names[16][32];
} prototype;
const prototype *read_prototypes(size_t *count);

// What follows serves the list of calls.

epismc_status call_by_name(const char *function, epismc_error **error);

uint64_t noise(const char *name, uint64_t index);
bool varied(const char *name);
bool hostile(const char *name);
bool is_null(const char *name, bool may_be_null);
#define REQUIRED(name, pointer) (is_null(name, false) ? NULL : (pointer))
#define OPTIONAL(name, pointer) (is_null(name, true) ? NULL : (pointer))

size_t size_value(const char *name, size_t plain);
int32_t code_value(const char *name, int32_t plain, int32_t choices);
double real_value(const char *name, double plain);
int64_t report_value(const char *name, size_t index);
size_t own_size(const char *name, size_t size);

// Memory that lasts for the call, and is exactly as long as the length it is passed with.
void *scratch(size_t bytes);
#define NEW(type) ((type *)scratch(sizeof(type)))
size_t length_of(const char *name, size_t expected);
size_t room_of(const char *name, size_t expected);
void *output(const char *name, size_t bytes, size_t room, int fill, bool holds_reals);
void *new_handle(const char *name, kind which);
void *progress_data(void);

const double *reals(const char *name, size_t expected, double plain);
const size_t *sizes(const char *name, size_t expected, size_t first, size_t step);
const int64_t *reports(const char *name, size_t expected);
const uint8_t *bytes_of(const char *name, size_t expected, uint8_t plain);
const char *const *names(const char *name, size_t expected);

const epismc_agent_test *agent_tests(const char *name, size_t expected, size_t time);
const epismc_prior *priors(const char *name, size_t expected);
const epismc_reporting *reporting_argument(void);
const epismc_epidemic *epidemic_argument(void);
const epismc_custom_model *custom_argument(void);
const epismc_filter_options *filter_argument(void);
const epismc_gibbs_options *gibbs_argument(void);
const epismc_likelihood *likelihood_argument(void);
const epismc_prior_callback *callback_argument(void);
const epismc_chain_options *chain_argument(size_t first_chain);
const epismc_batch_options *batch_argument(size_t points);
const epismc_maximum_options *maximum_argument(void);
const epismc_smooth_options *smooth_argument(void);
const epismc_forecast_options *forecast_argument(void);

const char *const *words(const char *name, size_t expected, const char *const *plain);
const int64_t *group_labels(const char *name, size_t expected, size_t groups);
const double *places(const char *name, size_t expected);
const epismc_change *changes(const char *name, size_t expected);
const epismc_transition *transition_argument(void);
const char *state_argument(void);
const epismc_stream *stream_argument(void);
// How many of the streams of counts, tests and records the model has, in that order.
size_t scripted_streams(const epismc_model *model);
const epismc_row *data_rows(const char *name, size_t expected, size_t count_series);

// An input array from one of the makers above, and its length.
#define IN(maker, name, expected, ...) maker(name, expected, __VA_ARGS__), length_of(name, expected)
#define IN_PLAIN(maker, name, expected) maker(name, expected), length_of(name, expected)

#endif
