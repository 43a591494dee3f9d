# Who can infect whom.

struct ContactLayer
    periods::Vector{Any}
    start::Vector{Int}
    pressure::Symbol
    directed::Bool
    coefficient::Optional{Bool}
end

"""
    contact_layer(contacts = nothing; pressure = :share, directed = false, coefficient, start)

One kind of contact, for the `network` of [`agent_model`](@ref) or [`state_model`](@ref). `contacts` is one of:

- `nothing`: everyone meets everyone.
- The name of a column of `agents`: those with the same value meet. One with `missing`, `nothing` or `NaN` is in no
  group.
- A vector of edges `(from, to)` or `from => to`, or `(from, to, weight)`. An edge listed twice is one edge.
- A table of edges, with the columns `from`, `to` and perhaps `weight`.
- A square matrix of weights, dense or sparse, in which rows infect columns. It must be symmetric unless `directed`.
- A [`spatial_kernel`](@ref) or a [`mixing_matrix`](@ref), to which `pressure` does not apply.

With `start`, `contacts` has one of these per period, and `start` the time at which each begins; the first is 1.
`pressure` is the `:share` of an agent's contacts that are infectious, or their `:count`. With `coefficient`, the
pressure is multiplied by the parameter `contact[name]`; that is the default for layers that have names.
"""
function contact_layer(
    contacts::Any=nothing; pressure::Symbol=:share, directed::Bool=false,
    coefficient::Optional{Bool}=nothing, start::Optional{AbstractVector}=nothing,
)::ContactLayer
    start === nothing && return ContactLayer([contacts], [0], pressure, directed, coefficient)
    if !(contacts isa Union{AbstractVector,Tuple} && length(contacts) == length(start))
        refuse("start has $(length(start)) times, so contacts must be a vector of as many periods")
    end
    starts = [time_offset(time, "start[$period]") for (period, time) in enumerate(start)]
    if isempty(starts) || starts[1] != 0 || any(diff(starts) .<= 0)
        refuse("start is $start, but must rise from 1")
    end
    return ContactLayer(collect(Any, contacts), starts, pressure, directed, coefficient)
end

new_contacts(::Nothing, ::Any, ::Roster, ::Bool)::Handle{:contacts} = C.contacts_new_everyone()

function new_contacts(name::Symbol, agents::Any, ::Roster, ::Bool)::Handle{:contacts}
    labels, numbers = column(agents, name), Dict{Any,Int64}()
    warn_of_labels(labels, name, :group)
    no_group = C.constant(:NO_GROUP)
    group(label::Any)::Int64 = is_absent(label) ? no_group : get!(numbers, label_key(label), length(numbers))
    return C.contacts_new_groups(Int64[group(label) for label in labels])
end

const Edge = Union{Tuple,Pair,AbstractVector}

has_ends(table::Any)::Bool = column_named(table, :from) !== nothing && column_named(table, :to) !== nothing

function edges_of_table(table::Any)::Vector{Tuple}
    others = filter(name -> !(lowercase(strip(string(name))) in ("from", "to")), collect(propertynames(table)))
    is_weighted = column_named(table, :weight) !== nothing
    if !is_weighted && !isempty(others)
        refuse("the edges have the column $(first(others)): name it weight, or leave it out")
    end
    return Tuple.(table_rows(table, is_weighted ? (:from, :to, :weight) : (:from, :to), "the edges"))
end

in_order(edge::Any) = edge isa NamedTuple && has_ends(edge) ? only(edges_of_table(edge)) : edge

function new_contacts(edges::AbstractVector, ::Any, roster::Roster, directed::Bool)::Handle{:contacts}
    weighted = !isempty(edges) && in_order(first(edges)) isa Edge && length(first(edges)) == 3
    ends, weights = Csize_t[], Float64[]
    for (index, edge) in enumerate(in_order(edge) for edge in edges)
        if !(edge isa Edge && length(edge) == 2 + weighted)
            refuse("edge $index is $(repr(edge)), not (from, to$(weighted ? ", weight" : ""))")
        end
        for agent in (edge[1], edge[2])
            push!(ends, agent_offset(() -> "an agent in edge $index", roster, agent))
        end
        ends[end-1] == ends[end] && refuse("edge $index joins agent $(edge[1]) to itself")
        weighted && push!(weights, edge[3] isa Real ? edge[3] : number(Float64, edge[3], "the weight of edge $index"))
    end
    contacts = new_network(roster, ends, weights, directed)
    isempty(edges) || warn_of_rows(roster, "The edges")
    warn_of_repeats(ends)
    return contacts
end

new_network(roster::Roster, ends::Vector{Csize_t}, weights::Vector{Float64}, directed::Bool)::Handle{:contacts} =
    C.contacts_new_network(roster.count, ends, weights, encode(:DIRECTION, directed ? :directed : :undirected))

"A contact that both of its ends report is ordinary. One that is listed again the same way may be meant to count twice."
function warn_of_repeats(ends::Vector{Csize_t})::Nothing
    seen = Dict{NTuple{2,Csize_t},Int}()
    for index in 1:length(ends)÷2
        earlier = get!(seen, (ends[2index-1], ends[2index]), index)
        earlier == index || return warn_always(
            "Edges $earlier and $index join the same agents, and repeated edges count as one. To make each count, " *
            "list the edge once, with their total as its weight.",
        )
    end
    return nothing
end

function new_contacts(matrix::AbstractMatrix, ::Any, roster::Roster, directed::Bool)::Handle{:contacts}
    count = roster.count
    size(matrix) == (count, count) || refuse("the network is a matrix of size $(size(matrix)), for $count agents")
    ends, weights = Csize_t[], Float64[]
    for cell in nonzero_cells(matrix)
        from, to = Tuple(cell)
        weight = matrix[cell]
        if !(weight isa Real && 0 < weight < Inf) || from == to
            refuse("network[$from, $to] is $(repr(weight)), not ", from == to ? "0" : "a finite number of at least 0")
        elseif !directed && !isequal(weight, matrix[to, from])
            refuse("network[$from, $to] is $weight, but network[$to, $from] is not: see contact_layer's directed")
        elseif directed || from < to
            push!(ends, from - 1, to - 1)
            push!(weights, weight)
        end
    end
    return new_network(roster, ends, all(isone, weights) ? Float64[] : weights, directed)
end

function new_contacts(table::Any, agents::Any, roster::Roster, directed::Bool)::Handle{:contacts}
    has_ends(table) || refuse("contacts are a $(typeof(table)), not a column's name, edges or a matrix")
    return new_contacts(edges_of_table(table), agents, roster, directed)
end

function new_layer(layer::ContactLayer, name::String, is_named::Bool, agents::Any, roster::Roster)::Handle{:layer}
    periods = Handle{:contacts}[new_contacts(period, agents, roster, layer.directed) for period in layer.periods]
    coefficient = something(layer.coefficient, is_named) ? Ref(1.0) : nothing
    return C.layer_new(name, periods, Csize_t.(layer.start), encode(:PRESSURE, layer.pressure), coefficient)
end

new_layer(contacts::Any, rest...)::Handle{:layer} = new_layer(contact_layer(contacts), rest...)

"Whether a named tuple is one table of edges, and not two layers that happen to be called `from` and `to`."
is_edge_table(network::NamedTuple)::Bool = has_ends(network) && all(network) do values
    values isa AbstractVector && !any(value -> value isa Union{Edge,NamedTuple}, values)
end

function new_layers(network::Any, agents::Any, roster::Roster)::Vector{Handle{:layer}}
    network === nothing && return []
    network isa NamedTuple && !is_edge_table(network) || return [new_layer(network, "network", false, agents, roster)]
    return [new_layer(layer, string(name), true, agents, roster) for (name, layer) in pairs(network)]
end
