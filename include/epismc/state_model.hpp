// Any diagram of states, or a rule, with any streams of data.

#ifndef EPISMC_STATE_MODEL_HPP
#define EPISMC_STATE_MODEL_HPP

#include "model.hpp"
#include "streams.hpp"

namespace epismc {

/// A state's initial probability, or its infectiousness.
struct StateRate {
    std::string state;
    Rate rate = Rate::known(1);
};

struct StateMove {
    std::string from;
    std::string to;
};

/// A simulator's own rule, with a name for each of its states. None has a meaning of its own.
struct StateRule {
    CustomModel custom;
    StateNames states;
    /// The changes of state that it can make after time 0, or none for all. They are needed to show that an event
    /// happens only once.
    std::vector<StateMove> moves{};
};

/// What state_model() makes a model from.
struct StateModel {
    std::size_t agents;
    /// The states are numbered in the order in which these name them, `from` before `to`.
    std::vector<Transition> transitions{};
    /// State 0 takes the rest. A regression has the role `initial_<state>`, gives the log-odds against state 0, and
    /// shares with it what the known numbers leave.
    std::vector<StateRate> initial{};
    std::vector<DataStream> observe{};
    /// The states that transmit; with none, "I". A regression has the role `infectious_<state>`.
    std::vector<StateRate> infectious{};
    /// With none, everyone meets everyone.
    std::vector<Layer> layers{};
    double step_size = 1;
    /// Takes the place of `transitions`, `initial` and `layers`.
    std::optional<StateRule> rule{};

    /// The number by which rows name a stream.
    std::size_t stream(const std::string &name) const {
        for (std::size_t index = 0; index < observe.size(); ++index) {
            if (std::visit([&](const auto &own) { return own.name == name; }, observe[index])) {
                return index;
            }
        }
        throw Error(Status::invalid, "the model has no stream " + name);
    }

    /// The number of one stratum's series of counts, for reported_in() and total_in().
    std::size_t count_series(const std::string &name, std::size_t stratum = 0) const {
        const std::size_t own = stream(name);
        if (stratum >= series_of(observe[own])) {
            throw Error(Status::invalid, "the stream " + name + " has no counts in stratum " + std::to_string(stratum));
        }
        std::size_t before = 0;
        for (std::size_t index = 0; index < own; ++index) {
            before += series_of(observe[index]);
        }
        return before + stratum;
    }

private:
    static std::size_t series_of(const DataStream &source) {
        const auto *counts = std::get_if<CountOf>(&source);
        return counts == nullptr ? 0 : std::max<std::size_t>(counts->by.names.size(), 1);
    }
};

namespace detail {

inline void add_to(epismc_builder *builder, const StateRule &rule) {
    std::vector<const char *> moves;
    for (const StateMove &move : rule.moves) {
        moves.insert(moves.end(), {move.from.c_str(), move.to.c_str()});
    }
    give_rule(rule.custom, [&](const epismc_custom_model *raw) {
        call(epismc_builder_set_rule, builder, raw, c_strings(rule.states), moves);
    });
}

} // namespace detail

inline Model state_model(const StateModel &description) {
    const std::unique_ptr<epismc_builder, void (*)(epismc_builder *)> owner(
        detail::value<epismc_builder *>(epismc_builder_new, description.agents, description.step_size),
        epismc_builder_free);
    epismc_builder *builder = owner.get();
    for (const Transition &arrow : description.transitions) {
        detail::add_to(builder, arrow);
    }
    for (const StateRate &start : description.initial) {
        detail::call(epismc_builder_add_state, builder, start.state.c_str(), start.rate, nullptr);
    }
    for (const StateRate &source : description.infectious) {
        detail::call(epismc_builder_add_state, builder, source.state.c_str(), nullptr, source.rate);
    }
    for (const Layer &layer : description.layers) {
        detail::call(epismc_builder_add_layer, builder, layer);
    }
    for (const DataStream &stream : description.observe) {
        std::visit([&](const auto &own) { detail::add_to(builder, own); }, stream);
    }
    if (description.rule) {
        detail::add_to(builder, *description.rule);
    }
    return Model(detail::fresh<epismc_model>(epismc_builder_model, builder));
}

} // namespace epismc

#endif
