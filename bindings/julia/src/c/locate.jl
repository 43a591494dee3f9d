# Where the shared library is. The build script reads this file too.

"The version of the C ABI that this package is written for. A later minor version serves as well."
const ABI_VERSION = v"1.1"
const BUILT_LIBRARY = joinpath(dirname(dirname(@__DIR__)), "deps", "lib", "libepismc.$(Libdl.dlext)")
const INSTALLED_LIBRARY = "libepismc.so.$(ABI_VERSION.major)"

chosen_library()::Union{String,Nothing} = isempty(get(ENV, "EPISMC_LIBRARY", "")) ? nothing : ENV["EPISMC_LIBRARY"]

library_path()::String = something(chosen_library(), isfile(BUILT_LIBRARY) ? BUILT_LIBRARY : INSTALLED_LIBRARY)
