# Between Julia's conventions and the library's: counting from 1, the order of indices, and clear errors.

"The state of an agent that can be infected. States count from 1, so they index arrays of probabilities."
const SUSCEPTIBLE = Int8(C.constant(:SUSCEPTIBLE) + 1)
"The state that infects others, and that reports and tests look for, in every model."
const INFECTIOUS = Int8(C.constant(:INFECTIOUS) + 1)
"The last state of SIR and SEIR."
const RECOVERED = Int8(C.constant(:RECOVERED) + 1)
"The latent state of SEIR."
const EXPOSED = Int8(C.constant(:EXPOSED) + 1)

const Optional{T} = Union{T,Nothing}

refuse(parts...)::Union{} = throw(ArgumentError(string(parts...)))

is_absent(value::Any)::Bool = value === missing || value === nothing || (value isa AbstractFloat && isnan(value))

function whole(value::Any, name::Any, lowest::Int, highest::Int)::Int
    value = C.rounded(value)
    value isa Real && isinteger(value) && lowest <= value <= highest && return Int(value)
    return refuse("$name is $(repr(value)), not a whole number from $lowest to $highest")
end

"A position that counts from 1, as one that counts from 0."
offset(value::Any, name::Any, highest::Int)::Int = whole(value, name, 1, highest) - 1

time_offset(time::Any, name::Any="time")::Int = offset(time, name, C.constant(:MAX_TIME_POINTS))

"Checks a number of draws before their memory is allocated."
how_many(value::Any, name::Any)::Int = whole(value, name, 0, C.constant(:MAX_PARTICLES))

function floats(values::AbstractArray, name::Any)::Vector{Float64}
    bad = findfirst(value -> !(value isa Real && isfinite(value)), values)
    bad === nothing || refuse("$name[$(join(Tuple(bad), ", "))] is $(repr(values[bad])), not a finite number")
    return vec(collect(Float64, values))
end

floats(::Nothing, ::Any)::Nothing = nothing

new_rng(seed::Integer)::Handle{:rng} = C.rng_new(seed)

"Allocates an array, has `fill` write it as its last argument, and returns it."
function filled(fill::Function, ::Type{T}, size::Dims, arguments...)::Array{T} where {T}
    values = Array{T}(undef, size)
    fill(arguments..., values)
    return values
end

sizes(values::Integer...)::Dims = map(Int, values)

states_from_c(states::Array{UInt8})::Array{Int8} = Int8.(states) .+ Int8(1)

function states_to_c(states::AbstractArray, name::String, count::Int)::Array{UInt8}
    bad = findfirst(state -> !(state isa Real && state in 1:count), states)
    bad === nothing || whole(states[bad], "$name[$(join(Tuple(bad), ", "))]", 1, count)
    return Array{UInt8}(states .- 1)
end

"From the library's (state, agent, time) to (agent, time, state)."
states_last(probabilities::Array{Float64,3})::Array{Float64,3} = permutedims(probabilities, (2, 3, 1))

"A column of a table: a named tuple of vectors, a `DataFrame`, or anything else whose properties are its columns."
function column(agents::Any, name::Symbol)::AbstractVector
    agents isa Integer && refuse("there is no column $name, since agents is a number and not a table")
    name in propertynames(agents) || refuse("agents has no column $name, only $(join(propertynames(agents), ", "))")
    return getproperty(agents, name)
end

"The column or field that has the lower-case `name` in any case."
function column_named(table::Any, name::Symbol)::Optional{Symbol}
    names = collect(propertynames(table))
    found = findfirst(other -> lowercase(strip(string(other))) == string(name), names)
    return name in names ? name : found === nothing ? nothing : names[found]
end

"The rows of a table, as named tuples of the columns `names`, which it may have in any case."
function table_rows(table::Any, names::Tuple, what::String)::Vector{NamedTuple}
    columns = map(names) do name
        found = column_named(table, name)
        found === nothing ? refuse("$what have no column $name") : getproperty(table, found)
    end
    lengths = unique(length(values) for values in columns if values isa AbstractVector)
    length(lengths) <= 1 || refuse("the columns of $what have the different lengths $(join(lengths, ", "))")
    repeated(values::Any) = values isa AbstractVector ? values : fill(values, isempty(lengths) ? 1 : only(lengths))
    return [NamedTuple{names}(row) for row in zip(map(repeated, columns)...)]
end

population(agents::Integer)::Int = whole(agents, "agents", 1, C.constant(:MAX_AGENTS))

function population(agents::Any)::Int
    columns = [getproperty(agents, name) for name in propertynames(agents)]
    if agents isa AbstractDict || isempty(columns) || !all(values -> values isa AbstractVector, columns)
        refuse("agents is a $(typeof(agents)), not a whole number or a table such as a named tuple of vectors")
    end
    lengths = unique(length.(columns))
    length(lengths) == 1 || refuse("the columns of agents have the different lengths $(join(lengths, ", "))")
    return population(only(lengths))
end
