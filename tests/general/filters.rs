//! The particle filters: their likelihoods, and what they say of the states.

use crate::cases::{Case, covering_cases, random_cases, sized_case};
use crate::harness::*;
use crate::reference::Posterior;
use crate::support::{assert_unbiased, assert_weighted_marginals, check_each, frequencies, unwatched};
use epismc::filter::{FilterOptions, Method};
use epismc::stream;
use std::cell::RefCell;

/// Checks the likelihood, the last filtering probabilities and the sampled trajectories.
fn assert_posterior(name: &str, case: &Case, method: Method, particles: usize) {
    let ((model, data), reference) = (case.build(), Posterior::new(case));
    let truth = reference.log_likelihood();
    let run = |seed| finished(start(&model, &data, &with_history(method, particles, seed)));
    let (expected, mut estimates) =
        ([reference.marginals_at(case.times - 1), reference.marginals()].concat(), Vec::new());
    assert_weighted_marginals(name, &expected, |seed| {
        let filter = run(seed);
        estimates.push(filter.log_likelihood());
        let Ok(mut found) = filter.filtering_probabilities() else { return (filter.log_likelihood(), Vec::new()) };
        let draws = filter.sample_trajectories(particles.min(32), &mut stream(!seed), &mut unwatched()).unwrap();
        if seed == 1 {
            assert_possible(name, case, &draws);
        }
        found.extend(frequencies(&draws, model.states()));
        (filter.log_likelihood() - truth, found)
    });
    let estimate = |seed: u64| estimates.get(seed as usize - 1).copied().unwrap_or_else(|| run(seed).log_likelihood());
    assert_unbiased(name, truth, estimate);
}

// Few particles show a bias best, and cost most. No number here fills the last batch of eight.

#[test]
fn the_bootstrap_filter_is_unbiased() {
    check_each(covering_cases(0), |name, case| assert_posterior(name, case, Method::Bootstrap, 255));
}

#[test]
fn the_alive_filter_is_unbiased() {
    check_each(covering_cases(100), |name, case| assert_posterior(name, case, Method::Alive, 127));
}

#[test]
fn the_auxiliary_filter_is_unbiased() {
    check_each(covering_cases(200), |name, case| assert_posterior(name, case, Method::Auxiliary, 47));
}

#[test]
fn the_default_filter_is_unbiased() {
    check_each(covering_cases(300), |name, case| assert_posterior(name, case, Method::Auto, 47));
}

#[test]
fn midway_a_filter_knows_only_the_data_so_far() {
    let cases = random_cases(0..6).into_iter().filter(|(_, case)| case.first(2).is_some());
    check_each(cases, |name, case| {
        let ((model, data), so_far) = (case.build(), Posterior::new(&case.first(2).unwrap()));
        assert_weighted_marginals(name, &so_far.marginals_at(1), |seed| {
            let mut filter = start(&model, &data, &FilterOptions::new(Method::Bootstrap, 127, seed));
            for _ in 0..2 {
                filter.step(&mut unwatched()).unwrap();
            }
            (filter.log_likelihood() - so_far.log_likelihood(), filter.filtering_probabilities().unwrap_or_default())
        });
    });
}

#[test]
fn the_default_is_not_clearly_worse_than_the_auxiliary_filter() {
    const RUNS: u64 = 100;
    let excesses = RefCell::new(Vec::new());
    check_each(covering_cases(400), |name, case| {
        let ((model, data), truth) = (case.build(), Posterior::new(case).log_likelihood());
        // The mean absolute error of the likelihood, and the variance of that mean.
        let [auto, auxiliary] = [Method::Auto, Method::Auxiliary].map(|method| {
            let run = |seed| finished(start(&model, &data, &FilterOptions::new(method, 32, seed))).log_likelihood();
            let errors: Vec<f64> = (0..RUNS).map(|seed| (run(seed) - truth).exp_m1().abs()).collect();
            let mean = errors.iter().sum::<f64>() / RUNS as f64;
            (mean, errors.iter().map(|error| (error - mean).powi(2)).sum::<f64>() / (RUNS * RUNS) as f64)
        });
        let excess = auto.0 - auxiliary.0 - 1e-8;
        assert!(excess <= 5.0 * (auto.1 + auxiliary.1).sqrt(), "{name}: errors of {auto:?} and {auxiliary:?}");
        excesses.borrow_mut().push((excess, auto.1 + auxiliary.1));
    });
    let (excess, variance) = excesses.take().iter().fold((0.0, 0.0), |sums, own| (sums.0 + own.0, sums.1 + own.1));
    assert!(excess <= 4.0 * f64::sqrt(variance), "over all cases the excess is {excess}, with the variance {variance}");
}

#[test]
fn the_approximate_auxiliary_filter_draws_possible_trajectories() {
    check_each(covering_cases(0), |name, case| {
        let (model, data) = case.build();
        let filter = finished(start(&model, &data, &with_history(Method::ApproximateAuxiliary, 1000, 1)));
        assert!(filter.log_likelihood().is_finite(), "{name}: {:?}", filter.diagnostics());
        assert_possible(name, case, &filter.sample_trajectories(20, &mut stream(1), &mut unwatched()).unwrap());
    });
}

#[test]
fn among_many_agents_every_sampled_trajectory_is_possible() {
    let checked = std::cell::Cell::new(0);
    check_each((0..40).map(|seed| (format!("seed {seed}"), sized_case(seed, 9, 5))), |name, case| {
        let (model, data) = case.build();
        for method in [Method::Auxiliary, Method::Auto] {
            let filter = finished(start(&model, &data, &with_history(method, 100, 1)));
            for path in filter.sample_trajectories(4, &mut stream(1), &mut unwatched()).unwrap_or_default() {
                assert!(model.log_density(&path, &data).unwrap().is_finite(), "{name}: {method} drew {path:?}");
                checked.set(checked.get() + 1);
            }
        }
    });
    assert!(checked.get() > 240, "only {} of 320 trajectories could be drawn", checked.get());
}
