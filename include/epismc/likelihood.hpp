// The likelihood as a function of the parameters: batches, grids and its maximum.

#ifndef EPISMC_LIKELIHOOD_HPP
#define EPISMC_LIKELIHOOD_HPP

#include "states.hpp"

#include <variant>

namespace epismc {

/// By a particle filter. The seed, threads and history of `options` are not read.
struct FilterLikelihood {
    /// With 0 particles, the library chooses their number.
    FilterOptions options{Method::automatic, 0};
    /// To use at all parameters. Without it, one is built each time.
    std::optional<Bif> bif{};
};

/// By the forward algorithm, for a small population.
struct ExactLikelihood {};

/// How a likelihood is computed. An Estimator serves one time point with a count.
using Likelihood = std::variant<FilterLikelihood, ExactLikelihood, Estimator>;

namespace detail {

/// A likelihood in its C form, which points into itself and into its argument.
class RawLikelihood {
public:
    explicit RawLikelihood(const Likelihood &likelihood) {
        if (const auto *filter = std::get_if<FilterLikelihood>(&likelihood)) {
            options_ = to_c(filter->options);
            raw_.filter = &options_;
            raw_.bif = filter->bif ? filter->bif->get() : nullptr;
        } else if (const auto *estimator = std::get_if<Estimator>(&likelihood)) {
            raw_.kind = EPISMC_LIKELIHOOD_STATIC;
            raw_.estimator = code(estimator->kind);
            raw_.samples = estimator->samples;
            raw_.max_attempts = estimator->max_attempts;
        } else {
            raw_.kind = EPISMC_LIKELIHOOD_EXACT;
        }
    }
    RawLikelihood(const RawLikelihood &) = delete;
    RawLikelihood &operator=(const RawLikelihood &) = delete;
    const epismc_likelihood *get() const noexcept { return &raw_; }

private:
    epismc_likelihood raw_ = defaults(epismc_likelihood_default);
    epismc_filter_options options_{};
};

} // namespace detail

struct BatchOptions {
    std::uint64_t seed = detail::defaults(epismc_batch_options_default).seed;
    std::size_t threads = 1;
    /// Point i uses the stream of `seed` and `first_point + i`, so a batch can be split.
    std::size_t first_point = 0;
};

/// A log-likelihood, its squared error, and a warning if it may be further from the truth than that.
struct Estimate {
    double log_likelihood;
    double variance;
    std::optional<Warning> warning;
};

namespace detail {

inline epismc_batch_options to_c(const BatchOptions &options) {
    auto raw = defaults(epismc_batch_options_default);
    raw.seed = options.seed;
    raw.threads = options.threads;
    raw.first_point = options.first_point;
    return raw;
}

inline std::vector<double> batch(const Model &model, const Observations &observations, const Array<double, 2> &points,
                                 const epismc_batch_options &raw, const Likelihood &likelihood,
                                 const Progress &progress) {
    return vector<double>(points.shape[0], epismc_model_log_likelihoods, model, observations,
                          RawLikelihood(likelihood).get(), points.values, &raw, progress);
}

} // namespace detail

/// One log-likelihood for each of `points`, which is indexed by (point, parameter). They are not checked.
inline std::vector<double> log_likelihoods(const Model &model, const Observations &observations,
                                           const Array<double, 2> &points, const BatchOptions &options = {},
                                           const Likelihood &likelihood = {}, const Progress &progress = {}) {
    return detail::batch(model, observations, points, detail::to_c(options), likelihood, progress);
}

/// The same values, each checked as by Filter::check().
inline std::vector<Estimate> estimates(const Model &model, const Observations &observations,
                                       const Array<double, 2> &points, const BatchOptions &options = {},
                                       const Likelihood &likelihood = {}, const Progress &progress = {}) {
    const std::size_t count = points.shape[0];
    std::vector<double> variances(count);
    std::vector<std::int32_t> warnings(count);
    auto raw = detail::to_c(options);
    raw.variances = variances.data();
    raw.warnings = warnings.data();
    raw.variances_length = raw.warnings_length = count;
    const std::vector<double> values = detail::batch(model, observations, points, raw, likelihood, progress);
    std::vector<Estimate> found;
    found.reserve(count);
    for (std::size_t point = 0; point < count; point++) {
        found.push_back({values[point], variances[point], detail::warning_of(warnings[point])});
    }
    return found;
}

struct Axis {
    std::string parameter;
    std::vector<double> values;
};

/// Points by (point, parameter). The last axis runs fastest, and other parameters keep the model's values.
inline Array<double, 2> grid(const Model &model, const std::vector<Axis> &axes) {
    std::vector<std::size_t> parameters;
    std::vector<std::size_t> sizes;
    std::vector<double> values;
    std::size_t points = 1;
    for (const Axis &axis : axes) {
        parameters.push_back(model.parameter_index(axis.parameter));
        sizes.push_back(axis.values.size());
        values.insert(values.end(), axis.values.begin(), axis.values.end());
        points = detail::product(points, axis.values.size());
    }
    return detail::array<double, 2>({points, model.parameter_values().size()}, epismc_model_grid, model, parameters,
                                    sizes, values);
}

enum class Start : std::int32_t {
    search = EPISMC_START_SEARCH,
    model = EPISMC_START_MODEL,
};

struct MaximumOptions {
    /// The parameters that keep the model's values.
    std::vector<std::string> fixed{};
    std::uint64_t seed = detail::defaults(epismc_maximum_options_default).seed;
    std::size_t threads = 1;
    Start start = Start::search;
    /// The most rounds of the search.
    std::size_t rounds = detail::defaults(epismc_maximum_options_default).rounds;
};

struct Maximum {
    std::vector<double> parameters;
    /// 0 where fixed, and infinite where the data do not determine the parameter.
    std::vector<double> standard_errors;
    Array<double, 2> covariance;
    double log_likelihood = 0;
    /// Its Monte Carlo error.
    double log_likelihood_error = 0;
    bool converged = false;
    std::uint64_t evaluations = 0;
    /// About the likelihood at the maximum.
    std::optional<Warning> warning{};
};

inline Maximum maximum_likelihood(const Model &model, const Observations &observations,
                                  const MaximumOptions &options = {}, const Likelihood &likelihood = {},
                                  const Progress &progress = {}) {
    std::vector<std::size_t> fixed;
    fixed.reserve(options.fixed.size());
    for (const std::string &name : options.fixed) {
        fixed.push_back(model.parameter_index(name));
    }
    auto raw = detail::defaults(epismc_maximum_options_default);
    raw.fixed = fixed.data();
    raw.fixed_length = fixed.size();
    raw.seed = options.seed;
    raw.threads = options.threads;
    raw.start = detail::code(options.start);
    raw.rounds = options.rounds;

    const std::size_t size = model.parameter_values().size();
    Maximum found{std::vector<double>(size), std::vector<double>(size), Array<double, 2>({size, size})};
    const auto end = detail::sized<epismc_maximum>(epismc_model_maximum_likelihood, model, observations,
                                                   detail::RawLikelihood(likelihood).get(), &raw, progress,
                                                   found.parameters, found.standard_errors, found.covariance.values);
    found.log_likelihood = end.log_likelihood;
    found.log_likelihood_error = end.log_likelihood_error;
    found.converged = end.converged != 0;
    found.evaluations = end.evaluations;
    found.warning = detail::warning_of(end.warning);
    return found;
}

} // namespace epismc

#endif
