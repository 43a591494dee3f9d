// Gives the library's builder a model with streams: a diagram of states, or a rule.

#include "shim.h"

static const double *known_or_null(SEXP list, const char *name) {
    return length_of(list, name) == 1 ? reals_of(list, name) : NULL;
}

// A part names each of its rates by a key into the model's.
static const epismc_rate *rate_named(scope *call, SEXP model, SEXP part, const char *name) {
    const char *key = string_of(part, name);
    return key == NULL ? NULL : rate_of(call, model, key);
}

#define SET_NAMES(target, list, name) \
    ((target).name##_length = length_of(list, #name), (target).name = has(list, #name) ? strings_of(list, #name) : NULL)

static void add_transition(scope *call, epismc_builder *builder, SEXP model, SEXP given) {
    epismc_transition transition;
    TRY(call, epismc_transition_default, &transition, sizeof transition);
    transition.name = string_of(given, "name");
    SET_NAMES(transition, given, from);
    SET_NAMES(transition, given, to);
    SET_NAMES(transition, given, sources);
    transition.rate = rate_named(call, model, given, "rate");
    transition.split = rate_named(call, model, given, "split");
    transition.infection = code_of(given, "is_infection");
    transition.stay = code_of(given, "stay");
    transition.stages = size_of(given, "stages");
    transition.dwell = reals_of(given, "dwell");
    transition.dwell_length = length_of(given, "dwell");
    transition.shape = known_or_null(given, "shape");
    TRY(call, epismc_builder_add_transition, builder, &transition);
}

static void add_stream(scope *call, epismc_builder *builder, SEXP model, SEXP given) {
    epismc_stream stream;
    TRY(call, epismc_stream_default, &stream, sizeof stream);
    stream.name = string_of(given, "name");
    stream.kind = code_of(given, "kind");
    stream.entering = code_of(given, "is_entry");
    SET_NAMES(stream, given, states);
    SET_NAMES(stream, given, from);
    SET_NAMES(stream, given, stratum_names);
    stream.strata = has(given, "strata") ? wide_integers_of(given, "strata") : NULL;
    stream.strata_length = length_of(given, "strata");
    stream.family = has(given, "family") ? code_of(given, "family") : stream.family;
    stream.reporting = known_or_null(given, "reporting");
    stream.reporting_by = rate_named(call, model, given, "reporting_by");
    stream.dispersion = known_or_null(given, "dispersion");
    stream.sensitivity = known_or_null(given, "sensitivity");
    stream.specificity = known_or_null(given, "specificity");
    stream.detection = known_or_null(given, "detection");
    stream.until = has(given, "until") ? code_of(given, "until") : stream.until;
    TRY(call, epismc_builder_add_stream, builder, &stream);
}

// `rule` is NULL for a diagram.
void build_model(scope *call, SEXP model, const epismc_custom_model *rule, epismc_model **built) {
    size_t agents = length_of(model, "ids");
    epismc_builder **builder = own_builder(call);
    TRY(call, epismc_builder_new, agents, real_of(model, "step_size"), builder);
    if (rule != NULL) {
        TRY(call, epismc_builder_set_rule, *builder, rule, strings_of(model, "states"), rule->states,
            strings_of(model, "moves"), length_of(model, "moves"));
    }
    for (size_t index = 0; index < length_of(model, "transitions"); index++) {
        add_transition(call, *builder, model, item(model, "transitions", index));
    }
    for (size_t index = 0; index < length_of(model, "traits"); index++) {
        SEXP trait = item(model, "traits", index);
        const epismc_rate *initial = rate_named(call, model, trait, "initial");
        TRY(call, epismc_builder_add_state, *builder, string_of(trait, "state"), initial,
            rate_named(call, model, trait, "infectious"));
    }
    for (size_t index = 0; index < length_of(model, "layers"); index++) {
        TRY(call, epismc_builder_add_layer, *builder, layer_of(call, item(model, "layers", index), agents));
    }
    for (size_t index = 0; index < length_of(model, "streams"); index++) {
        add_stream(call, *builder, model, item(model, "streams", index));
    }
    TRY(call, epismc_builder_model, *builder, built);
}
