// The agents' states without a particle filter: exact methods, the static model, and Gibbs sweeps.

#ifndef EPISMC_STATES_HPP
#define EPISMC_STATES_HPP

#include "filter.hpp"

#include <cmath>

namespace epismc {

/// By the forward algorithm. A population too large for it is refused at once.
inline double exact_log_likelihood(const Model &model, const Observations &observations,
                                   const Progress &progress = {}) {
    return detail::value<double>(epismc_exact_log_likelihood, model, observations, progress);
}

/// Why the model cannot give the data, if that can be proved: a clause with the time and what is at fault.
inline std::optional<std::string> impossibility(const Model &model, const Observations &observations,
                                                const Progress &progress = {}) {
    return detail::line(epismc_exact_impossibility, model, observations, progress);
}

/// The exact law of the states given the data, for a small population.
class ForwardBackward : public detail::Shared<epismc_forward_backward, epismc_forward_backward_free> {
public:
    ForwardBackward(const Model &model, const Observations &observations, const Progress &progress = {})
        : Shared(detail::fresh<epismc_forward_backward>(epismc_forward_backward_new, model, observations, progress)) {}

    double log_likelihood() const { return info().log_likelihood; }

    /// The first time at which the data are impossible, if they are.
    std::optional<std::size_t> impossible_at() const {
        return std::isinf(log_likelihood()) ? std::optional(info().zero_time) : std::nullopt;
    }

    /// By (time, agent, state).
    Array<double, 3> marginals() const {
        const auto shape = info();
        return detail::array<double, 3>({shape.times, shape.agents, shape.states}, epismc_forward_backward_marginals,
                                        *this);
    }

    Trajectories sample_trajectories(std::size_t count, Rng &rng, const Progress &progress = {}) const {
        return detail::array<State, 3>({count, info().times, info().agents},
                                       epismc_forward_backward_sample_trajectories, *this, count, rng, progress);
    }

private:
    epismc_forward_backward_info info() const {
        return detail::sized<epismc_forward_backward_info>(epismc_forward_backward_describe, *this);
    }
};

/// Exact for SIS and SIR models of equal, fully connected agents, from the chain of their counts.
inline double count_log_likelihood(const Model &model, const Observations &observations,
                                   const Progress &progress = {}) {
    return detail::value<double>(epismc_exact_count_log_likelihood, model, observations, progress);
}

struct CountSimulation {
    /// By (time, state).
    Array<std::size_t, 2> counts;
    std::vector<Report> reports;
};

/// Simulates equal, fully connected agents, at a cost that does not grow with their number.
inline CountSimulation simulate_counts(const Model &model, const Flags &schedule, Rng &rng,
                                       const Progress &progress = {}) {
    CountSimulation drawn{Array<std::size_t, 2>({schedule.size(), model.states()}),
                          std::vector<Report>(schedule.size())};
    detail::call(epismc_exact_simulate_counts, model, schedule, rng, progress, drawn.counts.values, drawn.reports);
    return drawn;
}

/// Shares of the population by (time, state), in the limit of many equal, fully connected agents.
inline Array<double, 2> deterministic_shares(const Model &model, std::size_t times, const Progress &progress = {}) {
    return detail::array<double, 2>({times, model.states()}, epismc_exact_deterministic_shares, model, times, progress);
}

/// How the static model's likelihood is computed.
struct Estimator {
    enum class Kind : std::int32_t {
        exact = EPISMC_ESTIMATOR_EXACT,
        translated_poisson = EPISMC_ESTIMATOR_TRANSLATED_POISSON,
        monte_carlo = EPISMC_ESTIMATOR_MONTE_CARLO,
        alive = EPISMC_ESTIMATOR_ALIVE,
    };
    Kind kind = Kind::exact;
    /// For monte_carlo and alive.
    std::size_t samples = detail::filter_defaults().particles;
    /// For alive.
    std::uint64_t max_attempts = detail::filter_defaults().max_attempts;
};

/// The log-likelihood of reporting `count` at time 0.
inline double static_log_likelihood(const Model &model, std::size_t count, const Estimator &estimator, Rng &rng,
                                    const Progress &progress = {}) {
    return detail::value<double>(epismc_static_log_likelihood, model, count, estimator.kind, estimator.samples,
                                 estimator.max_attempts, rng, progress);
}

/// The exact probability of each true count from 0 to the number of agents, given that `count` was reported.
inline std::vector<double> total_probabilities(const Model &model, std::size_t count, const Progress &progress = {}) {
    return detail::vector<double>(model.agents() + 1, epismc_static_total_probabilities, model, count, progress);
}

/// How the static model's states are drawn.
struct StaticSampler {
    enum class Kind : std::int32_t {
        exact = EPISMC_STATIC_SAMPLER_EXACT,
        swaps = EPISMC_STATIC_SAMPLER_SWAPS,
        approximate = EPISMC_STATIC_SAMPLER_APPROXIMATE,
    };
    Kind kind = Kind::exact;
    /// For swaps and approximate.
    std::size_t sweeps = 0;
};

struct StaticDraws {
    /// The true count of each draw.
    std::vector<std::size_t> totals;
    /// Flags by (draw, agent) of who is infectious.
    Array<std::uint8_t, 2> agents;
};

/// Independent draws, given that `count` was reported.
inline StaticDraws sample_static(const Model &model, std::size_t count, std::size_t draws, Rng &rng,
                                 const StaticSampler &sampler = {}, const Progress &progress = {}) {
    StaticDraws drawn{std::vector<std::size_t>(draws), Array<std::uint8_t, 2>({draws, model.agents()})};
    detail::call(epismc_static_sample, model, count, sampler.kind, sampler.sweeps, draws, rng, progress, drawn.totals,
                 drawn.agents.values);
    return drawn;
}

/// Each sweep is of one kind, drawn in proportion to the first four values.
struct GibbsOptions {
    double single_site = detail::defaults(epismc_gibbs_options_default).single_site;
    double block = detail::defaults(epismc_gibbs_options_default).block;
    double swap = detail::defaults(epismc_gibbs_options_default).swap;
    double resimulate = detail::defaults(epismc_gibbs_options_default).resimulate;
    std::size_t block_size = detail::defaults(epismc_gibbs_options_default).block_size;
};

namespace detail {

inline epismc_gibbs_options to_c(const GibbsOptions &options) {
    auto raw = defaults(epismc_gibbs_options_default);
    raw.single_site = options.single_site;
    raw.block = options.block;
    raw.swap = options.swap;
    raw.resimulate = options.resimulate;
    raw.block_size = options.block_size;
    return raw;
}

inline GibbsOptions from_c(const epismc_gibbs_options &raw) {
    return {raw.single_site, raw.block, raw.swap, raw.resimulate, raw.block_size};
}

} // namespace detail

/// A trajectory that has positive probability given the data.
inline Trajectory find_trajectory(const Model &model, const Observations &observations, std::uint64_t seed,
                                  const Progress &progress = {}) {
    return detail::array<State, 2>({observations.times(), model.agents()}, epismc_gibbs_find_trajectory, model,
                                   observations, seed, progress);
}

/// Moves `trajectory` by one sweep that leaves its law given the data unchanged.
inline void gibbs_sweep(const Model &model, const Observations &observations, Trajectory &trajectory, Rng &rng,
                        const GibbsOptions &options = {}, const Progress &progress = {}) {
    const epismc_gibbs_options raw = detail::to_c(options);
    detail::call(epismc_gibbs_sweep, model, observations, &raw, rng, progress, trajectory.values);
}

/// warmup + draws * thin sweeps.
struct RunLength {
    std::size_t warmup;
    std::size_t draws;
    std::size_t thin = 1;
};

struct GibbsSample {
    /// By (time, agent, state), over all sweeps after warm-up.
    Array<double, 3> marginals;
    Trajectories trajectories;
};

/// Finds a start, and samples the states at the model's parameters.
inline GibbsSample gibbs_states(const Model &model, const Observations &observations, const RunLength &length,
                                std::uint64_t seed, const GibbsOptions &options = {}, const Progress &progress = {}) {
    const epismc_gibbs_options raw = detail::to_c(options);
    GibbsSample sample{Array<double, 3>({observations.times(), model.agents(), model.states()}),
                       Trajectories({length.draws, observations.times(), model.agents()})};
    detail::call(epismc_gibbs_sample, model, observations, &raw, length.warmup, length.draws, length.thin, seed,
                 progress, sample.marginals.values, sample.trajectories.values);
    return sample;
}

} // namespace epismc

#endif
