// Who was infected when, and what comes next. Chains has the same calls, over the posterior of the parameters.

#ifndef EPISMC_FORECAST_HPP
#define EPISMC_FORECAST_HPP

#include "likelihood.hpp"

namespace epismc {

struct SmoothOptions {
    /// Independent filters, or posterior draws.
    std::size_t samples = detail::defaults(epismc_smooth_options_default).samples;
    /// Equally weighted trajectories to give.
    std::size_t trajectories = 0;
    std::uint64_t seed = detail::defaults(epismc_smooth_options_default).seed;
    std::size_t threads = 1;
};

struct Smoothed {
    /// By (time, agent, state).
    Array<double, 3> probabilities;
    Trajectories trajectories;
    /// The effective number of samples behind them.
    double ess = 0;
    std::optional<Warning> warning{};
};

struct ForecastOptions {
    /// A flag per future time: whether it is a report time. With none, there is only the fitted curve.
    Flags schedule{};
    std::size_t samples = detail::defaults(epismc_forecast_options_default).samples;
    std::uint64_t seed = detail::defaults(epismc_forecast_options_default).seed;
    std::size_t threads = 1;
};

/// `reported` and `total` are of the first series of counts.
enum class Series : std::int32_t {
    reported = EPISMC_SERIES_REPORTED,
    total = EPISMC_SERIES_TOTAL,
    new_cases = EPISMC_SERIES_NEW_CASES,
};

/// The series of the number of agents in a state.
constexpr Series in_state(State state) noexcept { return static_cast<Series>(state); }

/// Fresh reports of one series of counts. StateModel::count_series() gives the number of a stream's stratum.
constexpr Series reported_in(std::size_t series) noexcept {
    // One past the limit stays past it, for the library to refuse.
    const auto place = static_cast<std::int32_t>(std::min<std::size_t>(series, EPISMC_MAX_STRATA));
    return static_cast<Series>(EPISMC_SERIES_COUNTS - 2 * place);
}

/// The true counts that those reports are about.
constexpr Series total_in(std::size_t series) noexcept {
    return static_cast<Series>(static_cast<std::int32_t>(reported_in(series)) - 1);
}

/// Sampled counts over the observed times and those that follow.
class Forecast : public detail::Shared<epismc_forecast, epismc_forecast_free> {
public:
    using Shared::Shared;

    std::size_t times() const { return info().times; }
    std::size_t observed_times() const { return info().observed_times; }
    std::size_t samples() const { return info().samples; }
    /// The effective number of samples.
    double ess() const { return info().ess; }
    std::optional<Warning> warning() const { return detail::warning_of(info().warning); }

    /// By (sample, time).
    Array<std::size_t, 2> paths(Series series) const {
        return detail::array<std::size_t, 2>({samples(), times()}, epismc_forecast_paths, *this, series);
    }

    std::vector<double> means(Series series) const {
        return detail::vector<double>(times(), epismc_forecast_means, *this, series);
    }

    /// By (time, probability).
    Array<double, 2> quantiles(Series series, const std::vector<double> &probabilities) const {
        return detail::array<double, 2>({times(), probabilities.size()}, epismc_forecast_quantiles, *this, series,
                                        probabilities);
    }

private:
    epismc_forecast_info info() const { return detail::sized<epismc_forecast_info>(epismc_forecast_describe, *this); }
};

namespace detail {

/// `source` is the C function and its arguments before the options.
template <class... Source>
Smoothed smooth(const Model &model, std::size_t times, const SmoothOptions &options, const Progress &progress,
                Source &&...source) {
    auto raw = defaults(epismc_smooth_options_default);
    raw.samples = options.samples;
    raw.trajectories = options.trajectories;
    raw.seed = options.seed;
    raw.threads = options.threads;
    std::int32_t warning = EPISMC_WARNING_NONE;
    raw.warning = &warning;
    Smoothed result{Array<double, 3>({times, model.agents(), model.states()}),
                    Trajectories({options.trajectories, times, model.agents()})};
    call(source..., &raw, progress, result.probabilities.values, result.trajectories.values, &result.ess);
    result.warning = warning_of(warning);
    return result;
}

inline epismc_forecast_options to_c(const ForecastOptions &options) {
    auto raw = defaults(epismc_forecast_options_default);
    raw.schedule = options.schedule.data();
    raw.schedule_length = options.schedule.size();
    raw.samples = options.samples;
    raw.seed = options.seed;
    raw.threads = options.threads;
    return raw;
}

} // namespace detail

/// At the model's parameters.
inline Smoothed smooth_states(const Model &model, const Observations &observations, const SmoothOptions &options = {},
                              const Likelihood &likelihood = {}, const Progress &progress = {}) {
    return detail::smooth(model, observations.times(), options, progress, epismc_model_smooth, model, observations,
                          detail::RawLikelihood(likelihood).get());
}

/// At the model's parameters.
inline Forecast forecast(const Model &model, const Observations &observations, const ForecastOptions &options = {},
                         const Likelihood &likelihood = {}, const Progress &progress = {}) {
    const epismc_forecast_options raw = detail::to_c(options);
    return Forecast(detail::fresh<epismc_forecast>(epismc_model_forecast, model, observations,
                                                   detail::RawLikelihood(likelihood).get(), &raw, progress));
}

} // namespace epismc

#endif
