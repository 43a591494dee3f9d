// Turns R's lists of settings into the library's structs. An absent setting keeps the library's default.

#include "shim.h"

static void free_bif(SEXP pointer) {
    epismc_bif_free(R_ExternalPtrAddr(pointer));
    R_ClearExternalPtr(pointer);
}

static void build_bif(scope *call, SEXP recipe, epismc_bif **bif) {
    const epismc_model *model = model_of(call, recipe);
    const epismc_observations *data = observations_of(call, recipe, model);
    switch (code_of(recipe, "twist")) {
        case EPISMC_TWIST_MEAN_FIELD:
            TRY(call, epismc_bif_new_mean_field, model, data, WATCHED(call), bif);
            break;
        case EPISMC_TWIST_TRANSLATED_POISSON:
            TRY(call, epismc_bif_new_translated_poisson, model, data, WATCHED(call), bif);
            break;
        case EPISMC_TWIST_CLUSTERED:
            TRY(call, epismc_bif_new_clustered, model, data, SIZES(recipe, "labels"), size_of(recipe, "clusters"),
                WATCHED(call), bif);
            break;
        default:
            TRY(call, epismc_bif_new_agent_level, model, data, size_of(recipe, "seed"), WATCHED(call), bif);
    }
}

// A BIF is costly and cannot be saved, so it alone outlives a call. Where its pointer has not come along, as after
// readRDS, it is built again. R refuses a custom model here, whose callback would not last.
const epismc_bif *bif_of(scope *call, SEXP bif) {
    if (Rf_isNull(bif)) {
        return NULL;
    }
    SEXP cache = field(bif, "cache");
    if (!Rf_isEnvironment(cache)) {
        Rf_error("an epismc object is damaged: its BIF has no cache");
    }
    SEXP key = Rf_install("pointer");
    SEXP pointer = Rf_eval(key, cache);
    if (TYPEOF(pointer) == EXTPTRSXP && R_ExternalPtrAddr(pointer) != NULL) {
        return R_ExternalPtrAddr(pointer);
    }
    epismc_bif **built = own_bif(call);
    build_bif(call, field(bif, "recipe"), built);
    pointer = PROTECT(R_MakeExternalPtr(NULL, R_NilValue, R_NilValue));
    R_RegisterCFinalizerEx(pointer, free_bif, TRUE);
    Rf_defineVar(key, pointer, cache);
    R_SetExternalPtrAddr(pointer, *built);
    *built = NULL;
    UNPROTECT(1);
    return R_ExternalPtrAddr(pointer);
}

void task_bif(scope *call) {
    epismc_bif_info info;
    TRY(call, epismc_bif_describe, bif_of(call, field(call->arguments, "bif")), &info, sizeof info);
    give_real(call, "twist", info.twist);
    give_real(call, "fit", info.fit);
}

#define SET_IF_GIVEN(options, settings, name, read) \
    ((options)->name = has(settings, #name) ? read(settings, #name) : (options)->name)

const epismc_filter_options *filter_options_of(scope *call, SEXP settings) {
    epismc_filter_options *options = temporary(1, sizeof *options);
    TRY(call, epismc_filter_options_default, options, sizeof *options);
    SET_IF_GIVEN(options, settings, method, code_of);
    SET_IF_GIVEN(options, settings, resampling, code_of);
    SET_IF_GIVEN(options, settings, particles, size_of);
    SET_IF_GIVEN(options, settings, ess_threshold, real_of);
    SET_IF_GIVEN(options, settings, seed, size_of);
    SET_IF_GIVEN(options, settings, threads, size_of);
    SET_IF_GIVEN(options, settings, keep_history, code_of);
    SET_IF_GIVEN(options, settings, max_attempts, size_of);
    SET_IF_GIVEN(options, settings, swap_sweeps, size_of);
    return options;
}

const epismc_likelihood *likelihood_of(scope *call, SEXP settings) {
    epismc_likelihood *likelihood = temporary(1, sizeof *likelihood);
    TRY(call, epismc_likelihood_default, likelihood, sizeof *likelihood);
    SET_IF_GIVEN(likelihood, settings, kind, code_of);
    SET_IF_GIVEN(likelihood, settings, estimator, code_of);
    SET_IF_GIVEN(likelihood, settings, samples, size_of);
    SET_IF_GIVEN(likelihood, settings, max_attempts, size_of);
    if (likelihood->kind == EPISMC_LIKELIHOOD_FILTER) {
        likelihood->filter = filter_options_of(call, settings);
        likelihood->bif = bif_of(call, field(settings, "bif"));
    }
    return likelihood;
}

const epismc_gibbs_options *gibbs_options_of(scope *call, SEXP settings) {
    epismc_gibbs_options *options = temporary(1, sizeof *options);
    TRY(call, epismc_gibbs_options_default, options, sizeof *options);
    SET_IF_GIVEN(options, settings, single_site, real_of);
    SET_IF_GIVEN(options, settings, block, real_of);
    SET_IF_GIVEN(options, settings, swap, real_of);
    SET_IF_GIVEN(options, settings, resimulate, real_of);
    SET_IF_GIVEN(options, settings, block_size, size_of);
    return options;
}
