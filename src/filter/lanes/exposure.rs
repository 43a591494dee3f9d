//! Each agent's exposures to infection, in eight particles at once.

use crate::Result;
use crate::base::memory;
use crate::dist::simd::{Lanes, Simd};
use crate::filter::cohort::{Planes, lane_counts};
use crate::model::{Exposure, Model, StateSet, StepLaw};

#[derive(Default)]
pub struct Exposures {
    /// By set of sources.
    pub sets: Vec<Exposure<Lanes>>,
    /// Each agent's infectiousness, where that is more than a mask.
    weights: Vec<Lanes>,
}

impl Exposures {
    /// For the step with this `law` from `time`. `masks` is scratch.
    #[inline(always)]
    pub fn update<S: Simd>(
        &mut self,
        simd: S,
        (model, law, time): (&Model, &StepLaw, usize),
        planes: Planes,
        masks: &mut [u8],
    ) -> Result<()> {
        let graph = model.graph();
        self.sets.resize_with(model.sources().len(), Exposure::default);
        for (exposure, &set) in self.sets.iter_mut().zip(model.sources()) {
            if set.members().all(|state| law.infectiousness[usize::from(state)].is_none()) {
                planes.mark(graph, set, masks);
                let (counts, masks) = (lane_counts(masks), &*masks);
                let total = simd.load(Lanes::from_fn(|lane| counts[lane] as f64));
                exposure.update(
                    model,
                    time,
                    total,
                    #[inline(always)]
                    |agent| simd.splat(1.0).only(simd.mask(masks[agent])),
                )?;
                continue;
            }
            self.weights.clear();
            memory::resize("exposures", &mut self.weights, masks.len(), Lanes::ZERO)?;
            let mut total = simd.splat(0.0);
            for state in set.members() {
                planes.mark(graph, StateSet::of([state]), masks);
                for (agent, (weight, &lanes)) in self.weights.iter_mut().zip(&*masks).enumerate() {
                    let own = simd.splat(law.infectiousness_of(agent, state)).only(simd.mask(lanes));
                    (*weight, total) = (simd.add(*weight, own.lanes), total + own);
                }
            }
            let weights = &self.weights[..];
            exposure.update(
                model,
                time,
                total,
                #[inline(always)]
                |agent| simd.load(weights[agent]),
            )?;
        }
        Ok(())
    }
}
