struct RuleFailure <: Exception
    time::Int
end

"One agent that is always infectious. `hook` is called with each time."
function hooked_model(hook::Function)::EpiSMC.Model
    return custom_model(1) do next, _, time, _
        hook(time)
        next[1, INFECTIOUS] = 1
    end
end

@testset "an exception in a callback is thrown by the call" begin
    run = filter_start(hooked_model(time -> time == 3 && throw(RuleFailure(time))), [1, 1, 1], [0.5]; method=:bootstrap)
    @test_throws RuleFailure(3) filter_run!(run)
    @test increments(run) ≈ log.([0.5, 0.5])
    @test_throws RuleFailure(0) filter_run!(run; progress=(_, _) -> throw(RuleFailure(0)))
    @test_throws RuleFailure(1) pmmh(MODEL, COUNTS; log_prior=_ -> throw(RuleFailure(1)))
    silent = custom_model((_...) -> nothing, 1)
    @test occursin(r":callback.*agent 1 .*time 1,", failure(() -> particle_filter(silent, [1], [1]), EpiSMCError))
end

@testset "progress" begin
    run = filter_start(MODEL, COUNTS, THETA; seed=1)
    @test occursin(":cancelled", failure(() -> filter_run!(run; progress=(_, _) -> false), EpiSMCError))
    @test occursin(":busy", failure(() -> filter_run!(run; progress=(_, _) -> filter_step!(run)), EpiSMCError))
    reports = []
    filter_run!(run; progress=(done, total) -> push!(reports, (done, total)))
    @test first(reports) == (0, 4)
    @test log_likelihood(run) == log_likelihood(particle_filter(MODEL, COUNTS, THETA; seed=1))

    screen = IOBuffer()
    EpiSMC.Bar(screen, 60)(1, 2)
    @test position(screen) == 0
    EpiSMC.Bar(screen, 0)(1, 2)
    @test occursin("[" * "="^15 * " "^15 * "] 50%", String(take!(screen)))
end

@testset "Ctrl-C stops a run and keeps its draws" begin
    Base.exit_on_sigint(false)
    function interrupt_later(done::Int, ::Int)::Nothing
        if done > 0 && signaller[] === nothing
            signaller[] = run(`sh -c "sleep 0.1; kill -INT $(getpid())"`; wait=false)
        end
        return nothing
    end
    signaller = Ref{Any}(nothing)
    options = (iterations=10^7, thin=10, warmup=0, chains=1, particles=64, search=false, progress=interrupt_later)
    @test_throws InterruptException pmmh(MODEL, COUNTS; options...)
    Base.exit_on_sigint(true)
    @test 0 < only(chain_statistics(interrupted_fit())).iterations < 10^7
end

@testset "a handle roots its rule, and frees it in the end" begin
    rule_was_freed = Ref(false)
    @noinline function orphan_filter()::EpiSMC.Handle
        token = finalizer(_ -> rule_was_freed[] = true, Ref(0))
        return copy(filter_start(hooked_model(_ -> (token[] += 1; GC.gc(false))), [1, 1], [0.5]; particles=2)).handle
    end
    @noinline function run_orphan()::Float64
        handle = orphan_filter()
        GC.gc()
        EpiSMC.watching(watch -> EpiSMC.C.filter_run(handle, watch), false)
        return rule_was_freed[] ? NaN : EpiSMC.C.filter_log_likelihood(handle)
    end
    @test run_orphan() ≈ log(0.25)
    foreach(_ -> GC.gc(), 1:3)
    @test rule_was_freed[]
end

@testset "copies and serialized objects never touch freed memory" begin
    copied = deepcopy(agent_model(:sis, AGENTS; infection=regression(:w), FIXED_RATES...))
    GC.gc()
    @test exact_log_likelihood(copied, COUNTS, THETA) ≈ log_likelihood(EXACT)
    stream = IOBuffer()
    serialize(stream, MODEL)
    @test occursin("serialized", failure(() -> simulate(deserialize(seekstart(stream)), THETA, 1)))
end

@testset "threads can share a model" begin
    estimate(seed::Int)::Float64 = log_likelihood(particle_filter(MODEL, COUNTS, THETA; seed))
    expected = estimate.(1:40)
    @test fetch.([Threads.@spawn estimate(seed) for seed in 1:40]) == expected
end

@testset "a library that is not ours is refused" begin
    @test occursin("EPISMC_LIBRARY", failure(() -> EpiSMC.C.open_library(joinpath(@__DIR__, "none")), ErrorException))
    @test EpiSMC.C.version() >= v"0.1"
end

@testset "everything exported has a docstring" begin
    documented = union(keys(Docs.meta(EpiSMC)), keys(Docs.meta(EpiSMC.C)))
    @test isempty(setdiff(names(EpiSMC), binding.var for binding in documented))
end
