// Models: the built-in epidemics, a simulator's own rule, and the static model.

#ifndef EPISMC_MODEL_HPP
#define EPISMC_MODEL_HPP

#include "population.hpp"

namespace epismc {

enum class Compartments : std::int32_t {
    sis = EPISMC_COMPARTMENTS_SIS,
    sir = EPISMC_COMPARTMENTS_SIR,
    seir = EPISMC_COMPARTMENTS_SEIR,
};

enum class Transmission : std::int32_t {
    linear = EPISMC_TRANSMISSION_LINEAR,
    exponential = EPISMC_TRANSMISSION_EXPONENTIAL,
};

enum class Domain : std::int32_t {
    real = EPISMC_DOMAIN_REAL,
    positive = EPISMC_DOMAIN_POSITIVE,
    probability = EPISMC_DOMAIN_PROBABILITY,
};

struct Parameter {
    std::string name;
    Domain domain;
    double value;
};

/// An SIS, SIR or SEIR epidemic. In the step from time t the force of infection on agent n is
/// step_size * (multiplier[t] * infection[n] * (the sum over layers of coefficient * pressure) + external).
struct Epidemic {
    Compartments compartments;
    /// The probability of being infectious at time 0.
    Rate initial;
    Rate infection;
    Rate recovery;
    /// From exposed to infectious, for SEIR only.
    std::optional<Rate> progression{};
    /// With none, everyone meets everyone.
    std::vector<Layer> layers{};
    Transmission transmission = Transmission::linear;
    /// The parameter `external`, the force of infection from outside.
    std::optional<double> external{};
    /// The last value holds from then on.
    std::vector<double> multiplier{};
    double step_size = 1;
};

/// What a rule is given, for one particle.
struct Step {
    std::size_t time;
    /// The rule's own parameters, in their order.
    View<double> parameters;
    /// Each agent's state at `time - 1`. It is empty at time 0.
    View<State> previous;
};

/// What a rule fills in: each agent's probability of each state. It starts as zeros.
class Probabilities {
public:
    Probabilities(double *values, std::size_t agents, std::size_t states) noexcept
        : values_(values), agents_(agents), states_(states) {}

    double &operator()(std::size_t agent, std::size_t state) const {
        if (agent >= agents_ || state >= states_) {
            throw Error(Status::invalid,
                        "the model has no agent " + std::to_string(agent) + " in state " + std::to_string(state));
        }
        return values_[agent * states_ + state];
    }

private:
    double *values_;
    std::size_t agents_;
    std::size_t states_;
};

/// A simulator's rule. Given the last states, agents move independently. The result must depend on `step` alone.
using Dynamics = std::function<void(const Step &step, Probabilities next)>;

/// A model with its own rule. For custom_model(), state 1 is the infectious one.
struct CustomModel {
    std::size_t agents;
    std::size_t states;
    /// It is copied, and the copy lives as long as anything that was made from the model.
    Dynamics dynamics;
    std::vector<Parameter> parameters{};
    /// Whether the rule may run on the library's threads, several at once.
    bool thread_safe = false;
};

struct Simulation {
    Trajectory trajectory;
    std::vector<Report> reports;
};

struct SimulatedRows {
    Trajectory trajectory;
    Observations observations;
};

/// A population, its dynamics and its reporting, at one value of the parameters.
class Model : public detail::Shared<epismc_model, epismc_model_free> {
public:
    using Shared::Shared;

    std::size_t agents() const { return info().agents; }
    std::size_t states() const { return info().states; }

    /// Hidden stages are no states.
    std::vector<std::string> state_names() const { return detail::lines(epismc_model_state_names, *this); }

    State state(const std::string &name) const {
        const std::vector<std::string> names = state_names();
        const auto found = std::find(names.begin(), names.end(), name);
        if (found == names.end()) {
            throw Error(Status::invalid, "the model has no state " + name);
        }
        return static_cast<State>(found - names.begin());
    }

    /// The number of series of counts: the strata of all count streams.
    std::size_t count_series() const { return info().count_series; }

    /// What the first of them is about.
    Counted counted() const { return static_cast<Counted>(info().counted); }

    /// None unless it has the shape of an Epidemic.
    std::optional<Compartments> compartments() const {
        const std::int32_t code = info().compartments;
        return code == EPISMC_NO_COMPARTMENTS ? std::nullopt : std::optional(static_cast<Compartments>(code));
    }

    /// In the order of every vector of parameter values.
    std::vector<Parameter> parameters() const {
        std::vector<Parameter> all;
        for (const double value : parameter_values()) {
            const char *name = nullptr;
            const auto domain = detail::value<std::int32_t>(epismc_model_parameter, *this, all.size(), &name);
            all.push_back({name, static_cast<Domain>(domain), value});
        }
        return all;
    }

    std::vector<double> parameter_values() const {
        return detail::vector<double>(info().parameters, epismc_model_parameter_values, *this);
    }

    /// The position of a parameter, such as "infection[age]".
    std::size_t parameter_index(const std::string &name) const {
        return detail::value<std::size_t>(epismc_model_parameter_index, *this, name.c_str());
    }

    /// The same model at other values, one per parameter. No network is copied.
    Model with_parameters(const std::vector<double> &values) const {
        return Model(detail::fresh<epismc_model>(epismc_model_with_parameters, *this, values));
    }

    /// The data of its streams. They cover `times` time points, or all up to the last row and to every `until`.
    Observations observations(const Rows &rows, std::optional<std::size_t> times = {}) const {
        return Observations(detail::fresh<epismc_observations>(epismc_observations_new_rows, *this, detail::to_c(rows),
                                                               detail::time_or_end(times)));
    }

    /// Draws the time points of `design`, with a fresh value for each of its counts and tests, and fresh line lists.
    SimulatedRows simulate_rows(const Observations &design, Rng &rng, const Progress &progress = {}) const {
        Trajectory trajectory({design.times(), agents()});
        Observations drawn(detail::fresh<epismc_observations>(epismc_model_simulate_rows, *this, design, rng, progress,
                                                              trajectory.values));
        return {std::move(trajectory), std::move(drawn)};
    }

    /// Draws one time point per flag, with a report of the first series of counts wherever the flag is 1.
    Simulation simulate(const Flags &schedule, Rng &rng, const Progress &progress = {}) const {
        Simulation drawn{Trajectory({schedule.size(), agents()}), std::vector<Report>(schedule.size())};
        detail::call(epismc_model_simulate, *this, schedule, rng, progress, drawn.trajectory.values, drawn.reports);
        return drawn;
    }

    /// The joint log-probability of the states and the data.
    double log_density(const Trajectory &trajectory, const Observations &observations) const {
        return detail::value<double>(epismc_model_log_density, *this, trajectory.values, observations);
    }

    /// The log-probability of reporting `count` at `time` when the true number is `total`.
    double report_log_density(std::size_t time, std::size_t count, std::size_t total) const {
        return detail::value<double>(epismc_model_report_log_density, *this, time, count, total);
    }

    /// By (agent, state) at `time`. `previous` holds the states at `time - 1`, and is empty at time 0.
    Array<double, 2> transition_probabilities(std::size_t time, const std::vector<State> &previous) const {
        return detail::array<double, 2>({agents(), states()}, epismc_model_transition_probabilities, *this, time,
                                        previous);
    }

    /// For each agent: the force it puts on all whom it can infect at `time`, over its recovery rate. If everyone
    /// always meets everyone, it is the agent's own infection rate over its recovery rate instead.
    std::vector<double> reproduction_numbers(std::size_t time = 0) const {
        return detail::vector<double>(agents(), epismc_model_reproduction_numbers, *this, time);
    }

    /// By (agent, state): the mean time from entering to leaving, with the rates of the step from `time` and nobody
    /// infectious. Whole steps make it longer than 1 / rate. It is infinite without an exit.
    Array<double, 2> mean_stays(std::size_t time = 0) const {
        return detail::array<double, 2>({agents(), states()}, epismc_model_mean_stays, *this, time);
    }

private:
    epismc_model_info info() const { return detail::sized<epismc_model_info>(epismc_model_describe, *this); }
};

inline Model agent_model(const Epidemic &epidemic, const Reporting &reporting) {
    std::vector<const epismc_layer *> layers;
    layers.reserve(epidemic.layers.size());
    for (const Layer &layer : epidemic.layers) {
        layers.push_back(layer.get());
    }
    auto raw = detail::defaults(epismc_epidemic_default);
    raw.compartments = detail::code(epidemic.compartments);
    raw.transmission = detail::code(epidemic.transmission);
    raw.agents = epidemic.initial.agents();
    raw.initial = epidemic.initial.get();
    raw.infection = epidemic.infection.get();
    raw.progression = detail::or_null(epidemic.progression);
    raw.recovery = epidemic.recovery.get();
    raw.layers = layers.data();
    raw.layers_length = layers.size();
    raw.external = detail::or_null(epidemic.external);
    raw.multiplier = epidemic.multiplier.data();
    raw.multiplier_length = epidemic.multiplier.size();
    raw.step_size = epidemic.step_size;
    const epismc_reporting law = detail::to_c(reporting);
    return Model(detail::fresh<epismc_model>(epismc_model_new, &raw, &law));
}

/// Each agent is infectious with its `initial` probability, and nothing happens later.
inline Model static_model(const Rate &initial, const Reporting &reporting) {
    const epismc_reporting law = detail::to_c(reporting);
    return Model(detail::fresh<epismc_model>(epismc_model_new_static, initial, &law));
}

namespace detail {

inline std::int32_t run_dynamics(void *data, std::size_t time, const double *parameters, std::size_t parameters_length,
                                 const State *previous, std::size_t previous_length, double *probabilities,
                                 std::size_t probabilities_length, char *message, std::size_t capacity) noexcept {
    return contain(message, capacity, [&] {
        const auto &custom = *static_cast<const CustomModel *>(data);
        const std::size_t known = previous_length == 0 ? 0 : custom.agents;
        const std::size_t cells = custom.agents * custom.states;
        for (std::size_t particle = 0; particle < probabilities_length / cells; ++particle) {
            const Step step{time, {parameters, parameters_length}, {previous + particle * known, known}};
            custom.dynamics(step, Probabilities(probabilities + particle * cells, custom.agents, custom.states));
        }
        return 0;
    });
}

/// Passes the rule's C form to `take`. Once that has returned, the library owns the rule.
template <class Take> void give_rule(CustomModel custom, const Take &take) {
    auto kept = std::make_unique<CustomModel>(std::move(custom));
    std::vector<const char *> names;
    std::vector<std::int32_t> domains;
    std::vector<double> values;
    for (const Parameter &parameter : kept->parameters) {
        names.push_back(parameter.name.c_str());
        domains.push_back(code(parameter.domain));
        values.push_back(parameter.value);
    }
    auto raw = defaults(epismc_custom_model_default);
    raw.agents = kept->agents;
    raw.states = kept->states;
    raw.dynamics = kept->dynamics ? &run_dynamics : nullptr;
    raw.user_data = kept.get();
    raw.release = release<CustomModel>;
    raw.thread_safe = kept->thread_safe;
    raw.parameter_names = names.data();
    raw.parameter_domains = domains.data();
    raw.parameter_values = values.data();
    raw.parameters_length = names.size();
    take(&raw);
    hand_over(kept);
}

} // namespace detail

inline Model custom_model(CustomModel custom, const Reporting &reporting) {
    const epismc_reporting law = detail::to_c(reporting);
    detail::Fresh<epismc_model> handle{};
    detail::give_rule(std::move(custom), [&](const epismc_custom_model *raw) {
        handle = detail::fresh<epismc_model>(epismc_model_new_custom, raw, &law);
    });
    return Model(handle);
}

} // namespace epismc

#endif
