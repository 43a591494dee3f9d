//! The arrows of a model's diagram.

use super::column::Subjects;
use super::dwell::{self, DwellFamily};
use super::graph::{Staging, StateSet};
use super::names::Names;
use super::parameters::{Parameters, Scalar};
use super::quantity::{Chance, Link, Quantity};
use super::{Rate, Value};
use crate::Result;
use crate::base::{check, error::ensure, limits};

/// How long agents stay before they take a transition.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Stay {
    /// So many hidden stages, each left with that many times the rate. The state's other exits compete in every stage.
    /// With 1, the default, there are none.
    Stages(usize),
    /// The probabilities of a stay of 1, 2, ... steps. The rate is not read, and the state has no other exit.
    Steps(Vec<f64>),
    /// A law with the mean 1 / rate, rounded up to whole steps, and its parameter `<name>_shape`. The rate cannot change
    /// in time, and the state has no other exit.
    Law(DwellFamily, Value),
}

/// One way to leave some states.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Transition {
    /// The role of the rate's coefficients, as in `name[age]`.
    pub name: String,
    /// The states that it leaves. They share the rate.
    pub from: Vec<String>,
    /// The state that it leads to, or two with a `split`.
    pub to: Vec<String>,
    /// The hazard per unit of time. By default it is a regression on an intercept.
    pub rate: Option<Rate>,
    /// If it is an infection, whose hazard is the rate times the pressure: the states that cause it, or none for all
    /// the infectious ones.
    pub sources: Option<Vec<String>>,
    /// The probability of the first of two states in `to`, with the role `<name>_split`. By default it is a regression
    /// on an intercept.
    pub split: Option<Rate>,
    /// No stages by default.
    pub stay: Stay,
}

impl Transition {
    /// A transition that does not depend on other agents, with the other fields at their defaults.
    pub fn new(name: impl Into<String>, from: &[&str], to: &[&str]) -> Self {
        let [from, to] = [from, to].map(|names| names.iter().map(ToString::to_string).collect());
        Self { name: name.into(), from, to, rate: None, sources: None, split: None, stay: Stay::Stages(1) }
    }

    /// An infection by all infectious states.
    pub fn infection(name: impl Into<String>, from: &[&str], to: &[&str]) -> Self {
        Self { sources: Some(Vec::new()), ..Self::new(name, from, to) }
    }

    pub(super) fn arrow(
        self,
        names: Names,
        infectious: StateSet,
        agents: usize,
        parameters: &mut Parameters,
    ) -> Result<Arrow> {
        let Self { name, from, to, rate, sources, split, stay } = self;
        let user = format!("the transition {name}");
        let (from, to) = (names.set(&user, &from)?, names.states(&user, &to)?);
        ensure!(to.len() <= 2, Invalid, "{user} leads to {} states, but a split has two: add a transition", to.len());
        if let Some(&state) = to.iter().find(|&&state| from.has(state)) {
            ensure!(false, Invalid, "{user} leads from the state {:?} to itself", names.0[usize::from(state)]);
        }
        ensure!(to.len() == 2 || split.is_none(), Invalid, "{user} has a split, but leads to one state");
        let sources = sources
            .map(|named| if named.is_empty() { Ok(infectious) } else { names.set(&user, &named) })
            .transpose()?;
        if let Some(state) = sources.and_then(|sources| sources.without(infectious).members().next()) {
            ensure!(false, Invalid, "{user} has the source {:?}, which is not infectious", names.0[usize::from(state)]);
        }
        let has_dwell = !matches!(stay, Stay::Stages(_));
        ensure!(sources.is_none() || !has_dwell, Invalid, "{user} is an infection, so it cannot have a dwell law");

        let (subjects, or_intercept) =
            (Subjects::agents(agents), |rate: Option<Rate>| rate.map_or_else(|| Rate::intercept(agents, 0.0), Ok));
        let rate = match stay {
            Stay::Stages(_) => Quantity::new(&name, or_intercept(rate)?, Link::Log, subjects, parameters)?,
            Stay::Law(..) => Quantity::steady(&name, or_intercept(rate)?, Link::Log, subjects, parameters)?,
            Stay::Steps(_) => {
                ensure!(rate.is_none(), Invalid, "{user} has both a rate and the probabilities of its stay");
                Quantity::Known(vec![0.0])
            }
        };
        let split = match to.len() {
            2 => Quantity::new(&format!("{name}_split"), or_intercept(split)?, Link::Logit, subjects, parameters)?,
            _ => Quantity::Known(vec![1.0]),
        };
        let timing = match stay {
            Stay::Stages(count) => check::size(format_args!("the number of stages of {name}"), count, limits::STAGES)
                .map(|()| Timing::Hazard(count))?,
            Stay::Steps(probabilities) => Timing::Steps(dwell::hazards(&name, &probabilities)?),
            Stay::Law(family, shape) => Timing::Law(family, parameters.divisor(format!("{name}_shape"), shape)?),
        };
        Ok(Arrow { name, from, to, rate, sources, split, timing })
    }
}

/// What an arrow's rate means.
pub(crate) enum Timing {
    /// A hazard, with so many stages.
    Hazard(usize),
    /// A probability per unit of time, as in the paper. Those of a state add up.
    Chance,
    /// None: this is the chance of leaving at each age.
    Steps(Vec<Chance>),
    Law(DwellFamily, Scalar),
}

/// A transition in a plan.
pub(crate) struct Arrow {
    pub name: String,
    pub from: StateSet,
    pub to: Vec<u8>,
    pub rate: Quantity,
    /// Set for an infection.
    pub sources: Option<StateSet>,
    /// The probability of the first of `to`.
    pub split: Quantity,
    pub timing: Timing,
}

impl Arrow {
    pub fn staging(&self) -> Staging {
        match &self.timing {
            Timing::Hazard(stages) => Staging::Stages(*stages),
            Timing::Chance => Staging::Stages(1),
            Timing::Steps(hazards) => Staging::Ages(hazards.len()),
            Timing::Law(..) => Staging::OpenAges,
        }
    }

    pub fn varies(&self) -> bool {
        self.rate.varies() || self.split.varies()
    }
}
