# Parameters by name or by role.

const Named = Union{NamedTuple,AbstractDict}
const Theta = Union{Named,AbstractVector}

"""
    model_parameters(model) -> Vector{String}

The names of the parameters, such as `"infection[age]"`, in the order of every vector of their values.
"""
model_parameters(model::Model)::Vector{String} = copy(model.names)

"A value that every model accepts, for when the user has given none."
neutral(domain::Symbol)::Float64 = domain == :real ? 0.0 : domain == :positive ? 1.0 : 0.5

listed(model::Model, places::Any=:)::String = join(model.names[places], ", ")

"The positions that a label stands for: one parameter, or all those of a role."
function positions(model::Model, label::Any, argument::String)::Vector{Int}
    found = findall(==(string(label)), model.names)
    isempty(found) && (found = findall(name -> startswith(name, "$label["), model.names))
    isempty(found) && refuse("$argument names $label, but the parameters are $(listed(model))")
    return found
end

function parameter_position(model::Model, label::Any, argument::String)::Int
    found = positions(model, label, argument)
    length(found) == 1 || refuse("$argument takes one parameter, but $label stands for $(listed(model, found))")
    return only(found)
end

"The labels and their values, with `pcr = (sensitivity = 0.8,)` as `\"pcr[sensitivity]\" => 0.8`."
function flattened(given::Named)::Vector{Pair{Any,Any}}
    entries = Pair{Any,Any}[]
    for (label, value) in pairs(given)
        append!(entries, value isa Named ? ["$label[$name]" => own for (name, own) in pairs(value)] : [label => value])
    end
    return entries
end

"One entry per parameter, or `nothing` where `given` has none. With `recycle`, one entry serves a whole role."
function by_parameter(model::Model, given::Named, argument::String; recycle::Bool=false)::Vector{Any}
    entries = Vector{Any}(nothing, length(model.names))
    for (label, value) in flattened(given)
        places = positions(model, label, argument)
        values = value isa Union{AbstractVector,Tuple} ? value : fill(value, recycle ? length(places) : 1)
        if length(values) != length(places)
            refuse("$label in $argument has $(length(values)) values, but stands for $(listed(model, places))")
        end
        for (place, entry) in zip(places, values)
            entries[place] === nothing || refuse("$argument gives $(model.names[place]) twice")
            entries[place] = entry
        end
    end
    return entries
end

function by_parameter(model::Model, given::AbstractVector, argument::String; recycle::Bool=false)::Vector{Any}
    length(given) == length(model.names) && return collect(Any, given)
    return refuse("$argument has $(length(given)) values, but the parameters are $(listed(model))")
end

by_parameter(model::Model, ::Nothing, argument::String; recycle::Bool=false)::Vector{Any} =
    by_parameter(model, NamedTuple(), argument)

function complete(model::Model, entries::Vector{Any}, argument::String)::Vector{Float64}
    absent = model.names[isnothing.(entries)]
    isempty(absent) || refuse("$argument has no value for $(join(absent, ", "))")
    return [number(Float64, entry, name) for (entry, name) in zip(entries, model.names)]
end

theta_values(model::Model, theta::Theta)::Vector{Float64} =
    complete(model, by_parameter(model, theta, "theta"), "theta")

"The library's model at `theta`."
function at(model::Model, theta::Theta)::Handle{:model}
    C.note_memory(64 * model.agents)
    return C.model_with_parameters(model.handle, theta_values(model, theta))
end

"The library's model at the point where a fit begins, and the positions of the parameters that stay there."
function starting_point(model::Model, start::Optional{Theta}, fixed::Optional{Named})::Tuple{Handle{:model},Vector{Int}}
    held = by_parameter(model, fixed, "fixed")
    defaults = filled(C.model_parameter_values, Float64, size(held), model.handle)
    return at(model, something.(held, by_parameter(model, start, "start"), defaults)), findall(!isnothing, held)
end
