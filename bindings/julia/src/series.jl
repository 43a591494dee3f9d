# Counts that come with their own times or dates.

"""
    counts_by_time(times, counts; start = minimum(times), step) -> Vector
    counts_by_time(pairs; start, step) -> Vector

Puts counts at their times, which are numbers or dates in any order, with `nothing` where there is no report. `pairs`
is a `Dict` or a vector of `time => count`. The model's time 1 is `start`, and a `step` is by default 1, or a day.

For weekly incidence on daily steps, let `start` be a week before the first report, so that it covers a week too.
"""
function counts_by_time(times::AbstractVector, counts::AbstractVector; start::Any=nothing, step::Any=nothing)::Vector
    length(times) == length(counts) || refuse("there are $(length(times)) times, but $(length(counts)) counts")
    isempty(times) && return Any[]
    bad = findfirst(time -> !is_time(time), times)
    bad === nothing || refuse("times[$bad] is $(repr(times[bad])), not a number or a Date")
    origin = something(start, minimum(times))
    applicable(-, first(times), origin) || refuse("start is $(repr(start)), but times[1] is $(repr(first(times)))")
    unit = something(step, oneunit(first(times) - origin))
    is_length_like(first(times) - origin, unit) ||
        refuse("step is $(repr(step)), not a fixed length of time like the gaps between the times")
    rows = Dict{Int,Int}()
    for (row, time) in enumerate(times)
        place = step_offset(() -> "times[$row]", Clock(origin, unit), time) + 1
        earlier = get!(rows, place, row)
        earlier == row || refuse("times[$earlier] and times[$row] are both $time")
    end
    values = collect(counts)
    return [haskey(rows, place) ? values[rows[place]] : nothing for place in 1:maximum(keys(rows))]
end

counts_by_time(pairs::Union{AbstractDict,AbstractVector{<:Pair}}; options...)::Vector =
    counts_by_time([first(pair) for pair in pairs], [last(pair) for pair in pairs]; options...)

"A frequency table leaves out the times without cases, so its positions need not be times."
function refuse_gaps(counts::AbstractVector)::Nothing
    applicable(names, counts, 1) || return nothing
    times = names(counts, 1)
    for (earlier, later) in zip(times, Iterators.drop(times, 1))
        if applicable(-, later, earlier) && later - earlier != oneunit(later - earlier)
            refuse("counts is named by times, and goes from $earlier to $later: see counts_by_time")
        end
    end
    return nothing
end
