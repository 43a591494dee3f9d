# What every model holds, and the presets: the built-in epidemics and the static model.

"The transitions of a [`state_model`](@ref), by name."
struct Diagram
    names::Vector{Symbol}
    arrows::Vector{Transition}
end

# A new field would keep `deserialize` from reading the results that a released version wrote.
"A population, its dynamics and its reporting. The values of its parameters are given to each call."
struct Model
    handle::Handle{:model}
    kind::Union{Symbol,Diagram}
    agents::Int
    states::Int
    observe::Union{Symbol,Streams}
    names::Vector{String}
    domains::Vector{Symbol}
    roster::Roster
end

function Model(handle::Handle{:model}, kind::Union{Symbol,Diagram}, roster::Roster, streams::Optional{Streams}=nothing)
    info = C.model_describe(handle)
    parameters = [C.model_parameter(handle, index - 1) for index in 1:Int(info.parameters)]
    names = GC.@preserve handle [unsafe_string(name) for (name, _) in parameters]
    domains = [decode(:DOMAIN, domain) for (_, domain) in parameters]
    observe = something(streams, decode(:COUNTED, info.counted))
    return Model(handle, kind, info.agents, info.states, observe, names, domains, roster)
end

has_streams(model::Model)::Bool = model.observe isa Streams

Base.broadcastable(model::Model)::Ref{Model} = Ref(model)

function new_reporting(;
    observe::Symbol=:prevalence, family::Symbol=:binomial, reporting_multiplier::Optional{AbstractVector}=nothing,
    rate::Real=neutral(:probability), dispersion::Optional{Real}=family == :negative_binomial ? 1.0 : nothing,
    time::Integer=1,
)::C.Settings{C.Reporting}
    return settings(
        C.reporting_default(); counted=encode(:COUNTED, observe, "observe"), family=encode(:FAMILY, family), rate,
        dispersion, multiplier=floats(reporting_multiplier, "reporting_multiplier"), time=time_offset(time),
    )
end

"""
    agent_model(compartments, agents; initial, infection, recovery, progression, network = nothing, …)

An `:sis`, `:sir` or `:seir` model. `agents` is their number, or a table with a row for each, such as a named tuple of
vectors or a `DataFrame`.

Each rate is a [`regression`](@ref), by default on an intercept alone, or fixed: a number, or one number per agent.
`initial` is the probability of being infectious at time 1, and `progression` that of moving from exposed to infectious.
`network` is whatever [`contact_layer`](@ref) takes or returns, or a named tuple of those whose pressures add up.

# Other keywords
- `id`: the column by whose values edges and tests name agents. Otherwise they give rows, with a warning if a column
  called `id` has other numbers; `id = nothing` turns that off.
- `observe`: reports count `:prevalence` or `:incidence`.
- `family`: their law is `:binomial`, `:poisson` or `:negative_binomial`.
- `transmission`: the probability of infection is the force (`:linear`), or 1 − exp(−force) (`:exponential`).
- `external = false`: whether a parameter `external` adds a force of infection from outside.
- `multiplier`, `reporting_multiplier`: scale transmission and reporting at each time. The last value holds.
- `step_size = 1`: the length of a step, in the unit of time of the rates.

# Example
```julia
agents = (age=rand(100), home=repeat(1:25, 4))
agent_model(:sir, agents; infection=regression(:age), network=(village=nothing, home=:home), observe=:incidence)
```
"""
function agent_model(
    compartments::Symbol, agents::Any; initial::Rate=regression(), infection::Rate=regression(),
    recovery::Rate=regression(), progression::Optional{Rate}=compartments == :seir ? regression() : nothing,
    network::Any=nothing, observe::Symbol=:prevalence, family::Symbol=:binomial, transmission::Symbol=:linear,
    external::Bool=false, multiplier::Optional{AbstractVector}=nothing,
    reporting_multiplier::Optional{AbstractVector}=nothing, step_size::Real=1, id::Optional{Symbol}=:auto,
)::Model
    roster = Roster(agents, id)
    epidemic = settings(
        C.epidemic_default(); compartments=encode(:COMPARTMENTS, compartments), agents=roster.count,
        initial=new_rate(initial, :initial, agents), infection=new_rate(infection, :infection, agents),
        recovery=new_rate(recovery, :recovery, agents), progression=new_rate(progression, :progression, agents),
        layers=new_layers(network, agents, roster), transmission=encode(:TRANSMISSION, transmission),
        external=external ? Ref(0.01) : nothing, multiplier=floats(multiplier, "multiplier"), step_size,
    )
    warn_of_covariates(agents, initial, infection, progression, recovery)
    return Model(C.model_new(epidemic, new_reporting(; observe, family, reporting_multiplier)), compartments, roster)
end

"""
    static_model(agents; initial = regression(), family = :binomial, id)

The model with one time point: each agent is infectious with its `initial` probability, and a count is reported.
"""
function static_model(
    agents::Any; initial::Rate=regression(), family::Symbol=:binomial, id::Optional{Symbol}=:auto,
)::Model
    handle = C.model_new_static(new_rate(initial, :initial, agents), new_reporting(; family))
    warn_of_covariates(agents, initial)
    return Model(handle, :static, Roster(agents, id))
end
