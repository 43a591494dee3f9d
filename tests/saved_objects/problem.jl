# The problem that the saved states belong to, and what is recorded of them. Saved files need it to stay as it is.

using EpiSMC

const AGENTS = (w=[-1, -0.5, 0, 0.5, 1],)
const MODEL = agent_model(:sis, AGENTS; initial=[0.5, 0.4, 0.3, 0.2, 0.1], infection=regression(:w))
const THETA = (infection=[0.5, 1.5], recovery=-1, reporting=0.8)
const COUNTS = [1, 2, missing, 3, 2]

values_of(run::EpiSMC.Filter)::Vector{Float64} = [increments(run); weights(run); vec(particle_states(run))]
values_of(fit::EpiSMC.Fit)::Vector{Float64} = [vec(draws(fit)); vec(log_likelihoods(fit))]
