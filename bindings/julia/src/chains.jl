# Running Markov chains over a model's parameters.

"Markov chains over a model's parameters, with their draws so far. `copy` gives chains that go on in the same way."
struct Fit
    handle::Handle{:chains}
    model::Model
end

Base.copy(fit::Fit)::Fit = Fit(C.clone(fit.handle), fit.model)

const INTERRUPTED = Ref{Optional{Fit}}(nothing)

"""
    pmmh(model, counts; iterations = 20_000, chains = 4, priors, fixed, threads = 1, seed, tests, progress, …)

Samples the posterior of the parameters by particle marginal Metropolis–Hastings, and warns if the chains have not
mixed. Read the result with [`summarize`](@ref), [`draws`](@ref), [`smooth_states`](@ref) and [`forecast`](@ref).

# Parameters
- `priors`: by name or role, as in `(infection = prior_normal(0, 1),)`. Those left out are wide.
- `log_prior`: a function of a `Dict` of all parameters by name, whose result is added to the log prior density.
- `fixed`: values, given like `theta`, that are not estimated.
- `start`: values to start from. With `search`, the default if there are none, chains look for a good start.

# Likelihood
- `method`: a filter's, or `:exact` for a small population. For a [`static_model`](@ref) it is one of
  [`static_log_likelihood`](@ref).
- `particles`: by default the library chooses.
- `bif`, `resampling`, `ess_threshold`, `max_attempts`, `swap_sweeps`: as in [`particle_filter`](@ref).

# Chains
- `warmup = min(iterations, 10_000)`: iterations before those that count.
- `thin = 1`: one iteration in so many is kept.
- `random_walk_sd`: use a fixed random walk with this step, in place of a proposal learnt during warm-up.
- `keep_trajectories = false`: keep each draw's states, so that no filter has to run again for them.
- `first_chain = 1`: draws depend only on the seed and a chain's number, so chains can run anywhere and be `merge`d.
"""
function pmmh(
    model::Model, counts::Any; method::Symbol=:auto, particles::Optional{Real}=nothing, options...,
)::Fit
    is_tuning(option::Pair)::Bool = first(option) in (:bif, :resampling, :ess_threshold, :max_attempts, :swap_sweeps)
    likelihood = new_likelihood(model; method, particles, filter(is_tuning, collect(options))...)
    return new_fit(model, counts, (; likelihood); filter(!is_tuning, collect(options))...)
end

"""
    gibbs(model, counts; updates, options...)

Samples the posterior by alternating between the parameters and the states. `updates` is as in [`gibbs_sweep`](@ref),
and the other options are those of [`pmmh`](@ref) that do not concern the likelihood.
"""
gibbs(model::Model, counts::Any; updates::NamedTuple=NamedTuple(), options...)::Fit =
    new_fit(model, counts, (sampler=encode(:SAMPLER, :gibbs), gibbs=gibbs_options(updates)); options...)

function new_fit(
    model::Model, counts::Any, sampler::NamedTuple; iterations::Real=C.constant(:DEFAULT_ITERATIONS),
    warmup::Real=min(iterations, C.chain_options_default().warmup), chains::Optional{Integer}=nothing, thin::Integer=1,
    first_chain::Integer=1, priors::Optional{Named}=nothing, log_prior::Optional{Function}=nothing,
    start::Optional{Theta}=nothing, fixed::Optional{Named}=nothing, search::Bool=start === nothing,
    random_walk_sd::Optional{Real}=nothing, keep_trajectories::Bool=false, tests=(), seed::Integer=rand(UInt64),
    threads::Integer=1, progress::Watch=in_terminal(),
)::Fit
    iterations = whole(iterations, "iterations", 1, typemax(Int))
    origin, held = starting_point(model, start, fixed)
    options = settings(
        C.chain_options_default(); sampler..., warmup, chains, thin, seed, keep_trajectories, random_walk_sd,
        first_chain=offset(first_chain, "first_chain", typemax(Int)), start=start_code(search),
        proposal=encode(:PROPOSAL, random_walk_sd === nothing ? :adaptive : :random_walk),
    )
    beliefs = new_priors(model, priors, held), new_prior_callback(model, log_prior)
    fit = Fit(C.chains_new(origin, new_observations(model, counts, tests), beliefs..., options), model)
    return continue_chains!(fit, iterations; threads, progress)
end

"""
    continue_chains!(fit, iterations; threads = 1, progress) -> fit

Runs so many more iterations. The draws are those of a run that never stopped.
"""
function continue_chains!(fit::Fit, iterations::Real; threads::Integer=1, progress::Watch=in_terminal())::Fit
    target = big(C.chains_describe(fit.handle).iterations) + whole(iterations, "iterations", 1, typemax(Int))
    try
        watching(watch -> C.chains_run(fit.handle, target, threads, watch), progress)
    catch
        INTERRUPTED[] = fit
        rethrow()
    end
    if C.chains_describe(fit.handle).draws > 0
        foreach(warn_always, chain_warnings(fit))
    end
    return fit
end

"""
    interrupted_fit()

The chains of the last run that Ctrl-C or an error stopped, with their draws so far, for [`continue_chains!`](@ref).
"""
interrupted_fit()::Fit = INTERRUPTED[] === nothing ? error("no run of chains has been interrupted") : INTERRUPTED[]

"""
    merge(fit, others...)

All the chains of fits that have the same settings, but different numbers through `first_chain`.
"""
function Base.merge(fit::Fit, others::Fit...)::Fit
    merged = copy(fit)
    foreach(other -> C.chains_merge(merged.handle, other.handle), others)
    return merged
end

save(fit::Fit)::Vector{UInt8} = C.contents(C.chains_save(fit.handle))

"""
    restore_chains(model, bytes; log_prior)

Chains that were saved with the same model, and with `log_prior` if they had one.
"""
restore_chains(model::Model, bytes::AbstractVector{UInt8}; log_prior::Optional{Function}=nothing)::Fit =
    Fit(C.chains_restore(model.handle, collect(bytes), new_prior_callback(model, log_prior)), model)
