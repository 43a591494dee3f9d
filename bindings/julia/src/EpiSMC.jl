"""
Fits agent-based epidemic models to reported counts, by the methods of "Sequential Monte Carlo algorithms for
agent-based models of disease transmission" (Ju, Heng and Jacob).

Describe a population with [`agent_model`](@ref), [`state_model`](@ref) or [`custom_model`](@ref). Get a likelihood
with [`particle_filter`](@ref), and a posterior with [`pmmh`](@ref). Then [`smooth_states`](@ref) says who was infected
when, and [`forecast`](@ref) what comes next. Agents, times and states count from 1.

These arguments mean the same wherever they appear:

- `counts` has one entry per time: a count, `missing` for a report whose value is unknown, or `nothing` where no
  report was due. The last two differ only for incidence: new cases carry over `nothing` to the next report.
  [`counts_by_time`](@ref) makes it from dates. With tests alone, `counts` itself is `nothing`.
  For a model with streams, it is a named tuple with a table for each, and there are no `tests` beside it.
- `theta` gives the parameters by role, as in `(infection = [-1, 2], reporting = 0.8)`, or by the names in
  [`model_parameters`](@ref), as in `Dict("infection[w]" => 2)`, or as a vector of all of them in order.
  A role takes names too, as in `(pcr = (sensitivity = 0.8,),)`.
- `tests` holds tests of single agents, each as `(; time, agent, positive, sensitivity, specificity)`, or a table
  with those columns. One whose result is `missing` is left out.
- `seed` gives the same bits as in every other language. Without it, `Random.seed!` governs the run.
- `threads` are the library's own, and never change a result.
- `progress` is `true` for a bar (the default in a terminal), `false`, or a function of `(done, total)` that returns
  `false` to cancel. Ctrl-C stops any long call.
"""
module EpiSMC

using LinearAlgebra: Adjoint, Transpose, Symmetric, Hermitian, UpperTriangular, LowerTriangular
using LinearAlgebra: Diagonal, Bidiagonal, Tridiagonal, SymTridiagonal
using Printf: @sprintf

include("c/C.jl")
using .C: EpiSMCError, Handle, decode, encode, number, settings

export EpiSMCError, SUSCEPTIBLE, INFECTIOUS, RECOVERED, EXPOSED
export agent_model, custom_model, static_model, regression, contact_layer, model_parameters, counts_by_time
export state_model, transition, infection, spatial_kernel, mixing_matrix, count_of, test_of, record_of
export model_states, mean_stays
export simulate, totals, log_density, report_log_density, transition_probabilities, reproduction_numbers
export bif, particle_filter, filter_start, filter_step!, filter_run!, filter_observe!, choose_particles
export log_likelihood, increments, ess, weights, particle_states, filtering_probabilities, diagnostics
export sample_trajectories, condition_on_report, save, restore_filter, restore_chains
export forward_backward, state_probabilities, exact_log_likelihood, count_log_likelihood
export simulate_counts, deterministic_shares, static_log_likelihood, total_probabilities, sample_static
export find_trajectory, gibbs_sweep, gibbs_states
export log_likelihoods, likelihood_grid, maximum_likelihood
export prior_flat, prior_normal, prior_student_t, prior_log_normal, prior_gamma, prior_beta, prior_uniform
export pmmh, gibbs, continue_chains!, interrupted_fit
export draws, summarize, quantiles, chain_statistics, chain_warnings, trajectory
export smooth_states, forecast, paths, means
export poisson_binomial_pmf, poisson_binomial_moments, poisson_binomial_sample
export conditional_bernoulli_log_pmf, conditional_bernoulli_sample
export sum_of_binomials_pmf, sum_of_binomials_sample, translated_poisson_pmf, translated_poisson_sample

include("arguments.jl")
include("tables.jl")
include("clock.jl")
include("progress.jl")
include("agents.jl")
include("advice.jl")
include("matrices.jl")
include("contacts.jl")
include("kernels.jl")
include("covariates.jl")
include("rates.jl")
include("transitions.jl")
include("streams.jl")
include("model.jl")
include("parameters.jl")
include("state_model.jl")
include("rule.jl")
include("series.jl")
include("rows.jl")
include("observations.jl")
include("simulate.jl")
include("distributions.jl")
include("bif.jl")
include("filter.jl")
include("states.jl")
include("likelihood.jl")
include("priors.jl")
include("chains.jl")
include("posterior.jl")
include("forecast.jl")
include("tests_alone.jl")
include("show.jl")

end
