# The library's objects, freed by the garbage collector.

"A user's function that the library may call for as long as a handle made with it lives."
mutable struct Callback
    run::Any
end

"An `epismc_<Kind>`. It roots the callbacks of all the handles that it was made from."
mutable struct Handle{Kind}
    pointer::Ptr{Cvoid}
    callbacks::Vector{Callback}

    function Handle{Kind}(pointer::Ptr{Cvoid}, callbacks::Vector{Callback}) where {Kind}
        return finalizer(free, new{Kind}(pointer, callbacks))
    end
end

function free(handle::Handle{Kind})::Nothing where {Kind}
    pointer, handle.pointer = handle.pointer, C_NULL
    return ccall(symbol(Symbol(:epismc_, Kind, :_free)), Cvoid, (Ptr{Cvoid},), pointer)
end

clone(handle::Handle)::Handle = handle
clone(handle::Handle{:filter})::Handle{:filter} = filter_clone(handle)
clone(handle::Handle{:chains})::Handle{:chains} = chains_clone(handle)

# A copy field by field would go on using the pointer after the original had freed it.
Base.deepcopy_internal(handle::Handle, copies::IdDict)::Handle = get!(() -> clone(handle), copies, handle)

const COLLECT_AFTER_BYTES = 2^28
const UNSEEN_BYTES = Threads.Atomic{Float64}(0)

"The collector cannot see the library's memory, so a loop that drops large handles has to prompt it."
function note_memory(bytes::Real)::Nothing
    if Threads.atomic_add!(UNSEEN_BYTES, Float64(bytes)) > COLLECT_AFTER_BYTES
        UNSEEN_BYTES[] = bytes
        GC.gc()
    end
    return nothing
end

function contents(bytes::Handle{:bytes})::Vector{UInt8}
    copied = GC.@preserve bytes copy(unsafe_wrap(Array, bytes_view(bytes)...))
    finalize(bytes)
    return copied
end
