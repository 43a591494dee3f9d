# Opens the states that a released package saved, checks that they are whole, and goes on with them.

using Test
include("problem.jl")

saved(name::String)::Vector{UInt8} = read(joinpath(only(ARGS), name))
recorded(name::String)::Vector{Float64} = parse.(Float64, split(String(saved("$name.txt"))))
displayed(value::Any)::String = sprint(show, MIME"text/plain"(), value)

# The runs are short, so warnings about their accuracy are due.
Base.CoreLogging.disable_logging(Base.CoreLogging.Warn)

@testset "saved states" begin
    @testset "a filter goes on to the exact likelihood" begin
        run = restore_filter(MODEL, THETA, saved("midway.filter"))
        @test values_of(run) ≈ recorded("midway.filter") rtol = 1e-12
        @test !isempty(displayed(run))
        error = sqrt(diagnostics(filter_run!(run)).variance)
        @test error < 0.25
        @test abs(log_likelihood(run) - exact_log_likelihood(MODEL, COUNTS, THETA)) < 4.5error
        @test isfinite(log_density(MODEL, COUNTS, THETA, sample_trajectories(run, 1; seed=1)[:, :, 1]))
    end

    @testset "$name go on, with states and forecasts" for name in ("pmmh.chains", "kept.chains", "gibbs.chains")
        fit = restore_chains(MODEL, saved(name))
        @test values_of(fit) == recorded(name)
        @test !isempty(displayed(fit)) && length(summarize(fit)) == 4
        before = draws(fit)
        after = draws(continue_chains!(fit, 40))
        @test size(after) == (60, 4, 2) && after[1:20, :, :] == before && after[60, :, :] != after[20, :, :]
        for draw in (1, 60)
            @test isfinite(log_density(MODEL, COUNTS, after[draw, :, 2], trajectory(fit, draw, 2)))
        end
        @test sum(smooth_states(fit; samples=20, seed=1).probabilities) ≈ 5 * length(COUNTS)
        @test length(means(forecast(fit; horizon=2, samples=20, seed=1))) == length(COUNTS) + 2
    end
end
