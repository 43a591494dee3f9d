//! Patterns of contacts, and layers of them.

use super::code::{Coded, codes};
use super::error::{epismc_error, epismc_status, require};
use super::guard::guard;
use super::pointer::{self, Output};
use crate::base::{check, error::ensure, limits};
use crate::model::{Contacts, Direction, KernelShape, Layer, Period, Pressure};
use std::ffi::c_char;

/// Each end of an edge can infect the other.
pub const EPISMC_DIRECTION_UNDIRECTED: i32 = 0;
/// The first agent of an edge can infect the second.
pub const EPISMC_DIRECTION_DIRECTED: i32 = 1;
codes!(Direction, "EPISMC_DIRECTION", {
    Undirected = EPISMC_DIRECTION_UNDIRECTED,
    Directed = EPISMC_DIRECTION_DIRECTED,
});

/// Pressure is the weight of infectious contacts over that of all contacts; 0 without contacts.
pub const EPISMC_PRESSURE_SHARE: i32 = 0;
/// Pressure is the number, or total weight, of infectious contacts.
pub const EPISMC_PRESSURE_COUNT: i32 = 1;
codes!(Pressure, "EPISMC_PRESSURE", { Share = EPISMC_PRESSURE_SHARE, Count = EPISMC_PRESSURE_COUNT });

/// At distance d, a spatial kernel with the parameter k is d^-k. No two agents may be at one place.
pub const EPISMC_KERNEL_POWER: i32 = 0;
/// exp(-d / k).
pub const EPISMC_KERNEL_EXPONENTIAL: i32 = 1;
/// 1 / (1 + (d / k)^2).
pub const EPISMC_KERNEL_CAUCHY: i32 = 2;
codes!(KernelShape, "EPISMC_KERNEL", {
    Power = EPISMC_KERNEL_POWER,
    Exponential = EPISMC_KERNEL_EXPONENTIAL,
    Cauchy = EPISMC_KERNEL_CAUCHY,
});

/// The label of an agent that is in no group or stratum.
pub const EPISMC_NO_GROUP: i64 = -1;

/// Who can infect whom. Immutable.
pub struct epismc_contacts(Contacts);

/// One kind of contact, which may change over time. The pressures of a model's layers add up. Immutable.
pub struct epismc_layer(pub(super) Layer);

/// Everyone meets everyone: the share of infectious contacts is I/N, the agent itself counted.
/// The caller frees the result with epismc_contacts_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_contacts_new_everyone(
    contacts: *mut *mut epismc_contacts,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        Output::new("contacts", contacts)?.give(epismc_contacts(Contacts::Everyone));
        Ok(())
    })
}

/// A network. `edges` holds two agents per edge. `weights` holds one value per edge, or none for weights of 1.
/// `direction` is one of EPISMC_DIRECTION_*. An edge listed again, either way round if undirected, is one edge.
/// The caller frees the result with epismc_contacts_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_contacts_new_network(
    agents: usize,
    edges: *const usize,
    edges_length: usize,
    weights: *const f64,
    weights_length: usize,
    direction: i32,
    contacts: *mut *mut epismc_contacts,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (edges, unpaired) = pointer::array("edges", edges, edges_length, 2 * limits::EDGES)?.as_chunks();
        require!(unpaired.is_empty(), "edges has length {edges_length}, but an edge takes two agents");
        let weights = pointer::array("weights", weights, weights_length, limits::EDGES)?;
        let direction = Direction::decode("direction", direction)?;
        let contacts = Output::new("contacts", contacts)?;
        let network = Contacts::network(agents, edges, (!weights.is_empty()).then_some(weights), direction)?;
        contacts.give(epismc_contacts(network));
        Ok(())
    })
}

/// Households, classes or pens, in which everyone meets everyone else. `labels` holds a number of at least 0 per
/// agent, or EPISMC_NO_GROUP. The caller frees the result with epismc_contacts_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_contacts_new_groups(
    labels: *const i64,
    labels_length: usize,
    contacts: *mut *mut epismc_contacts,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let labels = read_labels("labels", labels, labels_length)?;
        Output::new("contacts", contacts)?.give(epismc_contacts(Contacts::groups(&labels)?));
        Ok(())
    })
}

/// A number of at least 0 for each agent, or EPISMC_NO_GROUP.
pub(super) unsafe fn read_labels<T: TryFrom<i64>>(
    name: &str,
    labels: *const i64,
    length: usize,
) -> crate::Result<Vec<Option<T>>> {
    pointer::converted(name, labels, length, limits::AGENTS, |agent, label| {
        let read = T::try_from(label).ok();
        ensure!(
            read.is_some() || label == EPISMC_NO_GROUP,
            Invalid,
            "{name}[{agent}] is {label}, not a group or EPISMC_NO_GROUP"
        );
        Ok(read)
    })
}

/// A mixing matrix. `labels` holds each agent's row of the square `matrix`, [group at risk][group that infects], or
/// EPISMC_NO_GROUP. The pressure on an agent is the sum over groups of its row times the mean infectiousness there,
/// itself counted. A layer's pressure does not apply. The caller frees the result with epismc_contacts_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_contacts_new_mixing(
    labels: *const i64,
    labels_length: usize,
    matrix: *const f64,
    matrix_length: usize,
    contacts: *mut *mut epismc_contacts,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let labels = read_labels("labels", labels, labels_length)?;
        let matrix = pointer::array("matrix", matrix, matrix_length, limits::PLACES * limits::PLACES)?;
        Output::new("contacts", contacts)?.give(epismc_contacts(Contacts::mixing(&labels, matrix)?));
        Ok(())
    })
}

/// A spatial kernel of one of EPISMC_KERNEL_*. `coordinates` is [agent][dimension]. The pressure on an agent is the sum
/// over the others of their infectiousness times the kernel at their distance. A layer's pressure does not apply.
/// `parameter` is the value of `kernel`, or of `kernel[layer]` if several layers have one. The caller frees the result
/// with epismc_contacts_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_contacts_new_spatial(
    coordinates: *const f64,
    coordinates_length: usize,
    dimensions: usize,
    shape: i32,
    parameter: f64,
    contacts: *mut *mut epismc_contacts,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let coordinates = pointer::array("coordinates", coordinates, coordinates_length, 100 * limits::AGENTS)?;
        let (shape, contacts) = (KernelShape::decode("shape", shape)?, Output::new("contacts", contacts)?);
        contacts.give(epismc_contacts(Contacts::spatial(coordinates, dimensions, shape, parameter)?));
        Ok(())
    })
}

/// Frees contacts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_contacts_free(contacts: *mut epismc_contacts) {
    pointer::free(contacts);
}

/// A layer in which `contacts[k]` holds for the steps from time `starts[k]` on. Starts rise from 0; contacts that never
/// change need none. `pressure` is one of EPISMC_PRESSURE_*. `coefficient` points to the value of the parameter
/// `contact[name]`, which multiplies the pressure, or is NULL for a fixed 1. epismc_model_new checks the values.
/// The caller frees the result with epismc_layer_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_layer_new(
    name: *const c_char,
    contacts: *const *const epismc_contacts,
    contacts_length: usize,
    starts: *const usize,
    starts_length: usize,
    pressure: i32,
    coefficient: *const f64,
    layer: *mut *mut epismc_layer,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        check::size("the length of contacts", contacts_length, limits::TIME_POINTS)?;
        let starts = match (contacts_length, starts_length) {
            (1, 0) => &[0],
            _ => pointer::exactly("starts", starts, starts_length, contacts_length)?,
        };
        let mut made = Layer::new(pointer::text("name", name)?, Contacts::Everyone);
        made.periods =
            pointer::converted("contacts", contacts, contacts_length, limits::TIME_POINTS, |index, each| {
                let contacts = pointer::borrow(format_args!("contacts[{index}]"), each)?.0.clone();
                Ok(Period { start: starts[index], contacts })
            })?;
        made.pressure = Pressure::decode("pressure", pressure)?;
        made.coefficient = pointer::optional("coefficient", coefficient)?.copied();
        Output::new("layer", layer)?.give(epismc_layer(made));
        Ok(())
    })
}

/// Frees a layer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_layer_free(layer: *mut epismc_layer) {
    pointer::free(layer);
}
