//! Plans with the shape of the paper's models, for the methods that need it: its table BIFs, and chains of counts.

use super::graph::{Passage, StateSet};
use super::law::{PerAgent, StepLaw};
use super::plan::Plan;
use super::quantity::Chance;
use super::{Compartments, Counted, INFECTIOUS, Model, SUSCEPTIBLE};
use crate::{Error, Result};
use std::sync::Arc;

/// SIS, SIR or SEIR with their states' numbers, rates that stay the same, and one total count of the infectious.
pub fn shape(plan: &Plan) -> Option<Compartments> {
    let (diagram, graph, infectious) = (plan.diagram()?, &plan.graph, StateSet::of([INFECTIOUS]));
    let compartments = [Compartments::Sis, Compartments::Sir, Compartments::Seir]
        .into_iter()
        .find(|kind| kind.states() == graph.states())?;
    let (_, counts) = plan.streams.counts().next()?;
    let is_usual = |&Passage { from, to }: &Passage| to == from || to == compartments.successor(from);
    let moves = graph.step_into(1).passages.iter().filter(|passage| passage.from != passage.to).count();
    (plan.is_binary()
        && !diagram.varies()
        && plan.infectious == infectious
        && graph.step_into(1).passages.iter().all(is_usual)
        && moves == graph.states().max(3) - 1
        && diagram.start.0.iter().map(|entry| entry.0).eq([INFECTIOUS])
        && plan.streams.cells.len() == 1
        && counts.strata.members(0).is_none()
        && [Counted::Prevalence, Counted::Incidence].iter().any(|counted| counted.occasion() == counts.occasion)
        && plan.streams.records().next().is_none())
    .then_some(compartments)
}

/// Such a model at its parameters.
#[derive(Clone)]
pub struct Classic<'a> {
    pub model: &'a Model,
    pub compartments: Compartments,
    start: Arc<StepLaw>,
    later: Arc<StepLaw>,
}

impl<'a> Classic<'a> {
    /// `method` names what needs the shape.
    pub fn new(method: &str, model: &'a Model) -> Result<Self> {
        let what = match model.plan().diagram() {
            None => "a custom model, whose dynamics are a callback: it needs a built-in model",
            Some(_) => "this model: it needs SIS, SIR or SEIR with steady rates, and one total count of the infectious",
        };
        let refusal = || Error::Unsupported(format!("{method} does not serve {what}"));
        Ok(Self {
            model,
            compartments: model.compartments().ok_or_else(refusal)?,
            start: model.law(0)?,
            later: model.law(1)?,
        })
    }

    pub fn initial(&self, agent: usize) -> Chance {
        let ways = &self.start.phases[0].ways;
        Chance { yes: ways[1].of(agent), no: ways[0].of(agent) }
    }

    /// The chance that an agent leaves `state` for its [`successor`](Compartments::successor) in one step.
    pub fn leaving_chance(&self, agent: usize, state: u8, exposure: f64) -> Chance {
        let mut ways = [0.0; 2];
        self.later.phases[usize::from(state)].chances_of(agent, |_| exposure, &mut ways);
        Chance { yes: ways[1], no: ways[0] }
    }

    pub fn infection_rate(&self, agent: usize) -> f64 {
        self.later.phases[usize::from(SUSCEPTIBLE)].infections[0].rate.of(agent)
    }

    /// Whether someone can be infected from outside.
    pub fn has_imports(&self) -> bool {
        let hazards = &self.later.phases[usize::from(SUSCEPTIBLE)].ways[1];
        (0..if hazards.is_common() { 1 } else { self.model.agents() }).any(|agent| hazards.of(agent) > 0.0)
    }

    /// The numbers that agents may differ in, each with its role.
    pub fn rows(&self) -> impl Iterator<Item = (&'static str, &PerAgent)> {
        let exit = |state: usize| self.later.phases.get(state).and_then(|law| law.ways.get(1));
        let rows = [
            self.start.phases[0].ways.get(1),
            Some(&self.later.phases[0].infections[0].rate),
            exit(0),
            exit(3),
            exit(1),
        ];
        ["initial", "infection", "external", "progression", "recovery"]
            .into_iter()
            .zip(rows)
            .filter_map(|(role, row)| Some((role, row?)))
    }
}
