//! The checks of chains that were saved.

use super::chain::{Chain, Stage};
use super::target::Target;
use super::warmup::{MOST_TRIES, TRIES_PER_POINT};
use super::{ChainOptions, Chains, Proposal};
use crate::base::error::ensure;
use crate::infer::likelihood::PAIRS;
use crate::infer::{Priors, limits};
use crate::model::{Model, Observations};
use crate::{Error, Result};

/// Chains as they were decoded from saved bytes.
pub struct ChainParts {
    /// The parameter values that the model was given with.
    pub values: Vec<f64>,
    pub observations: Observations,
    pub priors: Priors,
    pub options: ChainOptions,
    pub chains: Vec<Chain>,
}

impl ChainParts {
    pub fn restored(self, model: &Model) -> Result<Chains> {
        let Self { values, observations, priors, options, chains } = self;
        let target = model.with_parameters(&values).and_then(|model| {
            observations.check_restored(&model)?;
            Target::new(&model, &observations, &priors, &options)
        });
        let target = target.map_err(|error| match error {
            Error::OutOfMemory(_) => error,
            _ => Error::Saved(format!("the saved chains are damaged: {error}")),
        })?;
        let numbered = chains.len() == options.chains
            && chains[0].number == options.first_chain
            && chains.is_sorted_by(|a, b| a.number < b.number && b.number < limits::CHAINS);
        ensure!(numbered, Saved, "the saved chains are damaged: their numbers are out of order");
        for chain in &chains {
            let number = chain.number;
            ensure!(is_sound(chain, &target), Saved, "the saved chains are damaged: chain {number} is inconsistent");
        }
        Ok(Chains { target, chains })
    }
}

/// Whether every step can be taken from this state without a panic, a hang or a NaN.
fn is_sound(chain: &Chain, target: &Target) -> bool {
    let (dimension, plan, options) = (target.space.dimension(), target.plan, &target.options);
    let (walkers, warming) = (chain.walkers.len(), chain.is_warming(target));
    let unmoved = chain.record.iterations == 0;
    let (begun, stage_fits) = match chain.stage {
        Stage::Search { tries } => {
            let most_tries = MOST_TRIES.max(TRIES_PER_POINT * plan.round_length);
            (false, chain.warmed == 0 && unmoved && tries <= most_tries && walkers < plan.round_length)
        }
        Stage::Adapt => (chain.warmed > 0, walkers > 0 && unmoved),
        Stage::Review(noise) => {
            let counts = noise.pairs < PAIRS.max(walkers) && (0.0..f64::INFINITY).contains(&noise.sum);
            (true, walkers > 0 && unmoved && counts && target.likelihood.chooses_particles())
        }
        Stage::Move => (true, if warming { walkers > 0 && unmoved } else { walkers == 1 }),
    };
    let adapts = options.proposal == Proposal::Adaptive && !target.is_gibbs();
    let is_annealing = chain.warmed < plan.annealing_rounds * plan.round_length;
    stage_fits
        && chain.warmed <= options.warmup
        && chain.near_rounds <= plan.rounds
        && walkers <= plan.round_length
        && (chain.power == 1.0 || (is_annealing && chain.power > 0.0 && chain.power < 1.0))
        && target.likelihood.allows(chain.particles)
        && chain.walkers.iter().all(|point| point.is_sound(dimension) && target.likelihood.allows(point.run.particles))
        && chain.history.len().is_multiple_of(dimension)
        && chain.history.iter().all(|coordinate| coordinate.is_finite())
        && chain.kernel.is_some() == (begun && adapts)
        && chain.kernel.as_ref().is_none_or(|kernel| kernel.is_sound(dimension, target.flips.len()))
        && chain.gibbs.is_some() == (begun && target.is_gibbs())
        && chain.gibbs.as_ref().is_none_or(|state| state.is_sound(target))
        && chain.record.is_sound(target)
}
