//! Twists with a table over the joint phases of each unit: a household, a pen, or a single agent.
//!
//! Within a household one agent's state changes the others' futures by too much for a product over agents. Where units
//! are independent given the data, the tables are exact and the estimate has no variance.

mod choice;
mod sweeps;

use super::{has_room, is_partition};
use crate::base::{error::ensure, memory};
use crate::exact::Blocks;
use crate::exact::units::{Tables, Units, largest_unit};
use crate::model::{Graph, Model, Observations, Partition, Phase, RECOVERED};
use crate::{Monitor, Result};

/// A table's values lie from this to 1, so that it rules nothing out.
const LEAST_VALUE: f64 = 1e-290;
/// The same for a model other than the twist's own, where it may be wrong about what is unlikely.
const LEAST_BORROWED_VALUE: f64 = 1e-9;
/// Multiplications of lanes in a step, for each agent and besides: a few times the work of a small filter.
const EXACT_WORK: (usize, usize) = (2500, 20_000);
/// The same for a fit, whose sweeps cost some thirty such steps.
const FITTED_WORK: (usize, usize) = (400, 2000);

#[derive(Default, PartialEq)]
pub struct UnitTwist {
    pub units: Partition,
    /// For each time but the last, unit after unit, by joint phase with the first member's digit lowest.
    pub tables: Vec<Vec<f64>>,
    /// Whether they are the true likelihood of the later data, under the twist's own model.
    pub is_exact: bool,
}

/// One time's tables.
#[derive(Clone, Copy)]
pub struct UnitStep<'a> {
    pub units: &'a Partition,
    pub values: &'a [f64],
    /// The digits of one member.
    pub phases: usize,
    pub least_value: f64,
    /// Whether they are the model's phases.
    has_stages: bool,
}

impl UnitStep<'_> {
    /// In the tables of another model, a phase counts as its state. A state that they lack counts as recovered, or else as
    /// susceptible.
    #[inline(always)]
    pub fn digit(self, graph: &Graph, phase: Phase) -> usize {
        let own = if self.has_stages { phase.into() } else { usize::from(graph.state(phase)) };
        [own, RECOVERED.into()].into_iter().find(|&digit| digit < self.phases).unwrap_or(0)
    }
}

impl UnitTwist {
    /// `None` where the twist is flat.
    pub fn at(&self, graph: &Graph, time: usize, is_own: bool) -> Option<UnitStep<'_>> {
        let values = self.tables.get(time)?;
        let phases = self.phases(values.len(), graph.phases_at(time))?;
        let least_value = if is_own { LEAST_VALUE } else { LEAST_BORROWED_VALUE };
        Some(UnitStep { units: &self.units, values, phases, least_value, has_stages: phases == graph.phases_at(time) })
    }

    /// The digits of one member, in tables of so many `cells` in all.
    fn phases(&self, cells: usize, guess: usize) -> Option<usize> {
        let cells_with = |phases: usize| cells_of(&self.units, phases);
        let is_right = |&phases: &usize| cells_with(phases) == cells;
        Some(guess).filter(is_right).or_else(|| (2..).find(|&phases| cells_with(phases) >= cells).filter(is_right))
    }

    /// Of a twist that may have been decoded from saved bytes.
    pub(super) fn check(&self, model: &Model, observations: &Observations) -> Result<()> {
        let agents = model.agents();
        ensure!(is_partition(self.units.sets(), agents)?, Invalid, "the BIF is for other agents than these {agents}");
        let is_table = |(time, values): (usize, &Vec<f64>)| {
            self.phases(values.len(), model.graph().phases_at(time)).is_some()
                && values.iter().all(|value| (0.0..=2.0).contains(value))
        };
        let is_sound = self.tables.len() + 1 == observations.times() && self.tables.iter().enumerate().all(is_table);
        ensure!(
            is_sound && !has_counts(model, observations),
            Invalid,
            "the BIF holds tables that are not for these data"
        );
        Ok(())
    }

    /// The exact twist, if the agents fall into small units that are independent given the data.
    pub fn exact(model: &Model, observations: &Observations, monitor: &mut Monitor) -> Result<Option<Self>> {
        if !serves(model, observations) {
            return Ok(None);
        }
        if let Some(twist) = Self::solved(model, observations, Blocks::apart(model, observations)?, monitor)? {
            return Ok(Some(twist));
        }
        Blocks::given_records(model, observations, monitor)?
            .map_or(Ok(None), |blocks| Self::solved(model, observations, blocks, monitor))
    }

    fn solved(
        model: &Model,
        observations: &Observations,
        blocks: Blocks,
        monitor: &mut Monitor,
    ) -> Result<Option<Self>> {
        let Some(mut units) = affordable(model, observations, (&blocks.partition, blocks.known.is_none()), EXACT_WORK)?
        else {
            return Ok(None);
        };
        let mut tables = memory::with_capacity("the twist", observations.times())?;
        let (log_likelihood, unsure) =
            units.solve(&blocks, |units, own| flatten(units, own).map(|flat| tables.push(flat)), monitor)?;
        tables.reverse();
        // A table of zeros means data that the unit cannot give, which the filter finds out and explains.
        let is_exact = unsure.is_empty() && log_likelihood.is_finite();
        Ok(Some(Self { units: in_order(&units, &blocks.partition)?, tables, is_exact }))
    }

    /// Tables for the model's small groups under the mean pressure from outside, and whether their fit settled.
    pub fn of_groups(
        model: &Model,
        observations: &Observations,
        monitor: &mut Monitor,
    ) -> Result<Option<(Self, bool)>> {
        for largest in (2..=largest_unit(model, observations.times())).rev().filter(|_| serves(model, observations)) {
            let Some(choice) = choice::small_groups(model, observations.times(), largest)? else { break };
            if let Some(fitted) = Self::fitted(model, observations, &choice, monitor)? {
                return Ok(Some(fitted));
            }
        }
        Ok(None)
    }

    /// The same with each agent as a unit. Its sweeps are slow but steady, where those of the product twist can swing.
    pub fn of_agents(
        model: &Model,
        observations: &Observations,
        monitor: &mut Monitor,
    ) -> Result<Option<(Self, bool)>> {
        if serves(model, observations) {
            Self::fitted(model, observations, &choice::single_agents(model)?, monitor)
        } else {
            Ok(None)
        }
    }

    fn fitted(
        model: &Model,
        observations: &Observations,
        choice: &choice::Choice,
        monitor: &mut Monitor,
    ) -> Result<Option<(Self, bool)>> {
        let Some(mut units) = affordable(model, observations, (&choice.partition, true), FITTED_WORK)? else {
            return Ok(None);
        };
        let (tables, settled) = sweeps::fit(model, observations.times(), &mut units, choice, monitor)?;
        let tables = tables
            .into_iter()
            .take(observations.times() - 1)
            .map(|own| flatten(&units, &own))
            .collect::<Result<_>>()?;
        Ok(Some((Self { units: in_order(&units, &choice.partition)?, tables, is_exact: false }, settled)))
    }
}

/// Whether there is a future, and all its data are about single agents.
fn serves(model: &Model, observations: &Observations) -> bool {
    observations.times() > 1 && !has_counts(model, observations) && observations.names_agents(model)
}

fn has_counts(model: &Model, observations: &Observations) -> bool {
    (0..model.count_series()).any(|cell| observations.has_counts_in(cell))
}

fn cells_of(units: &Partition, phases: usize) -> usize {
    units.sets().fold(0, |sum, members| sum.saturating_add(phases.saturating_pow(members.len() as u32)))
}

/// The units, unless their tables take too much work or memory.
fn affordable<'a>(
    model: &'a Model,
    observations: &'a Observations,
    units: (&Partition, bool),
    work: (usize, usize),
) -> Result<Option<Units<'a>>> {
    let times = observations.times();
    if units.0.largest() > largest_unit(model, times) {
        return Ok(None);
    }
    let bytes = memory::cells(&[cells_of(units.0, model.graph().phases_at(times)), times + 2, size_of::<f64>()]);
    if !has_room(bytes)? {
        return Ok(None);
    }
    let mut units = Units::new(model, observations, units, |_| true)?;
    Ok((units.work() <= work.0 * model.agents() + work.1).then_some(units))
}

fn in_order(units: &Units, partition: &Partition) -> Result<Partition> {
    Partition::of(units.crews.iter().flat_map(|crew| &crew.units).map(|&unit| partition.members(unit)))
}

/// From eight units side by side to one after another.
fn flatten(units: &Units, tables: &Tables) -> Result<Vec<f64>> {
    let each = || {
        units.crews.iter().zip(tables).flat_map(|(crew, table)| (0..crew.units.len()).map(move |lane| (table, lane)))
    };
    let mut values = memory::with_capacity("the twist", each().map(|(table, _)| table.len()).sum())?;
    each().for_each(|(table, lane)| values.extend(table.iter().map(|cell| cell.0[lane].max(0.0))));
    Ok(values)
}
