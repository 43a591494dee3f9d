# Rates and probabilities: known numbers, or regressions on columns.

struct Regression
    columns::Vector{Symbol}
    intercept::Bool
end

"""
    regression(columns...; intercept = true)

A rate or probability that depends on these columns of `agents`, or of a [`state_model`](@ref)'s `covariates`, through
coefficients such as `infection[age]`. The linear predictor is the logit of a probability, or the logarithm of a hazard.
The rates of an [`agent_model`](@ref) are probabilities, except `infection` under exponential transmission. A column
that does not hold numbers gets one coefficient for each of its values but the lowest.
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

function new_rate(rate::Regression, role::Symbol, agents::Any, changing::Vector{Changing}=Changing[])::Handle{:rate}
    columns, sources = Pair{String,Vector{Float64}}[], Optional{Changing}[]
    if rate.intercept
        push!(columns, "(Intercept)" => ones(population(agents)))
        push!(sources, nothing)
    end
    spans_ones = rate.intercept
    for name in rate.columns
        source = changing_source(name, agents, changing)
        table = source === nothing ? agents : source.table
        append!(columns, covariates(table, name, !spans_ones))
        append!(sources, fill(source, length(columns) - length(sources)))
        spans_ones |= !any(value -> value isa Number, column(table, name))
    end
    isempty(columns) && refuse("the regression of $role has neither an intercept nor a column")
    names, values, coefficients = first.(columns), last.(columns), zeros(length(columns))
    all(isnothing, sources) && return C.rate_new_regression(permutedims(hcat(values...)), names, coefficients)
    return C.rate_new_varying(reduce(vcat, changes_of.(0:length(values)-1, values, sources)), names, coefficients)
end

new_rate(values::AbstractVector, role::Symbol, _...)::Handle{:rate} = C.rate_new_per_agent(floats(values, role))
new_rate(value::Real, role::Symbol, agents::Any, _...)::Handle{:rate} = new_rate(fill(value, population(agents)), role)
new_rate(::Nothing, ::Symbol, _...)::Nothing = nothing

function warn_of_covariates(agents::Any, rates::Optional{Rate}...; changing::Vector{Changing}=Changing[])::Nothing
    for name in unique(name for rate in rates if rate isa Regression for name in rate.columns)
        source = changing_source(name, agents, changing)
        warn_of_labels(column(source === nothing ? agents : source.table, name), name, :covariate)
    end
end
