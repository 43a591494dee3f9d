# Puts the shared library in deps/lib by compiling the Rust crate. Without cargo, an installed library will do.

import LibGit2
import Libdl
import Pkg

include(joinpath(@__DIR__, "..", "src", "c", "locate.jl"))

const PACKAGE = dirname(@__DIR__)
const SUBFOLDER = "bindings/julia"

function find_cargo()::Union{String,Nothing}
    usual = joinpath(get(ENV, "CARGO_HOME", joinpath(homedir(), ".cargo")), "bin", "cargo")
    # Sys.which may follow the link from cargo to rustup, which acts by the name it is called with.
    return Sys.which("cargo") !== nothing ? "cargo" : isfile(usual) ? usual : nothing
end

"The package's entry in the manifest, which says where it was installed from."
function manifest_entry()::AbstractDict
    manifest = Pkg.TOML.parsefile(joinpath(dirname(Base.active_project()), "Manifest.toml"))
    return only(get(manifest, "deps", manifest)["EpiSMC"])
end

function package_tree(repository::LibGit2.GitRepo, commit::AbstractString)::String
    try
        return string(LibGit2.GitHash(LibGit2.GitObject(repository, "$commit:$SUBFOLDER")))
    catch error
        error isa LibGit2.GitError ? "" : rethrow()
    end
end

"""
Pkg installs the package's own folder alone, so the crate has to be cloned. The branch may have moved since the
manifest was written: this takes its latest commit that holds the very package that was installed.
"""
function clone_crate(folder::String)::Nothing
    entry = manifest_entry()
    url, revision = entry["repo-url"], entry["repo-rev"]
    LibGit2.with(LibGit2.clone(url, folder)) do repository
        is_branch = LibGit2.lookup_branch(repository, "origin/$revision", true) !== nothing
        tip = LibGit2.GitHash(LibGit2.GitObject(repository, (is_branch ? "origin/" : "") * "$revision^{commit}"))
        history = LibGit2.with(LibGit2.GitRevWalker(repository)) do walker
            LibGit2.map((commit, _) -> string(commit), walker; oid=tip, by=LibGit2.Consts.SORT_TOPOLOGICAL)
        end
        found = findfirst(commit -> package_tree(repository, commit) == entry["git-tree-sha1"], history)
        found === nothing && error("No commit of $revision at $url holds this version of EpiSMC. Run Pkg.update().")
        LibGit2.checkout!(repository, history[found])
    end
    return nothing
end

function compile(cargo::String, crate::String)::Nothing
    target = abspath(get(ENV, "CARGO_TARGET_DIR", joinpath(crate, "target")))
    run(Cmd(`$cargo build --release --locked --lib --target-dir $target`; dir=crate))
    mkpath(dirname(BUILT_LIBRARY))
    cp(joinpath(target, "release", basename(BUILT_LIBRARY)), BUILT_LIBRARY; force=true)
    return nothing
end

function build()::Nothing
    cargo, checkout = find_cargo(), dirname(dirname(PACKAGE))
    if chosen_library() !== nothing
        @info "Nothing to build: EPISMC_LIBRARY names the library."
    elseif cargo === nothing
        isempty(Libdl.find_library([INSTALLED_LIBRARY])) && error(
            "Building EpiSMC needs Rust's cargo, which was not found. Install Rust and run Pkg.build(\"EpiSMC\"), " *
            "or set EPISMC_LIBRARY to the path of the shared library.",
        )
        @info "Nothing to build: $INSTALLED_LIBRARY is installed."
    elseif isfile(joinpath(checkout, "Cargo.toml"))
        compile(cargo, checkout)
    else
        mktempdir() do folder
            clone_crate(folder)
            compile(cargo, folder)
        end
    end
    return nothing
end

build()
