# How results print: one line inside other output, and more at the prompt.

const FORECAST_ROWS = 10
const FORECAST_SERIES = 3

words(name::Symbol)::String = replace(string(name), '_' => ' ')
counted(count::Integer, noun::String)::String = "$count $noun" * (count == 1 ? "" : "s")

cell(value::AbstractFloat)::String = abs(value) >= 1000 ? @sprintf("%.0f", value) : @sprintf("%.4g", value)
cell(value::Any)::String = string(value)

estimate_line(value::Float64, error::Float64)::String = @sprintf("\n  log-likelihood: %.3f ± %.3f", value, error)

print_warning(io::IO, kind::Optional{Symbol})::Nothing =
    kind === nothing ? nothing : print(io, "\n  Warning: ", warning_text(kind))

function print_table(io::IO, rows::AbstractVector{<:NamedTuple})::Nothing
    lines = [[string.(keys(first(rows)))]; [map(cell, Tuple(row)) for row in rows]]
    widths = [maximum(line -> textwidth(line[place]), lines) for place in eachindex(first(lines))]
    for line in lines
        print(io, "\n  ", rpad(line[1], widths[1]), lpad.(line[2:end], widths[2:end] .+ 2)...)
    end
end

either(states::Vector{String})::String = join(states, " or ")

function Base.show(io::IO, arrow::Transition)::Nothing
    print(io, either(arrow.from), " → ", either(arrow.to))
    arrow.sources === nothing || print(io, ", by infection")
    isempty(something(arrow.sources, ())) || print(io, " from ", either(arrow.sources))
    arrow.stages == 1 || print(io, ", in ", arrow.stages, " stages")
    arrow.dwell isa Symbol && print(io, ", after a ", arrow.dwell, " stay")
    arrow.dwell isa Vector && print(io, ", after up to ", counted(length(arrow.dwell), "step"))
    return nothing
end

function Base.show(io::IO, stream::Stream)::Nothing
    print(io, stream.kind, "s of ", stream.entering ? "entries into " : "agents in ", either(stream.states))
    isempty(stream.from) || print(io, " from ", either(stream.from))
    isempty(get(stream.options, :by, ())) || print(io, ", by ", join(stream.options.by, " and "))
    get(stream.options, :until, nothing) === nothing || print(io, ", until ", stream.options.until)
    return nothing
end

function print_parts(io::IO, title::String, names::Vector{Symbol}, parts::Vector)::Nothing
    isempty(names) || print(io, "\n  ", title, ":")
    return foreach((name, part) -> print(io, "\n    ", name, ": ", part), names, parts)
end

function Base.show(io::IO, model::Model)::Nothing
    kind = model.kind isa Diagram ? "state" : string(model.kind)
    print(io, model.kind in (:sis, :sir, :seir) ? uppercase(kind) : kind, " model of ", counted(model.agents, "agent"))
end

function Base.show(io::IO, ::MIME"text/plain", model::Model)::Nothing
    print(io, model)
    if has_streams(model)
        print(io, "\n  states: ", join(keys(model_states(model)), ", "))
        model.kind isa Diagram && print_parts(io, "transitions", model.kind.names, model.kind.arrows)
        print_parts(io, "streams", model.observe.names, model.observe.each)
    else
        print(io, "\n  reports: ", model.observe)
    end
    print(io, "\n  parameters: ", join(model.names, ", "))
end

Base.show(io::IO, prior::Prior)::Nothing = print(io, "prior_", prior.kind, "(", join(prior.arguments, ", "), ")")

Base.show(io::IO, bif::Bif)::Nothing = print(io, "BIF (", words(bif.twist), ", ", words(bif.fit), ")")

function Base.show(io::IO, filter::Filter)::Nothing
    info = C.filter_describe(filter.handle)
    print(io, "Particle filter at time ", info.times_done, " of ", info.times, " for the ", filter.model)
end

function Base.show(io::IO, ::MIME"text/plain", filter::Filter)::Nothing
    found, method = diagnostics(filter), decode(:METHOD, C.filter_get_options(filter.handle).method)
    print(io, filter, "\n  method: ", method, ", with ", counted(particle_count(filter), "particle"))
    print(io, "\n  twist: ", words(found.twist), found.fit == :not_fitted ? "" : " ($(words(found.fit)))")
    if found.zero !== nothing
        fault = found.zero.reason == :impossible ? "the data are impossible under the model" : "the particles ran out"
        print(io, "\n  log-likelihood: -Inf, since ", fault, " at time ", found.zero.time)
    elseif times_done(filter) > 0
        print(io, estimate_line(log_likelihood(filter), sqrt(found.variance)))
        print(io, "\n  lowest ESS: ", cell(found.lowest_ess), " at time ", found.lowest_ess_time)
        print_warning(io, found.warning)
    end
end

function Base.show(io::IO, exact::ForwardBackward)::Nothing
    print(io, "Exact solution of the ", exact.model, @sprintf(": log-likelihood %.6f", exact.log_likelihood))
    exact.impossible_at === nothing || print(io, ", since the data are impossible at time ", exact.impossible_at)
    return nothing
end

Base.show(io::IO, maximum::Maximum)::Nothing = print(io, "Maximum likelihood for the ", maximum.model)

function Base.show(io::IO, ::MIME"text/plain", maximum::Maximum)::Nothing
    print(io, maximum, estimate_line(maximum.log_likelihood, maximum.log_likelihood_error))
    outcome = maximum.converged ? "converged" : "did not converge"
    print(io, "\n  ", outcome, " in ", counted(maximum.evaluations, "evaluation"))
    rows = zip(maximum.model.names, maximum.theta, maximum.standard_errors)
    print_table(io, [NamedTuple{(:parameter, :estimate, :standard_error)}(row) for row in rows])
end

function Base.show(io::IO, fit::Fit)::Nothing
    info = C.chains_describe(fit.handle)
    print(io, counted(info.chains, "chain"), " of ", counted(info.draws, "draw"), " for the ", fit.model)
end

function Base.show(io::IO, ::MIME"text/plain", fit::Fit)::Nothing
    print(io, fit)
    C.chains_describe(fit.handle).draws == 0 && return nothing
    rows = summarize(fit; progress=false)
    priors = filled(C.chains_priors, C.Prior, size(rows), fit.handle)
    is_fixed = [decode(:PRIOR, prior.kind) == :fixed for prior in priors]
    shown = NamedTuple{(:parameter, :mean, :sd, :lower, :upper, :rhat, :ess_bulk)}
    all(is_fixed) || print_table(io, shown.(rows[.!is_fixed]))
    held = ["$(row.parameter) = $(cell(row.median))" for row in rows[is_fixed]]
    isempty(held) || print(io, "\n  fixed: ", join(held, ", "))
    foreach(sentence -> print(io, "\n  Warning: ", sentence), chain_warnings(fit))
end

function Base.show(io::IO, forecast::Forecast)::Nothing
    horizon = forecast.times - forecast.observed_times
    print(io, horizon == 0 ? "Fitted curve" : "Forecast of $(counted(horizon, "time"))", " from the ", forecast.model)
end

function print_series(io::IO, forecast::Forecast, title::String, series::Symbol; which...)::Nothing
    print(io, "\n  ", title, " in ", counted(forecast.samples, "sample"), ":")
    first_time = forecast.times > forecast.observed_times ? forecast.observed_times + 1 : 1
    times = unique(round.(Int, range(first_time, forecast.times; length=FORECAST_ROWS)))
    clock = has_streams(forecast.model) ? forecast.model.observe.clock : Clock(1, 1)
    mean, bands = means(forecast, series; which...), quantiles(forecast, series; which...)
    row = NamedTuple{(:time, :mean, :lower, :median, :upper)}
    print_table(io, [row((string(time_at(clock, time - 1)), mean[time], bands[time, :]...)) for time in times])
end

print_counts(io::IO, forecast::Forecast, ::Symbol)::Nothing = print_series(io, forecast, "reported counts", :reported)

function print_counts(io::IO, forecast::Forecast, streams::Streams)::Nothing
    series = count_series(streams)
    isempty(series) && print_series(io, forecast, "new cases", :new_cases)
    for (stream, place) in Iterators.take(series, FORECAST_SERIES)
        name, labels = streams.names[stream], stratum_labels(streams.strata[stream], place)
        title = isempty(labels) ? "reported $name" : "reported $name ($(stratum_name(labels)))"
        print_series(io, forecast, title, :reported; stream=name, stratum=isempty(labels) ? nothing : labels)
    end
    unshown = length(series) - FORECAST_SERIES
    unshown > 0 && print(io, "\n  and ", unshown, " more series of counts")
    return nothing
end

function Base.show(io::IO, ::MIME"text/plain", forecast::Forecast)::Nothing
    print(io, forecast)
    print_counts(io, forecast, forecast.model.observe)
    print_warning(io, diagnostics(forecast).warning)
end
