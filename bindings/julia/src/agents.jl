# How agents and groups are named: by row, by id or by label.

"What stands for a label in comparisons. So 7, 7.0 and \"7\" are one label, and so are `:a` and \"a\"."
label_key(label::Any) = label
label_key(label::Real) = isinteger(label) && typemin(Int) <= label <= typemax(Int) ? Int(label) : label
label_key(label::Union{Symbol,AbstractChar}) = label_key(string(label))

function label_key(label::AbstractString)
    value = tryparse(Int, label)
    return value !== nothing && string(value) == label ? value : String(label)
end

"How edges and tests name agents: by the ids in `id_column`, or by row if that is `nothing`."
struct Roster
    count::Int
    id_column::Optional{Symbol}
    rows::Dict{Any,Int}
    # A column that was not chosen, but looks like ids which could be taken for rows.
    overlooked::Optional{Symbol}
end

Roster(agents::Any, ::Nothing)::Roster = Roster(population(agents), nothing, Dict(), nothing)

function Roster(agents::Any, id::Symbol)::Roster
    count = population(agents)
    id == :auto && return Roster(count, nothing, Dict(), overlooked_ids(agents))
    ids, rows = column(agents, id), Dict{Any,Int}()
    for (row, label) in enumerate(ids)
        is_absent(label) && refuse("$id[$row] is $(repr(label)), but every agent needs an id")
        earlier = get!(rows, label_key(label), row)
        earlier == row || refuse("rows $earlier and $row of agents have the same $id, $(repr(label))")
    end
    warn_of_labels(ids, id, :id)
    return Roster(count, id, rows, nothing)
end

function overlooked_ids(agents::Any)::Optional{Symbol}
    name = column_named(agents, :id)
    name === nothing && return nothing
    is_other_row((row, label)::Tuple)::Bool = label_key(label) isa Int && label_key(label) != row
    return any(is_other_row, enumerate(column(agents, name))) ? name : nothing
end

"The position of `agent`, from 0. `name` is a function that gives what an error calls it."
function agent_offset(name::Function, roster::Roster, agent::Any)::Int
    if roster.id_column !== nothing
        unknown()::Union{} = refuse("$(name()) is $(repr(agent)), but no agent has that $(roster.id_column)")
        return get(unknown, roster.rows, label_key(agent)) - 1
    end
    agent isa Integer && 1 <= agent <= roster.count && return agent - 1
    agent isa Union{AbstractString,Symbol} && refuse("$(name()) is $(repr(agent)), not a row: see the model's id")
    return offset(agent, name(), roster.count)
end

"The column by which a table names agents, if it has one."
function id_column(table::Any, roster::Roster)::Optional{Symbol}
    found = [column_named(table, name) for name in (something(roster.id_column, :id), :id, :agent)]
    return something(found..., Some(nothing))
end

"What tables call each agent."
agent_ids(roster::Roster)::AbstractVector =
    roster.id_column === nothing ? (1:roster.count) : [first(entry) for entry in sort!(collect(roster.rows); by=last)]

function warn_of_rows(roster::Roster, what::String)::Nothing
    name = roster.overlooked
    return name === nothing ? nothing : warn_once(
        "$what name agents by their rows, not by the column $name. Make the model with id=:$name to use that " *
        "column, or with id=nothing to keep the rows.",
    )
end
