//! The coupling of a drawn model, at a cost that depends on an agent's contacts and not on the population.
//!
//! An agent matters to others only by its infectiousness, and only to those open to infection. Those that it reaches
//! other than by meeting everyone are near, and are looked at one by one. The rest see only the total infectiousness,
//! so the probability of their moves is kept for the totals that have come up lately.

use super::population::Population;
use super::state::Coupling;
use crate::base::memory;
use crate::exact::Wide;
use crate::model::{Course, Model, Phase};
use crate::{Monitor, Result};

/// At each time.
const TOTALS_KEPT: usize = 48;

/// A product from which factors can be taken out again, zeros too.
#[derive(Clone, Copy)]
struct Product {
    others: Wide,
    zeros: usize,
}

impl Product {
    fn of(factors: impl Iterator<Item = f64>) -> Self {
        factors.fold(Self { others: Wide::ONE, zeros: 0 }, |Self { others, zeros }, factor| {
            if factor == 0.0 {
                Self { others, zeros: zeros + 1 }
            } else {
                Self { others: others * Wide::new(factor), zeros }
            }
        })
    }

    fn with(self, part: Self) -> Self {
        Self { others: self.others * part.others, zeros: self.zeros + part.zeros }
    }

    fn without(self, part: Self) -> Self {
        Self { others: self.others / part.others, zeros: self.zeros - part.zeros }
    }

    fn value(self) -> Wide {
        if self.zeros == 0 { self.others } else { Wide::ZERO }
    }
}

/// The probability of everyone's moves in one step, as far as they depend on others.
#[derive(Clone)]
struct Kept {
    totals: Vec<f64>,
    product: Product,
}

fn moves(population: &Population, time: usize, agents: impl Iterator<Item = usize>, totals: &[f64]) -> Product {
    Product::of(agents.map(|agent| population.move_chance(time, agent, totals)))
}

pub(super) struct LocalCoupling<'a> {
    population: Population<'a>,
    /// By time, the latest to be used last.
    kept: Vec<Vec<Kept>>,
    time: usize,
    /// The agents in focus, then those near them that are open to infection.
    involved: Vec<usize>,
    in_focus: usize,
    is_involved: Vec<bool>,
    /// By the infectious states of those in focus: the probability of the others' moves, and where the exposures of
    /// those in focus begin.
    tried: Vec<Option<(Wide, usize)>>,
    exposures: Vec<f64>,
    held: Vec<Phase>,
    totals: Vec<f64>,
}

impl<'a> LocalCoupling<'a> {
    pub fn new(model: &'a Model, course: &'a mut Course, monitor: &mut Monitor) -> Result<Self> {
        Ok(Self {
            kept: memory::filled("contacts", course.times(), Vec::new())?,
            population: Population::new(model, course, monitor)?,
            time: 0,
            involved: memory::with_capacity("contacts", model.agents())?,
            in_focus: 0,
            is_involved: memory::filled("contacts", model.agents(), false)?,
            tried: Vec::new(),
            exposures: Vec::new(),
            held: Vec::new(),
            totals: Vec::new(),
        })
    }

    /// Lists `agents`, then those near them, each once.
    fn involve(&mut self, time: usize, agents: &[usize]) {
        self.involved.clear();
        let mut add = |agent: usize| {
            if !std::mem::replace(&mut self.is_involved[agent], true) {
                self.involved.push(agent);
            }
        };
        agents.iter().copied().for_each(&mut add);
        for &agent in agents {
            self.population.for_targets(time, agent, |target| {
                if self.population.is_exposed(time, target) {
                    add(target);
                }
            });
        }
        self.involved.iter().for_each(|&agent| self.is_involved[agent] = false);
    }

    /// The probability of the moves of those who are not involved, under `self.totals`.
    fn far(&mut self) -> Wide {
        let (population, time, totals, agents) = (&self.population, self.time, &self.totals, self.is_involved.len());
        if !population.is_shared(time) || self.involved.len() == agents {
            return Wide::ONE;
        }
        let kept = &mut self.kept[time];
        let place = kept.iter().rposition(|own| own.totals == *totals).unwrap_or_else(|| {
            kept.drain(..usize::from(kept.len() == TOTALS_KEPT));
            kept.push(Kept { totals: totals.clone(), product: moves(population, time, 0..agents, totals) });
            kept.len() - 1
        });
        kept[place..].rotate_left(1);
        kept[kept.len() - 1].product.without(moves(population, time, self.involved.iter().copied(), totals)).value()
    }

    /// Adds the exposures of the agents in focus if they were in `phases`, and returns the probability of the others' moves.
    fn try_out(&mut self, phases: &[Phase]) -> Wide {
        let (time, population, (agents, near)) =
            (self.time, &mut self.population, self.involved.split_at(self.in_focus));
        self.held.clear();
        self.held.extend(agents.iter().zip(phases).map(|(&agent, &phase)| population.replace(time, agent, phase)));
        population.totals(time).clone_into(&mut self.totals);
        for &agent in agents {
            self.exposures.extend(
                self.totals.iter().enumerate().map(|(set, &total)| population.exposure(time, agent, set, total)),
            );
        }
        let near = moves(population, time, near.iter().copied(), &self.totals).value();
        for (&agent, &phase) in agents.iter().zip(&self.held) {
            population.replace(time, agent, phase);
        }
        near * self.far()
    }

    /// Takes out of the kept products, or puts back, every factor that depends on `agent` at `time`.
    /// The agents near it must be involved.
    fn revise(&mut self, time: usize, agent: usize, apply: fn(Product, Product) -> Product) {
        let earlier = time.checked_sub(1).map(|last| (last, std::slice::from_ref(&agent)));
        for (time, agents) in earlier.into_iter().chain([(time, &self.involved[..])]) {
            for Kept { totals, product } in &mut self.kept[time] {
                *product = apply(*product, moves(&self.population, time, agents.iter().copied(), totals));
            }
        }
    }

    fn infectious_states(&self) -> u64 {
        self.population.model.plan().infectious.0
    }
}

impl Coupling for LocalCoupling<'_> {
    fn course(&self) -> &Course {
        self.population.course
    }

    fn law(&mut self, time: usize, agent: usize, chances: &mut [f64]) -> Result<()> {
        let population = &self.population;
        let exposure = |set: usize| population.exposure(time - 1, agent, set, population.totals(time - 1)[set]);
        population.law(time).phases[usize::from(population.course.before(time)[agent])]
            .chances_of(agent, exposure, chances);
        Ok(())
    }

    fn focus(&mut self, time: usize, agents: &[usize]) -> Result<()> {
        (self.time, self.in_focus) = (time, agents.len());
        self.involve(time, agents);
        self.exposures.clear();
        self.tried.clear();
        let kinds = self.infectious_states().count_ones() as usize + 1;
        memory::resize("a block", &mut self.tried, kinds.saturating_pow(agents.len() as u32), None)
    }

    fn trial(&mut self, phases: &[Phase], chances: &mut [f64]) -> Result<Wide> {
        let (model, infectious) = (self.population.model, self.infectious_states());
        let kind = |state: u8| (infectious >> state & 1) as usize * (infectious >> state).count_ones() as usize;
        let key = phases
            .iter()
            .fold(0, |key, &phase| key * (infectious.count_ones() as usize + 1) + kind(model.graph().state(phase)));
        let (weight, first) = self.tried[key].unwrap_or_else(|| {
            let first = self.exposures.len();
            (self.try_out(phases), first)
        });
        self.tried[key] = Some((weight, first));
        let (law, sets) = (self.population.law(self.time + 1), model.sources().len());
        for (member, (&phase, own)) in
            phases.iter().zip(chances.chunks_exact_mut(model.graph().most_ways())).enumerate()
        {
            law.phases[usize::from(phase)].chances_of(
                self.involved[member],
                |set| self.exposures[first + member * sets + set],
                own,
            );
        }
        Ok(weight)
    }

    fn set(&mut self, time: usize, agent: usize, phase: Phase) {
        if !self.kept[time].is_empty() {
            self.involve(time, &[agent]);
        }
        self.revise(time, agent, Product::without);
        self.population.replace(time, agent, phase);
        self.revise(time, agent, Product::with);
    }
}
