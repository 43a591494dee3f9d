//! The description of any model that can be drawn as a diagram of states.

use super::column::Subjects;
use super::contacts::PlannedLayer;
use super::custom::Rule;
use super::graph::StateSet;
use super::names::{Names, check_unique};
use super::parameters::Parameters;
use super::plan::{Diagram, Motion, Plan, Start};
use super::quantity::{Link, Quantity};
use super::streams::Streams;
use super::{Contacts, CustomModel, DataStream, Layer, Rate, Transition};
use crate::Result;
use crate::base::{check, error::ensure, limits, memory};

/// States, the transitions between them, contacts, and the streams of data.
///
/// Given the last population state, agents move independently, and at most once in a step. With H the sum of the
/// hazards out of its state, an agent leaves with probability 1 − exp(−`step_size` × H), and takes each exit in
/// proportion to its hazard.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StateModel {
    /// The number of agents.
    pub agents: usize,
    /// The states are numbered in the order in which these name them, each its `from` before its `to`.
    pub transitions: Vec<Transition>,
    /// Takes the place of `transitions`, `initial` and `layers` with a simulator's own rule.
    pub rule: Option<StateRule>,
    /// The states that transmit, each with its infectiousness. A regression has the role `infectious_<state>`, and
    /// gives the logarithm. By default it is empty, which means the state `I` with an infectiousness of 1.
    pub infectious: Vec<(String, Rate)>,
    /// The probabilities of states at time 0. State 0 takes the rest. Regressions have the role `initial_<state>`, are
    /// log-odds against state 0, and share with it what the known numbers leave.
    pub initial: Vec<(String, Rate)>,
    /// By default one layer in which everyone meets everyone.
    pub layers: Vec<Layer>,
    /// Each with its name. Data give a stream by its place here.
    pub streams: Vec<(String, DataStream)>,
    /// The length of a step in units of time; 1 by default.
    pub step_size: f64,
}

/// A simulator's own rule, with names for its states.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StateRule {
    /// The rule. No state has a meaning of its own here.
    pub custom: CustomModel,
    /// One name for each of its states.
    pub states: Vec<String>,
    /// The changes of state that it can make in a step after time 0, as from and to. By default it is empty, which means
    /// all. They are needed to show that an event happens only once, and make exact methods quicker.
    pub moves: Vec<(String, String)>,
}

impl StateRule {
    /// A rule that can make any move.
    pub fn new(custom: CustomModel, states: &[&str]) -> Self {
        Self { custom, states: states.iter().map(ToString::to_string).collect(), moves: Vec::new() }
    }
}

impl StateModel {
    /// With the other fields at their defaults.
    pub fn new(agents: usize, transitions: Vec<Transition>) -> Self {
        Self {
            agents,
            transitions,
            rule: None,
            infectious: Vec::new(),
            initial: Vec::new(),
            layers: vec![Layer::new("everyone", Contacts::Everyone)],
            streams: Vec::new(),
            step_size: 1.0,
        }
    }

    /// A model whose dynamics are `rule`.
    pub fn with_rule(rule: StateRule) -> Self {
        Self { layers: Vec::new(), rule: Some(rule.clone()), ..Self::new(rule.custom.agents, Vec::new()) }
    }

    /// A copy, or an error where `clone` would run out of memory.
    pub fn try_clone(&self) -> Result<Self> {
        let of_streams = self.streams.iter().map(|(_, stream)| match stream {
            DataStream::Count(counts) => {
                size_of_val(&counts.strata[..]) + counts.reporting_by.as_ref().map_or(0, Rate::bytes)
            }
            _ => 0,
        });
        let of_transitions = self.transitions.iter().flat_map(|own| own.rate.iter().chain(&own.split));
        let rates = of_transitions.chain(self.initial.iter().chain(&self.infectious).map(|entry| &entry.1));
        memory::with_capacity::<u8>(
            "a copy of the model",
            2 * rates.map(Rate::bytes).chain(of_streams).sum::<usize>(),
        )?;
        Ok(self.clone())
    }

    fn state_names(&self) -> Result<Vec<String>> {
        if let Some(rule) = &self.rule {
            return Ok(rule.states.clone());
        }
        check::size("the number of transitions", self.transitions.len(), limits::TRANSITIONS)?;
        let mut names = Vec::new();
        for name in self.transitions.iter().flat_map(|transition| transition.from.iter().chain(&transition.to)) {
            if !names.contains(name) {
                names.push(name.clone());
                check::at_most("the number of states", names.len(), limits::NAMED_STATES)?;
            }
        }
        Ok(names)
    }

    pub(super) fn plan(mut self) -> Result<Plan> {
        check::size("agents", self.agents, limits::AGENTS)?;
        check::positive("step_size", self.step_size).and(check::factor("step_size", self.step_size))?;
        self.rule.iter().try_for_each(|rule| rule.custom.check())?;
        let states = self.state_names()?;
        self.rule
            .iter()
            .try_for_each(|rule| check::length("the names of the rule's states", states.len(), rule.custom.states))?;
        check_unique("state", &states)?;
        let names = Names(&states);
        let has_infection = self.transitions.iter().any(|transition| transition.sources.is_some());
        if self.infectious.is_empty() && (has_infection || states.iter().any(|name| name == "I")) {
            self.infectious.push(("I".into(), Rate::known(1.0)));
        }
        let infectious = StateSet::of(states_of(names, "infectious", &self.infectious)?);
        let (agents, streams, mut parameters) = (self.agents, std::mem::take(&mut self.streams), Parameters::default());
        let motion = match self.rule.take() {
            Some(rule) => {
                Motion::Rule(self.check_beside(&rule).and_then(|()| Rule::named(rule, names, &mut parameters))?)
            }
            None => Motion::Drawn(self.diagram(names, infectious, &mut parameters)?),
        };
        let graph = motion.graph(states)?;
        let reached = graph.step_into(0).passages.iter().map(|passage| passage.to);
        let is_reached = |&state: &u8| reached.clone().any(|start| graph.leading_to(StateSet::of([state])).has(start));
        if let Some(state) = (0..graph.states() as u8).find(|state| !is_reached(state)) {
            let name = &graph.names[usize::from(state)];
            ensure!(
                false,
                Invalid,
                "no agent can reach the state {name:?}: it is not initial, and no transition leads there from one that is"
            );
        }
        let streams = Streams::new(streams, &graph, agents, &mut parameters)?;
        Plan::new(agents, graph, motion, infectious, streams, parameters, None)
    }

    fn check_beside(&self, rule: &StateRule) -> Result<()> {
        let (own, agents) = (rule.custom.agents, self.agents);
        ensure!(own == agents, Invalid, "the rule has {own} agents, but the model has {agents}");
        let is_one = |rate: &Rate| matches!(rate, Rate::PerAgent(values) if values.iter().all(|&value| value == 1.0));
        let has_layers =
            self.layers.iter().flat_map(|layer| &layer.periods).any(|period| period.contacts != Contacts::Everyone);
        for (is_given, what) in [
            (!self.transitions.is_empty(), "transitions"),
            (!self.initial.is_empty(), "initial states"),
            (has_layers, "contacts"),
            (!self.infectious.iter().all(|(_, rate)| is_one(rate)), "infectiousness"),
        ] {
            ensure!(!is_given, Invalid, "a model with its own rule takes no {what}: the rule decides");
        }
        Ok(())
    }

    fn diagram(self, names: Names, infectious: StateSet, parameters: &mut Parameters) -> Result<Diagram> {
        let (agents, subjects) = (self.agents, Subjects::agents(self.agents));
        let mut initial = Vec::new();
        for (state, (name, rate)) in states_of(names, "initial", &self.initial)?.into_iter().zip(self.initial) {
            let is_known = matches!(rate, Rate::PerAgent(_));
            ensure!(
                state > 0 || is_known,
                Invalid,
                "initial has a formula for {name:?}, the first state, which takes the rest"
            );
            initial
                .push((state, Quantity::steady(&format!("initial_{name}"), rate, Link::Logit, subjects, parameters)?));
        }
        let start = Start::new(initial, names, agents)?;
        check_unique("transition", &self.transitions.iter().map(|own| own.name.clone()).collect::<Vec<_>>())?;
        let arrows = self.transitions.into_iter().map(|own| own.arrow(names, infectious, agents, parameters));
        let arrows = arrows.collect::<Result<_>>()?;
        let mut infectiousness = Vec::new();
        for (name, rate) in self.infectious {
            let quantity = Quantity::new(&format!("infectious_{name}"), rate, Link::Log, subjects, parameters)?;
            infectiousness
                .extend((!quantity.is_known_as(1.0)).then_some((names.state("infectious", &name)?, quantity)));
        }
        let layers = PlannedLayer::all(self.layers, agents, parameters)?;
        Ok(Diagram::new(start, arrows, infectiousness, layers, Vec::new(), self.step_size))
    }
}

fn states_of(names: Names, user: &str, entries: &[(String, Rate)]) -> Result<Vec<u8>> {
    let given: Vec<_> = entries.iter().map(|entry| entry.0.clone()).collect();
    if given.is_empty() { Ok(Vec::new()) } else { names.states(user, &given) }
}
