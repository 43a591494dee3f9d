# Tests that need the rest of the repository, and a C compiler. `make test-julia` sets EPISMC_CHECKOUT.

function bits_in(checkout::String, file::String)::Dict
    lines = split.(readlines(joinpath(checkout, "build", file)))
    return Dict(name => reinterpret(Float64, parse(UInt64, bits; base=16)) for (name, bits) in lines)
end

function filtered_and_fitted(model::EpiSMC.Model, counts::Any, theta::NamedTuple, methods::Symbol...)::Dict
    estimate(method::Symbol)::Float64 =
        log_likelihood(quietly(() -> particle_filter(model, counts, theta; method, particles=64, seed=7)))
    options = (iterations=50, warmup=50, chains=1, method=:auxiliary, particles=32, start=theta, seed=7)
    fit = quietly(() -> pmmh(model, counts; options...))
    return Dict("pmmh" => last(draws(fit)), (string(method) => estimate(method) for method in methods)...)
end

function test_same_bits(checkout::String)::Nothing
    rate, counts = regression(:w), [3, 4, nothing, 6, 5, 7, 6, 8]
    model = agent_model(:sis, (w=((0:19) .- 10) ./ 8,); initial=rate, infection=rate, recovery=rate)
    theta = (initial=[-1.5, 0], infection=[0.5, 1], recovery=[-1, -0.5], reporting=0.75)
    ours = filtered_and_fitted(model, counts, theta, :bootstrap, :auxiliary, :controlled, :auto)
    ours["simulate"] = sum((1:8) .* simulate(model, theta, 8; seed=7).counts)
    @test ours == bits_in(checkout, "same_bits.txt")
    return nothing
end

function test_same_general_bits(checkout::String)::Nothing
    rate, agents = regression(:w), (w=((0:19) .- 10) ./ 8, parity=repeat(["even", "odd"], 10))
    model = state_model(
        (infection=infection(:S, :E, rate), onset=transition(:E, :I; stages=2), recovery=transition(:I, :R, rate)),
        agents; initial=(I=(1:20) .<= 3,),
        observe=(cases=count_of(:I; by=:parity), onsets=record_of(entering=:I, from=:E, until=8)),
    )
    theta = (infection=[0.5, 1], onset=-0.5, recovery=[-1, -0.5], cases=0.75, onsets=0.5)
    data = (
        cases=(time=repeat([3, 6, 8], 2), parity=repeat(["even", "odd"]; inner=3), count=[1, 1, 2, 1, 2, 1]),
        onsets=(id=[16, 19], earliest=[5, 6], latest=[5, 8]),
    )
    ours = filtered_and_fitted(model, data, theta, :bootstrap, :auxiliary, :auto)
    cases, onsets = simulate(model, theta, data; seed=7).counts
    ours["simulate"] = sum(cases.time .* cases.count) + sum(onsets.time .* onsets.id)
    @test ours == bits_in(checkout, "same_bits_general.txt")
    return nothing
end

function refusal_of_library(source::String)::String
    return mktempdir() do folder
        library = joinpath(folder, "libother.so")
        open(compiler -> write(compiler, source), `cc -shared -fPIC -x c - -o $library`, "w")
        failure(() -> EpiSMC.C.open_library(library), ErrorException)
    end
end

function run_manual(page::String)::Int
    blocks = [found[1] for found in eachmatch(r"```julia\n(.*?)```"s, read(page, String))]
    filter!(block -> !occursin("Pkg.", block), blocks)
    session = Module()
    quietly(() -> foreach(block -> displayed(include_string(session, block)), blocks))
    return length(blocks)
end

if haskey(ENV, "EPISMC_CHECKOUT")
    @testset "the same seed gives the same bits as in C" begin
        test_same_bits(ENV["EPISMC_CHECKOUT"])
        test_same_general_bits(ENV["EPISMC_CHECKOUT"])
    end

    @testset "the ABI version is checked on load" begin
        @test occursin("ABI version 99.3", refusal_of_library("unsigned epismc_abi_version(void) { return 99003; }"))
        @test occursin("not the epismc library", refusal_of_library("int other;"))
        @test EpiSMC.C.ABI_VERSION == VersionNumber(EpiSMC.C.constant.((:ABI_VERSION_MAJOR, :ABI_VERSION_MINOR))...)
    end

    @testset "the manual's code runs" begin
        @test run_manual(joinpath(ENV["EPISMC_CHECKOUT"], "docs", "julia.md")) > 0
    end
end
