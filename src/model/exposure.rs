//! Each agent's exposure to one set of infectious states, for one population or for eight at once.

use super::Model;
use crate::Result;
use crate::base::memory;
use crate::dist::simd::Number;

/// `Stored` is a number or eight lanes.
#[derive(Default)]
pub struct Exposure<Stored> {
    /// From the layers where everyone meets everyone.
    pub shared: Stored,
    /// The whole exposure of each agent. Empty if there are no other layers.
    each: Vec<Stored>,
    sums: Vec<Stored>,
}

impl<Stored: Copy> Exposure<Stored> {
    #[inline(always)]
    pub fn of(&self, agent: usize) -> Stored {
        *self.each.get(agent).unwrap_or(&self.shared)
    }

    /// For the step from `time`. `source` gives each agent's infectiousness, and `total` is their sum.
    #[inline(always)]
    pub fn update<T: Number<Stored = Stored>>(
        &mut self,
        model: &Model,
        time: usize,
        total: T,
        source: impl Fn(usize) -> T + Copy,
    ) -> Result<()> {
        let (agents, mut shared) = (model.agents(), total.constant(0.0));
        for layer in model.layers_at(time) {
            shared = shared + layer.shared(total, agents);
        }
        self.shared = shared.stored();
        let mut base = Some(shared);
        for layer in model.layers_at(time).filter(|layer| !layer.is_shared()) {
            memory::resize("exposures", &mut self.each, agents, self.shared)?;
            layer.gather_onto((total.constant(0.0), base.take()), source, &mut self.sums, &mut self.each)?;
        }
        if base.is_some() {
            self.each.clear();
        }
        Ok(())
    }
}
