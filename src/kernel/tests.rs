use super::*;
use crate::base::math::log_sum_exp;
use crate::dist::simd::{Path, dispatch};
use rand::RngExt;

/// log P(sum = j) by the plain recursion in log space.
fn log_law(chances: &[f64]) -> Vec<f64> {
    chances.iter().fold(vec![0.0], |law, &chance| {
        let at = |count: usize| law.get(count).copied().unwrap_or(f64::NEG_INFINITY);
        let next =
            |count: usize| log_sum_exp(&[at(count) + (-chance).ln_1p(), at(count.wrapping_sub(1)) + chance.ln()]);
        (0..=law.len()).map(next).collect()
    })
}

fn weights_of(totals: usize, log_weight: impl Fn(f64) -> f64) -> CountWeights {
    let mut weights = CountWeights::default();
    let fill = |logs: &mut [f64]| {
        logs.iter_mut().enumerate().for_each(|(total, log)| *log = log_weight(total as f64));
        Ok(())
    };
    weights.set(0..totals, fill).unwrap();
    weights
}

fn sample(
    path: Path,
    chances: &[Lanes],
    weights: &CountWeights,
    carried: [usize; LANES],
    seed: u64,
) -> (Lanes, Vec<u8>) {
    let mut kernel = Kernel::new(chances.len()).unwrap();
    for (slot, &yes) in kernel.chances_mut().iter_mut().zip(chances) {
        *slot = LaneChance { yes, no: Lanes(yes.0.map(|yes| 1.0 - yes)) };
    }
    let seeds = std::array::from_fn(|lane| 8 * seed + lane as u64);
    let batch = Batch { live: u8::MAX, carried };
    let draw = dispatch!(path, |simd| kernel.sample(simd, weights, batch, &mut LaneStreams::new(simd, &seeds)));
    (draw.unwrap(), kernel.chosen().to_vec())
}

#[test]
fn mass_matches_the_log_space_recursion_on_every_path() {
    let mut rng = crate::stream(1);
    for case in 0..300 {
        let agents = [1, 3, 8, 9, 40, 100, 230][case % 7];
        let kinds: [u32; LANES] = std::array::from_fn(|_| rng.random_range(0..5));
        let mut chance = |kind: u32| match kind {
            0 => rng.random(),
            1 => rng.random::<f64>().powi(20),
            2 => [0.0, 1.0, 0.3][rng.random_range(0..3)],
            3 => [1e-300, 1.0 - 1e-16, 1e-20][rng.random_range(0..3)],
            _ => 0.02,
        };
        let chances: Vec<Lanes> = (0..agents).map(|_| Lanes::from_fn(|lane| chance(kinds[lane]))).collect();
        let carried = std::array::from_fn(|_| rng.random_range(0..=3 * (case % 2)));
        let (peak, slope) = (rng.random_range(0..=agents) as f64, rng.random_range(-3.0..3.0f64).powi(3));
        let weights = weights_of(agents + 4, |total| match case % 4 {
            0 => f64::from(total == peak).ln(),
            1 => slope * total,
            2 => -(total - peak).powi(2) * slope.abs() / 20.0,
            _ => f64::from(total >= peak).ln() - slope.abs() * total,
        });
        for path in Path::available() {
            let (draw, chosen) = sample(path, &chances, &weights, carried, case as u64);
            for (lane, &before) in carried.iter().enumerate() {
                let own: Vec<f64> = chances.iter().map(|chance| chance.0[lane]).collect();
                let terms: Vec<f64> = (before..).zip(log_law(&own)).map(|(j, log)| log + weights.at(j)).collect();
                let (found, exact) = (draw.0[lane], log_sum_exp(&terms));
                assert!(
                    found == exact || (found - exact).abs() < 1e-7,
                    "case {case}, lane {lane}: {found}, not {exact}"
                );
                if exact.is_finite() {
                    let taken = |agent: &usize| chosen[*agent] >> lane & 1 == 1;
                    assert!(terms[(0..agents).filter(taken).count()] > exact - 25.0, "case {case}");
                    assert!((0..agents).all(|agent| own[agent] != f64::from(!taken(&agent))), "case {case}");
                }
            }
        }
    }
}

#[test]
fn agents_are_drawn_with_their_exact_marginals_on_every_path() {
    let own: Vec<f64> = (0..37).map(|agent| 0.02 + 0.026 * (agent * 11 % 37) as f64).collect();
    let chances: Vec<Lanes> = own.iter().map(|&chance| Lanes([chance; LANES])).collect();
    let weights = weights_of(38, |total| -(total - 7.0).powi(2) / 6.0);
    let log_mass = |law: Vec<f64>, extra: usize| {
        log_sum_exp(&(extra..).zip(law).map(|(total, log)| log + weights.at(total)).collect::<Vec<_>>())
    };
    let (batches, draws) = (5000, 40_000.0);
    for path in Path::available() {
        let mut counts = vec![0; own.len()];
        for seed in 0..batches {
            let (_, chosen) = sample(path, &chances, &weights, [0; LANES], seed);
            counts.iter_mut().zip(chosen).for_each(|(count, lanes)| *count += lanes.count_ones());
        }
        for (agent, &count) in counts.iter().enumerate() {
            let others = [&own[..agent], &own[agent + 1..]].concat();
            let exact = own[agent] * (log_mass(log_law(&others), 1) - log_mass(log_law(&own), 0)).exp();
            let error = (exact * (1.0 - exact) / draws).sqrt();
            assert!((f64::from(count) / draws - exact).abs() < 4.0 * error, "{}: agent {agent}", path.name());
        }
    }
}
