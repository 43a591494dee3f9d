//! The Gibbs sampler over states.

use crate::cases::{Case, covering_cases};
use crate::harness::*;
use crate::reference::Posterior;
use crate::support::{assert_close, assert_marginals, check_each, frequencies, unwatched};
use epismc::exact::ForwardBackward;
use epismc::gibbs::{self, GibbsOptions, RunLength};
use epismc::stream;
use std::cell::Cell;

/// A weight that is never drawn, so that an update which cannot stand alone is tested alone.
const NEVER: f64 = 1e-30;

fn mixture([single_site, block, swap, resimulate]: [f64; 4], block_size: usize) -> GibbsOptions {
    with(|options: &mut GibbsOptions| {
        (options.single_site, options.block, options.swap, options.resimulate) = (single_site, block, swap, resimulate);
        options.block_size = block_size;
    })
}

/// Checks runs from the start that the library finds, by the means of batches of so many sweeps.
fn assert_converges(name: &str, case: &Case, options: &GibbsOptions, batch: usize) {
    let ((model, data), mut draws) = (case.build(), Vec::new());
    assert_marginals(name, &Posterior::new(case).marginals(), |seed| {
        if draws.is_empty() {
            let length = RunLength { warmup: 10 * batch, draws: 256 * batch, thin: 1 };
            let run = gibbs::sample(&model, &data, options, length, seed, &mut unwatched()).unwrap();
            assert_close(name, &run.marginals, &frequencies(&run.trajectories, model.states()), 1e-10);
            assert_possible(name, case, &run.trajectories[..20]);
            draws = run.trajectories;
        }
        frequencies(&draws.split_off(draws.len() - batch), model.states())
    });
}

/// One kind of update need not reach every trajectory. So this starts from exact draws, and checks that sweeps keep the
/// exact marginals, and that they do move.
fn assert_invariant(first_seed: u64, options: &GibbsOptions) {
    let (sweeps, moves) = (Cell::new(0), Cell::new(0));
    check_each(covering_cases(first_seed), |name, case| {
        let ((model, data), mut rng) = (case.build(), stream(1));
        let posterior = ForwardBackward::new(&model, &data, &mut unwatched()).unwrap();
        assert_marginals(name, &Posterior::new(case).marginals(), |_| {
            let mut paths = posterior.sample_trajectories(8, &mut rng, &mut unwatched()).unwrap();
            for path in &mut paths {
                let before = path.clone();
                gibbs::sweep(&model, &data, path, options, &mut rng, &mut unwatched()).unwrap();
                sweeps.set(sweeps.get() + 1);
                moves.set(moves.get() + usize::from(*path != before));
            }
            frequencies(&paths, model.states())
        });
    });
    assert!(moves.get() > 2000, "only {} of {} sweeps moved", moves.get(), sweeps.get());
}

#[test]
fn the_default_mixture_converges() {
    check_each(covering_cases(0), |name, case| assert_converges(name, case, &GibbsOptions::default(), 20));
}

#[test]
fn blocks_of_everyone_converge_alone() {
    let pairs = covering_cases(100).into_iter().filter(|(_, case)| case.agents == 2);
    check_each(pairs, |name, case| assert_converges(name, case, &mixture([0.0, 1.0, 0.0, 0.0], 2), 4));
}

#[test]
fn single_sites_keep_the_posterior() {
    assert_invariant(200, &mixture([1.0, NEVER, 0.0, 0.0], 2));
}

#[test]
fn blocks_keep_the_posterior() {
    assert_invariant(300, &mixture([0.0, 1.0, 0.0, 0.0], 2));
}

#[test]
fn swaps_keep_the_posterior() {
    assert_invariant(400, &mixture([0.0, NEVER, 1.0, 0.0], 2));
}

#[test]
fn resimulation_keeps_the_posterior() {
    assert_invariant(500, &mixture([0.0, NEVER, 0.0, 1.0], 2));
}
