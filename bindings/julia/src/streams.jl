# How a population is observed.

"What [`count_of`](@ref), [`test_of`](@ref) and [`record_of`](@ref) give. `options` are those of its `kind`."
struct Stream
    kind::Symbol
    states::Vector{String}
    entering::Bool
    from::Vector{String}
    options::NamedTuple
end

"""
    count_of(states; by, family = :binomial, reporting, dispersion)
    count_of(; entering, from, by, family = :binomial, reporting, dispersion)

A stream of counts: of the agents in `states`, or of those `entering` some states from outside them since the stratum's
last row. The initial states count as entered, unless only entries `from` certain states count.

Its table has the columns `time`, `count`, and those of `by`: one or more columns of `agents`, whose values are the
strata. An agent with a `missing` one is in none. A `missing` count closes a window of entries too.

`family` is as in [`agent_model`](@ref). `reporting` and `dispersion` are parameters such as `cases[reporting]`, unless
they are numbers. `reporting` may also be a [`regression`](@ref) on the columns of `by`, and on `covariates` that hold
for everyone. It has the role `<name>_reporting`, and gives the logit under the binomial family, and else the logarithm.
"""
function count_of(
    states::Any=nothing; entering::Any=nothing, from::Any=nothing, by::Any=(), family::Symbol=:binomial,
    reporting::Union{Real,Regression,Nothing}=nothing, dispersion::Optional{Real}=nothing,
)::Stream
    (states === nothing) == (entering === nothing) && refuse("count_of takes either states or entering")
    dispersion === nothing || family == :negative_binomial || refuse("dispersion needs family=:negative_binomial")
    options = (by=column_names(by, "by"), family=encode(:FAMILY, family), reporting, dispersion)
    counted = state_list(something(states, entering), states === nothing ? "entering" : "states")
    return Stream(:count, counted, entering !== nothing, state_list(from, "from"), options)
end

"""
    test_of(states; sensitivity, specificity)

A stream of tests of whether one agent is in `states`. Its table has the columns `time`, `id` and `positive`, where
`missing` is no test. An accuracy that is not given is a parameter, such as `pcr[sensitivity]`.
"""
test_of(states::Any; sensitivity::Optional{Real}=nothing, specificity::Optional{Real}=nothing)::Stream =
    Stream(:test, state_list(states, "states"), false, [], (; sensitivity, specificity))

"""
    record_of(; entering, from, detection, until)

A line list. Each entry into the states `entering`, as in [`count_of`](@ref), is recorded with the probability
`detection`, so the lack of a record is evidence too. Unless it is given, it is a parameter such as `onsets[detection]`.
`until` is the last time at which an entry would be recorded; by default, the last time in any data.

Its table has the columns `id` and `time`, or `id`, `earliest` and `latest`. An interval includes its ends, and needs an
event that can happen only once. An empty table has recorded nobody.
"""
record_of(; entering::Any, from::Any=nothing, detection::Optional{Real}=nothing, until::Any=nothing)::Stream =
    Stream(:record, state_list(entering, "entering"), true, state_list(from, "from"), (; detection, until))

"The strata of a stream, in order. `table` has a row of labels for each, and `places` its number from 0."
struct Strata
    table::NamedTuple
    places::Dict{Tuple,Int}
end

stratum_key(labels::Tuple)::Tuple = map(label_key, labels)
stratum_order(labels::Tuple)::Tuple = map(key -> key isa Real ? (0, key) : (1, string(key)), stratum_key(labels))
stratum_name(labels::Tuple)::String = join(label_text.(labels), ", ")

"Without columns, everyone is the stratum `()`."
stratum_labels(strata::Strata, place::Integer)::Tuple = map(labels -> labels[place+1], Tuple(strata.table))

function Strata(agents::Any, by::Tuple)
    isempty(by) && return Strata(NamedTuple(), Dict(() => 0))
    foreach(name -> warn_of_labels(column(agents, name), name, :group), by)
    present = Tuple[labels for labels in zip(column.(Ref(agents), by)...) if !any(is_absent, labels)]
    found = sort!(unique(stratum_key, present); by=stratum_order)
    table = NamedTuple{by}(ntuple(index -> [labels[index] for labels in found], length(by)))
    return Strata(table, Dict(stratum_key(labels) => place - 1 for (place, labels) in enumerate(found)))
end

"What a model keeps of its streams, to read their tables."
struct Streams
    names::Vector{Symbol}
    each::Vector{Stream}
    strata::Vector{Strata}
    clock::Clock
end

"`name` is a function that gives what an error calls the labels."
function stratum_offset(name::Function, strata::Strata, labels::Tuple)::Int
    unknown()::Union{} = refuse("$(name()) is $(join(repr.(labels), ", ")), but no agent is in that stratum")
    return get(unknown, strata.places, stratum_key(labels))
end

"The stream, and the stratum from 0, of each series of counts in the library's order."
count_series(streams::Streams)::Vector{NTuple{2,Int}} = [
    (stream, place - 1) for (stream, own) in enumerate(streams.each) if own.kind == :count for
    place in 1:length(streams.strata[stream].places)
]

function reporting_rate(rate::Regression, name::Symbol, strata::Strata, changing::Vector{Changing})::Handle{:rate}
    common = filter(own -> own.is_for_everyone, changing)
    for term in rate.columns
        haskey(strata.table, term) || any(own -> haskey(own.table, term), common) ||
            refuse("the reporting of $name has the column $term, which is neither in by nor a covariate of everyone")
    end
    return new_rate(rate, Symbol(name, :_reporting), isempty(strata.table) ? 1 : strata.table, common)
end

function count_fields(
    own::NamedTuple, name::Symbol, strata::Strata, agents::Any, changing::Vector{Changing},
)::NamedTuple
    reporting = own.reporting isa Regression ? (reporting_by=reporting_rate(own.reporting, name, strata, changing),) :
                (reporting=known_or_null(own.reporting),)
    fields = (; family=own.family, dispersion=known_or_null(own.dispersion), reporting...)
    isempty(own.by) && return fields
    no_group, columns = C.constant(:NO_GROUP), column.(Ref(agents), own.by)
    places = Int64[get(strata.places, stratum_key(labels), no_group) for labels in zip(columns...)]
    return (; fields..., strata=places, stratum_names=String[stratum_name(row) for row in zip(strata.table...)])
end

until_offset(stream::Stream, name::Symbol, clock::Clock)::Optional{Int} =
    get(stream.options, :until, nothing) === nothing ? nothing :
    step_offset(() -> "until of $name", clock, stream.options.until)

function add_streams!(
    builder::Handle{:builder}, observe::Parts, agents::Any, changing::Vector{Changing}, clock::Clock,
)::Streams
    names, each = named_parts(Stream, observe, "observe", "count_of, test_of or record_of")
    strata = Strata[Strata(agents, get(stream.options, :by, ())) for stream in each]
    for (name, stream, own_strata) in zip(names, each, strata)
        own = stream.options
        fields = stream.kind == :count ? count_fields(own, name, own_strata, agents, changing) :
                 stream.kind == :test ? map(known_or_null, own) :
                 (detection=known_or_null(own.detection), until=until_offset(stream, name, clock))
        options = settings(
            C.stream_default(); name=string(name), kind=encode(:STREAM, stream.kind), entering=stream.entering,
            states=stream.states, from=stream.from, fields...,
        )
        C.builder_add_stream(builder, options)
    end
    return Streams(names, each, strata, clock)
end
