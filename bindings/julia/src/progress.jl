# Progress on long runs.

const Watch = Union{Bool,Function}
const BAR_WIDTH = 30

in_terminal()::Bool = stderr isa Base.TTY

"Shows nothing until a call has taken `delay` seconds, and wipes itself at the end."
mutable struct Bar
    io::IO
    delay::Float64
    started::Float64
    shown::Bool
end

Bar(io::IO=stderr, delay::Real=1)::Bar = Bar(io, delay, time(), false)

function (bar::Bar)(done::Int, total::Int)::Bool
    elapsed = time() - bar.started
    if elapsed >= bar.delay
        share = total == 0 ? 0.0 : min(done / total, 1.0)
        left = share == 0 ? "" : @sprintf(", about %.0f s left", elapsed * (1 - share) / share)
        gauge = rpad('='^floor(Int, BAR_WIDTH * share), BAR_WIDTH)
        print(bar.io, "\r[", gauge, "] ", floor(Int, 100share), "%", left, "\e[K")
        bar.shown = true
    end
    return true
end

"Runs `body` with the library's form of `progress`. There always is a callback, since Ctrl-C is noticed in it."
watching(body::Function, progress::Function) = body(C.Progress(progress))

function watching(body::Function, progress::Bool)
    progress || return body(C.Progress((_, _) -> true))
    bar = Bar()
    try
        return body(C.Progress(bar))
    finally
        bar.shown && print(bar.io, "\r\e[K")
    end
end
