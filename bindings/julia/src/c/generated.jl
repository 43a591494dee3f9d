# Generated from include/epismc.h. To refresh it, run `make header`.

const CONSTANTS = Pair{Symbol,Int}[
    :ABI_VERSION_MAJOR => 1,
    :ABI_VERSION_MINOR => 1,
    :MAX_AGENTS => 10000000,
    :MAX_TIME_POINTS => 1000000,
    :MAX_PARTICLES => 100000000,
    :MAX_EDGES => 1000000000,
    :MAX_COVARIATES => 1000,
    :MAX_LAYERS => 1000,
    :MAX_STATES => 16,
    :MAX_NAMED_STATES => 60,
    :MAX_TRANSITIONS => 1000,
    :MAX_EXITS => 15,
    :MAX_STAGES => 4096,
    :MAX_ALL_STAGES => 65000,
    :MAX_STREAMS => 1000,
    :MAX_STRATA => 100000,
    :MAX_PLACES => 8192,
    :MAX_COUNT => 1000000000,
    :MAX_THREADS => 1024,
    :MAX_FACTOR => 1,
    :MAX_TABLE_BYTES => 4294967296,
    :MAX_EXACT_MOVES => 4294967296,
    :MAX_CHAINS => 1000000,
    :MAX_ITERATIONS => 1000000000,
    :MAX_SAMPLED_PARAMETERS => 200,
    :MAX_MAXIMIZED_PARAMETERS => 40,
    :MAX_POINTS => 100000000,
    :OK => 0,
    :ERROR_INVALID => 1,
    :ERROR_UNSUPPORTED => 2,
    :ERROR_LIMIT => 3,
    :ERROR_OUT_OF_MEMORY => 4,
    :ERROR_CALLBACK => 5,
    :ERROR_CANCELLED => 6,
    :ERROR_SAVED => 7,
    :ERROR_BUSY => 8,
    :ERROR_INTERNAL => 9,
    :DIRECTION_UNDIRECTED => 0,
    :DIRECTION_DIRECTED => 1,
    :PRESSURE_SHARE => 0,
    :PRESSURE_COUNT => 1,
    :KERNEL_POWER => 0,
    :KERNEL_EXPONENTIAL => 1,
    :KERNEL_CAUCHY => 2,
    :NO_GROUP => -1,
    :EVERYONE => -1,
    :COUNTED_PREVALENCE => 0,
    :COUNTED_INCIDENCE => 1,
    :FAMILY_BINOMIAL => 0,
    :FAMILY_POISSON => 1,
    :FAMILY_NEGATIVE_BINOMIAL => 2,
    :SUSCEPTIBLE => 0,
    :INFECTIOUS => 1,
    :RECOVERED => 2,
    :EXPOSED => 3,
    :COMPARTMENTS_SIS => 0,
    :COMPARTMENTS_SIR => 1,
    :COMPARTMENTS_SEIR => 2,
    :TRANSMISSION_LINEAR => 0,
    :TRANSMISSION_EXPONENTIAL => 1,
    :DOMAIN_REAL => 0,
    :DOMAIN_POSITIVE => 1,
    :DOMAIN_PROBABILITY => 2,
    :NO_COMPARTMENTS => -1,
    :STAY_STAGES => 0,
    :STAY_STEPS => 1,
    :STAY_GAMMA => 2,
    :STAY_LOGNORMAL => 3,
    :STAY_WEIBULL => 4,
    :STREAM_COUNT => 0,
    :STREAM_TEST => 1,
    :STREAM_RECORD => 2,
    :END_OF_DATA => -1,
    :REPORT_NONE => -1,
    :REPORT_MISSING => -2,
    :LABELS_COVARIATE => 0,
    :LABELS_GROUP => 1,
    :LABELS_ID => 2,
    :WARNING_NONE => 0,
    :WARNING_NOISY => 1,
    :WARNING_CONTRADICTED => 2,
    :WARNING_PARTICLES_RAN_OUT => 3,
    :WARNING_FEW_SAMPLES => 4,
    :TWIST_NONE => 0,
    :TWIST_NEXT_REPORT => 1,
    :TWIST_MEAN_FIELD => 2,
    :TWIST_TRANSLATED_POISSON => 3,
    :TWIST_CLUSTERED => 4,
    :TWIST_AGENT_LEVEL => 5,
    :FIT_NOT_FITTED => 0,
    :FIT_CONVERGED => 1,
    :FIT_DAMPED => 2,
    :FIT_FELL_BACK => 3,
    :METHOD_AUTO => 0,
    :METHOD_BOOTSTRAP => 1,
    :METHOD_AUXILIARY => 2,
    :METHOD_CONTROLLED => 3,
    :METHOD_APPROXIMATE_AUXILIARY => 4,
    :METHOD_APPROXIMATE_CONTROLLED => 5,
    :METHOD_ALIVE => 6,
    :RESAMPLING_SYSTEMATIC => 0,
    :RESAMPLING_STRATIFIED => 1,
    :RESAMPLING_MULTINOMIAL => 2,
    :ZERO_NONE => 0,
    :ZERO_IMPOSSIBLE => 1,
    :ZERO_PARTICLES_RAN_OUT => 2,
    :ESTIMATOR_EXACT => 0,
    :ESTIMATOR_TRANSLATED_POISSON => 1,
    :ESTIMATOR_MONTE_CARLO => 2,
    :ESTIMATOR_ALIVE => 3,
    :STATIC_SAMPLER_EXACT => 0,
    :STATIC_SAMPLER_SWAPS => 1,
    :STATIC_SAMPLER_APPROXIMATE => 2,
    :PRIOR_FIXED => 0,
    :PRIOR_FLAT => 1,
    :PRIOR_NORMAL => 2,
    :PRIOR_STUDENT_T => 3,
    :PRIOR_LOG_NORMAL => 4,
    :PRIOR_GAMMA => 5,
    :PRIOR_BETA => 6,
    :PRIOR_UNIFORM => 7,
    :LIKELIHOOD_FILTER => 0,
    :LIKELIHOOD_EXACT => 1,
    :LIKELIHOOD_STATIC => 2,
    :DEFAULT_ITERATIONS => 20000,
    :SAMPLER_MARGINAL => 0,
    :SAMPLER_GIBBS => 1,
    :PROPOSAL_ADAPTIVE => 0,
    :PROPOSAL_RANDOM_WALK => 1,
    :START_SEARCH => 0,
    :START_MODEL => 1,
    :SERIES_REPORTED => -1,
    :SERIES_TOTAL => -2,
    :SERIES_NEW_CASES => -3,
    :SERIES_COUNTS => -16,
]

struct Change
    column::Csize_t
    time::Csize_t
    agent::Int64
    value::Float64
end

struct Reporting
    size::Csize_t
    counted::Int32
    family::Int32
    rate::Float64
    dispersion::Float64
    multiplier::Ptr{Float64}
    multiplier_length::Csize_t
    time::UInt64
end

struct Epidemic
    size::Csize_t
    compartments::Int32
    transmission::Int32
    agents::Csize_t
    initial::Ptr{Cvoid}
    infection::Ptr{Cvoid}
    progression::Ptr{Cvoid}
    recovery::Ptr{Cvoid}
    layers::Ptr{Cvoid}
    layers_length::Csize_t
    external::Ptr{Float64}
    multiplier::Ptr{Float64}
    multiplier_length::Csize_t
    step_size::Float64
end

struct CustomModel
    size::Csize_t
    agents::Csize_t
    states::Csize_t
    dynamics::Ptr{Cvoid}
    user_data::Ptr{Cvoid}
    release::Ptr{Cvoid}
    thread_safe::Int32
    parameter_names::Ptr{Cvoid}
    parameter_domains::Ptr{Int32}
    parameter_values::Ptr{Float64}
    parameters_length::Csize_t
end

struct ModelInfo
    agents::Csize_t
    states::Csize_t
    parameters::Csize_t
    compartments::Int32
    counted::Int32
    count_series::Csize_t
end

struct Transition
    size::Csize_t
    name::Ptr{Cchar}
    from::Ptr{Cvoid}
    from_length::Csize_t
    to::Ptr{Cvoid}
    to_length::Csize_t
    rate::Ptr{Cvoid}
    split::Ptr{Cvoid}
    infection::Int32
    stay::Int32
    sources::Ptr{Cvoid}
    sources_length::Csize_t
    stages::Csize_t
    dwell::Ptr{Float64}
    dwell_length::Csize_t
    shape::Ptr{Float64}
end

struct Stream
    size::Csize_t
    name::Ptr{Cchar}
    kind::Int32
    entering::Int32
    states::Ptr{Cvoid}
    states_length::Csize_t
    from::Ptr{Cvoid}
    from_length::Csize_t
    strata::Ptr{Int64}
    strata_length::Csize_t
    stratum_names::Ptr{Cvoid}
    stratum_names_length::Csize_t
    family::Int32
    reporting::Ptr{Float64}
    reporting_by::Ptr{Cvoid}
    dispersion::Ptr{Float64}
    sensitivity::Ptr{Float64}
    specificity::Ptr{Float64}
    detection::Ptr{Float64}
    until::Int64
end

struct AgentTest
    time::Csize_t
    agent::Csize_t
    positive::Int32
    sensitivity::Float64
    specificity::Float64
end

struct ObservationsInfo
    times::Csize_t
    tests::Csize_t
    rows::Csize_t
end

struct Row
    stream::Csize_t
    kind::Int32
    subject::Csize_t
    time::Csize_t
    value::Int64
end

struct BifInfo
    twist::Int32
    fit::Int32
end

struct FilterOptions
    size::Csize_t
    method::Int32
    resampling::Int32
    particles::Csize_t
    ess_threshold::Float64
    seed::UInt64
    threads::Csize_t
    keep_history::Int32
    max_attempts::UInt64
    swap_sweeps::Csize_t
end

struct FilterInfo
    agents::Csize_t
    states::Csize_t
    particles::Csize_t
    times::Csize_t
    times_done::Csize_t
end

struct Diagnostics
    twist::Int32
    fit::Int32
    variance::Float64
    lowest_ess::Float64
    lowest_ess_time::Csize_t
    resamplings::Csize_t
    zero_reason::Int32
    zero_time::Csize_t
    warning::Int32
end

struct ForwardBackwardInfo
    times::Csize_t
    agents::Csize_t
    states::Csize_t
    log_likelihood::Float64
    zero_time::Csize_t
end

struct GibbsOptions
    size::Csize_t
    single_site::Float64
    block::Float64
    swap::Float64
    resimulate::Float64
    block_size::Csize_t
end

struct Prior
    kind::Int32
    arguments::NTuple{3,Float64}
end

struct PriorCallback
    size::Csize_t
    log_density::Ptr{Cvoid}
    thread_safe::Int32
    user_data::Ptr{Cvoid}
    release::Ptr{Cvoid}
end

struct Likelihood
    size::Csize_t
    kind::Int32
    estimator::Int32
    samples::Csize_t
    max_attempts::UInt64
    filter::Ptr{Cvoid}
    bif::Ptr{Cvoid}
end

struct BatchOptions
    size::Csize_t
    first_point::Csize_t
    seed::UInt64
    threads::Csize_t
    variances::Ptr{Float64}
    variances_length::Csize_t
    warnings::Ptr{Int32}
    warnings_length::Csize_t
end

struct ChainOptions
    size::Csize_t
    sampler::Int32
    proposal::Int32
    start::Int32
    keep_trajectories::Int32
    likelihood::Ptr{Cvoid}
    gibbs::Ptr{Cvoid}
    random_walk_sd::Float64
    chains::Csize_t
    first_chain::Csize_t
    warmup::Csize_t
    thin::Csize_t
    seed::UInt64
end

struct ChainsInfo
    chains::Csize_t
    iterations::Csize_t
    draws::Csize_t
    parameters::Csize_t
    times::Csize_t
    agents::Csize_t
    states::Csize_t
end

struct ChainStatistics
    number::Csize_t
    warmup::Csize_t
    iterations::Csize_t
    acceptance_rate::Float64
    longest_stay::Csize_t
    stuck::Int32
    particles::Csize_t
    evaluations::UInt64
end

struct Summary
    mean::Float64
    sd::Float64
    mean_error::Float64
    lower::Float64
    median::Float64
    upper::Float64
    rhat::Float64
    ess_bulk::Float64
    ess_tail::Float64
end

struct MaximumOptions
    size::Csize_t
    fixed::Ptr{Csize_t}
    fixed_length::Csize_t
    start::Int32
    rounds::Csize_t
    seed::UInt64
    threads::Csize_t
end

struct Maximum
    log_likelihood::Float64
    log_likelihood_error::Float64
    converged::Int32
    evaluations::UInt64
    warning::Int32
end

struct SmoothOptions
    size::Csize_t
    samples::Csize_t
    trajectories::Csize_t
    seed::UInt64
    threads::Csize_t
    warning::Ptr{Int32}
end

struct ForecastOptions
    size::Csize_t
    schedule::Ptr{UInt8}
    schedule_length::Csize_t
    samples::Csize_t
    seed::UInt64
    threads::Csize_t
end

struct ForecastInfo
    times::Csize_t
    observed_times::Csize_t
    samples::Csize_t
    ess::Float64
    warning::Int32
end

@abi rng_new(seed::UInt64, rng::Out{Handle{:rng}})
@abi rng_clone(rng::Handle{:rng}, copy::Out{Handle{:rng}})
@abi rng_uniform(rng::Handle{:rng}, draws::Array{Float64})
@abi bytes_view(bytes::Handle{:bytes}, data::Out{Ptr{UInt8}}, length::Out{Csize_t})
@abi contacts_new_everyone(contacts::Out{Handle{:contacts}})
@abi contacts_new_network(agents::Csize_t, edges::Array{Csize_t}, weights::Array{Float64}, direction::Int32,
    contacts::Out{Handle{:contacts}})
@abi contacts_new_groups(labels::Array{Int64}, contacts::Out{Handle{:contacts}})
@abi contacts_new_mixing(labels::Array{Int64}, matrix::Array{Float64}, contacts::Out{Handle{:contacts}})
@abi contacts_new_spatial(coordinates::Array{Float64}, dimensions::Csize_t, shape::Int32, parameter::Float64,
    contacts::Out{Handle{:contacts}})
@abi layer_new(name::String, contacts::Array{Handle{:contacts}}, starts::Array{Csize_t}, pressure::Int32,
    coefficient::Ref{Float64}, layer::Out{Handle{:layer}})
@abi rate_new_per_agent(values::Array{Float64}, rate::Out{Handle{:rate}})
@abi rate_new_regression(covariates::Array{Float64}, names::Array{String}, coefficients::Array{Float64},
    rate::Out{Handle{:rate}})
@abi rate_new_varying(changes::Array{Change}, names::Array{String}, coefficients::Array{Float64},
    rate::Out{Handle{:rate}})
@abi reporting_default(reporting::Sized{Reporting})
@abi epidemic_default(epidemic::Sized{Epidemic})
@abi model_new(epidemic::Settings{Epidemic}, reporting::Settings{Reporting}, model::Out{Handle{:model}})
@abi custom_model_default(custom::Sized{CustomModel})
@abi model_new_custom(custom::Settings{CustomModel}, reporting::Settings{Reporting}, model::Out{Handle{:model}})
@abi model_with_parameters(model::Handle{:model}, values::Array{Float64}, changed::Out{Handle{:model}})
@abi model_describe(model::Handle{:model}, info::Sized{ModelInfo})
@abi model_state_names(model::Handle{:model}, text::Out{Handle{:bytes}})
@abi model_parameter_index(model::Handle{:model}, name::String, index::Out{Csize_t})
@abi model_mean_stays(model::Handle{:model}, time::Csize_t, stays::Array{Float64})
@abi model_parameter(model::Handle{:model}, index::Csize_t, name::Out{Ptr{UInt8}}, domain::Out{Int32})
@abi model_parameter_values(model::Handle{:model}, values::Array{Float64})
@abi model_transition_probabilities(model::Handle{:model}, time::Csize_t, previous::Array{UInt8},
    probabilities::Array{Float64})
@abi model_report_log_density(model::Handle{:model}, time::Csize_t, count::Csize_t, total::Csize_t,
    log_density::Out{Float64})
@abi transition_default(transition::Sized{Transition})
@abi stream_default(stream::Sized{Stream})
@abi builder_new(agents::Csize_t, step_size::Float64, builder::Out{Handle{:builder}})
@abi builder_add_transition(builder::Handle{:builder}, transition::Settings{Transition})
@abi builder_add_state(builder::Handle{:builder}, name::String, initial::Handle{:rate}, infectiousness::Handle{:rate})
@abi builder_add_layer(builder::Handle{:builder}, layer::Handle{:layer})
@abi builder_add_stream(builder::Handle{:builder}, stream::Settings{Stream})
@abi builder_set_rule(builder::Handle{:builder}, custom::Settings{CustomModel}, states::Array{String},
    moves::Array{String})
@abi builder_model(builder::Handle{:builder}, model::Out{Handle{:model}})
@abi observations_new(reports::Array{Int64}, tests::Array{AgentTest}, observations::Out{Handle{:observations}})
@abi observations_describe(observations::Handle{:observations}, info::Sized{ObservationsInfo})
@abi observations_reports(observations::Handle{:observations}, reports::Array{Int64})
@abi observations_tests(observations::Handle{:observations}, tests::Array{AgentTest})
@abi observations_new_rows(model::Handle{:model}, rows::Array{Row}, times::Int64,
    observations::Out{Handle{:observations}})
@abi observations_rows(observations::Handle{:observations}, rows::Array{Row})
@abi model_simulate_rows(model::Handle{:model}, design::Handle{:observations}, rng::Handle{:rng}, progress::Progress,
    trajectory::Array{UInt8}, observations::Out{Handle{:observations}})
@abi labels_warnings(name::String, labels::Array{String}, kind::Int32, text::Out{Handle{:bytes}})
@abi model_data_warnings(model::Handle{:model}, observations::Handle{:observations}, text::Out{Handle{:bytes}})
@abi model_simulate(model::Handle{:model}, schedule::Array{UInt8}, rng::Handle{:rng}, progress::Progress,
    trajectory::Array{UInt8}, reports::Array{Int64})
@abi model_log_density(model::Handle{:model}, trajectory::Array{UInt8}, observations::Handle{:observations},
    log_density::Out{Float64})
@abi trajectory_totals(trajectory::Array{UInt8}, agents::Csize_t, counted::Int32, reports::Array{Int64},
    totals::Array{Csize_t})
@abi poisson_binomial_pmf(probabilities::Array{Float64}, count::Csize_t, as_log::Int32, value::Out{Float64})
@abi poisson_binomial_pmf_all(probabilities::Array{Float64}, as_log::Int32, progress::Progress, values::Array{Float64})
@abi poisson_binomial_moments(probabilities::Array{Float64}, mean::Out{Float64}, variance::Out{Float64})
@abi poisson_binomial_sample(probabilities::Array{Float64}, rng::Handle{:rng}, progress::Progress,
    counts::Array{Csize_t})
@abi conditional_bernoulli_log_pmf(probabilities::Array{Float64}, count::Csize_t, outcomes::Array{UInt8},
    value::Out{Float64})
@abi conditional_bernoulli_sample(probabilities::Array{Float64}, count::Csize_t, draws::Csize_t, rng::Handle{:rng},
    progress::Progress, outcomes::Array{UInt8})
@abi conditional_bernoulli_sample_swaps(probabilities::Array{Float64}, count::Csize_t, sweeps::Csize_t, draws::Csize_t,
    rng::Handle{:rng}, progress::Progress, outcomes::Array{UInt8})
@abi sum_of_binomials_pmf_all(first_trials::Csize_t, first_probability::Float64, second_trials::Csize_t,
    second_probability::Float64, as_log::Int32, values::Array{Float64})
@abi sum_of_binomials_sample(first_trials::Csize_t, first_probability::Float64, second_trials::Csize_t,
    second_probability::Float64, rng::Handle{:rng}, progress::Progress, counts::Array{Csize_t})
@abi translated_poisson_pmf(mean::Float64, variance::Float64, count::Csize_t, as_log::Int32, value::Out{Float64})
@abi translated_poisson_sample(mean::Float64, variance::Float64, rng::Handle{:rng}, progress::Progress,
    counts::Array{Csize_t})
@abi bif_new_agent_level(model::Handle{:model}, observations::Handle{:observations}, seed::UInt64, progress::Progress,
    bif::Out{Handle{:bif}})
@abi bif_new_mean_field(model::Handle{:model}, observations::Handle{:observations}, progress::Progress,
    bif::Out{Handle{:bif}})
@abi bif_new_translated_poisson(model::Handle{:model}, observations::Handle{:observations}, progress::Progress,
    bif::Out{Handle{:bif}})
@abi bif_new_clustered(model::Handle{:model}, observations::Handle{:observations}, labels::Array{Csize_t},
    clusters::Csize_t, progress::Progress, bif::Out{Handle{:bif}})
@abi bif_describe(bif::Handle{:bif}, info::Sized{BifInfo})
@abi filter_options_default(options::Sized{FilterOptions})
@abi filter_new(model::Handle{:model}, observations::Handle{:observations}, bif::Handle{:bif},
    options::Settings{FilterOptions}, progress::Progress, filter::Out{Handle{:filter}})
@abi filter_step(filter::Handle{:filter}, progress::Progress, stepped::Out{Int32})
@abi filter_run(filter::Handle{:filter}, progress::Progress)
@abi filter_observe(filter::Handle{:filter}, report::Int64, tests::Array{AgentTest}, progress::Progress)
@abi filter_extend(filter::Handle{:filter}, observations::Handle{:observations}, progress::Progress)
@abi filter_clone(filter::Handle{:filter}, copy::Out{Handle{:filter}})
@abi filter_save(filter::Handle{:filter}, bytes::Out{Handle{:bytes}})
@abi filter_restore(model::Handle{:model}, bytes::Array{UInt8}, filter::Out{Handle{:filter}})
@abi filter_model(filter::Handle{:filter}, model::Out{Handle{:model}})
@abi filter_observations(filter::Handle{:filter}, observations::Out{Handle{:observations}})
@abi filter_get_options(filter::Handle{:filter}, options::Sized{FilterOptions})
@abi filter_describe(filter::Handle{:filter}, info::Sized{FilterInfo})
@abi filter_log_likelihood(filter::Handle{:filter}, log_likelihood::Out{Float64})
@abi filter_diagnostics(filter::Handle{:filter}, diagnostics::Sized{Diagnostics})
@abi filter_check(filter::Handle{:filter}, progress::Progress, diagnostics::Sized{Diagnostics})
@abi filter_explain_zero(filter::Handle{:filter}, progress::Progress, text::Out{Handle{:bytes}})
@abi filter_increments(filter::Handle{:filter}, increments::Array{Float64})
@abi filter_ess(filter::Handle{:filter}, ess::Array{Float64})
@abi filter_weights(filter::Handle{:filter}, weights::Array{Float64})
@abi filter_particles(filter::Handle{:filter}, states::Array{UInt8})
@abi filter_filtering_probabilities(filter::Handle{:filter}, probabilities::Array{Float64})
@abi filter_sample_trajectories(filter::Handle{:filter}, count::Csize_t, rng::Handle{:rng}, progress::Progress,
    trajectories::Array{UInt8})
@abi filter_choose_particles(model::Handle{:model}, observations::Handle{:observations},
    options::Settings{FilterOptions}, target_variance::Float64, progress::Progress, particles::Out{Csize_t})
@abi filter_condition(probabilities::Array{Float64}, carried::Csize_t, count::Csize_t, reporting::Settings{Reporting},
    rng::Handle{:rng}, log_likelihood::Out{Float64}, agents::Array{UInt8})
@abi exact_log_likelihood(model::Handle{:model}, observations::Handle{:observations}, progress::Progress,
    log_likelihood::Out{Float64})
@abi forward_backward_new(model::Handle{:model}, observations::Handle{:observations}, progress::Progress,
    forward_backward::Out{Handle{:forward_backward}})
@abi forward_backward_describe(forward_backward::Handle{:forward_backward}, info::Sized{ForwardBackwardInfo})
@abi forward_backward_marginals(forward_backward::Handle{:forward_backward}, probabilities::Array{Float64})
@abi forward_backward_sample_trajectories(forward_backward::Handle{:forward_backward}, count::Csize_t,
    rng::Handle{:rng}, progress::Progress, trajectories::Array{UInt8})
@abi exact_count_log_likelihood(model::Handle{:model}, observations::Handle{:observations}, progress::Progress,
    log_likelihood::Out{Float64})
@abi exact_simulate_counts(model::Handle{:model}, schedule::Array{UInt8}, rng::Handle{:rng}, progress::Progress,
    counts::Array{Csize_t}, reports::Array{Int64})
@abi exact_deterministic_shares(model::Handle{:model}, times::Csize_t, progress::Progress, shares::Array{Float64})
@abi exact_impossibility(model::Handle{:model}, observations::Handle{:observations}, progress::Progress,
    text::Out{Handle{:bytes}})
@abi model_new_static(initial::Handle{:rate}, reporting::Settings{Reporting}, model::Out{Handle{:model}})
@abi static_log_likelihood(model::Handle{:model}, count::Csize_t, estimator::Int32, samples::Csize_t,
    max_attempts::UInt64, rng::Handle{:rng}, progress::Progress, log_likelihood::Out{Float64})
@abi static_total_probabilities(model::Handle{:model}, count::Csize_t, progress::Progress,
    probabilities::Array{Float64})
@abi static_sample(model::Handle{:model}, count::Csize_t, sampler::Int32, sweeps::Csize_t, draws::Csize_t,
    rng::Handle{:rng}, progress::Progress, totals::Array{Csize_t}, agents::Array{UInt8})
@abi gibbs_options_default(options::Sized{GibbsOptions})
@abi gibbs_find_trajectory(model::Handle{:model}, observations::Handle{:observations}, seed::UInt64, progress::Progress,
    trajectory::Array{UInt8})
@abi gibbs_sweep(model::Handle{:model}, observations::Handle{:observations}, options::Settings{GibbsOptions},
    rng::Handle{:rng}, progress::Progress, trajectory::Array{UInt8})
@abi gibbs_sample(model::Handle{:model}, observations::Handle{:observations}, options::Settings{GibbsOptions},
    warmup::Csize_t, draws::Csize_t, thin::Csize_t, seed::UInt64, progress::Progress, marginals::Array{Float64},
    trajectories::Array{UInt8})
@abi prior_default(domain::Int32, prior::Out{Prior})
@abi prior_callback_default(callback::Sized{PriorCallback})
@abi likelihood_default(likelihood::Sized{Likelihood})
@abi batch_options_default(options::Sized{BatchOptions})
@abi model_log_likelihoods(model::Handle{:model}, observations::Handle{:observations}, likelihood::Settings{Likelihood},
    points::Array{Float64}, options::Settings{BatchOptions}, progress::Progress, log_likelihoods::Array{Float64})
@abi model_grid(model::Handle{:model}, parameters::Array{Csize_t}, sizes::Array{Csize_t}, values::Array{Float64},
    points::Array{Float64})
@abi chain_options_default(options::Sized{ChainOptions})
@abi chains_new(model::Handle{:model}, observations::Handle{:observations}, priors::Array{Prior},
    callback::Settings{PriorCallback}, options::Settings{ChainOptions}, chains::Out{Handle{:chains}})
@abi chains_run(chains::Handle{:chains}, iterations::Csize_t, threads::Csize_t, progress::Progress)
@abi chains_merge(chains::Handle{:chains}, other::Handle{:chains})
@abi chains_clone(chains::Handle{:chains}, copy::Out{Handle{:chains}})
@abi chains_save(chains::Handle{:chains}, bytes::Out{Handle{:bytes}})
@abi chains_restore(model::Handle{:model}, bytes::Array{UInt8}, callback::Settings{PriorCallback},
    chains::Out{Handle{:chains}})
@abi chains_model(chains::Handle{:chains}, model::Out{Handle{:model}})
@abi chains_observations(chains::Handle{:chains}, observations::Out{Handle{:observations}})
@abi chains_priors(chains::Handle{:chains}, priors::Array{Prior})
@abi chains_get_options(chains::Handle{:chains}, options::Sized{ChainOptions})
@abi chains_describe(chains::Handle{:chains}, info::Sized{ChainsInfo})
@abi chains_draws(chains::Handle{:chains}, draws::Array{Float64})
@abi chains_log_likelihoods(chains::Handle{:chains}, log_likelihoods::Array{Float64})
@abi chains_trajectory(chains::Handle{:chains}, chain::Csize_t, draw::Csize_t, progress::Progress,
    trajectory::Array{UInt8})
@abi chains_statistics(chains::Handle{:chains}, chain::Csize_t, statistics::Sized{ChainStatistics})
@abi chains_summary(chains::Handle{:chains}, progress::Progress, summaries::Array{Summary})
@abi chains_check(chains::Handle{:chains}, progress::Progress, warning::Out{Int32})
@abi chains_warnings(chains::Handle{:chains}, progress::Progress, text::Out{Handle{:bytes}})
@abi chains_quantiles(chains::Handle{:chains}, probabilities::Array{Float64}, progress::Progress,
    quantiles::Array{Float64})
@abi chains_reproduction_numbers(chains::Handle{:chains}, time::Csize_t, probabilities::Array{Float64},
    progress::Progress, quantiles::Array{Float64})
@abi model_reproduction_numbers(model::Handle{:model}, time::Csize_t, numbers::Array{Float64})
@abi draws_summarize(values::Array{Float64}, chains::Csize_t, progress::Progress, summary::Out{Summary})
@abi maximum_options_default(options::Sized{MaximumOptions})
@abi model_maximum_likelihood(model::Handle{:model}, observations::Handle{:observations},
    likelihood::Settings{Likelihood}, options::Settings{MaximumOptions}, progress::Progress, parameters::Array{Float64},
    standard_errors::Array{Float64}, covariance::Array{Float64}, maximum::Sized{Maximum})
@abi smooth_options_default(options::Sized{SmoothOptions})
@abi model_smooth(model::Handle{:model}, observations::Handle{:observations}, likelihood::Settings{Likelihood},
    options::Settings{SmoothOptions}, progress::Progress, probabilities::Array{Float64}, trajectories::Array{UInt8},
    ess::Out{Float64})
@abi chains_smooth(chains::Handle{:chains}, options::Settings{SmoothOptions}, progress::Progress,
    probabilities::Array{Float64}, trajectories::Array{UInt8}, ess::Out{Float64})
@abi forecast_options_default(options::Sized{ForecastOptions})
@abi model_forecast(model::Handle{:model}, observations::Handle{:observations}, likelihood::Settings{Likelihood},
    options::Settings{ForecastOptions}, progress::Progress, forecast::Out{Handle{:forecast}})
@abi chains_forecast(chains::Handle{:chains}, options::Settings{ForecastOptions}, progress::Progress,
    forecast::Out{Handle{:forecast}})
@abi forecast_describe(forecast::Handle{:forecast}, info::Sized{ForecastInfo})
@abi forecast_paths(forecast::Handle{:forecast}, series::Int32, paths::Array{Csize_t})
@abi forecast_means(forecast::Handle{:forecast}, series::Int32, means::Array{Float64})
@abi forecast_quantiles(forecast::Handle{:forecast}, series::Int32, probabilities::Array{Float64},
    quantiles::Array{Float64})
