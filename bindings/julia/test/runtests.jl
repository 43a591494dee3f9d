using Dates: Date, DateTime, Day
using EpiSMC
using LinearAlgebra: Hermitian, SymTridiagonal, Symmetric, UpperTriangular
using Logging: NullLogger, with_logger
using Random: seed!
using Serialization: deserialize, serialize
using SparseArrays: blockdiag, sparse
using Statistics: mean
using Test

const AGENTS = (w=[-1, -0.5, 0, 0.5, 1], home=["a", "a", "a", missing, "b"])
const FIXED_RATES = (initial=[0.5, 0.4, 0.3, 0.2, 0.1], recovery=[0.1, 0.2, 0.3, 0.4, 0.5])
const MODEL = agent_model(:sis, AGENTS; infection=regression(:w), FIXED_RATES...)
const THETA = (infection=[0.5, 1.5], reporting=0.8)
const COUNTS = [1, 2, missing, 3]
const EXACT = forward_backward(MODEL, COUNTS, THETA)

logistic(value::Real)::Float64 = 1 / (1 + exp(-value))
displayed(value::Any)::String = sprint(show, MIME"text/plain"(), value)

"The text of the exception that `call` throws, if it has the type `kind`."
function failure(call::Function, kind::Type=ArgumentError)::String
    try
        call()
    catch exception
        exception isa kind || rethrow()
        return sprint(showerror, exception)
    end
    return "no exception"
end

"Whether shares of so many independent draws are within four standard errors, at the worst, of the exact marginals."
has_marginals(shares::AbstractMatrix, draws::Real)::Bool =
    maximum(abs, shares - state_probabilities(EXACT)[:, :, INFECTIOUS]) < 2 / sqrt(draws)

infectious_shares(trajectories::Array{Int8,3})::Matrix{Float64} = mean(trajectories .== INFECTIOUS; dims=3)[:, :, 1]

@testset "EpiSMC" begin
    @testset "$name" for name in (
        "model", "input", "distributions", "filter", "states", "inference", "poor_runs", "state_model", "streams",
        "safety", "checkout",
    )
        include("$name.jl")
    end
end
