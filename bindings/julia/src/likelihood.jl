# The likelihood as a function of the parameters: batches, grids and its maximum.

"From the keywords that every fit takes: `method`, `particles`, `bif` and the tuning of a filter."
function new_likelihood(
    model::Model; method::Symbol=:auto, particles::Optional{Real}=nothing, tuning...,
)::C.Settings{C.Likelihood}
    count = particles === nothing ? nothing : whole(particles, "particles", 1, C.constant(:MAX_PARTICLES))
    model.kind == :static && return static_likelihood(method == :auto ? :exact : method, count; tuning...)
    method == :exact || return filter_likelihood(method, count; tuning...)
    count === nothing && isempty(tuning) || refuse("method is :exact, which takes no options of a filter")
    return settings(C.likelihood_default(); kind=encode(:LIKELIHOOD, :exact))
end

function static_likelihood(method::Symbol, particles::Optional{Real}; max_attempts::Optional{Real}=nothing)::C.Settings
    kind, estimator = encode(:LIKELIHOOD, :static), encode(:ESTIMATOR, method, "method")
    sizes = filter_options(; particles, max_attempts).fields[]
    return settings(C.likelihood_default(); kind, estimator, samples=sizes.particles, max_attempts=sizes.max_attempts)
end

function filter_likelihood(method::Symbol, particles::Optional{Int}; bif::Optional{Bif}=nothing, tuning...)::C.Settings
    haskey(tuning, :keep_history) && refuse("keep_history is an option of particle_filter only")
    filter = filter_options(; method, particles=something(particles, 0), tuning...)
    return settings(C.likelihood_default(); filter, bif=bif_handle(bif))
end

"""
    log_likelihoods(model, counts, points; method = :auto, particles, threads = 1, first_point = 1, seed, …)

One log-likelihood for each `theta` in the array `points`, in an array of the same shape. Each point has its own stream,
so a batch can be split by `first_point`. The likelihood is chosen as in [`pmmh`](@ref). Unless `check = false`, each
point is checked as in [`particle_filter`](@ref), and a warning counts those that cannot be trusted.
"""
function log_likelihoods(
    model::Model, counts::Any, points::AbstractArray; tests=(), seed::Integer=rand(UInt64),
    threads::Integer=1, first_point::Integer=1, check::Bool=true, progress::Watch=in_terminal(), likelihood...,
)::Array{Float64}
    isempty(points) && return zeros(size(points))
    all(point -> point isa Theta, points) || refuse("points must be an array with one theta in each entry")
    values = reduce(hcat, vec([theta_values(model, point) for point in points]))
    first_point = offset(first_point, "first_point", typemax(Int))
    warnings = zeros(Int32, check ? length(points) : 0)
    options = settings(C.batch_options_default(); seed, threads, first_point, warnings)
    problem = at(model, first(points)), new_observations(model, counts, tests), new_likelihood(model; likelihood...)
    found = watching(progress) do watch
        filled(C.model_log_likelihoods, Float64, size(points), problem..., values, options, watch)
    end
    all(==(-Inf), found) && warn_of_zero(watching(watch -> C.exact_impossibility(problem[1:2]..., watch), progress))
    poor = findall(!iszero, warnings)
    if !isempty(poor)
        highest = poor[argmax(found[poor])]
        amount = "$(length(poor)) of the $(length(found)) points cannot be trusted"
        warn_of_poor_run(warnings[highest], "$amount, the highest of them at $(cell(found[highest])). ")
    end
    return found
end

"""
    likelihood_grid(model, counts, theta, axes::Pair...; options...) -> Array{Float64}

Log-likelihoods over a grid, with one dimension for each of `axes`, such as `"infection[w]" => -1:0.1:1`. `theta` gives
the other parameters, and the options are those of [`log_likelihoods`](@ref).
"""
function likelihood_grid(model::Model, counts::Any, theta::Theta, axes::Pair...; options...)::Array{Float64}
    isempty(axes) && refuse("the grid has no axis")
    entries, places = by_parameter(model, theta, "theta"), Int[]
    for (label, values) in axes
        isempty(values) && refuse("the axis $label has no values")
        push!(places, parameter_position(model, label, "an axis"))
        entries[last(places)] = first(values)
    end
    shape = map(length ∘ last, axes)
    values = reduce(vcat, [floats(values, label) for (label, values) in axes])
    arguments = at(model, complete(model, entries, "theta")), Csize_t.(places .- 1), collect(Csize_t, shape), values
    # The library's last axis runs fastest. Its order is kept, so that each point has the same stream in any language.
    points = filled(C.model_grid, Float64, (length(entries), prod(shape)), arguments...)
    found = log_likelihoods(model, counts, collect(eachcol(points)); options...)
    return permutedims(reshape(found, reverse(shape)), length(shape):-1:1)
end

"The result of [`maximum_likelihood`](@ref)."
struct Maximum
    model::Model
    theta::Vector{Float64}
    standard_errors::Vector{Float64}
    covariance::Matrix{Float64}
    log_likelihood::Float64
    log_likelihood_error::Float64
    converged::Bool
    evaluations::Int
end

log_likelihood(maximum::Maximum)::Float64 = maximum.log_likelihood

start_code(search::Bool)::Int32 = encode(:START, search ? :search : :model)

"""
    maximum_likelihood(model, counts; start, fixed, search, rounds, method = :auto, particles, threads = 1, seed, …)

Searches for the maximum of the likelihood, in at most so many `rounds`. The other keywords are as in [`pmmh`](@ref).

The result has the fields `theta`, `standard_errors` (0 where fixed, `Inf` where the data do not determine a
parameter), `covariance`, `log_likelihood`, its Monte Carlo `log_likelihood_error`, `converged` and `evaluations`. If
the filter is too poor at the maximum, there is a warning, and it has not `converged`.
"""
function maximum_likelihood(
    model::Model, counts::Any; start::Optional{Theta}=nothing, fixed::Optional{Named}=nothing,
    search::Bool=start === nothing, rounds::Optional{Integer}=nothing, tests=(), seed::Integer=rand(UInt64),
    threads::Integer=1, progress::Watch=in_terminal(), likelihood...,
)::Maximum
    origin, held = starting_point(model, start, fixed)
    options = settings(
        C.maximum_options_default(); fixed=Csize_t.(held .- 1), start=start_code(search), rounds, seed, threads,
    )
    problem = origin, new_observations(model, counts, tests), new_likelihood(model; likelihood...)
    size = length(model.names)
    outputs = zeros(size), zeros(size), zeros(size, size)
    found = watching(watch -> C.model_maximum_likelihood(problem..., options, watch, outputs...), progress)
    warn_of_poor_run(found.warning, "The maximum cannot be trusted. ")
    return Maximum(
        model, outputs..., found.log_likelihood, found.log_likelihood_error, found.converged, found.evaluations,
    )
end
