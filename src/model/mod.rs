//! Agents, their contacts and dynamics, and how they are observed.
//!
//! A [`StateModel`] describes any diagram of states with any streams of data. An [`Epidemic`] is a preset, and a
//! [`CustomModel`] a simulator's own rule. All compile to one plan, which is what every method reads.

mod advice;
mod classic;
mod column;
mod contacts;
mod custom;
mod dwell;
mod epidemic;
mod evidence;
mod exposure;
mod fingerprint;
mod graph;
mod imitation;
mod labels;
mod law;
mod names;
mod observations;
mod parameters;
mod plan;
mod quantity;
mod rate;
mod rows;
mod simulate;
mod stages;
mod state_model;
mod streams;
mod trajectory;
mod transition;
mod transitions;
mod values;

pub use advice::data_warnings;
pub use contacts::{Contacts, Direction, Groups, KernelShape, Layer, Mixing, Network, Period, Pressure, Spatial};
pub use custom::{CustomModel, Dynamics};
pub use dwell::DwellFamily;
pub use epidemic::{Compartments, Epidemic, Transmission};
pub use labels::{LabelKind, label_warnings};
pub use observations::{AgentTest, Observations, Report};
pub use parameters::{Domain, Parameter, Value};
pub use rate::{Change, Covariate, Rate};
pub use rows::Row;
pub use simulate::Simulation;
pub use state_model::{StateModel, StateRule};
pub use streams::{CountOf, Counted, DataStream, Event, Family, RecordOf, Reporting, TestOf};
pub use trajectory::Trajectory;
pub use transition::{Stay, Transition};

pub(crate) use classic::Classic;
pub(crate) use contacts::{ActiveLayer, Links, Partition, Pattern, Targets};
pub(crate) use evidence::{AgentData, StepEvidence};
pub(crate) use exposure::Exposure;
pub(crate) use graph::{Graph, MOST_WAYS, Passage, Phase, START, StateSet, Step, Way};
pub(crate) use imitation::Imitation;
pub(crate) use law::{PerAgent, PhaseLaw, StepLaw, stay_or_leave};
pub(crate) use plan::Plan;
pub(crate) use quantity::Chance;
pub(crate) use rows::{Finding, Mark, StreamData};
pub(crate) use stages::Course;
pub(crate) use streams::{Cell, CountStream, Occasion, ReportLaw, Streams};
pub(crate) use transitions::Stepper;

use crate::{Error, Result};
use plan::Motion;
use std::sync::Arc;
use values::Values;

/// The state of a preset in which an agent can be infected.
pub const SUSCEPTIBLE: u8 = 0;
/// The state that infects others, and that reports and tests look for, in a preset or a [`CustomModel`].
pub const INFECTIOUS: u8 = 1;
/// The last state of SIR and SEIR.
pub const RECOVERED: u8 = 2;
/// The latent state of SEIR.
pub const EXPOSED: u8 = 3;

/// A population, its dynamics and its reporting, at one value of the parameters.
///
/// It is immutable, cheap to clone, and can be shared between threads.
#[derive(Clone)]
pub struct Model {
    plan: Arc<Plan>,
    values: Arc<Values>,
}

impl Model {
    /// An SIS, SIR or SEIR model.
    pub fn new(epidemic: Epidemic, reporting: Reporting) -> Result<Self> {
        Self::of(epidemic.plan(reporting)?)
    }

    /// A model whose dynamics are the caller's own, with one count.
    pub fn custom(custom: CustomModel, reporting: Reporting) -> Result<Self> {
        Self::of(custom.plan(reporting)?)
    }

    /// Any diagram of states, or a rule, with any streams of data.
    pub fn from_states(description: StateModel) -> Result<Self> {
        Self::of(description.plan()?)
    }

    fn of(plan: Plan) -> Result<Self> {
        Ok(Self { values: Arc::new(Values::new(&plan, &plan.parameters.values)?), plan: Arc::new(plan) })
    }

    /// The same model at other values, in the order of [`parameters`](Self::parameters). No network is copied.
    pub fn with_parameters(&self, values: &[f64]) -> Result<Self> {
        Ok(Self { plan: self.plan.clone(), values: Arc::new(Values::new(&self.plan, values)?) })
    }

    /// The parameters: those of the initial states, of each transition, of infectiousness, `contact[layer]`, `kernel`,
    /// and those of each stream. A rule's own come first. A preset has the coefficients of `initial`, `infection`,
    /// `progression` and `recovery`, then `contact[layer]`, `external`, `reporting` and `dispersion`.
    pub fn parameters(&self) -> &[Parameter] {
        &self.plan.parameters.list
    }

    /// The place of the parameter called `name`.
    pub fn parameter_index(&self, name: &str) -> Result<usize> {
        let names = || self.parameters().iter().map(|parameter| parameter.name.as_str());
        let unknown =
            || format!("the model has no parameter {name:?}, only {}", names().collect::<Vec<_>>().join(", "));
        names().position(|known| known == name).ok_or_else(|| Error::Invalid(unknown()))
    }

    /// The present value of each parameter.
    pub fn parameter_values(&self) -> &[f64] {
        &self.values.parameters
    }

    /// The number of agents.
    pub fn agents(&self) -> usize {
        self.plan.agents
    }

    /// The number of states an agent can be in. Hidden stages do not count.
    pub fn states(&self) -> usize {
        self.graph().states()
    }

    /// The name of each state.
    pub fn state_names(&self) -> &[String] {
        &self.graph().names
    }

    /// The number of series of counts: the strata of all count streams, which are numbered stream after stream.
    pub fn count_series(&self) -> usize {
        self.streams().cells.len()
    }

    /// Set for a preset, and for any other model of just that shape.
    pub fn compartments(&self) -> Option<Compartments> {
        self.plan.classic
    }

    /// What the first series of counts is about.
    pub fn counted(&self) -> Counted {
        let is_entry = self.streams().counts().next().is_some_and(|(_, counts)| counts.occasion.is_entry());
        if is_entry { Counted::Incidence } else { Counted::Prevalence }
    }

    /// The log-probability that the first series of counts reports `count` at `time` when the true number is `total`;
    /// −∞ for a model without counts.
    pub fn report_log_density(&self, time: usize, count: usize, total: usize) -> f64 {
        if self.count_series() == 0 { f64::NEG_INFINITY } else { self.report_law(0, time).log_density(count, total) }
    }

    pub(crate) fn report_law(&self, cell: usize, time: usize) -> ReportLaw {
        let (counts, stratum) = self.streams().cell(cell);
        counts.law(stratum, time, self.parameter_values())
    }

    pub(crate) fn plan(&self) -> &Plan {
        &self.plan
    }

    #[inline(always)]
    pub(crate) fn graph(&self) -> &Graph {
        &self.plan.graph
    }

    pub(crate) fn streams(&self) -> &Streams {
        &self.plan.streams
    }

    /// Whether the dynamics are a diagram, and not a callback.
    pub(crate) fn is_drawn(&self) -> bool {
        self.plan.diagram().is_some()
    }

    pub(crate) fn step_size(&self) -> f64 {
        self.plan.diagram().map_or(1.0, |diagram| diagram.step_size)
    }

    /// The sets of states that cause an infection. An agent has one exposure for each.
    pub(crate) fn sources(&self) -> &[StateSet] {
        self.plan.diagram().map_or(&[], |diagram| &diagram.sources)
    }

    /// Whether a diagram has everyone meeting everyone, in every layer and at all times.
    pub(crate) fn is_fully_connected(&self) -> bool {
        self.plan.diagram().is_some_and(|diagram| diagram.is_fully_connected())
    }

    /// What holds in the step into `time`.
    pub(crate) fn law(&self, time: usize) -> Result<Arc<StepLaw>> {
        self.values.law(&self.plan, time)
    }

    /// Refuses more time points than its dwell laws can serve.
    pub(crate) fn check_span(&self, times: usize) -> Result<()> {
        self.values.check_span(&self.plan, times)
    }

    /// The layers in the step from `time` to the next.
    pub(crate) fn layers_at(&self, time: usize) -> impl Iterator<Item = ActiveLayer<'_>> + Clone {
        self.values.layers_at(&self.plan, time)
    }

    /// The exposure per unit of infectiousness that the fully connected layers give in the step from `time`.
    pub(crate) fn shared_exposure(&self, time: usize) -> f64 {
        self.layers_at(time).map(|layer| layer.shared(1.0, self.agents())).sum()
    }

    /// How many of the threads asked for may call the dynamics.
    pub(crate) fn usable_threads(&self, threads: usize) -> usize {
        match &self.plan.motion {
            Motion::Rule(rule) if !rule.custom.thread_safe => 1,
            _ => threads,
        }
    }
}

impl std::fmt::Debug for Model {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Model");
        fields
            .field("compartments", &self.compartments())
            .field("states", &self.state_names())
            .field("agents", &self.agents());
        for (parameter, value) in self.parameters().iter().zip(self.parameter_values()) {
            fields.field(&parameter.name, value);
        }
        fields.finish_non_exhaustive()
    }
}

/// The value of a series over time whose last value holds for ever, and that is 1 if empty.
fn multiplier_at(series: &[f64], time: usize) -> f64 {
    series.get(time).or(series.last()).copied().unwrap_or(1.0)
}
