@testset "parameters by role, by name or in order" begin
    @test model_parameters(MODEL) == ["infection[(Intercept)]", "infection[w]", "reporting"]
    expected = logistic.(0.5 .+ 1.5AGENTS.w) ./ FIXED_RATES.recovery
    by_name = Dict("infection[w]" => 1.5, "infection[(Intercept)]" => 0.5, :reporting => 1)
    for theta in (THETA, by_name, [0.5, 1.5, 1])
        @test reproduction_numbers(MODEL, theta) ≈ expected
    end
    refused(theta::Any)::String = failure(() -> reproduction_numbers(MODEL, theta))
    @test occursin("no value for reporting", refused((infection=[0, 1],)))
    @test occursin("names recovery", refused((; THETA..., recovery=1)))
    @test occursin("has 1 values", refused((infection=1, reporting=1)))
    @test occursin(r"gives infection.* twice", refused(merge(by_name, Dict(:infection => [0, 0]))))
    @test occursin("reporting is missing", refused([0, 0, missing]))
    @test occursin("reporting is 1.5", failure(() -> simulate(MODEL, [0, 0, 1.5], 1), EpiSMCError))
end

@testset "columns become covariates" begin
    agents = (site=["y", "x", "z"], old=[true, false, true])
    model = agent_model(:sis, agents; initial=regression(:site, :old), infection=0.5, recovery=0.5)
    @test model_parameters(model)[1:4] == "initial[" .* ["(Intercept)", "sitey", "sitez", "old"] .* "]"
    @test transition_probabilities(model, [1, 2, 4, -8, 1], [], 1)[:, INFECTIOUS] ≈ logistic.([-5, 1, -3])
    levels = static_model(agents; initial=regression(:site; intercept=false))
    @test model_parameters(levels) == ["initial[sitex]", "initial[sitey]", "initial[sitez]", "reporting"]
    @test occursin("home[4] is missing", failure(() -> agent_model(:sis, AGENTS; infection=regression(:home))))
    @test occursin("no column age", failure(() -> agent_model(:sis, AGENTS; infection=regression(:age))))
    @test occursin("recovery[2] is NaN", failure(() -> agent_model(:sis, 2; recovery=[0.1, NaN])))
    @test occursin("lengths 1, 2", failure(() -> agent_model(:sis, (a=[1], b=[1, 2]))))
    @test occursin(":sis, :sir, :seir", failure(() -> agent_model(:sirs, 2)))
end

@testset "every form of a network" begin
    function pressure(network::Any)::Vector{Float64}
        model = agent_model(:sis, AGENTS; network, initial=0, infection=1, recovery=0)
        previous = [INFECTIOUS, SUSCEPTIBLE, SUSCEPTIBLE, SUSCEPTIBLE, SUSCEPTIBLE]
        return transition_probabilities(model, (reporting=1,), previous, 2)[2:5, INFECTIOUS]
    end
    triangle = sparse([1, 2, 1], [2, 3, 3], 1, 5, 5)
    for network in (:home, [(1, 2), (2, 3), (3, 1), (2, 1)], [1 => 2, 2 => 3, 1 => 3], triangle + triangle')
        @test pressure(network) ≈ [0.5, 0.5, 0, 0]
    end
    @test pressure(nothing) ≈ fill(0.2, 4)
    @test pressure([]) == zeros(4)
    @test pressure([(1, 2, 3.0), (2, 5, 1.0)]) ≈ [0.75, 0, 0, 0]
    @test pressure(contact_layer(Matrix(triangle); directed=true)) ≈ [1, 0.5, 0, 0]
    @test occursin("network[1, 2] is 1", failure(() -> pressure(triangle)))
    @test occursin("edge 2 is 0", failure(() -> pressure([(1, 2), (0, 1)])))
    @test occursin("edge 1 is nothing", failure(() -> pressure([nothing])))
    @test occursin("edge 1 joins agent 2", failure(() -> pressure([(2, 2)])))
    @test occursin("must rise from 1", failure(() -> contact_layer([:home, :home]; start=[2, 3])))
end

@testset "every keyword of a model reaches the library" begin
    roads = contact_layer([nothing, [(1, 2, 2), (2, 3, 3)]]; start=[1, 3], directed=true, pressure=:count)
    network = (home=contact_layer(:home; coefficient=false), road=roads)
    model = agent_model(
        :seir, AGENTS; FIXED_RATES..., progression=0.36, network,
        transmission=:exponential, external=true, multiplier=[1, 1, 3], step_size=0.5, observe=:incidence,
        family=:negative_binomial, reporting_multiplier=[1, 0.5],
    )
    theta = (infection=-0.25, contact=0.25, external=0.125, reporting=2, dispersion=1)
    law = transition_probabilities(model, theta, [INFECTIOUS, SUSCEPTIBLE, INFECTIOUS, EXPOSED, SUSCEPTIBLE], 4)
    @test law[2, SUSCEPTIBLE] ≈ exp(-0.5 * (3exp(-0.25) * (1 + 0.25 * 2) + 0.125))
    @test law[4, INFECTIOUS] ≈ 0.5 * 0.36
    @test report_log_density(model, theta, 0, 3; time=2) ≈ log(0.25)
    @test startswith(displayed(model), "SEIR model of 5 agents\n  reports: incidence")
end

@testset "missing closes a window of incidence, and nothing does not" begin
    model = agent_model(:sir, 2; observe=:incidence)
    states = [INFECTIOUS INFECTIOUS; SUSCEPTIBLE INFECTIOUS]
    @test totals(model, [nothing, 0], states) == [1, 2]
    @test totals(model, [missing, 0], states) == [1, 1]
    @test occursin("counts[2] is 1.5", failure(() -> totals(model, [1.0, 1.5], states)))
    @test occursin("counts[1] is -1", failure(() -> totals(model, [-1, 1], states)))
    @test occursin("trajectory[2, 1] is 0", failure(() -> totals(model, [1, 1], [1 1; 0 1])))
end

@testset "simulations fit their densities" begin
    theta = (; THETA..., reporting=1)
    states, counts = simulate(MODEL, theta, [true, false, true]; seed=5)
    @test counts == [count(==(INFECTIOUS), states[:, 1]), nothing, count(==(INFECTIOUS), states[:, 3])]
    laws = [transition_probabilities(MODEL, theta, time == 1 ? [] : states[:, time-1], time) for time in 1:3]
    expected = sum(log(laws[time][agent, states[agent, time]]) for time in 1:3, agent in 1:5)
    @test log_density(MODEL, counts, theta, states) ≈ expected

    test = (time=3, agent=5, positive=states[5, 3] == INFECTIOUS, sensitivity=0.75, specificity=0.75)
    @test log_density(MODEL, counts, theta, states; tests=[test]) ≈ expected + log(0.75)
    @test occursin("tests[1].agent is 6", failure(() -> bif(MODEL, counts, theta; tests=[(; test..., agent=6)])))
    @test simulate(MODEL, theta, 4).counts isa Vector{Int}
end

@testset "a rule gives the likelihood of the model it imitates" begin
    custom = custom_model(AGENTS; parameters=(base=:real, slope=:real)) do next, previous, time, theta
        next .= transition_probabilities(MODEL, [theta.base, theta.slope, 1], previous, time)
    end
    theta = (base=0.5, slope=1.5, reporting=0.8)
    @test exact_log_likelihood(custom, COUNTS, theta) ≈ log_likelihood(EXACT)
    @test log_likelihood(particle_filter(custom, COUNTS, theta; particles=1000, threads=2, seed=1)) ≈
          log_likelihood(EXACT) atol = 0.06
end
