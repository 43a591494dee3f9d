//! The forward-backward algorithm over every state of each independent block.

use super::passes::Passes;
use super::units::{Units, largest_unit};
use super::{Blocks, Impossibility, Lattice, Wide, Windows};
use crate::base::{check, error::ensure, limits, memory};
use crate::model::{Model, Observations, Trajectory};
use crate::{Monitor, Result, Stream};

/// Blocks of up to so many agents are summed over whole, whatever their records fix.
const FEW_AGENTS: usize = 6;

/// The exact log-likelihood of a small population, or of small independent blocks. It is −∞ for impossible data. The limits
/// are those of [`ForwardBackward`], but no table is kept for more than one time.
pub fn log_likelihood(model: &Model, observations: &Observations, monitor: &mut Monitor) -> Result<f64> {
    let (blocks, times) = (split(model, observations, monitor)?, observations.times());
    let (partition, windows) = (&blocks.partition, Windows::new(model, observations)?);
    let has_counts =
        memory::collected("strata", (0..model.count_series()).map(|cell| observations.has_counts_in(cell)))?;
    let is_counted = |&agent: &u32| model.streams().cells_of(agent as usize).any(|(cell, _)| has_counts[cell]);
    let is_unit = |members: &[u32]| {
        model.is_drawn() && members.len() <= largest_unit(model, times) && !members.iter().any(is_counted)
    };
    let lattice_of = |block: usize, monitor: &mut Monitor| lattice(&windows, &blocks, block, monitor);
    let others = (0..partition.count()).filter(|&block| !is_unit(partition.members(block)));
    let (mut lattices, mut sum) = (others.map(|block| lattice_of(block, monitor)).collect::<Result<Vec<_>>>()?, 0.0);
    if lattices.len() < partition.count() {
        let mut units = Units::new(model, observations, (partition, blocks.known.is_none()), is_unit)?;
        let (sure, unsure) = units.solve(&blocks, |_, _| Ok(()), monitor)?;
        unsure.into_iter().try_for_each(|block| lattice_of(block, monitor).map(|own| lattices.push(own)))?;
        sum = sure;
    }
    for (done, lattice) in lattices.iter().enumerate() {
        sum +=
            Passes::new(&windows, &blocks, lattice)?.log_likelihood((done * times, lattices.len() * times), monitor)?;
    }
    Ok(sum)
}

fn split(model: &Model, observations: &Observations, monitor: &mut Monitor) -> Result<Blocks> {
    observations.check_against(model)?;
    let apart = Blocks::apart(model, observations)?;
    let finer = if apart.partition.largest() > FEW_AGENTS {
        Blocks::given_records(model, observations, monitor)?
    } else {
        None
    };
    Ok(finer.filter(|finer| finer.partition.count() > apart.partition.count()).unwrap_or(apart))
}

fn lattice(windows: &Windows, blocks: &Blocks, block: usize, monitor: &mut Monitor) -> Result<Lattice> {
    let (mut lattice, members) = (Lattice::default(), blocks.partition.members(block));
    let what = if blocks.partition.count() == 1 {
        "a population".into()
    } else {
        format!("with agent {}, a block", members[0])
    };
    lattice.set(&what, windows, members.iter().map(|&agent| agent as usize), monitor)?;
    Ok(lattice)
}

/// The exact posterior of a small population's states, for every model and kind of data.
///
/// Blocks of agents that share no contact and no count are taken one by one, so N below is the size of a block. Where the
/// agents' own data say who was infectious at every time, contacts join nobody.
///
/// A step costs the number of one agent's moves to the power N, such as 4^N for SIS, 5^N for SIR, 7^N for SEIR and
/// states^2N for a custom model, times the number of cases that can wait for reports of entries. That must be within
/// [`MOST_MOVES`](super::MOST_MOVES). Moves that an agent's own data rule out do not count.
#[derive(Debug)]
pub struct ForwardBackward {
    model: Model,
    observations: Observations,
    log_likelihood: f64,
    impossibility: Option<Impossibility>,
    marginals: Vec<f64>,
    blocks: Blocks,
    /// By block, with the probability of the later data for each state that the earlier data allow.
    futures: Vec<(Lattice, Vec<Vec<Wide>>)>,
}

impl ForwardBackward {
    /// Runs both passes. A custom model's rule only sees states that can occur.
    pub fn new(model: &Model, observations: &Observations, monitor: &mut Monitor) -> Result<Self> {
        let (blocks, windows, times) =
            (split(model, observations, monitor)?, Windows::new(model, observations)?, observations.times());
        let (count, mut bytes) = (blocks.partition.count(), 0);
        let mut futures = memory::with_capacity("forward-backward", count)?;
        for block in 0..count {
            futures.push((lattice(&windows, &blocks, block, monitor)?, Vec::new()));
            bytes += futures[block].0.bytes();
            let limit = limits::TABLE_BYTES;
            ensure!(
                bytes <= limit || block == 0,
                Limit,
                "forward-backward over {count} blocks needs more than the limit of {limit} bytes"
            );
        }
        let (mut log_likelihood, mut zero) = (0.0, None);
        for (done, (lattice, layers)) in futures.iter_mut().enumerate() {
            let own =
                Passes::new(&windows, &blocks, lattice)?.filter(layers, (done * times, 2 * count * times), monitor)?;
            log_likelihood += layers[times].iter().copied().sum::<Wide>().ln();
            zero = zero.into_iter().chain(own).min();
        }
        // Later records may be what fixed the pressure, so only all the data are then known to be impossible.
        let zero = zero.map(|time| if blocks.known.is_some() { times - 1 } else { time });
        let impossibility = zero.map(|time| Impossibility::at(time, model, observations, monitor)).transpose()?;
        futures.retain(|_| zero.is_none());
        let cells = if zero.is_none() { memory::cells(&[times, model.agents(), model.states()]) } else { 0 };
        let mut marginals = memory::filled("marginals", cells, 0.0)?;
        for (done, (lattice, layers)) in (count..).zip(&mut futures) {
            Passes::new(&windows, &blocks, lattice)?.smooth(
                layers,
                &mut marginals,
                (done * times, 2 * count * times),
                monitor,
            )?;
        }
        Ok(Self {
            model: model.clone(),
            observations: observations.clone(),
            log_likelihood,
            impossibility,
            marginals,
            blocks,
            futures,
        })
    }

    /// The log-likelihood; −∞ for impossible data.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// The first time at which the data are impossible under the model, if there is one.
    pub fn impossible_at(&self) -> Option<usize> {
        self.impossibility.as_ref().map(|found| found.time)
    }

    /// Each agent's probability of each state at each time given all the data, indexed by time, agent and state.
    /// Impossible data have none.
    pub fn marginals(&self) -> Result<&[f64]> {
        self.impossibility.as_ref().map_or(Ok(&self.marginals), |found| Err(found.no_posterior()))
    }

    /// Independent draws of all agents' states given all the data.
    pub fn sample_trajectories(
        &self,
        count: usize,
        rng: &mut Stream,
        monitor: &mut Monitor,
    ) -> Result<Vec<Trajectory>> {
        check::size("the number of trajectories", count, limits::PARTICLES)?;
        self.marginals()?;
        let (windows, agents) = (Windows::new(&self.model, &self.observations)?, self.model.agents());
        memory::ensure_available("trajectories", memory::cells(&[count, windows.times(), agents]))?;
        let mut trajectories = memory::with_capacity("trajectories", count)?;
        (0..count)
            .try_for_each(|_| Trajectory::blank(agents, windows.times()).map(|blank| trajectories.push(blank)))?;
        for (done, (lattice, futures)) in self.futures.iter().enumerate() {
            monitor.update(done, self.futures.len())?;
            Passes::new(&windows, &self.blocks, lattice)?.draw(futures, &mut trajectories, rng, monitor)?;
        }
        Ok(trajectories)
    }
}
