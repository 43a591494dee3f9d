# The functions that the library calls. They run on the calling task, and no exception leaves them.

const THROWN = :epismc_thrown

"Runs `body`, with Ctrl-C allowed. An exception is kept for `check` to throw once the library has returned."
function contain(body::Function)::Int32
    try
        return reenable_sigint(body)
    catch exception
        task_local_storage(THROWN, Some(exception))
        return 1
    end
end

"Is called with the units done and their total. It returns `false` to cancel."
mutable struct Progress
    report::Any
end

function run_progress(progress::Progress, done::UInt64, total::UInt64)::Int32
    return contain() do
        GC.safepoint() # Lets other threads collect, and a waiting Ctrl-C through.
        progress.report(Int(done), Int(total)) === false
    end
end

function run_dynamics(
    callback::Callback, time::Csize_t, parameters::Ptr{Float64}, parameters_length::Csize_t, previous::Ptr{UInt8},
    previous_length::Csize_t, probabilities::Ptr{Float64}, probabilities_length::Csize_t, ::Ptr{Cchar}, ::Csize_t,
)::Int32
    return contain() do
        callback.run(
            unsafe_wrap(Array, probabilities, probabilities_length), unsafe_wrap(Array, previous, previous_length),
            Int(time), unsafe_wrap(Array, parameters, parameters_length),
        )
        0
    end
end

function run_log_prior(
    callback::Callback, parameters::Ptr{Float64}, length::Csize_t, log_density::Ptr{Float64}, ::Ptr{Cchar}, ::Csize_t,
)::Int32
    return contain() do
        unsafe_store!(log_density, callback.run(unsafe_wrap(Array, parameters, length)))
        0
    end
end

progress_function()::Ptr{Cvoid} = @cfunction(run_progress, Int32, (Ref{Progress}, UInt64, UInt64))

dynamics_function()::Ptr{Cvoid} = @cfunction(
    run_dynamics,
    Int32,
    (Ref{Callback}, Csize_t, Ptr{Float64}, Csize_t, Ptr{UInt8}, Csize_t, Ptr{Float64}, Csize_t, Ptr{Cchar}, Csize_t)
)

log_prior_function()::Ptr{Cvoid} =
    @cfunction(run_log_prior, Int32, (Ref{Callback}, Ptr{Float64}, Csize_t, Ptr{Float64}, Ptr{Cchar}, Csize_t))
