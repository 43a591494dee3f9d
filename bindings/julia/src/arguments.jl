# Between Julia's conventions and the library's: counting from 1, the order of indices, and clear errors.

"""
The state of an agent that can be infected. States count from 1, so they index arrays of probabilities. A
[`state_model`](@ref) has its own numbers: see [`model_states`](@ref).
"""
const SUSCEPTIBLE = Int8(C.constant(:SUSCEPTIBLE) + 1)
"The state that infects others, and that reports and tests look for, in a model without streams."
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

"A pointer to a known number, or NULL for a parameter."
known_or_null(value::Optional{Real})::Optional{Ref{Float64}} = value === nothing ? nothing : Ref(Float64(value))

"The parts of a model by name, in order."
const Parts = Union{NamedTuple,AbstractVector{<:Pair}}

"The names and the parts. `makers` is what an error says they should come from."
function named_parts(::Type{T}, parts::Parts, argument::String, makers::String)::Tuple where {T}
    entries = parts isa NamedTuple ? zip(keys(parts), parts) : parts
    for (name, part) in entries
        part isa T || refuse("$name in $argument is a $(typeof(part)), not from $makers")
    end
    return Symbol[Symbol(first(entry)) for entry in entries], T[last(entry) for entry in entries]
end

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
