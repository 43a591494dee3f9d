# Particle filters.

"A particle filter, at some point of its run. `copy` gives one that goes on in the same way."
struct Filter
    handle::Handle{:filter}
    model::Model
end

Base.copy(filter::Filter)::Filter = Filter(C.clone(filter.handle), filter.model)

function filter_options(;
    method::Symbol=:auto, resampling::Symbol=:systematic, particles::Optional{Real}=nothing,
    ess_threshold::Optional{Real}=nothing, max_attempts::Optional{Real}=nothing, swap_sweeps::Optional{Real}=nothing,
    seed::Optional{Integer}=nothing, threads::Optional{Integer}=nothing, keep_history::Optional{Bool}=nothing,
)::C.Settings{C.FilterOptions}
    return settings(
        C.filter_options_default(); method=encode(:METHOD, method), resampling=encode(:RESAMPLING, resampling),
        particles, ess_threshold, max_attempts, swap_sweeps, seed, threads, keep_history,
    )
end

"""
    particle_filter(model, counts, theta; particles = 128, method = :auto, seed, tests, threads = 1, progress, …)

Runs a particle filter over all the data. Read it with [`log_likelihood`](@ref), [`diagnostics`](@ref),
[`filtering_probabilities`](@ref) and their like.

`method` is `:auto`, `:bootstrap`, `:auxiliary`, `:controlled` or `:alive`, whose likelihood estimates are unbiased, or
`:approximate_auxiliary` or `:approximate_controlled`, whose estimates are not.

It warns if the estimate may be further from the truth than its stated error.

# Other keywords
- `check = true`: compare the run with smaller, independent ones, which finds errors that it cannot see in itself. This
  never changes the estimate. Turn it off in a loop over similar parameters; each warning is then given only once.
- `keep_history = false`: keep what [`sample_trajectories`](@ref) needs.
- `bif`: one from [`bif`](@ref), in place of the method's own.
- `resampling`: `:systematic`, `:stratified` or `:multinomial`.
- `ess_threshold`: resample when the effective sample size falls below this share of the particles.
- `max_attempts`: the most simulations in one step of the alive filter.
- `swap_sweeps`: sweeps of swaps in each draw of an approximate filter.
"""
particle_filter(
    model::Model, counts::Any, theta::Theta; check::Bool=true, progress::Watch=in_terminal(), options...,
)::Filter = filter_run!(filter_start(model, counts, theta; progress, options...); check, progress)

"""
    filter_start(model, counts, theta; options...)

A filter that has done no time point yet, with the options of [`particle_filter`](@ref). Advance it with
[`filter_step!`](@ref) or [`filter_run!`](@ref). With `[]` for `counts`, feed it by [`filter_observe!`](@ref).
"""
function filter_start(
    model::Model, counts::Any, theta::Theta; tests=(), bif::Optional{Bif}=nothing,
    seed::Integer=rand(UInt64), progress::Watch=in_terminal(), options...,
)::Filter
    chosen = filter_options(; seed, options...)
    problem = at(model, theta), new_observations(model, counts, tests)
    times = time_points(last(problem))
    kept = chosen.fields[].keep_history == 1 ? times : 2
    C.note_memory(model.agents * (32.0 * times + kept * Float64(chosen.fields[].particles)))
    return Filter(watching(watch -> C.filter_new(problem..., bif_handle(bif), chosen, watch), progress), model)
end

"""
    filter_step!(filter; progress) -> Bool

Does the next time point, or returns `false` if none is left.
"""
filter_step!(filter::Filter; progress::Watch=in_terminal())::Bool =
    watching(watch -> C.filter_step(filter.handle, watch), progress) == 1

"""
    filter_run!(filter; check = true, progress) -> filter

Does all time points that are left. If it is stopped, the filter keeps those it finished and can go on.
"""
function filter_run!(filter::Filter; check::Bool=true, progress::Watch=in_terminal())::Filter
    watching(watch -> C.filter_run(filter.handle, watch), progress)
    return warned(filter, check, progress)
end

zero_explanation(filter::Filter)::Handle{:bytes} = watching(watch -> C.filter_explain_zero(filter.handle, watch), false)

function warned(filter::Filter, check::Bool, progress::Watch)::Filter
    found = diagnostics(filter; check, progress)
    if found.zero !== nothing
        warn_of_zero(zero_explanation(filter))
    elseif found.warning !== nothing
        (check ? warn_always : warn_once)(warning_text(found.warning))
    end
    return filter
end

"""
    filter_observe!(filter, count; tests, progress) -> filter
    filter_observe!(filter, data; until, progress) -> filter

Adds a time point with its `count`, `missing` or `nothing`, and filters up to it. The `tests` must be of that time.

For a model with streams, `data` holds each stream's new rows, all later than the filter's times so far. It filters up
to the time `until`: by default that of the last new row, or else one time point more. The line lists are taken to be
complete up to then.
"""
function filter_observe!(
    filter::Filter, data::Any; tests=(), until::Any=nothing, progress::Watch=in_terminal(),
)::Filter
    model, times = filter.model, Int(C.filter_describe(filter.handle).times)
    if has_streams(model)
        refuse_tests(tests)
        longer = extended_observations(filter, data isa Union{Real,Missing,Nothing} ? [data] : data, times, until)
        watching(watch -> C.filter_extend(filter.handle, longer, watch), progress)
    else
        until === nothing || refuse("until is for a model with streams")
        news = report_to_c(data, "count"), new_tests(tests, model, times + 1)
        watching(watch -> C.filter_observe(filter.handle, news..., watch), progress)
    end
    return warned(filter, false, false)
end

function extended_observations(filter::Filter, data::Any, times::Int, until::Any)::Handle{:observations}
    rows, covered = read_rows(filter.model, data; first_time=times)
    clock = filter.model.observe.clock
    total = until === nothing ? max(covered, times + 1) : step_offset(() -> "until", clock, until) + 1
    return C.observations_new_rows(filter.model.handle, [rows_of(C.filter_observations(filter.handle)); rows], total)
end

times_done(filter::Filter)::Int = C.filter_describe(filter.handle).times_done
particle_count(filter::Filter)::Int = C.filter_describe(filter.handle).particles

"""
    log_likelihood(filter) -> Float64

The logarithm of the likelihood estimate so far. If it is `-Inf`, [`diagnostics`](@ref) says when and why.
"""
log_likelihood(filter::Filter)::Float64 = C.filter_log_likelihood(filter.handle)

"""
    increments(filter) -> Vector{Float64}

What each time point done added to the log-likelihood.
"""
increments(filter::Filter)::Vector{Float64} = filled(C.filter_increments, Float64, (times_done(filter),), filter.handle)

"""
    ess(filter) -> Vector{Float64}

The effective sample size at each time point done.
"""
ess(filter::Filter)::Vector{Float64} = filled(C.filter_ess, Float64, (times_done(filter),), filter.handle)

"""
    weights(filter) -> Vector{Float64}

The particles' weights at the last time done. They sum to 1.
"""
weights(filter::Filter)::Vector{Float64} = filled(C.filter_weights, Float64, (particle_count(filter),), filter.handle)

"""
    particle_states(filter) -> Matrix{Int8}

States by `[agent, particle]` at the last time done.
"""
particle_states(filter::Filter)::Matrix{Int8} =
    states_from_c(filled(C.filter_particles, UInt8, (filter.model.agents, particle_count(filter)), filter.handle))

"""
    filtering_probabilities(filter) -> Matrix{Float64}

Probabilities by `[agent, state]` at the last time done, given the data up to then.
"""
function filtering_probabilities(filter::Filter)::Matrix{Float64}
    size = filter.model.states, filter.model.agents
    return permutedims(filled(C.filter_filtering_probabilities, Float64, size, filter.handle))
end

function draw_trajectories(
    sample::Function, handle::Handle, size::Dims{2}, count::Integer, seed::Integer, progress::Watch,
)::Array{Int8,3}
    return watching(progress) do watch
        states_from_c(filled(sample, UInt8, (size..., how_many(count, "count")), handle, count, new_rng(seed), watch))
    end
end

"""
    sample_trajectories(filter, count; seed, progress) -> Array{Int8,3}

Draws whole histories, by `[agent, time, draw]`, from a filter with `keep_history = true` or from the result of
[`forward_backward`](@ref).
"""
function sample_trajectories(
    filter::Filter, count::Integer; seed::Integer=rand(UInt64), progress::Watch=in_terminal(),
)::Array{Int8,3}
    size = filter.model.agents, times_done(filter)
    return draw_trajectories(C.filter_sample_trajectories, filter.handle, size, count, seed, progress)
end

"""
    diagnostics(filter; check = true)
        -> (; twist, fit, variance, lowest_ess, lowest_ess_time, resamplings, zero, warning)

How far to trust a run. `variance` is that of the log-likelihood. `warning` is `nothing`, or says why the error may be
larger: `:noisy`, `:contradicted` or `:particles_ran_out`. `zero` is `nothing`, or `(; time, reason)` if the likelihood
became zero: the data are `:impossible`, or the `:particles_ran_out`. With `check`, a finished run is first compared
with smaller, independent ones, as in [`particle_filter`](@ref).
"""
function diagnostics(filter::Filter; check::Bool=true, progress::Watch=false)::NamedTuple
    handle = filter.handle
    found = check ? watching(watch -> C.filter_check(handle, watch), progress) : C.filter_diagnostics(handle)
    reason = decode(:ZERO, found.zero_reason)
    return (
        twist=decode(:TWIST, found.twist), fit=decode(:FIT, found.fit), variance=found.variance,
        lowest_ess=found.lowest_ess, lowest_ess_time=Int(found.lowest_ess_time) + 1, resamplings=Int(found.resamplings),
        zero=reason == :none ? nothing : (time=Int(found.zero_time) + 1, reason=reason),
        warning=warning_kind(found.warning),
    )
end

"""
    save(filter) -> Vector{UInt8}
    save(fit) -> Vector{UInt8}

The whole state but for the model, for [`restore_filter`](@ref) or [`restore_chains`](@ref) in any language.
"""
save(filter::Filter)::Vector{UInt8} = C.contents(C.filter_save(filter.handle))

"""
    restore_filter(model, theta, bytes)

A filter that was saved with the same model and parameters. It goes on as if it had never stopped.
"""
restore_filter(model::Model, theta::Theta, bytes::AbstractVector{UInt8})::Filter =
    Filter(C.filter_restore(at(model, theta), collect(bytes)), model)

"""
    choose_particles(model, counts, theta; target_variance = 1, options...) -> Int

The number of particles at which the log-likelihood has about this variance, from pilot runs of
[`particle_filter`](@ref) with these options.
"""
function choose_particles(
    model::Model, counts::Any, theta::Theta; target_variance::Real=1, tests=(), seed::Integer=rand(UInt64),
    progress::Watch=in_terminal(), options...,
)::Int
    arguments = at(model, theta), new_observations(model, counts, tests), filter_options(; seed, options...)
    return watching(watch -> C.filter_choose_particles(arguments..., target_variance, watch), progress)
end

"""
    condition_on_report(probabilities, count, reporting; family = :binomial, dispersion, carried = 0, seed, …)

For a simulator with its own loop. Each agent is counted independently with its probability, `carried` more were
counted in earlier steps, and `count` is reported at the rate `reporting`. Returns `(; log_likelihood, agents)`: the
predictive log-likelihood of the report, and a draw of who was counted. The rate is scaled by the entry of
`reporting_multiplier` for `time`, which is 1 by default.
"""
function condition_on_report(
    probabilities::AbstractVector, count::Real, reporting::Real; family::Symbol=:binomial,
    dispersion::Optional{Real}=nothing, carried::Integer=0, reporting_multiplier::Optional{AbstractVector}=nothing,
    time::Integer=1, seed::Integer=rand(UInt64),
)::NamedTuple
    law = new_reporting(; family, rate=reporting, dispersion, reporting_multiplier, time)
    counted = zeros(UInt8, length(probabilities))
    value = C.filter_condition(trials(probabilities), carried, count, law, new_rng(seed), counted)
    return (log_likelihood=value, agents=counted .== 1)
end
