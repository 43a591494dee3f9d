//! Any diagram of states, or a rule, with any streams of data.

use super::contacts::epismc_layer;
use super::custom::{epismc_custom_model, read_custom};
use super::error::{Outcome, epismc_error, epismc_status, require};
use super::guard::{Exclusive, guard};
use super::model::epismc_model;
use super::pointer::{self, Output};
use super::rate::{epismc_rate, optional_rate};
use super::stream::{epismc_stream, read_stream};
use super::transition::{epismc_transition, read_states, read_transition};
use crate::base::{check, limits};
use crate::model::{Model, StateModel, StateRule};
use std::ffi::c_char;
use std::sync::RwLockWriteGuard;

/// The description of a model, in the making. Its parts may be added in any order, and are checked by
/// epismc_builder_model.
pub struct epismc_builder(Exclusive<StateModel>);

unsafe fn write<'a>(builder: *mut epismc_builder) -> Outcome<RwLockWriteGuard<'a, StateModel>> {
    pointer::borrow("builder", builder)?.0.write("builder")
}

fn push<T>(what: &str, list: &mut Vec<T>, item: T, limit: usize) -> Outcome {
    check::at_most(format_args!("the number of {what}"), list.len() + 1, limit)?;
    list.push(item);
    Ok(())
}

/// Begins a model of `agents` agents whose steps last `step_size` units of time.
/// The caller frees the result with epismc_builder_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_builder_new(
    agents: usize,
    step_size: f64,
    builder: *mut *mut epismc_builder,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let description = StateModel { step_size, layers: Vec::new(), ..StateModel::new(agents, Vec::new()) };
        Output::new("builder", builder)?.give(epismc_builder(Exclusive::new(description)));
        Ok(())
    })
}

/// Adds a transition. The states are numbered in the order in which the transitions name them, `from` before `to`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_builder_add_transition(
    builder: *mut epismc_builder,
    transition: *const epismc_transition,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        push("transitions", &mut write(builder)?.transitions, read_transition(transition)?, limits::TRANSITIONS)
    })
}

/// Says more about the state `name`. Either rate may be NULL.
///
/// `initial` is its probability at time 0; state 0 takes the rest. A regression has the role `initial_<name>`, gives
/// the log-odds against state 0, and shares with it what the known numbers leave. `infectiousness` makes the state
/// transmit. A regression has the role `infectious_<name>`, and gives the logarithm. If no state has one, `I` has 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_builder_add_state(
    builder: *mut epismc_builder,
    name: *const c_char,
    initial: *const epismc_rate,
    infectiousness: *const epismc_rate,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (mut description, name) = (write(builder)?, pointer::text("name", name)?);
        let (initial, infectiousness) =
            (optional_rate("initial", initial)?, optional_rate("infectiousness", infectiousness)?);
        let most = (description.initial.len() + usize::from(initial.is_some()))
            .max(description.infectious.len() + usize::from(infectiousness.is_some()));
        check::at_most("the number of states", most, limits::NAMED_STATES)?;
        description.initial.extend(initial.map(|rate| (name.clone(), rate)));
        description.infectious.extend(infectiousness.map(|rate| (name, rate)));
        Ok(())
    })
}

/// Adds a layer of contacts. With none, everyone meets everyone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_builder_add_layer(
    builder: *mut epismc_builder,
    layer: *const epismc_layer,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        push("layers", &mut write(builder)?.layers, pointer::borrow("layer", layer)?.0.clone(), limits::LAYERS)
    })
}

/// Adds a stream of data. Streams are numbered in the order in which they are added.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_builder_add_stream(
    builder: *mut epismc_builder,
    stream: *const epismc_stream,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || push("streams", &mut write(builder)?.streams, read_stream(stream)?, limits::STREAMS))
}

/// Takes a simulator's rule in place of transitions, initial states and layers. `states` names each of its states.
/// `moves` holds two names for each change of state that it can make after time 0, or none for all. They are needed to
/// show that an event happens only once. The builder and the models made from it need `custom->user_data`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_builder_set_rule(
    builder: *mut epismc_builder,
    custom: *const epismc_custom_model,
    states: *const *const c_char,
    states_length: usize,
    moves: *const *const c_char,
    moves_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (mut description, (custom, adopt)) = (write(builder)?, read_custom(custom)?);
        let states = read_states("states", states, states_length)?;
        let moves = pointer::texts("moves", moves, moves_length, 2 * limits::STATES * limits::STATES)?;
        require!(moves_length.is_multiple_of(2), "moves has length {moves_length}, but a move takes two states");
        let moves = moves.chunks_exact(2).map(|pair| (pair[0].clone(), pair[1].clone())).collect();
        description.rule = Some(StateRule { custom, states, moves });
        adopt();
        Ok(())
    })
}

/// Checks the description and makes its model. The builder stays as it is.
/// The caller frees the result with epismc_model_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_builder_model(
    builder: *const epismc_builder,
    model: *mut *mut epismc_model,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (mut description, model) =
            (pointer::borrow("builder", builder)?.0.read("builder")?.try_clone()?, Output::new("model", model)?);
        if description.layers.is_empty() {
            description.layers = StateModel::new(1, Vec::new()).layers;
        }
        model.give(Model::from_states(description)?.into());
        Ok(())
    })
}

/// Frees a builder.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_builder_free(builder: *mut epismc_builder) {
    pointer::free(builder);
}
