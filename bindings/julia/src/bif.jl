# Backward information filters.

"An approximate likelihood of all later reports, with its `twist` and how its `fit` went."
struct Bif
    handle::Handle{:bif}
    twist::Symbol
    fit::Symbol
end

"""
    bif(model, counts, theta; twist = :agent_level, clusters, tests, seed, progress)

Builds a backward information filter, to be given as `bif` to [`particle_filter`](@ref) or [`pmmh`](@ref). It serves
only these data, but other parameters too. `twist` is `:agent_level`, `:mean_field`, `:translated_poisson` or
`:clustered`. The last needs `clusters`: their number, or a label for each agent.
"""
function bif(
    model::Model, counts::Any, theta::Theta; twist::Symbol=:agent_level,
    clusters::Union{Integer,AbstractVector,Nothing}=nothing, tests=(), seed::Integer=rand(UInt64),
    progress::Watch=in_terminal(),
)::Bif
    (twist == :clustered) == (clusters !== nothing) || refuse("give clusters if, and only if, twist is :clustered")
    problem = at(model, theta), new_observations(model, counts, tests)
    C.note_memory(8.0 * model.agents * model.states * time_points(last(problem)))
    handle = watching(progress) do watch
        twist == :agent_level && return C.bif_new_agent_level(problem..., seed, watch)
        twist == :mean_field && return C.bif_new_mean_field(problem..., watch)
        twist == :translated_poisson && return C.bif_new_translated_poisson(problem..., watch)
        twist == :clustered && return C.bif_new_clustered(problem..., clusters_to_c(clusters)..., watch)
        refuse("twist is $(repr(twist)), not one of :agent_level, :mean_field, :translated_poisson, :clustered")
    end
    info = C.bif_describe(handle)
    return Bif(handle, decode(:TWIST, info.twist), decode(:FIT, info.fit))
end

clusters_to_c(count::Integer)::Tuple = Csize_t[], count
clusters_to_c(labels::AbstractVector)::Tuple = Csize_t.(indexin(labels, sort!(unique(labels))) .- 1), 0

bif_handle(bif::Optional{Bif})::Optional{Handle{:bif}} = bif === nothing ? nothing : bif.handle
