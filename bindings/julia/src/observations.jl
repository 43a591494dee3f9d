# Counts and tests.

const TEST_FIELDS = (:time, :agent, :positive, :sensitivity, :specificity)

report_to_c(::Nothing, ::Any)::Int64 = C.constant(:REPORT_NONE)
report_to_c(::Missing, ::Any)::Int64 = C.constant(:REPORT_MISSING)
report_to_c(count::Any, name::Any)::Int64 = whole(count, name, 0, C.constant(:MAX_COUNT))

reports_to_c(counts::AbstractVector)::Vector{Int64} =
    [report_to_c(count, "counts[$time]") for (time, count) in enumerate(counts)]

"A plain `Vector{Int}` if there is a count at every time."
reports_from_c(reports::Vector{Int64})::Vector = [report >= 0 ? Int(report) : nothing for report in reports]

function new_test(test::Any, name::String, model::Model, times::Int)::C.AgentTest
    for field in TEST_FIELDS
        field in propertynames(test) || refuse("$name has no $field; a test is (; $(join(TEST_FIELDS, ", ")))")
    end
    return C.AgentTest(
        offset(test.time, "$name.time", times), offset(test.agent, "$name.agent", model.agents),
        whole(test.positive, "$name.positive", 0, 1), number(Float64, test.sensitivity, "$name.sensitivity"),
        number(Float64, test.specificity, "$name.specificity"),
    )
end

new_tests(tests::Any, model::Model, times::Int)::Vector{C.AgentTest} =
    C.AgentTest[new_test(test, "tests[$index]", model, times) for (index, test) in enumerate(tests)]

new_observations(model::Model, counts::AbstractVector, tests::Any)::Handle{:observations} =
    C.observations_new(reports_to_c(counts), new_tests(tests, model, length(counts)))

"A number of times that all have a report, or a `Bool` for each time."
new_schedule(times::Integer, name::String)::Vector{UInt8} = ones(whole(times, name, 0, C.constant(:MAX_TIME_POINTS)))
new_schedule(due::AbstractVector{Bool}, ::String)::Vector{UInt8} = collect(UInt8, due)

const Schedule = Union{Integer,AbstractVector{Bool}}
