# Simulation, and the densities of what it draws.

"""
    simulate(model, theta, times; seed, progress) -> (; trajectory, counts)
    simulate(model, theta, design; seed, progress) -> (; trajectory, counts)

Draws an epidemic. `times` is a number of times that all have a report, or a `Bool` for each time. `trajectory` holds
states by `[agent, time]`, and `counts` has `nothing` where no report was due.

For a model with streams, `counts` is a named tuple of their tables. At each report time it counts every stratum and
tests every agent. To choose the rows, give data as the `design`: each of its counts and tests gets a fresh value, so
those columns may be left out, and so may the line lists.
"""
function simulate(
    model::Model, theta::Theta, times::Schedule; seed::Integer=rand(UInt64), progress::Watch=in_terminal(),
)::NamedTuple
    schedule = new_schedule(times, "times")
    has_streams(model) && return simulate_rows(model, theta, scheduled_design(model, schedule), seed, progress)
    states, reports = Matrix{UInt8}(undef, model.agents, length(schedule)), similar(schedule, Int64)
    watching(watch -> C.model_simulate(at(model, theta), schedule, new_rng(seed), watch, states, reports), progress)
    return (trajectory=states_from_c(states), counts=reports_from_c(reports))
end

function simulate(
    model::Model, theta::Theta, design::Any; seed::Integer=rand(UInt64), progress::Watch=in_terminal(),
)::NamedTuple
    has_streams(model) || refuse("times is a $(typeof(design)), not a whole number or a Bool for each time")
    return simulate_rows(model, theta, stream_observations(model, design; is_design=true), seed, progress)
end

function scheduled_design(model::Model, schedule::Vector{UInt8})::Handle{:observations}
    streams, rows = model.observe, C.Row[]
    for (stream, own) in enumerate(streams.each)
        subjects = own.kind == :count ? length(streams.strata[stream].places) : own.kind == :test ? model.agents : 0
        kind, due = encode(:STREAM, own.kind), findall(!iszero, schedule)
        append!(rows, [C.Row(stream - 1, kind, subject - 1, time - 1, 0) for time in due for subject in 1:subjects])
    end
    length(schedule) < listed_times(streams) && warn_always(
        "The simulation ends before the until of a line list, so its data would claim that no later case was recorded.",
    )
    return C.observations_new_rows(model.handle, rows, length(schedule))
end

function simulate_rows(
    model::Model, theta::Theta, design::Handle{:observations}, seed::Integer, progress::Watch,
)::NamedTuple
    states = Matrix{UInt8}(undef, model.agents, time_points(design))
    drawn = watching(watch -> C.model_simulate_rows(at(model, theta), design, new_rng(seed), watch, states), progress)
    return (trajectory=states_from_c(states), counts=stream_tables(model, rows_of(drawn)))
end

function trajectory_to_c(model::Model, trajectory::AbstractMatrix, times::Int)::Matrix{UInt8}
    if size(trajectory) != (model.agents, times)
        refuse("trajectory has the size $(size(trajectory)), but there are $(model.agents) agents and $times times")
    end
    return states_to_c(trajectory, "trajectory", model.states)
end

"""
    totals(model, counts, trajectory) -> Vector{Int}

For each time, the true count that a report would be about. `counts` says where windows of incidence close.
It serves models without streams. For the others, [`forecast`](@ref) has the series `:total`.
"""
function totals(model::Model, counts::Any, trajectory::AbstractMatrix)::Vector{Int}
    has_streams(model) && refuse("totals serves only models without streams: see the series :total of forecast")
    states, counted = trajectory_to_c(model, trajectory, length(counts)), encode(:COUNTED, model.observe)
    return filled(C.trajectory_totals, Csize_t, size(counts), states, model.agents, counted, reports_to_c(counts))
end

"""
    log_density(model, counts, theta, trajectory; tests) -> Float64

The joint log-probability of the states, by `[agent, time]`, and the data.
"""
function log_density(model::Model, counts::Any, theta::Theta, trajectory::AbstractMatrix; tests=())::Float64
    observations = new_observations(model, counts, tests)
    states = trajectory_to_c(model, trajectory, time_points(observations))
    return C.model_log_density(at(model, theta), states, observations)
end

"""
    report_log_density(model, theta, count, total; time = 1) -> Float64

The log-probability of reporting `count` when the true number is `total`, in the model's first series of counts.
"""
report_log_density(model::Model, theta::Theta, count::Real, total::Real; time::Integer=1)::Float64 =
    C.model_report_log_density(at(model, theta), time_offset(time), count, total)

"""
    transition_probabilities(model, theta, previous, time) -> Matrix{Float64}

Probabilities by `[agent, state]` at `time`. `previous` holds the states at `time - 1`, and is empty at time 1.
"""
function transition_probabilities(model::Model, theta::Theta, previous::AbstractVector, time::Integer)::Matrix{Float64}
    arguments = at(model, theta), time_offset(time), states_to_c(previous, "previous", model.states)
    return permutedims(filled(C.model_transition_probabilities, Float64, (model.states, model.agents), arguments...))
end

"""
    reproduction_numbers(model, theta; time = 1) -> Vector{Float64}

For each agent: the force it puts on all whom it can infect at `time`, over its recovery rate. If everyone always meets
everyone, it is the agent's own infection rate over its recovery rate instead.
"""
reproduction_numbers(model::Model, theta::Theta; time::Integer=1)::Vector{Float64} =
    filled(C.model_reproduction_numbers, Float64, (model.agents,), at(model, theta), time_offset(time))
