// Particle filters, and the backward information filters that guide them.

#ifndef EPISMC_FILTER_HPP
#define EPISMC_FILTER_HPP

#include "model.hpp"

namespace epismc {

enum class Twist : std::int32_t {
    none = EPISMC_TWIST_NONE,
    next_report = EPISMC_TWIST_NEXT_REPORT,
    mean_field = EPISMC_TWIST_MEAN_FIELD,
    translated_poisson = EPISMC_TWIST_TRANSLATED_POISSON,
    clustered = EPISMC_TWIST_CLUSTERED,
    agent_level = EPISMC_TWIST_AGENT_LEVEL,
};

enum class Fit : std::int32_t {
    not_fitted = EPISMC_FIT_NOT_FITTED,
    converged = EPISMC_FIT_CONVERGED,
    damped = EPISMC_FIT_DAMPED,
    fell_back = EPISMC_FIT_FELL_BACK,
};

/// An approximate likelihood of all later reports. It serves only the observations it was built for.
class Bif : public detail::Shared<epismc_bif, epismc_bif_free> {
public:
    using Shared::Shared;

    /// The one that the default method uses. `seed` drives its pilot run, if it needs one.
    static Bif agent_level(const Model &model, const Observations &observations, std::uint64_t seed,
                           const Progress &progress = {}) {
        return Bif(detail::fresh<epismc_bif>(epismc_bif_new_agent_level, model, observations, seed, progress));
    }

    static Bif mean_field(const Model &model, const Observations &observations, const Progress &progress = {}) {
        return Bif(detail::fresh<epismc_bif>(epismc_bif_new_mean_field, model, observations, progress));
    }

    static Bif translated_poisson(const Model &model, const Observations &observations, const Progress &progress = {}) {
        return Bif(detail::fresh<epismc_bif>(epismc_bif_new_translated_poisson, model, observations, progress));
    }

    /// With each agent's cluster given.
    static Bif clustered(const Model &model, const Observations &observations, const std::vector<std::size_t> &labels,
                         const Progress &progress = {}) {
        return Bif(
            detail::fresh<epismc_bif>(epismc_bif_new_clustered, model, observations, labels, std::size_t{0}, progress));
    }

    /// With so many clusters, found from the agents' rates.
    static Bif clustered(const Model &model, const Observations &observations, std::size_t clusters,
                         const Progress &progress = {}) {
        const std::vector<std::size_t> none;
        return Bif(detail::fresh<epismc_bif>(epismc_bif_new_clustered, model, observations, none, clusters, progress));
    }

    Twist twist() const { return static_cast<Twist>(info().twist); }
    Fit fit() const { return static_cast<Fit>(info().fit); }

private:
    epismc_bif_info info() const { return detail::sized<epismc_bif_info>(epismc_bif_describe, *this); }
};

enum class Method : std::int32_t {
    automatic = EPISMC_METHOD_AUTO,
    bootstrap = EPISMC_METHOD_BOOTSTRAP,
    auxiliary = EPISMC_METHOD_AUXILIARY,
    controlled = EPISMC_METHOD_CONTROLLED,
    approximate_auxiliary = EPISMC_METHOD_APPROXIMATE_AUXILIARY,
    approximate_controlled = EPISMC_METHOD_APPROXIMATE_CONTROLLED,
    alive = EPISMC_METHOD_ALIVE,
};

enum class Resampling : std::int32_t {
    systematic = EPISMC_RESAMPLING_SYSTEMATIC,
    stratified = EPISMC_RESAMPLING_STRATIFIED,
    multinomial = EPISMC_RESAMPLING_MULTINOMIAL,
};

namespace detail {
inline epismc_filter_options filter_defaults() { return defaults(epismc_filter_options_default); }
} // namespace detail

struct FilterOptions {
    Method method = Method::automatic;
    std::size_t particles = detail::filter_defaults().particles;
    /// The same seed gives the same bits for any number of threads.
    std::uint64_t seed = detail::filter_defaults().seed;
    std::size_t threads = 1;
    /// Whether to keep what Filter::sample_trajectories needs.
    bool keep_history = detail::filter_defaults().keep_history != 0;
    Resampling resampling = Resampling::systematic;
    /// Resample when the effective sample size falls below this share of the particles.
    double ess_threshold = detail::filter_defaults().ess_threshold;
    /// The most simulations in one step of the alive filter.
    std::uint64_t max_attempts = detail::filter_defaults().max_attempts;
    /// Sweeps of swaps in each draw of an approximate filter.
    std::size_t swap_sweeps = detail::filter_defaults().swap_sweeps;
};

namespace detail {

inline epismc_filter_options to_c(const FilterOptions &options) {
    auto raw = filter_defaults();
    raw.method = code(options.method);
    raw.particles = options.particles;
    raw.seed = options.seed;
    raw.threads = options.threads;
    raw.keep_history = options.keep_history;
    raw.resampling = code(options.resampling);
    raw.ess_threshold = options.ess_threshold;
    raw.max_attempts = options.max_attempts;
    raw.swap_sweeps = options.swap_sweeps;
    return raw;
}

inline FilterOptions from_c(const epismc_filter_options &raw) {
    FilterOptions options;
    options.method = static_cast<Method>(raw.method);
    options.particles = raw.particles;
    options.seed = raw.seed;
    options.threads = raw.threads;
    options.keep_history = raw.keep_history != 0;
    options.resampling = static_cast<Resampling>(raw.resampling);
    options.ess_threshold = raw.ess_threshold;
    options.max_attempts = raw.max_attempts;
    options.swap_sweeps = raw.swap_sweeps;
    return options;
}

} // namespace detail

enum class ZeroReason : std::int32_t {
    impossible = EPISMC_ZERO_IMPOSSIBLE,
    particles_ran_out = EPISMC_ZERO_PARTICLES_RAN_OUT,
};

struct ZeroLikelihood {
    std::size_t time;
    ZeroReason reason;
};

/// Why a result may be further from the truth than its stated error says.
enum class Warning : std::int32_t {
    noisy = EPISMC_WARNING_NOISY,
    contradicted = EPISMC_WARNING_CONTRADICTED,
    particles_ran_out = EPISMC_WARNING_PARTICLES_RAN_OUT,
    few_samples = EPISMC_WARNING_FEW_SAMPLES,
};

/// Sentences for the user, with what to try.
inline const char *message(Warning warning) noexcept { return epismc_warning_message(detail::code(warning)); }

namespace detail {

inline std::optional<Warning> warning_of(std::int32_t code) {
    return code == EPISMC_WARNING_NONE ? std::nullopt : std::optional(static_cast<Warning>(code));
}

/// The one line of text that `function` may give.
template <class... Call> std::optional<std::string> line(Call &&...call) {
    const std::vector<std::string> found = lines(call...);
    return found.empty() ? std::nullopt : std::optional(found.front());
}

} // namespace detail

/// How far to trust a run.
struct Diagnostics {
    Twist twist;
    Fit fit;
    /// Of the log-likelihood, estimated from this run and from its check.
    double variance;
    double lowest_ess;
    std::size_t lowest_ess_time;
    std::size_t resamplings;
    /// When and why the likelihood became zero, if it did.
    std::optional<ZeroLikelihood> zero;
    std::optional<Warning> warning{};
};

/// A particle filter, at some point of its run.
class Filter : public detail::Cloned<epismc_filter, epismc_filter_free, epismc_filter_clone> {
public:
    using Cloned::Cloned;

    /// It has done no time point yet, and has built the BIF that its method needs.
    Filter(const Model &model, const Observations &observations, const FilterOptions &options = {},
           const Progress &progress = {})
        : Cloned(make(model, observations, nullptr, options, progress)) {}

    Filter(const Model &model, const Observations &observations, const Bif &bif, const FilterOptions &options = {})
        : Cloned(make(model, observations, bif.get(), options, {})) {}

    /// Goes on from save() as if it had never stopped. The model must be the same.
    static Filter restore(const Model &model, const Bytes &saved) {
        return Filter(detail::fresh<epismc_filter>(epismc_filter_restore, model, saved));
    }

    Bytes save() const { return detail::bytes(epismc_filter_save, *this); }

    /// Does the next time point, or returns false if none is left.
    bool step(const Progress &progress = {}) {
        return detail::value<std::int32_t>(epismc_filter_step, *this, progress) != 0;
    }

    /// Does all time points that are left. If it throws, the filter keeps those it finished and can go on.
    void run(const Progress &progress = {}) { detail::call(epismc_filter_run, *this, progress); }

    /// Adds a time point and filters up to it.
    void observe(Report report, const std::vector<AgentTest> &tests = {}, const Progress &progress = {}) {
        detail::call(epismc_filter_observe, *this, report, tests, progress);
    }

    /// Takes data that begin with the filter's own and go on, and filters up to their end.
    void extend(const Observations &longer, const Progress &progress = {}) {
        detail::call(epismc_filter_extend, *this, longer, progress);
    }

    std::size_t times_done() const { return info().times_done; }

    /// The logarithm of the likelihood estimate so far. It may be minus infinity.
    double log_likelihood() const { return detail::value<double>(epismc_filter_log_likelihood, *this); }

    /// What each time point added to the log-likelihood.
    std::vector<double> increments() const {
        return detail::vector<double>(times_done(), epismc_filter_increments, *this);
    }

    /// The effective sample size at each time point.
    std::vector<double> ess() const { return detail::vector<double>(times_done(), epismc_filter_ess, *this); }

    /// At the last time done. They sum to 1.
    std::vector<double> weights() const {
        return detail::vector<double>(info().particles, epismc_filter_weights, *this);
    }

    /// States by (particle, agent) at the last time done.
    Array<State, 2> particles() const {
        return detail::array<State, 2>({info().particles, info().agents}, epismc_filter_particles, *this);
    }

    /// By (agent, state) at the last time done, given the data up to then.
    Array<double, 2> filtering_probabilities() const {
        return detail::array<double, 2>({info().agents, info().states}, epismc_filter_filtering_probabilities, *this);
    }

    /// The filter must keep its history.
    Trajectories sample_trajectories(std::size_t count, Rng &rng, const Progress &progress = {}) const {
        return detail::array<State, 3>({count, times_done(), info().agents}, epismc_filter_sample_trajectories, *this,
                                       count, rng, progress);
    }

    /// What the run can tell by itself.
    Diagnostics diagnostics() const {
        return from_c(detail::sized<epismc_diagnostics>(epismc_filter_diagnostics, *this));
    }

    /// The same after a comparison with smaller, independent runs. Call it before you trust a finished run.
    Diagnostics check(const Progress &progress = {}) const {
        return from_c(detail::sized<epismc_diagnostics>(epismc_filter_check, *this, progress));
    }

    /// If the estimate is zero, a clause with the time and the count, agent or test at fault.
    std::optional<std::string> explain_zero(const Progress &progress = {}) const {
        return detail::line(epismc_filter_explain_zero, *this, progress);
    }

    Model model() const { return Model(detail::fresh<epismc_model>(epismc_filter_model, *this)); }

    Observations observations() const {
        return Observations(detail::fresh<epismc_observations>(epismc_filter_observations, *this));
    }

    FilterOptions options() const {
        return detail::from_c(detail::sized<epismc_filter_options>(epismc_filter_get_options, *this));
    }

private:
    static detail::Fresh<epismc_filter> make(const Model &model, const Observations &observations,
                                             const epismc_bif *bif, const FilterOptions &options,
                                             const Progress &progress) {
        const epismc_filter_options raw = detail::to_c(options);
        return detail::fresh<epismc_filter>(epismc_filter_new, model, observations, bif, &raw, progress);
    }

    static Diagnostics from_c(const epismc_diagnostics &raw) {
        const ZeroLikelihood zero{raw.zero_time, static_cast<ZeroReason>(raw.zero_reason)};
        return {static_cast<Twist>(raw.twist),
                static_cast<Fit>(raw.fit),
                raw.variance,
                raw.lowest_ess,
                raw.lowest_ess_time,
                raw.resamplings,
                raw.zero_reason == EPISMC_ZERO_NONE ? std::nullopt : std::optional(zero),
                detail::warning_of(raw.warning)};
    }

    epismc_filter_info info() const { return detail::sized<epismc_filter_info>(epismc_filter_describe, *this); }
};

/// A filter that has run to the end.
inline Filter particle_filter(const Model &model, const Observations &observations, const FilterOptions &options = {},
                              const Progress &progress = {}) {
    Filter filter(model, observations, options, progress);
    filter.run(progress);
    return filter;
}

/// The number of particles at which the log-likelihood has about `target_variance`, from pilot runs.
inline std::size_t choose_particles(const Model &model, const Observations &observations, double target_variance,
                                    const FilterOptions &options = {}, const Progress &progress = {}) {
    const epismc_filter_options raw = detail::to_c(options);
    return detail::value<std::size_t>(epismc_filter_choose_particles, model, observations, &raw, target_variance,
                                      progress);
}

struct Conditioned {
    /// The predictive log-likelihood of the report.
    double log_likelihood;
    /// A draw of who was counted, given the report.
    Flags agents;
};

/// For a simulator with its own loop. Each agent is counted independently with its probability, `carried` more were
/// counted in earlier steps, and `count` is reported. `time` picks the report's multiplier.
inline Conditioned condition_on_report(const std::vector<double> &probabilities, std::size_t count,
                                       const Reporting &reporting, Rng &rng, std::size_t carried = 0,
                                       std::size_t time = 0) {
    epismc_reporting law = detail::to_c(reporting);
    law.time = time;
    Conditioned result{0, Flags(probabilities.size())};
    detail::call(epismc_filter_condition, probabilities, carried, count, &law, rng, &result.log_likelihood,
                 result.agents);
    return result;
}

} // namespace epismc

#endif
