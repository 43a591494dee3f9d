// A general model, against a sum over all the paths of its two agents and their hidden stages.

#include "support.h"

#include <stdbool.h>

// S -> E by infection or import, E -> I in two stages, I -> S. The states are numbered S, E, I.
enum { S, FIRST_E, SECOND_E, I, PHASES, PAIR = 2, SPAN = 5, UNTIL = 3 };
enum { WARD_COUNTS, SWABS, ONSETS };

static const double step_size = 0.5, import = 0.3, onset = 1.5, recovery = 0.4, infectiousness = 1.25;
static const double reporting = 0.7, sensitivity = 0.9, specificity = 0.8, detection = 0.6;
static const double initially_ill[PAIR] = {0.8, 0.1};
static const double mixing[PAIR][PAIR] = {{0.5, 2}, {3, 0.25}};
// The logarithm of the infection rate is this coefficient from the step at time 1 on, and 0 before.
static const double closure = -0.6;

static const epismc_row data[] = {{ONSETS, EPISMC_STREAM_RECORD, 1, 3, 3},
                                  {WARD_COUNTS, EPISMC_STREAM_COUNT, 0, 1, 1},
                                  {SWABS, EPISMC_STREAM_TEST, 1, 2, 1},
                                  {WARD_COUNTS, EPISMC_STREAM_COUNT, 1, 4, 0}};

static double move(size_t time, size_t agent, const size_t before[PAIR], size_t to) {
    if (time == 0) {
        return to == I ? initially_ill[agent] : to == S ? 1 - initially_ill[agent] : 0;
    }
    double pressure = infectiousness * (mixing[agent][0] * (before[0] == I) + mixing[agent][1] * (before[1] == I));
    const double hazards[PHASES] = {exp(time >= 2 ? closure : 0) * pressure + import, 2 * onset, 2 * onset, recovery};
    double stay = exp(-step_size * hazards[before[agent]]);
    return to == before[agent] ? stay : to == (before[agent] + 1) % PHASES ? 1 - stay : 0;
}

static double evidence(size_t time, size_t agent, size_t from, size_t to) {
    bool has_onset = from == SECOND_E && to == I;
    double weight = time == 3 && agent == 1 ? has_onset * detection : has_onset && time <= UNTIL ? 1 - detection : 1;
    if (time == 1 && agent == 0) {
        weight *= to == I ? reporting : 0;
    } else if (time == 2 && agent == 1) {
        weight *= to != S ? sensitivity : 1 - specificity;
    } else if (time == 4 && agent == 1) {
        weight *= to == I ? 1 - reporting : 1;
    }
    return weight;
}

static double sum_of_paths(size_t time, const size_t before[PAIR]) {
    double sum = 0;
    for (size_t code = 0; time < SPAN && code < (size_t)PHASES * PHASES; code++) {
        const size_t now[PAIR] = {code / PHASES, code % PHASES};
        double weight = 1;
        for (size_t agent = 0; agent < PAIR; agent++) {
            weight *= move(time, agent, before, now[agent]) * evidence(time, agent, before[agent], now[agent]);
        }
        sum += weight > 0 ? weight * sum_of_paths(time + 1, now) : 0;
    }
    return time < SPAN ? sum : 1;
}

// Frees `rate`.
static void add_transition(epismc_builder *builder, const char *name, const char *from, const char *to,
                           epismc_rate *rate, size_t stages) {
    epismc_transition transition;
    OK(epismc_transition_default, &transition, sizeof transition);
    transition.name = name;
    transition.from = &from;
    transition.to = &to;
    transition.from_length = transition.to_length = 1;
    transition.rate = rate;
    transition.infection = strcmp(name, "infection") == 0;
    transition.stages = stages;
    OK(epismc_builder_add_transition, builder, &transition);
    epismc_rate_free(rate);
}

static void add_dynamics(epismc_builder *builder) {
    const epismc_change changes[] = {{0, 1, EPISMC_EVERYONE, 1}, {0, 0, EPISMC_EVERYONE, 0}};
    const char *column = "closed";
    epismc_rate *closed;
    OK(epismc_rate_new_varying, ARRAY(changes), &column, 1, &closure, 1, &closed);
    add_transition(builder, "infection", "S", "E", closed, 1);
    add_transition(builder, "import", "S", "E", new_rate(&import, 1), 1);
    add_transition(builder, "onset", "E", "I", new_rate(&onset, 1), 2);
    add_transition(builder, "recovery", "I", "S", new_rate(&recovery, 1), 1);

    epismc_rate *initial = new_rate(ARRAY(initially_ill));
    epismc_rate *strength = new_rate(&infectiousness, 1);
    OK(epismc_builder_add_state, builder, "I", initial, strength);
    epismc_rate_free(initial);
    epismc_rate_free(strength);

    const int64_t groups[PAIR] = {0, 1};
    const size_t start = 0;
    epismc_contacts *contacts;
    epismc_layer *layer;
    OK(epismc_contacts_new_mixing, ARRAY(groups), (const double *)mixing, (size_t)PAIR * PAIR, &contacts);
    const epismc_contacts *periods[] = {contacts};
    OK(epismc_layer_new, "wards", periods, 1, &start, 1, EPISMC_PRESSURE_SHARE, NULL, &layer);
    OK(epismc_builder_add_layer, builder, layer);
    epismc_layer_free(layer);
    epismc_contacts_free(contacts);
}

static void add_streams(epismc_builder *builder) {
    const char *const infected[] = {"I", "E"};
    const char *const wards[] = {"north", "south"};
    const char *const titles[] = {"beds", "swabs", "onsets"};
    const int64_t strata[PAIR] = {0, 1};
    epismc_stream streams[3];
    for (size_t index = 0; index < LENGTH(streams); index++) {
        OK(epismc_stream_default, &streams[index], sizeof *streams);
        streams[index].name = titles[index];
        streams[index].states = infected;
        streams[index].states_length = 1;
    }
    streams[WARD_COUNTS].strata = strata;
    streams[WARD_COUNTS].stratum_names = wards;
    streams[WARD_COUNTS].strata_length = streams[WARD_COUNTS].stratum_names_length = PAIR;
    streams[WARD_COUNTS].reporting = &reporting;
    streams[SWABS].kind = EPISMC_STREAM_TEST;
    streams[SWABS].states_length = 2;
    streams[SWABS].sensitivity = &sensitivity;
    streams[SWABS].specificity = &specificity;
    streams[ONSETS].kind = EPISMC_STREAM_RECORD;
    streams[ONSETS].entering = 1;
    streams[ONSETS].from = infected + 1;
    streams[ONSETS].from_length = 1;
    streams[ONSETS].until = UNTIL;
    for (size_t index = 0; index < LENGTH(streams); index++) {
        OK(epismc_builder_add_stream, builder, &streams[index]);
    }
}

static epismc_model *new_ward_model(void) {
    epismc_builder *builder;
    epismc_model *first;
    OK(epismc_builder_new, PAIR, step_size, &builder);
    add_streams(builder);
    FAILS(EPISMC_ERROR_INVALID, "transitions", epismc_builder_model, builder, &first);
    add_dynamics(builder);
    OK(epismc_builder_model, builder, &first);
    epismc_builder_free(builder);

    double values[2];
    size_t index;
    epismc_model *model;
    OK(epismc_model_parameter_values, first, ARRAY(values));
    OK(epismc_model_parameter_index, first, "onsets[detection]", &index);
    FAILS(EPISMC_ERROR_INVALID, "only infection[closed]", epismc_model_parameter_index, first, "beds", &index);
    values[index] = detection;
    OK(epismc_model_with_parameters, first, ARRAY(values), &model);
    epismc_model_free(first);
    return model;
}

static void check_description(const epismc_model *model) {
    epismc_model_info info;
    OK(epismc_model_describe, model, &info, sizeof info);
    CHECK(info.states == 3 && info.count_series == 2 && info.compartments == EPISMC_NO_COMPARTMENTS);

    epismc_bytes *names;
    const uint8_t *text;
    size_t length;
    OK(epismc_model_state_names, model, &names);
    OK(epismc_bytes_view, names, &text, &length);
    CHECK(length == 6 && same_bytes(text, "S\nE\nI\n", length));
    epismc_bytes_free(names);

    double stays[PAIR * 3];
    OK(epismc_model_mean_stays, model, 0, ARRAY(stays));
    NEAR(stays[0], step_size / -expm1(-step_size * import), 1e-12);
    NEAR(stays[4], 2 * step_size / -expm1(-step_size * 2 * onset), 1e-12);
}

// The mean of many estimates must be within 4.5 of its standard errors of the likelihood.
static void check_filter(const epismc_model *model, const epismc_observations *observations, int32_t method,
                         double exact) {
    enum { RUNS = 100 };
    double sum = 0;
    double squares = 0;
    for (uint64_t seed = 0; seed < RUNS; seed++) {
        double ratio = exp(finish(new_filter(model, observations, NULL, filter_options(method, 256, seed))) - exact);
        sum += ratio;
        squares += ratio * ratio;
    }
    double error = sqrt(fabs(squares - sum * sum / RUNS) / (RUNS - 1) / RUNS);
    CHECK(error < 0.05);
    NEAR(sum / RUNS, 1, 4.5 * error + 1e-12);
}

static void check_extension(const epismc_model *model, const epismc_observations *observations) {
    const epismc_filter_options options = filter_options(EPISMC_METHOD_AUXILIARY, 64, 1);
    epismc_observations *early;
    OK(epismc_observations_new_rows, model, data + 1, 2, 3, &early);
    epismc_filter *filter = new_filter(model, early, NULL, options);
    OK(epismc_filter_run, filter, UNWATCHED);
    OK(epismc_filter_extend, filter, observations, UNWATCHED);
    FAILS(EPISMC_ERROR_INVALID, "", epismc_filter_extend, filter, early, UNWATCHED);
    CHECK(finish(filter) == finish(new_filter(model, observations, NULL, options)));
    epismc_observations_free(early);
}

void test_state_model(void) {
    epismc_model *model = new_ward_model();
    check_description(model);

    epismc_observations *observations;
    epismc_row sorted[LENGTH(data)];
    OK(epismc_observations_new_rows, model, ARRAY(data), EPISMC_END_OF_DATA, &observations);
    OK(epismc_observations_rows, observations, ARRAY(sorted));
    CHECK(sorted[1].time == 4 && sorted[2].kind == EPISMC_STREAM_TEST && sorted[3].value == 3);

    const double exact = log(sum_of_paths(0, (const size_t[PAIR]){S, S}));
    double found;
    OK(epismc_exact_log_likelihood, model, observations, UNWATCHED, &found);
    CHECK(exact > -10);
    NEAR(found, exact, 1e-12);
    check_filter(model, observations, EPISMC_METHOD_BOOTSTRAP, exact);
    check_filter(model, observations, EPISMC_METHOD_AUXILIARY, exact);
    check_filter(model, observations, EPISMC_METHOD_AUTO, exact);
    check_extension(model, observations);
    epismc_observations_free(observations);
    epismc_model_free(model);
}
