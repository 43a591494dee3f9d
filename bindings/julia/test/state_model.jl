# Diagrams of states, against values worked out by hand.

leaving(hazard::Real)::Float64 = -expm1(-hazard)

@testset "every keyword of a diagram reaches the library" begin
    agents = (name=["x", "y", "z"], w=[0, 0, 2])
    transitions = (
        silent=infection(:S, :A, regression(:w, :mask, :season; intercept=false); sources=:A),
        outside=transition("S", [:I, :A], 0.2; split=0.75), recovery=transition((:I, :A), :R),
    )
    masks = (id=["x", "y", "z", "z"], time=[1, 1, 1, 3], mask=[false, false, false, true])
    model = state_model(
        transitions, agents; initial=(I=0.2, A=regression()), infectious=(I=1, A=regression()), step_size=0.5,
        network=(town=nothing,), covariates=(masks, (time=1:2, season=[0, 3])), id=:name,
    )
    theta = (initial_A=0, silent=(w=0.25, mask=-1, season=0.1), recovery=0, infectious_A=log(0.6), contact=2)
    S, A, I, R = model_states(model)
    @test model_states(model) == (S=1, A=2, I=3, R=4)
    @test transition_probabilities(model, theta, [], 1)[1, :] ≈ [0.4, 0.4, 0.2, 0]
    for (time, predictor) in (2 => 0.5, 3 => 0.8, 4 => -0.2, 9 => -0.2)
        law, hazard = transition_probabilities(model, theta, [A, I, S], time), exp(predictor) * 2 * 0.6 / 3 + 0.2
        @test law[3, I] ≈ leaving(0.5hazard) * 0.2 * 0.75 / hazard
        @test law[2, R] ≈ leaving(0.5)
    end
    @test occursin("states: S, A, I, R\n  transitions:\n    silent: S → A, by infection from A\n", displayed(model))
end

@testset "each kind of stay has its mean" begin
    staying(rate...; options...)::EpiSMC.Model = state_model([:exit => transition(:I, :R, rate...; options...)], 1)
    @test mean_stays(staying(0.2; stages=3), []) ≈ [3 / leaving(0.6) Inf]
    @test mean_stays(staying(; dwell=[0.25, 0, 0.75]), [])[1] ≈ 2.5
    @test mean_stays(staying(0.5; dwell=:gamma, shape=1), [])[1] ≈ 1 / leaving(0.5)
    @test mean_stays(staying(; dwell=:weibull), (exit=log(0.5), exit_shape=1))[1] ≈ 1 / leaving(0.5)
    @test mean_stays(staying(0.4; dwell=:lognormal), (exit_shape=0.001,))[1] ≈ 3
    @test occursin(":gamma, :lognormal, :weibull", failure(() -> staying(; dwell=:steps)))
    @test occursin("shape needs", failure(() -> staying(; shape=2)))
    @test occursin("both stages and a dwell", failure(() -> staying(; dwell=[1], stages=2), EpiSMCError))
end

@testset "kernels and mixing matrices have their pressure" begin
    agents = (x=[0, 3, 0], y=[0, 4, 2], age=["old", "old", "young"], group=[1, missing, 2])
    function pressure(network::Any, theta::Any=[])::Vector{Float64}
        model = state_model((infection=infection(:S, :I, 1),), agents; initial=(I=0.5,), network)
        return -log.(transition_probabilities(model, theta, [2, 1, 1], 2)[2:3, 1])
    end
    @test pressure(spatial_kernel((:x, :y), :power), (kernel=2,)) ≈ [1 / 25, 1 / 4]
    @test pressure(spatial_kernel([:x, :y], :cauchy), (kernel=2,)) ≈ [4 / 29, 1 / 2]
    @test pressure((near=spatial_kernel(:y, :exponential),), (contact=3, kernel=2)) ≈ 3exp.([-2, -1])
    @test pressure(mixing_matrix(:age, [4 3 9; 2 1 9; 9 9 9]; groups=[:young, :old, :none])) ≈ [0.5, 1.5]
    @test pressure(mixing_matrix(:group, [1 2; 3 4])) ≈ [0, 3]
    @test occursin("age[1] is \"old\"", failure(() -> pressure(mixing_matrix(:age, [1 2; 3 4]))))
    @test occursin("size (1, 2)", failure(() -> mixing_matrix(:age, [1 2])))
    @test occursin("agent 1 and agent 3", failure(() -> pressure(spatial_kernel(:x, :power)), EpiSMCError))
end

@testset "covariates by date, before the start and between steps" begin
    start = Date(2024, 3, 4)
    function rates(covariates::Any, column::Symbol=:level)::Vector{Float64}
        arrow = transition(:S, :I, regression(column; intercept=false))
        model = state_model((onset=arrow,), 1; covariates, start, time_unit=Day(7))
        return [log(-log(transition_probabilities(model, [1], [1], time)[1])) for time in 2:4]
    end
    @test rates((time=start .+ Day.([-3, -20, 9, 10]), level=[0.1, 0.2, 0.3, 0.4])) ≈ [0.1, 0.1, 0.4]
    @test rates([(time=start, level=1), (time=start + Day(7), level=2)]) ≈ [1, 2, 2]
    @test occursin("no value at time 1", failure(() -> rates((time=start + Day(1), level=1)), EpiSMCError))
    @test occursin("two values at time 1", failure(() -> rates((time=start, level=[1, 2])), EpiSMCError))
    @test occursin("covariates.time[1] is 1", failure(() -> rates((time=1, level=1))))
    @test occursin("function of time", failure(() -> rates((time=start, level=1), :time)))
    @test occursin("two tables", failure(() -> rates(((time=start, level=1), (time=start, level=2)))))
end

@testset "a diagram of the wrong parts is refused by name" begin
    arrows = (infection=infection(:S, :I),)
    @test occursin("recovery in transitions", failure(() -> state_model((; arrows..., recovery=0.1), 2)))
    @test occursin("cases in observe", failure(() -> state_model(arrows, 2; observe=(cases=:I,))))
    @test occursin("to is 0.1", failure(() -> transition(:I, 0.1)))
    @test occursin("state \"E\"", failure(() -> state_model(arrows, 2; initial=(E=0.1,)), EpiSMCError))
    @test occursin("either states or entering", failure(() -> count_of(:I; entering=:I)))
    @test occursin("DateTime", failure(() -> state_model(arrows, 2; start=Date(2024), step_size=0.5)))
end
