//! Each agent's exposure to infection, in eight particles at once.

use crate::Result;
use crate::base::memory;
use crate::dist::simd::{LANES, Lanes, Simd, Vector};
use crate::filter::cohort::lane_counts;
use crate::model::{BuiltIn, Contacts, Groups, Network, Pressure};

#[derive(Default)]
pub struct Exposures {
    /// From the layers where everyone meets everyone.
    shared: Lanes,
    /// The whole exposure of each agent. Empty if there are no other layers.
    each: Vec<Lanes>,
    group_counts: Vec<Lanes>,
}

impl Exposures {
    #[inline(always)]
    pub fn of(&self, agent: usize) -> Lanes {
        *self.each.get(agent).unwrap_or(&self.shared)
    }

    /// The part that comes through networks and groups.
    #[inline(always)]
    pub fn local<S: Simd>(&self, simd: S, agent: usize) -> Lanes {
        simd.sub(self.of(agent), self.shared)
    }

    /// For the step into `time`. `infectious` has each agent's lanes.
    #[inline(always)]
    pub fn update<S: Simd>(&mut self, simd: S, model: BuiltIn, time: usize, infectious: &[u8]) -> Result<()> {
        self.each.clear();
        let Some(last) = time.checked_sub(1) else {
            self.shared = Lanes([1.0; LANES]);
            return Ok(());
        };
        let mut shared = simd.splat(0.0);
        for layer in model.layers_at(last) {
            if let Contacts::Everyone = layer.contacts {
                let counts = lane_counts(infectious);
                let counts = simd.load(Lanes::from_fn(|lane| counts[lane] as f64));
                shared += pressure(counts, layer.pressure, infectious.len() as f64) * layer.scale;
            }
        }
        self.shared = shared.lanes;
        for layer in model.layers_at(last) {
            if !matches!(layer.contacts, Contacts::Everyone) && self.each.is_empty() {
                memory::resize("exposures", &mut self.each, infectious.len(), self.shared)?;
            }
            let scale = simd.splat(layer.scale);
            match layer.contacts {
                Contacts::Everyone => {}
                Contacts::Network(network) => self.add_network(network, layer.pressure, scale, infectious),
                Contacts::Groups(groups) => self.add_groups(groups, layer.pressure, scale, infectious)?,
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn add_network<S: Simd>(&mut self, network: &Network, kind: Pressure, scale: Vector<S>, infectious: &[u8]) {
        let simd = scale.simd;
        for ((exposure, arcs), &divisor) in self.each.iter_mut().zip(network.starts.windows(2)).zip(&network.divisors) {
            let sources = &network.sources[arcs[0]..arcs[1]];
            let mut sum = simd.splat(0.0);
            if network.weights.is_empty() {
                for &source in sources {
                    sum = simd.select(simd.mask(infectious[source as usize]), sum + 1.0, sum);
                }
            } else {
                for (&source, &weight) in sources.iter().zip(&network.weights[arcs[0]..arcs[1]]) {
                    sum = simd.select(simd.mask(infectious[source as usize]), sum + weight, sum);
                }
            }
            *exposure = pressure(sum, kind, divisor).mul_add(scale, simd.load(*exposure)).lanes;
        }
    }

    /// An agent counts itself, which is harmless: only the exposure of the susceptible matters.
    #[inline(always)]
    fn add_groups<S: Simd>(
        &mut self,
        groups: &Groups,
        kind: Pressure,
        scale: Vector<S>,
        infectious: &[u8],
    ) -> Result<()> {
        let simd = scale.simd;
        self.group_counts.clear();
        memory::resize("exposures", &mut self.group_counts, groups.divisors.len(), Lanes::ZERO)?;
        for (&group, &lanes) in groups.group_of.iter().zip(infectious) {
            let count = &mut self.group_counts[group as usize];
            *count = (simd.load(*count) + simd.splat(1.0).only(simd.mask(lanes))).lanes;
        }
        for (count, &divisor) in self.group_counts.iter_mut().zip(&groups.divisors) {
            *count = (pressure(simd.load(*count), kind, divisor) * scale).lanes;
        }
        for (exposure, &group) in self.each.iter_mut().zip(&groups.group_of) {
            *exposure = simd.add(*exposure, self.group_counts[group as usize]);
        }
        Ok(())
    }
}

/// A true division, so that the share is exactly 1 when all contacts are infectious.
#[inline(always)]
fn pressure<S: Simd>(sum: Vector<S>, kind: Pressure, divisor: f64) -> Vector<S> {
    if kind == Pressure::Share { sum / divisor } else { sum }
}
