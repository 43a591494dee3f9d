//! A filter.

use super::{Bif, Observations};
use crate::saved::list::List;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

/// The payload of a saved filter.
#[derive(Serialize, Deserialize)]
pub struct Filter<'a> {
    /// The fingerprint of the model without its values.
    pub structure: u64,
    pub values: Cow<'a, [f64]>,
    pub observations: Observations<'a>,
    pub options: FilterOptions,
    pub bif: Option<Bif<'a>>,
    pub state: State<'a>,
}

#[derive(Serialize, Deserialize)]
pub struct FilterOptions {
    pub method: Method,
    pub particles: usize,
    pub resampling: Resampling,
    pub ess_threshold: f64,
    pub seed: u64,
    pub threads: usize,
    pub keep_history: bool,
    pub max_attempts: u64,
    pub swap_sweeps: usize,
}

#[derive(Serialize, Deserialize)]
pub enum Method {
    Auto,
    Bootstrap,
    Auxiliary,
    Controlled,
    ApproximateAuxiliary,
    ApproximateControlled,
    Alive,
}

#[derive(Serialize, Deserialize)]
pub enum Resampling {
    Systematic,
    Stratified,
    Multinomial,
}

#[derive(Serialize, Deserialize)]
pub struct State<'a> {
    pub current: Generation<'a>,
    pub history: List<'a, Generation<'a>>,
    /// Normalised, with the twist taken out.
    pub log_weights: Cow<'a, [f64]>,
    pub carried: Cow<'a, [usize]>,
    pub families: Families<'a>,
    pub increments: Cow<'a, [f64]>,
    pub ess: Cow<'a, [f64]>,
    pub resamplings: usize,
    pub zero: Option<ZeroLikelihood>,
}

#[derive(Serialize, Deserialize)]
pub struct Generation<'a> {
    pub states: Cohort<'a>,
    /// Empty if each particle is its own parent.
    pub parents: Cow<'a, [u32]>,
}

#[derive(Serialize, Deserialize)]
pub struct Cohort<'a> {
    pub agents: usize,
    pub planes: usize,
    /// By batch of eight particles, then bit of the state, then agent. Bit `l` belongs to the batch's particle `l`.
    pub bytes: Cow<'a, [u8]>,
}

#[derive(Serialize, Deserialize)]
pub struct Families<'a> {
    pub founders: Cow<'a, [u32]>,
    pub diversity: f64,
    pub variance: f64,
}

#[derive(Serialize, Deserialize)]
pub struct ZeroLikelihood {
    pub time: usize,
    pub reason: ZeroReason,
}

#[derive(Serialize, Deserialize)]
pub enum ZeroReason {
    Impossible,
    ParticlesRanOut,
}
