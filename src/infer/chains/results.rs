//! The draws of chains and their summaries.

use super::record::Record;
use super::{ChainStatistics, Chains};
use crate::base::{error::ensure, memory};
use crate::infer::likelihood::Evaluator;
use crate::infer::paths::copy_of;
use crate::infer::smoother::Replay;
use crate::infer::summary::column_quantiles;
use crate::infer::{Prior, Summary, summarize};
use crate::model::{Model, Trajectory};
use crate::{Monitor, Result};

/// One draw, with what gives its trajectory.
pub(in crate::infer) struct Draw<'a> {
    pub model: Model,
    pub replay: Replay,
    pub kept: Option<&'a Trajectory>,
}

impl Chains {
    /// The number of chains.
    pub fn chains(&self) -> usize {
        self.chains.len()
    }

    /// The iterations since warm-up of the shortest chain.
    pub fn iterations(&self) -> usize {
        self.chains.iter().map(|chain| chain.record.iterations).min().unwrap_or(0)
    }

    /// The draws of the shortest chain. All results use this many from each.
    pub fn draws_per_chain(&self) -> usize {
        self.iterations() / self.options().thin
    }

    /// The parameters, indexed by chain, then draw, then parameter.
    pub fn draws(&self) -> Result<Vec<f64>> {
        self.gathered(self.model().parameters().len(), |record| &record.values)
    }

    /// The log-likelihood that went with each draw, chain after chain. For Gibbs it is that of states and data.
    pub fn log_likelihoods(&self) -> Result<Vec<f64>> {
        self.gathered(1, |record| &record.log_likelihoods)
    }

    fn gathered(&self, width: usize, part: impl Fn(&Record) -> &Vec<f64>) -> Result<Vec<f64>> {
        let length = width * self.draws_per_chain();
        let mut values = memory::with_capacity("draws", self.chains() * length)?;
        self.chains.iter().for_each(|chain| values.extend(&part(&chain.record)[..length]));
        Ok(values)
    }

    /// The states that go with a draw of the `chain`-th chain. Together they are a draw from the joint posterior.
    ///
    /// If trajectories are not kept, the draw's filter is run again from its seed, which gives the same one. Where
    /// the seed no longer gives the stored likelihood, as in chains from another release, one is drawn from fresh filters.
    pub fn trajectory(&self, chain: usize, draw: usize, monitor: &mut Monitor) -> Result<Trajectory> {
        let (chains, draws) = (self.chains(), self.draws_per_chain());
        ensure!(chain < chains, Invalid, "chain is {chain}, but there are {chains} chains");
        ensure!(draw < draws, Invalid, "draw is {draw}, but each chain has {draws} draws");
        let evaluator = self.path_evaluator(1)?;
        let Draw { model, replay, kept } = self.draw(chain, draw)?;
        kept.map_or_else(|| replay.trajectory(evaluator, &model, monitor), copy_of)
    }

    /// One entry per chain.
    pub fn statistics(&self) -> Vec<ChainStatistics> {
        self.chains.iter().map(|chain| chain.statistics(&self.target)).collect()
    }

    /// One entry per parameter. A fixed one has an R-hat of 1, and every draw counts as effective.
    pub fn summary(&self, monitor: &mut Monitor) -> Result<Vec<Summary>> {
        let (draws, width) = (self.total_draws()?, self.model().parameters().len());
        let mut summarize_one = |parameter: usize| {
            monitor.update(parameter, width)?;
            if self.priors().each[parameter] == Prior::Fixed {
                return Ok(Summary::fixed(self.model().parameter_values()[parameter], draws));
            }
            let cell = self.cells(draws);
            summarize(&memory::collected("draws", (0..draws).map(|row| cell(row, parameter)))?, self.chains(), monitor)
        };
        (0..width).map(&mut summarize_one).collect()
    }

    /// Posterior quantiles, indexed by parameter, then probability.
    pub fn quantiles(&self, probabilities: &[f64], monitor: &mut Monitor) -> Result<Vec<f64>> {
        let draws = self.total_draws()?;
        column_quantiles((draws, self.model().parameters().len()), self.cells(draws), probabilities, monitor)
    }

    /// A parameter's value in a row of the `draws` draws of all chains.
    fn cells(&self, draws: usize) -> impl Fn(usize, usize) -> f64 {
        let (length, width) = (draws / self.chains(), self.model().parameters().len());
        move |row, parameter| self.chains[row / length].record.values[row % length * width + parameter]
    }

    /// The draws of all chains together, of which there must be some.
    pub(in crate::infer) fn total_draws(&self) -> Result<usize> {
        ensure!(self.draws_per_chain() > 0, Invalid, "the chains have no draws yet: run them past their warm-up");
        Ok(self.chains() * self.draws_per_chain())
    }

    fn draw(&self, chain: usize, draw: usize) -> Result<Draw<'_>> {
        let (record, width) = (&self.chains[chain].record, self.model().parameters().len());
        let model = self.model().with_parameters(&record.values[draw * width..][..width])?;
        let replay = Replay { run: record.runs[draw], log_likelihood: record.log_likelihoods[draw] };
        Ok(Draw { model, replay, kept: record.trajectories.get(draw) })
    }

    /// The `index`-th of `count` draws spread evenly over all `total` of them.
    pub(in crate::infer) fn spread_draw(&self, index: usize, count: usize, total: usize) -> Result<Draw<'_>> {
        let row = ((2 * index + 1) as u128 * total as u128 / (2 * count) as u128) as usize;
        let length = total / self.chains();
        self.draw(row / length, row % length)
    }

    /// What computes the trajectories that are not kept.
    pub(in crate::infer) fn path_evaluator(&self, threads: usize) -> Result<Evaluator<'_>> {
        let has_paths = self.options().keep_trajectories || !self.target.is_gibbs();
        ensure!(has_paths, Unsupported, "these Gibbs chains have no trajectories: run them with keep_trajectories");
        Ok(self.target.evaluator(threads))
    }
}
