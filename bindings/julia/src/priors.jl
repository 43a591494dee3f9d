# Priors, on the parameters' natural scales and cut to their domains.

struct Prior
    kind::Symbol
    arguments::Vector{Float64}
end

"`prior_flat()`: a constant density, as for parameters that `log_prior` covers."
prior_flat()::Prior = Prior(:flat, [])

"`prior_normal(mean, sd)`"
prior_normal(mean::Real, sd::Real)::Prior = Prior(:normal, [mean, sd])

"`prior_student_t(location, scale, df)`"
prior_student_t(location::Real, scale::Real, df::Real)::Prior = Prior(:student_t, [location, scale, df])

"`prior_log_normal(log_mean, log_sd)`: the mean and standard deviation are those of the logarithm."
prior_log_normal(log_mean::Real, log_sd::Real)::Prior = Prior(:log_normal, [log_mean, log_sd])

"`prior_gamma(shape, rate)`"
prior_gamma(shape::Real, rate::Real)::Prior = Prior(:gamma, [shape, rate])

"`prior_beta(shape1, shape2)`"
prior_beta(shape1::Real, shape2::Real)::Prior = Prior(:beta, [shape1, shape2])

"`prior_uniform(lower, upper)`"
prior_uniform(lower::Real, upper::Real)::Prior = Prior(:uniform, [lower, upper])

prior_to_c(prior::Prior)::C.Prior =
    C.Prior(encode(:PRIOR, prior.kind), ntuple(index -> get(prior.arguments, index, 0.0), 3))

function new_priors(model::Model, priors::Optional{Named}, held::Vector{Int})::Vector{C.Prior}
    given = by_parameter(model, priors, "priors"; recycle=true)
    return map(eachindex(given)) do place
        place in held && return prior_to_c(Prior(:fixed, []))
        given[place] === nothing && return C.prior_default(encode(:DOMAIN, model.domains[place]))
        given[place] isa Prior && return prior_to_c(given[place])
        refuse("the prior of $(model.names[place]) is $(repr(given[place])), not one such as prior_normal(0, 1)")
    end
end

new_prior_callback(::Model, ::Nothing)::Nothing = nothing

function new_prior_callback(model::Model, log_prior::Function)::C.Settings{C.PriorCallback}
    run(values::Vector{Float64})::Float64 =
        number(Float64, log_prior(Dict(zip(model.names, values))), "log_prior's result")
    return settings(C.prior_callback_default(); log_density=C.log_prior_function(), user_data=C.Callback(run))
end
