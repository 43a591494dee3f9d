//! Backward information filters (BIFs): approximations of the likelihood of all later data given today's states.
//!
//! A filter steers its particles by one. Any BIF gives an unbiased likelihood; a good one gives a small variance.

pub(crate) mod agent_level;
mod curve;
mod feedback;
mod product;
pub(crate) mod tables;
mod units;

pub use tables::Clusters;

pub(crate) use curve::Curve;
pub(crate) use feedback::Feedback;
pub(crate) use product::{CellTwist, LARGEST_TILT, Pair, ProductStep, ProductTwist, Strength};
pub(crate) use units::{UnitStep, UnitTwist};

use crate::Result;
use crate::base::{error::ensure, limits, memory};
use crate::model::{Counted, Model, Observations};
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use tables::TableTwist;

/// What a filter steers its particles by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Twist {
    /// Nothing: the bootstrap and alive filters.
    None,
    /// The data of the step being drawn: the auxiliary filter.
    NextReport,
    /// The paper's BIF, which treats agents as equal.
    MeanField,
    /// The same, built with the translated Poisson approximation.
    TranslatedPoisson,
    /// The paper's finer BIF, which treats the agents of a cluster as equal.
    Clustered,
    /// A factor for each agent, times a function of each count; or a table for each small group.
    AgentLevel,
}

/// How fitting the agent-level twist went.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Fit {
    /// No fit was tried.
    NotFitted,
    /// The sweeps settled.
    Converged,
    /// The sweeps or the twist itself needed damping, and it beat the auxiliary filter in pilot runs.
    Damped,
    /// The fit was of no use or too large to hold, so the twist is [`Twist::NextReport`].
    FellBack,
}

/// A backward information filter for one model and one set of data.
///
/// It is immutable, cheap to clone, and can be shared between threads. It also serves the same data under other
/// parameters, or under another model with as many agents, such as a custom model that this one approximates.
/// The clustered BIF and the mean-field BIF of SIR serve only built-in models with their own compartments.
#[derive(Clone, PartialEq)]
pub struct Bif(pub(crate) Arc<Contents>);

#[derive(PartialEq)]
pub(crate) struct Contents {
    pub twist: Twist,
    pub fit: Fit,
    pub agents: usize,
    pub counts_incidence: bool,
    pub model: u64,
    pub observations: u64,
    pub form: Form,
}

#[derive(PartialEq)]
pub(crate) enum Form {
    Product(ProductTwist),
    Table(TableTwist),
    Units(UnitTwist),
}

impl Bif {
    pub(crate) fn new(twist: Twist, fit: Fit, model: &Model, observations: &Observations, form: Form) -> Self {
        Self(Arc::new(Contents {
            twist,
            fit,
            agents: model.agents(),
            counts_incidence: model.counted() == Counted::Incidence,
            model: model.fingerprint(observations.times()),
            observations: observations.fingerprint(),
            form,
        }))
    }

    /// From the logarithm of the future likelihood at each time, for each number infectious from 0 to all.
    pub(crate) fn from_count_tables(
        twist: Twist,
        model: &Model,
        observations: &Observations,
        tables: Vec<Vec<f64>>,
    ) -> Self {
        let steps = tables.into_iter().map(|table| ProductStep {
            cells: vec![CellTwist { curve: Curve::table(table), tilt: 0.0 }],
            ..Default::default()
        });
        Self::new(twist, Fit::NotFitted, model, observations, Form::Product(ProductTwist { steps: steps.collect() }))
    }

    fn from_table(twist: Twist, model: &Model, observations: &Observations, table: TableTwist) -> Self {
        Self::new(twist, Fit::NotFitted, model, observations, Form::Table(table))
    }

    /// Which kind it is.
    pub fn twist(&self) -> Twist {
        self.0.twist
    }

    /// How its fit went.
    pub fn fit(&self) -> Fit {
        self.0.fit
    }

    pub(crate) fn form(&self) -> &Form {
        &self.0.form
    }

    /// Whether it was built for this very model, so that what it rules out is truly impossible.
    pub(crate) fn is_for(&self, model: &Model, observations: &Observations) -> bool {
        self.0.model == model.fingerprint(observations.times())
    }

    /// Whether it is the true likelihood of the later data, so that a finished run has no error.
    pub(crate) fn is_exact_for(&self, model: &Model, observations: &Observations) -> bool {
        matches!(self.form(), Form::Units(units) if units.is_exact) && self.is_for(model, observations)
    }

    /// Whether it is the tables of single agents, fitted to a few surveys. Those leave the epidemic's timing open and the
    /// tables follow one, so a run can miss the others and not know it.
    pub(crate) fn may_miss_timings(&self, model: &Model, observations: &Observations) -> bool {
        const FEW_SURVEYS: usize = 3;
        let surveys = (0..observations.times()).filter(|&time| observations.agents_at(model, time).next().is_some());
        matches!(self.form(), Form::Units(twist) if !twist.is_exact && twist.units.largest() == 1)
            && surveys.count() <= FEW_SURVEYS
    }

    /// Refuses other shapes and data, and contents that saved bytes could have forged.
    pub(crate) fn check(&self, model: &Model, observations: &Observations) -> Result<()> {
        let (own, agents) = (self.0.agents, model.agents());
        ensure!(own == agents, Invalid, "the BIF was built for {own} agents, but the model has {agents}");
        let counted = model.counted();
        ensure!(
            self.0.counts_incidence == (counted == Counted::Incidence),
            Invalid,
            "the model counts {counted:?}, but the BIF was built for one that does not"
        );
        ensure!(self.0.observations == observations.fingerprint(), Invalid, "the BIF was built for other observations");
        match self.form() {
            Form::Product(product) => product.check(model, observations.times()),
            Form::Table(table) => table.check(model, observations.times()),
            Form::Units(units) => units.check(model, observations),
        }
    }
}

impl std::fmt::Debug for Bif {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Bif").field("twist", &self.twist()).field("fit", &self.fit()).finish_non_exhaustive()
    }
}

/// Whether tables of so many `bytes` are within the limit and the machine's memory.
fn has_room(bytes: usize) -> Result<bool> {
    if bytes as u64 > limits::TABLE_BYTES || memory::ensure_available("the twist", bytes).is_err() {
        return Ok(false);
    }
    // A fit takes its memory in many small parts, and would leave none even for an error.
    memory::with_capacity::<u8>("the twist", bytes).map(|_| true)
}

/// Whether each of so many `agents` is in just one of `sets`, and none of those is empty.
fn is_partition<'a>(mut sets: impl Iterator<Item = &'a [u32]>, agents: usize) -> Result<bool> {
    let mut unseen = memory::filled("the twist", agents, true)?;
    let mut is_new = |agent: &u32| unseen.get_mut(*agent as usize).is_some_and(std::mem::take);
    Ok(sets.all(|members| !members.is_empty() && members.iter().all(&mut is_new)) && !unseen.contains(&true))
}
