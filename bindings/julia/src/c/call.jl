# How Julia values become C arguments, and a status an exception.

"""
    EpiSMCError

A call that the library refused or could not finish. `message` counts from 1, and `status` is one of `:invalid`,
`:unsupported`, `:limit`, `:out_of_memory`, `:callback`, `:cancelled`, `:saved`, `:busy` and `:internal`.
"""
struct EpiSMCError <: Exception
    status::Symbol
    message::String
end

Base.showerror(io::IO, error::EpiSMCError)::Nothing = print(io, "EpiSMCError(:", error.status, "): ", error.message)

# What is in quotes is the user's own text, and is skipped.
const POSITION = r"""
    "(?:[^"\\]|\\.)*" (*SKIP)(*FAIL) |
    (?<=\w\[) \d+ (?=\]) |
    (?<=\b[Aa]gent\s | \b[Tt]ime\s | \bpoint\s | \b[Cc]hain\s | \brow\s | \bstratum\s) \d+
"""x

"The library's text, with its positions, agents, times, points, chains, rows and strata counted from 1."
renumbered(text::String)::String = replace(text, POSITION => digits -> parse(BigInt, digits) + 1)

"A struct of settings, with all that it points to."
struct Settings{T}
    fields::Base.RefValue{T}
    roots::Vector{Any}
end

"An output."
abstract type Out{T} end

"An output that is passed with its size."
abstract type Sized{T} end

"Gives the address of `value`, which is valid for as long as `roots` is preserved."
function address(value::Union{Array,Ref,String}, roots::Vector{Any})::Ptr{Cvoid}
    value isa String && '\0' in value && throw(ArgumentError("the name $(repr(value)) has a zero byte in it"))
    push!(roots, value)
    return value isa Ref ? pointer_from_objref(value) : pointer(value)
end

address(::Nothing, ::Vector{Any})::Ptr{Cvoid} = C_NULL
address(pointer::Ptr, ::Vector{Any})::Ptr{Cvoid} = pointer
address(object::Union{Callback,Progress}, roots::Vector{Any})::Ptr{Cvoid} =
    pointer_from_objref(last(push!(roots, object)))
address(settings::Settings, roots::Vector{Any})::Ptr{Cvoid} = address(settings.fields, append!(roots, settings.roots))

address(values::Array{<:Union{String,Handle,Nothing}}, roots::Vector{Any})::Ptr{Cvoid} =
    address(Ptr{Cvoid}[address(value, roots) for value in values], roots)

function address(handle::Handle{Kind}, roots::Vector{Any})::Ptr{Cvoid} where {Kind}
    handle.pointer == C_NULL && throw(ArgumentError(
        "this $Kind was serialized, which keeps nothing: make models anew, and use `save` for filters and chains",
    ))
    push!(roots, handle, handle.callbacks...)
    return handle.pointer
end

"The whole number that `value` misses only by rounding, or else `value` itself."
rounded(value::Any) = value
rounded(value::AbstractFloat)::AbstractFloat =
    abs(value - round(value)) <= clamp(4eps(value), 1e-9, 1e-3) ? round(value) : value

function number(::Type{T}, value::Any, name::Any)::T where {T<:Integer}
    value = rounded(value)
    value isa Real && isinteger(value) && typemin(T) <= value <= typemax(T) && return T(value)
    throw(ArgumentError("$name is $(repr(value)), not a whole number" * (T <: Unsigned ? " of at least 0" : "")))
end

number(::Type{Float64}, value::Any, name::Any)::Float64 =
    value isa Real ? value : throw(ArgumentError("$name is $(repr(value)), not a number"))

"A call is under way in C frames, so its task must not move to another thread, nor be interrupted but in a callback."
function undisturbed(body::Function)
    task = current_task()
    was_sticky, task.sticky = task.sticky, true
    try
        return disable_sigint(body)
    finally
        task.sticky = was_sticky
    end
end

function check(status::Int32, error::Ptr{Cvoid})::Nothing
    thrown = pop!(task_local_storage(), THROWN, nothing)
    status == 0 && return nothing
    message = unsafe_string(ccall(symbol(:epismc_error_message), Cstring, (Ptr{Cvoid},), error))
    ccall(symbol(:epismc_error_free), Cvoid, (Ptr{Cvoid},), error)
    throw(thrown === nothing ? EpiSMCError(decode(:ERROR, status), renumbered(message)) : something(thrown))
end

storage(::Type{<:Handle})::Ref{Ptr{Cvoid}} = Ref(C_NULL)
storage(::Type{T}) where {T} = Ref{T}()

output(kind::Type{<:Handle}, stored::Ref, roots::Vector{Any})::Handle =
    kind(stored[], unique(Callback[root for root in roots if root isa Callback]))
output(::Type, stored::Ref, ::Vector{Any}) = stored[]

"The C types and expressions that stand for one argument."
function lower(name::Symbol, kind::Type)::Vector{Pair{Type,Any}}
    kind <: Real && return [kind => :(number($kind, $name, $(QuoteNode(name))))]
    pointer = Ptr{Cvoid} => :(address($name, roots))
    kind <: Progress && return [Ptr{Cvoid} => :(progress_function()), pointer]
    kind <: Array && return [pointer, Csize_t => :(Base.length($name))]
    kind <: Sized && return [pointer, Csize_t => sizeof(only(kind.parameters))]
    return [pointer]
end

function accepted(kind::Type)::Type
    kind <: Array{String} && return Array{<:Union{String,Nothing}}
    return kind <: Real ? Any : kind <: Union{Handle,Settings,Ref} ? Union{kind,Nothing} : kind
end

"Defines the Julia function for a C function, from the kinds of its arguments. It returns the outputs."
macro abi(declaration::Expr)
    name = declaration.args[1]
    arguments = [argument.args[1] => Core.eval(__module__, argument.args[2]) for argument in declaration.args[2:end]]
    inputs = [:($input::$(accepted(kind))) for (input, kind) in arguments if !(kind <: Union{Out,Sized})]
    outputs = [result => only(kind.parameters) for (result, kind) in arguments if kind <: Union{Out,Sized}]
    results = [:(output($kind, $result, roots)) for (result, kind) in outputs]
    lowered = vcat((lower(argument...) for argument in arguments)...)
    c_function = :(symbol($(QuoteNode(Symbol(:epismc_, name)))))
    return esc(:(function $name($(inputs...))
        roots, error = Any[], Ref(C_NULL)
        $((:($result = storage($kind)) for (result, kind) in outputs)...)
        return GC.@preserve roots undisturbed() do
            status = ccall($c_function, Int32, ($(first.(lowered)...), Ref{Ptr{Cvoid}}), $(last.(lowered)...), error)
            check(status, error[])
            $(isempty(results) ? nothing : length(results) == 1 ? only(results) : Expr(:tuple, results...))
        end
    end))
end
