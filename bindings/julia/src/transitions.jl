# The arrows of a model's diagram.

struct Transition
    from::Vector{String}
    to::Vector{String}
    rate::Optional{Rate}
    split::Optional{Rate}
    stages::Real
    dwell::Union{Symbol,Vector{Float64},Nothing}
    shape::Optional{Float64}
    # Set for an infection.
    sources::Optional{Vector{String}}
end

const StateName = Union{Symbol,AbstractString,AbstractChar,Integer}
const DWELL_LAWS = (:gamma, :lognormal, :weibull)

state_list(::Nothing, ::String)::Vector{String} = []
state_list(state::StateName, ::String)::Vector{String} = [string(state)]

function state_list(states::Any, name::String)::Vector{String}
    if !(states isa Union{Tuple,AbstractVector} && !isempty(states) && all(state -> state isa StateName, states))
        refuse("$name is $(repr(states)), not a state such as :I, or several such as (:I, :A)")
    end
    return [string(state) for state in states]
end

"""
    transition(from, to, rate = regression(); stages = 1, split, dwell, shape)

A way to leave a state of a [`state_model`](@ref), or several states that share the rate. `rate` is a hazard per unit of
time: a [`regression`](@ref) for its logarithm, a number, or one number per agent.

- `split`: with two states in `to`, the probability of the first. By default it is a regression on an intercept, for
  its logit, with the role `<name>_split`.
- `stages`: so many hidden stages, each left with that many times the rate. The state's other exits compete in each.
- `dwell = [p1, p2, …]` takes the place of a rate: the stay lasts 1, 2, … steps with these probabilities.
- `dwell = :gamma`, `:lognormal` or `:weibull`: the stay has that law with the mean 1 / rate, rounded up to whole steps.
  Unless `shape` is given, it is the parameter `<name>_shape`; for the log-normal, the standard deviation of the
  logarithm.

A transition with a `dwell` must be its state's only exit.
"""
function transition(
    from::Any, to::Any, rate::Optional{Rate}=nothing; stages::Real=1, split::Optional{Rate}=nothing,
    dwell::Union{Symbol,AbstractVector,Nothing}=nothing, shape::Optional{Real}=nothing,
)::Transition
    if dwell isa Symbol && !(dwell in DWELL_LAWS)
        refuse("dwell is $(repr(dwell)), not probabilities or one of $(join(repr.(DWELL_LAWS), ", "))")
    end
    shape === nothing || dwell isa Symbol || refuse("shape needs a dwell law such as dwell=:gamma")
    stay = dwell isa Symbol ? dwell : floats(dwell, "dwell")
    return Transition(state_list(from, "from"), state_list(to, "to"), rate, split, stages, stay, shape, nothing)
end

"""
    infection(from, to, rate = regression(); sources, split, stages = 1)

A [`transition`](@ref) whose hazard is `rate` times the sum over layers of coefficient times pressure. `sources` limits
the pressure to some of the infectious states, as for strains. Infection from outside is a plain transition.
"""
function infection(
    from::Any, to::Any, rate::Optional{Rate}=nothing; sources::Any=nothing, split::Optional{Rate}=nothing,
    stages::Real=1,
)::Transition
    ends = state_list(from, "from"), state_list(to, "to")
    return Transition(ends..., rate, split, stages, nothing, nothing, state_list(sources, "sources"))
end

function add_transition!(
    builder::Handle{:builder}, name::Symbol, arrow::Transition, agents::Any, changing::Vector{Changing},
)::Nothing
    stay = arrow.dwell === nothing ? :stages : arrow.dwell isa Symbol ? arrow.dwell : :steps
    options = settings(
        C.transition_default(); name=string(name), from=arrow.from, to=arrow.to,
        rate=new_rate(arrow.rate, name, agents, changing),
        split=new_rate(arrow.split, Symbol(name, :_split), agents, changing), infection=arrow.sources !== nothing,
        sources=arrow.sources, stay=encode(:STAY, stay), stages=arrow.stages,
        dwell=stay == :steps ? arrow.dwell : nothing, shape=known_or_null(arrow.shape),
    )
    return C.builder_add_transition(builder, options)
end
