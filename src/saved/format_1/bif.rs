//! A backward information filter.
//!
//! The public `Bif` is serialised as these types, so in self-describing encodings their names count too.

use crate::saved::list::List;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

#[derive(Serialize, Deserialize)]
pub struct Bif<'a>(pub Contents<'a>);

#[derive(Serialize, Deserialize)]
pub struct Contents<'a> {
    pub twist: Twist,
    pub fit: Fit,
    pub agents: usize,
    pub counts_incidence: bool,
    /// The fingerprint of the model with its values.
    pub model: u64,
    /// The fingerprint of the observations.
    pub observations: u64,
    pub form: Form<'a>,
}

#[derive(Serialize, Deserialize)]
pub enum Twist {
    None,
    NextReport,
    MeanField,
    TranslatedPoisson,
    Clustered,
    AgentLevel,
}

#[derive(Serialize, Deserialize)]
pub enum Fit {
    NotFitted,
    Converged,
    Damped,
    FellBack,
}

#[derive(Serialize, Deserialize)]
pub enum Form<'a> {
    Product(ProductTwist<'a>),
    Table(TableTwist<'a>),
}

#[derive(Serialize, Deserialize)]
pub struct ProductTwist<'a> {
    pub steps: List<'a, ProductStep<'a>>,
}

#[derive(Serialize, Deserialize)]
pub struct ProductStep<'a> {
    /// By state from 1 on, then agent: the factor relative to that of state 0.
    pub factors: List<'a, Cow<'a, [f64]>>,
    pub curve: Curve<'a>,
    pub pairs: List<'a, Pair>,
    pub tilt: f64,
    pub least_total_if_extinct: usize,
}

#[derive(Serialize, Deserialize)]
pub enum Curve<'a> {
    Flat,
    Table(Cow<'a, [f64]>),
    Peak { centre: f64, slope: f64, bend: f64, vanishes_at_zero: bool },
    Span { first: usize, logs: Cow<'a, [f64]>, vanishes_at_zero: bool },
}

#[derive(Serialize, Deserialize)]
pub struct Pair {
    pub worth: f32,
    pub susceptible: f32,
    pub exposure: f32,
}

#[derive(Serialize, Deserialize)]
pub struct TableTwist<'a> {
    pub is_sir: bool,
    pub clusters: List<'a, Cow<'a, [u32]>>,
    /// By time, then cell.
    pub futures: List<'a, Cow<'a, [f64]>>,
    pub possibilities: Cow<'a, [bool]>,
}
