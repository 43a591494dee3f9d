# Covariates that change in time.

"A table of them. Each of its `rows` in use holds for its agent, or for everyone, from its time point on."
struct Changing
    table::NamedTuple
    rows::Vector{Int}
    times::Vector{Int}
    agents::Vector{Int64}
    is_for_everyone::Bool
end

function Changing(given::Any, roster::Roster, clock::Clock)
    table, what = as_columns(given), "the covariates"
    id = id_column(table, roster)
    names = Tuple(setdiff(propertynames(table), (column_named(table, :time), id)))
    columns = table_columns(table, (:time, something(id, :time), names...), what)
    times, ids = columns
    steps = [steps_until(() -> "covariates.time[$row]", clock, time) for (row, time) in enumerate(times)]
    starts = Int[ceil(clamp(step, 0, C.constant(:MAX_TIME_POINTS))) for step in steps]
    agents = fill(Int64(C.constant(:EVERYONE)), length(times))
    if id !== nothing
        agents .= [agent_offset(() -> "covariates.$id[$row]", roster, agent) for (row, agent) in enumerate(ids)]
        warn_of_rows(roster, "The covariates")
    end
    # Of the rows before the start, or within one step, only the last is ever used.
    latest = Dict{Tuple{Int64,Int},Float64}()
    for (key, step) in zip(zip(agents, starts), steps)
        latest[key] = max(step, get(latest, key, step))
    end
    rows = filter(row -> steps[row] == latest[(agents[row], starts[row])], eachindex(steps))
    return Changing(NamedTuple{names}(Tuple(columns[3:end])), rows, starts[rows], agents[rows], id === nothing)
end

changing_tables(::Nothing, ::Roster, ::Clock)::Vector{Changing} = []
changing_tables(table::Any, roster::Roster, clock::Clock)::Vector{Changing} = [Changing(table, roster, clock)]
changing_tables(tables::Tuple, roster::Roster, clock::Clock)::Vector{Changing} =
    [Changing(table, roster, clock) for table in tables]

"The one of `changing` that has the column `name`, or `nothing` if it is left to `agents`."
function changing_source(name::Symbol, agents::Any, changing::Vector{Changing})::Optional{Changing}
    found = filter(own -> haskey(own.table, name), changing)
    length(found) + (name in propertynames(agents)) > 1 && refuse("two tables have the column $name: rename one")
    if isempty(found) && name == :time && !(name in propertynames(agents))
        refuse("a regression has the column time: give each function of time as a column of covariates")
    end
    return isempty(found) ? nothing : only(found)
end

changes_of(column::Int, values::Vector{Float64}, ::Nothing)::Vector{C.Change} =
    [C.Change(column, 0, agent - 1, value) for (agent, value) in enumerate(values)]

changes_of(column::Int, values::Vector{Float64}, source::Changing)::Vector{C.Change} =
    C.Change.(column, source.times, source.agents, values[source.rows])
