// Markov chains. R holds them as saved bytes, in one part for each process that ran some.

#include "shim.h"

static const epismc_prior *priors_of(scope *call, const epismc_model *model) {
    SEXP given = call->arguments;
    size_t count = length_of(given, "priors");
    epismc_prior *priors = temporary(count, sizeof *priors);
    for (size_t index = 0; index < count; index++) {
        SEXP prior = item(given, "priors", index);
        if (Rf_isNull(prior)) {
            const char *name = NULL;
            int32_t domain = 0;
            TRY(call, epismc_model_parameter, model, index, &name, &domain);
            TRY(call, epismc_prior_default, domain, &priors[index]);
            continue;
        }
        const double *arguments = reals_of(prior, "arguments");
        priors[index] = (epismc_prior){.kind = code_of(prior, "kind")};
        for (size_t place = 0; place < length_of(prior, "arguments") && place < 3; place++) {
            priors[index].arguments[place] = arguments[place];
        }
    }
    return priors;
}

static epismc_chain_options chain_options_of(scope *call, SEXP settings) {
    epismc_chain_options options;
    TRY(call, epismc_chain_options_default, &options, sizeof options);
    if (has(settings, "gibbs")) {
        options.sampler = EPISMC_SAMPLER_GIBBS;
        options.gibbs = gibbs_options_of(call, field(settings, "gibbs"));
    } else {
        options.likelihood = likelihood_of(call, field(settings, "likelihood"));
    }
    if (has(settings, "random_walk_sd")) {
        options.proposal = EPISMC_PROPOSAL_RANDOM_WALK;
        options.random_walk_sd = real_of(settings, "random_walk_sd");
    }
    options.start = code_of(settings, "search") ? EPISMC_START_SEARCH : EPISMC_START_MODEL;
    options.keep_trajectories = code_of(settings, "keep_trajectories");
    options.chains = size_of(settings, "chains");
    options.first_chain = size_of(settings, "first_chain");
    options.warmup = size_of(settings, "warmup");
    options.thin = size_of(settings, "thin");
    options.seed = size_of(settings, "seed");
    return options;
}

epismc_chains *chains_of(scope *call) {
    SEXP given = call->arguments;
    const epismc_model *model = model_of(call, given);
    const epismc_prior_callback *callback = prior_callback_of(call);
    epismc_chains **chains = own_chains(call);
    if (!has(given, "parts")) {
        epismc_chain_options options = chain_options_of(call, field(given, "settings"));
        TRY(call, epismc_chains_new, model, observations_of(call, given, model), priors_of(call, model),
            length_of(given, "priors"), callback, &options, chains);
        return *chains;
    }
    TRY(call, epismc_chains_restore, model, BYTES(item(given, "parts", 0), "saved"), callback, chains);
    for (size_t part = 1; part < length_of(given, "parts"); part++) {
        epismc_chains **other = own_chains(call);
        TRY(call, epismc_chains_restore, model, BYTES(item(given, "parts", part), "saved"), callback, other);
        TRY(call, epismc_chains_merge, *chains, *other);
    }
    return *chains;
}

static epismc_chains_info describe(scope *call, const epismc_chains *chains) {
    epismc_chains_info info;
    TRY(call, epismc_chains_describe, chains, &info, sizeof info);
    return info;
}

// The chains are handed over before the run's status is looked at, so that an interrupt keeps the draws so far.
void task_run_chains(scope *call) {
    epismc_chains *chains = chains_of(call);
    epismc_bytes **saved = own_bytes(call);
    epismc_status status = epismc_chains_run(chains, size_of(call->arguments, "iterations"),
                                             size_of(call->arguments, "threads"), WATCHED(call), &call->error);
    epismc_status saving = epismc_chains_save(chains, saved, status == EPISMC_OK ? &call->error : NULL);
    if (saving == EPISMC_OK) {
        give_bytes(call, "saved", *saved);
    }
    check(call, status == EPISMC_OK ? saving : status);
}

#define GIVE_COLUMN(call, rows, count, name)                \
    do {                                                    \
        SEXP column = give(call, #name, REALSXP, count);    \
        for (size_t row = 0; row < (count); row++) {        \
            REAL(column)[row] = (double)((rows)[row].name); \
        }                                                   \
    } while (0)

static void give_statistics(scope *call, const epismc_chains *chains, size_t count) {
    epismc_chain_statistics *rows = temporary(count, sizeof *rows);
    for (size_t chain = 0; chain < count; chain++) {
        TRY(call, epismc_chains_statistics, chains, chain, &rows[chain], sizeof *rows);
    }
    GIVE_COLUMN(call, rows, count, warmup);
    GIVE_COLUMN(call, rows, count, iterations);
    GIVE_COLUMN(call, rows, count, acceptance_rate);
    GIVE_COLUMN(call, rows, count, longest_stay);
    GIVE_COLUMN(call, rows, count, stuck);
    GIVE_COLUMN(call, rows, count, particles);
    GIVE_COLUMN(call, rows, count, evaluations);
}

static void give_summaries(scope *call, const epismc_chains *chains, size_t count) {
    epismc_summary *rows = temporary(count, sizeof *rows);
    TRY(call, epismc_chains_summary, chains, WATCHED(call), rows, count);
    GIVE_COLUMN(call, rows, count, mean);
    GIVE_COLUMN(call, rows, count, sd);
    GIVE_COLUMN(call, rows, count, mean_error);
    GIVE_COLUMN(call, rows, count, lower);
    GIVE_COLUMN(call, rows, count, median);
    GIVE_COLUMN(call, rows, count, upper);
    GIVE_COLUMN(call, rows, count, rhat);
    GIVE_COLUMN(call, rows, count, ess_bulk);
    GIVE_COLUMN(call, rows, count, ess_tail);
}

void task_describe_chains(scope *call) {
    const epismc_chains *chains = chains_of(call);
    epismc_chains_info info = describe(call, chains);
    size_t draws = cells(info.chains, info.draws);
    size_t values = cells(draws, info.parameters);
    give_statistics(call, chains, info.chains);
    TRY(call, epismc_chains_draws, chains, give_reals(call, "draws", values), values);
    TRY(call, epismc_chains_log_likelihoods, chains, give_reals(call, "log_likelihoods", draws), draws);
    if (draws > 0) {
        give_summaries(call, chains, info.parameters);
    }
}

void task_chain_warnings(scope *call) {
    epismc_bytes **text = own_bytes(call);
    TRY(call, epismc_chains_warnings, chains_of(call), WATCHED(call), text);
    give_bytes(call, "warnings", *text);
}

void task_chain_quantiles(scope *call) {
    const epismc_chains *chains = chains_of(call);
    size_t length = cells(describe(call, chains).parameters, length_of(call->arguments, "probabilities"));
    TRY(call, epismc_chains_quantiles, chains, REALS(call->arguments, "probabilities"), WATCHED(call),
        give_reals(call, "quantiles", length), length);
}

void task_chain_trajectories(scope *call) {
    SEXP given = call->arguments;
    const epismc_chains *chains = chains_of(call);
    epismc_chains_info info = describe(call, chains);
    size_t sites = cells(info.times, info.agents);
    size_t count = length_of(given, "chains_and_draws") / 2;
    const size_t *pairs = sizes_of(given, "chains_and_draws");
    uint8_t *trajectories = give_raw(call, "trajectories", cells(count, sites));
    for (size_t index = 0; index < count; index++) {
        TRY(call, epismc_chains_trajectory, chains, pairs[2 * index], pairs[2 * index + 1], WATCHED(call),
            trajectories + index * sites, sites);
    }
}
