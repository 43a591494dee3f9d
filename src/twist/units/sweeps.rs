//! Fits the units' tables to the mean pressure between them, and to what each infection is worth to the other units.

use super::choice::Choice;
use crate::base::{math, memory};
use crate::dist::simd::{LANES, Lanes};
use crate::exact::units::{Outside, Tables, Units};
use crate::model::{Model, Phase, Stepper};
use crate::{Monitor, Result};

const MOST_SWEEPS: usize = 20;
/// The fit has settled when its errors would add less than this to the variance of one particle.
const SETTLED: f64 = 0.05;
const FIRST_DAMPING: f64 = 0.75;
const LEAST_DAMPING: f64 = 0.2;
/// Infectious agents that are added evenly, so that no unit is ever out of reach. A whole one would hide that an epidemic
/// can end.
const SUPPLEMENT: f64 = 0.02;
/// One contact can make an agent's future at most this much less likely.
const LEAST_CONTACT_EFFECT: f64 = 0.05;

struct Sweeper<'a> {
    model: &'a Model,
    choice: &'a Choice,
    /// By the time that a step reaches: see [`Outside`].
    exposures: Vec<Vec<f64>>,
    effects: Vec<Vec<f64>>,
    /// By set of sources and agent, in the step being looked at.
    infectiousness: Vec<f64>,
    sensitivities: Vec<f64>,
    fresh: Vec<f64>,
    stepper: Stepper,
}

/// The tables of every time, and whether the sweeps settled.
pub fn fit(
    model: &Model,
    times: usize,
    units: &mut Units,
    choice: &Choice,
    monitor: &mut Monitor,
) -> Result<(Vec<Tables>, bool)> {
    let row = || memory::filled("the twist", model.sources().len() * model.agents(), 0.0);
    let rows = || (0..times).map(|time| if time == 0 { Ok(Vec::new()) } else { row() }).collect::<Result<Vec<_>>>();
    let (infectiousness, sensitivities, fresh) = (row()?, row()?, row()?);
    let mut sweeper = Sweeper {
        model,
        choice,
        exposures: rows()?,
        effects: rows()?,
        infectiousness,
        sensitivities,
        fresh,
        stepper: Stepper::default(),
    };
    let mut tables = memory::filled("the twist", times, Tables::new())?;
    tables.iter_mut().enumerate().try_for_each(|(time, own)| units.fill(own, model.graph().phases_at(time), 1.0))?;
    let mut logs = memory::filled("the twist", units.crews.len(), Lanes::ZERO)?;
    let (mut damping, mut last_change) = (FIRST_DAMPING, f64::INFINITY);
    for sweep in 0..MOST_SWEEPS {
        monitor.update(sweep, MOST_SWEEPS)?;
        // The first sweep has no future to go by, so it only finds a pressure to begin with.
        let change = sweeper.forward(units, &tables, if sweep == 0 { [1.0, 0.0] } else { [damping; 2] }, monitor)?;
        for time in (1..times).rev() {
            let (earlier, later) = tables.split_at_mut(time);
            units.turn_to(time)?;
            units.backward(sweeper.outside(time), &later[0], &mut earlier[time - 1], &mut logs, monitor)?;
        }
        if sweep > 0 && change < SETTLED {
            return Ok((tables, true));
        }
        if sweep > 1 && change > 0.8 * last_change {
            damping = (0.6 * damping).max(LEAST_DAMPING);
        }
        last_change = change;
    }
    Ok((tables, false))
}

impl Sweeper<'_> {
    fn outside(&self, time: usize) -> Outside<'_> {
        Outside { exposures: &self.exposures[time], effects: &self.effects[time] }
    }

    /// Moves the exposures and the effects these shares of the way. Returns the variance that the old effects were off by.
    fn forward(
        &mut self,
        units: &mut Units,
        tables: &[Tables],
        damping: [f64; 2],
        monitor: &mut Monitor,
    ) -> Result<f64> {
        let (mut now, mut next, mut change) = (Tables::new(), Tables::new(), 0.0);
        units.fill(&mut now, 1, 1.0)?;
        for (time, later) in tables.iter().enumerate() {
            units.turn_to(time)?;
            if time > 0 {
                self.add_up_infectiousness(units, &now, time)?;
                self.expose(units, time)?;
                self.exposures[time]
                    .iter_mut()
                    .zip(&self.fresh)
                    .for_each(|(old, new)| *old += damping[0] * (new - *old));
            }
            let outside = Outside { exposures: &self.exposures[time], effects: &self.effects[time] };
            units.forward(outside, [&now, later], &mut next, &mut self.sensitivities, monitor)?;
            std::mem::swap(&mut now, &mut next);
            if time > 0 {
                self.spread_back(units, time)?;
                for ((old, &new), mean) in self.effects[time].iter_mut().zip(&self.fresh).zip(&self.infectiousness) {
                    let gap = if new.is_finite() { new - *old } else { 0.0 };
                    (change, *old) = (change + gap * gap * mean, *old + damping[1] * gap);
                }
            }
        }
        Ok(change)
    }

    /// Sets each agent's mean before the step into `time`, from the units' `laws`.
    fn add_up_infectiousness(&mut self, units: &Units, laws: &Tables, time: usize) -> Result<()> {
        let (model, law, phases) =
            (self.model, self.stepper.law(self.model, time)?, self.model.graph().phases_before(time));
        self.infectiousness.fill(SUPPLEMENT / model.agents() as f64);
        for (crew, table) in units.crews.iter().zip(laws) {
            for (member, agents) in (0..).zip(&crew.agents) {
                for phase in
                    (0..phases).filter(|&phase| model.plan().infectious.has(model.graph().state(phase as Phase)))
                {
                    let (state, mut mass) = (model.graph().state(phase as Phase), [0.0; LANES]);
                    let cells = table.chunks_exact(phases.pow(member)).skip(phase).step_by(phases).flatten();
                    cells.for_each(|cell| (0..LANES).for_each(|lane| mass[lane] += cell.0[lane]));
                    let rows = model.sources().iter().zip(self.infectiousness.chunks_exact_mut(model.agents()));
                    for (_, row) in rows.filter(|(set, _)| set.has(state)) {
                        (0..crew.units.len()).for_each(|lane| {
                            row[agents[lane]] += mass[lane] * law.infectiousness_of(agents[lane], state)
                        });
                    }
                }
            }
        }

        Ok(())
    }

    /// Takes off `fresh` what passes within units from each agent's number in `sent`: to its targets, or else to its sources.
    fn take_off_within(units: &Units, sent: &[f64], to_targets: bool, fresh: &mut [f64]) {
        for crew in &units.crews {
            for (target, weights) in crew.agents.iter().zip(crew.weights.chunks_exact(crew.agents.len())) {
                for (source, weight) in crew.agents.iter().zip(weights) {
                    let (from, to) = if to_targets { (source, target) } else { (target, source) };
                    (0..crew.units.len()).for_each(|lane| fresh[to[lane]] -= weight.0[lane] * sent[from[lane]]);
                }
            }
        }
    }

    /// Sets `fresh` to the exposure from outside each agent's unit.
    fn expose(&mut self, units: &Units, time: usize) -> Result<()> {
        let (model, agents) = (self.model, self.model.agents());
        let row_of = |set| model.sources().iter().position(|&other| other == set).unwrap_or(0) * agents;
        let exposures = self.stepper.expose(model, time, |agent, set| self.infectiousness[row_of(set) + agent])?;
        for ((fresh, sent), exposure) in
            self.fresh.chunks_exact_mut(agents).zip(self.infectiousness.chunks_exact(agents)).zip(exposures)
        {
            fresh.iter_mut().enumerate().for_each(|(agent, own)| *own = exposure.of(agent));
            Self::take_off_within(units, sent, true, fresh);
        }
        Ok(())
    }

    /// Sets `fresh` to the logarithm of what a unit of each agent's infectiousness does to the other units' future.
    fn spread_back(&mut self, units: &Units, time: usize) -> Result<()> {
        let (model, agents, mut sums) = (self.model, self.model.agents(), Vec::new());
        let (layers, shared) = (model.layers_at(time - 1), model.shared_exposure(time - 1));
        for (fresh, sent) in self.fresh.chunks_exact_mut(agents).zip(self.sensitivities.chunks_exact_mut(agents)) {
            for (agent, own) in sent.iter_mut().enumerate() {
                let outer = layers.clone().enumerate().filter(|&(place, _)| !self.choice.holds(place, agent));
                // One contact can be a large step, so its effect is log(1 + z), not z.
                let unit = outer.fold(shared.max(1e-100), |most, (_, layer)| most.max(layer.unit(agent)));
                *own = math::ln_1p((unit * *own).clamp(LEAST_CONTACT_EFFECT - 1.0, 1e30)) / unit;
            }
            fresh.fill(shared * sent.iter().sum::<f64>());
            layers.clone().try_for_each(|layer| layer.scatter(0.0, |agent| sent[agent], &mut sums, fresh))?;
            Self::take_off_within(units, sent, false, fresh);
        }
        Ok(())
    }
}
