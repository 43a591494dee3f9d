# Counts and tests.

const TEST_FIELDS = (:time, :agent, :positive, :sensitivity, :specificity)

report_to_c(::Nothing, ::Any)::Int64 = C.constant(:REPORT_NONE)
report_to_c(::Missing, ::Any)::Int64 = C.constant(:REPORT_MISSING)
report_to_c(::Pair, name::Any)::Union{} = refuse("$name is a pair, not a count: see counts_by_time")

function report_to_c(count::Any, name::Any)::Int64
    is_absent(count) && refuse("$name is NaN: write missing for a report whose value is unknown")
    return whole(count, name, 0, C.constant(:MAX_COUNT))
end

reports_to_c(counts::Any)::Union{} =
    refuse("counts is a $(typeof(counts)), but a model without streams takes a vector: see counts_by_time")

function reports_to_c(counts::AbstractVector, name::Symbol=:counts)::Vector{Int64}
    refuse_gaps(counts)
    return [report_to_c(count, "$name[$time]") for (time, count) in enumerate(counts)]
end

"A plain `Vector{Int}` if there is a count at every time."
reports_from_c(reports::Vector{Int64})::Vector = [report >= 0 ? Int(report) : nothing for report in reports]

"The tests that have a result, each after what errors call it."
function known_tests(tests::Any)::Vector{Pair{String,Any}}
    is_table = !(tests isa AbstractArray) && column_named(tests, :time) !== nothing
    known = Pair{String,Any}[]
    for (index, test) in enumerate(is_table ? table_rows(tests, TEST_FIELDS, "the tests") : tests)
        for field in TEST_FIELDS
            field in propertynames(test) ||
                refuse("tests[$index] has no $field; a test is (; $(join(TEST_FIELDS, ", ")))")
        end
        is_absent(test.positive) || push!(known, "tests[$index]" => test)
    end
    return known
end

# The library would count only the tests that it is given, and so name another.
accuracy(value::Any, name::String)::Float64 =
    value isa Real && 0 <= value <= 1 ? value : refuse("$name is $(repr(value)), not a probability in [0, 1]")

new_test(test::Any, name::String, model::Model, times::Int)::C.AgentTest = C.AgentTest(
    offset(test.time, "$name.time", times), agent_offset(() -> "$name.agent", model.roster, test.agent),
    whole(test.positive, "$name.positive", 0, 1), accuracy(test.sensitivity, "$name.sensitivity"),
    accuracy(test.specificity, "$name.specificity"),
)

function new_tests(tests::Any, model::Model, times::Int)::Vector{C.AgentTest}
    made = C.AgentTest[new_test(test, name, model, times) for (name, test) in known_tests(tests)]
    isempty(made) || warn_of_rows(model.roster, "The tests")
    return made
end

refuse_tests(tests::Any)::Nothing =
    isempty(known_tests(tests)) ? nothing : refuse("a model with streams takes its tests as one of them: see test_of")

time_points(observations::Handle{:observations})::Int = C.observations_describe(observations).times

function new_observations(model::Model, counts::Any, tests::Any)::Handle{:observations}
    if has_streams(model)
        refuse_tests(tests)
        observations = stream_observations(model, counts)
    else
        observations = C.observations_new(reports_to_c(counts), new_tests(tests, model, length(counts)))
    end
    time_points(observations) > 0 && foreach(warn_once, sentences(C.model_data_warnings(model.handle, observations)))
    return observations
end

"A number of times that all have a report, or a `Bool` for each time."
new_schedule(times::Integer, name::String)::Vector{UInt8} = ones(whole(times, name, 0, C.constant(:MAX_TIME_POINTS)))
new_schedule(due::AbstractVector{Bool}, ::String)::Vector{UInt8} = collect(UInt8, due)

const Schedule = Union{Integer,AbstractVector{Bool}}
