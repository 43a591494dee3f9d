//! Checks a finished run against independent ones.
//!
//! A run that misses most of the likelihood can have even weights and a wide genealogy, and so can a second run like
//! it. A filter that steers otherwise does not miss the same part.

use super::witness::Witness;
use super::{Diagnostics, Filter, FilterOptions, Method, Warning};
use crate::base::random::child_seed;
use crate::dist::simd::LANES;
use crate::twist::{Bif, Twist};
use crate::{Error, Monitor, Result};

/// A second opinion has this share of the run's particles, or more where few agents make them cheap.
const SHARE_OF_PARTICLES: usize = 8;
const CHEAP_AGENT_PARTICLES: usize = 1024;
const MOST_CHEAP_PARTICLES: usize = 64;
/// From this variance on a genealogy is narrow enough to understate, so the run is repeated in halves.
const UNSTEADY_VARIANCE: f64 = 0.15;
/// Standard errors by which two estimates may differ by chance.
const CHANCE: f64 = 2.5;
/// The same for a χ² on 2 degrees of freedom, which is above this once in a hundred times.
const CHANCE_OF_SQUARES: f64 = 9.2;
/// An unbiased estimate is this far above the truth in under 1% of runs, whatever its variance: Markov's inequality.
const GREATEST_LUCK: f64 = 5.0;
/// What a run is charged whose twist needs a second opinion, if that fails. Such runs fell short by up to 2.6.
const UNCONFIRMED_VARIANCE: f64 = 2.0;

impl Filter {
    /// The [`diagnostics`](Self::diagnostics), after a comparison with smaller, independent runs that steer otherwise.
    /// What these show to be missing raises the variance, and may set the warning.
    ///
    /// It changes nothing, and gives the same bits each time. A run that is unfinished or has a warning already is not
    /// compared, nor one that leaves no memory for it.
    pub fn check(&self, monitor: &mut Monitor) -> Result<Diagnostics> {
        monitor.poll()?;
        let own = self.diagnostics();
        let finished = self.times_done() > 0 && self.times_done() == self.observations.times();
        if !finished || self.is_exact() || own.warning.is_some() || own.zero.is_some() {
            return Ok(own);
        }
        let mut trial = Trial::new(self, self.log_likelihood(), own.variance);
        trial.hear(monitor, |trial, monitor| trial.other_steering(self.options.particles, monitor))?;
        let contradicted = Warning::Contradicted.above_limit(trial.variance);
        if own.variance > UNSTEADY_VARIANCE && contradicted.is_none() {
            trial.hear(monitor, Trial::halves)?;
        }
        if trial.is_unconfirmed {
            trial.variance = trial.variance.max(UNCONFIRMED_VARIANCE);
        }
        let warning = contradicted.or(Warning::Noisy.above_limit(trial.variance));
        Ok(Diagnostics { variance: trial.variance, warning, ..own })
    }

    /// The squared error of `estimate`, whose own claim is `variance`, from `runs` filters like this one.
    pub(crate) fn check_pooled(&self, estimate: f64, variance: f64, runs: usize, monitor: &mut Monitor) -> Result<f64> {
        if self.is_exact() {
            return Ok(variance);
        }
        let (mut trial, particles) =
            (Trial::new(self, estimate, variance), runs.saturating_mul(self.options.particles));
        trial.hear(monitor, |trial, monitor| trial.other_steering(particles, monitor))?;
        Ok(trial.variance)
    }
}

struct Trial<'a> {
    filter: &'a Filter,
    estimate: f64,
    claimed: f64,
    /// The largest that any evidence so far calls for.
    variance: f64,
    is_unconfirmed: bool,
    runs: u64,
}

impl<'a> Trial<'a> {
    fn new(filter: &'a Filter, estimate: f64, variance: f64) -> Self {
        Self { filter, estimate, claimed: variance, variance, is_unconfirmed: false, runs: 0 }
    }

    fn hear(
        &mut self,
        monitor: &mut Monitor,
        evidence: impl FnOnce(&mut Self, &mut Monitor) -> Result<()>,
    ) -> Result<()> {
        match monitor.nested(|monitor| evidence(self, monitor)) {
            Err(Error::OutOfMemory(_)) => Ok(()),
            other => other,
        }
    }

    /// Small filters of the other kind, against an estimate from so many `particles`.
    fn other_steering(&mut self, particles: usize, monitor: &mut Monitor) -> Result<()> {
        let Filter { model, observations, bif, options, .. } = self.filter;
        let cheap = (CHEAP_AGENT_PARTICLES / model.agents()).min(MOST_CHEAP_PARTICLES);
        let few = (options.particles / SHARE_OF_PARTICLES).max(cheap).max(1).next_multiple_of(LANES);
        let looks_ahead = bif.as_ref().filter(|bif| bif.twist() != Twist::NextReport);
        if let Some(bif) = looks_ahead {
            let witness = Witness::run(model, observations, &self.options(Method::Auxiliary, few), monitor)?;
            self.compare(&witness.filter);
            self.is_unconfirmed =
                bif.may_miss_timings(model, observations) && witness.filter.diagnostics().warning.is_some();
            self.variance = self.variance.max(self.claimed + witness.audit(bif, monitor)?.squared_error(particles));
        }
        // The default's twist for a rule is never the model's own, and another like it would show nothing new.
        let is_default = |bif: &Bif| bif.is_for(model, observations) || !model.is_drawn();
        if looks_ahead.is_none_or(|bif| bif.twist() != Twist::AgentLevel || !is_default(bif)) {
            let mut best = Filter::new(model, observations, &self.options(Method::Auto, few), monitor)?;
            best.run(monitor)?;
            self.compare(&best);
        }
        Ok(())
    }

    /// Two more runs of half the size. Their spread does not depend on a genealogy.
    fn halves(&mut self, monitor: &mut Monitor) -> Result<()> {
        let Filter { model, observations, bif, options, .. } = self.filter;
        let mut logs = [0.0; 2];
        for log in &mut logs {
            let FilterOptions { seed, particles, .. } = self.options(options.method, options.particles.div_ceil(2));
            let options = FilterOptions { seed, particles, keep_history: false, ..options.clone() };
            let mut half = Filter::start(model, observations, bif.clone(), &options)?;
            match half.run(monitor) {
                // The alive filter gave up, which says nothing of the estimate.
                Err(Error::Limit(_)) => return Ok(()),
                other => other?,
            }
            *log = half.log_likelihood();
        }
        // Each half has twice the variance. The sum of squares is then the variance times a χ² on 2 degrees of freedom.
        let weighted = [(1.0, self.estimate), (0.5, logs[0]), (0.5, logs[1])];
        let finite = || weighted.iter().filter(|(_, log)| log.is_finite());
        let mean = finite().map(|(weight, log)| weight * log).sum::<f64>() / finite().map(|run| run.0).sum::<f64>();
        let squares: f64 = finite().map(|(weight, log)| weight * (log - mean).powi(2)).sum();
        if squares > CHANCE_OF_SQUARES * self.claimed {
            self.variance = self.variance.max(squares / 2.0);
        }
        Ok(())
    }

    /// With random numbers that are independent of the run's, its pilots' and the other checks'.
    fn options(&mut self, method: Method, particles: usize) -> FilterOptions {
        self.runs += 1;
        let own = &self.filter.options;
        let seed = child_seed(child_seed(!own.seed, u64::MAX), self.runs);
        FilterOptions { threads: own.threads, ..FilterOptions::new(method, particles, seed) }
    }

    /// An unbiased run is often far too low but seldom far too high, so only one above the estimate counts against it.
    fn compare(&mut self, other: &Filter) {
        let Diagnostics { variance, warning, .. } = other.diagnostics();
        let gap = other.log_likelihood() - self.estimate;
        let gap = if self.filter.options.method.is_biased() && warning.is_none() { gap.abs() } else { gap };
        let beyond_chance = gap - (CHANCE * variance.sqrt()).min(GREATEST_LUCK);
        if beyond_chance > CHANCE * self.claimed.sqrt() {
            self.variance = self.variance.max(gap * gap);
        }
    }
}
