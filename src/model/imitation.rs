//! A diagram that imitates a simulator's rule, so that a twist can be fitted without the rule's code.
//!
//! Everyone meets everyone in it. Each agent's hazard of each move is a straight line in the share of the population that
//! is infectious, fitted to what the rule answers for some particles.

use super::contacts::PlannedLayer;
use super::plan::{Diagram, Motion, Plan, Start};
use super::quantity::Quantity;
use super::transition::{Arrow, Timing};
use super::{Contacts, Layer, Model, Passage, Phase, StateSet, Stepper};
use crate::Result;
use crate::base::{math, memory};

/// A move is an infection if the infectious explain more than this share of it.
const LEAST_EXPLAINED: f64 = 0.01;
/// A sure move has this chance of staying, so that its hazard is finite.
const LEAST_STAY: f64 = 1e-6;
/// The strength of transmission at one time stays within this ratio of its mean.
const LARGEST_MULTIPLIER: f64 = 20.0;

/// The sums for a regression on the share infectious: of a move's probability, and of its hazard.
#[derive(Clone, Copy, Default)]
struct Sums {
    count: f64,
    shares: f64,
    squares: f64,
    values: [f64; 2],
    products: [f64; 2],
}

impl Sums {
    /// The intercept and the slope, neither below 0, if the shares differ enough to tell.
    fn line(&self, kind: usize) -> Option<[f64; 2]> {
        let (spread, covariance) = (
            self.squares - self.shares * self.shares / self.count,
            self.products[kind] - self.shares * self.values[kind] / self.count,
        );
        let slope = (covariance / spread).max(0.0);
        let intercept = (self.values[kind] - slope * self.shares) / self.count;
        let is_through_origin = intercept <= 1e-9 * self.values[kind] / self.count;
        (spread > 1e-6 * self.squares)
            .then(|| if is_through_origin { [0.0, self.products[kind] / self.squares] } else { [intercept, slope] })
    }
}

pub struct Imitation<'a> {
    model: &'a Model,
    stepper: Stepper,
    chances: Vec<f64>,
    /// By passage and agent.
    sums: Vec<Sums>,
    /// By step: the moves out of state 0, and for each agent how often it was there and the sum of the shares then.
    steps: Vec<([f64; 2], Vec<[f32; 2]>)>,
}

impl<'a> Imitation<'a> {
    pub fn new(model: &'a Model) -> Result<Self> {
        let sums = memory::filled(
            "the twist",
            memory::cells(&[model.graph().step_into(1).passages.len(), model.agents()]),
            Sums::default(),
        )?;
        Ok(Self { model, stepper: Stepper::default(), chances: Vec::new(), sums, steps: Vec::new() })
    }

    /// Asks the rule about the next step, from time 0 on. `particles` are states that can occur before it.
    pub fn watch(&mut self, particles: &[Phase]) -> Result<()> {
        let (model, agents, width) = (self.model, self.model.agents(), self.model.graph().most_ways());
        memory::resize("probabilities", &mut self.chances, particles.len() * width, 0.0)?;
        self.stepper.fill(model, self.steps.len() + 1, particles, &mut self.chances)?;
        let (mut moved, mut at_risk) = ([0.0; 2], memory::filled("the twist", agents, [0.0; 2])?);
        for (phases, chances) in particles.chunks_exact(agents).zip(self.chances.chunks_exact(agents * width)) {
            let share =
                phases.iter().filter(|&&phase| model.plan().infectious.has(phase as u8)).count() as f64 / agents as f64;
            for (agent, (&phase, chances)) in phases.iter().zip(chances.chunks_exact(width)).enumerate() {
                let stay = chances[0].clamp(LEAST_STAY, 1.0 - 1e-12);
                for (way, &chance) in model.graph().step_into(1).from(phase).iter().zip(chances).skip(1) {
                    let (own, values) = (
                        &mut self.sums[usize::from(way.passage) * agents + agent],
                        [chance, chance * math::ln(stay) / (stay - 1.0)],
                    );
                    (own.count, own.shares, own.squares) =
                        (own.count + 1.0, own.shares + share, own.squares + share * share);
                    for (kind, value) in values.into_iter().enumerate() {
                        (own.values[kind], own.products[kind]) =
                            (own.values[kind] + value, own.products[kind] + value * share);
                        moved[kind] += if phase == 0 { value } else { 0.0 };
                    }
                }
                if phase == 0 {
                    at_risk[agent] = [at_risk[agent][0] + 1.0, at_risk[agent][1] + share as f32];
                }
            }
        }
        memory::reserve("the twist", &mut self.steps, 1)?;
        self.steps.push((moved, at_risk));
        Ok(())
    }

    /// Each agent's intercept and slope of one move. An agent that was seldom seen is taken to be like the others.
    fn lines(sums: &[Sums], kind: usize) -> Result<[Vec<f64>; 2]> {
        let (mut totals, mut all) = ([0.0; 2], Sums::default());
        for own in sums {
            let [intercept, slope] = own.line(kind).unwrap_or([0.0; 2]);
            totals = [totals[0] + intercept * own.count, totals[1] + slope * own.shares];
            (all.count, all.shares, all.values[kind]) =
                (all.count + own.count, all.shares + own.shares, all.values[kind] + own.values[kind]);
        }
        let explained =
            Some(totals[1] / (totals[0] + totals[1])).filter(|&share| share > LEAST_EXPLAINED).unwrap_or(0.0);
        let by_shares = |own: &Sums| {
            let own = if own.count > 0.0 && (own.shares > 0.0 || explained == 0.0) { own } else { &all };
            [
                (1.0 - explained) * own.values[kind] / own.count,
                explained * own.values[kind] / own.shares.max(f64::MIN_POSITIVE),
            ]
        };
        let line = |own: &Sums| own.line(kind).filter(|_| explained > 0.0).unwrap_or_else(|| by_shares(own));
        Ok([
            memory::collected("the twist", sums.iter().map(|own| line(own)[0]))?,
            memory::collected("the twist", sums.iter().map(|own| line(own)[1]))?,
        ])
    }

    /// The diagram, with the rule's streams and parameters. `None` if the rule was never seen to move anyone.
    pub fn model(self) -> Result<Option<Model>> {
        let (plan, agents) = (self.model.plan(), self.model.agents());
        let moves = plan.graph.step_into(1).passages.iter().zip(self.sums.chunks_exact(agents));
        let seen: Vec<_> = moves.filter(|(_, sums)| sums.iter().any(|own| own.values[0] > 0.0)).collect();
        // A state with one exit keeps the rule's probabilities, as a preset does.
        let kind_of = |from: u8| usize::from(seen.iter().filter(|(passage, _)| passage.from == from).count() > 1);
        let (mut arrows, mut expected) = (Vec::new(), memory::filled("the twist", self.steps.len(), [0.0; 2])?);
        for &(&Passage { from, to }, sums) in &seen {
            for (term, rates) in Self::lines(sums, kind_of(from))?
                .into_iter()
                .enumerate()
                .filter(|(_, rates)| rates.iter().any(|&rate| rate > 0.0))
            {
                for (expected, (_, at_risk)) in expected.iter_mut().zip(&self.steps).filter(|_| from == 0) {
                    expected[term] +=
                        rates.iter().zip(at_risk).map(|(rate, own)| rate * f64::from(own[term])).sum::<f64>();
                }
                arrows.push(Arrow {
                    name: String::new(),
                    from: StateSet::of([from]),
                    to: vec![to],
                    rate: Quantity::Known(rates),
                    sources: (term == 1).then_some(plan.infectious),
                    split: Quantity::Known(vec![1.0]),
                    timing: if kind_of(from) == 0 { Timing::Chance } else { Timing::Hazard(1) },
                });
            }
        }
        if arrows.is_empty() {
            return Ok(None);
        }
        let strength = |(&[plain, exposed], (moved, _)): (&[f64; 2], &([f64; 2], _))| match exposed > 0.0 {
            true => ((moved[kind_of(0)] - plain) / exposed).clamp(1.0 / LARGEST_MULTIPLIER, LARGEST_MULTIPLIER),
            false => 1.0,
        };
        let multiplier = memory::collected("the twist", expected.iter().zip(&self.steps).map(strength))?;
        let mut parameters = plan.parameters.clone();
        let layers = PlannedLayer::all(vec![Layer::new("everyone", Contacts::Everyone)], agents, &mut parameters)?;
        let motion = Motion::Drawn(Diagram::new(self.start()?, arrows, Vec::new(), layers, multiplier, 1.0));
        parameters.values.copy_from_slice(self.model.parameter_values());
        let graph = motion.graph(plan.graph.names.clone())?;
        Model::of(Plan::new(agents, graph, motion, plan.infectious, plan.streams.clone(), parameters, None)?).map(Some)
    }

    fn start(&self) -> Result<Start> {
        let (laws, states) = (self.model.transition_probabilities(0, &[])?, self.model.states());
        let of = |state: usize| laws[state..].iter().step_by(states).copied();
        let used = (1..states).filter(|&state| of(state).any(|chance| chance > 0.0));
        used.map(|state| Ok((state as u8, Quantity::Known(memory::collected("the twist", of(state))?))))
            .collect::<Result<_>>()
            .map(Start)
    }
}
