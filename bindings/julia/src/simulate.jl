# Simulation, and the densities of what it draws.

"""
    simulate(model, theta, times; seed, progress) -> (; trajectory, counts)

Draws an epidemic. `times` is a number of times that all have a report, or a `Bool` for each time. `trajectory` holds
states by `[agent, time]`, and `counts` has `nothing` where no report was due.
"""
function simulate(
    model::Model, theta::Theta, times::Schedule; seed::Integer=rand(UInt64), progress::Watch=in_terminal(),
)::NamedTuple
    schedule = new_schedule(times, "times")
    states, reports = Matrix{UInt8}(undef, model.agents, length(schedule)), similar(schedule, Int64)
    watching(watch -> C.model_simulate(at(model, theta), schedule, new_rng(seed), watch, states, reports), progress)
    return (trajectory=states_from_c(states), counts=reports_from_c(reports))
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
"""
function totals(model::Model, counts::AbstractVector, trajectory::AbstractMatrix)::Vector{Int}
    states, counted = trajectory_to_c(model, trajectory, length(counts)), encode(:COUNTED, model.observe)
    return filled(C.trajectory_totals, Csize_t, size(counts), states, model.agents, counted, reports_to_c(counts))
end

"""
    log_density(model, counts, theta, trajectory; tests) -> Float64

The joint log-probability of the states, by `[agent, time]`, and the data.
"""
function log_density(model::Model, counts::AbstractVector, theta::Theta, trajectory::AbstractMatrix; tests=())::Float64
    states = trajectory_to_c(model, trajectory, length(counts))
    return C.model_log_density(at(model, theta), states, new_observations(model, counts, tests))
end

"""
    report_log_density(model, theta, count, total; time = 1) -> Float64

The log-probability of reporting `count` when the true number is `total`.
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
