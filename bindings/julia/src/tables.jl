# Tables: a named tuple of vectors, a `DataFrame`, or anything else whose properties are its columns.

function column(agents::Any, name::Symbol)::AbstractVector
    agents isa Integer && refuse("there is no column $name, since agents is a number and not a table")
    name in propertynames(agents) || refuse("agents has no column $name, only $(join(propertynames(agents), ", "))")
    return getproperty(agents, name)
end

"The column or field that has the lower-case `name` in any case."
function column_named(table::Any, name::Symbol)::Optional{Symbol}
    names = collect(propertynames(table))
    found = findfirst(other -> lowercase(strip(string(other))) == string(name), names)
    return name in names ? name : found === nothing ? nothing : names[found]
end

column_names(name::Symbol, ::String)::Tuple = (name,)

function column_names(names::Any, argument::String)::Tuple
    names isa Union{Tuple,AbstractVector} && all(name -> name isa Symbol, names) && allunique(names) ||
        refuse("$argument is $(repr(names)), not the name of a column such as :x, or several such as (:x, :y)")
    return Tuple(names)
end

"The columns `names`, which a table may have in any case. A single value stands for a whole column."
function table_columns(table::Any, names::Tuple, what::String)::Tuple
    columns = map(names) do name
        found = column_named(table, name)
        found === nothing ? refuse("$what have no column $name") : getproperty(table, found)
    end
    lengths = unique(length(values) for values in columns if values isa AbstractVector)
    length(lengths) <= 1 || refuse("the columns of $what have the different lengths $(join(lengths, ", "))")
    repeated(values::Any) = values isa AbstractVector ? values : fill(values, isempty(lengths) ? 1 : only(lengths))
    return map(repeated, columns)
end

table_rows(table::Any, names::Tuple, what::String)::Vector{NamedTuple} =
    [NamedTuple{names}(row) for row in zip(table_columns(table, names, what)...)]

is_row_table(::Any)::Bool = false
is_row_table(rows::AbstractVector)::Bool =
    isempty(rows) ? eltype(rows) <: NamedTuple : all(row -> row isa NamedTuple, rows)

"Turns a vector of named tuples into columns, with `missing` where a row lacks a field."
function as_columns(table::Any)
    is_row_table(table) || return table
    names = unique(name for row in table for name in keys(row))
    return (; (name => [get(row, name, missing) for row in table] for name in names)...)
end

population(agents::Integer)::Int = whole(agents, "agents", 1, C.constant(:MAX_AGENTS))

function population(agents::Any)::Int
    columns = [getproperty(agents, name) for name in propertynames(agents)]
    if agents isa AbstractDict || isempty(columns) || !all(values -> values isa AbstractVector, columns)
        refuse("agents is a $(typeof(agents)), not a whole number or a table such as a named tuple of vectors")
    end
    lengths = unique(length.(columns))
    length(lengths) == 1 || refuse("the columns of agents have the different lengths $(join(lengths, ", "))")
    return population(only(lengths))
end
