# The header's constants as symbols, and its structs of settings from keyword arguments.

constant(name::Symbol)::Int = last(CONSTANTS[findfirst(pair -> first(pair) == name, CONSTANTS)])

const ENUMERATIONS = Dict(
    group => [
        Symbol(lowercase(chop(string(name); head=length("$(group)_"), tail=0))) => Int32(value) for
        (name, value) in CONSTANTS if startswith(string(name), "$(group)_")
    ] for group in (
        :COMPARTMENTS, :COUNTED, :DIRECTION, :DOMAIN, :ERROR, :ESTIMATOR, :FAMILY, :FIT, :KERNEL, :LABELS,
        :LIKELIHOOD, :METHOD, :PRESSURE, :PRIOR, :PROPOSAL, :RESAMPLING, :SAMPLER, :SERIES, :START, :STATIC_SAMPLER,
        :STAY, :STREAM, :TRANSMISSION, :TWIST, :WARNING, :ZERO,
    )
)

"The value of `EPISMC_<group>_<CHOICE>`. `name` is what the user calls the argument."
function encode(group::Symbol, choice::Any, name::Any=lowercase(string(group)))::Int32
    choices = ENUMERATIONS[group]
    found = findfirst(pair -> first(pair) === choice, choices)
    found === nothing || return last(choices[found])
    throw(ArgumentError("$name is $(repr(choice)), not one of $(join(repr.(first.(choices)), ", "))"))
end

function decode(group::Symbol, code::Integer)::Symbol
    choices = ENUMERATIONS[group]
    found = findfirst(pair -> last(pair) == code, choices)
    return found === nothing ? :unknown : first(choices[found])
end

"""
Takes `defaults` from the library and changes the fields that are named, unless their value is `nothing`.
An array sets the length field that goes with it.
"""
function settings(defaults::T; changes...)::Settings{T} where {T}
    @nospecialize
    fields = Dict{Symbol,Any}(name => getfield(defaults, name) for name in fieldnames(T))
    roots = Any[]
    for (name, value) in changes
        haskey(fields, name) && name != :size || throw(ArgumentError("there is no option $name"))
        value === nothing && continue
        kind = fieldtype(T, name)
        fields[name] = kind <: Ptr ? address(value, roots) : number(kind, value, name)
        value isa Array && (fields[Symbol(name, :_length)] = length(value))
    end
    return Settings(Ref(T((fields[name] for name in fieldnames(T))...)), roots)
end
