// The laws of sums of independent trials. Their arguments are checked when they are used.

#ifndef EPISMC_DISTRIBUTIONS_HPP
#define EPISMC_DISTRIBUTIONS_HPP

#include "core.hpp"

namespace epismc {

/// The number of successes in trials with unequal probabilities. It is accurate however far in a tail.
struct PoissonBinomial {
    std::vector<double> probabilities;

    double pmf(std::size_t count) const { return one(count, false); }
    double log_pmf(std::size_t count) const { return one(count, true); }

    /// For each count from 0 to the number of trials.
    std::vector<double> pmf_all(const Progress &progress = {}) const { return all(false, progress); }
    std::vector<double> log_pmf_all(const Progress &progress = {}) const { return all(true, progress); }

    double mean() const { return moments().first; }
    double variance() const { return moments().second; }

    std::vector<std::size_t> sample(std::size_t draws, Rng &rng, const Progress &progress = {}) const {
        return detail::vector<std::size_t>(draws, epismc_poisson_binomial_sample, probabilities, rng, progress);
    }

private:
    double one(std::size_t count, bool as_log) const {
        return detail::value<double>(epismc_poisson_binomial_pmf, probabilities, count, as_log);
    }

    std::vector<double> all(bool as_log, const Progress &progress) const {
        return detail::vector<double>(probabilities.size() + 1, epismc_poisson_binomial_pmf_all, probabilities, as_log,
                                      progress);
    }

    std::pair<double, double> moments() const {
        std::pair<double, double> both;
        detail::call(epismc_poisson_binomial_moments, probabilities, &both.first, &both.second);
        return both;
    }
};

/// Which trials succeed, given that `count` do.
struct ConditionalBernoulli {
    std::vector<double> probabilities;
    std::size_t count;

    double log_pmf(const Flags &outcomes) const {
        return detail::value<double>(epismc_conditional_bernoulli_log_pmf, probabilities, count, outcomes);
    }

    /// Exact draws, as flags by (draw, trial).
    Array<std::uint8_t, 2> sample(std::size_t draws, Rng &rng, const Progress &progress = {}) const {
        return detail::array<std::uint8_t, 2>({draws, probabilities.size()}, epismc_conditional_bernoulli_sample,
                                              probabilities, count, draws, rng, progress);
    }

    /// Approximate draws from one chain of Metropolis swaps, `sweeps` sweeps apart.
    Array<std::uint8_t, 2> sample_swaps(std::size_t sweeps, std::size_t draws, Rng &rng,
                                        const Progress &progress = {}) const {
        return detail::array<std::uint8_t, 2>({draws, probabilities.size()}, epismc_conditional_bernoulli_sample_swaps,
                                              probabilities, count, sweeps, draws, rng, progress);
    }
};

/// The sum of two independent binomial variables.
struct SumOfBinomials {
    std::size_t first_trials;
    double first_probability;
    std::size_t second_trials;
    double second_probability;

    /// For each sum from 0 to the number of trials.
    std::vector<double> pmf_all() const { return all(false); }
    std::vector<double> log_pmf_all() const { return all(true); }

    std::vector<std::size_t> sample(std::size_t draws, Rng &rng, const Progress &progress = {}) const {
        return detail::vector<std::size_t>(draws, epismc_sum_of_binomials_sample, first_trials, first_probability,
                                           second_trials, second_probability, rng, progress);
    }

private:
    std::vector<double> all(bool as_log) const {
        return detail::vector<double>(first_trials + second_trials + 1, epismc_sum_of_binomials_pmf_all, first_trials,
                                      first_probability, second_trials, second_probability, as_log);
    }
};

/// floor(mean - variance) plus a Poisson variable. The variance is at most the mean.
struct TranslatedPoisson {
    double mean;
    double variance;

    double pmf(std::size_t count) const { return one(count, false); }
    double log_pmf(std::size_t count) const { return one(count, true); }

    std::vector<std::size_t> sample(std::size_t draws, Rng &rng, const Progress &progress = {}) const {
        return detail::vector<std::size_t>(draws, epismc_translated_poisson_sample, mean, variance, rng, progress);
    }

private:
    double one(std::size_t count, bool as_log) const {
        return detail::value<double>(epismc_translated_poisson_pmf, mean, variance, count, as_log);
    }
};

} // namespace epismc

#endif
