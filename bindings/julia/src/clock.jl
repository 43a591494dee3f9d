# Between the times or dates of a table and the model's time points.

"Time point 1 is at `start`, and each next one a `step` later."
struct Clock
    start::Any
    step::Any
end

function Clock(start::Any, time_unit::Any, step_size::Real)
    if start === nothing
        time_unit === nothing || refuse("time_unit needs a start: without one, times are time points from 1")
        return Clock(1, 1)
    end
    is_time(start) || refuse("start is $(repr(start)), not a number or a Date")
    tick = oneunit(start - start)
    unit = something(time_unit, tick)
    is_length_like(unit, tick) && ratio(unit, tick) > 0 ||
        refuse("time_unit is $(repr(unit)), not a fixed length of time that can be added to start")
    ticks = C.rounded(ratio(unit, tick) * step_size)
    start isa Real && return Clock(start, isinteger(ticks) && abs(ticks) < maxintfloat() ? Int(ticks) : ticks)
    isinteger(ticks) || refuse("a step lasts $ticks times $tick, so start must be a finer time, such as a DateTime")
    return Clock(start, Int(ticks) * tick)
end

is_time(time::Any)::Bool = !is_absent(time) && applicable(-, time, time)
is_length_like(span::Any, other::Any)::Bool = isconcretetype(promote_type(typeof(span), typeof(other)))
ratio(span::Any, unit::Any)::Real = /(promote(span, unit)...)

"The steps from the start to `time`, which need not be whole. `name` is a function that gives what an error calls it."
function steps_until(name::Function, clock::Clock, time::Any)::Real
    if !(is_time(time) && applicable(-, time, clock.start) && is_length_like(time - clock.start, clock.step))
        refuse("$(name()) is $(repr(time)), not a time like the model's start, $(clock.start): see start")
    end
    return C.rounded(ratio(time - clock.start, clock.step))
end

"The time point of `time`, from 0."
function step_offset(name::Function, clock::Clock, time::Any)::Int
    steps, most = steps_until(name, clock, time), C.constant(:MAX_TIME_POINTS) - 1
    isinteger(steps) && 0 <= steps <= most && return steps
    return refuse("$(name()) is $time, not 0 to $most whole steps of $(clock.step) after the start, $(clock.start)")
end

time_at(clock::Clock, offset::Integer) = clock.start + Int(offset) * clock.step
