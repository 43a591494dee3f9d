# Saves states into a new folder, with the values that they hold. Run it with a released package and library:
#   julia --project=bindings/julia tests/saved_objects/write.jl tests/fixtures/julia-VERSION

include("problem.jl")

midway = filter_start(MODEL, COUNTS, THETA; particles=200, keep_history=true, seed=1)
filter_step!(midway) && filter_step!(midway)
short = (iterations=20, chains=2, warmup=100, seed=1)

folder = mkdir(only(ARGS))
for (name, state) in (
    "midway.filter" => midway,
    "pmmh.chains" => pmmh(MODEL, COUNTS; short...),
    "kept.chains" => pmmh(MODEL, COUNTS; keep_trajectories=true, short...),
    "gibbs.chains" => gibbs(MODEL, COUNTS; keep_trajectories=true, short...),
)
    write(joinpath(folder, name), save(state))
    write(joinpath(folder, "$name.txt"), join(values_of(state), " "), "\n")
end
