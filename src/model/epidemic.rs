//! The built-in dynamics: SIS, SIR and SEIR.

use super::rate::{Chance, Link};
use super::{Contacts, Domain, Layer, Parameter, Pressure, Rate};
use super::{EXPOSED, INFECTIOUS, RECOVERED, SUSCEPTIBLE};
use crate::Result;
use crate::base::{check, error::ensure, limits, math};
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

/// An epidemic's numbers at given parameters.
#[derive(Default)]
pub(crate) struct Rates {
    pub initial: Vec<Chance>,
    /// Without the step size, which goes with the pressure.
    pub infection: Vec<Chance>,
    /// Per step. Empty unless SEIR.
    pub progression: Vec<Chance>,
    /// Per step.
    pub recovery: Vec<Chance>,
    /// One per layer.
    pub coefficients: Vec<f64>,
    /// Per step.
    pub external: f64,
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

    /// The rates in the order of their parameters.
    fn roles(&self) -> [(&'static str, Option<&Rate>, Link); 4] {
        let link = if self.transmission == Transmission::Linear { Link::Logit } else { Link::Log };
        [
            ("initial", Some(&self.initial), Link::Logit),
            ("infection", Some(&self.infection), link),
            ("progression", self.progression.as_ref(), Link::Logit),
            ("recovery", Some(&self.recovery), Link::Logit),
        ]
    }

    pub(super) fn check(&self) -> Result<()> {
        check::size("agents", self.agents, limits::AGENTS)?;
        let (compartments, size) = (self.compartments, self.step_size);
        let latent = compartments == Compartments::Seir;
        ensure!(!latent || self.progression.is_some(), Invalid, "progression is missing, but SEIR needs it");
        ensure!(latent || self.progression.is_none(), Invalid, "progression is given, but {compartments} has none");
        for (role, rate, link) in self.roles() {
            rate.map_or(Ok(()), |rate| rate.check(role, self.agents, link))?;
        }
        check::at_most("the number of layers", self.layers.len(), limits::LAYERS)?;
        self.layers.iter().try_for_each(|layer| layer.check(self.agents))?;
        check::at_most("the length of multiplier", self.multiplier.len(), limits::TIME_POINTS)?;
        check::each("multiplier", &self.multiplier, check::factor)?;
        ensure!(size > 0.0 && size <= 1.0, Invalid, "step_size is {size:?}, not above 0 and at most 1");
        Ok(())
    }

    pub(super) fn parameters(&self) -> Vec<(Parameter, f64)> {
        let of_rates = self.roles().into_iter().filter_map(|(role, rate, _)| Some(rate?.parameters(role))).flatten();
        let of_layers = self.layers.iter().filter_map(|layer| {
            Some((Parameter::new(format!("contact[{}]", layer.name), Domain::Positive), layer.coefficient?))
        });
        let domain = if self.transmission == Transmission::Linear { Domain::Probability } else { Domain::Positive };
        of_rates
            .chain(of_layers)
            .chain(self.external.map(|value| (Parameter::new("external", domain), value)))
            .collect()
    }

    pub(super) fn rates(&self, mut values: &[f64]) -> Result<Rates> {
        let [initial, infection, progression, recovery] = self
            .roles()
            .map(|(role, rate, link)| rate.map_or(Ok(Vec::new()), |rate| rate.evaluate(role, link, &mut values)));
        let (mut progression, mut recovery) = (progression?, recovery?);
        for chance in progression.iter_mut().chain(&mut recovery) {
            *chance = chance.per_step(self.step_size);
        }
        let mut rest = values.iter().copied();
        let mut take = |given: Option<f64>, fixed: f64| given.and_then(|_| rest.next()).unwrap_or(fixed);
        let coefficients = self.layers.iter().map(|layer| take(layer.coefficient, 1.0)).collect();
        let external = self.step_size * take(self.external, 0.0);
        Ok(Rates { initial: initial?, infection: infection?, progression, recovery, coefficients, external })
    }
}

/// A built-in model at its present parameters.
#[derive(Clone, Copy)]
pub(crate) struct BuiltIn<'a> {
    /// Its parameter values are those the model began with: read `rates` instead.
    pub epidemic: &'a Epidemic,
    pub rates: &'a Rates,
}

/// A layer in one step. An agent's exposure is the sum of `scale` × pressure over these.
#[derive(Clone, Copy)]
pub(crate) struct ActiveLayer<'a> {
    pub contacts: &'a Contacts,
    pub pressure: Pressure,
    /// Step size × multiplier × coefficient.
    pub scale: f64,
}

impl<'a> BuiltIn<'a> {
    /// The layers in the step from `time` to the next.
    pub fn layers_at(self, time: usize) -> impl Iterator<Item = ActiveLayer<'a>> {
        let scale = self.epidemic.step_size * super::multiplier_at(&self.epidemic.multiplier, time);
        self.epidemic.layers.iter().zip(&self.rates.coefficients).map(move |(layer, coefficient)| ActiveLayer {
            contacts: layer.contacts_at(time),
            pressure: layer.pressure,
            scale: scale * coefficient,
        })
    }

    /// Whether every layer has everyone meeting everyone at all times.
    pub fn is_fully_connected(self) -> bool {
        let mut periods = self.epidemic.layers.iter().flat_map(|layer| &layer.periods);
        periods.all(|period| matches!(period.contacts, Contacts::Everyone))
    }

    /// The exposure per infectious agent that the fully connected layers give in the step from `time`.
    pub fn shared_exposure(self, time: usize) -> f64 {
        let shared = self.layers_at(time).filter(|layer| matches!(layer.contacts, Contacts::Everyone));
        let agents = self.epidemic.agents as f64;
        shared.map(|layer| if layer.pressure == Pressure::Share { layer.scale / agents } else { layer.scale }).sum()
    }

    /// The chance that a susceptible agent is infected in one step.
    pub fn infection_chance(self, agent: usize, exposure: f64) -> Chance {
        let (rate, external) = (self.rates.infection[agent], self.rates.external);
        let force = rate.yes * exposure + external;
        match self.epidemic.transmission {
            Transmission::Linear if rate.yes <= 0.5 || exposure > 1.0 => Chance::new(force.min(1.0)),
            // Written around the rate's complement, which may be too small to show in the rate.
            Transmission::Linear => {
                Chance { yes: force.min(1.0), no: (rate.no + rate.yes * (1.0 - exposure) - external).max(0.0) }
            }
            Transmission::Exponential => Chance { yes: -math::expm1(-force), no: math::exp(-force) },
        }
    }

    /// The chance that an agent leaves `state` for its [`successor`](Compartments::successor) in one step.
    pub fn leaving_chance(self, agent: usize, state: u8, exposure: f64) -> Chance {
        match state {
            SUSCEPTIBLE => self.infection_chance(agent, exposure),
            INFECTIOUS => self.rates.recovery[agent],
            EXPOSED => self.rates.progression[agent],
            _ => Chance::new(0.0),
        }
    }
}
