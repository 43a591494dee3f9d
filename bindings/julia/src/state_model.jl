# Any diagram of states, with any streams of data.

"Says of the states, by name, what `role` is: `:initial` or `:infectious`."
function add_states!(
    builder::Handle{:builder}, role::Symbol, rates::Parts, agents::Any, changing::Vector{Changing},
)::Vector{Rate}
    states, each = named_parts(Rate, rates, string(role), "regression, nor a number or one per agent")
    for (state, rate) in zip(states, each)
        made = new_rate(rate, Symbol(role, :_, state), agents, changing)
        C.builder_add_state(builder, string(state), (role == :initial ? (made, nothing) : (nothing, made))...)
    end
    return each
end

infectious_rates(rates::Parts)::Parts = rates
infectious_rates(states::Any)::Parts = Pair[state => 1 for state in state_list(states, "infectious")]

"Frees the builder at once, since it holds a copy of every rate."
function built(builder::Handle{:builder}, kind::Union{Symbol,Diagram}, roster::Roster, streams::Streams)::Model
    handle = C.builder_model(builder)
    finalize(builder)
    return Model(handle, kind, roster, streams)
end

"""
    state_model(transitions, agents; initial, infectious = :I, network, covariates, observe, step_size = 1, …)

Any diagram of states. `transitions` is a named tuple of [`infection`](@ref)s and [`transition`](@ref)s, whose names are
the roles of their coefficients. The states are those that they name, and [`model_states`](@ref) gives their numbers.
With H the sum of the hazards out of its state, an agent leaves with probability 1 − exp(−`step_size` × H), and takes
each exit in proportion to its hazard. `agents`, `network` and `id` are as in [`agent_model`](@ref).

# Keywords
- `initial`: probabilities by state, as in `(E = 0.01,)`; the first state takes the rest. Each is a number, one per
  agent, or a [`regression`](@ref) with the role `initial_<state>`. Those are log-odds against the first state, and
  share with it what the numbers leave.
- `infectious`: the states that transmit, or the infectiousness of each, as in `(I = 1, A = regression())`. A
  regression gives the logarithm, and has the role `infectious_<state>`.
- `observe`: a named tuple of streams, from [`count_of`](@ref), [`test_of`](@ref) and [`record_of`](@ref). Wherever a
  function takes `counts`, it then takes a named tuple with a table for each stream. One stream's may stand alone.
- `covariates`: a table of columns that change, for regressions, or a tuple of such tables. Each has a column `time`
  and, unless it holds for everyone, `id`. A value holds until that agent's next row, in a forecast too. The step from
  a time uses the values at that time.
- `start`: with it, `until` and the times in tables are numbers or dates, of which `start` is the model's time 1, and a
  step lasts `step_size` times `time_unit`, which is by default 1, or a day. Without it, they are time points from 1.

In place of any named tuple of parts, a vector of `name => part` will do.

# Example
```julia
transitions = (
    infection=infection(:S, :E, regression(:age)), onset=transition(:E, :I; stages=3), recovery=transition(:I, :R),
)
observe = (cases=count_of(entering=:I, by=:district), pcr=test_of((:E, :I)))
state_model(transitions, (age=rand(100), district=repeat(1:4, 25)); initial=(E=0.05,), observe)
```
"""
function state_model(
    transitions::Parts, agents::Any; initial::Parts=NamedTuple(), infectious::Any=nothing, network::Any=nothing,
    covariates::Any=nothing, observe::Parts=NamedTuple(), step_size::Real=1, start::Any=nothing,
    time_unit::Any=nothing, id::Optional{Symbol}=:auto,
)::Model
    roster, clock = Roster(agents, id), Clock(start, time_unit, step_size)
    builder, changing = C.builder_new(roster.count, step_size), changing_tables(covariates, roster, clock)
    names, arrows = named_parts(Transition, transitions, "transitions", "infection or transition")
    foreach((name, arrow) -> add_transition!(builder, name, arrow, agents, changing), names, arrows)
    rates = Optional{Rate}[rate for arrow in arrows for rate in (arrow.rate, arrow.split)]
    append!(rates, add_states!(builder, :initial, initial, agents, changing))
    append!(rates, add_states!(builder, :infectious, infectious_rates(infectious), agents, changing))
    foreach(layer -> C.builder_add_layer(builder, layer), new_layers(network, agents, roster))
    streams = add_streams!(builder, observe, agents, changing, clock)
    warn_of_covariates(agents, rates...; changing)
    return built(builder, Diagram(names, arrows), roster, streams)
end

"""
    model_states(model) -> NamedTuple

The number of each state by its name, as in `(S = 1, E = 2, I = 3)`. Trajectories hold these numbers, and they index
arrays of probabilities. Hidden stages are no states.
"""
function model_states(model::Model)::NamedTuple
    is_nameless = model.kind == :custom && !has_streams(model)
    names = is_nameless ? (1:model.states) : lines(C.model_state_names(model.handle))
    return (; (Symbol(name) => Int8(state) for (state, name) in enumerate(names))...)
end

"""
    mean_stays(model, theta; time = 1) -> Matrix{Float64}

By `[agent, state]`: the mean time from entering a state to leaving it, in the rates' unit of time, with the rates of
the step from `time` and nobody infectious. Whole steps make it longer than 1 / rate. It is `Inf` without an exit.
"""
mean_stays(model::Model, theta::Theta; time::Integer=1)::Matrix{Float64} =
    permutedims(filled(C.model_mean_stays, Float64, (model.states, model.agents), at(model, theta), time_offset(time)))
