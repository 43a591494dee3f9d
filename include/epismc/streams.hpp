// How a population is observed. A number that a stream is not given is a parameter, such as `name[sensitivity]`.

#ifndef EPISMC_STREAMS_HPP
#define EPISMC_STREAMS_HPP

#include "transitions.hpp"

namespace epismc {

/// What a stream looks for, from being_in() or entering().
struct StateEvent {
    StateNames states;
    bool is_entry = false;
    StateNames from{};
};

inline StateEvent being_in(StateNames states) { return {std::move(states)}; }

/// Entering one of `states` from outside them. The initial states count as entered, unless there is a `from`.
inline StateEvent entering(StateNames states, StateNames from = {}) {
    return {std::move(states), true, std::move(from)};
}

/// With no names, all agents are one stratum.
struct Strata {
    std::vector<std::string> names{};
    /// Each agent's place among the names, or no_group.
    std::vector<std::int64_t> labels{};
};

/// Reports of the number of agents with the event, in each stratum. Entries add up since the stratum's last report.
struct CountOf {
    std::string name;
    StateEvent event;
    Strata by{};
    Family family = Family::binomial;
    /// The mean report per agent counted.
    std::optional<double> reporting{};
    /// Takes the place of `reporting` with a number for each stratum and time of a report. A regression has the role
    /// `<name>_reporting`, and gives the logit under the binomial family, and else the logarithm.
    std::optional<Rate> reporting_by{};
    /// For the negative binomial.
    std::optional<double> dispersion{};
};

/// Tests of whether one agent is in the states.
struct TestOf {
    std::string name;
    StateNames states;
    std::optional<double> sensitivity{};
    std::optional<double> specificity{};
};

/// A line list of entries. Each is recorded with some probability, so the lack of a record is evidence too.
struct RecordOf {
    std::string name;
    StateEvent event;
    std::optional<double> detection{};
    /// The last time at which an entry would be recorded. With none, it is the last time of the data.
    std::optional<std::size_t> until{};
};

using DataStream = std::variant<CountOf, TestOf, RecordOf>;

inline CountOf count_of(std::string name, StateEvent event, Strata by = {}, Family family = Family::binomial,
                        std::optional<double> reporting = {}) {
    return {std::move(name), std::move(event), std::move(by), family, reporting};
}

inline TestOf test_of(std::string name, StateNames states, std::optional<double> sensitivity = {},
                      std::optional<double> specificity = {}) {
    return {std::move(name), std::move(states), sensitivity, specificity};
}

inline RecordOf record_of(std::string name, StateEvent event, std::optional<double> detection = {},
                          std::optional<std::size_t> until = {}) {
    return {std::move(name), std::move(event), detection, until};
}

namespace detail {

/// `raw` has the fields of its own kind.
inline void add_stream(epismc_builder *builder, epismc_stream raw, const std::string &name, const StateEvent &event) {
    const auto states = c_strings(event.states);
    const auto from = c_strings(event.from);
    raw.name = name.c_str();
    raw.entering = event.is_entry;
    raw.states = states.data();
    raw.states_length = states.size();
    raw.from = from.data();
    raw.from_length = from.size();
    call(epismc_builder_add_stream, builder, &raw);
}

inline void add_to(epismc_builder *builder, const CountOf &counts) {
    if (counts.reporting && counts.reporting_by) {
        throw Error(Status::invalid, "the stream " + counts.name + " has both reporting and reporting_by");
    }
    const auto names = c_strings(counts.by.names);
    auto raw = defaults(epismc_stream_default);
    raw.kind = EPISMC_STREAM_COUNT;
    raw.strata = counts.by.labels.data();
    raw.strata_length = counts.by.labels.size();
    raw.stratum_names = names.data();
    raw.stratum_names_length = names.size();
    raw.family = code(counts.family);
    raw.reporting = or_null(counts.reporting);
    raw.reporting_by = or_null(counts.reporting_by);
    raw.dispersion = or_null(counts.dispersion);
    add_stream(builder, raw, counts.name, counts.event);
}

inline void add_to(epismc_builder *builder, const TestOf &tests) {
    auto raw = defaults(epismc_stream_default);
    raw.kind = EPISMC_STREAM_TEST;
    raw.sensitivity = or_null(tests.sensitivity);
    raw.specificity = or_null(tests.specificity);
    add_stream(builder, raw, tests.name, being_in(tests.states));
}

inline void add_to(epismc_builder *builder, const RecordOf &records) {
    auto raw = defaults(epismc_stream_default);
    raw.kind = EPISMC_STREAM_RECORD;
    raw.detection = or_null(records.detection);
    raw.until = time_or_end(records.until);
    add_stream(builder, raw, records.name, records.event);
}

} // namespace detail

} // namespace epismc

#endif
