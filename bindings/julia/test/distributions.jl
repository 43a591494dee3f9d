@testset "probabilities" begin
    trials = [0.1, 0.5, 1]
    @test poisson_binomial_pmf(trials) ≈ [0, 0.45, 0.5, 0.05]
    @test poisson_binomial_pmf(trials; log=true)[1] == -Inf
    @test poisson_binomial_pmf(trials, 2) ≈ 0.5
    @test poisson_binomial_pmf(fill(1e-300, 3), 3; log=true) ≈ 3log(1e-300)
    @test collect(poisson_binomial_moments(trials)) ≈ [1.6, 0.34]
    @test conditional_bernoulli_log_pmf(trials, 2, [false, true, true]) ≈ log(0.9)
    @test sum_of_binomials_pmf(1, 0.25, 2, 0.5) ≈ [3, 7, 5, 1] / 16
    @test sum_of_binomials_pmf(1, 0.25, 2, 0.5; log=true)[4] ≈ -log(16)
    @test translated_poisson_pmf(5, 2, 4) ≈ 2exp(-2)
    @test translated_poisson_pmf(5, 2, 3; log=true) ≈ -2
    @test occursin("count is -1", failure(() -> poisson_binomial_pmf(trials, -1)))
    @test occursin("probabilities[2] is 2", failure(() -> poisson_binomial_pmf([0.5, 2]), EpiSMCError))
end

@testset "draws" begin
    trials, size = [0.1, 0.5, 1], 4000
    has_mean(values::AbstractVector, expected::Real, variance::Real)::Bool =
        abs(mean(values) - expected) < 4sqrt(variance / size)
    @test has_mean(poisson_binomial_sample(trials, size; seed=1), 1.6, 0.34)
    @test has_mean(sum_of_binomials_sample(1, 0.25, 2, 0.5, size; seed=1), 1.25, 0.6875)
    @test has_mean(translated_poisson_sample(5, 2, size; seed=1), 5, 2)
    for swap_sweeps in (nothing, 20)
        outcomes = conditional_bernoulli_sample(trials, 2, size; swap_sweeps, seed=1)
        @test all(sum(outcomes; dims=1) .== 2) && has_mean(outcomes[2, :], 0.9, 0.09)
    end
end
