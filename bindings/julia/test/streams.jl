# The data of streams, and every method on a model that has them.

# Agent "p" is ill at the start. The others, of whom the last is in no ward, fall ill with a hazard of 0.5.
const PATIENTS = (id=["p", "q", "r", "s"], ward=["a", "b", "b", missing])
const WARD_STREAMS = (
    swab=test_of(:I; specificity=0.8), ill=count_of(:I; by=:ward, reporting=1),
    onsets=record_of(entering=:I, from=:S, detection=0.75, until=3),
)
ward_model(observe::NamedTuple=WARD_STREAMS; options...)::EpiSMC.Model =
    state_model((onset=transition(:S, :I),), PATIENTS; initial=(I=[1, 0, 0, 0],), id=:id, observe, options...)
const WARDS = ward_model()
const WARD_THETA = (onset=log(0.5), swab=(sensitivity=0.9,))
const WARD_DATA = (
    swab=(time=2, id=["p", "q"], positive=[true, missing]), ill=(time=[2], ward=[:b], count=[0]),
    onsets=(id=["q"], earliest=[2], latest=[3]),
)

# "q" and "r" escape the first step, "q" is recorded in the second, and no other is ever recorded.
const ESCAPE = exp(-0.5)
const UNRECORDED = ESCAPE + 0.25 * (1 - ESCAPE)
const WARD_LIKELIHOOD = log(0.9 * ESCAPE * (1 - ESCAPE) * 0.75 * ESCAPE * UNRECORDED * (0.25 + 0.75ESCAPE^2))

ward_likelihood(; changes...)::Float64 = exact_log_likelihood(WARDS, (; WARD_DATA..., changes...), WARD_THETA)

@testset "every form of the data" begin
    @test ward_likelihood() ≈ WARD_LIKELIHOOD
    @test ward_likelihood(onsets=[(id="q", time=3)], swab=(Time=[2], ID=[:p], Positive=[1])) ≈ WARD_LIKELIHOOD
    by_text = Dict(string(name) => table for (name, table) in pairs(WARD_DATA))
    @test exact_log_likelihood(WARDS, by_text, WARD_THETA) ≈ WARD_LIKELIHOOD
    nobody = WARD_LIKELIHOOD + log(UNRECORDED / ((1 - ESCAPE) * 0.75))
    @test ward_likelihood(onsets=[]) ≈ ward_likelihood(onsets=(id=[], time=[])) ≈ nobody

    alone = ward_model((cases=count_of(entering=:I, reporting=1),))
    table = (time=[1, 3], count=[missing, 3])
    for data in (table, (cases=table,), [missing, nothing, 3], (cases=[missing, nothing, 3],))
        @test exact_log_likelihood(alone, data, [log(0.5)]) ≈ 3log(1 - ESCAPE^2)
    end

    start = Date(2024, 2, 26)
    dated = ward_model((onsets=record_of(entering=:I, detection=1, until=start + Day(14)),); start, time_unit=Day(7))
    @test exact_log_likelihood(dated, (id=["p", "s"], time=start .+ Day.([0, 7])), [log(0.5)]) ≈ log(1 - ESCAPE) - 2
    @test simulate(dated, [50], 3).counts.onsets == (id=PATIENTS.id, time=start .+ Day.([0, 7, 7, 7]))
    between = (id="p", time=start + Day(3))
    @test occursin("onsets.time[1] is 2024-02-29", failure(() -> exact_log_likelihood(dated, between, [0])))
end

@testset "bad data are named" begin
    refused(kind::Type=ArgumentError; changes...)::String = failure(() -> ward_likelihood(; changes...), kind)
    @test occursin("lack the stream ill", failure(() -> bif(WARDS, (swab=[], onsets=[]), WARD_THETA)))
    @test occursin("each stream: swab, ill, onsets", failure(() -> bif(WARDS, [1, 2], WARD_THETA)))
    @test occursin("have the stream deaths", refused(deaths=[]))
    @test occursin("ill.ward[2] is \"c\"", refused(ill=(time=1, ward=["a", "c"], count=0)))
    @test occursin("ill.count[1] is -1", refused(ill=(time=1, ward="a", count=-1)))
    @test occursin("ill have no column ward", refused(ill=(time=1, count=1)))
    @test occursin("swab.id[1] is \"t\"", refused(swab=(time=1, id="t", positive=true)))
    @test occursin("onsets.time[1] is 0", refused(onsets=(id="q", time=0)))
    @test occursin("both times and intervals", refused(onsets=(id="q", time=2, earliest=2, latest=3)))
    @test occursin("ill in \"a\" at time 2", refused(EpiSMCError; ill=(time=2, ward="a", count=[1, 1])))
    @test occursin(r"agent 2 .*time 4, .*ends at time 3", refused(EpiSMCError; onsets=(id="q", time=4)))
    @test occursin("see test_of", failure(() -> bif(WARDS, WARD_DATA, WARD_THETA; tests=[swab(1, "p", true)])))
    @test occursin("without streams takes a vector", failure(() -> bif(MODEL, (time=[1], count=[1]), THETA)))
    open_ended = ward_model((late=record_of(entering=:I, detection=0.5),))
    @test_logs (:warn, r"late .*at time 2.*until") exact_log_likelihood(open_ended, (id=["q"], time=[2]), [0])
end

@testset "reporting by stratum and time" begin
    everyone = count_of((:S, :I); by=(:ward, :id), family=:poisson, reporting=regression(:ward, :weekend))
    model = ward_model((seen=everyone,); covariates=(time=[1, 2], weekend=[0, 1]))
    theta = (onset=0, seen_reporting=log.([2, 3, 5]))
    @test model_parameters(model)[3:4] == ["seen_reporting[wardb]", "seen_reporting[weekend]"]
    @test exact_log_likelihood(model, (time=[1, 2], ward=["a", "b"], id=["p", "r"], count=0), theta) ≈ -2 - 30
    unstratified = (seen=count_of(:I; reporting=regression(:ward)),)
    @test occursin("column ward, which is neither", failure(() -> ward_model(unstratified)))
end

@testset "simulations are read back" begin
    exact = (; WARD_STREAMS..., swab=test_of(:I; sensitivity=1, specificity=1), onsets=record_of(entering=:I, until=4))
    model, theta = ward_model(exact), (onset=-1, onsets=1)
    states, data = simulate(model, theta, [false, true, false, true]; seed=2)
    ill = states .== model_states(model).I
    @test data.swab == (time=repeat([2, 4]; inner=4), id=repeat(PATIENTS.id, 2), positive=vec(ill[:, [2, 4]]))
    @test data.ill == (time=[2, 2, 4, 4], ward=["a", "b", "a", "b"], count=[1, sum(ill[2:3, 2]), 1, sum(ill[2:3, 4])])
    onsets = [(findfirst(ill[agent, :]), PATIENTS.id[agent]) for agent in findall(ill[:, 4])]
    @test collect(zip(data.onsets.time, data.onsets.id)) == sort(onsets)
    stays = count(!, ill[:, 2:4])
    @test log_density(model, data, theta, states) ≈ -stays * exp(-1) + (length(onsets) - 1) * log(leaving(exp(-1)))

    designed = simulate(model, theta, (swab=(time=3, id="s"), ill=(time=2, ward="b")); seed=2)
    @test designed.trajectory == states && designed.counts.swab.positive == [ill[4, 3]]
    @test simulate(model, theta, data; seed=2).counts == data
    @test_logs (:warn, r"ends before the until") simulate(model, theta, 2)
end

@testset "filters, online too" begin
    for method in (:bootstrap, :auxiliary, :auto)
        run = particle_filter(WARDS, WARD_DATA, WARD_THETA; method, particles=20_000, seed=1)
        @test log_likelihood(run) ≈ WARD_LIKELIHOOD atol = 0.1
    end
    data, options = (; WARD_DATA..., onsets=(id="q", time=3)), (method=:auxiliary, seed=1)
    online = filter_start(WARDS, [], WARD_THETA; options...)
    filter_observe!(online, (; data..., onsets=[]))
    resumed = restore_filter(WARDS, WARD_THETA, save(online))
    filter_observe!(resumed, (swab=[], ill=[], onsets=data.onsets))
    @test increments(resumed) == increments(particle_filter(WARDS, data, WARD_THETA; options...))
    @test length(increments(filter_observe!(online, (swab=[], ill=[], onsets=[]); until=6))) == 6
    @test_throws EpiSMCError filter_observe!(online, (; data..., ill=[]))
    @test occursin("at time 6 of 6 for the state model of 4 agents", displayed(online))

    alone = ward_model((cases=count_of(:I),))
    daily = foldl(filter_observe!, [1, nothing, 2]; init=filter_start(alone, [], [0, 0.5]; options...))
    @test increments(daily) == increments(particle_filter(alone, [1, nothing, 2], [0, 0.5]; options...))
end

@testset "states given the data" begin
    # "r" is well at time 2, and was not recorded at time 3.
    expected = 0.25 * (1 - ESCAPE) / UNRECORDED
    exact = forward_backward(WARDS, WARD_DATA, WARD_THETA)
    @test state_probabilities(exact)[3, :, 2] ≈ [0, 0, expected]
    smoothed = smooth_states(WARDS, WARD_DATA, WARD_THETA; samples=2000, seed=1)
    @test smoothed.probabilities[3, 3, 2] ≈ expected atol = 0.04
    @test gibbs_states(WARDS, WARD_DATA, WARD_THETA; draws=4000, seed=1).probabilities[3, 3, 2] ≈ expected atol = 0.04
    swept = gibbs_sweep(WARDS, WARD_DATA, WARD_THETA, find_trajectory(WARDS, WARD_DATA, WARD_THETA; seed=1); seed=1)
    @test swept[2, :] == sample_trajectories(exact, 1)[2, :, 1] == [1, 1, 2]
    @test occursin("without streams", failure(() -> totals(WARDS, WARD_DATA, swept)))
end

@testset "forecasts by stream and stratum" begin
    ahead = forecast(WARDS, WARD_DATA, WARD_THETA; horizon=2, samples=200, seed=1)
    @test means(ahead; stratum="a") == ones(5)
    @test paths(ahead, :total; stream=:ill, stratum=:b) == paths(ahead; stratum="b")
    @test quantiles(ahead, :total, [0]; stratum="b")[1:3] == [0, 0, 1]
    @test paths(ahead, :S) == paths(ahead, 1) == 4 .- paths(ahead, :I)
    @test occursin("ill has strata", failure(() -> means(ahead)))
    @test occursin("stream is :swab", failure(() -> means(ahead; stream=:swab)))
    @test occursin("series is :counts", failure(() -> means(ahead, :counts)))
    @test occursin("reported ill (b) in 200 samples", displayed(ahead))

    halved = ward_model((first=WARD_STREAMS.ill, half=count_of((:S, :I); reporting=0.5)))
    both = quietly(() -> forecast(halved, (first=[], half=[2]), [0]; samples=50, seed=1))
    @test means(both, :total; stream=:half) == [4] && means(both; stream=:half)[1] < 3
    listed = forecast(ward_model((onsets=WARD_STREAMS.onsets,)), WARD_DATA.onsets, [0]; samples=20, seed=1)
    @test occursin("new cases in 20 samples", displayed(listed))
end

@testset "inference" begin
    # The one positive swab of an ill agent turns a flat prior of the sensitivity into Beta(2, 1).
    options = (fixed=(onset=log(0.5),), priors=(swab=(sensitivity=prior_beta(1, 1),),), chains=2, warmup=500, seed=1)
    for sampler in (pmmh, gibbs)
        fit = quietly(() -> sampler(WARDS, WARD_DATA; iterations=3000, keep_trajectories=true, options...))
        row = summarize(fit)[2]
        @test abs(row.mean - 2 / 3) < 4row.mean_error < 0.06
        @test draws(restore_chains(WARDS, save(fit))) == draws(fit) && trajectory(fit, 1)[2, :] == [1, 1, 2]
        @test means(forecast(fit; samples=20, seed=1); stratum="a") == ones(3)
        @test occursin("swab[sensitivity]", displayed(fit))
    end
    grid = likelihood_grid(WARDS, WARD_DATA, WARD_THETA, "swab[sensitivity]" => [0.9, 0.45]; method=:exact)
    @test grid ≈ WARD_LIKELIHOOD .- [0, log(2)]
    best = maximum_likelihood(WARDS, WARD_DATA; fixed=(swab=0.9,), method=:exact, seed=1)
    rates = -3:0.01:1
    profile = likelihood_grid(WARDS, WARD_DATA, WARD_THETA, :onset => rates; method=:exact)
    @test best.theta[1] ≈ rates[argmax(profile)] atol = 0.01

    sir = state_model((infection=infection(:S, :I, 0.3), recovery=transition(:I, :R, 0.2)), 5; initial=(I=0.1,))
    @test reproduction_numbers(sir, []) ≈ fill(0.3 / leaving(0.2), 5)
end

@testset "a rule takes the streams of the diagram it imitates" begin
    function ruled(; options...)::EpiSMC.Model
        return custom_model(PATIENTS; parameters=(onset=:real,), id=:id, options...) do next, previous, time, theta
            GC.gc(false)
            next .= transition_probabilities(WARDS, [theta.onset, 1], previous, time)
        end
    end
    model = ruled(states=(:S, :I), observe=WARD_STREAMS, moves=[:S => :I], infectious=(:S, :I))
    GC.gc()
    @test exact_log_likelihood(model, WARD_DATA, WARD_THETA) ≈ WARD_LIKELIHOOD
    free = ruled(states=(:S, :I), observe=WARD_STREAMS)
    @test occursin("is an interval", failure(() -> bif(free, WARD_DATA, WARD_THETA), EpiSMCError))
    numbered = ruled(observe=(cases=count_of(INFECTIOUS; reporting=1),))
    @test exact_log_likelihood(numbered, [1, 1], [log(0.5)]) ≈ -1.5
    @test occursin("moves is no option", failure(() -> ruled(moves=[1 => 2])))
    @test occursin("need streams", failure(() -> ruled(states=(:S, :I))))
end

@testset "no call is ambiguous" begin
    @test isempty(detect_ambiguities(EpiSMC))
end
