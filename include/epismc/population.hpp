// The parts of a model: rates, contacts and reporting, and what is observed.

#ifndef EPISMC_POPULATION_HPP
#define EPISMC_POPULATION_HPP

#include "rows.hpp"

#include <algorithm>

namespace epismc {

/// An agent's state. These four are those of an Epidemic. For any other model, see Model::state().
using State = std::uint8_t;
inline constexpr State susceptible = EPISMC_SUSCEPTIBLE;
inline constexpr State infectious = EPISMC_INFECTIOUS;
inline constexpr State recovered = EPISMC_RECOVERED;
inline constexpr State exposed = EPISMC_EXPOSED;

/// States by (time, agent).
using Trajectory = Array<State, 2>;

/// States by (draw, time, agent).
using Trajectories = Array<State, 3>;

namespace detail {

inline void set_column(Array<double, 2> &table, std::size_t column, const std::vector<double> &values,
                       const std::string &what) {
    if (values.size() != table.shape[0]) {
        throw Error(Status::invalid, what + " has " + std::to_string(values.size()) + " values, but the first has " +
                                         std::to_string(table.shape[0]));
    }
    for (std::size_t row = 0; row < values.size(); ++row) {
        table(row, column) = values[row];
    }
}

} // namespace detail

/// One column of a regression. Its coefficient becomes a parameter, such as `infection[name]`.
struct Covariate {
    std::string name;
    /// One per agent.
    std::vector<double> values;
    double coefficient = 0;
};

/// The column of ones.
inline Covariate intercept(std::size_t agents, double coefficient) {
    return {"(Intercept)", std::vector<double>(agents, 1.0), coefficient};
}

/// In place of an agent: all of them.
inline constexpr std::int64_t all_agents = EPISMC_EVERYONE;

/// A covariate's value from the step that begins at `time`, until the same agent's next change.
struct CovariateChange {
    std::size_t time;
    double value;
    /// For a reporting rate, the stratum.
    std::int64_t agent = all_agents;
};

/// A column of a regression that may change in time. Either all its changes are for all agents, or none is.
struct VaryingCovariate {
    std::string name;
    /// In any order. Every agent needs one at time 0.
    std::vector<CovariateChange> changes;
    double coefficient = 0;
};

/// A column that never changes, to stand beside those that do.
inline VaryingCovariate steady(const Covariate &column) {
    VaryingCovariate held{column.name, {}, column.coefficient};
    for (const double value : column.values) {
        held.changes.push_back({0, value, static_cast<std::int64_t>(held.changes.size())});
    }
    return held;
}

/// A probability or rate for each agent.
class Rate : public detail::Shared<epismc_rate, epismc_rate_free> {
public:
    /// Fixed values, with no parameters.
    static Rate per_agent(const std::vector<double> &values) {
        return Rate(detail::fresh<epismc_rate>(epismc_rate_new_per_agent, values), values.size());
    }

    /// One fixed value for all, in a StateModel.
    static Rate known(double value) { return per_agent({value}); }

    /// Covariates times coefficients, as the logit of a probability or the logarithm of a rate. The rates of an
    /// Epidemic are probabilities, except infection under exponential transmission.
    static Rate regression(const std::vector<Covariate> &columns) {
        const std::size_t agents = columns.empty() ? 0 : columns.front().values.size();
        Array<double, 2> covariates({agents, columns.size()});
        std::vector<const char *> names;
        std::vector<double> coefficients;
        for (const Covariate &column : columns) {
            detail::set_column(covariates, names.size(), column.values, "covariate " + column.name);
            names.push_back(column.name.c_str());
            coefficients.push_back(column.coefficient);
        }
        return Rate(detail::fresh<epismc_rate>(epismc_rate_new_regression, covariates.values, names, coefficients),
                    agents);
    }

    /// A regression whose covariates may change in time.
    static Rate varying(const std::vector<VaryingCovariate> &columns) {
        std::vector<epismc_change> changes;
        std::vector<const char *> names;
        std::vector<double> coefficients;
        std::size_t agents = 0;
        for (const VaryingCovariate &column : columns) {
            for (const CovariateChange &change : column.changes) {
                changes.push_back({names.size(), change.time, change.agent, change.value});
                agents = std::max(agents, change.agent < 0 ? 0 : static_cast<std::size_t>(change.agent) + 1);
            }
            names.push_back(column.name.c_str());
            coefficients.push_back(column.coefficient);
        }
        return Rate(detail::fresh<epismc_rate>(epismc_rate_new_varying, changes, names, coefficients), agents);
    }

    /// How many agents it has values of their own for.
    std::size_t agents() const noexcept { return agents_; }

private:
    Rate(detail::Fresh<epismc_rate> handle, std::size_t agents) : Shared(handle), agents_(agents) {}
    std::size_t agents_;
};

enum class Direction : std::int32_t {
    undirected = EPISMC_DIRECTION_UNDIRECTED,
    directed = EPISMC_DIRECTION_DIRECTED,
};

struct Edge {
    std::size_t from;
    std::size_t to;
};

/// At distance d, with the parameter k: d^-k, exp(-d / k), and 1 / (1 + (d / k)^2).
enum class KernelShape : std::int32_t {
    power = EPISMC_KERNEL_POWER,
    exponential = EPISMC_KERNEL_EXPONENTIAL,
    cauchy = EPISMC_KERNEL_CAUCHY,
};

/// The label of an agent that is in no group or stratum.
inline constexpr std::int64_t no_group = EPISMC_NO_GROUP;

/// Who can infect whom.
class Contacts : public detail::Shared<epismc_contacts, epismc_contacts_free> {
public:
    using Shared::Shared;

    static Contacts everyone() { return Contacts(detail::fresh<epismc_contacts>(epismc_contacts_new_everyone)); }

    /// An edge listed twice is one edge. `weights` has one value per edge, or none.
    static Contacts network(std::size_t agents, const std::vector<Edge> &edges, const std::vector<double> &weights = {},
                            Direction direction = Direction::undirected) {
        std::vector<std::size_t> ends;
        ends.reserve(2 * edges.size());
        for (const Edge &edge : edges) {
            ends.insert(ends.end(), {edge.from, edge.to});
        }
        return Contacts(detail::fresh<epismc_contacts>(epismc_contacts_new_network, agents, ends, weights, direction));
    }

    /// Agents with the same label meet each other.
    static Contacts groups(const std::vector<std::int64_t> &labels) {
        return Contacts(detail::fresh<epismc_contacts>(epismc_contacts_new_groups, labels));
    }

    /// The pressure on an agent is the sum over groups of its row times the mean infectiousness there, itself counted.
    /// `labels` has each agent's row, or no_group. A layer's pressure does not apply.
    static Contacts mixing_matrix(const std::vector<std::int64_t> &labels,
                                  const std::vector<std::vector<double>> &rows) {
        std::vector<double> matrix;
        for (const std::vector<double> &row : rows) {
            if (row.size() != rows.size()) {
                throw Error(Status::invalid, "the mixing matrix has " + std::to_string(rows.size()) +
                                                 " rows, but one has " + std::to_string(row.size()) + " values");
            }
            matrix.insert(matrix.end(), row.begin(), row.end());
        }
        return Contacts(detail::fresh<epismc_contacts>(epismc_contacts_new_mixing, labels, matrix));
    }

    /// The pressure on an agent is the sum over the others of their infectiousness times the kernel at their distance.
    /// `axes` has each coordinate of all agents, as in {x, y}. `parameter` is the value of `kernel`, or of
    /// `kernel[layer]` if several layers have one. A layer's pressure does not apply.
    static Contacts spatial_kernel(const std::vector<std::vector<double>> &axes, KernelShape shape, double parameter) {
        const std::size_t agents = axes.empty() ? 0 : axes.front().size();
        Array<double, 2> coordinates({agents, axes.size()});
        for (std::size_t axis = 0; axis < axes.size(); ++axis) {
            detail::set_column(coordinates, axis, axes[axis], "axis " + std::to_string(axis));
        }
        return Contacts(detail::fresh<epismc_contacts>(epismc_contacts_new_spatial, coordinates.values, axes.size(),
                                                       shape, parameter));
    }
};

enum class Pressure : std::int32_t {
    share = EPISMC_PRESSURE_SHARE,
    count = EPISMC_PRESSURE_COUNT,
};

/// The contacts that hold from `start` until the next period.
struct Period {
    std::size_t start;
    Contacts contacts;
};

/// One kind of contact. With a coefficient, the model has the parameter `contact[name]`.
class Layer : public detail::Shared<epismc_layer, epismc_layer_free> {
public:
    Layer(const std::string &name, const Contacts &contacts, Pressure pressure = Pressure::share,
          std::optional<double> coefficient = {})
        : Layer(name, std::vector<Period>{{0, contacts}}, pressure, coefficient) {}

    /// Contacts that change. The first period starts at 0.
    Layer(const std::string &name, const std::vector<Period> &periods, Pressure pressure = Pressure::share,
          std::optional<double> coefficient = {})
        : Shared(make(name, periods, pressure, detail::or_null(coefficient))) {}

private:
    static detail::Fresh<epismc_layer> make(const std::string &name, const std::vector<Period> &periods,
                                            Pressure pressure, const double *coefficient) {
        std::vector<const epismc_contacts *> contacts;
        std::vector<std::size_t> starts;
        for (const Period &period : periods) {
            contacts.push_back(period.contacts.get());
            starts.push_back(period.start);
        }
        return detail::fresh<epismc_layer>(epismc_layer_new, name.c_str(), contacts, starts, pressure, coefficient);
    }
};

enum class Counted : std::int32_t {
    prevalence = EPISMC_COUNTED_PREVALENCE,
    incidence = EPISMC_COUNTED_INCIDENCE,
};

enum class Family : std::int32_t {
    binomial = EPISMC_FAMILY_BINOMIAL,
    poisson = EPISMC_FAMILY_POISSON,
    negative_binomial = EPISMC_FAMILY_NEGATIVE_BINOMIAL,
};

/// The law of a report, whose mean is the rate times the true count.
struct Reporting {
    /// The parameter `reporting`.
    double rate = 1;
    Counted counted = Counted::prevalence;
    Family family = Family::binomial;
    /// The parameter `dispersion`, which only the negative binomial has.
    double dispersion = 0;
    /// Scales the rate at each time. The last value holds from then on.
    std::vector<double> multiplier{};
};

/// A count, or one of the two values below.
using Report = std::int64_t;
/// This is no report time. New cases carry over to the next report.
inline constexpr Report no_report = EPISMC_REPORT_NONE;
/// A report time whose value is unknown.
inline constexpr Report missing_report = EPISMC_REPORT_MISSING;

/// A test of one agent: time, agent, positive, sensitivity, specificity.
using AgentTest = epismc_agent_test;

/// The data at times 0, 1, ...: one series of reports with tests of single agents, or from Model::observations().
class Observations : public detail::Shared<epismc_observations, epismc_observations_free> {
public:
    using Shared::Shared;

    /// None yet, for a filter that will be given them as they arrive.
    Observations() : Observations(std::vector<Report>{}) {}

    explicit Observations(const std::vector<Report> &reports, const std::vector<AgentTest> &tests = {})
        : Shared(detail::fresh<epismc_observations>(epismc_observations_new, reports, tests)) {}

    /// Tests without counts. The times run to that of the last test.
    static Observations of_tests(const std::vector<AgentTest> &tests) {
        std::size_t last = 0;
        for (const AgentTest &test : tests) {
            last = std::max(last, test.time);
        }
        // The library names a test that is past the limit.
        const std::size_t times = std::min<std::size_t>(last, EPISMC_MAX_TIME_POINTS - 1) + 1;
        return Observations(std::vector<Report>(times, no_report), tests);
    }

    std::size_t times() const { return info().times; }
    std::vector<Report> reports() const { return detail::vector<Report>(times(), epismc_observations_reports, *this); }

    /// Sorted by time, then agent.
    std::vector<AgentTest> tests() const {
        return detail::vector<AgentTest>(info().tests, epismc_observations_tests, *this);
    }

    /// By stream, then time, then stratum or agent.
    Rows rows() const {
        return detail::from_c(detail::vector<epismc_row>(info().rows, epismc_observations_rows, *this));
    }

private:
    epismc_observations_info info() const {
        return detail::sized<epismc_observations_info>(epismc_observations_describe, *this);
    }
};

/// For each time, the true count that an Epidemic's report would be about.
/// `reports` says where windows of incidence close.
inline std::vector<std::size_t> totals(const Trajectory &trajectory, Counted counted,
                                       const std::vector<Report> &reports) {
    return detail::vector<std::size_t>(trajectory.shape[0], epismc_trajectory_totals, trajectory.values,
                                       trajectory.shape[1], counted, reports);
}

namespace detail {

/// The result points into its argument, as those of the other overloads do.
inline epismc_reporting to_c(const Reporting &reporting) {
    auto raw = defaults(epismc_reporting_default);
    raw.rate = reporting.rate;
    raw.counted = code(reporting.counted);
    raw.family = code(reporting.family);
    raw.dispersion = reporting.dispersion;
    raw.multiplier = reporting.multiplier.data();
    raw.multiplier_length = reporting.multiplier.size();
    return raw;
}

} // namespace detail

} // namespace epismc

#endif
