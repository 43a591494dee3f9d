//! Counts the runs whose stated error misses the exact answer.

use crate::support::{Scenario, unwatched};
use epismc::filter::{Filter, FilterOptions, Method};

/// A run misses if it has no warning and is further than this many stated errors from the truth.
const ERRORS: f64 = 4.0;

pub fn run(scenario: &Scenario, method: Method, particles: usize, seed: u64) -> Filter {
    let options = FilterOptions::new(method, particles, seed);
    let mut filter = Filter::new(&scenario.model(), &scenario.observations(), &options, &mut unwatched()).unwrap();
    filter.run(&mut unwatched()).unwrap();
    filter
}

#[derive(Debug, Default)]
pub struct Tally {
    pub runs: usize,
    pub misses: Vec<String>,
    /// Runs of models on which every run was within 0.5 of the truth, and those of them that warned.
    pub good: usize,
    pub needless_warnings: usize,
}

impl Tally {
    pub fn add(&mut self, label: &str, scenario: &Scenario, exact: f64, method: Method, runs: u64) {
        let (mut warned, mut all_good) = (0, true);
        for seed in 0..runs {
            let filter = run(scenario, method, 64, seed);
            let (error, found) = (filter.log_likelihood() - exact, filter.check(&mut unwatched()).unwrap());
            if found.warning.is_none() && error.abs() > ERRORS * found.variance.sqrt() + 1e-9 {
                self.misses.push(format!("{label}, seed {seed}: off by {error}, with variance {}", found.variance));
            }
            (warned, all_good) = (warned + usize::from(found.warning.is_some()), all_good && error.abs() < 0.5);
        }
        self.runs += runs as usize;
        if all_good {
            (self.good, self.needless_warnings) = (self.good + runs as usize, self.needless_warnings + warned);
        }
    }
}
