//! What every description compiles to, and every method reads. No parameter changes it.

use super::contacts::PlannedLayer;
use super::custom::Rule;
use super::fingerprint::{Identity, Released};
use super::graph::{Exits, Graph, Staging, StateSet};
use super::names::Names;
use super::parameters::Parameters;
use super::quantity::{Quantity, Regression};
use super::streams::Streams;
use super::transition::Arrow;
use super::{Compartments, Contacts, classic};
use crate::Result;
use crate::base::error::ensure;
use std::sync::Arc;

/// How far known initial probabilities may add up to more than 1 by rounding.
const ROUNDING: f64 = 1e-9;

pub struct Plan {
    pub agents: usize,
    pub graph: Graph,
    pub motion: Motion,
    pub infectious: StateSet,
    pub streams: Arc<Streams>,
    pub parameters: Parameters,
    /// Set if it has the shape that the paper's tables and the count chains need.
    pub classic: Option<Compartments>,
    pub identity: Identity,
}

/// What moves the agents.
pub enum Motion {
    Drawn(Diagram),
    Rule(Rule),
}

pub struct Diagram {
    pub start: Start,
    pub arrows: Vec<Arrow>,
    /// Of the infectious states for which it is not 1.
    pub infectiousness: Vec<(u8, Quantity)>,
    /// The distinct sets of states that cause an infection. An agent has one exposure for each.
    pub sources: Vec<StateSet>,
    pub layers: Vec<PlannedLayer>,
    /// Scales all pressure in the step from each time.
    pub multiplier: Vec<f64>,
    pub step_size: f64,
}

/// The states other than the first that agents can start in, in order. A regression gives log-odds against the first.
pub struct Start(pub Vec<(u8, Quantity)>);

impl Start {
    /// State 0 may be among the known numbers, if they leave it just that.
    pub fn new(mut states: Vec<(u8, Quantity)>, names: Names, agents: usize) -> Result<Self> {
        states.sort_by_key(|entry| entry.0);
        let known = || states.iter().filter(|entry| entry.1.regression().is_none());
        let (has_first, first) = (states.first().is_some_and(|entry| entry.0 == 0), &names.0[0]);
        ensure!(
            !has_first || known().count() == states.len(),
            Invalid,
            "initial has formulas, so {first:?} takes the rest and no number"
        );
        let is_common = known().all(|entry| matches!(&entry.1, Quantity::Known(values) if values.len() == 1));
        for agent in 0..if is_common { 1 } else { agents } {
            let sum: f64 = known().map(|entry| entry.1.of(agent, 0, &[]).yes).sum();
            let whose = || if is_common { String::new() } else { format!(" of agent {agent}") };
            ensure!(
                sum <= 1.0 + ROUNDING,
                Invalid,
                "the initial probabilities{} add up to {sum:?}, more than 1",
                whose()
            );
            let is_whole = !has_first || sum >= 1.0 - ROUNDING;
            ensure!(
                is_whole,
                Invalid,
                "the initial probabilities{} add up to {sum:?}, not 1: leave out {first:?}, which takes the rest",
                whose()
            );
        }
        states.retain(|entry| entry.0 > 0);
        Ok(Self(states))
    }
}

impl Diagram {
    pub fn new(
        start: Start,
        arrows: Vec<Arrow>,
        infectiousness: Vec<(u8, Quantity)>,
        layers: Vec<PlannedLayer>,
        multiplier: Vec<f64>,
        step_size: f64,
    ) -> Self {
        let mut sources = Vec::new();
        for set in arrows.iter().filter_map(|arrow| arrow.sources) {
            sources.extend((!sources.contains(&set)).then_some(set));
        }
        Self { start, arrows, infectiousness, sources, layers, multiplier, step_size }
    }

    /// The arrows out of `state`, with their places.
    pub fn arrows_from(&self, state: u8) -> impl Iterator<Item = (usize, &Arrow)> + Clone {
        self.arrows.iter().enumerate().filter(move |(_, arrow)| arrow.from.has(state))
    }

    fn exits(&self, state: u8, name: &str) -> Result<Exits> {
        let arrows = || self.arrows_from(state).map(|(_, arrow)| arrow);
        let (staged, plain): (Vec<_>, Vec<_>) = arrows().partition(|arrow| arrow.staging() != Staging::Stages(1));
        let staging = staged.first().map_or(Staging::Stages(1), |arrow| arrow.staging());
        if let (Some(dwell), Some(other)) =
            (staged.iter().find(|arrow| !matches!(arrow.staging(), Staging::Stages(_))), arrows().nth(1))
        {
            let other = arrows().find(|arrow| arrow.name != dwell.name).unwrap_or(other);
            let (dwell, other) = (&dwell.name, &other.name);
            ensure!(
                false,
                Invalid,
                "{dwell} has a dwell law, so it must be the only exit from {name:?}, but {other} is one too"
            );
        }
        if let [first, second, ..] = staged[..] {
            let (first, second) = (&first.name, &second.name);
            ensure!(
                false,
                Invalid,
                "both {first} and {second} have stages, but the state {name:?} can have one staged exit"
            );
        }
        let ends = |arrows: &[&Arrow]| StateSet::of(arrows.iter().flat_map(|arrow| arrow.to.clone()));
        Ok(Exits { staging, from_any_stage: ends(&plain), from_last_stage: ends(&staged) })
    }

    /// Whether every layer has everyone meeting everyone at all times.
    pub fn is_fully_connected(&self) -> bool {
        self.contacts().all(|contacts| matches!(contacts, Contacts::Everyone))
    }

    /// Those of every layer and period.
    pub fn contacts(&self) -> impl Iterator<Item = &Contacts> {
        self.layers.iter().flat_map(|planned| &planned.layer.periods).map(|period| &period.contacts)
    }

    pub fn varies(&self) -> bool {
        self.arrows.iter().any(Arrow::varies) || self.infectiousness.iter().any(|(_, own)| own.varies())
    }

    /// The states that have an infection among their exits.
    pub fn susceptible(&self) -> StateSet {
        let infections = self.arrows.iter().filter(|arrow| arrow.sources.is_some());
        infections.fold(StateSet::default(), |states, arrow| states.or(arrow.from))
    }
}

impl Motion {
    pub fn graph(&self, names: Vec<String>) -> Result<Graph> {
        match self {
            Self::Rule(rule) => rule.graph(names),
            Self::Drawn(diagram) => {
                let exits = (0..).zip(&names).map(|(state, name)| diagram.exits(state, name)).collect::<Result<_>>()?;
                Graph::new(names, exits, StateSet::of(diagram.start.0.iter().map(|entry| entry.0)))
            }
        }
    }
}

impl Plan {
    /// `released` identifies a model that saved format 1 knows.
    pub fn new(
        agents: usize,
        graph: Graph,
        motion: Motion,
        infectious: StateSet,
        streams: impl Into<Arc<Streams>>,
        parameters: Parameters,
        released: Option<Released>,
    ) -> Result<Self> {
        parameters.check_names()?;
        let mut plan = Self {
            agents,
            graph,
            motion,
            infectious,
            streams: streams.into(),
            parameters,
            classic: None,
            identity: Identity::default(),
        };
        (plan.classic, plan.identity) = (classic::shape(&plan), Identity::new(&plan, released));
        Ok(plan)
    }

    /// `None` for a model with its own rule.
    pub fn diagram(&self) -> Option<&Diagram> {
        if let Motion::Drawn(diagram) = &self.motion { Some(diagram) } else { None }
    }

    /// In the order of their coefficients within each of the diagram and the streams.
    pub fn regressions(&self) -> impl Iterator<Item = &Regression> {
        let of_diagram = self.diagram().into_iter().flat_map(|diagram| {
            let of_arrows = diagram.arrows.iter().flat_map(|arrow| [&arrow.rate, &arrow.split]);
            diagram
                .start
                .0
                .iter()
                .map(|entry| &entry.1)
                .chain(of_arrows)
                .chain(diagram.infectiousness.iter().map(|entry| &entry.1))
        });
        of_diagram.chain(self.streams.counts().map(|(_, counts)| &counts.rate)).filter_map(Quantity::regression)
    }

    /// Whether each agent can only stay or take one exit, among at most four states without stages, and only state 0 is
    /// open to one infection, by unit infectiousness. The lanes then hold all of an agent's law in registers.
    pub fn is_binary(&self) -> bool {
        self.diagram().is_some_and(|diagram| {
            let infections = diagram.arrows.iter().filter(|arrow| arrow.sources.is_some()).count();
            self.graph.states() <= 4
                && !self.graph.has_stages()
                && self.graph.step_into(1).most_ways <= 2
                && (infections, diagram.susceptible()) == (1, StateSet(1))
                && diagram.infectiousness.is_empty()
        })
    }

    /// The states that are infectious or on their way there without a further infection, and whether agents can enter
    /// them from outside the population. If they cannot, an epidemic with nobody in these states is over.
    pub fn carriers(&self) -> (StateSet, bool) {
        let Some(diagram) = self.diagram() else { return (StateSet::ALL, true) };
        let plain = || diagram.arrows.iter().filter(|arrow| arrow.sources.is_none());
        let feeding = |states: StateSet| {
            let arrows = plain().filter(|arrow| arrow.to.iter().any(|&to| states.has(to)));
            arrows.fold(StateSet::default(), |from, arrow| from.or(arrow.from)).without(states)
        };
        let mut carriers = self.infectious;
        for _ in 0..self.graph.states() {
            carriers = carriers.or(feeding(carriers).without(diagram.susceptible()));
        }
        (carriers, !feeding(carriers).is_empty())
    }
}
