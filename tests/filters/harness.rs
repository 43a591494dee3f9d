//! Running filters, and comparing them with enumeration.

use crate::enumeration::{Enumeration, enumerate};
use crate::support::{Scenario, assert_unbiased, assert_weighted_marginals, frequencies, unwatched};
use epismc::filter::{Filter, FilterOptions, Method};
use epismc::model::{Compartments, Counted, Model, Observations};
use epismc::stream;

/// The methods whose estimates are unbiased.
pub const METHODS: [Method; 5] =
    [Method::Bootstrap, Method::Auxiliary, Method::Controlled, Method::Auto, Method::Alive];
/// Those of them that look at the data before they draw.
pub const GUIDED: [Method; 3] = [Method::Auxiliary, Method::Controlled, Method::Auto];

pub fn serves(method: Method, scenario: &Scenario) -> bool {
    let has_mean_field =
        scenario.compartments != Compartments::Seir && scenario.reporting.counted == Counted::Prevalence;
    method != Method::Controlled || has_mean_field
}

/// Every case with every one of `methods` that serves it.
pub fn with_methods(cases: Vec<(String, Scenario)>, methods: &[Method]) -> Vec<(String, (Scenario, Method))> {
    let pairs = cases.iter().flat_map(|case| methods.iter().map(move |&method| (case, method)));
    let served = pairs.filter(|((_, scenario), method)| serves(*method, scenario));
    served.map(|((name, scenario), method)| (format!("{method}, {name}"), (scenario.clone(), method))).collect()
}

/// The cases with only their first time points, since the runs needed grow with the length of a series.
pub fn shortened(mut cases: Vec<(String, Scenario)>, times: usize) -> Vec<(String, Scenario)> {
    for (name, scenario) in &mut cases {
        scenario.reports.truncate(times);
        scenario.tests.retain(|test| test.time < times);
        *name += &format!(", shortened to {times}");
    }
    cases
}

/// Few particles show a bias best, and cost most. No count fills the last batch of eight.
pub fn options(method: Method) -> FilterOptions {
    let particles = match method {
        Method::Controlled => 11,
        Method::Bootstrap | Method::Alive => 127,
        _ => 23,
    };
    FilterOptions::new(method, particles, 0)
}

pub fn seeded(options: &FilterOptions, seed: u64) -> FilterOptions {
    let mut options = options.clone();
    options.seed = seed;
    options
}

pub fn with_history(mut options: FilterOptions) -> FilterOptions {
    options.keep_history = true;
    options
}

pub fn start(model: &Model, observations: &Observations, options: &FilterOptions) -> Filter {
    Filter::new(model, observations, options, &mut unwatched()).unwrap()
}

pub fn finished(mut filter: Filter) -> Filter {
    filter.run(&mut unwatched()).unwrap();
    filter
}

pub fn run(scenario: &Scenario, options: &FilterOptions) -> Filter {
    finished(start(&scenario.model(), &scenario.observations(), options))
}

/// Makes the filter of each seed.
pub fn filters(model: Model, scenario: &Scenario, options: FilterOptions) -> impl Fn(u64) -> Filter + use<> {
    let observations = scenario.observations();
    move |seed| start(&model, &observations, &seeded(&options, seed))
}

pub fn assert_likelihood(name: &str, scenario: &Scenario, options: FilterOptions) {
    let filter_of = filters(scenario.model(), scenario, options);
    assert_unbiased(name, enumerate(scenario).log_likelihood, |seed| finished(filter_of(seed)).log_likelihood());
}

/// Checks the last filtering probabilities and the sampled trajectories. The filters must keep their history.
pub fn assert_posterior(name: &str, exact: &Enumeration, filter_of: impl Fn(u64) -> Filter) {
    let expected = [&exact.filtering[exact.filtering.len() - 1][..], &exact.smoothing].concat();
    assert_weighted_marginals(name, &expected, |seed| {
        let filter = finished(filter_of(seed));
        let Ok(mut found) = filter.filtering_probabilities() else { return (filter.log_likelihood(), Vec::new()) };
        let draws =
            filter.sample_trajectories(filter.options().particles, &mut stream(!seed), &mut unwatched()).unwrap();
        found.extend(frequencies(&draws, filter.model().states()));
        (filter.log_likelihood() - exact.log_likelihood, found)
    });
}

/// Everything that a filter tells, for comparing bit for bit.
pub fn outputs(filter: &Filter) -> String {
    let trajectories = filter.sample_trajectories(3, &mut stream(1), &mut unwatched()).ok();
    let record = (filter.log_likelihood(), filter.increments(), filter.ess(), filter.diagnostics());
    format!("{record:?} {:?} {:?} {trajectories:?}", filter.weights(), filter.particles())
}
