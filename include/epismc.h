/*
 * epismc: sequential Monte Carlo for agent-based epidemic models. MIT OR Apache-2.0.
 *
 * Calls. Arguments go handle, inputs, outputs, error. A call returns EPISMC_OK or the status of its failure. On
 * failure outputs and handles are as they were, except that a run keeps the whole steps it has finished.
 *
 * Errors. `error` may be NULL. Otherwise a failed call stores a new error object there, which the caller frees with
 * epismc_error_free. A call that succeeds leaves it alone.
 *
 * Handles. The caller owns every handle that a call stores, and frees it with the matching _free, which takes NULL.
 * A handle keeps alive what it depends on, so handles can be freed in any order, though not while a call uses them.
 *
 * Arrays. Each comes with its length in elements, and may be NULL if that is 0. Inputs are copied during the call.
 * Outputs are the caller's memory, and must have exactly the stated length. The last index runs fastest. Times and
 * agents count from 0. Strings are UTF-8 and end in a zero byte. A flag is 0 or 1. No other pointer may be NULL
 * unless its description says so.
 *
 * Structs. One that starts with `size` is first filled by its _default call, which takes its sizeof. A struct of
 * results comes with its sizeof too. So later versions can add fields at the end: the library reads and writes only
 * the size it is given, and fields past it take their defaults. Structs that come without a size never change.
 *
 * Threads. A handle passed as const may be used by many threads at once. A handle that a call changes serves one call
 * at a time; another gets EPISMC_ERROR_BUSY. No thread outlives the call that started it.
 *
 * Callbacks must return: no exception and no longjmp may pass through the library. They may call the library.
 */

#ifndef EPISMC_H
#define EPISMC_H

/* Generated from src/ffi. To refresh it, run `make header`. */

#include <stddef.h>
#include <stdint.h>

// Rises only if a program built against the last version would break. It is the number in the soname.
#define EPISMC_ABI_VERSION_MAJOR 1

// Rises when functions, constants or fields are added.
#define EPISMC_ABI_VERSION_MINOR 1

// The most agents in a model.
#define EPISMC_MAX_AGENTS 10000000

// The most time points in a series.
#define EPISMC_MAX_TIME_POINTS 1000000

// The most particles in a filter, and draws from one call.
#define EPISMC_MAX_PARTICLES 100000000

// The most edges in one network.
#define EPISMC_MAX_EDGES 1000000000

// The most covariates of one rate, and parameters of a custom model.
#define EPISMC_MAX_COVARIATES 1000

// The most contact layers in a model.
#define EPISMC_MAX_LAYERS 1000

// The most states of an agent in a custom model.
#define EPISMC_MAX_STATES 16

// The most states of a drawn model.
#define EPISMC_MAX_NAMED_STATES 60

// The most transitions of a drawn model.
#define EPISMC_MAX_TRANSITIONS 1000

// The most other states that one state leads to, and that agents can start in.
#define EPISMC_MAX_EXITS 15

// The most stages of one state, and steps of a dwell law.
#define EPISMC_MAX_STAGES 4096

// The most stages of all states together. A gamma, log-normal or Weibull law counts as EPISMC_MAX_STAGES.
#define EPISMC_MAX_ALL_STAGES 65000

// The most streams of data in a model.
#define EPISMC_MAX_STREAMS 1000

// The most strata of all count streams together.
#define EPISMC_MAX_STRATA 100000

// The most distinct places of a spatial kernel, and groups of a mixing matrix.
#define EPISMC_MAX_PLACES 8192

// The largest reported count.
#define EPISMC_MAX_COUNT 1000000000

// The most threads in one call.
#define EPISMC_MAX_THREADS 1024

// The largest rate, edge weight, layer coefficient or multiplier.
#define EPISMC_MAX_FACTOR 1e50

// The most bytes in the tables of one BIF.
#define EPISMC_MAX_TABLE_BYTES 4294967296

// The most moves between states that an exact method sums over in one step.
#define EPISMC_MAX_EXACT_MOVES 4294967296

// The most chains in one handle, and the bound on their numbers.
#define EPISMC_MAX_CHAINS 1000000

// The most iterations of one chain in warm-up, and after it.
#define EPISMC_MAX_ITERATIONS 1000000000

// The most parameters that chains sample at once.
#define EPISMC_MAX_SAMPLED_PARAMETERS 200

// The most parameters that maximum likelihood varies at once.
#define EPISMC_MAX_MAXIMIZED_PARAMETERS 40

// The most points in a batch or grid, and samples in smoothing or a forecast.
#define EPISMC_MAX_POINTS 100000000

// The call succeeded. A likelihood of zero is a success.
#define EPISMC_OK 0

// An argument is wrong.
#define EPISMC_ERROR_INVALID 1

// The method cannot serve this model or these data.
#define EPISMC_ERROR_UNSUPPORTED 2

// A size or an amount of work is past a stated limit.
#define EPISMC_ERROR_LIMIT 3

// The machine lacks the memory.
#define EPISMC_ERROR_OUT_OF_MEMORY 4

// A callback failed, or gave values that are not allowed.
#define EPISMC_ERROR_CALLBACK 5

// The progress callback asked to stop.
#define EPISMC_ERROR_CANCELLED 6

// Saved bytes are truncated, damaged, too new, or belong to another model.
#define EPISMC_ERROR_SAVED 7

// Another call is using the handle.
#define EPISMC_ERROR_BUSY 8

// A bug in the library. A handle that the call was changing can only be freed.
#define EPISMC_ERROR_INTERNAL 9

// Each end of an edge can infect the other.
#define EPISMC_DIRECTION_UNDIRECTED 0

// The first agent of an edge can infect the second.
#define EPISMC_DIRECTION_DIRECTED 1

// Pressure is the weight of infectious contacts over that of all contacts; 0 without contacts.
#define EPISMC_PRESSURE_SHARE 0

// Pressure is the number, or total weight, of infectious contacts.
#define EPISMC_PRESSURE_COUNT 1

// At distance d, a spatial kernel with the parameter k is d^-k. No two agents may be at one place.
#define EPISMC_KERNEL_POWER 0

// exp(-d / k).
#define EPISMC_KERNEL_EXPONENTIAL 1

// 1 / (1 + (d / k)^2).
#define EPISMC_KERNEL_CAUCHY 2

// The label of an agent that is in no group or stratum.
#define EPISMC_NO_GROUP (-1)

// In place of an agent: all of them.
#define EPISMC_EVERYONE (-1)

// A report counts the agents that are infectious at its time.
#define EPISMC_COUNTED_PREVALENCE 0

// A report counts entries into the infectious state since the last report time. The first cases enter at time 0.
#define EPISMC_COUNTED_INCIDENCE 1

// Each counted agent is reported independently.
#define EPISMC_FAMILY_BINOMIAL 0

// The variance of a report is its mean.
#define EPISMC_FAMILY_POISSON 1

// The variance of a report is mean + mean^2 / dispersion.
#define EPISMC_FAMILY_NEGATIVE_BINOMIAL 2

// The state of an agent that can be infected.
#define EPISMC_SUSCEPTIBLE 0

// The state that infects others, and that reports and tests look for, in an epismc_epidemic or a custom model.
#define EPISMC_INFECTIOUS 1

// The last state of SIR and SEIR.
#define EPISMC_RECOVERED 2

// The latent state of SEIR.
#define EPISMC_EXPOSED 3

// Susceptible, infectious, susceptible again.
#define EPISMC_COMPARTMENTS_SIS 0

// Susceptible, infectious, recovered.
#define EPISMC_COMPARTMENTS_SIR 1

// Susceptible, exposed, infectious, recovered.
#define EPISMC_COMPARTMENTS_SEIR 2

// The probability of infection is the force, capped at 1. Infection rates are probabilities.
#define EPISMC_TRANSMISSION_LINEAR 0

// The probability of infection is 1 - exp(-force). Infection rates may exceed 1.
#define EPISMC_TRANSMISSION_EXPONENTIAL 1

// A parameter that can be any finite number.
#define EPISMC_DOMAIN_REAL 0

// A parameter from 0 to EPISMC_MAX_FACTOR.
#define EPISMC_DOMAIN_POSITIVE 1

// A parameter from 0 to 1.
#define EPISMC_DOMAIN_PROBABILITY 2

// Stands for the compartments of a model that has not the shape of a preset.
#define EPISMC_NO_COMPARTMENTS (-1)

// The rate is a hazard, through `stages` hidden stages.
#define EPISMC_STAY_STAGES 0

// The stay lasts 1, 2, ... steps with the probabilities `dwell`. There is no rate.
#define EPISMC_STAY_STEPS 1

// The stay has a gamma law with the mean 1 / rate, rounded up to whole steps. The rate cannot change in time.
#define EPISMC_STAY_GAMMA 2

// The same with a log-normal law, whose `shape` is the standard deviation of the logarithm.
#define EPISMC_STAY_LOGNORMAL 3

// The same with a Weibull law.
#define EPISMC_STAY_WEIBULL 4

// Reports of the number of agents with the event, in each stratum. Entries add up since the stratum's last report.
#define EPISMC_STREAM_COUNT 0

// Tests of whether one agent is in the states.
#define EPISMC_STREAM_TEST 1

// A line list of entries. Each is recorded with some probability, so the lack of a record is evidence too.
#define EPISMC_STREAM_RECORD 2

// In place of a time: as far as the data go.
#define EPISMC_END_OF_DATA (-1)

// In place of a count: this is no report time. New cases carry over to the next report.
#define EPISMC_REPORT_NONE (-1)

// In place of a count: a report time whose value is unknown. New cases up to here are in no later report.
#define EPISMC_REPORT_MISSING (-2)

// Each label is a category with a coefficient of its own.
#define EPISMC_LABELS_COVARIATE 0

// Agents with the same label meet.
#define EPISMC_LABELS_GROUP 1

// Each label names one agent.
#define EPISMC_LABELS_ID 2

// Nothing was found wrong.
#define EPISMC_WARNING_NONE 0

// The filter is too noisy to measure its own error.
#define EPISMC_WARNING_NOISY 1

// Independent runs found much more likelihood.
#define EPISMC_WARNING_CONTRADICTED 2

// The estimate is zero, but the data were not shown to be impossible.
#define EPISMC_WARNING_PARTICLES_RAN_OUT 3

// A few of the filters behind smoothing or a forecast have nearly all the weight.
#define EPISMC_WARNING_FEW_SAMPLES 4

// No look ahead, as in the bootstrap filter.
#define EPISMC_TWIST_NONE 0

// The next report, as in the auxiliary filter.
#define EPISMC_TWIST_NEXT_REPORT 1

// The paper's BIF, which treats agents as equal.
#define EPISMC_TWIST_MEAN_FIELD 2

// The paper's BIF, built with the translated Poisson law.
#define EPISMC_TWIST_TRANSLATED_POISSON 3

// A BIF over the counts of clusters of agents.
#define EPISMC_TWIST_CLUSTERED 4

// A BIF with a factor for each agent.
#define EPISMC_TWIST_AGENT_LEVEL 5

// The twist needs no fit.
#define EPISMC_FIT_NOT_FITTED 0

// The fit converged.
#define EPISMC_FIT_CONVERGED 1

// The fit needed damping.
#define EPISMC_FIT_DAMPED 2

// The fit failed, and a simpler twist took its place.
#define EPISMC_FIT_FELL_BACK 3

// The best filter that serves the model. It is unbiased.
#define EPISMC_METHOD_AUTO 0

// Simulates, then weights by the report.
#define EPISMC_METHOD_BOOTSTRAP 1

// The fully adapted auxiliary filter.
#define EPISMC_METHOD_AUXILIARY 2

// Controlled SMC, with the paper's mean-field BIF unless one is given.
#define EPISMC_METHOD_CONTROLLED 3

// The auxiliary filter with translated Poisson weights and MCMC draws. It is biased.
#define EPISMC_METHOD_APPROXIMATE_AUXILIARY 4

// The controlled filter with translated Poisson weights and MCMC draws. It is biased.
#define EPISMC_METHOD_APPROXIMATE_CONTROLLED 5

// Simulates until enough particles can explain the report.
#define EPISMC_METHOD_ALIVE 6

// One uniform number for all particles.
#define EPISMC_RESAMPLING_SYSTEMATIC 0

// One uniform number in each stratum.
#define EPISMC_RESAMPLING_STRATIFIED 1

// Independent draws.
#define EPISMC_RESAMPLING_MULTINOMIAL 2

// The likelihood is not zero.
#define EPISMC_ZERO_NONE 0

// The data are impossible under the model.
#define EPISMC_ZERO_IMPOSSIBLE 1

// No particle could explain the data. More particles or another method may.
#define EPISMC_ZERO_PARTICLES_RAN_OUT 2

// The exact likelihood.
#define EPISMC_ESTIMATOR_EXACT 0

// The translated Poisson approximation.
#define EPISMC_ESTIMATOR_TRANSLATED_POISSON 1

// Plain Monte Carlo with `samples` simulations. It is unbiased.
#define EPISMC_ESTIMATOR_MONTE_CARLO 2

// Simulates until `samples` can explain the count, at most `max_attempts` times. It is unbiased.
#define EPISMC_ESTIMATOR_ALIVE 3

// Draws the true count and the agents exactly.
#define EPISMC_STATIC_SAMPLER_EXACT 0

// Draws the count exactly, and the agents by `sweeps` sweeps of swaps.
#define EPISMC_STATIC_SAMPLER_SWAPS 1

// Draws the count by translated Poisson, and the agents by `sweeps` sweeps of swaps.
#define EPISMC_STATIC_SAMPLER_APPROXIMATE 2

// Held at the model's value.
#define EPISMC_PRIOR_FIXED 0

// A constant density.
#define EPISMC_PRIOR_FLAT 1

// Arguments: mean, standard deviation.
#define EPISMC_PRIOR_NORMAL 2

// Arguments: location, scale, degrees of freedom.
#define EPISMC_PRIOR_STUDENT_T 3

// Arguments: mean and standard deviation of the logarithm.
#define EPISMC_PRIOR_LOG_NORMAL 4

// Arguments: shape, rate.
#define EPISMC_PRIOR_GAMMA 5

// Arguments: the two shapes.
#define EPISMC_PRIOR_BETA 6

// Arguments: lower and upper end.
#define EPISMC_PRIOR_UNIFORM 7

// By a particle filter.
#define EPISMC_LIKELIHOOD_FILTER 0

// Exactly, for a small population.
#define EPISMC_LIKELIHOOD_EXACT 1

// By an estimator of the static model, for one time point with a count.
#define EPISMC_LIKELIHOOD_STATIC 2

// Iterations after warm-up that suit most fits.
#define EPISMC_DEFAULT_ITERATIONS 20000

// Metropolis-Hastings with the states summed out: PMMH if the likelihood is estimated.
#define EPISMC_SAMPLER_MARGINAL 0

// Alternates between the parameters and the states.
#define EPISMC_SAMPLER_GIBBS 1

// Learnt during warm-up, then frozen.
#define EPISMC_PROPOSAL_ADAPTIVE 0

// The paper's fixed random walk, on the logit or log scale.
#define EPISMC_PROPOSAL_RANDOM_WALK 1

// Search from the model's values and from draws of the prior.
#define EPISMC_START_SEARCH 0

// Start at the model's values.
#define EPISMC_START_MODEL 1

// A fresh report of the first series of counts; between report times, what one would say.
#define EPISMC_SERIES_REPORTED (-1)

// The true count that a report is about.
#define EPISMC_SERIES_TOTAL (-2)

// The agents that became infectious in each step.
#define EPISMC_SERIES_NEW_CASES (-3)

// For the model's series of counts number k, this less 2k is a fresh report, and one less again its true count.
#define EPISMC_SERIES_COUNTS (-16)

// A backward information filter: an approximate likelihood of all later reports, which guides the particles.
// It serves only the observations it was built for, but also other parameters, and a custom model with as many
// agents. Immutable.
typedef struct epismc_bif epismc_bif;

// The description of a model, in the making. Its parts may be added in any order, and are checked by
// epismc_builder_model.
typedef struct epismc_builder epismc_builder;

// A saved state, or text, whose length the caller cannot know beforehand.
typedef struct epismc_bytes epismc_bytes;

// Markov chains over a model's parameters, with their draws so far.
typedef struct epismc_chains epismc_chains;

// Who can infect whom. Immutable.
typedef struct epismc_contacts epismc_contacts;

// Why a call failed.
typedef struct epismc_error epismc_error;

// A particle filter, at some point of its run.
typedef struct epismc_filter epismc_filter;

// Sampled counts over the observed times and those that follow. Immutable.
typedef struct epismc_forecast epismc_forecast;

// The exact law of the states given the data, for a small population. Immutable.
typedef struct epismc_forward_backward epismc_forward_backward;

// One kind of contact, which may change over time. The pressures of a model's layers add up. Immutable.
typedef struct epismc_layer epismc_layer;

// A population, its dynamics and its reporting, at one value of the parameters. Immutable.
typedef struct epismc_model epismc_model;

// The data at times 0, 1, ...: one series of counts with tests of single agents, or the rows of any streams. Immutable.
typedef struct epismc_observations epismc_observations;

// A probability or rate for each agent. The model that is given it checks its values. Immutable.
typedef struct epismc_rate epismc_rate;

// A random stream. Calls that draw from it change it, so each thread needs its own.
typedef struct epismc_rng epismc_rng;

// EPISMC_OK, or one of EPISMC_ERROR_*.
typedef int32_t epismc_status;

// A value of a covariate, which holds until the same agent's next.
typedef struct epismc_change {
    // The covariate's place among the names.
    size_t column;
    // The step from this time is the first to use it.
    size_t time;
    // The agent, or for a reporting rate the stratum; or EPISMC_EVERYONE.
    int64_t agent;
    double value;
} epismc_change;

// The law of a report, whose mean is the rate times the true count.
typedef struct epismc_reporting {
    size_t size;
    // One of EPISMC_COUNTED_*; prevalence by default.
    int32_t counted;
    // One of EPISMC_FAMILY_*; binomial by default.
    int32_t family;
    // The parameter `reporting`; 1 by default, and at most that for the binomial.
    double rate;
    // The parameter `dispersion` of the negative binomial. It stays 0 for the other families.
    double dispersion;
    // Scales the rate at each time. The last value holds from then on; none means 1.
    const double *multiplier;
    size_t multiplier_length;
    // For epismc_filter_condition: the time of the report, which picks its multiplier. A model has reports at all
    // times, so for one it stays 0, the default. Since ABI 1.1.
    uint64_t time;
} epismc_reporting;

// An SIS, SIR or SEIR epidemic. In the step from time t the force of infection on agent n is
// step_size * (multiplier[t] * infection[n] * (the sum over layers of coefficient * pressure) + external).
typedef struct epismc_epidemic {
    size_t size;
    // One of EPISMC_COMPARTMENTS_*; SIS by default.
    int32_t compartments;
    // One of EPISMC_TRANSMISSION_*; linear by default.
    int32_t transmission;
    // The number of agents.
    size_t agents;
    // The probability of being infectious at time 0. Everyone else starts susceptible.
    const struct epismc_rate *initial;
    // Each agent's susceptibility.
    const struct epismc_rate *infection;
    // The probability per unit of time that an exposed agent becomes infectious. NULL unless SEIR.
    const struct epismc_rate *progression;
    // The probability per unit of time that an infectious agent recovers.
    const struct epismc_rate *recovery;
    // With none, everyone meets everyone.
    const struct epismc_layer *const *layers;
    size_t layers_length;
    // Points to the value of the parameter `external`, the force of infection from outside. NULL is a fixed 0.
    const double *external;
    // Scales transmission in the step from each time. The last value holds from then on; none means 1.
    const double *multiplier;
    size_t multiplier_length;
    // The length of a step, above 0 and at most 1, which is the default.
    double step_size;
} epismc_epidemic;

// A simulator's rule: fills in each agent's probability of each state at `time`, for a batch of particles.
//
// `parameters` holds the model's own. `previous` is [particle][agent], the states at `time - 1`; at time 0 it is NULL
// and the batch has one particle. `probabilities` is [particle][agent][state] and starts as zeros. The result must
// depend on the arguments alone. The arrays last only for the call.
//
// It returns 0. To fail it returns anything else, and may write up to `message_capacity` bytes of text to `message`.
typedef int32_t (*epismc_dynamics_fn)(void *user_data,
                                      size_t time,
                                      const double *parameters,
                                      size_t parameters_length,
                                      const uint8_t *previous,
                                      size_t previous_length,
                                      double *probabilities,
                                      size_t probabilities_length,
                                      char *message,
                                      size_t message_capacity);

// Tells that the library no longer needs `user_data`. It runs once, on the thread that frees the last handle that
// needs the data, and not at all if the call that was given it failed. If it is NULL, the caller keeps the data alive
// until all those handles are freed.
typedef void (*epismc_release_fn)(void *user_data);

// A model with its own dynamics. For epismc_model_new_custom, state 1 is the infectious one.
typedef struct epismc_custom_model {
    size_t size;
    // The number of agents.
    size_t agents;
    // The number of states; 2 by default.
    size_t states;
    // The rule.
    epismc_dynamics_fn dynamics;
    // Passed to `dynamics`. It is needed by the model and by every handle made from the model.
    void *user_data;
    // May be NULL.
    epismc_release_fn release;
    // A flag: whether `dynamics` may run on the library's threads, several at once. By default, on the caller's.
    int32_t thread_safe;
    // The name of each of the rule's parameters.
    const char *const *parameter_names;
    // One of EPISMC_DOMAIN_* for each.
    const int32_t *parameter_domains;
    // The value of each.
    const double *parameter_values;
    // The length of those three arrays.
    size_t parameters_length;
} epismc_custom_model;

// The shape of a model.
typedef struct epismc_model_info {
    // The number of agents.
    size_t agents;
    // The number of states an agent can be in.
    size_t states;
    // The number of parameters.
    size_t parameters;
    // One of EPISMC_COMPARTMENTS_*, or EPISMC_NO_COMPARTMENTS.
    int32_t compartments;
    // One of EPISMC_COUNTED_*, for the first series of counts.
    int32_t counted;
    // The number of series of counts: the strata of all count streams, which are numbered stream after stream.
    size_t count_series;
} epismc_model_info;

// One way to leave some states. With H the sum of the hazards out of its state, an agent leaves with probability
// 1 - exp(-step_size * H), and takes each exit in proportion to its hazard. A dwell law is its state's only exit.
typedef struct epismc_transition {
    size_t size;
    // The role of the rate's coefficients, as in `name[age]`.
    const char *name;
    // The states that it leaves. They share the rate.
    const char *const *from;
    size_t from_length;
    // The state that it leads to, or two with a `split`.
    const char *const *to;
    size_t to_length;
    // The hazard per unit of time. NULL is a regression on an intercept.
    const struct epismc_rate *rate;
    // The probability of the first of two states, with the role `<name>_split`. NULL is a regression on an intercept.
    const struct epismc_rate *split;
    // A flag: whether the hazard is the rate times the pressure.
    int32_t infection;
    // One of EPISMC_STAY_*; stages by default.
    int32_t stay;
    // For an infection, the states that cause it. With none, all the infectious ones do.
    const char *const *sources;
    size_t sources_length;
    // 1 by default. Each stage is left with this many times the rate, and other exits compete in all.
    size_t stages;
    // For EPISMC_STAY_STEPS.
    const double *dwell;
    size_t dwell_length;
    // For the other dwell laws: points to a known shape. With NULL it is the parameter `<name>_shape`, at 1.
    const double *shape;
} epismc_transition;

// One source of data. Each kind reads only its own fields. A pointer to a number gives a known value; with NULL, the
// default, it is a parameter with a name such as `name[sensitivity]`.
typedef struct epismc_stream {
    size_t size;
    const char *name;
    // One of EPISMC_STREAM_*; counts by default.
    int32_t kind;
    // A flag: whether the event is entering one of `states` from outside them, and not being in one.
    int32_t entering;
    const char *const *states;
    size_t states_length;
    // If there are any, only entries from these count. If there are none, the initial states count as entered.
    const char *const *from;
    size_t from_length;
    // Counts: each agent's place in `stratum_names`, or EPISMC_NO_GROUP. With none, all agents are one stratum.
    const int64_t *strata;
    size_t strata_length;
    const char *const *stratum_names;
    size_t stratum_names_length;
    // Counts: one of EPISMC_FAMILY_*; binomial by default.
    int32_t family;
    // Counts: the mean report per agent counted.
    const double *reporting;
    // Counts: takes the place of `reporting` with a number for each stratum and time of a report. A regression has the
    // role `<name>_reporting`, and gives the logit under the binomial family, and else the logarithm.
    const struct epismc_rate *reporting_by;
    // Counts with the negative binomial family.
    const double *dispersion;
    // Tests.
    const double *sensitivity;
    const double *specificity;
    // Records: the probability that an entry is recorded.
    const double *detection;
    // Records: their last time; EPISMC_END_OF_DATA by default.
    int64_t until;
} epismc_stream;

// A test of whether one agent is infectious at one time.
typedef struct epismc_agent_test {
    size_t time;
    size_t agent;
    // A flag: the result.
    int32_t positive;
    // The probability of a positive result if the agent is infectious.
    double sensitivity;
    // The probability of a negative result if it is not.
    double specificity;
} epismc_agent_test;

// The shape of observations.
typedef struct epismc_observations_info {
    // The number of time points.
    size_t times;
    // The number of tests.
    size_t tests;
    // The number of rows of all streams.
    size_t rows;
} epismc_observations_info;

// One row of a stream's data.
typedef struct epismc_row {
    // The stream's number, and its EPISMC_STREAM_*.
    size_t stream;
    int32_t kind;
    // The stratum of a count, which is 0 in a stream without strata; or the agent of a test or record.
    size_t subject;
    // For a record, the earliest time of the entry.
    size_t time;
    // A count, or EPISMC_REPORT_MISSING; a test's result as a flag; or the latest time of a record.
    int64_t value;
} epismc_row;

// Watches a long call: `done` of `total` units are finished. It runs on the calling thread, at the start and then
// about 20 times a second. It returns 0 to go on; anything else ends the call with EPISMC_ERROR_CANCELLED.
// It may be NULL. Neither it nor its user data is kept after the call.
typedef int32_t (*epismc_progress_fn)(void *user_data, uint64_t done, uint64_t total);

// What a BIF is.
typedef struct epismc_bif_info {
    // One of EPISMC_TWIST_*.
    int32_t twist;
    // One of EPISMC_FIT_*.
    int32_t fit;
} epismc_bif_info;

// The settings of a particle filter.
typedef struct epismc_filter_options {
    size_t size;
    // One of EPISMC_METHOD_*; auto by default.
    int32_t method;
    // One of EPISMC_RESAMPLING_*; systematic by default.
    int32_t resampling;
    // 128 by default.
    size_t particles;
    // Resample when the effective sample size falls below this share of the particles; 0.8 by default.
    double ess_threshold;
    // The same seed gives the same bits for any number of threads.
    uint64_t seed;
    // 1 by default.
    size_t threads;
    // A flag: whether to keep what epismc_filter_sample_trajectories needs. By default not.
    int32_t keep_history;
    // The most simulations in one step of the alive filter; 10 million by default.
    uint64_t max_attempts;
    // Sweeps of swaps in each draw of an approximate filter; 5 by default.
    size_t swap_sweeps;
} epismc_filter_options;

// The shape of a filter's results.
typedef struct epismc_filter_info {
    // The number of agents.
    size_t agents;
    // The number of states an agent can be in.
    size_t states;
    // The number of particles.
    size_t particles;
    // The time points of its observations.
    size_t times;
    // Those it has done. A likelihood of zero stops it, and leaves it no weights or particles.
    size_t times_done;
} epismc_filter_info;

// How far to trust a run.
typedef struct epismc_diagnostics {
    // The EPISMC_TWIST_* that ran.
    int32_t twist;
    // One of EPISMC_FIT_*.
    int32_t fit;
    // An estimate of the variance of the log-likelihood, from this run and from its check.
    double variance;
    // The lowest effective sample size.
    double lowest_ess;
    // When that was.
    size_t lowest_ess_time;
    // How often the particles were resampled.
    size_t resamplings;
    // One of EPISMC_ZERO_*.
    int32_t zero_reason;
    // When the likelihood became zero; 0 if it did not.
    size_t zero_time;
    // One of EPISMC_WARNING_*. If it is set, the estimate may be further from the truth than `variance` says.
    int32_t warning;
} epismc_diagnostics;

// What the forward-backward algorithm found, and the shape of its other results.
typedef struct epismc_forward_backward_info {
    // The number of time points.
    size_t times;
    // The number of agents.
    size_t agents;
    // The number of states an agent can be in.
    size_t states;
    // Minus infinity for impossible data.
    double log_likelihood;
    // The first time at which the data are impossible; 0 if they are not.
    size_t zero_time;
} epismc_forward_backward_info;

// Each sweep is of one kind, drawn in proportion to these weights.
typedef struct epismc_gibbs_options {
    size_t size;
    // Redraws each agent's state at each time in turn.
    double single_site;
    // Splits the agents into random blocks, and redraws each block's whole history.
    double block;
    // Proposes that an infectious agent and another trade places.
    double swap;
    // Proposes a fresh simulation from a random time on.
    double resimulate;
    // The agents in a block, from 1 to 10. The cost grows exponentially with it.
    size_t block_size;
} epismc_gibbs_options;

// The prior of one parameter, on its natural scale and cut to its domain.
typedef struct epismc_prior {
    // One of EPISMC_PRIOR_*.
    int32_t kind;
    // As many as the kind has; the rest are not read.
    double arguments[3];
} epismc_prior;

// Stores the log prior density at `parameters`, which holds all of the model's, in `log_density`. That may be minus
// infinity. It returns 0. To fail it returns anything else, and may write up to `message_capacity` bytes of text to
// `message`.
typedef int32_t (*epismc_log_prior_fn)(void *user_data,
                                       const double *parameters,
                                       size_t parameters_length,
                                       double *log_density,
                                       char *message,
                                       size_t message_capacity);

// A log density that is added to those of the priors. Give the parameters it covers EPISMC_PRIOR_FLAT.
typedef struct epismc_prior_callback {
    size_t size;
    // The density.
    epismc_log_prior_fn log_density;
    // A flag: whether it may run on the library's threads, several at once. By default it runs on the caller's.
    int32_t thread_safe;
    // Passed to `log_density`. It is needed by the chains and by their clones.
    void *user_data;
    // May be NULL.
    epismc_release_fn release;
} epismc_prior_callback;

// How a likelihood is computed. Wherever one is asked for, NULL means the defaults.
typedef struct epismc_likelihood {
    size_t size;
    // One of EPISMC_LIKELIHOOD_*; a filter by default.
    int32_t kind;
    // For the static model: one of EPISMC_ESTIMATOR_*; exact by default.
    int32_t estimator;
    // For the estimators that read it.
    size_t samples;
    // For the estimators that read it.
    uint64_t max_attempts;
    // For a filter. With 0 particles the library chooses their number; `seed`, `threads` and `keep_history` are not
    // read. NULL is the default method with a chosen number.
    const struct epismc_filter_options *filter;
    // For a filter: a BIF to use at all parameters. With NULL one is built each time.
    const struct epismc_bif *bif;
} epismc_likelihood;

// The settings of a batch of likelihoods.
typedef struct epismc_batch_options {
    size_t size;
    // Point i uses the stream of `seed` and `first_point + i`, so a batch can be split.
    size_t first_point;
    uint64_t seed;
    // 1 by default.
    size_t threads;
    // Where to put each point's squared error, as epismc_filter_check gives it. With both this and `warnings` left
    // out by a length of 0, as by default, the points are not checked.
    double *variances;
    size_t variances_length;
    // Where to put each point's EPISMC_WARNING_*.
    int32_t *warnings;
    size_t warnings_length;
} epismc_batch_options;

// The settings of Markov chains.
typedef struct epismc_chain_options {
    size_t size;
    // One of EPISMC_SAMPLER_*; marginal by default.
    int32_t sampler;
    // One of EPISMC_PROPOSAL_*; adaptive by default.
    int32_t proposal;
    // One of EPISMC_START_*; a search by default.
    int32_t start;
    // A flag: whether to keep a trajectory with each draw.
    int32_t keep_trajectories;
    // For the marginal sampler. NULL means the defaults.
    const struct epismc_likelihood *likelihood;
    // For the Gibbs sampler. NULL means the defaults.
    const struct epismc_gibbs_options *gibbs;
    // For the random walk: the standard deviation of its steps.
    double random_walk_sd;
    // The number of chains; 4 by default.
    size_t chains;
    // The number of the first. A chain's draws depend only on the seed and its number, so chains can run anywhere.
    size_t first_chain;
    // Iterations of warm-up.
    size_t warmup;
    // One iteration in so many is kept; 1 by default.
    size_t thin;
    uint64_t seed;
} epismc_chain_options;

// The shape of the draws.
typedef struct epismc_chains_info {
    // The number of chains.
    size_t chains;
    // Iterations after warm-up, in the shortest chain.
    size_t iterations;
    // Draws per chain, as far as the shortest has come.
    size_t draws;
    // The number of parameters, fixed ones too.
    size_t parameters;
    // The time points of the observations.
    size_t times;
    // The number of agents.
    size_t agents;
    // The number of states an agent can be in.
    size_t states;
} epismc_chains_info;

// How one chain has run.
typedef struct epismc_chain_statistics {
    // The chain's number.
    size_t number;
    // Iterations of warm-up done.
    size_t warmup;
    // Iterations done after it.
    size_t iterations;
    // The share of those that moved.
    double acceptance_rate;
    // The most of them spent at one point.
    size_t longest_stay;
    // A flag: whether the chain looks stuck.
    int32_t stuck;
    // The particles of its filter; 0 if it has none.
    size_t particles;
    // Likelihoods computed.
    uint64_t evaluations;
} epismc_chain_statistics;

// A summary of the draws of one quantity.
typedef struct epismc_summary {
    double mean;
    double sd;
    // The Monte Carlo error of the mean.
    double mean_error;
    // The 2.5% quantile.
    double lower;
    double median;
    // The 97.5% quantile.
    double upper;
    // The rank-normalised split R-hat.
    double rhat;
    // The effective sample size in the bulk.
    double ess_bulk;
    // The effective sample size in the tails.
    double ess_tail;
} epismc_summary;

// The settings of a search for the maximum.
typedef struct epismc_maximum_options {
    size_t size;
    // The numbers of the parameters that keep the model's values.
    const size_t *fixed;
    size_t fixed_length;
    // One of EPISMC_START_*.
    int32_t start;
    // The most rounds of the search.
    size_t rounds;
    uint64_t seed;
    // 1 by default.
    size_t threads;
} epismc_maximum_options;

// How the search ended.
typedef struct epismc_maximum {
    // At the maximum.
    double log_likelihood;
    // Its Monte Carlo error.
    double log_likelihood_error;
    // A flag.
    int32_t converged;
    // Likelihoods computed.
    uint64_t evaluations;
    // One of EPISMC_WARNING_*, about the likelihood at the maximum.
    int32_t warning;
} epismc_maximum;

// The settings of smoothing.
typedef struct epismc_smooth_options {
    size_t size;
    // Independent filters, or posterior draws; 1000 by default.
    size_t samples;
    // Equally weighted trajectories to give; none by default.
    size_t trajectories;
    uint64_t seed;
    // 1 by default.
    size_t threads;
    // Where to put the result's EPISMC_WARNING_*; NULL by default.
    int32_t *warning;
} epismc_smooth_options;

// The settings of a forecast.
typedef struct epismc_forecast_options {
    size_t size;
    // A flag per future time: whether it is a report time. With none, there is only the fitted curve.
    const uint8_t *schedule;
    size_t schedule_length;
    // 1000 by default.
    size_t samples;
    uint64_t seed;
    // 1 by default.
    size_t threads;
} epismc_forecast_options;

// The shape of a forecast, and how far to trust it.
typedef struct epismc_forecast_info {
    // Observed and future time points.
    size_t times;
    // The observed ones.
    size_t observed_times;
    // The number of paths.
    size_t samples;
    // Their effective number.
    double ess;
    // One of EPISMC_WARNING_*.
    int32_t warning;
} epismc_forecast_info;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The ABI version of the loaded library, as 1000 * major + minor.
// A program needs the major version of its header, and at least the minor one.
uint32_t epismc_abi_version(void);

// The release of the loaded library, such as "0.1.0". The library owns the string.
const char *epismc_version(void);

// The message, which names the value at fault; "" for NULL. It lasts until `error` is freed.
const char *epismc_error_message(const struct epismc_error *error);

// Frees an error.
void epismc_error_free(struct epismc_error *error);

// Makes the stream of `seed`. The caller frees it with epismc_rng_free.
epismc_status epismc_rng_new(uint64_t seed, struct epismc_rng **rng, struct epismc_error **error);

// Makes a stream that will give the same draws as `rng`. The caller frees it with epismc_rng_free.
epismc_status epismc_rng_clone(const struct epismc_rng *rng, struct epismc_rng **copy, struct epismc_error **error);

// Fills `draws` with uniform numbers from [0, 1).
epismc_status epismc_rng_uniform(struct epismc_rng *rng,
                                 double *draws,
                                 size_t draws_length,
                                 struct epismc_error **error);

// Frees a stream.
void epismc_rng_free(struct epismc_rng *rng);

// Points `data` at the bytes and gives their number. They last until `bytes` is freed.
epismc_status epismc_bytes_view(const struct epismc_bytes *bytes,
                                const uint8_t **data,
                                size_t *length,
                                struct epismc_error **error);

// Frees bytes.
void epismc_bytes_free(struct epismc_bytes *bytes);

// Everyone meets everyone: the share of infectious contacts is I/N, the agent itself counted.
// The caller frees the result with epismc_contacts_free.
epismc_status epismc_contacts_new_everyone(struct epismc_contacts **contacts, struct epismc_error **error);

// A network. `edges` holds two agents per edge. `weights` holds one value per edge, or none for weights of 1.
// `direction` is one of EPISMC_DIRECTION_*. An edge listed again, either way round if undirected, is one edge.
// The caller frees the result with epismc_contacts_free.
epismc_status epismc_contacts_new_network(size_t agents,
                                          const size_t *edges,
                                          size_t edges_length,
                                          const double *weights,
                                          size_t weights_length,
                                          int32_t direction,
                                          struct epismc_contacts **contacts,
                                          struct epismc_error **error);

// Households, classes or pens, in which everyone meets everyone else. `labels` holds a number of at least 0 per
// agent, or EPISMC_NO_GROUP. The caller frees the result with epismc_contacts_free.
epismc_status epismc_contacts_new_groups(const int64_t *labels,
                                         size_t labels_length,
                                         struct epismc_contacts **contacts,
                                         struct epismc_error **error);

// A mixing matrix. `labels` holds each agent's row of the square `matrix`, [group at risk][group that infects], or
// EPISMC_NO_GROUP. The pressure on an agent is the sum over groups of its row times the mean infectiousness there,
// itself counted. A layer's pressure does not apply. The caller frees the result with epismc_contacts_free.
epismc_status epismc_contacts_new_mixing(const int64_t *labels,
                                         size_t labels_length,
                                         const double *matrix,
                                         size_t matrix_length,
                                         struct epismc_contacts **contacts,
                                         struct epismc_error **error);

// A spatial kernel of one of EPISMC_KERNEL_*. `coordinates` is [agent][dimension]. The pressure on an agent is the sum
// over the others of their infectiousness times the kernel at their distance. A layer's pressure does not apply.
// `parameter` is the value of `kernel`, or of `kernel[layer]` if several layers have one. The caller frees the result
// with epismc_contacts_free.
epismc_status epismc_contacts_new_spatial(const double *coordinates,
                                          size_t coordinates_length,
                                          size_t dimensions,
                                          int32_t shape,
                                          double parameter,
                                          struct epismc_contacts **contacts,
                                          struct epismc_error **error);

// Frees contacts.
void epismc_contacts_free(struct epismc_contacts *contacts);

// A layer in which `contacts[k]` holds for the steps from time `starts[k]` on. Starts rise from 0; contacts that never
// change need none. `pressure` is one of EPISMC_PRESSURE_*. `coefficient` points to the value of the parameter
// `contact[name]`, which multiplies the pressure, or is NULL for a fixed 1. epismc_model_new checks the values.
// The caller frees the result with epismc_layer_free.
epismc_status epismc_layer_new(const char *name,
                               const struct epismc_contacts *const *contacts,
                               size_t contacts_length,
                               const size_t *starts,
                               size_t starts_length,
                               int32_t pressure,
                               const double *coefficient,
                               struct epismc_layer **layer,
                               struct epismc_error **error);

// Frees a layer.
void epismc_layer_free(struct epismc_layer *layer);

// One value per agent, with no parameters. A builder also takes one value for all.
// The caller frees the result with epismc_rate_free.
epismc_status epismc_rate_new_per_agent(const double *values,
                                        size_t values_length,
                                        struct epismc_rate **rate,
                                        struct epismc_error **error);

// Covariates times coefficients, as the logit of a probability or the logarithm of a rate. The rates of an
// epismc_epidemic are probabilities, except `infection` under EPISMC_TRANSMISSION_EXPONENTIAL.
// `covariates` is [agent][column], and an intercept is a column of ones. Each column
// has a name and a coefficient, which becomes a parameter such as `infection[name]`.
// The caller frees the result with epismc_rate_free.
epismc_status epismc_rate_new_regression(const double *covariates,
                                         size_t covariates_length,
                                         const char *const *names,
                                         size_t names_length,
                                         const double *coefficients,
                                         size_t coefficients_length,
                                         struct epismc_rate **rate,
                                         struct epismc_error **error);

// A regression whose covariates may change in time. Each column has a name and a coefficient. Its `changes`, in any
// order, are either all for everyone or none is, and every agent needs one at time 0.
// The caller frees the result with epismc_rate_free.
epismc_status epismc_rate_new_varying(const struct epismc_change *changes,
                                      size_t changes_length,
                                      const char *const *names,
                                      size_t names_length,
                                      const double *coefficients,
                                      size_t coefficients_length,
                                      struct epismc_rate **rate,
                                      struct epismc_error **error);

// Frees a rate.
void epismc_rate_free(struct epismc_rate *rate);

// Fills `reporting` with its defaults: every infectious agent is reported.
epismc_status epismc_reporting_default(struct epismc_reporting *reporting, size_t size, struct epismc_error **error);

// Fills `epidemic` with its defaults. `agents`, `initial`, `infection` and `recovery` have none, and must then be set.
epismc_status epismc_epidemic_default(struct epismc_epidemic *epidemic, size_t size, struct epismc_error **error);

// Makes an SIS, SIR or SEIR model. The caller frees it with epismc_model_free, and may free rates and layers at once.
epismc_status epismc_model_new(const struct epismc_epidemic *epidemic,
                               const struct epismc_reporting *reporting,
                               struct epismc_model **model,
                               struct epismc_error **error);

// Fills `custom` with its defaults. `agents` and `dynamics` have none, and must then be set.
epismc_status epismc_custom_model_default(struct epismc_custom_model *custom, size_t size, struct epismc_error **error);

// Makes a model whose dynamics are a callback. The caller frees it with epismc_model_free.
epismc_status epismc_model_new_custom(const struct epismc_custom_model *custom,
                                      const struct epismc_reporting *reporting,
                                      struct epismc_model **model,
                                      struct epismc_error **error);

// Makes the same model at other values, one per parameter. No network is copied.
// The caller frees the result with epismc_model_free.
epismc_status epismc_model_with_parameters(const struct epismc_model *model,
                                           const double *values,
                                           size_t values_length,
                                           struct epismc_model **changed,
                                           struct epismc_error **error);

// Fills `info`, whose sizeof is `size`.
epismc_status epismc_model_describe(const struct epismc_model *model,
                                    struct epismc_model_info *info,
                                    size_t size,
                                    struct epismc_error **error);

// Gives the name of each state. The text is as for epismc_labels_warnings.
epismc_status epismc_model_state_names(const struct epismc_model *model,
                                       struct epismc_bytes **text,
                                       struct epismc_error **error);

// Gives the place of the parameter called `name`.
epismc_status epismc_model_parameter_index(const struct epismc_model *model,
                                           const char *name,
                                           size_t *index,
                                           struct epismc_error **error);

// Gives `stays`, [agent][state]: the mean time from entering a state to leaving it, in units of time, with the rates of
// the step from `time` and nobody infectious. Whole steps make it longer than 1 / rate. It is infinite without an exit.
epismc_status epismc_model_mean_stays(const struct epismc_model *model,
                                      size_t time,
                                      double *stays,
                                      size_t stays_length,
                                      struct epismc_error **error);

// Gives the name of parameter `index`, which lasts until `model` is freed, and its EPISMC_DOMAIN_*.
//
// The order is: those of the initial states, of each transition, of infectiousness, `contact[layer]`, `kernel`, and
// those of each stream. A rule's own come first. An epismc_epidemic has the coefficients of `initial`, `infection`,
// `progression` and `recovery`, then `contact[layer]`, `external`, `reporting` and `dispersion`.
epismc_status epismc_model_parameter(const struct epismc_model *model,
                                     size_t index,
                                     const char **name,
                                     int32_t *domain,
                                     struct epismc_error **error);

// Gives the value of each parameter.
epismc_status epismc_model_parameter_values(const struct epismc_model *model,
                                            double *values,
                                            size_t values_length,
                                            struct epismc_error **error);

// Gives `probabilities`, [agent][state], at `time`. `previous` holds each agent's state at `time - 1`, and is empty at
// time 0.
epismc_status epismc_model_transition_probabilities(const struct epismc_model *model,
                                                    size_t time,
                                                    const uint8_t *previous,
                                                    size_t previous_length,
                                                    double *probabilities,
                                                    size_t probabilities_length,
                                                    struct epismc_error **error);

// Gives the log-probability of reporting `count` at `time` when the true number is `total`.
epismc_status epismc_model_report_log_density(const struct epismc_model *model,
                                              size_t time,
                                              size_t count,
                                              size_t total,
                                              double *log_density,
                                              struct epismc_error **error);

// Frees a model.
void epismc_model_free(struct epismc_model *model);

// Fills `transition` with its defaults. `name`, `from` and `to` have none, and must then be set.
epismc_status epismc_transition_default(struct epismc_transition *transition, size_t size, struct epismc_error **error);

// Fills `stream` with its defaults. `name` and `states` have none, and must then be set.
epismc_status epismc_stream_default(struct epismc_stream *stream, size_t size, struct epismc_error **error);

// Begins a model of `agents` agents whose steps last `step_size` units of time.
// The caller frees the result with epismc_builder_free.
epismc_status epismc_builder_new(size_t agents,
                                 double step_size,
                                 struct epismc_builder **builder,
                                 struct epismc_error **error);

// Adds a transition. The states are numbered in the order in which the transitions name them, `from` before `to`.
epismc_status epismc_builder_add_transition(struct epismc_builder *builder,
                                            const struct epismc_transition *transition,
                                            struct epismc_error **error);

// Says more about the state `name`. Either rate may be NULL.
//
// `initial` is its probability at time 0; state 0 takes the rest. A regression has the role `initial_<name>`, gives
// the log-odds against state 0, and shares with it what the known numbers leave. `infectiousness` makes the state
// transmit. A regression has the role `infectious_<name>`, and gives the logarithm. If no state has one, `I` has 1.
epismc_status epismc_builder_add_state(struct epismc_builder *builder,
                                       const char *name,
                                       const struct epismc_rate *initial,
                                       const struct epismc_rate *infectiousness,
                                       struct epismc_error **error);

// Adds a layer of contacts. With none, everyone meets everyone.
epismc_status epismc_builder_add_layer(struct epismc_builder *builder,
                                       const struct epismc_layer *layer,
                                       struct epismc_error **error);

// Adds a stream of data. Streams are numbered in the order in which they are added.
epismc_status epismc_builder_add_stream(struct epismc_builder *builder,
                                        const struct epismc_stream *stream,
                                        struct epismc_error **error);

// Takes a simulator's rule in place of transitions, initial states and layers. `states` names each of its states.
// `moves` holds two names for each change of state that it can make after time 0, or none for all. They are needed to
// show that an event happens only once. The builder and the models made from it need `custom->user_data`.
epismc_status epismc_builder_set_rule(struct epismc_builder *builder,
                                      const struct epismc_custom_model *custom,
                                      const char *const *states,
                                      size_t states_length,
                                      const char *const *moves,
                                      size_t moves_length,
                                      struct epismc_error **error);

// Checks the description and makes its model. The builder stays as it is.
// The caller frees the result with epismc_model_free.
epismc_status epismc_builder_model(const struct epismc_builder *builder,
                                   struct epismc_model **model,
                                   struct epismc_error **error);

// Frees a builder.
void epismc_builder_free(struct epismc_builder *builder);

// Makes observations from one report per time point (a count, or one of EPISMC_REPORT_*) and tests in any order.
// Both may be empty. The caller frees the result with epismc_observations_free.
epismc_status epismc_observations_new(const int64_t *reports,
                                      size_t reports_length,
                                      const struct epismc_agent_test *tests,
                                      size_t tests_length,
                                      struct epismc_observations **observations,
                                      struct epismc_error **error);

// Fills `info`, whose sizeof is `size`.
epismc_status epismc_observations_describe(const struct epismc_observations *observations,
                                           struct epismc_observations_info *info,
                                           size_t size,
                                           struct epismc_error **error);

// Gives the report at each time point.
epismc_status epismc_observations_reports(const struct epismc_observations *observations,
                                          int64_t *reports,
                                          size_t reports_length,
                                          struct epismc_error **error);

// Gives the tests, sorted by time and then agent.
epismc_status epismc_observations_tests(const struct epismc_observations *observations,
                                        struct epismc_agent_test *tests,
                                        size_t tests_length,
                                        struct epismc_error **error);

// Frees observations.
void epismc_observations_free(struct epismc_observations *observations);

// Makes the data of a model's streams from rows in any order. A line list without rows has recorded nobody. They cover
// `times` time points; with EPISMC_END_OF_DATA, all up to the last row and to every line list's `until`.
// The caller frees the result with epismc_observations_free.
epismc_status epismc_observations_new_rows(const struct epismc_model *model,
                                           const struct epismc_row *rows,
                                           size_t rows_length,
                                           int64_t times,
                                           struct epismc_observations **observations,
                                           struct epismc_error **error);

// Gives the rows by stream, then time, then stratum or agent. epismc_observations_describe has their number.
epismc_status epismc_observations_rows(const struct epismc_observations *observations,
                                       struct epismc_row *rows,
                                       size_t rows_length,
                                       struct epismc_error **error);

// Simulates the time points of `design`. Gives `trajectory`, [time][agent], which may be left out by a length of 0, and
// data like the design: each of its counts and tests with a fresh value, unknown counts too, and fresh line lists.
// The caller frees those with epismc_observations_free.
epismc_status epismc_model_simulate_rows(const struct epismc_model *model,
                                         const struct epismc_observations *design,
                                         struct epismc_rng *rng,
                                         epismc_progress_fn progress,
                                         void *progress_data,
                                         uint8_t *trajectory,
                                         size_t trajectory_length,
                                         struct epismc_observations **observations,
                                         struct epismc_error **error);

// Gives warnings about a column of text called `name`: labels that differ only in spelling, marks of a missing value,
// and stray words among numbers. A label may be NULL, for a value known to be missing. `kind` is one of
// EPISMC_LABELS_*. The text is UTF-8, with a newline after each warning and no zero byte. The caller frees it with
// epismc_bytes_free.
epismc_status epismc_labels_warnings(const char *name,
                                     const char *const *labels,
                                     size_t labels_length,
                                     int32_t kind,
                                     struct epismc_bytes **text,
                                     struct epismc_error **error);

// Gives warnings about a first window of incidence that is shorter than the others, and about a long stretch without
// data at the start. The text is as for epismc_labels_warnings.
epismc_status epismc_model_data_warnings(const struct epismc_model *model,
                                         const struct epismc_observations *observations,
                                         struct epismc_bytes **text,
                                         struct epismc_error **error);

// Sentences for the user about one of EPISMC_WARNING_*, with what to try. The text is static. It is empty for
// EPISMC_WARNING_NONE and for a number that is no warning.
const char *epismc_warning_message(int32_t warning);

// Simulates one time point per flag of `schedule`, with a report wherever that is 1.
// Gives `trajectory`, [time][agent], and `reports`, one per time. Either may be left out by a length of 0.
epismc_status epismc_model_simulate(const struct epismc_model *model,
                                    const uint8_t *schedule,
                                    size_t schedule_length,
                                    struct epismc_rng *rng,
                                    epismc_progress_fn progress,
                                    void *progress_data,
                                    uint8_t *trajectory,
                                    size_t trajectory_length,
                                    int64_t *reports,
                                    size_t reports_length,
                                    struct epismc_error **error);

// Gives the joint log-probability of `trajectory`, [time][agent], and the observations.
epismc_status epismc_model_log_density(const struct epismc_model *model,
                                       const uint8_t *trajectory,
                                       size_t trajectory_length,
                                       const struct epismc_observations *observations,
                                       double *log_density,
                                       struct epismc_error **error);

// Gives, for each time of `trajectory`, [time][agent], the true count that a report then would be about.
// `counted` is one of EPISMC_COUNTED_*. `reports`, one per time, says where windows of incidence close.
epismc_status epismc_trajectory_totals(const uint8_t *trajectory,
                                       size_t trajectory_length,
                                       size_t agents,
                                       int32_t counted,
                                       const int64_t *reports,
                                       size_t reports_length,
                                       size_t *totals,
                                       size_t totals_length,
                                       struct epismc_error **error);

// Gives the probability of `count` successes in independent trials with the given `probabilities`, or with the flag
// `as_log` its logarithm. It has full relative accuracy, however far in a tail.
epismc_status epismc_poisson_binomial_pmf(const double *probabilities,
                                          size_t probabilities_length,
                                          size_t count,
                                          int32_t as_log,
                                          double *value,
                                          struct epismc_error **error);

// The same for each count from 0 to the number of trials.
epismc_status epismc_poisson_binomial_pmf_all(const double *probabilities,
                                              size_t probabilities_length,
                                              int32_t as_log,
                                              epismc_progress_fn progress,
                                              void *progress_data,
                                              double *values,
                                              size_t values_length,
                                              struct epismc_error **error);

// Gives the mean and variance of the number of successes.
epismc_status epismc_poisson_binomial_moments(const double *probabilities,
                                              size_t probabilities_length,
                                              double *mean,
                                              double *variance,
                                              struct epismc_error **error);

// Fills `counts` with draws of the number of successes.
epismc_status epismc_poisson_binomial_sample(const double *probabilities,
                                             size_t probabilities_length,
                                             struct epismc_rng *rng,
                                             epismc_progress_fn progress,
                                             void *progress_data,
                                             size_t *counts,
                                             size_t counts_length,
                                             struct epismc_error **error);

// Gives the log-probability of `outcomes`, a flag per trial, given that `count` trials succeed.
epismc_status epismc_conditional_bernoulli_log_pmf(const double *probabilities,
                                                   size_t probabilities_length,
                                                   size_t count,
                                                   const uint8_t *outcomes,
                                                   size_t outcomes_length,
                                                   double *value,
                                                   struct epismc_error **error);

// Draws which trials succeed, given that `count` do, exactly. `outcomes` is [draw][trial], of flags.
epismc_status epismc_conditional_bernoulli_sample(const double *probabilities,
                                                  size_t probabilities_length,
                                                  size_t count,
                                                  size_t draws,
                                                  struct epismc_rng *rng,
                                                  epismc_progress_fn progress,
                                                  void *progress_data,
                                                  uint8_t *outcomes,
                                                  size_t outcomes_length,
                                                  struct epismc_error **error);

// The same, approximately: one chain of Metropolis swaps gives a draw after every `sweeps` sweeps.
epismc_status epismc_conditional_bernoulli_sample_swaps(const double *probabilities,
                                                        size_t probabilities_length,
                                                        size_t count,
                                                        size_t sweeps,
                                                        size_t draws,
                                                        struct epismc_rng *rng,
                                                        epismc_progress_fn progress,
                                                        void *progress_data,
                                                        uint8_t *outcomes,
                                                        size_t outcomes_length,
                                                        struct epismc_error **error);

// Gives the probability, or with the flag `as_log` its logarithm, of each sum of two independent binomial variables
// from 0 to `first_trials + second_trials`.
epismc_status epismc_sum_of_binomials_pmf_all(size_t first_trials,
                                              double first_probability,
                                              size_t second_trials,
                                              double second_probability,
                                              int32_t as_log,
                                              double *values,
                                              size_t values_length,
                                              struct epismc_error **error);

// Fills `counts` with draws of that sum.
epismc_status epismc_sum_of_binomials_sample(size_t first_trials,
                                             double first_probability,
                                             size_t second_trials,
                                             double second_probability,
                                             struct epismc_rng *rng,
                                             epismc_progress_fn progress,
                                             void *progress_data,
                                             size_t *counts,
                                             size_t counts_length,
                                             struct epismc_error **error);

// Gives the probability of `count`, or with the flag `as_log` its logarithm, under the translated Poisson law:
// floor(mean - variance) plus a Poisson variable. The variance is at most the mean.
epismc_status epismc_translated_poisson_pmf(double mean,
                                            double variance,
                                            size_t count,
                                            int32_t as_log,
                                            double *value,
                                            struct epismc_error **error);

// Fills `counts` with draws from that law.
epismc_status epismc_translated_poisson_sample(double mean,
                                               double variance,
                                               struct epismc_rng *rng,
                                               epismc_progress_fn progress,
                                               void *progress_data,
                                               size_t *counts,
                                               size_t counts_length,
                                               struct epismc_error **error);

// Builds the agent-level BIF, which the default method uses. `seed` drives its pilot run, if it needs one.
// The caller frees the result with epismc_bif_free.
epismc_status epismc_bif_new_agent_level(const struct epismc_model *model,
                                         const struct epismc_observations *observations,
                                         uint64_t seed,
                                         epismc_progress_fn progress,
                                         void *progress_data,
                                         struct epismc_bif **bif,
                                         struct epismc_error **error);

// Builds the paper's mean-field BIF. The caller frees it with epismc_bif_free.
epismc_status epismc_bif_new_mean_field(const struct epismc_model *model,
                                        const struct epismc_observations *observations,
                                        epismc_progress_fn progress,
                                        void *progress_data,
                                        struct epismc_bif **bif,
                                        struct epismc_error **error);

// Builds the mean-field BIF with the translated Poisson law. Estimates stay unbiased.
// The caller frees the result with epismc_bif_free.
epismc_status epismc_bif_new_translated_poisson(const struct epismc_model *model,
                                                const struct epismc_observations *observations,
                                                epismc_progress_fn progress,
                                                void *progress_data,
                                                struct epismc_bif **bif,
                                                struct epismc_error **error);

// Builds the clustered BIF. Either `labels` holds each agent's cluster and `clusters` is 0, or `labels` is empty and
// that many clusters are found from the rates. The caller frees the result with epismc_bif_free.
epismc_status epismc_bif_new_clustered(const struct epismc_model *model,
                                       const struct epismc_observations *observations,
                                       const size_t *labels,
                                       size_t labels_length,
                                       size_t clusters,
                                       epismc_progress_fn progress,
                                       void *progress_data,
                                       struct epismc_bif **bif,
                                       struct epismc_error **error);

// Fills `info`, whose sizeof is `size`.
epismc_status epismc_bif_describe(const struct epismc_bif *bif,
                                  struct epismc_bif_info *info,
                                  size_t size,
                                  struct epismc_error **error);

// Frees a BIF.
void epismc_bif_free(struct epismc_bif *bif);

// Fills `options` with their defaults.
epismc_status epismc_filter_options_default(struct epismc_filter_options *options,
                                            size_t size,
                                            struct epismc_error **error);

// Makes a filter that has done no time point yet. If `bif` is NULL, it builds the BIF that its method needs.
// The caller frees the result with epismc_filter_free.
epismc_status epismc_filter_new(const struct epismc_model *model,
                                const struct epismc_observations *observations,
                                const struct epismc_bif *bif,
                                const struct epismc_filter_options *options,
                                epismc_progress_fn progress,
                                void *progress_data,
                                struct epismc_filter **filter,
                                struct epismc_error **error);

// Does the next time point. The flag `stepped` is 0 if none was left, or the likelihood was already zero.
epismc_status epismc_filter_step(struct epismc_filter *filter,
                                 epismc_progress_fn progress,
                                 void *progress_data,
                                 int32_t *stepped,
                                 struct epismc_error **error);

// Does all time points that are left. If it is cancelled or fails, the filter keeps those it finished, and can go on.
epismc_status epismc_filter_run(struct epismc_filter *filter,
                                epismc_progress_fn progress,
                                void *progress_data,
                                struct epismc_error **error);

// Adds a time point, with its report (a count, or one of EPISMC_REPORT_*) and tests, and filters up to it.
// It serves the methods that do not look ahead.
epismc_status epismc_filter_observe(struct epismc_filter *filter,
                                    int64_t report,
                                    const struct epismc_agent_test *tests,
                                    size_t tests_length,
                                    epismc_progress_fn progress,
                                    void *progress_data,
                                    struct epismc_error **error);

// Takes `observations` that begin with the filter's own and go on, and filters up to their end. It serves the methods
// that do not look ahead. If it fails, the filter keeps its data as far as it has come.
epismc_status epismc_filter_extend(struct epismc_filter *filter,
                                   const struct epismc_observations *observations,
                                   epismc_progress_fn progress,
                                   void *progress_data,
                                   struct epismc_error **error);

// Makes a copy that goes on exactly as `filter` would. The caller frees it with epismc_filter_free.
epismc_status epismc_filter_clone(const struct epismc_filter *filter,
                                  struct epismc_filter **copy,
                                  struct epismc_error **error);

// Saves the filter, without its model. The caller frees the result with epismc_bytes_free.
epismc_status epismc_filter_save(const struct epismc_filter *filter,
                                 struct epismc_bytes **bytes,
                                 struct epismc_error **error);

// Restores a filter that was saved with the same model. It goes on as if it had never stopped.
// The caller frees the result with epismc_filter_free.
epismc_status epismc_filter_restore(const struct epismc_model *model,
                                    const uint8_t *bytes,
                                    size_t bytes_length,
                                    struct epismc_filter **filter,
                                    struct epismc_error **error);

// Gives a new handle to the filter's model. The caller frees it with epismc_model_free.
epismc_status epismc_filter_model(const struct epismc_filter *filter,
                                  struct epismc_model **model,
                                  struct epismc_error **error);

// Gives the filter's observations so far. The caller frees them with epismc_observations_free.
epismc_status epismc_filter_observations(const struct epismc_filter *filter,
                                         struct epismc_observations **observations,
                                         struct epismc_error **error);

// Fills `options`, whose sizeof is `size`, with those the filter was made with.
epismc_status epismc_filter_get_options(const struct epismc_filter *filter,
                                        struct epismc_filter_options *options,
                                        size_t size,
                                        struct epismc_error **error);

// Frees a filter.
void epismc_filter_free(struct epismc_filter *filter);

// Fills `info`, whose sizeof is `size`.
epismc_status epismc_filter_describe(const struct epismc_filter *filter,
                                     struct epismc_filter_info *info,
                                     size_t size,
                                     struct epismc_error **error);

// Gives the logarithm of the likelihood estimate so far. It may be minus infinity, and is never NaN.
epismc_status epismc_filter_log_likelihood(const struct epismc_filter *filter,
                                           double *log_likelihood,
                                           struct epismc_error **error);

// Fills `diagnostics`, whose sizeof is `size`, with what the run can tell by itself.
epismc_status epismc_filter_diagnostics(const struct epismc_filter *filter,
                                        struct epismc_diagnostics *diagnostics,
                                        size_t size,
                                        struct epismc_error **error);

// The same after a comparison with smaller, independent runs, which can raise the variance and set the warning. Call it
// before you trust a finished run. It changes nothing, and gives the same bits each time.
epismc_status epismc_filter_check(const struct epismc_filter *filter,
                                  epismc_progress_fn progress,
                                  void *progress_data,
                                  struct epismc_diagnostics *diagnostics,
                                  size_t size,
                                  struct epismc_error **error);

// Gives a clause that says why the estimate is zero, with the time and the count, agent or test at fault. The text is
// as for epismc_labels_warnings, and is empty if the estimate is not zero.
epismc_status epismc_filter_explain_zero(const struct epismc_filter *filter,
                                         epismc_progress_fn progress,
                                         void *progress_data,
                                         struct epismc_bytes **text,
                                         struct epismc_error **error);

// Gives what each time point done added to the log-likelihood.
epismc_status epismc_filter_increments(const struct epismc_filter *filter,
                                       double *increments,
                                       size_t increments_length,
                                       struct epismc_error **error);

// Gives the effective sample size at each time point done.
epismc_status epismc_filter_ess(const struct epismc_filter *filter,
                                double *ess,
                                size_t ess_length,
                                struct epismc_error **error);

// Gives each particle's weight at the last time done. They sum to 1.
epismc_status epismc_filter_weights(const struct epismc_filter *filter,
                                    double *weights,
                                    size_t weights_length,
                                    struct epismc_error **error);

// Gives `states`, [particle][agent], at the last time done.
epismc_status epismc_filter_particles(const struct epismc_filter *filter,
                                      uint8_t *states,
                                      size_t states_length,
                                      struct epismc_error **error);

// Gives `probabilities`, [agent][state], at the last time done, given the data up to then.
epismc_status epismc_filter_filtering_probabilities(const struct epismc_filter *filter,
                                                    double *probabilities,
                                                    size_t probabilities_length,
                                                    struct epismc_error **error);

// Draws `count` whole `trajectories`, [draw][time done][agent]. The filter must keep its history.
epismc_status epismc_filter_sample_trajectories(const struct epismc_filter *filter,
                                                size_t count,
                                                struct epismc_rng *rng,
                                                epismc_progress_fn progress,
                                                void *progress_data,
                                                uint8_t *trajectories,
                                                size_t trajectories_length,
                                                struct epismc_error **error);

// Gives the number of particles at which the log-likelihood has about `target_variance`, from pilot runs.
epismc_status epismc_filter_choose_particles(const struct epismc_model *model,
                                             const struct epismc_observations *observations,
                                             const struct epismc_filter_options *options,
                                             double target_variance,
                                             epismc_progress_fn progress,
                                             void *progress_data,
                                             size_t *particles,
                                             struct epismc_error **error);

// For a simulator with its own loop. Each agent is counted independently with its entry of `probabilities`, `carried`
// more were counted in earlier steps, and `count` is reported at `reporting->time`. Gives the predictive
// log-likelihood of that report, and a flag per agent: a draw of who was counted, given the report.
epismc_status epismc_filter_condition(const double *probabilities,
                                      size_t probabilities_length,
                                      size_t carried,
                                      size_t count,
                                      const struct epismc_reporting *reporting,
                                      struct epismc_rng *rng,
                                      double *log_likelihood,
                                      uint8_t *agents,
                                      size_t agents_length,
                                      struct epismc_error **error);

// Gives the exact log-likelihood, by the forward algorithm. A population too large for it is refused at once.
epismc_status epismc_exact_log_likelihood(const struct epismc_model *model,
                                          const struct epismc_observations *observations,
                                          epismc_progress_fn progress,
                                          void *progress_data,
                                          double *log_likelihood,
                                          struct epismc_error **error);

// Runs the forward-backward algorithm. The caller frees the result with epismc_forward_backward_free.
epismc_status epismc_forward_backward_new(const struct epismc_model *model,
                                          const struct epismc_observations *observations,
                                          epismc_progress_fn progress,
                                          void *progress_data,
                                          struct epismc_forward_backward **forward_backward,
                                          struct epismc_error **error);

// Fills `info`, whose sizeof is `size`.
epismc_status epismc_forward_backward_describe(const struct epismc_forward_backward *forward_backward,
                                               struct epismc_forward_backward_info *info,
                                               size_t size,
                                               struct epismc_error **error);

// Gives `probabilities`, [time][agent][state], given all the data.
epismc_status epismc_forward_backward_marginals(const struct epismc_forward_backward *forward_backward,
                                                double *probabilities,
                                                size_t probabilities_length,
                                                struct epismc_error **error);

// Draws `count` independent `trajectories`, [draw][time][agent], given all the data.
epismc_status epismc_forward_backward_sample_trajectories(const struct epismc_forward_backward *forward_backward,
                                                          size_t count,
                                                          struct epismc_rng *rng,
                                                          epismc_progress_fn progress,
                                                          void *progress_data,
                                                          uint8_t *trajectories,
                                                          size_t trajectories_length,
                                                          struct epismc_error **error);

// Frees the result of the forward-backward algorithm.
void epismc_forward_backward_free(struct epismc_forward_backward *forward_backward);

// Gives the exact log-likelihood of an SIS or SIR model of equal, fully connected agents, from the chain of counts.
epismc_status epismc_exact_count_log_likelihood(const struct epismc_model *model,
                                                const struct epismc_observations *observations,
                                                epismc_progress_fn progress,
                                                void *progress_data,
                                                double *log_likelihood,
                                                struct epismc_error **error);

// Simulates equal, fully connected agents, at a cost that does not grow with their number. `schedule` is as in
// epismc_model_simulate. Gives `counts`, [time][state], and `reports`, one per time.
epismc_status epismc_exact_simulate_counts(const struct epismc_model *model,
                                           const uint8_t *schedule,
                                           size_t schedule_length,
                                           struct epismc_rng *rng,
                                           epismc_progress_fn progress,
                                           void *progress_data,
                                           size_t *counts,
                                           size_t counts_length,
                                           int64_t *reports,
                                           size_t reports_length,
                                           struct epismc_error **error);

// Gives `shares`, [time][state], of the population in the limit of many equal, fully connected agents.
epismc_status epismc_exact_deterministic_shares(const struct epismc_model *model,
                                                size_t times,
                                                epismc_progress_fn progress,
                                                void *progress_data,
                                                double *shares,
                                                size_t shares_length,
                                                struct epismc_error **error);

// Gives a clause that says why the model cannot give the data, with the time and the count, agent or test at fault. The
// text is as for epismc_labels_warnings, and is empty if that cannot be proved. Where the model has an exact
// likelihood, this can take a few times as long as that.
epismc_status epismc_exact_impossibility(const struct epismc_model *model,
                                         const struct epismc_observations *observations,
                                         epismc_progress_fn progress,
                                         void *progress_data,
                                         struct epismc_bytes **text,
                                         struct epismc_error **error);

// Makes the static model, in which each agent is infectious with its `initial` probability and nothing happens later.
// The caller frees it with epismc_model_free.
epismc_status epismc_model_new_static(const struct epismc_rate *initial,
                                      const struct epismc_reporting *reporting,
                                      struct epismc_model **model,
                                      struct epismc_error **error);

// Gives the log-likelihood of reporting `count` at time 0. `estimator` is one of EPISMC_ESTIMATOR_*, whose
// description says if it reads `samples` and `max_attempts`.
epismc_status epismc_static_log_likelihood(const struct epismc_model *model,
                                           size_t count,
                                           int32_t estimator,
                                           size_t samples,
                                           uint64_t max_attempts,
                                           struct epismc_rng *rng,
                                           epismc_progress_fn progress,
                                           void *progress_data,
                                           double *log_likelihood,
                                           struct epismc_error **error);

// Gives the exact probability of each true count from 0 to the number of agents, given that `count` was reported.
epismc_status epismc_static_total_probabilities(const struct epismc_model *model,
                                                size_t count,
                                                epismc_progress_fn progress,
                                                void *progress_data,
                                                double *probabilities,
                                                size_t probabilities_length,
                                                struct epismc_error **error);

// Makes independent draws given that `count` was reported: `totals`, the true count of each, and `agents`,
// [draw][agent], flags of who is infectious. `sampler` is one of EPISMC_STATIC_SAMPLER_*.
epismc_status epismc_static_sample(const struct epismc_model *model,
                                   size_t count,
                                   int32_t sampler,
                                   size_t sweeps,
                                   size_t draws,
                                   struct epismc_rng *rng,
                                   epismc_progress_fn progress,
                                   void *progress_data,
                                   size_t *totals,
                                   size_t totals_length,
                                   uint8_t *agents,
                                   size_t agents_length,
                                   struct epismc_error **error);

// Fills `options` with their defaults.
epismc_status epismc_gibbs_options_default(struct epismc_gibbs_options *options,
                                           size_t size,
                                           struct epismc_error **error);

// Gives a `trajectory`, [time][agent], that has positive probability given the data, for the sampler to start from.
epismc_status epismc_gibbs_find_trajectory(const struct epismc_model *model,
                                           const struct epismc_observations *observations,
                                           uint64_t seed,
                                           epismc_progress_fn progress,
                                           void *progress_data,
                                           uint8_t *trajectory,
                                           size_t trajectory_length,
                                           struct epismc_error **error);

// Moves `trajectory`, [time][agent], by one sweep that leaves its law given the data unchanged.
epismc_status epismc_gibbs_sweep(const struct epismc_model *model,
                                 const struct epismc_observations *observations,
                                 const struct epismc_gibbs_options *options,
                                 struct epismc_rng *rng,
                                 epismc_progress_fn progress,
                                 void *progress_data,
                                 uint8_t *trajectory,
                                 size_t trajectory_length,
                                 struct epismc_error **error);

// Finds a start and runs `warmup + draws * thin` sweeps. Gives `marginals`, [time][agent][state], over all sweeps
// after warm-up, and `trajectories`, [draw][time][agent]. Either may be left out by a length of 0.
epismc_status epismc_gibbs_sample(const struct epismc_model *model,
                                  const struct epismc_observations *observations,
                                  const struct epismc_gibbs_options *options,
                                  size_t warmup,
                                  size_t draws,
                                  size_t thin,
                                  uint64_t seed,
                                  epismc_progress_fn progress,
                                  void *progress_data,
                                  double *marginals,
                                  size_t marginals_length,
                                  uint8_t *trajectories,
                                  size_t trajectories_length,
                                  struct epismc_error **error);

// Gives the default prior of a parameter in `domain`, one of EPISMC_DOMAIN_*.
epismc_status epismc_prior_default(int32_t domain, struct epismc_prior *prior, struct epismc_error **error);

// Fills `callback` with its defaults. `log_density` has none, and must then be set.
epismc_status epismc_prior_callback_default(struct epismc_prior_callback *callback,
                                            size_t size,
                                            struct epismc_error **error);

// Fills `likelihood` with its defaults.
epismc_status epismc_likelihood_default(struct epismc_likelihood *likelihood, size_t size, struct epismc_error **error);

// Fills `options` with their defaults.
epismc_status epismc_batch_options_default(struct epismc_batch_options *options,
                                           size_t size,
                                           struct epismc_error **error);

// Gives one log-likelihood per row of `points`, [point][parameter].
epismc_status epismc_model_log_likelihoods(const struct epismc_model *model,
                                           const struct epismc_observations *observations,
                                           const struct epismc_likelihood *likelihood,
                                           const double *points,
                                           size_t points_length,
                                           const struct epismc_batch_options *options,
                                           epismc_progress_fn progress,
                                           void *progress_data,
                                           double *log_likelihoods,
                                           size_t log_likelihoods_length,
                                           struct epismc_error **error);

// Gives the `points`, [point][parameter], of a grid. Axis k varies the parameter numbered `parameters[k]` over the
// next `sizes[k]` entries of `values`. The last axis runs fastest, and other parameters keep the model's values.
epismc_status epismc_model_grid(const struct epismc_model *model,
                                const size_t *parameters,
                                size_t parameters_length,
                                const size_t *sizes,
                                size_t sizes_length,
                                const double *values,
                                size_t values_length,
                                double *points,
                                size_t points_length,
                                struct epismc_error **error);

// Fills `options` with their defaults.
epismc_status epismc_chain_options_default(struct epismc_chain_options *options,
                                           size_t size,
                                           struct epismc_error **error);

// Makes chains that have not run yet. `priors` holds one per parameter, or none for the defaults. `callback` may be
// NULL. The caller frees the result with epismc_chains_free.
epismc_status epismc_chains_new(const struct epismc_model *model,
                                const struct epismc_observations *observations,
                                const struct epismc_prior *priors,
                                size_t priors_length,
                                const struct epismc_prior_callback *callback,
                                const struct epismc_chain_options *options,
                                struct epismc_chains **chains,
                                struct epismc_error **error);

// Runs until every chain has done `iterations` in all after its warm-up. If it is cancelled or fails, the draws so far
// are kept, and another call goes on with the same bits as one that never stopped.
epismc_status epismc_chains_run(struct epismc_chains *chains,
                                size_t iterations,
                                size_t threads,
                                epismc_progress_fn progress,
                                void *progress_data,
                                struct epismc_error **error);

// Adds copies of the chains of `other`, which have other numbers and the same settings.
epismc_status epismc_chains_merge(struct epismc_chains *chains,
                                  const struct epismc_chains *other,
                                  struct epismc_error **error);

// Makes a copy that goes on exactly as `chains` would. The caller frees it with epismc_chains_free.
epismc_status epismc_chains_clone(const struct epismc_chains *chains,
                                  struct epismc_chains **copy,
                                  struct epismc_error **error);

// Saves the chains, without their model. The caller frees the result with epismc_bytes_free.
epismc_status epismc_chains_save(const struct epismc_chains *chains,
                                 struct epismc_bytes **bytes,
                                 struct epismc_error **error);

// Restores chains that were saved with the same model. `callback` is the one they had, or NULL if they had none.
// The caller frees the result with epismc_chains_free.
epismc_status epismc_chains_restore(const struct epismc_model *model,
                                    const uint8_t *bytes,
                                    size_t bytes_length,
                                    const struct epismc_prior_callback *callback,
                                    struct epismc_chains **chains,
                                    struct epismc_error **error);

// Gives a new handle to the chains' model. The caller frees it with epismc_model_free.
epismc_status epismc_chains_model(const struct epismc_chains *chains,
                                  struct epismc_model **model,
                                  struct epismc_error **error);

// Gives the chains' observations. The caller frees them with epismc_observations_free.
epismc_status epismc_chains_observations(const struct epismc_chains *chains,
                                         struct epismc_observations **observations,
                                         struct epismc_error **error);

// Gives the prior of each parameter.
epismc_status epismc_chains_priors(const struct epismc_chains *chains,
                                   struct epismc_prior *priors,
                                   size_t priors_length,
                                   struct epismc_error **error);

// Fills `options`, whose sizeof is `size`, with those of the chains. What they point to belongs to `chains`, and lasts
// until that is freed. Those inner structs have all their fields filled, but state the `size` of ABI 1.0, which is
// safe in any program's copy. To pass later fields on, copy the struct and set the copy's `size` to its sizeof.
epismc_status epismc_chains_get_options(const struct epismc_chains *chains,
                                        struct epismc_chain_options *options,
                                        size_t size,
                                        struct epismc_error **error);

// Frees chains.
void epismc_chains_free(struct epismc_chains *chains);

// Fills `info`, whose sizeof is `size`.
epismc_status epismc_chains_describe(const struct epismc_chains *chains,
                                     struct epismc_chains_info *info,
                                     size_t size,
                                     struct epismc_error **error);

// Gives `draws`, [chain][draw][parameter], on the parameters' natural scales.
epismc_status epismc_chains_draws(const struct epismc_chains *chains,
                                  double *draws,
                                  size_t draws_length,
                                  struct epismc_error **error);

// Gives `log_likelihoods`, [chain][draw]. For the Gibbs sampler they are complete-data log densities.
epismc_status epismc_chains_log_likelihoods(const struct epismc_chains *chains,
                                            double *log_likelihoods,
                                            size_t log_likelihoods_length,
                                            struct epismc_error **error);

// Gives the `trajectory`, [time][agent], of one draw. `chain` is a position, not a chain's number. If trajectories
// were not kept, the draw's filter runs again; the Gibbs sampler must keep them.
epismc_status epismc_chains_trajectory(const struct epismc_chains *chains,
                                       size_t chain,
                                       size_t draw,
                                       epismc_progress_fn progress,
                                       void *progress_data,
                                       uint8_t *trajectory,
                                       size_t trajectory_length,
                                       struct epismc_error **error);

// Fills `statistics`, whose sizeof is `size`, for the chain at position `chain`.
epismc_status epismc_chains_statistics(const struct epismc_chains *chains,
                                       size_t chain,
                                       struct epismc_chain_statistics *statistics,
                                       size_t size,
                                       struct epismc_error **error);

// Gives one summary per parameter. It needs a draw.
epismc_status epismc_chains_summary(const struct epismc_chains *chains,
                                    epismc_progress_fn progress,
                                    void *progress_data,
                                    struct epismc_summary *summaries,
                                    size_t summaries_length,
                                    struct epismc_error **error);

// Estimates the likelihood again at a few draws, and gives the EPISMC_WARNING_* that those runs call for.
epismc_status epismc_chains_check(const struct epismc_chains *chains,
                                  epismc_progress_fn progress,
                                  void *progress_data,
                                  int32_t *warning,
                                  struct epismc_error **error);

// Gives warnings about what epismc_chains_check finds, default priors that do not suit, stuck chains, R-hat and low
// effective sample sizes, as UTF-8 text with a newline after each and no zero byte. The caller frees them with
// epismc_bytes_free.
epismc_status epismc_chains_warnings(const struct epismc_chains *chains,
                                     epismc_progress_fn progress,
                                     void *progress_data,
                                     struct epismc_bytes **text,
                                     struct epismc_error **error);

// Gives posterior `quantiles`, [parameter][probability].
epismc_status epismc_chains_quantiles(const struct epismc_chains *chains,
                                      const double *probabilities,
                                      size_t probabilities_length,
                                      epismc_progress_fn progress,
                                      void *progress_data,
                                      double *quantiles,
                                      size_t quantiles_length,
                                      struct epismc_error **error);

// Gives posterior `quantiles`, [agent][probability], of the reproduction numbers at `time`.
epismc_status epismc_chains_reproduction_numbers(const struct epismc_chains *chains,
                                                 size_t time,
                                                 const double *probabilities,
                                                 size_t probabilities_length,
                                                 epismc_progress_fn progress,
                                                 void *progress_data,
                                                 double *quantiles,
                                                 size_t quantiles_length,
                                                 struct epismc_error **error);

// Gives each agent's reproduction number: the force it puts on all whom it can infect at `time`, over its recovery
// rate. If everyone always meets everyone, it is the agent's own infection rate over its recovery rate instead.
epismc_status epismc_model_reproduction_numbers(const struct epismc_model *model,
                                                size_t time,
                                                double *numbers,
                                                size_t numbers_length,
                                                struct epismc_error **error);

// Summarises `values`, [chain][draw], of any quantity.
epismc_status epismc_draws_summarize(const double *values,
                                     size_t values_length,
                                     size_t chains,
                                     epismc_progress_fn progress,
                                     void *progress_data,
                                     struct epismc_summary *summary,
                                     struct epismc_error **error);

// Fills `options` with their defaults.
epismc_status epismc_maximum_options_default(struct epismc_maximum_options *options,
                                             size_t size,
                                             struct epismc_error **error);

// Searches for the maximum of the likelihood. Gives `parameters`; their `standard_errors`, which are 0 where fixed and
// infinite where the data do not determine them; and their `covariance`, [parameter][parameter]. The last two may be
// left out by a length of 0. Fills `maximum`, whose sizeof is `size`.
epismc_status epismc_model_maximum_likelihood(const struct epismc_model *model,
                                              const struct epismc_observations *observations,
                                              const struct epismc_likelihood *likelihood,
                                              const struct epismc_maximum_options *options,
                                              epismc_progress_fn progress,
                                              void *progress_data,
                                              double *parameters,
                                              size_t parameters_length,
                                              double *standard_errors,
                                              size_t standard_errors_length,
                                              double *covariance,
                                              size_t covariance_length,
                                              struct epismc_maximum *maximum,
                                              size_t size,
                                              struct epismc_error **error);

// Fills `options` with their defaults.
epismc_status epismc_smooth_options_default(struct epismc_smooth_options *options,
                                            size_t size,
                                            struct epismc_error **error);

// Smooths at the model's parameters. Gives `probabilities`, [time][agent][state], which may be left out by a length of
// 0; `trajectories`, [draw][time][agent]; and the effective number of samples behind them.
epismc_status epismc_model_smooth(const struct epismc_model *model,
                                  const struct epismc_observations *observations,
                                  const struct epismc_likelihood *likelihood,
                                  const struct epismc_smooth_options *options,
                                  epismc_progress_fn progress,
                                  void *progress_data,
                                  double *probabilities,
                                  size_t probabilities_length,
                                  uint8_t *trajectories,
                                  size_t trajectories_length,
                                  double *ess,
                                  struct epismc_error **error);

// The same over the posterior of the parameters.
epismc_status epismc_chains_smooth(const struct epismc_chains *chains,
                                   const struct epismc_smooth_options *options,
                                   epismc_progress_fn progress,
                                   void *progress_data,
                                   double *probabilities,
                                   size_t probabilities_length,
                                   uint8_t *trajectories,
                                   size_t trajectories_length,
                                   double *ess,
                                   struct epismc_error **error);

// Fills `options` with their defaults.
epismc_status epismc_forecast_options_default(struct epismc_forecast_options *options,
                                              size_t size,
                                              struct epismc_error **error);

// Forecasts at the model's parameters. The caller frees the result with epismc_forecast_free.
epismc_status epismc_model_forecast(const struct epismc_model *model,
                                    const struct epismc_observations *observations,
                                    const struct epismc_likelihood *likelihood,
                                    const struct epismc_forecast_options *options,
                                    epismc_progress_fn progress,
                                    void *progress_data,
                                    struct epismc_forecast **forecast,
                                    struct epismc_error **error);

// Forecasts over the posterior of the parameters. The caller frees the result with epismc_forecast_free.
epismc_status epismc_chains_forecast(const struct epismc_chains *chains,
                                     const struct epismc_forecast_options *options,
                                     epismc_progress_fn progress,
                                     void *progress_data,
                                     struct epismc_forecast **forecast,
                                     struct epismc_error **error);

// Fills `info`, whose sizeof is `size`.
epismc_status epismc_forecast_describe(const struct epismc_forecast *forecast,
                                       struct epismc_forecast_info *info,
                                       size_t size,
                                       struct epismc_error **error);

// Gives `paths`, [sample][time]. `series` is one of EPISMC_SERIES_*, or a state for the number of agents in it.
epismc_status epismc_forecast_paths(const struct epismc_forecast *forecast,
                                    int32_t series,
                                    size_t *paths,
                                    size_t paths_length,
                                    struct epismc_error **error);

// Gives the mean of a series at each time.
epismc_status epismc_forecast_means(const struct epismc_forecast *forecast,
                                    int32_t series,
                                    double *means,
                                    size_t means_length,
                                    struct epismc_error **error);

// Gives `quantiles`, [time][probability], of a series.
epismc_status epismc_forecast_quantiles(const struct epismc_forecast *forecast,
                                        int32_t series,
                                        const double *probabilities,
                                        size_t probabilities_length,
                                        double *quantiles,
                                        size_t quantiles_length,
                                        struct epismc_error **error);

// Frees a forecast.
void epismc_forecast_free(struct epismc_forecast *forecast);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* EPISMC_H */
