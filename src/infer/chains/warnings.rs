//! Reasons to distrust the draws of chains.

use super::Chains;
use crate::base::random::child_seed;
use crate::filter::Warning;
use crate::infer::likelihood::Run;
use crate::infer::{Estimate, Prior, covariates};
use crate::{Error, Monitor, Result};

/// The advice that goes with the rank-normalised diagnostics.
const HIGHEST_RHAT: f64 = 1.01;
const LOWEST_ESS_PER_CHAIN: usize = 100;
/// The draws at which the likelihood is estimated again.
const CHECKED_DRAWS: usize = 8;
/// A chain bears more noise than one estimate does. Above this variance it stays with its lucky estimates.
const MOST_VARIANCE: f64 = 3.0;

impl Chains {
    /// Reasons to distrust the draws, as sentences for the user: what [`check`](Self::check) finds, a default prior that
    /// does not suit its covariate, stuck chains, an R-hat above 1.01, and an ESS below 100 per chain.
    pub fn warnings(&self, monitor: &mut Monitor) -> Result<Vec<String>> {
        if self.draws_per_chain() == 0 {
            return Ok(vec!["The chains have no draws yet.".into()]);
        }
        let mut warnings = Vec::from_iter(match self.check(monitor) {
            Ok(warning) => warning.map(|warning| warning.to_string()),
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            // The draws must stay readable, whatever has become of a callback since.
            Err(error) => Some(format!("The likelihood could not be checked: {error}.")),
        });
        warnings.extend(covariates::unsuited_priors(self.model(), self.priors()));
        warnings.extend(self.stuck_warning());

        let summary = self.summary(monitor)?;
        let entries = || self.model().parameters().iter().zip(&summary).zip(&self.priors().each);
        let free = || entries().filter(|entry| *entry.1 != Prior::Fixed).map(|((of, row), _)| (&of.name, row));
        let (fault, chains) = match self.chains() {
            1 => ("The two halves of the chain differ", "the chain"),
            _ => ("The chains disagree", "the chains"),
        };
        let rhats = free().map(|(name, row)| (name, row.rhat));
        if let Some((name, rhat)) = rhats.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|worst| worst.1 > HIGHEST_RHAT) {
            warnings.push(format!(
                "{fault}: R-hat is {rhat:.3} for {name}, above {HIGHEST_RHAT}. Run {chains} for longer."
            ));
        }
        let wanted = LOWEST_ESS_PER_CHAIN * self.chains();
        let sizes = free().map(|(name, row)| (name, row.ess_bulk.min(row.ess_tail).floor()));
        if let Some((name, ess)) = sizes.min_by(|a, b| a.1.total_cmp(&b.1)).filter(|worst| worst.1 < wanted as f64) {
            warnings.push(format!(
                "The effective sample size is only {ess} for {name}, below {wanted}. Run {chains} for longer."
            ));
        }
        Ok(warnings)
    }

    /// Estimates the likelihood again at a few draws, [checks](crate::filter::Filter::check) those runs, and compares
    /// them with the stored estimates. Chains on a poor filter can mix well and still be far from the posterior.
    pub fn check(&self, monitor: &mut Monitor) -> Result<Option<Warning>> {
        monitor.poll()?;
        let total = self.total_draws()?;
        if self.target.is_gibbs() || self.target.likelihood.is_exact() {
            return Ok(None);
        }
        let (mut variances, mut rises, mut contradicted) = ([0.0; CHECKED_DRAWS], [0.0; CHECKED_DRAWS], 0);
        for index in 0..CHECKED_DRAWS {
            let draw = self.spread_draw(index, CHECKED_DRAWS, total)?;
            let run = Run { seed: child_seed(draw.replay.run.seed, u64::MAX - 1 - index as u64), ..draw.replay.run };
            let Estimate { log_likelihood, variance, warning } =
                self.target.evaluator(1).estimate(&draw.model, run, monitor)?;
            (variances[index], rises[index]) = (variance, log_likelihood - draw.replay.log_likelihood);
            contradicted += usize::from(warning == Some(Warning::Contradicted));
        }
        // A stored estimate was accepted, so it lies above a fresh one by the variance on average.
        let (variance, rise) = (median(variances), median(rises));
        Ok(if 4 * contradicted >= CHECKED_DRAWS || rise > MOST_VARIANCE {
            Some(Warning::Contradicted)
        } else {
            (variance.max(-rise) > MOST_VARIANCE).then_some(Warning::Noisy)
        })
    }

    fn stuck_warning(&self) -> Option<String> {
        let stuck: Vec<_> = self.statistics().into_iter().filter(|chain| chain.stuck).collect();
        let worst = stuck.iter().max_by_key(|chain| chain.longest_stay)?;
        Some(format!(
            "Stuck chains: {} of {}. The worst accepts {:.1}% of proposals, and stayed put for {} of {} iterations. \
             Try {}a longer warm-up of the adaptive proposal.",
            stuck.len(),
            self.chains(),
            100.0 * worst.acceptance_rate,
            worst.longest_stay,
            worst.iterations,
            if worst.particles > 0 { "more particles, or " } else { "" }
        ))
    }
}

fn median(mut values: [f64; CHECKED_DRAWS]) -> f64 {
    values.sort_by(f64::total_cmp);
    values[CHECKED_DRAWS / 2 - 1].midpoint(values[CHECKED_DRAWS / 2])
}
