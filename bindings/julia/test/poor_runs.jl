@testset "poor runs" begin
    model = agent_model(:sis, 60; initial=0.2, infection=0.6, recovery=0.3)
    theta = (reporting=0.8,)
    counts = simulate(model, theta, 200; seed=1).counts
    poor = (method=:auxiliary, particles=2, seed=1)

    run = @test_logs (:warn, r"too noisy") particle_filter(model, counts, theta; poor...)
    @test diagnostics(run).warning == :noisy
    @test occursin("Warning: The particle filter", sprint(show, MIME("text/plain"), run))
    states = @test_logs (:warn, r"worth only a few") smooth_states(model, counts, theta; samples=100, poor...)
    ahead = @test_logs (:warn, r"worth only a few") forecast(model, counts, theta; samples=100, poor...)
    @test diagnostics(ahead) == (ess=states.ess, warning=:few_samples) && states.warning == :few_samples
    @test_logs (:warn, r"2 of the 2 points") likelihood_grid(model, counts, theta, "reporting" => [0.7, 0.8]; poor...)
    best = @test_logs (:warn, r"maximum cannot") maximum_likelihood(model, counts; start=theta, rounds=2, poor...)
    @test !best.converged

    good = @test_logs particle_filter(model, counts, theta; particles=32, seed=1)
    @test abs(log_likelihood(good) - count_log_likelihood(model, counts, theta)) < 4 * sqrt(diagnostics(good).variance)
    @test_logs (:warn, r"time 2: .*the count is 70") count_log_likelihood(model, [1, 70], theta)
end
