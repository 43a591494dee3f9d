function likelihood_with(network::Any, agents::Any=5; options...)::Float64
    model = agent_model(:sis, agents; network, infection=0.2, FIXED_RATES..., options...)
    return exact_log_likelihood(model, [1, 2, 3], (reporting=0.8,))
end

swab(time::Any, agent::Any, positive::Any)::NamedTuple = (; time, agent, positive, sensitivity=0.9, specificity=0.95)

@testset "suspect labels are named by their rows" begin
    homes = (home=[missing, "at time 3", "B", "At time 3 ", "B"],)
    @test_logs (:warn, r"\"at time 3\" in row 2 and \"At time 3 \" in row 4") agent_model(:sir, homes; network=:home)
    @test_logs (:warn, r"\"NA\" in row 2") agent_model(:sir, (home=[:a, :NA, :NA],); network=:home)
    twice = (infection=regression(:sex), recovery=regression(:sex))
    @test_logs (:warn, r"\"female\".*\"Female\"") agent_model(:sir, (sex=["female", "male", "Female"],); twice...)
    ages = (age=replace(string.(20:49), "26" => "n/a"),)
    @test_logs (:warn, r"\"n/a\" in row 7 is not a number") static_model(ages; initial=regression(:age))
    @test_logs agent_model(:sir, (home=[string.(1:30); "12b"],); network=:home)
end

@testset "every mark of a missing group, and every spelling of a number" begin
    expected = likelihood_with([(1, 2)])
    for mark in (missing, nothing, NaN), pair in ([1, 1], [1.0, "1"], [:a, "a"], [0.0, -0.0])
        @test likelihood_with(:home, (home=Any[pair; mark; mark; 7],)) ≈ expected
    end
end

@testset "agents by id" begin
    agents = (ID=[3, 1, 2, 100_000, 4],)
    expected = likelihood_with([(1, 2), (4, 5)])
    for edges in ([(3, 1), (100_000, 4)], [("3", "1"), (1e5, 4)])
        @test likelihood_with(edges, agents; id=:ID) ≈ expected
    end
    @test expected ≈ @test_logs (:warn, r"id=:ID") likelihood_with([(1, 2), (4, 5)], agents)
    @test_logs likelihood_with([(1, 2)], agents; id=nothing)
    @test_logs likelihood_with([(1, 2)], (id=1:5,))
    @test occursin("edge 1 is 5, but no agent has that ID", failure(() -> likelihood_with([(5, 1)], agents; id=:ID)))
    @test occursin("rows 1 and 3", failure(() -> agent_model(:sis, (name=[7, 8, "7"],); id=:name)))
    @test occursin("name[2] is missing", failure(() -> agent_model(:sis, (name=[7, missing],); id=:name)))

    tested(agent::Any; id...)::Float64 = exact_log_likelihood(
        agent_model(:sis, agents; infection=0.2, FIXED_RATES..., id...), [1], [0.8]; tests=[swab(1, agent, true)],
    )
    @test tested("3"; id=:ID) == tested(1; id=nothing) != tested(3; id=nothing)
    @test_logs (:warn, r"id=:ID") tested(3)
end

@testset "counts within rounding of a whole number" begin
    @test exact_log_likelihood(MODEL, [1, 2, missing, (0.1 + 0.2) * 10], THETA) ≈ log_likelihood(EXACT)
    @test condition_on_report([0.5, 0.5, 0.5], (0.1 + 0.2) * 10, 1).log_likelihood ≈ log(0.125)
    @test occursin("counts[2] is 2.001", failure(() -> exact_log_likelihood(MODEL, [1, 2.001], THETA)))
    @test occursin(r"counts\[2\] is NaN.*missing", failure(() -> exact_log_likelihood(MODEL, [1, NaN], THETA)))
end

"Like the vectors that packages for frequency tables give."
struct NamedCounts <: AbstractVector{Int}
    labels::Vector
    counts::Vector{Int}
end
Base.size(named::NamedCounts)::Dims{1} = size(named.counts)
Base.getindex(named::NamedCounts, index::Int)::Int = named.counts[index]
Base.names(named::NamedCounts, ::Integer)::Vector = named.labels

@testset "series with gaps" begin
    days = Date(2024, 2, 28) .+ Day.([0, 1, 4])
    expected = [1, missing, nothing, nothing, 3]
    @test isequal(counts_by_time(days, [1, missing, 3]), expected)
    @test isequal(counts_by_time(Dict(zip(days, [1, missing, 3]))), expected)
    @test isequal(counts_by_time(DateTime.(days), [1, missing, 3]; step=Day(1)), expected)
    @test counts_by_time([2019 => 5, 2017 => 4]; start=2016) == [nothing, 4, nothing, 5]
    @test occursin("times[1] and times[2]", failure(() -> counts_by_time([4, 4], [1, 2])))
    @test occursin("times[2] is 2024-02-29", failure(() -> counts_by_time(days, 1:3; step=Day(2))))
    @test occursin("step is 7", failure(() -> counts_by_time(days, 1:3; step=7)))
    @test occursin("times[1] is \"2024-02-28\"", failure(() -> counts_by_time(string.(days), 1:3)))
    for counts in (NamedCounts(days, 1:3), NamedCounts([1, 2, 5], 1:3), days .=> 1:3)
        @test occursin("counts_by_time", failure(() -> exact_log_likelihood(MODEL, counts, THETA)))
    end
    @test exact_log_likelihood(MODEL, NamedCounts(days[1:2], 1:2), THETA) == exact_log_likelihood(MODEL, 1:2, THETA)
end

@testset "a start that does not suit the data" begin
    model = agent_model(:sir, 3; initial=0.3, infection=0.3, recovery=0.3, observe=:incidence)
    weekly = [0 => 1, 7 => 1]
    @test_logs (:warn, r"at time 1, .*start") exact_log_likelihood(model, counts_by_time(weekly), [0.8])
    @test_logs exact_log_likelihood(model, counts_by_time(weekly; start=-7), [0.8])
    years = counts_by_time(2017:2019, [0, 0, 0]; start=1)
    @test_logs (:warn, r"time 2017 to time 2019") particle_filter(MODEL, years, THETA; method=:bootstrap, seed=1)
end

@testset "every storage of a matrix" begin
    upper = sparse([1, 2, 1], [2, 3, 5], [2, 0.5, 3], 5, 5)
    both, edges = upper + upper', [(1, 2, 2), (2, 3, 0.5), (1, 5, 3)]
    padded = blockdiag(sparse(ones(2, 2)), both)
    counting(contacts::Any; options...)::Float64 = likelihood_with(contact_layer(contacts; pressure=:count, options...))
    for matrix in (
        both, Matrix(both), both', transpose(both), Symmetric(upper), Hermitian(sparse(upper'), :L),
        Symmetric(upper + 9upper'), view(padded, 3:7, 3:7), view(Symmetric(padded), [3, 4, 5, 6, 7], 3:7)',
    )
        @test counting(matrix) ≈ counting(edges)
    end
    for matrix in (both .> 0, BitMatrix(Matrix(both) .> 0))
        @test counting(matrix) ≈ counting([edge[1:2] for edge in edges])
    end
    @test counting(SymTridiagonal(zeros(5), [2, 0.5, 0, 0])) ≈ counting(edges[1:2])

    forwards, backwards = counting(edges; directed=true), counting([edge[[2, 1, 3]] for edge in edges]; directed=true)
    @test !(forwards ≈ backwards)
    @test counting(UpperTriangular(both); directed=true) ≈ forwards
    @test counting(upper'; directed=true) ≈ backwards
    table = (To=[2, 3, 5], From=[1, 2, 1], Weight=[2, 0.5, 3])
    @test counting(table; directed=true) ≈ forwards
    @test counting([(to=to, from=from, weight=weight) for (from, to, weight) in edges]; directed=true) ≈ forwards
    @test likelihood_with(table) ≈ likelihood_with(edges)

    # Looking at every cell of this would never end.
    large = sparse([1], [2], [1.0], 10^6, 10^6)
    @test EpiSMC.nonzero_cells(view(Symmetric(large), :, 2:10^6)') == CartesianIndex.([(1, 1)])
end

@testset "repeated edges, and who spreads" begin
    repeated = @test_logs (:warn, r"Edges 1 and 3") likelihood_with([(1, 2), (2, 3), (1, 2)])
    @test repeated ≈ @test_logs likelihood_with([(1, 2), (2, 3), (2, 1)])
    star = contact_layer([1 => 2, 1 => 3]; directed=true)
    model = agent_model(:sir, 3; initial=0.1, infection=0.125, recovery=0.5, network=star)
    @test reproduction_numbers(model, [1]) == [0.5, 0, 0]
end

@testset "tests without counts" begin
    tests = [swab(1, 1, true), swab(2, 2, missing), swab(3, 3, false)]
    expected = exact_log_likelihood(MODEL, fill(nothing, 3), THETA; tests=tests[[1, 3]])
    table = (; (name => getproperty.(tests, name) for name in keys(first(tests)))...)
    for given in (tests, table)
        @test exact_log_likelihood(MODEL, nothing, (infection=THETA.infection,); tests=given) ≈ expected
    end
    grid = likelihood_grid(MODEL, nothing, (infection=[0.5, 0],), "infection[w]" => [1.5]; tests, method=:exact)
    @test grid ≈ [expected]
    fit = with_logger(() -> pmmh(MODEL, nothing; tests, method=:exact, iterations=20, chains=1, seed=1), NullLogger())
    @test all(==(1), draws(fit, :reporting)) && length(unique(draws(fit, "infection[w]"))) > 1
    wrong = [tests; (; swab(3, 1, true)..., sensitivity=90)]
    @test occursin("tests[4].sensitivity is 90", failure(() -> bif(MODEL, nothing, THETA; tests=wrong)))
    @test occursin("no data", failure(() -> exact_log_likelihood(MODEL, nothing, THETA)))
end

@testset "impossible data are named by their time" begin
    equal = agent_model(:sis, 5; initial=0.3, infection=0.5, recovery=0.2)
    for method in (exact_log_likelihood, count_log_likelihood, forward_backward, particle_filter)
        @test_logs (:warn, r"at time 3: the data are impossible") method(equal, [1, 2, 6, 1, 7], [0.8])
    end
    conflict = [(time=2, agent=1, positive=positive, sensitivity=1, specificity=1) for positive in (true, false)]
    @test_logs (:warn, r"at time 2") exact_log_likelihood(equal, [1, 1, 1], [0.8]; tests=conflict)
end

@testset "a printed model shows the force from outside" begin
    @test occursin("external", displayed(agent_model(:sir, 3; external=true)))
end
