# Everyone is always infectious, so under a uniform prior the reporting rate is Beta(13, 9) given these counts.
const ALWAYS_ILL = (agent_model(:sis, 5; initial=1, infection=1, recovery=0), [3, 4, 2, 3])
const SHORT = (chains=2, warmup=200, search=false, seed=1)

quietly(body::Function) = Base.CoreLogging.with_logger(body, Base.CoreLogging.NullLogger())

function has_posterior_mean(fit::EpiSMC.Fit, expected::Real)::Bool
    row = last(summarize(fit))
    return row.mean_error < 0.01 && abs(row.mean - expected) < 4row.mean_error
end

@testset "each sampler finds the posterior" begin
    for fit in (
        pmmh(ALWAYS_ILL...; iterations=4000, particles=4, threads=2, SHORT...),
        pmmh(ALWAYS_ILL...; iterations=4000, method=:exact, random_walk_sd=1, SHORT...),
        quietly(() -> gibbs(ALWAYS_ILL...; iterations=4000, SHORT...)),
        pmmh(static_model(20; initial=1), [12]; iterations=4000, SHORT...),
    )
        @test has_posterior_mean(fit, 13 / 22)
    end
end

@testset "priors" begin
    options = (iterations=4000, method=:exact, SHORT...)
    @test has_posterior_mean(pmmh(ALWAYS_ILL...; priors=(reporting=prior_beta(1, 11),), options...), 13 / 32)
    log_prior(theta::Dict)::Float64 = 10log1p(-theta["reporting"])
    fit = pmmh(ALWAYS_ILL...; priors=(reporting=prior_flat(),), log_prior, threads=2, options...)
    @test has_posterior_mean(fit, 13 / 32)
    restored = restore_chains(ALWAYS_ILL[1], save(fit); log_prior)
    GC.gc()
    @test draws(continue_chains!(restored, 10)) == draws(continue_chains!(copy(fit), 10))
    @test size(draws(restored)) == (4010, 1, 2) && size(draws(fit)) == (4000, 1, 2)

    for prior in (
        prior_normal(1, 2), prior_student_t(1, 2, 3), prior_log_normal(1, 2), prior_gamma(1, 2), prior_uniform(1, 2),
    )
        given = EpiSMC.new_priors(MODEL, (infection=prior,), Int[])
        @test given[1] == given[2] && given[1].arguments[1:2] == (1, 2)
        @test startswith(repr(prior), "prior_$(EpiSMC.decode(:PRIOR, given[1].kind))(1.0, 2.0")
    end
    @test occursin("prior of reporting is 1", failure(() -> pmmh(ALWAYS_ILL...; priors=(reporting=1,))))
end

@testset "chains run apart and describe themselves" begin
    options = (iterations=50, particles=4, fixed=Dict("infection[w]" => 1.5), SHORT...)
    both = @test_logs (:warn,) match_mode = :any pmmh(MODEL, COUNTS; options...)
    fit = merge((quietly(() -> pmmh(MODEL, COUNTS; options..., chains=1, first_chain)) for first_chain in 1:2)...)
    @test draws(fit) == draws(both) && all(draws(fit, "infection[w]") .== 1.5)
    @test [(row.number, row.particles) for row in chain_statistics(fit)] == [(1, 4), (2, 4)]
    @test size(log_likelihoods(fit)) == (50, 2)
    @test summarize(draws(fit, :reporting)).rhat == summarize(fit)[3].rhat
    @test quantiles(fit)[3, 3] ≈ summarize(fit)[3].upper
    theta = draws(fit)[50, :, 2]
    @test isfinite(log_density(MODEL, COUNTS, theta, trajectory(fit, 50, 2)))
    extremes = reproduction_numbers(fit, [0, 1])
    @test all(extremes[:, 1] .<= reproduction_numbers(MODEL, theta) .<= extremes[:, 2])
    @test occursin(r"2 chains of 50 draws.*rhat.*fixed: infection\[w\] = 1.5.*Warning"s, displayed(fit))
end

@testset "grids and the maximum follow the exact likelihood" begin
    rates, slopes = [0.5, 0.9], -1:1
    found = likelihood_grid(MODEL, COUNTS, THETA, :reporting => rates, "infection[w]" => slopes; method=:exact)
    @test found ≈ [exact_log_likelihood(MODEL, COUNTS, [0.5, slope, rate]) for rate in rates, slope in slopes]
    batch = log_likelihoods(MODEL, COUNTS, [THETA, THETA]; particles=8, seed=1)
    @test batch[1] != batch[2] == only(log_likelihoods(MODEL, COUNTS, [THETA]; particles=8, seed=1, first_point=2))

    best = maximum_likelihood(ALWAYS_ILL...; method=:exact, seed=1)
    @test best.converged && isapprox(only(best.theta), 0.6; atol=0.005)
    @test only(best.standard_errors) ≈ sqrt(only(best.covariance))
    @test only(best.standard_errors) ≈ sqrt(0.6 * 0.4 / 20) rtol = 0.1
    @test log_likelihood(best) ≈ exact_log_likelihood(ALWAYS_ILL..., best.theta) atol = 1e-3
    @test occursin(r"converged.*reporting +0\.[56]"s, displayed(best))
    fixed = (infection=[0.5, 1.5],)
    @test maximum_likelihood(MODEL, COUNTS; fixed, method=:exact, seed=1).theta[1:2] == fixed.infection
end

@testset "smoothing and forecasts match exact marginals" begin
    smoothed = smooth_states(MODEL, COUNTS, THETA; samples=2000, trajectories=3, seed=1)
    @test smoothed.ess > 500 && has_marginals(smoothed.probabilities[:, :, INFECTIOUS], smoothed.ess)
    @test size(smoothed.trajectories) == (5, 4, 3)

    ahead = forecast(MODEL, COUNTS, THETA; horizon=1, samples=4000, seed=1)
    ill = sum(state_probabilities(forward_backward(MODEL, [COUNTS; missing], THETA))[:, 5, INFECTIOUS])
    @test means(ahead, INFECTIOUS)[5] ≈ ill atol = 0.1
    @test means(ahead)[5] ≈ 0.8ill atol = 0.1
    @test vec(minimum(paths(ahead, :total); dims=2)) == quantiles(ahead, :total, [0, 1])[:, 1]
    @test occursin(r"Forecast of 1 time.*median"s, displayed(ahead))

    fit = pmmh(ALWAYS_ILL...; iterations=4000, particles=4, SHORT...)
    @test all(smooth_states(fit; samples=10).probabilities[:, :, INFECTIOUS] .≈ 1)
    @test means(forecast(fit; horizon=[false, true], samples=4000, seed=1))[6] ≈ 5 * 13 / 22 atol = 0.12
end
