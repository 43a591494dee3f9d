# Between the tables of a model's streams and the library's rows.

"Reads one stream's table. In a design for a simulation, the values may be left out."
struct Reader
    model::Model
    stream::Int
    is_design::Bool
end

stream_name(reader::Reader)::Symbol = reader.model.observe.names[reader.stream]
stream_kind(reader::Reader)::Symbol = reader.model.observe.each[reader.stream].kind
stream_strata(reader::Reader)::Strata = reader.model.observe.strata[reader.stream]
cell_name(reader::Reader, name::Any, row::Int)::String = "$(stream_name(reader)).$name[$row]"

new_row(reader::Reader, subject::Int, time::Int, value::Integer)::C.Row =
    C.Row(reader.stream - 1, encode(:STREAM, stream_kind(reader)), subject, time, value)

read_time(reader::Reader, name::Symbol, row::Int, time::Any)::Int =
    step_offset(() -> cell_name(reader, name, row), reader.model.observe.clock, time)

read_columns(reader::Reader, table::Any, names::Tuple)::Tuple =
    table_columns(table, names, "the data of $(stream_name(reader))")

"The columns `names`, and last the one called `value`, which in a design may be `unknown` throughout."
function read_columns(reader::Reader, table::Any, names::Tuple, value::Symbol, unknown::Any)::Tuple
    reader.is_design && column_named(table, value) === nothing || return read_columns(reader, table, (names..., value))
    columns = read_columns(reader, table, names)
    return (columns..., fill(unknown, length(first(columns))))
end

function count_rows(reader::Reader, table::Any)::Vector{C.Row}
    strata, rows = stream_strata(reader), C.Row[]
    by = keys(strata.table)
    columns = read_columns(reader, table, (:time, by...), :count, missing)
    for (row, (time, count)) in enumerate(zip(first(columns), last(columns)))
        count === nothing && continue
        labels = map(values -> values[row], columns[2:end-1])
        stratum = stratum_offset(() -> cell_name(reader, join(by, " and "), row), strata, labels)
        report = report_to_c(count, cell_name(reader, :count, row))
        push!(rows, new_row(reader, stratum, read_time(reader, :time, row, time), report))
    end
    return rows
end

function test_rows(reader::Reader, table::Any)::Vector{C.Row}
    roster, rows = reader.model.roster, C.Row[]
    id = something(id_column(table, roster), :id)
    for (row, (time, label, positive)) in enumerate(zip(read_columns(reader, table, (:time, id), :positive, false)...))
        is_absent(positive) && continue
        agent = agent_offset(() -> cell_name(reader, id, row), roster, label)
        result = whole(positive, cell_name(reader, :positive, row), 0, 1)
        push!(rows, new_row(reader, agent, read_time(reader, :time, row, time), result))
    end
    return rows
end

function record_rows(reader::Reader, table::Any)::Vector{C.Row}
    has(name::Symbol)::Bool = column_named(table, name) !== nothing
    ends = has(:earliest) || has(:latest) ? (:earliest, :latest) : (:time, :time)
    if has(:time) && first(ends) != :time
        refuse("the data of $(stream_name(reader)) have both times and intervals: give a time as both ends")
    end
    roster, rows = reader.model.roster, C.Row[]
    id = something(id_column(table, roster), :id)
    for (row, (label, earliest, latest)) in enumerate(zip(read_columns(reader, table, (id, ends...))...))
        agent = agent_offset(() -> cell_name(reader, id, row), roster, label)
        push!(rows, new_row(reader, agent, read_time.(Ref(reader), ends, row, (earliest, latest))...))
    end
    return rows
end

"A count for each time point from `first_time` on, as the presets take them."
function series_rows(reader::Reader, counts::AbstractVector, first_time::Int)::Vector{C.Row}
    if stream_kind(reader) != :count || !isempty(stream_strata(reader).table)
        refuse("the data of $(stream_name(reader)) are a $(typeof(counts)), not a table")
    end
    reports, none = enumerate(reports_to_c(counts, stream_name(reader))), C.constant(:REPORT_NONE)
    return [new_row(reader, 0, first_time + time - 1, own) for (time, own) in reports if own != none]
end

is_series(data::Any)::Bool = data isa AbstractVector && !is_row_table(data)

function stream_rows(reader::Reader, data::Any, first_time::Int)::Vector{C.Row}
    (data isa AbstractVector ? isempty(data) : data === NamedTuple()) && return []
    is_series(data) && return series_rows(reader, data, first_time)
    kind = stream_kind(reader)
    rows = (kind == :count ? count_rows : kind == :test ? test_rows : record_rows)(reader, as_columns(data))
    kind == :count || isempty(rows) || warn_of_rows(reader.model.roster, "The data of $(stream_name(reader))")
    return rows
end

"Each stream's data, in order. A design may leave out line lists, which are drawn anyway."
function by_stream(streams::Streams, data::Any, is_design::Bool)::Vector{Any}
    names = streams.names
    has_times = any(name -> column_named(data, name) !== nothing, setdiff((:time, :earliest), names))
    is_table = has_times || !(data isa Named)
    is_table && length(names) == 1 && return Any[data]
    is_table && refuse("the data must be a named tuple with a table for each stream: $(join(names, ", "))")
    given = Dict{Symbol,Any}(Symbol(name) => table for (name, table) in pairs(data))
    for name in keys(given)
        name in names || refuse("the data have the stream $name, but the model's are $(join(names, ", "))")
    end
    return map(names, streams.each) do name, stream
        haskey(given, name) || is_design && stream.kind == :record ||
            refuse("the data lack the stream $name: if it has no rows, give $name=[]")
        get(given, name, [])
    end
end

"""
The rows of `data`, and the time points that they cover. Plain series of counts begin at `first_time`, from 0, and cover
their last entries even if those are `nothing`.
"""
function read_rows(model::Model, data::Any; is_design::Bool=false, first_time::Int=0)::Tuple{Vector{C.Row},Int}
    rows, times = C.Row[], 0
    for (stream, own) in enumerate(by_stream(model.observe, data, is_design))
        append!(rows, stream_rows(Reader(model, stream, is_design), own, first_time))
        is_series(own) && (times = max(times, first_time + length(own)))
    end
    record = encode(:STREAM, :record)
    return rows, mapreduce(row -> Int(row.kind == record ? row.value : row.time) + 1, max, rows; init=times)
end

"The time points that line lists with an `until` cover."
function listed_times(streams::Streams)::Int
    ends = until_offset.(streams.each, streams.names, Ref(streams.clock))
    return mapreduce(until -> something(until, -1) + 1, max, ends; init=0)
end

function stream_observations(model::Model, data::Any; is_design::Bool=false)::Handle{:observations}
    is_series(data) && isempty(data) && return C.observations_new_rows(model.handle, C.Row[], 0)
    rows, times = read_rows(model, data; is_design)
    return C.observations_new_rows(model.handle, rows, max(times, listed_times(model.observe)))
end

rows_of(observations::Handle{:observations})::Vector{C.Row} =
    filled(C.observations_rows, C.Row, sizes(C.observations_describe(observations).rows), observations)

"A named tuple of tables that [`read_rows`](@ref) reads back, from rows that a simulation drew."
function stream_tables(model::Model, rows::Vector{C.Row})::NamedTuple
    streams, ids = model.observe, agent_ids(model.roster)
    tables = map(eachindex(streams.each)) do stream
        own = filter(row -> row.stream == stream - 1, rows)
        time, subjects = [time_at(streams.clock, row.time) for row in own], Int[row.subject + 1 for row in own]
        kind, values = streams.each[stream].kind, Int[row.value for row in own]
        kind == :record && return (; id=ids[subjects], time)
        kind == :test && return (; time, id=ids[subjects], positive=values .== 1)
        (; time, map(labels -> labels[subjects], streams.strata[stream].table)..., count=values)
    end
    return (; zip(streams.names, tables)...)
end
