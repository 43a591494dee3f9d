//! The checks of a filter that was saved.

use super::Filter;
use super::target::totals_per_particle;
use crate::base::error::ensure;
use crate::base::{math, memory};
use crate::{Error, Result};

/// No log-likelihood of one time point comes near this, and no sum of such overflows.
const LARGEST_INCREMENT: f64 = 1e100;

impl Filter {
    /// Passes a filter that was decoded from saved bytes, if it can go on without a panic or a NaN.
    pub(crate) fn restored(self) -> Result<Self> {
        self.check_restored().map_err(|error| match error {
            Error::OutOfMemory(_) => error,
            _ => Error::Saved(format!("the saved filter is damaged: {error}")),
        })?;
        Ok(self)
    }

    fn check_restored(&self) -> Result<()> {
        let Self { model, observations, options, bif, state } = self;
        options.check()?;
        observations.check_restored(model)?;
        ensure!(bif.is_none() || options.method.uses_bif(), Saved, "its method takes no BIF");
        bif.as_ref().map_or(Ok(()), |bif| bif.check(model, observations))?;

        let (particles, done) = (options.particles, self.times_done());
        ensure!(done <= observations.times() && state.ess.len() == done, Saved, "its record has the wrong length");
        let drawn = done.saturating_sub(usize::from(state.zero.is_some()));
        let zero_is_last =
            |time: usize| state.increments.last() == Some(&f64::NEG_INFINITY) && time < observations.times();
        let record_is_sound = state.increments[..drawn].iter().all(|increment| increment.abs() < LARGEST_INCREMENT)
            && state.zero.is_none_or(|zero| zero_is_last(zero.time))
            && state.ess.iter().all(|ess| (0.0..=particles as f64).contains(ess))
            && state.resamplings <= done;
        ensure!(record_is_sound, Saved, "its record holds values out of range");

        let weights = &state.log_weights;
        let normalised = weights.iter().all(|&log| log < 1e-6) && math::log_sum_exp(weights).abs() < 1e-6;
        ensure!(weights.len() == particles && normalised, Saved, "its weights do not sum to 1");
        let width = totals_per_particle(model);
        let is_open = |cell: usize| cell < model.count_series() && model.streams().cell(cell).0.occasion.is_entry();
        let fits =
            |(index, &count): (usize, &usize)| count <= if is_open(index % width) { drawn * model.agents() } else { 0 };
        let counts_fit =
            state.carried.len() == memory::cells(&[particles, width]) && state.carried.iter().enumerate().all(fits);
        ensure!(counts_fit && state.families.fits(particles), Saved, "its particles hold values out of range");

        let kept = if options.keep_history { drawn.saturating_sub(1) } else { 0 };
        ensure!(state.history.len() == kept, Saved, "its history has the wrong length");
        for generation in state.history.iter().chain([&state.current]) {
            let parents = &generation.parents;
            let parents_fit =
                [0, particles].contains(&parents.len()) && parents.iter().all(|&p| (p as usize) < particles);
            ensure!(
                parents_fit && generation.states.fits(model, particles, drawn),
                Saved,
                "its particles do not fit the model"
            );
        }
        Ok(())
    }
}
