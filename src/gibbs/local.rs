//! The coupling of a built-in model, at a cost that depends on an agent's contacts and not on the population.
//!
//! An agent matters to others only by being infectious, and only to the susceptible. Those that it reaches through a
//! network or group are near, and are looked at one by one. The rest see only the number infectious, so the
//! probability of their moves is kept for each such number that has come up.

use super::contacts::Exposures;
use super::state::Coupling;
use crate::base::memory;
use crate::exact::Wide;
use crate::model::{BuiltIn, INFECTIOUS, SUSCEPTIBLE, Trajectory};
use crate::{Monitor, Result};
use std::ops::Range;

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

/// The probability of all susceptible agents' moves in one step, for `first`, `first + 1`, ... infectious agents.
#[derive(Clone, Default)]
struct ByCount {
    first: usize,
    products: Vec<Product>,
}

/// The trajectory, and the exposures that go with it.
struct Population<'a> {
    model: BuiltIn<'a>,
    trajectory: &'a mut Trajectory,
    exposures: Exposures<'a>,
}

impl Population<'_> {
    /// The probability of the moves from `time` of those `agents` who are susceptible.
    fn moves(&self, time: usize, agents: impl Iterator<Item = usize>, infectious: usize) -> Product {
        let (now, next) = (self.trajectory.at(time), self.trajectory.at(time + 1));
        Product::of(agents.filter(|&agent| now[agent] == SUSCEPTIBLE).map(|agent| {
            let chance = self.model.infection_chance(agent, self.exposures.of(time, agent, infectious, now));
            if next[agent] == SUSCEPTIBLE { chance.no } else { chance.yes }
        }))
    }

    /// Writes the law of the state that `agent` moves to from `time`.
    fn next_law(&self, time: usize, agent: usize, law: &mut [Wide]) {
        let now = self.trajectory.at(time);
        let (state, infectious) = (now[agent], self.exposures.infectious(time));
        let exposure = if state == SUSCEPTIBLE { self.exposures.of(time, agent, infectious, now) } else { 0.0 };
        let chance = self.model.leaving_chance(agent, state, exposure);
        law.fill(Wide::ZERO);
        law[usize::from(self.model.epidemic.compartments.successor(state))] = Wide::new(chance.yes);
        law[usize::from(state)] = Wide::new(chance.no);
    }

    /// Changes a state, and returns the old one.
    fn replace(&mut self, time: usize, agent: usize, state: u8) -> u8 {
        let old = std::mem::replace(&mut self.trajectory.at_mut(time)[agent], state);
        let change = i32::from(state == INFECTIOUS) - i32::from(old == INFECTIOUS);
        if change != 0 && time < self.exposures.steps() {
            self.exposures.count(time, agent, change);
        }
        old
    }
}

pub(super) struct LocalCoupling<'a> {
    population: Population<'a>,
    by_count: Vec<ByCount>,
    time: usize,
    /// The agents in focus, then the susceptible agents near them.
    involved: Vec<usize>,
    in_focus: usize,
    is_involved: Vec<bool>,
    /// The probability of the other agents' moves, by how many in focus are infectious.
    far: Vec<Wide>,
    /// That of the near agents' moves, by which in focus are infectious.
    near: Vec<Option<Wide>>,
    held: Vec<u8>,
}

impl<'a> LocalCoupling<'a> {
    pub fn new(model: BuiltIn<'a>, trajectory: &'a mut Trajectory, monitor: &mut Monitor) -> Result<Self> {
        let (agents, times) = (trajectory.agents(), trajectory.times());
        let exposures = Exposures::new(model, trajectory, monitor)?;
        Ok(Self {
            population: Population { model, trajectory, exposures },
            by_count: memory::filled("contacts", times, ByCount::default())?,
            time: 0,
            involved: memory::with_capacity("contacts", agents)?,
            in_focus: 0,
            is_involved: memory::filled("contacts", agents, false)?,
            far: Vec::new(),
            near: Vec::new(),
            held: Vec::new(),
        })
    }

    /// Lists `agents`, then the susceptible agents near them, each once.
    fn involve(&mut self, time: usize, agents: &[usize]) {
        let Population { trajectory, exposures, .. } = &self.population;
        self.involved.clear();
        let mut add = |agent: usize| {
            if !std::mem::replace(&mut self.is_involved[agent], true) {
                self.involved.push(agent);
            }
        };
        agents.iter().copied().for_each(&mut add);
        let now = trajectory.at(time);
        for &agent in agents {
            exposures.targets(time, agent).filter(|&target| now[target] == SUSCEPTIBLE).for_each(&mut add);
        }
        self.involved.iter().for_each(|&agent| self.is_involved[agent] = false);
    }

    /// Makes sure that the products at `time` are kept for these counts.
    fn cover(&mut self, time: usize, counts: Range<usize>) -> Result<()> {
        let ByCount { first, products } = &mut self.by_count[time];
        let everyone = 0..self.population.trajectory.agents();
        if products.is_empty() {
            *first = counts.start;
        }
        while *first > counts.start {
            memory::reserve("contacts", products, 1)?;
            *first -= 1;
            products.insert(0, self.population.moves(time, everyone.clone(), *first));
        }
        while *first + products.len() < counts.end {
            memory::reserve("contacts", products, 1)?;
            products.push(self.population.moves(time, everyone.clone(), *first + products.len()));
        }
        Ok(())
    }

    /// Takes out of the kept products, or puts back, every factor that depends on `agent` at `time`.
    /// The agents near it must be involved.
    fn revise(&mut self, time: usize, agent: usize, apply: fn(Product, Product) -> Product) {
        let earlier = time.checked_sub(1).map(|last| (last, std::slice::from_ref(&agent)));
        for (time, agents) in earlier.into_iter().chain([(time, &self.involved[..])]) {
            let ByCount { first, products } = &mut self.by_count[time];
            for (infectious, product) in (*first..).zip(products) {
                *product = apply(*product, self.population.moves(time, agents.iter().copied(), infectious));
            }
        }
    }
}

impl Coupling for LocalCoupling<'_> {
    fn trajectory(&self) -> &Trajectory {
        self.population.trajectory
    }

    fn can_move(&self, from: u8, to: u8) -> bool {
        to == from || to == self.population.model.epidemic.compartments.successor(from)
    }

    fn law(&mut self, time: usize, agent: usize, law: &mut [Wide]) -> Result<()> {
        if let Some(last) = time.checked_sub(1) {
            self.population.next_law(last, agent, law);
        } else {
            let chance = self.population.model.rates.initial[agent];
            law.fill(Wide::ZERO);
            (law[usize::from(SUSCEPTIBLE)], law[usize::from(INFECTIOUS)]) =
                (Wide::new(chance.no), Wide::new(chance.yes));
        }
        Ok(())
    }

    fn focus(&mut self, time: usize, agents: &[usize]) -> Result<()> {
        (self.time, self.in_focus) = (time, agents.len());
        self.involve(time, agents);
        self.near.clear();
        self.near.resize(if self.involved.len() > agents.len() { 1 << agents.len() } else { 0 }, None);
        self.far.clear();
        if !self.population.exposures.is_shared(time) {
            self.far.resize(agents.len() + 1, Wide::ONE);
            return Ok(());
        }
        let now = self.population.trajectory.at(time);
        let own = agents.iter().filter(|&&agent| now[agent] == INFECTIOUS).count();
        let fewest = self.population.exposures.infectious(time) - own;
        let counts = fewest..fewest + agents.len() + 1;
        self.cover(time, counts.clone())?;
        let ByCount { first, products } = &self.by_count[time];
        self.far.extend(counts.map(|infectious| {
            let involved = self.population.moves(time, self.involved.iter().copied(), infectious);
            products[infectious - first].without(involved).value()
        }));
        Ok(())
    }

    fn trial(&mut self, states: &[u8], laws: &mut [Wide]) -> Result<Wide> {
        let (time, population) = (self.time, &mut self.population);
        let (agents, near) = self.involved.split_at(self.in_focus);
        self.held.clear();
        self.held.extend(agents.iter().zip(states).map(|(&agent, &state)| population.replace(time, agent, state)));
        for (&agent, law) in agents.iter().zip(laws.chunks_exact_mut(population.model.epidemic.compartments.states())) {
            population.next_law(time, agent, law);
        }
        let mask = states.iter().fold(0, |mask, &state| 2 * mask + usize::from(state == INFECTIOUS));
        let mut weight = self.far[mask.count_ones() as usize];
        if let Some(known) = self.near.get_mut(mask) {
            let infectious = population.exposures.infectious(time);
            weight *= *known.get_or_insert_with(|| population.moves(time, near.iter().copied(), infectious).value());
        }
        for (&agent, &state) in agents.iter().zip(&self.held) {
            population.replace(time, agent, state);
        }
        Ok(weight)
    }

    fn set(&mut self, time: usize, agent: usize, state: u8) {
        if !self.by_count[time].products.is_empty() {
            self.involve(time, &[agent]);
        }
        self.revise(time, agent, Product::without);
        self.population.replace(time, agent, state);
        self.revise(time, agent, Product::with);
    }
}
