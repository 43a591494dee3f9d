# With `nothing` for `counts`, the tests are the only data. They set the times, and need no law of reports.

function no_counts(tests::Any)::Vector{Nothing}
    known = known_tests(tests)
    isempty(known) && refuse("there are no data: counts is nothing, and no test has a result")
    return fill(nothing, 1 + maximum(time_offset(test.time, "$name.time") for (name, test) in known))
end

"`given` by name, and 1 for each parameter of the reports that it leaves out."
function with_reporting(model::Model, given::Optional{Theta}, argument::String)::Dict{String,Any}
    filled_in = Dict{String,Any}(name => 1 for name in model.names if name in ("reporting", "dispersion"))
    entries = zip(model.names, by_parameter(model, given, argument))
    return merge!(filled_in, Dict{String,Any}(name => entry for (name, entry) in entries if entry !== nothing))
end

for name in (
    :bif, :choose_particles, :exact_log_likelihood, :find_trajectory, :forward_backward, :gibbs_states,
    :particle_filter, :smooth_states,
)
    @eval $name(model::Model, ::Nothing, theta::Theta; tests=(), options...) =
        $name(model, no_counts(tests), with_reporting(model, theta, "theta"); tests, options...)
end

for name in (:gibbs_sweep, :log_density)
    @eval $name(model::Model, ::Nothing, theta::Theta, trajectory::AbstractMatrix; tests=(), options...) =
        $name(model, no_counts(tests), with_reporting(model, theta, "theta"), trajectory; tests, options...)
end

likelihood_grid(model::Model, ::Nothing, theta::Theta, axes::Pair...; tests=(), options...)::Array{Float64} =
    likelihood_grid(model, no_counts(tests), with_reporting(model, theta, "theta"), axes...; tests, options...)

for name in (:gibbs, :maximum_likelihood, :pmmh)
    @eval $name(model::Model, ::Nothing; tests=(), fixed::Optional{Named}=nothing, options...) =
        $name(model, no_counts(tests); tests, fixed=with_reporting(model, fixed, "fixed"), options...)
end

function log_likelihoods(model::Model, ::Nothing, points::AbstractArray; tests=(), options...)::Array{Float64}
    completed = map(point -> point isa Theta ? with_reporting(model, point, "theta") : point, points)
    return log_likelihoods(model, no_counts(tests), completed; tests, options...)
end

# These go on to reports, so they need their law.
for name in (:filter_start, :forecast)
    @eval $name(model::Model, ::Nothing, theta::Theta; tests=(), options...) =
        $name(model, no_counts(tests), theta; tests, options...)
end
