//! The presets: SIS, SIR and SEIR, with the paper's probabilities per step.

use super::column::Subjects;
use super::contacts::PlannedLayer;
use super::graph::StateSet;
use super::names::Names;
use super::parameters::Parameters;
use super::plan::{Diagram, Motion, Plan, Start};
use super::quantity::{Link, Quantity};
use super::streams::{Planned, Streams};
use super::transition::{Arrow, Timing};
use super::{Contacts, Domain, Layer, Rate, Reporting, fingerprint};
use super::{EXPOSED, INFECTIOUS, RECOVERED, SUSCEPTIBLE};
use crate::Result;
use crate::base::{check, error::ensure, limits};
use serde::Serialize;

/// The states an agent passes through.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum Compartments {
    /// Susceptible, infectious, susceptible again.
    Sis,
    /// Susceptible, infectious, recovered.
    Sir,
    /// Susceptible, exposed, infectious, recovered.
    Seir,
}

impl Compartments {
    /// The number of states.
    pub fn states(self) -> usize {
        match self {
            Self::Sis => 2,
            Self::Sir => 3,
            Self::Seir => 4,
        }
    }

    /// Where an agent goes when it leaves `state`.
    pub(crate) fn successor(self, state: u8) -> u8 {
        match (self, state) {
            (Self::Seir, SUSCEPTIBLE) => EXPOSED,
            (_, SUSCEPTIBLE | EXPOSED) => INFECTIOUS,
            (Self::Sis, _) => SUSCEPTIBLE,
            _ => RECOVERED,
        }
    }
}

impl std::fmt::Display for Compartments {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&format!("{self:?}").to_uppercase())
    }
}

/// How the force of infection becomes a probability.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum Transmission {
    /// The force itself, capped at 1. Infection rates are probabilities.
    #[default]
    Linear,
    /// 1 − exp(−force). Infection rates may exceed 1.
    Exponential,
}

/// The description of an SIS, SIR or SEIR epidemic.
///
/// In the step from time t, the force of infection on agent n is
/// `step_size × (multiplier[t] × infection[n] × Σ coefficient × pressure + external)`, summed over layers.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Epidemic {
    /// SIS, SIR or SEIR.
    pub compartments: Compartments,
    /// The number of agents.
    pub agents: usize,
    /// The probability of being infectious at time 0. Everyone else starts susceptible.
    pub initial: Rate,
    /// Each agent's susceptibility.
    pub infection: Rate,
    /// The probability per unit of time that an exposed agent becomes infectious. For SEIR only.
    pub progression: Option<Rate>,
    /// The probability per unit of time that an infectious agent recovers.
    pub recovery: Rate,
    /// Linear by default.
    pub transmission: Transmission,
    /// By default one layer in which everyone meets everyone.
    pub layers: Vec<Layer>,
    /// The force of infection from outside. `None` is a fixed 0, and no parameter.
    #[serde(skip)]
    pub external: Option<f64>,
    /// Scales transmission in the step from each time. The last value holds from then on; empty means 1.
    pub multiplier: Vec<f64>,
    /// The length of a step, above 0 and at most 1, which is the default.
    pub step_size: f64,
}

impl Epidemic {
    /// A fully connected population with the other fields at their defaults.
    pub fn new(compartments: Compartments, agents: usize, initial: Rate, infection: Rate, recovery: Rate) -> Self {
        Self {
            compartments,
            agents,
            initial,
            infection,
            progression: None,
            recovery,
            transmission: Transmission::Linear,
            layers: vec![Layer::new("everyone", Contacts::Everyone)],
            external: None,
            multiplier: Vec::new(),
            step_size: 1.0,
        }
    }

    fn check(&self) -> Result<()> {
        check::size("agents", self.agents, limits::AGENTS)?;
        let (compartments, size) = (self.compartments, self.step_size);
        let latent = compartments == Compartments::Seir;
        ensure!(!latent || self.progression.is_some(), Invalid, "progression is missing, but SEIR needs it");
        ensure!(latent || self.progression.is_none(), Invalid, "progression is given, but {compartments} has none");
        let rates = [Some(&self.initial), Some(&self.infection), self.progression.as_ref(), Some(&self.recovery)];
        for (role, rate) in ["initial", "infection", "progression", "recovery"].into_iter().zip(rates) {
            if let Some(Rate::PerAgent(values)) = rate {
                check::length(role, values.len(), self.agents)?;
            }
        }
        check::at_most("the length of multiplier", self.multiplier.len(), limits::TIME_POINTS)?;
        check::each("multiplier", &self.multiplier, check::factor)?;
        ensure!(size > 0.0 && size <= 1.0, Invalid, "step_size is {size:?}, not above 0 and at most 1");
        Ok(())
    }

    pub(super) fn plan(self, reporting: Reporting) -> Result<Plan> {
        self.check()?;
        let identity = fingerprint::Released::of_epidemic(&self, &reporting);
        let (compartments, agents, parameters) = (self.compartments, self.agents, &mut Parameters::default());
        let states: Vec<String> =
            ["S", "I", "R", "E"][..compartments.states()].iter().map(ToString::to_string).collect();
        let (subjects, infectious) = (Subjects::agents(agents), StateSet::of([INFECTIOUS]));
        let is_linear = self.transmission == Transmission::Linear;
        let arrow = |name: &str, from: u8, rate: Quantity| Arrow {
            name: name.into(),
            from: StateSet::of([from]),
            to: vec![compartments.successor(from)],
            rate,
            sources: (name == "infection").then_some(infectious),
            split: Quantity::Known(vec![1.0]),
            timing: if from == SUSCEPTIBLE && !is_linear { Timing::Hazard(1) } else { Timing::Chance },
        };

        let initial = Quantity::steady("initial", self.initial, Link::Logit, subjects, parameters)?;
        let start = Start::new(vec![(INFECTIOUS, initial)], Names(&states), agents)?;
        let mut arrows = Vec::new();
        for (role, from, rate, link) in [
            ("infection", SUSCEPTIBLE, Some(self.infection), if is_linear { Link::Logit } else { Link::Log }),
            ("progression", EXPOSED, self.progression, Link::Logit),
            ("recovery", INFECTIOUS, Some(self.recovery), Link::Logit),
        ] {
            let rate = rate.map(|rate| Quantity::new(role, rate, link, subjects, parameters)).transpose()?;
            arrows.extend(rate.map(|rate| arrow(role, from, rate)));
        }
        let layers = PlannedLayer::all(self.layers, agents, parameters)?;
        let domain = if is_linear { Domain::Probability } else { Domain::Positive };
        let external = self.external.map(|value| Quantity::Scalar(parameters.add("external", domain, value)));
        arrows.extend(external.map(|rate| arrow("external", SUSCEPTIBLE, rate)));

        let motion = Motion::Drawn(Diagram::new(start, arrows, Vec::new(), layers, self.multiplier, self.step_size));
        let streams = Streams::of(vec![String::new()], vec![Planned::Count(reporting.stream(agents, parameters)?)])?;
        Plan::new(
            agents,
            motion.graph(states)?,
            motion,
            infectious,
            streams,
            std::mem::take(parameters),
            Some(identity),
        )
    }
}
