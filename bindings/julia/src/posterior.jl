# What the chains found.

const INTERVAL = [0.025, 0.5, 0.975]

as_named_tuple(row::Any)::NamedTuple = (; (name => plain(getfield(row, name)) for name in propertynames(row))...)
plain(value::Real)::Real = value isa Integer ? Int(value) : value

"""
    draws(fit) -> Array{Float64,3}
    draws(fit, name) -> Matrix{Float64}

The draws by `[draw, parameter, chain]`, or those of one parameter by `[draw, chain]`.
"""
function draws(fit::Fit)::Array{Float64,3}
    info = C.chains_describe(fit.handle)
    size = sizes(info.parameters, info.draws, info.chains)
    return permutedims(filled(C.chains_draws, Float64, size, fit.handle), (2, 1, 3))
end

draws(fit::Fit, name::Union{AbstractString,Symbol})::Matrix{Float64} =
    draws(fit)[:, parameter_position(fit.model, name, "draws"), :]

"""
    log_likelihoods(fit) -> Matrix{Float64}

The log-likelihood estimates by `[draw, chain]`. For [`gibbs`](@ref) they are complete-data log densities.
"""
function log_likelihoods(fit::Fit)::Matrix{Float64}
    info = C.chains_describe(fit.handle)
    return filled(C.chains_log_likelihoods, Float64, sizes(info.draws, info.chains), fit.handle)
end

"""
    summarize(fit; progress) -> Vector{<:NamedTuple}
    summarize(values; progress) -> NamedTuple

A row for each parameter, or one for any `values` by `[draw, chain]`. It holds the `mean`, `sd`, the Monte Carlo
`mean_error`, the `lower` 2.5%, `median` and `upper` 97.5% quantiles, `rhat`, `ess_bulk` and `ess_tail`.
"""
function summarize(fit::Fit; progress::Watch=in_terminal())::Vector{<:NamedTuple}
    rows = watching(watch -> filled(C.chains_summary, C.Summary, size(fit.model.names), fit.handle, watch), progress)
    return [(parameter=name, as_named_tuple(row)...) for (name, row) in zip(fit.model.names, rows)]
end

summarize(values::AbstractVecOrMat; progress::Watch=in_terminal())::NamedTuple =
    as_named_tuple(watching(watch -> C.draws_summarize(floats(values, "values"), size(values, 2), watch), progress))

"Calls a function that gives quantiles for each of `rows` things, and returns them by `[row, probability]`."
function quantile_rows(call::Function, rows::Int, probabilities::AbstractVector)::Matrix{Float64}
    return permutedims(filled(call, Float64, (length(probabilities), rows), floats(probabilities, "probabilities")))
end

"""
    quantiles(fit, probabilities = [0.025, 0.5, 0.975]; progress) -> Matrix{Float64}

Posterior quantiles by `[parameter, probability]`.
"""
function quantiles(fit::Fit, probabilities::AbstractVector=INTERVAL; progress::Watch=in_terminal())::Matrix{Float64}
    return quantile_rows(length(fit.model.names), probabilities) do levels, found
        watching(watch -> C.chains_quantiles(fit.handle, levels, watch, found), progress)
    end
end

"""
    reproduction_numbers(fit, probabilities = [0.025, 0.5, 0.975]; time = 1, progress) -> Matrix{Float64}

Posterior quantiles by `[agent, probability]`.
"""
function reproduction_numbers(
    fit::Fit, probabilities::AbstractVector=INTERVAL; time::Integer=1, progress::Watch=in_terminal(),
)::Matrix{Float64}
    return quantile_rows(fit.model.agents, probabilities) do levels, found
        watching(watch -> C.chains_reproduction_numbers(fit.handle, time_offset(time), levels, watch, found), progress)
    end
end

"""
    chain_statistics(fit) -> Vector{<:NamedTuple}

For each chain: its `number`, the `warmup` and `iterations` done, its `acceptance_rate`, its `longest_stay` at one
point, whether it looks `stuck`, its `particles`, and its `evaluations` of the likelihood.
"""
function chain_statistics(fit::Fit)::Vector{<:NamedTuple}
    return map(1:Int(C.chains_describe(fit.handle).chains)) do chain
        found = as_named_tuple(C.chains_statistics(fit.handle, chain - 1))
        merge(found, (number=found.number + 1, stuck=found.stuck == 1))
    end
end

"""
    chain_warnings(fit) -> Vector{String}

Sentences about a filter that is too poor at the draws, default priors that do not suit their covariates, stuck chains,
R-hat and low effective sample sizes.
"""
chain_warnings(fit::Fit)::Vector{String} = sentences(watching(watch -> C.chains_warnings(fit.handle, watch), false))

"""
    trajectory(fit, draw, chain = 1; progress) -> Matrix{Int8}

The states by `[agent, time]` that go with one draw. Unless they were kept, the draw's filter runs again.
[`gibbs`](@ref) must keep them.
"""
function trajectory(fit::Fit, draw::Integer, chain::Integer=1; progress::Watch=in_terminal())::Matrix{Int8}
    info = C.chains_describe(fit.handle)
    place = offset(chain, "chain", Int(info.chains)), offset(draw, "draw", Int(info.draws))
    return watching(progress) do watch
        states_from_c(filled(C.chains_trajectory, UInt8, sizes(info.agents, info.times), fit.handle, place..., watch))
    end
end
