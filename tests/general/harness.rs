//! What the comparisons share.

use crate::cases::Case;
use crate::reference::{Laws, Posterior};
use crate::support::unwatched;
use epismc::filter::{Filter, FilterOptions, Method};
use epismc::model::{Model, Observations, Trajectory};

/// The filters that are unbiased for every model.
pub const METHODS: [Method; 4] = [Method::Bootstrap, Method::Alive, Method::Auxiliary, Method::Auto];

/// Default options with some changes.
pub fn with<T: Default>(change: impl FnOnce(&mut T)) -> T {
    let mut options = T::default();
    change(&mut options);
    options
}

pub fn start(model: &Model, observations: &Observations, options: &FilterOptions) -> Filter {
    Filter::new(model, observations, options, &mut unwatched()).unwrap()
}

pub fn finished(mut filter: Filter) -> Filter {
    filter.run(&mut unwatched()).unwrap();
    filter
}

pub fn with_history(method: Method, particles: usize, seed: u64) -> FilterOptions {
    let mut options = FilterOptions::new(method, particles, seed);
    options.keep_history = true;
    options
}

/// Checks that the reference gives each trajectory, with the data, a positive probability.
#[track_caller]
pub fn assert_possible(label: &str, case: &Case, trajectories: &[Trajectory]) {
    let laws = Laws::new(case);
    for path in trajectories.iter().map(Trajectory::states) {
        assert!(Posterior::along(case, &laws, Some(path)).log_likelihood().is_finite(), "{label}: {path:?}");
    }
}

/// Checks shares that are no noisier than those of `draws` independent draws, to five standard errors. The two draws
/// more are for rare outcomes, whose counts are far from normal. What cannot happen must never be drawn.
#[track_caller]
pub fn assert_shares(label: &str, found: &[f64], exact: &[f64], draws: f64) {
    assert_eq!(found.len(), exact.len(), "{label}: the number of shares");
    for (cell, (&found, &exact)) in found.iter().zip(exact).enumerate() {
        let error = 5.0 * ((exact * (1.0 - exact)).max(0.0) / draws).sqrt() + 2.0 / draws;
        let tolerance = if exact == 0.0 { 0.0 } else { error };
        assert!((found - exact).abs() <= tolerance, "{label}: cell {cell} is {found}, exactly {exact} ± {tolerance}");
    }
}

/// The share of `values` for which something holds.
pub fn share<T>(values: impl IntoIterator<Item = T>, holds: impl Fn(T) -> bool) -> f64 {
    let (hits, all) =
        values.into_iter().fold((0.0, 0.0), |sums, value| (sums.0 + f64::from(holds(value)), sums.1 + 1.0));
    hits / all
}
