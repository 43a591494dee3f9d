// Markov chains over a model's parameters.

#ifndef EPISMC_CHAINS_HPP
#define EPISMC_CHAINS_HPP

#include "forecast.hpp"

#include <map>

namespace epismc {

/// On the parameter's natural scale, and cut to its domain.
using Prior = epismc_prior;

/// Holds the parameter at the model's value.
inline Prior prior_fixed() { return {EPISMC_PRIOR_FIXED, {}}; }
inline Prior prior_flat() { return {EPISMC_PRIOR_FLAT, {}}; }
inline Prior prior_normal(double mean, double sd) { return {EPISMC_PRIOR_NORMAL, {mean, sd}}; }
inline Prior prior_log_normal(double log_mean, double log_sd) { return {EPISMC_PRIOR_LOG_NORMAL, {log_mean, log_sd}}; }
inline Prior prior_gamma(double shape, double rate) { return {EPISMC_PRIOR_GAMMA, {shape, rate}}; }
inline Prior prior_beta(double shape1, double shape2) { return {EPISMC_PRIOR_BETA, {shape1, shape2}}; }
inline Prior prior_uniform(double lower, double upper) { return {EPISMC_PRIOR_UNIFORM, {lower, upper}}; }
inline Prior prior_student_t(double location, double scale, double df) {
    return {EPISMC_PRIOR_STUDENT_T, {location, scale, df}};
}
inline Prior prior_default(Domain domain) { return detail::value<Prior>(epismc_prior_default, domain); }

/// A log density of all the parameters, which is added to those of the priors. Give those it covers prior_flat().
struct PriorCallback {
    std::function<double(View<double> parameters)> log_density{};
    /// Whether it may run on the library's threads, several at once.
    bool thread_safe = false;
};

struct Priors {
    /// By name. A parameter that is left out has the default prior of its domain.
    std::map<std::string, Prior> each{};
    PriorCallback callback{};
};

/// A Likelihood gives Metropolis-Hastings with the states summed out, which is PMMH if it is an estimate.
/// GibbsOptions give the sampler that alternates between the parameters and the states.
using Sampler = std::variant<Likelihood, GibbsOptions>;

struct ChainOptions {
    std::size_t chains = detail::defaults(epismc_chain_options_default).chains;
    std::size_t warmup = detail::defaults(epismc_chain_options_default).warmup;
    std::uint64_t seed = detail::defaults(epismc_chain_options_default).seed;
    /// One iteration in so many is kept.
    std::size_t thin = 1;
    Start start = Start::search;
    Sampler sampler{};
    /// With a value, the proposal is the paper's fixed random walk. Without, it is learnt during warm-up.
    std::optional<double> random_walk_sd{};
    bool keep_trajectories = false;
    /// A chain's draws depend only on the seed and its number, so chains can run anywhere and be merged.
    std::size_t first_chain = 0;
};

inline constexpr std::size_t default_iterations = EPISMC_DEFAULT_ITERATIONS;

using Summary = epismc_summary;
using ChainStatistics = epismc_chain_statistics;

/// Summarises any quantity, given by (chain, draw).
inline Summary summarize(const Array<double, 2> &values, const Progress &progress = {}) {
    return detail::value<Summary>(epismc_draws_summarize, values.values, values.shape[0], progress);
}

namespace detail {

inline std::int32_t run_prior(void *data, const double *parameters, std::size_t length, double *log_density,
                              char *message, std::size_t capacity) noexcept {
    return contain(message, capacity, [&] {
        *log_density = static_cast<const PriorCallback *>(data)->log_density({parameters, length});
        return 0;
    });
}

/// Calls `make` with the callback in its C form, or with null if there is none.
template <class Make> Fresh<epismc_chains> with_callback(const PriorCallback &callback, const Make &make) {
    if (!callback.log_density) {
        return make(nullptr);
    }
    auto kept = std::make_unique<PriorCallback>(callback);
    auto raw = defaults(epismc_prior_callback_default);
    raw.log_density = run_prior;
    raw.thread_safe = callback.thread_safe;
    raw.user_data = kept.get();
    raw.release = release<PriorCallback>;
    const Fresh<epismc_chains> handle = make(&raw);
    hand_over(kept);
    return handle;
}

inline Fresh<epismc_chains> new_chains(const Model &model, const Observations &observations,
                                       const ChainOptions &options, const Priors &priors) {
    std::vector<Prior> each;
    for (const Parameter &parameter : model.parameters()) {
        each.push_back(prior_default(parameter.domain));
    }
    for (const auto &[name, prior] : priors.each) {
        each[model.parameter_index(name)] = prior;
    }

    auto raw = defaults(epismc_chain_options_default);
    std::optional<RawLikelihood> likelihood;
    epismc_gibbs_options gibbs{};
    if (const auto *marginal = std::get_if<Likelihood>(&options.sampler)) {
        raw.likelihood = likelihood.emplace(*marginal).get();
    } else {
        gibbs = to_c(std::get<GibbsOptions>(options.sampler));
        raw.sampler = EPISMC_SAMPLER_GIBBS;
        raw.gibbs = &gibbs;
    }
    if (options.random_walk_sd) {
        raw.proposal = EPISMC_PROPOSAL_RANDOM_WALK;
        raw.random_walk_sd = *options.random_walk_sd;
    }
    raw.chains = options.chains;
    raw.warmup = options.warmup;
    raw.seed = options.seed;
    raw.thin = options.thin;
    raw.start = code(options.start);
    raw.keep_trajectories = options.keep_trajectories;
    raw.first_chain = options.first_chain;
    return with_callback(priors.callback, [&](const epismc_prior_callback *callback) {
        return fresh<epismc_chains>(epismc_chains_new, model, observations, each, callback, &raw);
    });
}

} // namespace detail

/// Markov chains over a model's parameters, with their draws so far.
class Chains : public detail::Cloned<epismc_chains, epismc_chains_free, epismc_chains_clone> {
public:
    using Cloned::Cloned;

    /// They have not run yet.
    Chains(const Model &model, const Observations &observations, const ChainOptions &options = {},
           const Priors &priors = {})
        : Cloned(detail::new_chains(model, observations, options, priors)) {}

    /// Goes on from save(). The model and the callback must be the same.
    static Chains restore(const Model &model, const Bytes &saved, const PriorCallback &callback = {}) {
        return Chains(detail::with_callback(callback, [&](const epismc_prior_callback *raw) {
            return detail::fresh<epismc_chains>(epismc_chains_restore, model, saved, raw);
        }));
    }

    Bytes save() const { return detail::bytes(epismc_chains_save, *this); }

    /// Runs until every chain has done `iterations` in all after its warm-up. If it throws, the draws so far are kept,
    /// and another call goes on with the same bits.
    void run(std::size_t iterations = default_iterations, std::size_t threads = 1, const Progress &progress = {}) {
        detail::call(epismc_chains_run, *this, iterations, threads, progress);
    }

    /// Adds copies of chains that have other numbers and the same settings.
    void merge(const Chains &other) { detail::call(epismc_chains_merge, *this, other); }

    std::size_t chains() const { return info().chains; }

    /// After warm-up, in the shortest chain.
    std::size_t iterations() const { return info().iterations; }

    /// By (chain, draw, parameter), on the parameters' natural scales.
    Array<double, 3> draws() const {
        const auto shape = info();
        return detail::array<double, 3>({shape.chains, shape.draws, shape.parameters}, epismc_chains_draws, *this);
    }

    /// By (chain, draw). For the Gibbs sampler they are complete-data log densities.
    Array<double, 2> log_likelihoods() const {
        return detail::array<double, 2>({chains(), info().draws}, epismc_chains_log_likelihoods, *this);
    }

    /// If trajectories were not kept, the draw's filter runs again. The Gibbs sampler must keep them.
    Trajectory trajectory(std::size_t chain, std::size_t draw, const Progress &progress = {}) const {
        return detail::array<State, 2>({info().times, info().agents}, epismc_chains_trajectory, *this, chain, draw,
                                       progress);
    }

    ChainStatistics statistics(std::size_t chain) const {
        return detail::sized<ChainStatistics>(epismc_chains_statistics, *this, chain);
    }

    /// One per parameter.
    std::vector<Summary> summary(const Progress &progress = {}) const {
        return detail::vector<Summary>(info().parameters, epismc_chains_summary, *this, progress);
    }

    /// Estimates the likelihood again at a few draws, and says if those runs are too poor to trust the chains.
    std::optional<Warning> check(const Progress &progress = {}) const {
        return detail::warning_of(detail::value<std::int32_t>(epismc_chains_check, *this, progress));
    }

    /// Sentences about what check() finds, unsuited default priors, stuck chains, R-hat and low effective sample sizes.
    std::vector<std::string> warnings(const Progress &progress = {}) const {
        return detail::lines(epismc_chains_warnings, *this, progress);
    }

    /// By (parameter, probability).
    Array<double, 2> quantiles(const std::vector<double> &probabilities, const Progress &progress = {}) const {
        return detail::array<double, 2>({info().parameters, probabilities.size()}, epismc_chains_quantiles, *this,
                                        probabilities, progress);
    }

    /// Posterior quantiles by (agent, probability).
    Array<double, 2> reproduction_numbers(const std::vector<double> &probabilities, std::size_t time = 0,
                                          const Progress &progress = {}) const {
        return detail::array<double, 2>({info().agents, probabilities.size()}, epismc_chains_reproduction_numbers,
                                        *this, time, probabilities, progress);
    }

    Smoothed smooth_states(const SmoothOptions &options = {}, const Progress &progress = {}) const {
        return detail::smooth(model(), info().times, options, progress, epismc_chains_smooth, *this);
    }

    Forecast forecast(const ForecastOptions &options = {}, const Progress &progress = {}) const {
        const epismc_forecast_options raw = detail::to_c(options);
        return Forecast(detail::fresh<epismc_forecast>(epismc_chains_forecast, *this, &raw, progress));
    }

    Model model() const { return Model(detail::fresh<epismc_model>(epismc_chains_model, *this)); }

    Observations observations() const {
        return Observations(detail::fresh<epismc_observations>(epismc_chains_observations, *this));
    }

    /// One per parameter.
    std::vector<Prior> priors() const { return detail::vector<Prior>(info().parameters, epismc_chains_priors, *this); }

    ChainOptions options() const {
        const auto raw = detail::sized<epismc_chain_options>(epismc_chains_get_options, *this);
        ChainOptions options{raw.chains, raw.warmup, raw.seed, raw.thin, static_cast<Start>(raw.start)};
        if (raw.sampler == EPISMC_SAMPLER_GIBBS) {
            options.sampler = detail::from_c(*raw.gibbs);
        } else {
            options.sampler = likelihood_of(*raw.likelihood);
        }
        if (raw.proposal == EPISMC_PROPOSAL_RANDOM_WALK) {
            options.random_walk_sd = raw.random_walk_sd;
        }
        options.keep_trajectories = raw.keep_trajectories != 0;
        options.first_chain = raw.first_chain;
        return options;
    }

private:
    epismc_chains_info info() const { return detail::sized<epismc_chains_info>(epismc_chains_describe, *this); }

    Likelihood likelihood_of(const epismc_likelihood &raw) const {
        if (raw.kind == EPISMC_LIKELIHOOD_EXACT) {
            return ExactLikelihood{};
        }
        if (raw.kind == EPISMC_LIKELIHOOD_STATIC) {
            return Estimator{static_cast<Estimator::Kind>(raw.estimator), raw.samples, raw.max_attempts};
        }
        return FilterLikelihood{detail::from_c(*raw.filter),
                                raw.bif != nullptr ? std::optional(Bif(share(raw.bif))) : std::nullopt};
    }
};

/// Chains that have run particle marginal Metropolis-Hastings.
inline Chains pmmh(const Model &model, const Observations &observations, std::size_t iterations = default_iterations,
                   const ChainOptions &options = {}, const Priors &priors = {}, std::size_t threads = 1,
                   const Progress &progress = {}) {
    if (!std::holds_alternative<Likelihood>(options.sampler)) {
        throw Error(Status::invalid, "the sampler is Gibbs, but pmmh needs a likelihood: make Chains and run them");
    }
    Chains chains(model, observations, options, priors);
    chains.run(iterations, threads, progress);
    return chains;
}

} // namespace epismc

#endif
