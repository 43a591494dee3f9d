"""
The C ABI, one Julia function for each `epismc_` function. Each checks the status, keeps its arguments rooted during
the call, and returns its outputs. Everything here counts from 0, and `nothing` is NULL.
"""
module C

import Libdl

include("locate.jl")
include("handles.jl")
include("callbacks.jl")
include("call.jl")
include("generated.jl")
include("settings.jl")

const LIBRARY = Ref{Ptr{Cvoid}}(C_NULL)

symbol(name::Symbol)::Ptr{Cvoid} = Libdl.dlsym(LIBRARY[], name)

version()::VersionNumber = VersionNumber(unsafe_string(ccall(symbol(:epismc_version), Cstring, ())))

function open_library(path::String)::Ptr{Cvoid}
    library = try
        Libdl.dlopen(path)
    catch failure
        error(
            "EpiSMC cannot load its library. Run Pkg.build(\"EpiSMC\"), or set EPISMC_LIBRARY to the library's path.\n",
            sprint(showerror, failure),
        )
    end
    entry = Libdl.dlsym_e(library, :epismc_abi_version)
    entry == C_NULL && error("$path is not the epismc library")
    major, minor = divrem(Int(ccall(entry, UInt32, ())), 1000)
    if major != ABI_VERSION.major || minor < ABI_VERSION.minor
        error("$path has ABI version $major.$minor, but EpiSMC needs $(ABI_VERSION.major).$(ABI_VERSION.minor)")
    end
    return library
end

function __init__()::Nothing
    LIBRARY[] = open_library(library_path())
    return nothing
end

end
