// The arrows of a model's diagram.

#ifndef EPISMC_TRANSITIONS_HPP
#define EPISMC_TRANSITIONS_HPP

#include "population.hpp"

#include <variant>

namespace epismc {

/// One state, as "I", or several, as {"I", "A"}.
struct StateNames : std::vector<std::string> {
    StateNames() = default;
    StateNames(const char *name) : vector{std::string(name)} {}
    StateNames(const std::string &name) : vector{name} {}
    StateNames(std::initializer_list<std::string> names) : vector(names) {}
    StateNames(std::vector<std::string> names) : vector(std::move(names)) {}
};

/// Hidden stages, each left with `count` times the rate. The state's other exits compete in all of them.
struct Stages {
    std::size_t count = 1;
};

/// The probabilities of a stay of 1, 2, ... steps. They take the place of a rate.
struct DwellSteps {
    std::vector<double> probabilities;
};

enum class DwellFamily : std::int32_t {
    gamma = EPISMC_STAY_GAMMA,
    lognormal = EPISMC_STAY_LOGNORMAL,
    weibull = EPISMC_STAY_WEIBULL,
};

/// A stay with the mean 1 / rate, rounded up to whole steps. The rate cannot change in time.
struct DwellLaw {
    DwellFamily family;
    /// For the log-normal, the standard deviation of the logarithm. With none, it is the parameter `<name>_shape`.
    std::optional<double> shape{};
};

/// How long agents stay before they take a transition. With a dwell law, it must be the state's only exit.
using Stay = std::variant<Stages, DwellSteps, DwellLaw>;

/// One way to leave some states, from transition() or infection(). With H the sum of the hazards out of its state, an
/// agent leaves with probability 1 - exp(-step_size * H), and takes each exit in proportion to its hazard.
struct Transition {
    /// The role of the rate's coefficients, as in `name[age]`.
    std::string name;
    StateNames from;
    /// One state, or two with a `split`.
    StateNames to;
    /// The hazard per unit of time. With none, it is a regression on an intercept.
    std::optional<Rate> rate{};
    Stay stay{};
    /// The probability of the first of two states, with the role `<name>_split`. With none, as for `rate`.
    std::optional<Rate> split{};
    /// Set for an infection: the states that cause it, or no names for all the infectious ones.
    std::optional<StateNames> sources{};
};

/// A transition that does not depend on other agents. Infection from outside is one.
inline Transition transition(std::string name, StateNames from, StateNames to, std::optional<Rate> rate = {},
                             Stay stay = {}, std::optional<Rate> split = {}) {
    return {std::move(name), std::move(from), std::move(to), std::move(rate), std::move(stay), std::move(split)};
}

/// Its hazard is the rate times the sum over layers of coefficient times pressure.
inline Transition infection(std::string name, StateNames from, StateNames to, std::optional<Rate> rate = {},
                            StateNames sources = {}) {
    return {std::move(name), std::move(from), std::move(to), std::move(rate), {}, {}, std::move(sources)};
}

namespace detail {

inline void add_to(epismc_builder *builder, const Transition &given) {
    const auto from = c_strings(given.from);
    const auto to = c_strings(given.to);
    const auto sources = given.sources ? c_strings(*given.sources) : std::vector<const char *>();
    auto raw = defaults(epismc_transition_default);
    raw.name = given.name.c_str();
    raw.from = from.data();
    raw.from_length = from.size();
    raw.to = to.data();
    raw.to_length = to.size();
    raw.rate = or_null(given.rate);
    raw.split = or_null(given.split);
    raw.infection = given.sources.has_value();
    raw.sources = sources.data();
    raw.sources_length = sources.size();
    if (const auto *steps = std::get_if<DwellSteps>(&given.stay)) {
        raw.stay = EPISMC_STAY_STEPS;
        raw.dwell = steps->probabilities.data();
        raw.dwell_length = steps->probabilities.size();
    } else if (const auto *law = std::get_if<DwellLaw>(&given.stay)) {
        raw.stay = code(law->family);
        raw.shape = or_null(law->shape);
    } else {
        raw.stay = EPISMC_STAY_STAGES;
        raw.stages = std::get<Stages>(given.stay).count;
    }
    call(epismc_builder_add_transition, builder, &raw);
}

} // namespace detail

} // namespace epismc

#endif
