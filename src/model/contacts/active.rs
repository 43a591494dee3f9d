//! A layer in one step, behind the operations that every method uses: gather pressure onto agents, and its transpose.

use super::{Contacts, Dense, Groups, Layer, Network, Pressure};
use crate::Result;
use crate::base::{check, limits, memory};
use crate::dist::simd::Number;
use crate::model::Domain;
use crate::model::parameters::{Parameters, Scalar};

/// A layer, with the places of its parameters.
pub struct PlannedLayer {
    pub layer: Layer,
    coefficient: Scalar,
    kernel: Scalar,
}

impl PlannedLayer {
    /// The coefficients of all layers come first, then the parameters of kernels.
    pub fn all(layers: Vec<Layer>, agents: usize, parameters: &mut Parameters) -> Result<Vec<Self>> {
        check::at_most("the number of layers", layers.len(), limits::LAYERS)?;
        layers.iter().try_for_each(|layer| layer.check(agents))?;
        let kernel_of = |layer: &Layer| {
            layer.periods.iter().find_map(|period| match &period.contacts {
                Contacts::Spatial(spatial) => Some(spatial.parameter),
                _ => None,
            })
        };
        let has_several = layers.iter().filter_map(kernel_of).count() > 1;
        let mut positive = |name: String, value: Option<f64>| {
            value.map_or(Scalar::Known(1.0), |value| parameters.add(name, Domain::Positive, value))
        };
        let plan = |layer: Layer| {
            let coefficient = positive(format!("contact[{}]", layer.name), layer.coefficient);
            Self { layer, coefficient, kernel: Scalar::Known(1.0) }
        };
        let mut planned: Vec<_> = layers.into_iter().map(plan).collect();
        for Self { layer, kernel, .. } in &mut planned {
            let name = if has_several { format!("kernel[{}]", layer.name) } else { "kernel".into() };
            *kernel = positive(name, kernel_of(layer));
        }
        Ok(planned)
    }

    /// What depends on the parameters: the weights of each period that has a kernel, by period.
    pub fn kernels(&self, values: &[f64]) -> Result<Vec<(usize, Dense)>> {
        let mut kernels = Vec::new();
        for (index, period) in self.layer.periods.iter().enumerate() {
            if let Contacts::Spatial(spatial) = &period.contacts {
                kernels.push((index, spatial.weights(self.kernel.of(values))?));
            }
        }
        Ok(kernels)
    }

    /// The layer in the step from `time`, with its pressure multiplied by `scale`.
    pub fn at<'a>(&'a self, time: usize, scale: f64, values: &[f64], kernels: &'a [(usize, Dense)]) -> ActiveLayer<'a> {
        let period = self.layer.periods.partition_point(|period| period.start <= time) - 1;
        let contacts = &self.layer.periods[period].contacts;
        let pattern = match contacts {
            Contacts::Everyone => Pattern::Everyone,
            Contacts::Network(network) => Pattern::Network(network),
            Contacts::Groups(groups) => Pattern::Groups(groups),
            Contacts::Mixing(mixing) => Pattern::Dense(&mixing.group_of, &mixing.dense),
            Contacts::Spatial(spatial) => {
                Pattern::Dense(&spatial.place_of, &kernels[kernels.partition_point(|kernel| kernel.0 < period)].1)
            }
        };
        let is_share = self.layer.pressure == Pressure::Share;
        ActiveLayer { contacts, pattern, is_share, scale: scale * self.coefficient.of(values) }
    }
}

/// How a kind of contacts adds up.
#[derive(Clone, Copy)]
pub enum Pattern<'a> {
    /// It gives all agents the same pressure, so the operations below leave it to the caller.
    Everyone,
    Network(&'a Network),
    Groups(&'a Groups),
    /// With each agent's group.
    Dense(&'a [u32], &'a Dense),
}

/// An agent's exposure is the sum over layers of `scale` × the weight of its infectious contacts / its divisor.
#[derive(Clone, Copy)]
pub struct ActiveLayer<'a> {
    /// Its address tells one period from another.
    pub contacts: &'a Contacts,
    pub pattern: Pattern<'a>,
    is_share: bool,
    /// Step size × multiplier × coefficient.
    pub scale: f64,
}

impl ActiveLayer<'_> {
    pub fn is_shared(self) -> bool {
        matches!(self.pattern, Pattern::Everyone)
    }

    /// The exposure that all of `agents` get from this `total` of infectiousness; 0 unless the layer is shared.
    #[inline(always)]
    pub fn shared<T: Number>(self, total: T, agents: usize) -> T {
        if self.is_shared() { self.scaled(total, agents as f64) } else { total.constant(0.0) }
    }

    /// A true division, so that a share is exactly 1 when all contacts are infectious.
    #[inline(always)]
    pub fn scaled<T: Number>(self, sum: T, contacts: f64) -> T {
        (if self.is_share { sum / sum.constant(contacts) } else { sum }) * self.scale
    }

    /// The total weight of an agent's contacts, which a share divides by. It is 1 where that would be 0 or not apply.
    #[inline(always)]
    pub fn contacts_of(self, agent: usize) -> f64 {
        match self.pattern {
            Pattern::Network(network) => network.divisors[agent],
            Pattern::Groups(groups) => groups.divisors[groups.group_of[agent] as usize],
            Pattern::Everyone | Pattern::Dense(..) => 1.0,
        }
    }

    /// The exposure of `agent` when its contacts have this weighted `sum` of infectiousness.
    pub fn exposure_to(self, sum: f64, agent: usize) -> f64 {
        self.scaled(sum, self.contacts_of(agent))
    }

    /// The exposure that one typical contact gives `agent`.
    #[inline(always)]
    pub fn unit(self, agent: usize) -> f64 {
        let weight = match self.pattern {
            Pattern::Everyone => 0.0,
            Pattern::Network(network) => network.divisors[agent] / network.degree(agent).max(1) as f64,
            Pattern::Groups(_) => 1.0,
            Pattern::Dense(group_of, dense) => dense.typical[group_of[agent] as usize],
        };
        self.exposure_to(weight, agent)
    }

    /// Adds to each agent's cell its exposure to the infectiousness `source` of the others. `sums` is scratch.
    #[inline(always)]
    pub fn gather<T: Number>(
        self,
        zero: T,
        source: impl Fn(usize) -> T,
        sums: &mut Vec<T::Stored>,
        cells: &mut [T::Stored],
    ) -> Result<()> {
        self.gather_onto((zero, None), source, sums, cells)
    }

    /// The same. With a `base`, the cells count as holding that, which saves a pass over them.
    #[inline(always)]
    pub fn gather_onto<T: Number>(
        self,
        (zero, base): (T, Option<T>),
        source: impl Fn(usize) -> T,
        sums: &mut Vec<T::Stored>,
        cells: &mut [T::Stored],
    ) -> Result<()> {
        match self.pattern {
            Pattern::Everyone => {}
            Pattern::Network(network) => {
                for ((cell, arcs), &divisor) in cells.iter_mut().zip(network.starts.windows(2)).zip(&network.divisors) {
                    let (sources, mut sum) = (&network.sources[arcs[0]..arcs[1]], zero);
                    if network.weights.is_empty() {
                        for &other in sources {
                            sum = sum + source(other as usize);
                        }
                    } else {
                        for (&other, &weight) in sources.iter().zip(&network.weights[arcs[0]..arcs[1]]) {
                            sum = source(other as usize).times_plus(zero.constant(weight), sum);
                        }
                    }
                    *cell = (base.unwrap_or(zero.read(*cell)) + self.scaled(sum, divisor)).stored();
                }
            }
            Pattern::Groups(groups) => {
                sum_by_group(zero, &groups.group_of, groups.divisors.len(), &source, sums)?;
                for (agent, (cell, &group)) in cells.iter_mut().zip(&groups.group_of).enumerate() {
                    let others = zero.read(sums[group as usize]) - source(agent);
                    *cell = (base.unwrap_or(zero.read(*cell)) + self.scaled(others, groups.divisors[group as usize]))
                        .stored();
                }
            }
            Pattern::Dense(group_of, dense) => {
                sum_by_group(zero, group_of, 2 * dense.groups, &source, sums)?;
                let (totals, pressures) = sums.split_at_mut(dense.groups);
                dense.spread(zero, totals, pressures);
                base.into_iter().for_each(|base| cells.fill(base.stored()));
                self.add_from_groups(zero, (group_of, dense), pressures, source, cells);
            }
        }
        Ok(())
    }

    /// The transpose: adds to each agent's cell the sum over those it can infect of `worth` × the exposure it gives.
    #[inline(always)]
    pub fn scatter<T: Number>(
        self,
        zero: T,
        worth: impl Fn(usize) -> T,
        sums: &mut Vec<T::Stored>,
        cells: &mut [T::Stored],
    ) -> Result<()> {
        match self.pattern {
            Pattern::Everyone | Pattern::Groups(_) => return self.gather(zero, worth, sums, cells),
            Pattern::Dense(..) if matches!(self.contacts, Contacts::Spatial(_)) => {
                return self.gather(zero, worth, sums, cells);
            }
            Pattern::Network(network) => {
                for (agent, &divisor) in network.divisors.iter().enumerate() {
                    let own = worth(agent) * self.scaled(1.0, divisor);
                    network.for_contacts_of(
                        agent,
                        #[inline(always)]
                        |source, weight| {
                            cells[source] = own.times_plus(zero.constant(weight), zero.read(cells[source])).stored();
                        },
                    );
                }
            }
            Pattern::Dense(group_of, dense) => {
                sum_by_group(zero, group_of, 2 * dense.groups, &worth, sums)?;
                let (totals, effects) = sums.split_at_mut(dense.groups);
                for (group, effect) in effects.iter_mut().enumerate() {
                    let mut sum = zero;
                    for (&total, &weight) in totals.iter().zip(dense.weights_from(group)) {
                        sum = zero.read(total).times_plus(zero.constant(weight), sum);
                    }
                    *effect = sum.stored();
                }
                self.add_from_groups(zero, (group_of, dense), effects, worth, cells);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn add_from_groups<T: Number>(
        self,
        zero: T,
        (group_of, dense): (&[u32], &Dense),
        of_groups: &[T::Stored],
        own: impl Fn(usize) -> T,
        cells: &mut [T::Stored],
    ) {
        for (agent, (cell, &group)) in cells.iter_mut().zip(group_of).enumerate() {
            let others = zero.read(of_groups[group as usize]) - own(agent) * dense.own_weight(group as usize);
            *cell = (zero.read(*cell) + others * self.scale).stored();
        }
    }
}

#[inline(always)]
fn sum_by_group<T: Number>(
    zero: T,
    group_of: &[u32],
    length: usize,
    value: &impl Fn(usize) -> T,
    sums: &mut Vec<T::Stored>,
) -> Result<()> {
    sums.clear();
    memory::resize("exposures", sums, length, zero.stored())?;
    for (agent, &group) in group_of.iter().enumerate() {
        sums[group as usize] = (zero.read(sums[group as usize]) + value(agent)).stored();
    }
    Ok(())
}

/// A layer's contacts by the agent that infects, for samplers that change one agent at a time.
pub struct Targets<'a> {
    pattern: Pattern<'a>,
    /// By source for a network, and by group for groups.
    starts: Vec<usize>,
    entries: Vec<(u32, f64)>,
}

impl<'a> Targets<'a> {
    pub fn new(layer: ActiveLayer<'a>, agents: usize) -> Result<Self> {
        let for_entries = |visit: &mut dyn FnMut(usize, usize, f64)| match layer.pattern {
            Pattern::Everyone | Pattern::Dense(..) => {}
            Pattern::Network(network) => {
                (0..agents).for_each(|to| network.for_contacts_of(to, |from, weight| visit(from, to, weight)));
            }
            Pattern::Groups(groups) => (0..agents).for_each(|agent| visit(groups.group_of[agent] as usize, agent, 1.0)),
        };
        let mut starts = memory::filled("contacts", agents + 2, 0)?;
        for_entries(&mut |key, _, _| starts[key + 2] += 1);
        (1..starts.len()).for_each(|key| starts[key] += starts[key - 1]);
        let mut entries = memory::filled("contacts", starts[agents + 1], (0, 0.0))?;
        for_entries(&mut |key, target, weight| {
            entries[starts[key + 1]] = (target as u32, weight);
            starts[key + 1] += 1;
        });
        Ok(Self { pattern: layer.pattern, starts, entries })
    }

    /// Visits the agents that can expose `target` other than by meeting everyone, with their weights.
    pub fn for_each_source(&self, target: usize, mut visit: impl FnMut(usize, f64)) {
        match self.pattern {
            Pattern::Everyone | Pattern::Groups(_) => self.for_each(target, visit),
            Pattern::Network(network) => network.for_contacts_of(target, visit),
            Pattern::Dense(group_of, dense) => {
                for (source, &group) in
                    group_of.iter().enumerate().filter(|&(source, _)| dense.counts_self || source != target)
                {
                    visit(source, dense.weights_from(group as usize)[group_of[target] as usize]);
                }
            }
        }
    }

    /// Visits the agents that `source` exposes other than by meeting everyone, with the positive weights.
    pub fn for_each(&self, source: usize, mut visit: impl FnMut(usize, f64)) {
        let key = match self.pattern {
            Pattern::Everyone => return,
            Pattern::Network(_) => source,
            Pattern::Groups(groups) => groups.group_of[source] as usize,
            Pattern::Dense(group_of, dense) => {
                let row = dense.weights_from(group_of[source] as usize);
                let targets = group_of.iter().map(|&group| row[group as usize]).enumerate();
                let counts = |&(target, weight): &(usize, f64)| weight > 0.0 && (dense.counts_self || target != source);
                return targets.filter(counts).for_each(|(target, weight)| visit(target, weight));
            }
        };
        for &(target, weight) in &self.entries[self.starts[key]..self.starts[key + 1]] {
            if target as usize != source && weight > 0.0 {
                visit(target as usize, weight);
            }
        }
    }
}
