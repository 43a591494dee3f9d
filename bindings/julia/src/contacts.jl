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

One kind of contact, for the `network` of [`agent_model`](@ref). `contacts` is one of:

- `nothing`: everyone meets everyone.
- The name of a column of `agents`: those with the same value meet. An agent with `missing` is in no group.
- A vector of edges `(from, to)` or `from => to`, or `(from, to, weight)`. An edge listed twice is one edge.
- A square matrix of weights, dense or sparse, in which rows infect columns. It must be symmetric unless `directed`.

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

new_contacts(::Nothing, ::Any, ::Bool)::Handle{:contacts} = C.contacts_new_everyone()

function new_contacts(name::Symbol, agents::Any, ::Bool)::Handle{:contacts}
    numbers = Dict{Any,Int64}(missing => C.constant(:NO_GROUP))
    return C.contacts_new_groups(Int64[get!(numbers, label, length(numbers)) for label in column(agents, name)])
end

const Edge = Union{Tuple,Pair,AbstractVector}

function new_contacts(edges::AbstractVector, agents::Any, directed::Bool)::Handle{:contacts}
    count = population(agents)
    weighted = !isempty(edges) && first(edges) isa Edge && length(first(edges)) == 3
    ends, weights = Csize_t[], Float64[]
    for (index, edge) in enumerate(edges)
        if !(edge isa Edge && length(edge) == 2 + weighted)
            refuse("edge $index is $(repr(edge)), not (from, to$(weighted ? ", weight" : ""))")
        end
        for agent in (edge[1], edge[2])
            agent isa Real && agent in 1:count || whole(agent, "an agent in edge $index", 1, count)
            push!(ends, agent - 1)
        end
        edge[1] == edge[2] && refuse("edge $index joins agent $(edge[1]) to itself")
        weighted && push!(weights, edge[3] isa Real ? edge[3] : number(Float64, edge[3], "the weight of edge $index"))
    end
    return C.contacts_new_network(count, ends, weights, encode(:DIRECTION, directed ? :directed : :undirected))
end

function new_contacts(weights::AbstractMatrix, agents::Any, directed::Bool)::Handle{:contacts}
    count = population(agents)
    size(weights) == (count, count) || refuse("the network is a matrix of size $(size(weights)), for $count agents")
    edges = Tuple{Int,Int,Float64}[]
    for cell in findall(weight -> !(weight isa Real && iszero(weight)), weights)
        from, to = Tuple(cell)
        weight = weights[cell]
        if !(weight isa Real && 0 < weight < Inf) || from == to
            refuse("network[$from, $to] is $(repr(weight)), not ", from == to ? "0" : "a finite number of at least 0")
        elseif !directed && !isequal(weight, weights[to, from])
            refuse("network[$from, $to] is $weight, but network[$to, $from] is not: see contact_layer's directed")
        end
        (directed || from < to) && push!(edges, (from, to, weight))
    end
    return new_contacts(all(edge -> edge[3] == 1, edges) ? [edge[1:2] for edge in edges] : edges, agents, directed)
end

new_contacts(contacts::Any, ::Any, ::Bool)::Union{} =
    refuse("contacts are a $(typeof(contacts)), not a column's name, a vector of edges or a matrix")

function new_layer(layer::ContactLayer, name::String, is_named::Bool, agents::Any)::Handle{:layer}
    periods = Handle{:contacts}[new_contacts(period, agents, layer.directed) for period in layer.periods]
    coefficient = something(layer.coefficient, is_named) ? Ref(1.0) : nothing
    return C.layer_new(name, periods, Csize_t.(layer.start), encode(:PRESSURE, layer.pressure), coefficient)
end

new_layer(contacts::Any, rest...)::Handle{:layer} = new_layer(contact_layer(contacts), rest...)

new_layers(::Nothing, ::Any)::Vector{Handle{:layer}} = []
new_layers(network::Any, agents::Any)::Vector{Handle{:layer}} = [new_layer(network, "network", false, agents)]
new_layers(network::NamedTuple, agents::Any)::Vector{Handle{:layer}} =
    [new_layer(layer, string(name), true, agents) for (name, layer) in pairs(network)]
