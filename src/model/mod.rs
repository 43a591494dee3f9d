//! Agents, their contacts and dynamics, and how they are observed.

mod advice;
mod contacts;
mod custom;
mod epidemic;
mod fingerprint;
mod observations;
mod parameters;
mod rate;
mod reporting;
mod simulate;
mod trajectory;
mod transitions;

pub use advice::{LabelKind, data_warnings, label_warnings};
pub use contacts::{Contacts, Direction, Groups, Layer, Network, Period, Pressure};
pub use custom::{CustomModel, Dynamics};
pub use epidemic::{Compartments, Epidemic, Transmission};
pub use observations::{AgentTest, Observations, Report};
pub use parameters::{Domain, Parameter};
pub use rate::Rate;
pub use reporting::{Counted, Family, Reporting};
pub use simulate::Simulation;
pub use trajectory::Trajectory;

pub(crate) use epidemic::{ActiveLayer, BuiltIn, Rates};
pub(crate) use rate::Chance;
pub(crate) use reporting::ReportLaw;
pub(crate) use transitions::TransitionWorkspace;

use crate::Result;
use crate::base::check;
use once_cell::sync::OnceCell;
use std::sync::Arc;

/// The state of an agent that can be infected.
pub const SUSCEPTIBLE: u8 = 0;
/// The state that infects others, and that reports and tests look for, in every model.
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
    structure: Arc<Structure>,
    values: Arc<Values>,
}

/// What no parameter changes.
struct Structure {
    kind: Kind,
    reporting: Reporting,
    parameters: Vec<Parameter>,
    fingerprint: OnceCell<u64>,
}

enum Kind {
    BuiltIn(Box<Epidemic>),
    Custom(CustomModel),
}

struct Values {
    parameters: Vec<f64>,
    /// Empty for a custom model.
    rates: Rates,
    /// Where the parameters of the reporting begin.
    reporting_start: usize,
}

impl Model {
    /// An SIS, SIR or SEIR model.
    pub fn new(epidemic: Epidemic, reporting: Reporting) -> Result<Self> {
        epidemic.check()?;
        let parameters = epidemic.parameters();
        Self::assemble(Kind::BuiltIn(Box::new(epidemic)), parameters, reporting)
    }

    /// A model whose dynamics are the caller's own.
    pub fn custom(custom: CustomModel, reporting: Reporting) -> Result<Self> {
        custom.check()?;
        let parameters = custom.parameters.clone();
        Self::assemble(Kind::Custom(custom), parameters, reporting)
    }

    fn assemble(kind: Kind, mut parameters: Vec<(Parameter, f64)>, reporting: Reporting) -> Result<Self> {
        reporting.check()?;
        parameters.extend(reporting.parameters());
        let (parameters, values): (Vec<_>, Vec<_>) = parameters.into_iter().unzip();
        parameters::check_names(&parameters)?;
        Self::evaluate(Arc::new(Structure { kind, reporting, parameters, fingerprint: OnceCell::new() }), &values)
    }

    fn evaluate(structure: Arc<Structure>, values: &[f64]) -> Result<Self> {
        check::length("parameters", values.len(), structure.parameters.len())?;
        structure.parameters.iter().zip(values).try_for_each(|(parameter, &value)| parameter.check(value))?;
        let reporting_start = values.len() - structure.reporting.parameter_count();
        structure.reporting.check_values(&values[reporting_start..])?;
        let rates = match &structure.kind {
            Kind::BuiltIn(epidemic) => epidemic.rates(values)?,
            Kind::Custom(_) => Rates::default(),
        };
        Ok(Self { structure, values: Arc::new(Values { parameters: values.to_vec(), rates, reporting_start }) })
    }

    /// The same model at other values, in the order of [`parameters`](Self::parameters). No network is copied.
    pub fn with_parameters(&self, values: &[f64]) -> Result<Self> {
        Self::evaluate(self.structure.clone(), values)
    }

    /// The parameters: coefficients of `initial`, `infection`, `progression` and `recovery`, then `contact[layer]`,
    /// `external`, `reporting` and `dispersion`, as far as the model has them. A custom model's own come first.
    pub fn parameters(&self) -> &[Parameter] {
        &self.structure.parameters
    }

    /// The present value of each parameter.
    pub fn parameter_values(&self) -> &[f64] {
        &self.values.parameters
    }

    /// The number of agents.
    pub fn agents(&self) -> usize {
        match &self.structure.kind {
            Kind::BuiltIn(epidemic) => epidemic.agents,
            Kind::Custom(custom) => custom.agents,
        }
    }

    /// The number of states an agent can be in.
    pub fn states(&self) -> usize {
        match &self.structure.kind {
            Kind::BuiltIn(epidemic) => epidemic.compartments.states(),
            Kind::Custom(custom) => custom.states,
        }
    }

    /// `None` for a custom model.
    pub fn compartments(&self) -> Option<Compartments> {
        self.built_in().map(|model| model.epidemic.compartments)
    }

    /// What a report counts.
    pub fn counted(&self) -> Counted {
        self.structure.reporting.counted
    }

    /// The log-probability of reporting `count` at `time` when the true number is `total`.
    pub fn report_log_density(&self, time: usize, count: usize, total: usize) -> f64 {
        self.report_law(time).log_density(count, total)
    }

    pub(crate) fn report_law(&self, time: usize) -> ReportLaw {
        self.structure.reporting.law(time, &self.values.parameters[self.values.reporting_start..])
    }

    pub(crate) fn built_in(&self) -> Option<BuiltIn<'_>> {
        match &self.structure.kind {
            Kind::BuiltIn(epidemic) => Some(BuiltIn { epidemic, rates: &self.values.rates }),
            Kind::Custom(_) => None,
        }
    }

    /// How many of the threads asked for may call the dynamics.
    pub(crate) fn usable_threads(&self, threads: usize) -> usize {
        match &self.structure.kind {
            Kind::Custom(custom) if !custom.thread_safe => 1,
            _ => threads,
        }
    }
}

impl std::fmt::Debug for Model {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Model");
        fields.field("compartments", &self.compartments()).field("agents", &self.agents());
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
