function is_exact(run::EpiSMC.Filter)::Bool
    error = sqrt(diagnostics(run).variance)
    return error < 0.05 && abs(log_likelihood(run) - log_likelihood(EXACT)) < 4error
end

@testset "method $method" for method in (:auto, :bootstrap, :auxiliary, :controlled, :alive)
    @test is_exact(particle_filter(MODEL, COUNTS, THETA; method, particles=8000, seed=1))
end

@testset "twist $twist" for (twist, clusters) in (
    :agent_level => nothing, :mean_field => nothing, :translated_poisson => nothing, :clustered => 2,
    :clustered => [:a, :a, :b, :b, :b],
)
    guide = bif(MODEL, COUNTS, THETA; twist, clusters, seed=1)
    run = particle_filter(MODEL, COUNTS, THETA; bif=guide, particles=8000, seed=1)
    @test guide.twist == diagnostics(run).twist == twist
    @test is_exact(run)
end

@testset "options" begin
    options = (particles=9, seed=8, threads=2, keep_history=true, ess_threshold=0.25, max_attempts=700, swap_sweeps=6)
    kept = EpiSMC.C.filter_get_options(filter_start(MODEL, COUNTS, THETA; resampling=:stratified, options...).handle)
    @test all(getfield(kept, name) == value for (name, value) in pairs(options))
    @test EpiSMC.decode(:RESAMPLING, kept.resampling) == :stratified
    @test occursin("particles is -1", failure(() -> particle_filter(MODEL, COUNTS, THETA; particles=-1)))
    @test occursin("method is :best", failure(() -> particle_filter(MODEL, COUNTS, THETA; method=:best)))
    @test_throws MethodError particle_filter(MODEL, COUNTS, THETA; partcles=1)
    needed(target_variance::Real)::Int =
        choose_particles(MODEL, COUNTS, THETA; target_variance, method=:bootstrap, seed=1)
    @test needed(0.001) > needed(0.1)
end

@testset "Random.seed! governs a run without a seed" begin
    estimate()::Float64 = log_likelihood(particle_filter(MODEL, COUNTS, THETA))
    first, second = (seed!(1); estimate()), estimate()
    @test first != second && first == (seed!(1); estimate())
end

@testset "steps, copies, saves and online reports agree with one run" begin
    options = (method=:auxiliary, particles=32, seed=4)
    whole = particle_filter(MODEL, COUNTS, THETA; options...)
    stepped = filter_start(MODEL, COUNTS, THETA; options...)
    @test filter_step!(stepped) && filter_step!(stepped)
    online = foldl(filter_observe!, COUNTS; init=filter_start(MODEL, [], THETA; options...))
    for other in (copy(stepped), deepcopy(stepped), restore_filter(MODEL, THETA, save(stepped)), online)
        @test increments(filter_run!(other)) == increments(whole) && ess(other) == ess(whole)
        @test !filter_step!(other)
    end
    @test length(increments(stepped)) == 2
    @test occursin(":saved", failure(() -> restore_filter(MODEL, [0, 0, 1], save(stepped)), EpiSMCError))

    filter_observe!(online, nothing; tests=[(time=5, agent=2, positive=true, sensitivity=1, specificity=1)])
    @test filtering_probabilities(online)[2, INFECTIOUS] ≈ 1
end

@testset "states" begin
    run = particle_filter(MODEL, COUNTS, THETA; particles=20_000, keep_history=true, seed=1)
    @test filtering_probabilities(run)[:, INFECTIOUS] ≈ (particle_states(run) .== INFECTIOUS) * weights(run)
    @test has_marginals(infectious_shares(sample_trajectories(run, 4000; seed=1)), 2000)
    @test occursin("20000 particles", displayed(run)) && occursin("time 4 of 4", repr(run))
    result = condition_on_report([0.5, 0, 0.25], 3, 1; carried=1)
    @test result.agents == [true, false, true] && result.log_likelihood ≈ log(0.125)
    varying = [condition_on_report([0.5], 1, 0.8; reporting_multiplier=[1, 0.25], time).log_likelihood for time in 1:3]
    @test varying ≈ log.([0.4, 0.1, 0.1])
end

@testset "a zero likelihood is a result" begin
    run = particle_filter(MODEL, [1, 6], THETA)
    @test log_likelihood(run) == -Inf && diagnostics(run).zero == (time=2, reason=:impossible)
    @test occursin("impossible under the model at time 2", displayed(run))
    @test forward_backward(MODEL, [1, 6], THETA).impossible_at == 2
end
