//! How near the count kernel comes to the rate of multiply-adds that this CPU can sustain.

use crate::cases::{PAPER, Recipe};
use crate::measure::Effort;
use epismc::filter::kernel_work;
use pulp::{Arch, Simd, WithSimd};
use std::hint::black_box;

/// Independent chains of multiply-adds: enough to hide their latency, and few enough to stay in registers.
const CHAINS: usize = 12;
/// Particles in one call of the kernel.
const BATCH: usize = 8;

/// A loop of nothing but multiply-adds. It returns how many it did.
struct Peak {
    rounds: usize,
}

impl WithSimd for Peak {
    type Output = usize;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> usize {
        let (factor, addend) = black_box((simd.splat_f64s(0.5), simd.splat_f64s(1.0)));
        let mut chains = black_box([addend; CHAINS]);
        for _ in 0..self.rounds {
            for chain in &mut chains {
                *chain = simd.mul_add_e_f64s(*chain, factor, addend);
            }
        }
        black_box(chains);
        self.rounds * size_of_val(&chains) / size_of::<f64>()
    }
}

pub fn run(effort: Effort) {
    let mut done = 0;
    let seconds = effort.seconds(|_| done = Arch::new().dispatch(Peak { rounds: 5_000_000 }));
    let peak = done as f64 / seconds;
    println!("peak: {:.1} billion multiply-adds a second on one thread", peak / 1e9);
    println!("  agents  ns per agent and particle  multiply-adds of those  share of peak");
    for agents in [100, 1_000, 10_000, 100_000] {
        let [_, probabilities, _] = Recipe { agents, steps: 0, ..PAPER }.simulate().rates;
        let (count, repeats) = (probabilities.iter().sum::<f64>() as usize, effort.pick(100_000, 2_000_000) / agents);
        let mut done = 0;
        let seconds = effort.seconds(|_| done = kernel_work(&probabilities, count, repeats).unwrap());
        let (done, cells) = (done as f64, (agents * repeats * BATCH) as f64);
        println!(
            "{agents:>8}{:>27.2}{:>24.1}{:>14.0}%",
            1e9 * seconds / cells,
            done / cells,
            100.0 * done / seconds / peak
        );
    }
}
