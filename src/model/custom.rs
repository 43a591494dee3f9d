//! Models whose dynamics are the caller's own.

use super::graph::{Exits, Graph, Staging, StateSet};
use super::names::Names;
use super::parameters::Parameters;
use super::plan::{Motion, Plan};
use super::streams::{Planned, Streams};
use super::{INFECTIOUS, Parameter, Reporting, StateRule, fingerprint};
use crate::base::{check, error::ensure, limits};
use crate::{Error, Result};
use std::sync::Arc;

/// How far an agent's probabilities may be from summing to 1. Single precision is within it.
const SUM_TOLERANCE: f64 = 1e-6;

/// A simulator's rule. Given the last population state, agents move independently.
pub trait Dynamics: Send + Sync {
    /// Fills in each agent's probability of each state at `time`, for a batch of particles.
    ///
    /// `previous` holds the states at `time − 1`, particle after particle. At time 0 it is empty, and the batch has
    /// one particle. `probabilities` is indexed by particle, then agent, then state, and starts as zeros.
    /// `parameters` holds the model's own. The result must depend on the arguments alone.
    fn probabilities(
        &self,
        time: usize,
        parameters: &[f64],
        previous: &[u8],
        probabilities: &mut [f64],
    ) -> std::result::Result<(), String>;
}

impl<F> Dynamics for F
where
    F: Fn(usize, &[f64], &[u8], &mut [f64]) -> std::result::Result<(), String> + Send + Sync,
{
    fn probabilities(
        &self,
        time: usize,
        parameters: &[f64],
        previous: &[u8],
        probabilities: &mut [f64],
    ) -> std::result::Result<(), String> {
        self(time, parameters, previous, probabilities)
    }
}

/// A model with its own [`Dynamics`]. With a [`Reporting`], state 1 is the infectious one. For any streams of data, put
/// it in a [`StateRule`].
#[derive(Clone, serde::Serialize)]
#[non_exhaustive]
pub struct CustomModel {
    /// The number of agents.
    pub agents: usize,
    /// The number of states, from 2 to [`limits::STATES`].
    pub states: usize,
    /// The rule.
    #[serde(skip)]
    pub dynamics: Arc<dyn Dynamics>,
    /// The rule's parameters and their values; none by default.
    #[serde(skip)]
    pub parameters: Vec<(Parameter, f64)>,
    /// Whether other threads than the calling one may run the rule, and at once. By default not.
    #[serde(skip)]
    pub thread_safe: bool,
}

impl CustomModel {
    /// A model with no parameters of its own, whose rule runs on the calling thread.
    pub fn new(agents: usize, states: usize, dynamics: impl Dynamics + 'static) -> Self {
        Self { agents, states, dynamics: Arc::new(dynamics), parameters: Vec::new(), thread_safe: false }
    }

    pub(super) fn check(&self) -> Result<()> {
        check::size("agents", self.agents, limits::AGENTS)?;
        ensure!(self.states >= 2, Invalid, "states is {}, but must be at least 2", self.states);
        check::at_most("states", self.states, limits::STATES)?;
        check::at_most("the number of parameters", self.parameters.len(), limits::COVARIATES)
    }

    pub(super) fn plan(self, reporting: Reporting) -> Result<Plan> {
        self.check()?;
        let (identity, agents, parameters) =
            (fingerprint::Released::of_custom(&self, &reporting), self.agents, &mut Parameters::default());
        let states = (0..self.states).map(|state| state.to_string()).collect();
        let motion = Motion::Rule(Rule::new(self, None, parameters));
        let streams = Streams::of(vec![String::new()], vec![Planned::Count(reporting.stream(agents, parameters)?)])?;
        let infectious = StateSet::of([INFECTIOUS]);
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

impl std::fmt::Debug for CustomModel {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("CustomModel");
        fields.field("agents", &self.agents).field("states", &self.states).finish_non_exhaustive()
    }
}

/// A rule in a plan. Its parameters come first.
pub(crate) struct Rule {
    pub custom: CustomModel,
    /// The other states that each can lead to.
    exits: Vec<StateSet>,
}

impl Rule {
    fn new(custom: CustomModel, exits: Option<Vec<StateSet>>, parameters: &mut Parameters) -> Self {
        for (Parameter { name, domain }, value) in &custom.parameters {
            parameters.add(name, *domain, *value);
        }
        let states = 0..custom.states as u8;
        let any = || states.clone().map(|from| StateSet::of(states.clone().filter(|&to| to != from))).collect();
        Self { exits: exits.unwrap_or_else(any), custom }
    }

    pub(super) fn named(
        StateRule { custom, moves, .. }: StateRule,
        names: Names,
        parameters: &mut Parameters,
    ) -> Result<Self> {
        let mut exits = vec![StateSet::default(); custom.states];
        for (from, to) in moves.iter().filter(|(from, to)| from != to) {
            let own = &mut exits[usize::from(names.state("a move of the rule", from)?)];
            *own = own.or(StateSet::of([names.state("a move of the rule", to)?]));
        }
        Ok(Self::new(custom, (!moves.is_empty()).then_some(exits), parameters))
    }

    pub fn graph(&self, names: Vec<String>) -> Result<Graph> {
        let exits =
            |&states: &StateSet| Exits { staging: Staging::Stages(1), from_any_stage: states, from_last_stage: states };
        Graph::new(names, self.exits.iter().map(exits).collect(), StateSet::of(0..self.custom.states as u8))
    }

    /// Gives each agent's probability of each state, as in [`Dynamics`], checked and made to sum to 1.
    pub fn fill(
        &self,
        graph: &Graph,
        time: usize,
        values: &[f64],
        previous: &[u8],
        probabilities: &mut [f64],
    ) -> Result<()> {
        self.custom.fill(time, values, previous, probabilities)?;
        for (row, (law, &from)) in probabilities.chunks_exact(self.custom.states).zip(previous).enumerate() {
            let allowed = self.exits[usize::from(from)].or(StateSet::of([from]));
            if let Some(to) = (0..law.len()).find(|&to| law[to] > 0.0 && !allowed.has(to as u8)) {
                let (agent, from, to) = (row % self.custom.agents, &graph.names[usize::from(from)], &graph.names[to]);
                ensure!(
                    false,
                    Callback,
                    "the dynamics let agent {agent} go from {from} to {to} at time {time}, which is not among its moves"
                );
            }
        }
        Ok(())
    }
}

impl CustomModel {
    fn fill(&self, time: usize, values: &[f64], previous: &[u8], probabilities: &mut [f64]) -> Result<()> {
        probabilities.fill(0.0);
        self.dynamics
            .probabilities(time, &values[..self.parameters.len()], previous, probabilities)
            .map_err(|reason| Error::Callback(format!("the dynamics failed at time {time}: {reason}")))?;
        for (row, law) in probabilities.chunks_exact_mut(self.states).enumerate() {
            let sum: f64 = law.iter().sum();
            ensure!(
                law.iter().all(|&probability| probability >= 0.0) && (sum - 1.0).abs() <= SUM_TOLERANCE,
                Callback,
                "the dynamics gave agent {} the values {law:?} at time {time}, not probabilities that sum to 1",
                row % self.agents
            );
            if sum != 1.0 {
                law.iter_mut().for_each(|probability| *probability /= sum);
            }
        }
        Ok(())
    }
}
