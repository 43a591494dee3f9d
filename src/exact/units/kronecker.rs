//! One step of one crew: the members' matrices, and their products with a table.
//!
//! A product takes the table's highest digit and puts the result in the lowest. So every member's loop runs over the whole
//! table in order, and after the last member the digits are in their places again.

use super::Crew;
use super::shape::{Class, Shape};
use crate::Result;
use crate::base::memory;
use crate::dist::simd::{LANES, Lanes, Simd, Vector, outline, per_lane};
use crate::model::{MOST_WAYS, Model, Observations, PerAgent, Phase, StepEvidence, StepLaw};
use std::sync::Arc;

/// A force that is 1 on average is less in some particles, which must stay possible.
const LEAST_ESCAPE: f64 = 1e-3;

/// What the agents outside a unit do to it, and it to them. Each is by set of sources and agent, or empty for 0.
#[derive(Clone, Copy)]
pub struct Outside<'a> {
    pub exposures: &'a [f64],
    /// The logarithm of what a unit of an agent's infectiousness does to their future.
    pub effects: &'a [f64],
}

impl<'a> Outside<'a> {
    pub fn exactly(exposures: &'a [f64]) -> Self {
        Self { exposures, effects: &[] }
    }
}

pub struct Step<'a> {
    model: &'a Model,
    time: usize,
    law: Arc<StepLaw>,
    evidence: StepEvidence,
    /// Each agent's row of that, or one past the last.
    rows: Vec<u32>,
    /// By member and way: the data × the effect, and that times the chance.
    factors: Vec<Lanes>,
    matrices: Vec<Lanes>,
    /// By member and set of sources.
    exposures: Vec<Lanes>,
    sensitivities: Vec<Lanes>,
    passages: Vec<Lanes>,
    /// The table after each member's product.
    levels: Vec<Vec<Lanes>>,
    adjoints: [Vec<Lanes>; 2],
}

#[inline(always)]
fn gather<S: Simd>(simd: S, row: &PerAgent, agents: &[usize; LANES]) -> Vector<S> {
    simd.load(if row.is_common() { row.block(0) } else { Lanes::from_fn(|lane| row.of(agents[lane])) })
}

impl<'a> Step<'a> {
    pub fn new(model: &'a Model) -> Result<Self> {
        let (evidence, factors, matrices, exposures, sensitivities, passages, levels, adjoints) = Default::default();
        let (law, rows) = (model.law(0)?, memory::filled("groups of agents", model.agents(), 0)?);
        Ok(Self {
            model,
            time: 0,
            law,
            evidence,
            rows,
            factors,
            matrices,
            exposures,
            sensitivities,
            passages,
            levels,
            adjoints,
        })
    }

    pub fn turn_to(&mut self, observations: &Observations, time: usize) -> Result<&StepEvidence> {
        (self.time, self.law) = (time, self.model.law(time)?);
        self.evidence.set(self.model, observations, time)?;
        self.rows.fill(u32::MAX);
        (0..).zip(self.evidence.each()).for_each(|(row, (agent, _))| self.rows[agent] = row);
        Ok(&self.evidence)
    }

    pub fn phases_before(&self) -> usize {
        self.model.graph().phases_before(self.time)
    }

    pub fn phases_after(&self) -> usize {
        self.model.graph().phases_at(self.time)
    }

    fn ways(&self) -> usize {
        self.model.graph().step_into(self.time).start(self.phases_before())
    }

    #[inline(always)]
    fn infectiousness<S: Simd>(&self, simd: S, state: u8, agents: &[usize; LANES]) -> Vector<S> {
        if let Some(row) = &self.law.infectiousness[usize::from(state)] {
            gather(simd, row, agents)
        } else {
            simd.splat(1.0)
        }
    }

    /// Sets what is the same in all classes.
    #[inline(always)]
    fn load<S: Simd>(&mut self, simd: S, crew: &Crew, outside: Outside) -> Result<()> {
        let (graph, size, ways, sets) = (self.model.graph(), crew.agents.len(), self.ways(), self.model.sources());
        let step = graph.step_into(self.time);
        for (cells, length) in [
            (&mut self.factors, size * ways),
            (&mut self.matrices, size * ways),
            (&mut self.exposures, size * sets.len()),
            (&mut self.passages, step.passages.len()),
        ] {
            memory::resize("the tables of groups", cells, length, Lanes::ZERO)?;
        }
        self.levels.resize_with(self.levels.len().max(size), Vec::new);
        for (member, agents) in crew.agents.iter().enumerate() {
            self.passages.fill(Lanes([1.0; LANES]));
            for (lane, row) in
                per_lane(|lane| self.rows[agents[lane]]).into_iter().enumerate().filter(|&(_, row)| row < u32::MAX)
            {
                self.passages
                    .iter_mut()
                    .zip(self.evidence.row(row as usize))
                    .for_each(|(cell, &likelihood)| cell.0[lane] = likelihood);
            }
            for phase in 0..self.phases_before() {
                let (state, law, mut factor) = (graph.state(phase as Phase), &self.law.phases[phase], simd.splat(1.0));
                for (_, effects) in
                    sets.iter().zip(outside.effects.chunks_exact(self.rows.len())).filter(|(set, _)| set.has(state))
                {
                    let effect = simd.load(Lanes::from_fn(|lane| effects[agents[lane]]))
                        * self.infectiousness(simd, state, agents);
                    factor = factor * effect.clamp(-20.0, 20.0).exp();
                }
                for (index, way) in step.from(phase as Phase).iter().enumerate() {
                    let (place, factor) = (
                        member * ways + step.start(phase) + index,
                        factor * simd.load(self.passages[usize::from(way.passage)]),
                    );
                    self.factors[place] = factor.lanes;
                    if !law.is_exposed() {
                        self.matrices[place] = (factor * gather(simd, &law.ways[index], agents)).lanes;
                    }
                }
            }
        }
        Ok(())
    }

    /// Sets one member's exposures in a class, and the rows of its matrix that depend on them.
    #[inline(always)]
    fn expose<S: Simd>(&mut self, simd: S, (crew, class): (&Crew, &Class), outside: Outside, member: usize) {
        let (step, sets, agents) =
            (self.model.graph().step_into(self.time), self.model.sources(), &crew.agents[member]);
        for (index, set) in sets.iter().enumerate() {
            let from_outside = outside.exposures.get(index * self.rows.len()..).filter(|own| !own.is_empty());
            let mut exposure =
                simd.load(from_outside.map_or(Lanes::ZERO, |own| Lanes::from_fn(|lane| own[agents[lane]])));
            for &(source, state) in class.sources[member].iter().filter(|(_, state)| set.has(*state)) {
                let weight = simd.load(crew.weights[member * crew.agents.len() + source]);
                exposure = weight.mul_add(self.infectiousness(simd, state, &crew.agents[source]), exposure);
            }
            self.exposures[member * sets.len() + index] = exposure.max(simd.splat(0.0)).lanes;
        }
        let mut chances = [simd.splat(0.0); MOST_WAYS];
        for &phase in &class.phases[member] {
            let (law, first) = (&self.law.phases[usize::from(phase)], member * self.ways() + step.start(phase.into()));
            if law.is_exposed() {
                let chances = &mut chances[..law.ways.len()];
                law.chances(
                    #[inline(always)]
                    |row| gather(simd, row, agents),
                    #[inline(always)]
                    |set| simd.load(self.exposures[member * sets.len() + set]),
                    chances,
                );
                if law.adds && !outside.effects.is_empty() {
                    chances[0] = chances[0].max(simd.splat(LEAST_ESCAPE));
                }
                for (index, &chance) in chances.iter().enumerate() {
                    self.matrices[first + index] = simd.mul(chance.lanes, self.factors[first + index]);
                }
            }
        }
    }

    /// Leaves in the first level the mean of `later` after the step, from each joint phase that the class spans. Unless all
    /// levels are kept, two take turns and stay in the cache.
    #[inline(always)]
    fn multiply<S: Simd>(
        &mut self,
        simd: S,
        unit: (&Crew, &Class),
        outside: Outside,
        later: &[Lanes],
        keeps_levels: bool,
    ) -> Result<()> {
        let (step, level) =
            (self.model.graph().step_into(self.time), |member: usize| if keeps_levels { member } else { member % 2 });
        let mut rest = later.len();
        for (member, phases) in unit.1.phases.iter().enumerate().rev() {
            self.expose(simd, unit, outside, member);
            rest /= self.phases_after();
            let mut held = std::mem::take(&mut self.levels[level(member)]);
            if held.len() < rest * phases.len() {
                memory::resize("the tables of groups", &mut held, rest * phases.len(), Lanes::ZERO)?;
            }
            let (input, output) = (
                if member + 1 == unit.1.phases.len() { later } else { &self.levels[level(member + 1)] },
                &mut held[..rest * phases.len()],
            );
            for (slot, &phase) in phases.iter().enumerate() {
                let (ways, row) = (step.from(phase), &self.matrices[member * self.ways() + step.start(phase.into())..]);
                let part = |way: usize| &input[usize::from(ways[way].to) * rest..][..rest];
                let (other, second) = if ways.len() > 1 { (part(1), row[1]) } else { (part(0), Lanes::ZERO) };
                let first = row[0];
                for (cells, (&own, &other)) in output.chunks_exact_mut(phases.len()).zip(part(0).iter().zip(other)) {
                    cells[slot] = simd.mul_add(second, other, simd.mul(first, own));
                }
                for (way, &weight) in row[..ways.len()].iter().enumerate().skip(2) {
                    for (cells, &own) in output.chunks_exact_mut(phases.len()).zip(part(way)) {
                        cells[slot] = simd.mul_add(weight, own, cells[slot]);
                    }
                }
            }
            (self.levels[level(member)], rest) = (held, rest * phases.len());
        }
        Ok(())
    }

    #[inline(always)]
    pub fn backward<S: Simd>(
        &mut self,
        simd: S,
        (crew, shape): (&Crew, &Shape),
        outside: Outside,
        later: &[Lanes],
        earlier: &mut [Lanes],
    ) -> Result<()> {
        outline!(simd, self.load(simd, crew, outside))?;
        for class in &shape.classes {
            outline!(simd, self.multiply(simd, (crew, class), outside, later, false))?;
            for &(code, place) in &class.codes {
                earlier[code as usize] = self.levels[0][place as usize];
            }
        }
        Ok(())
    }

    /// The backward step's adjoint: it gives both the next law and the derivatives.
    #[inline(always)]
    pub fn forward<S: Simd>(
        &mut self,
        simd: S,
        (crew, shape): (&Crew, &Shape),
        outside: Outside,
        [now, later]: [&[Lanes]; 2],
        (next, sensitivities): (&mut [Lanes], &mut [f64]),
    ) -> Result<()> {
        outline!(simd, self.load(simd, crew, outside))?;
        let sets = self.model.sources().len();
        self.sensitivities.clear();
        memory::resize("the tables of groups", &mut self.sensitivities, crew.agents.len() * sets, Lanes::ZERO)?;
        for class in &shape.classes {
            outline!(simd, self.multiply(simd, (crew, class), outside, later, true))?;
            self.adjoints[0].clear();
            memory::resize(
                "the tables of groups",
                &mut self.adjoints[0],
                class.phases.iter().map(Vec::len).product(),
                Lanes::ZERO,
            )?;
            for &(code, place) in &class.codes {
                self.adjoints[0][place as usize] =
                    (simd.load(now[code as usize]) / (simd.load(self.levels[0][place as usize]) + 1e-280)).lanes;
            }
            for member in 0..crew.agents.len() {
                outline!(simd, self.pull_back(simd, (crew, class), member, later))?;
            }
            for ((next, &adjoint), &later) in next.iter_mut().zip(&self.adjoints[0]).zip(later) {
                *next = simd.mul_add(adjoint, later, *next);
            }
        }
        // Joint phases with no future have lost their mass.
        let inverse = 1.0
            / (next.iter().fold(
                simd.splat(1e-300),
                #[inline(always)]
                |sum, &mass| sum + simd.load(mass),
            ));
        for mass in next {
            *mass = simd.mul(*mass, inverse.lanes);
        }
        for (place, own) in self.sensitivities.iter().enumerate() {
            let agents = crew.agents[place / sets];
            (0..LANES).for_each(|lane| sensitivities[place % sets * self.rows.len() + agents[lane]] = own.0[lane]);
        }
        Ok(())
    }

    /// Takes the first adjoint back through one member's product, and adds to that member's sensitivities.
    #[inline(always)]
    fn pull_back<S: Simd>(
        &mut self,
        simd: S,
        (crew, class): (&Crew, &Class),
        member: usize,
        later: &[Lanes],
    ) -> Result<()> {
        let (step, sets, phases) =
            (self.model.graph().step_into(self.time), self.model.sources().len(), &class.phases[member]);
        let (after, ways_of_member, [adjoint, result]) = (self.phases_after(), self.ways(), &mut self.adjoints);
        let (rest, zero) = (adjoint.len() / phases.len(), simd.splat(0.0));
        let input = if member + 1 == class.phases.len() { later } else { &self.levels[member + 1] };
        result.clear();
        memory::resize("the tables of groups", result, rest * after, Lanes::ZERO)?;
        let (mut sums, mut slopes) = ([zero; MOST_WAYS], [zero; MOST_WAYS]);
        for (slot, &phase) in phases.iter().enumerate() {
            let (law, first) =
                (&self.law.phases[usize::from(phase)], member * ways_of_member + step.start(phase.into()));
            for (index, way) in step.from(phase).iter().enumerate() {
                let (weight, start, mut sum) = (self.matrices[first + index], usize::from(way.to) * rest, zero);
                for ((cell, &value), own) in
                    result[start..][..rest].iter_mut().zip(&input[start..]).zip(adjoint.chunks_exact(phases.len()))
                {
                    *cell = simd.mul_add(weight, own[slot], *cell);
                    sum = simd.load(own[slot]).mul_add(simd.load(value), sum);
                }
                sums[index] = sum * simd.load(self.factors[first + index]);
            }
            for set in (0..sets).filter(|&set| law.infections.iter().any(|infection| infection.source == set)) {
                let (slopes, exposures) = (&mut slopes[..law.ways.len()], &self.exposures[member * sets..]);
                law.slopes(
                    #[inline(always)]
                    |row| gather(simd, row, &crew.agents[member]),
                    #[inline(always)]
                    |set| simd.load(exposures[set]),
                    set,
                    slopes,
                );
                for (slope, sum) in slopes.iter().zip(&sums) {
                    let cell = &mut self.sensitivities[member * sets + set];
                    *cell = simd.mul_add(slope.lanes, sum.lanes, *cell);
                }
            }
        }
        std::mem::swap(adjoint, result);
        Ok(())
    }
}
