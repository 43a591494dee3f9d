// The parts of a general model and its data. Plain ones follow a script, so that a builder which takes them in turn
// holds a sound model. Varied ones stray within it, and hostile ones leave it.

#include "arguments.h"

// The builder of the world takes the first three.
static const struct {
    const char *name, *from[2], *to[2], *source;
    bool infection, may_dwell;
} arrows[] = {{"infection", {"S"}, {"E"}, NULL, true, false},
              {"onset", {"E"}, {"I", "A"}, NULL, false, true},
              {"recovery", {"I", "A"}, {"R"}, NULL, false, true},
              {"reinfection", {"R"}, {"E", "A"}, "I", true, false},
              {"import", {"S"}, {"I"}, NULL, false, false},
              {"waning", {"R"}, {"S"}, NULL, false, false}};

static const char *word(const char *name, size_t index, const char *plain) {
    static const char *const bad[] = {NULL, "", " I", "I\n", "\xFF", "%s%n{}", "Z", "S", "E", "I", "A", "R", "onset"};
    return hostile(name) && noise(name, 2) % 2 == index % 2 ? bad[noise(name, index + 3) % LENGTH(bad)] : plain;
}

const char *const *words(const char *name, size_t expected, const char *const *plain) {
    const char **values = scratch(room_of(name, expected) * sizeof(const char *));
    for (size_t index = 0; index < room_of(name, expected); index++) {
        values[index] = word(name, index, index < expected ? plain[index] : "R");
    }
    // An empty array may be NULL.
    return expected == 0 ? values : REQUIRED(name, values);
}

static const double *known(const char *name, double plain) {
    double *value = NEW(double);
    *value = real_value(name, plain);
    return OPTIONAL(name, value);
}

// A flag or a kind that the script decides.
static int32_t scripted(const char *name, int32_t plain, int32_t choices) {
    return hostile(name) ? (int32_t)(noise(name, 3) % (uint64_t)(choices + 2)) - 1 : plain;
}

const int64_t *group_labels(const char *name, size_t expected, size_t groups) {
    const int64_t bad[] = {-2, (int64_t)groups, INT64_MIN, INT64_MAX, UINT32_MAX, EPISMC_NO_GROUP};
    int64_t *values = scratch(room_of(name, expected) * sizeof *values);
    for (size_t index = 0; index < room_of(name, expected); index++) {
        values[index] = varied(name) && index == groups ? EPISMC_NO_GROUP : (int64_t)(index % groups);
        if (hostile(name) && noise(name, 2) % 2 == index % 2) {
            values[index] = bad[noise(name, index + 3) % LENGTH(bad)];
        }
    }
    return REQUIRED(name, values);
}

const double *places(const char *name, size_t expected) {
    double *values = (double *)reals(name, expected, 0.5);
    for (size_t index = 0; values != NULL && !varied("together") && index < room_of(name, expected); index++) {
        values[index] += (double)index;
    }
    return values;
}

// Column 0 changes for everyone at time 1. Column 1 has a value for each agent, and then changes for agent 0.
const epismc_change *changes(const char *name, size_t expected) {
    static const int64_t strangers[] = {EPISMC_EVERYONE, -2, 0, 1000, INT64_MIN, INT64_MAX};
    const double *values = reals(name, expected, 0.5);
    epismc_change *all = scratch(room_of(name, expected) * sizeof *all);
    for (size_t index = 0; values != NULL && index < room_of(name, expected); index++) {
        epismc_change change = {.column = index >= 2, .agent = index < 2 ? EPISMC_EVERYONE : 0, .value = values[index]};
        if (index == 1 || index == 2) {
            change.time = varied("late") ? size_value("change.time", 2) : 1;
            change.value += 1;
        } else if (index > 2) {
            change.agent = (int64_t)index - 3;
        }
        if (noise(name, 8) % expected == index) {
            change.column = hostile("change.column") ? size_value("change.column", 0) : change.column;
            change.time = hostile("change.time") ? size_value("change.time", 0) : change.time;
            change.agent = hostile("change.agent") ? strangers[noise(name, 9) % LENGTH(strangers)] : change.agent;
        }
        all[index] = change;
    }
    return values == NULL ? NULL : all;
}

static void choose_stay(epismc_transition *transition, bool may_dwell) {
    static const double laws[][3] = {{0.25, 0.5, 0.25}, {0, 0, 1}, {1, 0, 0}, {0.5, 0, 0.5}, {1e-300, 1, 1e-300}};
    bool is_free = may_dwell || hostile("stay");
    transition->stay = is_free ? code_value("stay", EPISMC_STAY_STAGES, 5) : EPISMC_STAY_STAGES;
    bool has_stages = (is_free && transition->stay == EPISMC_STAY_STAGES) || hostile("stages");
    transition->stages = has_stages ? size_value("stages", 2) : 1;
    transition->shape = known("transition.shape", 2);
    if (transition->stay == EPISMC_STAY_STEPS) {
        bool is_hostile = hostile("transition.dwell");
        transition->dwell = is_hostile ? reals("transition.dwell", 3, 1.0 / 3) : laws[noise("law", 0) % LENGTH(laws)];
        transition->dwell_length = length_of("transition.dwell", 3);
        transition->rate = hostile("transition.rate") ? transition->rate : NULL;
    }
}

const epismc_transition *transition_argument(void) {
    const size_t place = (hostile("arrow") ? noise("arrow", 0) : built.transitions) % LENGTH(arrows);
    const size_t from = 1 + (arrows[place].from[1] != NULL);
    const size_t to = 1 + (arrows[place].to[1] != NULL);
    const size_t sources = arrows[place].source != NULL;
    epismc_transition *transition = NEW(epismc_transition);
    *transition = (epismc_transition){.size = own_size("transition", sizeof *transition),
                                      .name = REQUIRED("transition.name", word("role", 0, arrows[place].name)),
                                      .from = words("transition.from", from, arrows[place].from),
                                      .from_length = length_of("transition.from", from),
                                      .to = words("transition.to", to, arrows[place].to),
                                      .to_length = length_of("transition.to", to),
                                      .rate = OPTIONAL("transition.rate", world[RATE]),
                                      .infection = scripted("infection", arrows[place].infection, 2),
                                      .sources = words("transition.sources", sources, &arrows[place].source),
                                      .sources_length = length_of("transition.sources", sources)};
    transition->split = to == 2 || hostile("split") ? OPTIONAL("transition.split", world[RATE]) : NULL;
    choose_stay(transition, arrows[place].may_dwell);
    return REQUIRED("transition", transition);
}

const char *state_argument(void) {
    static const char *const states[] = {"I", "A", "E", "R", "S"};
    return REQUIRED("name", word("state", 0, states[built.states % LENGTH(states)]));
}

static void add_strata(epismc_stream *stream) {
    static const char *const wards[] = {"north", "south"};
    const size_t strata = planned_agents < 2 ? 1 : 2;
    if (!varied("unstratified")) {
        stream->strata = group_labels("stream.strata", planned_agents, strata);
        stream->strata_length = length_of("stream.strata", planned_agents);
        stream->stratum_names = words("stream.stratum_names", strata, wards);
        stream->stratum_names_length = length_of("stream.stratum_names", strata);
    }
    // The world's rate suits only strata of one agent each.
    bool suits = planned_agents == 1 || (planned_agents == 2 && !varied("unstratified"));
    stream->reporting_by = suits || hostile("reporting_by") ? OPTIONAL("stream.reporting_by", world[RATE]) : NULL;
}

// Counts, tests and records take turns.
const epismc_stream *stream_argument(void) {
    static const char *const titles[] = {"cases", "swabs", "onsets", "beds", "antibodies", "deaths"};
    static const char *const seen[] = {"I", "A"};
    static const char *const origin[] = {"E"};
    static const int64_t bad_ends[] = {-2, INT64_MIN, INT64_MAX, EPISMC_MAX_TIME_POINTS, 0};
    const int32_t sort = scripted("stream.kind", (int32_t)(built.streams % 3), 3);
    const bool entering = sort == EPISMC_STREAM_RECORD || (sort == EPISMC_STREAM_COUNT && varied("entering"));
    // A rule has other states than the diagram.
    const size_t states = built.rules == 0 && varied("silent") ? 2 : 1;
    const size_t from = built.rules == 0 && entering && varied("from");
    epismc_stream *stream = NEW(epismc_stream);
    *stream = (epismc_stream){.size = own_size("stream", sizeof *stream),
                              .name = REQUIRED("stream.name", word("title", 0, titles[built.streams % LENGTH(titles)])),
                              .kind = sort,
                              .entering = scripted("stream.entering", entering, 2),
                              .states = words("stream.states", states, seen),
                              .states_length = length_of("stream.states", states),
                              .from = words("stream.from", from, origin),
                              .from_length = length_of("stream.from", from),
                              .family = code_value("family", EPISMC_FAMILY_BINOMIAL, 3),
                              .reporting = known("stream.reporting", 0.5),
                              .dispersion = known("stream.dispersion", 2),
                              .sensitivity = known("stream.sensitivity", 0.9),
                              .specificity = known("stream.specificity", 0.8),
                              .detection = known("stream.detection", 0.5),
                              .until = varied("until") ? (int64_t)planned_times - 1 : EPISMC_END_OF_DATA};
    if (hostile("until")) {
        stream->until = bad_ends[noise("until", 3) % LENGTH(bad_ends)];
    }
    if (sort == EPISMC_STREAM_COUNT) {
        add_strata(stream);
    }
    return REQUIRED("stream", stream);
}

size_t scripted_streams(const epismc_model *model) {
    size_t streams = 0;
    for (; streams < 3; streams++) {
        epismc_row row = {.stream = streams, .kind = (int32_t)streams, .time = planned_times - 1};
        row.value = row.kind == EPISMC_STREAM_RECORD ? (int64_t)row.time : 0;
        epismc_observations *observations = NULL;
        epismc_status status = epismc_observations_new_rows(model, &row, 1, EPISMC_END_OF_DATA, &observations, NULL);
        epismc_observations_free(observations);
        if (status != EPISMC_OK) {
            break;
        }
    }
    return streams;
}

// A count at each time; then, as far as `expected` goes, a test at each time and one record.
const epismc_row *data_rows(const char *name, size_t expected, size_t count_series) {
    epismc_row *all = scratch(room_of(name, expected) * sizeof *all);
    for (size_t index = 0; index < room_of(name, expected); index++) {
        const size_t stream = index / planned_times % 3;
        const size_t time = index % planned_times;
        epismc_row row = {.stream = stream, .kind = (int32_t)stream, .subject = time % planned_agents, .time = time};
        if (stream == EPISMC_STREAM_COUNT) {
            row.subject = count_series > 1 ? time % 2 : 0;
            row.value = report_value("row.count", index);
            row.value = row.value == EPISMC_REPORT_NONE && !hostile("row.count") ? 0 : row.value;
        } else if (stream == EPISMC_STREAM_TEST) {
            row.value = (int64_t)(noise("positive", index) % 2);
        } else {
            row.value = (int64_t)planned_times - 1;
            row.time = varied("interval") ? planned_times / 2 : planned_times - 1;
        }
        if (expected > 0 && noise(name, 8) % expected == index) {
            row.stream = hostile("row.stream") ? size_value("row.stream", 1) : row.stream;
            row.kind = scripted("row.kind", row.kind, 3);
            row.subject = hostile("row.subject") ? size_value("row.subject", 1) : row.subject;
            row.time = hostile("row.time") ? size_value("row.time", 1) : row.time;
            row.value = hostile("row.value") ? report_value("row.value", noise("row.value", 2) % 2) : row.value;
        }
        all[index] = index > 0 && hostile("repeat") && index % 2 == 0 ? all[index - 1] : row;
    }
    return REQUIRED(name, all);
}
