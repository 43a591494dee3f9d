# Who was infected when, and what comes next: at given parameters, or over their posterior.

function smoothed(
    smooth::Function, model::Model, times::Int, source::Tuple, samples::Optional{Integer}, trajectories::Integer,
    seed::Integer, threads::Integer, progress::Watch,
)::NamedTuple
    code = Ref{Int32}(0)
    options = settings(C.smooth_options_default(); samples, trajectories, seed, threads, warning=code)
    outputs = state_outputs(model, times, how_many(trajectories, "trajectories"))
    ess = watching(watch -> smooth(source..., options, watch, outputs...), progress)
    return (; state_results(outputs...)..., ess, warning=warn_of_poor_run(code[]))
end

"""
    smooth_states(model, counts, theta; samples = 1000, trajectories = 0, threads = 1, seed, tests, progress, …)
    smooth_states(fit; samples = 1000, trajectories = 0, threads = 1, seed, progress)

The states given all the data, from so many independent filters or posterior draws. Returns
`(; probabilities, trajectories, ess, warning)`: probabilities by `[agent, time, state]`, equally weighted states by
`[agent, time, draw]`, the effective number of samples behind them, and `nothing` unless it warned that their filters
are too poor. The filter is chosen as in [`pmmh`](@ref).
"""
function smooth_states(
    model::Model, counts::Any, theta::Theta; samples::Optional{Integer}=nothing, trajectories::Integer=0,
    tests=(), seed::Integer=rand(UInt64), threads::Integer=1, progress::Watch=in_terminal(), likelihood...,
)::NamedTuple
    source = at(model, theta), new_observations(model, counts, tests), new_likelihood(model; likelihood...)
    times = time_points(source[2])
    return smoothed(C.model_smooth, model, times, source, samples, trajectories, seed, threads, progress)
end

function smooth_states(
    fit::Fit; samples::Optional{Integer}=nothing, trajectories::Integer=0, seed::Integer=rand(UInt64),
    threads::Integer=1, progress::Watch=in_terminal(),
)::NamedTuple
    times = Int(C.chains_describe(fit.handle).times)
    return smoothed(C.chains_smooth, fit.model, times, (fit.handle,), samples, trajectories, seed, threads, progress)
end

"So many `samples` of counts over `times` time points, of which the first `observed_times` have data."
struct Forecast
    handle::Handle{:forecast}
    model::Model
    times::Int
    observed_times::Int
    samples::Int
end

function new_forecast(
    sample::Function, model::Model, source::Tuple, horizon::Schedule, samples::Optional{Integer}, seed::Integer,
    threads::Integer, progress::Watch,
)::Forecast
    options = settings(C.forecast_options_default(); schedule=new_schedule(horizon, "horizon"), samples, seed, threads)
    handle = watching(watch -> sample(source..., options, watch), progress)
    info = C.forecast_describe(handle)
    series = model.states + 1 + 2 * C.model_describe(model.handle).count_series
    C.note_memory(8.0 * series * info.times * info.samples)
    warn_of_poor_run(info.warning)
    return Forecast(handle, model, info.times, info.observed_times, info.samples)
end

"""
    diagnostics(forecast) -> (; ess, warning)

How far to trust a forecast, as for [`smooth_states`](@ref).
"""
function diagnostics(forecast::Forecast)::NamedTuple
    info = C.forecast_describe(forecast.handle)
    return (ess=info.ess, warning=warning_kind(info.warning))
end

"""
    forecast(model, counts, theta; horizon = 0, samples = 1000, threads = 1, seed, tests, progress, …)
    forecast(fit; horizon = 0, samples = 1000, threads = 1, seed, progress)

The fitted curve over the observed times, and a forecast beyond them. `horizon` is a number of future times that all
have a report, or a `Bool` for each. The filter is chosen as in [`pmmh`](@ref).

Read the result with [`paths`](@ref), [`means`](@ref) and [`quantiles`](@ref). Their `series` is `:reported` for a fresh
report, `:total` for the true count that a report is about, `:new_cases`, or a state for the number of agents in it.
A state may be given by its name. If the model has several streams of counts, or strata, choose one as in
`means(ahead; stream = :cases, stratum = "north")`. A stratum by several columns is a tuple of labels.
"""
function forecast(
    model::Model, counts::Any, theta::Theta; horizon::Schedule=0, samples::Optional{Integer}=nothing,
    tests=(), seed::Integer=rand(UInt64), threads::Integer=1, progress::Watch=in_terminal(), likelihood...,
)::Forecast
    source = at(model, theta), new_observations(model, counts, tests), new_likelihood(model; likelihood...)
    return new_forecast(C.model_forecast, model, source, horizon, samples, seed, threads, progress)
end

forecast(
    fit::Fit; horizon::Schedule=0, samples::Optional{Integer}=nothing, seed::Integer=rand(UInt64), threads::Integer=1,
    progress::Watch=in_terminal(),
)::Forecast = new_forecast(C.chains_forecast, fit.model, (fit.handle,), horizon, samples, seed, threads, progress)

const Series = Union{Symbol,Integer}

const COUNT_SERIES = (:reported, :total)

"The place among the model's series of counts, from 0."
function series_offset(streams::Streams, stream::Optional{Symbol}, stratum::Any)::Int
    series = count_series(streams)
    isempty(series) && refuse("the model has no stream of counts: choose :new_cases or a state")
    counted = unique(first.(series))
    chosen = filter(own -> stream === nothing || streams.names[own] == stream, counted)
    length(chosen) == 1 || refuse("stream is $(repr(stream)), not one of $(join(repr.(streams.names[counted]), ", "))")
    name, strata = streams.names[only(chosen)], streams.strata[only(chosen)]
    if (stratum === nothing) != isempty(strata.table)
        refuse(stratum === nothing ? "$name has strata: choose one with stratum" : "$name has no strata")
    end
    labels = stratum === nothing ? () : stratum isa Tuple ? stratum : (stratum,)
    return findfirst(==((only(chosen), stratum_offset(() -> "stratum", strata, labels))), series) - 1
end

function series_code(model::Model, series::Series; stream::Optional{Symbol}=nothing, stratum::Any=nothing)::Int32
    if series in COUNT_SERIES && has_streams(model)
        return C.constant(:SERIES_COUNTS) - 2series_offset(model.observe, stream, stratum) - (series == :total)
    end
    stream === nothing && stratum === nothing || refuse("stream and stratum are for :reported and :total of streams")
    series isa Integer && return offset(series, "series", model.states)
    kinds, states = (COUNT_SERIES..., :new_cases), model_states(model)
    series in kinds && return encode(:SERIES, series)
    haskey(states, series) && return states[series] - 1
    return refuse("series is $(repr(series)), not one of $(join(repr.((kinds..., keys(states)...)), ", "))")
end

"""
    paths(forecast, series = :reported; stream, stratum) -> Matrix{Int}

The sampled counts by `[time, sample]`.
"""
function paths(forecast::Forecast, series::Series=:reported; which...)::Matrix{Int}
    size = forecast.times, forecast.samples
    return filled(C.forecast_paths, Csize_t, size, forecast.handle, series_code(forecast.model, series; which...))
end

"""
    means(forecast, series = :reported; stream, stratum) -> Vector{Float64}

The mean count at each time.
"""
means(forecast::Forecast, series::Series=:reported; which...)::Vector{Float64} =
    filled(C.forecast_means, Float64, (forecast.times,), forecast.handle, series_code(forecast.model, series; which...))

"""
    quantiles(forecast, series = :reported, probabilities = [0.025, 0.5, 0.975]; stream, stratum) -> Matrix{Float64}

Quantiles of the count by `[time, probability]`.
"""
function quantiles(
    forecast::Forecast, series::Series=:reported, probabilities::AbstractVector=INTERVAL; which...,
)::Matrix{Float64}
    return quantile_rows(forecast.times, probabilities) do levels, found
        C.forecast_quantiles(forecast.handle, series_code(forecast.model, series; which...), levels, found)
    end
end
