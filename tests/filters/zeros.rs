//! A likelihood of zero is a result, with its time and a true reason.

use crate::enumeration::enumerate;
use crate::harness::*;
use crate::support::*;
use epismc::filter::{FilterOptions, Method, ZeroReason};
use epismc::model::{Compartments, Report};
use epismc::{Error, stream};
use rand::RngExt;

fn with_few_attempts(method: Method) -> FilterOptions {
    let mut options = with_history(options(method));
    options.max_attempts = 20_000;
    options
}

#[test]
fn impossible_data_are_called_so() {
    for (name, scenario, time) in impossible_cases() {
        check_each(with_methods(vec![(name.into(), scenario)], &METHODS), |name, (scenario, method)| {
            let mut filter = run(scenario, &with_few_attempts(*method));
            let zero = filter.diagnostics().zero.map(|zero| (zero.time, zero.reason));
            assert_eq!(
                (filter.log_likelihood(), zero),
                (f64::NEG_INFINITY, Some((time, ZeroReason::Impossible))),
                "{name}"
            );
            assert_eq!(filter.step(&mut unwatched()), Ok(false), "{name}");
            assert!(!outputs(&filter).contains("NaN"), "{name}");
            assert_error(filter.filtering_probabilities(), Error::Invalid, &["zero"]);
        });
    }
}

#[test]
fn particles_that_run_out_are_called_so() {
    let scenario = Scenario::equal(Compartments::Sis, 8, [0.2, 1e-6, 0.3], 0.9, &[1, 1, 8, 7]);
    let zero = run(&scenario, &options(Method::Bootstrap)).diagnostics().zero.unwrap();
    assert_eq!((zero.time, zero.reason), (2, ZeroReason::ParticlesRanOut));
}

#[test]
fn the_alive_filter_stops_at_its_cap() {
    let scenario = Scenario::equal(Compartments::Sis, 8, [0.2, 1e-6, 0.3], 0.9, &[1, 1, 8, 7]);
    let mut filter = start(&scenario.model(), &scenario.observations(), &with_few_attempts(Method::Alive));
    assert_error(filter.run(&mut unwatched()), Error::Limit, &["max_attempts", "20000", "time 2"]);
    assert_eq!(filter.times_done(), 2);
}

/// Counts that owe nothing to the model, so that many are impossible and others nearly so.
fn arbitrary_data(seeds: std::ops::Range<u64>) -> Vec<(String, Scenario)> {
    let mut cases = mixed_cases(seeds.clone());
    for (seed, (_, scenario)) in seeds.zip(&mut cases) {
        let (mut rng, agents) = (stream(seed), scenario.agents());
        for report in scenario.reports.iter_mut().filter(|report| report.count().is_some()) {
            *report = Report::Count(rng.random_range(0..=agents).min(rng.random_range(0..=agents)));
        }
    }
    cases
}

#[test]
fn no_reason_is_false_on_arbitrary_data() {
    check_each(with_methods(arbitrary_data(0..90), &METHODS[..4]), |name, (scenario, method)| {
        let (filter, impossible_at) = (run(scenario, &options(*method)), enumerate(scenario).impossible_at());
        assert!(!outputs(&filter).contains("NaN"), "{name}");
        let zero = filter.diagnostics().zero;
        assert_eq!(zero.is_some(), filter.log_likelihood() == f64::NEG_INFINITY, "{name}");
        assert!(zero.is_some() || impossible_at.is_none(), "{name}: a positive likelihood for impossible data");
        if let Some(zero) = zero.filter(|zero| zero.reason == ZeroReason::Impossible) {
            assert!(
                impossible_at.is_some_and(|time| time <= zero.time),
                "{name}: {zero:?}, but truly {impossible_at:?}"
            );
        }
    });
}

#[test]
fn the_default_filter_does_not_collapse_on_arbitrary_data_that_are_possible() {
    let possible =
        arbitrary_data(0..200).into_iter().filter(|(_, scenario)| enumerate(scenario).impossible_at().is_none());
    check_each(possible, |name, scenario| {
        let diagnostics = run(scenario, &FilterOptions::default()).diagnostics();
        assert_eq!(diagnostics.zero, None, "{name}: {diagnostics:?}");
    });
}
