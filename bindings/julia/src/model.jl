# Models: the built-in epidemics, a simulator's own rule, and the static model.

"A population, its dynamics and its reporting. The values of its parameters are given to each call."
struct Model
    handle::Handle{:model}
    kind::Symbol
    agents::Int
    states::Int
    observe::Symbol
    names::Vector{String}
    domains::Vector{Symbol}
    roster::Roster
end

function Model(handle::Handle{:model}, kind::Symbol, roster::Roster)
    info = C.model_describe(handle)
    parameters = [C.model_parameter(handle, index - 1) for index in 1:Int(info.parameters)]
    names = GC.@preserve handle [unsafe_string(name) for (name, _) in parameters]
    domains = [decode(:DOMAIN, domain) for (_, domain) in parameters]
    return Model(handle, kind, info.agents, info.states, decode(:COUNTED, info.counted), names, domains, roster)
end

Base.broadcastable(model::Model)::Ref{Model} = Ref(model)

struct Regression
    columns::Vector{Symbol}
    intercept::Bool
end

"""
    regression(columns...; intercept = true)

A rate that is the logistic function of these columns of `agents` times coefficients, such as `infection[age]`. For
`infection` under exponential transmission it is the exponential function. A column that does not hold numbers gets one
coefficient for each of its values but the lowest.
"""
regression(columns::Symbol...; intercept::Bool=true)::Regression = Regression(collect(Symbol, columns), intercept)

const Rate = Union{Regression,Real,AbstractVector}

"The covariates that stand for one column, by name."
function covariates(agents::Any, name::Symbol, all_levels::Bool)::Vector{Pair{String,Vector{Float64}}}
    values = column(agents, name)
    unknown = findfirst(value -> value === missing || value === nothing, values)
    unknown === nothing || refuse("$name[$unknown] is $(repr(values[unknown])), but every agent needs a value")
    any(value -> value isa Number, values) && return [string(name) => floats(values, name)]
    levels = sort!(unique(values))
    return ["$name$level" => Float64.(values .== Ref(level)) for level in levels[(all_levels ? 1 : 2):end]]
end

function new_rate(rate::Regression, role::Symbol, agents::Any)::Handle{:rate}
    columns = Pair{String,Vector{Float64}}[]
    rate.intercept && push!(columns, "(Intercept)" => ones(population(agents)))
    spans_ones = rate.intercept
    for name in rate.columns
        append!(columns, covariates(agents, name, !spans_ones))
        spans_ones |= !(first(column(agents, name)) isa Number)
    end
    isempty(columns) && refuse("the regression of $role has neither an intercept nor a column")
    return C.rate_new_regression(permutedims(hcat(last.(columns)...)), first.(columns), zeros(length(columns)))
end

function warn_of_covariates(agents::Any, rates::Optional{Rate}...)::Nothing
    names = unique(name for rate in rates if rate isa Regression for name in rate.columns)
    return foreach(name -> warn_of_labels(column(agents, name), name, :covariate), names)
end

new_rate(values::AbstractVector, role::Symbol, ::Any)::Handle{:rate} = C.rate_new_per_agent(floats(values, role))
new_rate(value::Real, role::Symbol, agents::Any)::Handle{:rate} =
    new_rate(fill(value, population(agents)), role, agents)
new_rate(::Nothing, ::Symbol, ::Any)::Nothing = nothing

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

A model with your own rule. `dynamics(next, previous, time, theta)` fills `next[agent, state]`, which starts as zeros,
with each agent's probability of each state at `time`. `previous` holds the states at `time - 1`, and is empty at
time 1. Given those, agents move independently, and the result must depend on the arguments alone. State
[`INFECTIOUS`](@ref) is the one that reports count.

`parameters` names the rule's own, each with its domain: `:real`, `:positive` or `:probability`. `theta` is a named
tuple of their values. The rule runs on the calling task, and an exception from it is thrown by the call that ran it.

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
    dynamics::Any, agents::Any; states::Integer=2, parameters::NamedTuple=NamedTuple(), observe::Symbol=:prevalence,
    family::Symbol=:binomial, reporting_multiplier::Optional{AbstractVector}=nothing, id::Optional{Symbol}=:auto,
)::Model
    rule = Rule{typeof(dynamics),keys(parameters)}(dynamics, population(agents), states)
    custom = settings(
        C.custom_model_default(); agents=rule.agents, states, dynamics=C.dynamics_function(),
        user_data=C.Callback(rule), parameter_names=String[string(name) for name in keys(parameters)],
        parameter_domains=Int32[encode(:DOMAIN, domain, "the domain of $name") for (name, domain) in pairs(parameters)],
        parameter_values=Float64[neutral(domain) for domain in parameters], parameters_length=length(parameters),
    )
    handle = C.model_new_custom(custom, new_reporting(; observe, family, reporting_multiplier))
    return Model(handle, :custom, Roster(agents, id))
end
