# The agents' states without a particle filter: exact methods, the static model, and Gibbs sweeps.

"The exact law of the states given the data. `impossible_at` is the first time that rules them out, or `nothing`."
struct ForwardBackward
    handle::Handle{:forward_backward}
    model::Model
    times::Int
    log_likelihood::Float64
    impossible_at::Optional{Int}
end

"Calls a function whose first arguments are the model and the data, and whose last is the progress callback."
on_problem(call::Function, model::Model, counts::Any, theta::Theta, tests::Any, progress::Watch) =
    watching(watch -> call(at(model, theta), new_observations(model, counts, tests), watch), progress)

"""
    forward_backward(model, counts, theta; tests, progress)

Solves a small population exactly, for [`log_likelihood`](@ref), [`state_probabilities`](@ref) and
[`sample_trajectories`](@ref). A population that is too large is refused at once.
"""
function forward_backward(
    model::Model, counts::Any, theta::Theta; tests=(), progress::Watch=in_terminal(),
)::ForwardBackward
    handle = on_problem(C.forward_backward_new, model, counts, theta, tests, progress)
    info = C.forward_backward_describe(handle)
    C.note_memory(8 * Float64(model.states)^model.agents * info.times)
    impossible_at = info.log_likelihood == -Inf ? Int(info.zero_time) + 1 : nothing
    impossible_at === nothing || warn_of_zero(on_problem(C.exact_impossibility, model, counts, theta, tests, progress))
    return ForwardBackward(handle, model, info.times, info.log_likelihood, impossible_at)
end

log_likelihood(exact::ForwardBackward)::Float64 = exact.log_likelihood

"""
    state_probabilities(exact) -> Array{Float64,3}

Probabilities by `[agent, time, state]` given all the data, from the result of [`forward_backward`](@ref).
"""
function state_probabilities(exact::ForwardBackward)::Array{Float64,3}
    size = exact.model.states, exact.model.agents, exact.times
    return states_last(filled(C.forward_backward_marginals, Float64, size, exact.handle))
end

function sample_trajectories(
    exact::ForwardBackward, count::Integer; seed::Integer=rand(UInt64), progress::Watch=in_terminal(),
)::Array{Int8,3}
    size = exact.model.agents, exact.times
    return draw_trajectories(C.forward_backward_sample_trajectories, exact.handle, size, count, seed, progress)
end

"Calls an exact method. If it gives -Inf, a warning says why."
function exactly(
    call::Function, model::Model, counts::Any, theta::Theta, tests::Any, progress::Watch,
)::Float64
    value = on_problem(call, model, counts, theta, tests, progress)
    value == -Inf && warn_of_zero(on_problem(C.exact_impossibility, model, counts, theta, tests, progress))
    return value
end

"""
    exact_log_likelihood(model, counts, theta; tests, progress) -> Float64

The log-likelihood of a small population, with less memory than [`forward_backward`](@ref) needs.
"""
exact_log_likelihood(
    model::Model, counts::Any, theta::Theta; tests=(), progress::Watch=in_terminal(),
)::Float64 = exactly(C.exact_log_likelihood, model, counts, theta, tests, progress)

"""
    count_log_likelihood(model, counts, theta; progress) -> Float64

The exact log-likelihood of an SIS or SIR model of equal, fully connected agents, from the chain of their counts.
"""
count_log_likelihood(model::Model, counts::Any, theta::Theta; progress::Watch=in_terminal())::Float64 =
    exactly(C.exact_count_log_likelihood, model, counts, theta, (), progress)

"""
    simulate_counts(model, theta, times; seed, progress) -> (; states, counts)

Like [`simulate`](@ref) for equal, fully connected agents, at a cost that does not grow with their number. `states`
holds the number of agents by `[time, state]`.
"""
function simulate_counts(
    model::Model, theta::Theta, times::Schedule; seed::Integer=rand(UInt64), progress::Watch=in_terminal(),
)::NamedTuple
    schedule = new_schedule(times, "times")
    states, reports = Matrix{Csize_t}(undef, model.states, length(schedule)), similar(schedule, Int64)
    watching(progress) do watch
        C.exact_simulate_counts(at(model, theta), schedule, new_rng(seed), watch, states, reports)
    end
    return (states=Int.(permutedims(states)), counts=reports_from_c(reports))
end

"""
    deterministic_shares(model, theta, times; progress) -> Matrix{Float64}

Shares of the population by `[time, state]`, in the limit of many equal, fully connected agents.
"""
function deterministic_shares(
    model::Model, theta::Theta, times::Integer; progress::Watch=in_terminal(),
)::Matrix{Float64}
    size = model.states, time_offset(times, "times") + 1
    return watching(progress) do watch
        permutedims(filled(C.exact_deterministic_shares, Float64, size, at(model, theta), times, watch))
    end
end

"""
    static_log_likelihood(model, count, theta; method = :exact, particles = 128, max_attempts, seed, progress)

The log-likelihood of one `count` under a [`static_model`](@ref). `method` is `:exact`, `:translated_poisson`, or one of
the unbiased `:monte_carlo` and `:alive`, which use so many `particles`: simulated populations.
"""
function static_log_likelihood(
    model::Model, count::Real, theta::Theta; method::Symbol=:exact, particles::Optional{Real}=nothing,
    max_attempts::Optional{Real}=nothing, seed::Integer=rand(UInt64), progress::Watch=in_terminal(),
)::Float64
    chosen = static_likelihood(method, particles; max_attempts).fields[]
    arguments = at(model, theta), count, chosen.estimator, chosen.samples, chosen.max_attempts, new_rng(seed)
    value = watching(watch -> C.static_log_likelihood(arguments..., watch), progress)
    value == -Inf && warn_of_zero(on_problem(C.exact_impossibility, model, [count], theta, (), progress))
    return value
end

"""
    total_probabilities(model, count, theta; progress) -> Vector{Float64}

Under a [`static_model`](@ref), the probability of each true count from 0 to the number of agents, given `count`.
"""
function total_probabilities(model::Model, count::Real, theta::Theta; progress::Watch=in_terminal())::Vector{Float64}
    return watching(progress) do watch
        filled(C.static_total_probabilities, Float64, (model.agents + 1,), at(model, theta), count, watch)
    end
end

"""
    sample_static(model, count, theta, draws; sampler = :exact, sweeps, seed, progress) -> (; totals, agents)

Independent draws from a [`static_model`](@ref) given `count`: the true count, and who is infectious by
`[agent, draw]`. The samplers `:swaps` and `:approximate` draw the agents by so many `sweeps` of swaps, and the latter
draws the true count by translated Poisson.
"""
function sample_static(
    model::Model, count::Real, theta::Theta, draws::Integer; sampler::Symbol=:exact, sweeps::Optional{Integer}=nothing,
    seed::Integer=rand(UInt64), progress::Watch=in_terminal(),
)::NamedTuple
    kind = encode(:STATIC_SAMPLER, sampler, "sampler")
    (sampler == :exact) == (sweeps === nothing) || refuse("give sweeps if, and only if, sampler is not :exact")
    totals = Vector{Csize_t}(undef, how_many(draws, "draws"))
    agents = Matrix{UInt8}(undef, model.agents, draws)
    arguments = at(model, theta), count, kind, something(sweeps, 0), draws, new_rng(seed)
    watching(watch -> C.static_sample(arguments..., watch, totals, agents), progress)
    return (totals=Int.(totals), agents=agents .== 1)
end

gibbs_options(updates::NamedTuple)::C.Settings{C.GibbsOptions} = settings(C.gibbs_options_default(); updates...)

"""
    find_trajectory(model, counts, theta; tests, seed, progress) -> Matrix{Int8}

States by `[agent, time]` that have positive probability given the data.
"""
function find_trajectory(
    model::Model, counts::Any, theta::Theta; tests=(), seed::Integer=rand(UInt64),
    progress::Watch=in_terminal(),
)::Matrix{Int8}
    return on_problem(model, counts, theta, tests, progress) do handle, observations, watch
        size = model.agents, time_points(observations)
        states_from_c(filled(C.gibbs_find_trajectory, UInt8, size, handle, observations, seed, watch))
    end
end

"""
    gibbs_sweep(model, counts, theta, trajectory; updates, tests, seed, progress) -> Matrix{Int8}

The trajectory after one sweep that leaves its law given the data unchanged. `updates` is a named tuple that changes
the weights of `single_site`, `block`, `swap` and `resimulate` sweeps, or the `block_size`.
"""
function gibbs_sweep(
    model::Model, counts::Any, theta::Theta, trajectory::AbstractMatrix; updates::NamedTuple=NamedTuple(),
    tests=(), seed::Integer=rand(UInt64), progress::Watch=in_terminal(),
)::Matrix{Int8}
    return on_problem(model, counts, theta, tests, progress) do handle, observations, watch
        states = trajectory_to_c(model, trajectory, time_points(observations))
        C.gibbs_sweep(handle, observations, gibbs_options(updates), new_rng(seed), watch, states)
        states_from_c(states)
    end
end

"""
    gibbs_states(model, counts, theta; draws = 1000, warmup = draws, thin = 1, updates, tests, seed, progress)

Runs [`gibbs_sweep`](@ref) from a start that it finds. Returns `(; probabilities, trajectories)`, by
`[agent, time, state]` and `[agent, time, draw]`.
"""
function gibbs_states(
    model::Model, counts::Any, theta::Theta; draws::Integer=1000, warmup::Integer=draws, thin::Integer=1,
    updates::NamedTuple=NamedTuple(), tests=(), seed::Integer=rand(UInt64), progress::Watch=in_terminal(),
)::NamedTuple
    return on_problem(model, counts, theta, tests, progress) do handle, observations, watch
        outputs = state_outputs(model, time_points(observations), how_many(draws, "draws"))
        C.gibbs_sample(handle, observations, gibbs_options(updates), warmup, draws, thin, seed, watch, outputs...)
        state_results(outputs...)
    end
end

state_outputs(model::Model, times::Int, draws::Int)::Tuple =
    Array{Float64}(undef, model.states, model.agents, times), Array{UInt8}(undef, model.agents, times, draws)

state_results(probabilities::Array{Float64,3}, trajectories::Array{UInt8,3})::NamedTuple =
    (probabilities=states_last(probabilities), trajectories=states_from_c(trajectories))
