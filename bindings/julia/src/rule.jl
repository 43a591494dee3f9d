# Models with a simulator's own rule.

"Calls a rule once for each particle of a batch. The rule sees only Julia's memory, so it may keep its arguments."
struct Rule{F,Names}
    dynamics::F
    agents::Int
    states::Int
end

function (rule::Rule{F,Names})(
    batch::Vector{Float64}, parents::Vector{UInt8}, time::Int, values::Vector{Float64},
)::Nothing where {F,Names}
    theta = NamedTuple{Names}(ntuple(index -> values[index], length(Names)))
    laws = reshape(batch, rule.states, rule.agents, :)
    next = Matrix{Float64}(undef, rule.agents, rule.states)
    for particle in axes(laws, 3)
        agents = isempty(parents) ? (1:0) : (1:rule.agents) .+ (particle - 1) * rule.agents
        rule.dynamics(fill!(next, 0), states_from_c(parents[agents]), time + 1, theta)
        laws[:, :, particle] .= transpose(next)
    end
    return nothing
end

"""
    custom_model(dynamics, agents; states = 2, parameters = (;), observe, family, reporting_multiplier, id)
    custom_model(dynamics, agents; states, observe = (; streams...), infectious, moves, parameters = (;), …)

A model with your own rule. `dynamics(next, previous, time, theta)` fills `next[agent, state]`, which starts as zeros,
with each agent's probability of each state at `time`. `previous` holds the states at `time - 1`, and is empty at
time 1. Given those, agents move independently, and the result must depend on the arguments alone. State
[`INFECTIOUS`](@ref) is the one that reports count.

`parameters` names the rule's own, each with its domain: `:real`, `:positive` or `:probability`. `theta` is a named
tuple of their values. The rule runs on the calling task, and an exception from it is thrown by the call that ran it.

# Streams
`observe` may be a named tuple of streams, with `covariates`, `start` and `time_unit` as in [`state_model`](@ref). Then
no state has a meaning of its own, and `states` may hold their names, as in `(:S, :I, :A)`.

- `infectious`: the states that transmit; by default `:I`, or `INFECTIOUS` if states have no names.
- `moves`: each change of state that the rule can make after time 1, as in `[:S => :I, :I => :R]`; by default, all. They
  show that an event happens only once, which a record's interval needs.

# Example
```julia
model = custom_model(100; parameters=(beta=:probability,)) do next, previous, time, theta
    risk = theta.beta * count(==(INFECTIOUS), previous) / 100
    next[:, INFECTIOUS] .= time == 1 ? 0.1 : ifelse.(previous .== INFECTIOUS, 0.7, risk)
    next[:, SUSCEPTIBLE] .= 1 .- next[:, INFECTIOUS]
end
```
"""
function custom_model(
    dynamics::Any, agents::Any; states::Any=2, parameters::NamedTuple=NamedTuple(),
    observe::Union{Symbol,Parts}=:prevalence, id::Optional{Symbol}=:auto, options...,
)::Model
    count = states isa Integer ? states : length(state_list(states, "states"))
    rule = Rule{typeof(dynamics),keys(parameters)}(dynamics, population(agents), count)
    custom = settings(
        C.custom_model_default(); agents=rule.agents, states=count, dynamics=C.dynamics_function(),
        user_data=C.Callback(rule), parameter_names=String[string(name) for name in keys(parameters)],
        parameter_domains=Int32[encode(:DOMAIN, domain, "the domain of $name") for (name, domain) in pairs(parameters)],
        parameter_values=Float64[neutral(domain) for domain in parameters], parameters_length=length(parameters),
    )
    for name in keys(options)
        (name in (:family, :reporting_multiplier)) == (observe isa Symbol) ||
            refuse("$name is no option of a custom model $(observe isa Symbol ? "without" : "with") streams in observe")
    end
    return ruled_model(custom, observe, states, agents, Roster(agents, id); options...)
end

function ruled_model(custom::C.Settings, observe::Symbol, states::Any, ::Any, roster::Roster; options...)::Model
    states isa Integer || refuse("states with names need streams in observe, such as (cases=count_of(:I),)")
    return Model(C.model_new_custom(custom, new_reporting(; observe, options...)), :custom, roster)
end

function ruled_model(
    custom::C.Settings, observe::Parts, states::Any, agents::Any, roster::Roster;
    infectious::Any=states isa Integer ? INFECTIOUS : nothing, moves::Any=(), covariates::Any=nothing,
    start::Any=nothing, time_unit::Any=nothing,
)::Model
    ends = String[]
    for move in (moves isa Pair ? (moves,) : moves)
        move isa Union{Pair,NTuple{2,Any}} || refuse("moves holds $(repr(move)), not a pair such as :S => :I")
        append!(ends, state_list(Tuple(move), "a move"))
    end
    # The library refuses too many states before it reads their names.
    names = state_list(states isa Integer ? (1:clamp(states, 1, C.constant(:MAX_STATES))) : states, "states")
    builder, clock = C.builder_new(roster.count, 1), Clock(start, time_unit, 1)
    C.builder_set_rule(builder, custom, names, ends)
    # That call made no handle that would root the rule.
    append!(builder.callbacks, filter(root -> root isa C.Callback, custom.roots))
    changing = changing_tables(covariates, roster, clock)
    add_states!(builder, :infectious, infectious_rates(infectious), agents, changing)
    return built(builder, :custom, roster, add_streams!(builder, observe, agents, changing, clock))
end
