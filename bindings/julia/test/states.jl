@testset "forward-backward against a sum over all trajectories" begin
    counts = COUNTS[1:2]
    all_states = [reshape(digits(code; base=2, pad=10) .+ 1, 5, 2) for code in 0:1023]
    joint = [exp(log_density(MODEL, counts, THETA, states)) for states in all_states]
    exact = forward_backward(MODEL, counts, THETA)
    @test log_likelihood(exact) ≈ exact_log_likelihood(MODEL, counts, THETA) ≈ log(sum(joint))
    marginals = sum(weight * (states .== INFECTIOUS) for (weight, states) in zip(joint, all_states)) / sum(joint)
    @test state_probabilities(exact)[:, :, INFECTIOUS] ≈ marginals
    @test has_marginals(infectious_shares(sample_trajectories(EXACT, 4000; seed=1)), 4000)
    @test occursin("log-likelihood -", repr(exact))
end

@testset "Gibbs sweeps" begin
    sample = gibbs_states(MODEL, COUNTS, THETA; draws=2000, thin=10, seed=1)
    @test has_marginals(sample.probabilities[:, :, INFECTIOUS], 1500)
    @test has_marginals(infectious_shares(sample.trajectories), 1500)
    start = find_trajectory(MODEL, COUNTS, THETA; seed=1)
    moved = gibbs_sweep(MODEL, COUNTS, THETA, start; updates=(swap=0, resimulate=0), seed=1)
    @test moved != start && isfinite(log_density(MODEL, COUNTS, THETA, moved))
    @test occursin("no option blocks", failure(() -> gibbs_sweep(MODEL, COUNTS, THETA, start; updates=(blocks=1,))))
end

@testset "equal agents" begin
    model, theta = agent_model(:sis, 5; initial=0.4, infection=0.5, recovery=0.25), (reporting=1,)
    @test count_log_likelihood(model, COUNTS, theta) ≈ exact_log_likelihood(model, COUNTS, theta)
    @test deterministic_shares(model, theta, 3)[2, INFECTIOUS] ≈ 0.4 * 0.75 + 0.6 * 0.5 * 0.4
    drawn = simulate_counts(model, theta, 3; seed=1)
    @test drawn.states[:, INFECTIOUS] == drawn.counts
end

@testset "the static model" begin
    model, theta = static_model(2; initial=[0.5, 0.25]), (reporting=0.5,)
    @test static_log_likelihood(model, 1, theta) ≈ log(0.3125)
    @test exp(static_log_likelihood(model, 1, theta; method=:alive, particles=10_000, seed=1)) ≈ 0.3125 atol = 0.01
    @test total_probabilities(model, 1, theta) ≈ [0, 0.8, 0.2]
    drawn = sample_static(model, 1, theta, 4000; sampler=:swaps, sweeps=10, seed=1)
    @test vec(sum(drawn.agents; dims=1)) == drawn.totals
    @test mean(drawn.totals) ≈ 1.2 atol = 4sqrt(0.16 / 4000)
end
