# The laws of sums of independent trials.

trials(probabilities::AbstractVector)::Vector{Float64} = floats(probabilities, "probabilities")

function sample_counts(sample::Function, draws::Integer, seed::Integer, progress::Watch, law...)::Vector{Int}
    size = (how_many(draws, "draws"),)
    return watching(watch -> filled(sample, Csize_t, size, law..., new_rng(seed), watch), progress)
end

"""
    poisson_binomial_pmf(probabilities, count; log = false) -> Float64
    poisson_binomial_pmf(probabilities; log = false, progress) -> Vector{Float64}

The probability of `count` successes in independent trials, or of each count from 0 to their number. It has full
relative accuracy, however far in a tail.
"""
poisson_binomial_pmf(probabilities::AbstractVector, count::Real; log::Bool=false)::Float64 =
    C.poisson_binomial_pmf(trials(probabilities), count, log)

function poisson_binomial_pmf(
    probabilities::AbstractVector; log::Bool=false, progress::Watch=in_terminal(),
)::Vector{Float64}
    return watching(progress) do watch
        filled(C.poisson_binomial_pmf_all, Float64, (length(probabilities) + 1,), trials(probabilities), log, watch)
    end
end

"""
    poisson_binomial_moments(probabilities) -> (; mean, variance)
"""
poisson_binomial_moments(probabilities::AbstractVector)::NamedTuple =
    NamedTuple{(:mean, :variance)}(C.poisson_binomial_moments(trials(probabilities)))

"""
    poisson_binomial_sample(probabilities, draws; seed, progress) -> Vector{Int}
"""
poisson_binomial_sample(
    probabilities::AbstractVector, draws::Integer; seed::Integer=rand(UInt64), progress::Watch=in_terminal(),
)::Vector{Int} = sample_counts(C.poisson_binomial_sample, draws, seed, progress, trials(probabilities))

"""
    conditional_bernoulli_log_pmf(probabilities, count, outcomes) -> Float64

The log-probability of `outcomes`, a `Bool` for each trial, given that `count` trials succeed.
"""
conditional_bernoulli_log_pmf(probabilities::AbstractVector, count::Real, outcomes::AbstractVector{Bool})::Float64 =
    C.conditional_bernoulli_log_pmf(trials(probabilities), count, collect(UInt8, outcomes))

"""
    conditional_bernoulli_sample(probabilities, count, draws; swap_sweeps, seed, progress) -> BitMatrix

Draws which trials succeed, by `[trial, draw]`, given that `count` do. The draws are exact and independent, unless
`swap_sweeps` is given: then they come from one chain of Metropolis swaps, so many sweeps apart.
"""
function conditional_bernoulli_sample(
    probabilities::AbstractVector, count::Real, draws::Integer; swap_sweeps::Optional{Integer}=nothing,
    seed::Integer=rand(UInt64), progress::Watch=in_terminal(),
)::BitMatrix
    law, rng = (trials(probabilities), count), new_rng(seed)
    outcomes = Matrix{UInt8}(undef, length(probabilities), how_many(draws, "draws"))
    watching(progress) do watch
        swap_sweeps === nothing && return C.conditional_bernoulli_sample(law..., draws, rng, watch, outcomes)
        C.conditional_bernoulli_sample_swaps(law..., swap_sweeps, draws, rng, watch, outcomes)
    end
    return outcomes .== 1
end

"""
    sum_of_binomials_pmf(first_trials, first_probability, second_trials, second_probability; log = false)

The probability of each sum of two independent binomial variables, from 0 to the number of trials.
"""
function sum_of_binomials_pmf(
    first_trials::Integer, first_probability::Real, second_trials::Integer, second_probability::Real; log::Bool=false,
)::Vector{Float64}
    sums = how_many(first_trials, "first_trials") + how_many(second_trials, "second_trials") + 1
    law = first_trials, first_probability, second_trials, second_probability
    return filled(C.sum_of_binomials_pmf_all, Float64, (sums,), law..., log)
end

"""
    sum_of_binomials_sample(first_trials, first_probability, second_trials, second_probability, draws; seed, progress)
"""
function sum_of_binomials_sample(
    first_trials::Integer, first_probability::Real, second_trials::Integer, second_probability::Real, draws::Integer;
    seed::Integer=rand(UInt64), progress::Watch=in_terminal(),
)::Vector{Int}
    law = first_trials, first_probability, second_trials, second_probability
    return sample_counts(C.sum_of_binomials_sample, draws, seed, progress, law...)
end

"""
    translated_poisson_pmf(mean, variance, count; log = false) -> Float64

The law of `floor(mean - variance)` plus a Poisson variable. The variance is at most the mean.
"""
translated_poisson_pmf(mean::Real, variance::Real, count::Real; log::Bool=false)::Float64 =
    C.translated_poisson_pmf(mean, variance, count, log)

"""
    translated_poisson_sample(mean, variance, draws; seed, progress) -> Vector{Int}
"""
translated_poisson_sample(
    mean::Real, variance::Real, draws::Integer; seed::Integer=rand(UInt64), progress::Watch=in_terminal(),
)::Vector{Int} = sample_counts(C.translated_poisson_sample, draws, seed, progress, mean, variance)
