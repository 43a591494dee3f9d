//! Models whose dynamics are a callback.

use crate::enumeration::{enumerate, enumerate_with};
use crate::harness::*;
use crate::support::*;
use epismc::Error;
use epismc::filter::{Filter, FilterOptions, Method};
use epismc::model::{Compartments, Counted, CustomModel, Domain, Model, Observations, Parameter, Report, Reporting};
use epismc::twist::Bif;
use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

const FROM_THE_CALLBACK_ALONE: [Method; 4] = [Method::Bootstrap, Method::Auxiliary, Method::Auto, Method::Alive];

/// The scenario's callback, followed by `after(time, probabilities)`.
fn wrapped(
    scenario: &Scenario,
    after: impl Fn(usize, &mut [f64]) -> Result<(), String> + Send + Sync + 'static,
) -> CustomModel {
    let rule = scenario.custom().dynamics;
    CustomModel::new(
        scenario.agents(),
        scenario.states(),
        move |time: usize, values: &[f64], previous: &[u8], probabilities: &mut [f64]| {
            rule.probabilities(time, values, previous, probabilities)?;
            after(time, probabilities)
        },
    )
}

/// The BIFs of `approximation` for the data of `scenario`.
fn bifs(approximation: &Scenario, scenario: &Scenario) -> Vec<(&'static str, Bif)> {
    let (model, observations) = (approximation.model(), scenario.observations());
    let mut bifs = vec![("agent-level", Bif::agent_level(&model, &observations, 1, &mut unwatched()).unwrap())];
    if serves(Method::Controlled, approximation) && approximation.compartments == Compartments::Sis {
        bifs.push(("mean-field", Bif::mean_field(&model, &observations, &mut unwatched()).unwrap()));
    }
    bifs
}

fn assert_unbiased_with_bifs(name: &str, approximation: &Scenario, scenario: &Scenario, model: &Model) {
    let (exact, observations) = (enumerate(scenario).log_likelihood, scenario.observations());
    check_each(bifs(approximation, scenario), |kind, bif| {
        assert_unbiased(&format!("{name}, {kind} BIF"), exact, |seed| {
            let options = seeded(&FilterOptions::new(Method::Controlled, 39, 0), seed);
            finished(Filter::with_bif(model, &observations, bif, &options).unwrap()).log_likelihood()
        });
    });
}

#[test]
fn a_callback_that_restates_sis_gives_its_likelihood_and_posterior() {
    let case = ("SIS".to_owned(), sized_scenario(Compartments::Sis, 4, 4, &[], 2));
    check_each(with_methods(vec![case], &FROM_THE_CALLBACK_ALONE), |name, (scenario, method)| {
        let (exact, filter_of) =
            (enumerate(scenario), filters(scenario.callback_model(), scenario, with_history(options(*method))));
        assert_unbiased(name, exact.log_likelihood, |seed| finished(filter_of(seed)).log_likelihood());
        assert_posterior(name, &exact, filter_of);
    });
}

#[test]
fn callbacks_with_random_features() {
    check_each(shortened(mixed_cases(0..9), 4), |name, scenario| {
        let filter_of = filters(scenario.callback_model(), scenario, options(Method::Auxiliary));
        assert_unbiased(name, enumerate(scenario).log_likelihood, |seed| finished(filter_of(seed)).log_likelihood());
        assert_unbiased_with_bifs(name, scenario, scenario, &scenario.callback_model());
    });
}

#[test]
fn a_rule_with_six_states_and_a_parameter() {
    let law = |strength: f64, time: usize, previous: &[u8], agent: usize| {
        let shift = time + agent + previous.iter().map(|&state| usize::from(state)).sum::<usize>();
        let weights: Vec<f64> =
            (0..6).map(|state| if state == 1 { strength } else { ((state + shift) % 3) as f64 }).collect();
        weights.iter().map(|weight| weight / weights.iter().sum::<f64>()).collect::<Vec<f64>>()
    };
    let mut custom =
        CustomModel::new(3, 6, move |time: usize, values: &[f64], previous: &[u8], probabilities: &mut [f64]| {
            for (row, cells) in probabilities.chunks_exact_mut(6).enumerate() {
                cells.copy_from_slice(&law(values[0], time, previous.chunks(3).nth(row / 3).unwrap_or(&[]), row % 3));
            }
            Ok(())
        });
    custom.parameters = vec![(Parameter::new("strength", Domain::Positive), 1.0)];
    let mut scenario = Scenario::equal(Compartments::Sis, 3, [0.5; 3], 0.7, &[1, 0, 2]);
    (scenario.reporting.counted, scenario.reports[1]) = (Counted::Incidence, Report::None);
    let model = Model::custom(custom, scenario.reporting.clone()).unwrap().with_parameters(&[4.0, 0.7]).unwrap();
    let exact = enumerate_with(&scenario, 6, |time, previous, agent| law(4.0, time, previous, agent));
    for method in [Method::Bootstrap, Method::Auxiliary] {
        let filter_of = filters(model.clone(), &scenario, with_history(options(method)));
        assert_unbiased("six states", exact.log_likelihood, |seed| finished(filter_of(seed)).log_likelihood());
        assert_posterior("six states", &exact, filter_of);
    }
}

#[test]
fn a_bif_that_rules_out_what_the_model_allows_leaves_no_bias() {
    let equal = |compartments, counts: &[usize]| Scenario::equal(compartments, 3, [0.3, 0.6, 0.5], 0.7, counts);
    let (sis, sir) = (equal(Compartments::Sis, &[0, 0, 1, 1]), equal(Compartments::Sir, &[1, 1, 0, 1]));
    let imported = |scenario: &Scenario| Scenario { external: Some(0.15), ..scenario.clone() };
    let cases = [
        ("a return from extinction", (sis.clone(), imported(&sis))),
        ("an agent who cannot be infected", (Scenario { infection: vec![0.6, 0.0, 0.6], ..sis.clone() }, sis.clone())),
        ("no first case", (Scenario { initial: vec![0.0; 3], ..sis.clone() }, sis.clone())),
        ("no recovery", (Scenario { recovery: vec![0.0; 3], ..sis.clone() }, sis.clone())),
        ("full reporting", (Scenario { reporting: Reporting::binomial(1.0), ..sis.clone() }, sis.clone())),
        ("an SIR return from extinction", (sir.clone(), imported(&sir))),
    ];
    check_each(cases, |name, (approximation, scenario)| {
        assert_unbiased_with_bifs(name, approximation, scenario, &scenario.callback_model());
    });
}

#[test]
fn a_failing_callback_leaves_the_filter_usable() {
    let scenario = random_scenario(Compartments::Sir, &[], 1);
    for method in FROM_THE_CALLBACK_ALONE {
        let broken = Arc::new(AtomicBool::new(true));
        let flag = broken.clone();
        let fail = move |time, _: &mut [f64]| {
            if time == 3 && flag.load(Ordering::Relaxed) { Err("no licence".into()) } else { Ok(()) }
        };
        let model = Model::custom(wrapped(&scenario, fail), scenario.reporting.clone()).unwrap();
        let options = with_history(options(method));
        let mut filter = start(&model, &scenario.observations(), &options);
        assert_error(filter.run(&mut unwatched()), Error::Callback, &["time 3", "no licence"]);
        assert_eq!(filter.times_done(), 3);
        broken.store(false, Ordering::Relaxed);
        // The default filter could not look ahead while the callback failed.
        let mut unbroken = options.clone();
        unbroken.method = if method == Method::Auto { Method::Auxiliary } else { method };
        assert_eq!(outputs(&finished(filter)), outputs(&finished(start(&model, &scenario.observations(), &unbroken))));
    }
}

#[test]
fn values_that_are_no_probabilities_are_named() {
    let scenario = random_scenario(Compartments::Sis, &[], 1);
    for (law, shown) in [
        ([f64::NAN, 1.0], "NaN"),
        ([-0.25, 1.25], "-0.25"),
        ([0.5, 0.25], "0.25"),
        ([0.0; 2], "0.0"),
        ([f64::INFINITY, 0.0], "inf"),
    ] {
        for method in FROM_THE_CALLBACK_ALONE {
            let spoil = move |time, probabilities: &mut [f64]| {
                if time == 2 {
                    probabilities[6..8].copy_from_slice(&law);
                }
                Ok(())
            };
            let model = Model::custom(wrapped(&scenario, spoil), scenario.reporting.clone()).unwrap();
            let result = start(&model, &scenario.observations(), &options(method)).run(&mut unwatched());
            assert_error(result, Error::Callback, &["agent 3", "time 2", shown]);
        }
    }
}

#[test]
fn a_callback_runs_on_the_calling_thread_unless_declared_safe() {
    let scenario = sized_scenario(Compartments::Sis, 20, 4, &[], 1);
    let [(plain, plain_threads), (safe, safe_threads)] = [false, true].map(|thread_safe| {
        let threads = Arc::new(Mutex::new(HashSet::new()));
        let seen = threads.clone();
        let mut custom = wrapped(&scenario, move |_, _| {
            seen.lock().unwrap().insert(std::thread::current().id());
            // Leaves the helpers time to wake.
            std::thread::sleep(std::time::Duration::from_millis(20));
            Ok(())
        });
        custom.thread_safe = thread_safe;
        let mut options = with_history(FilterOptions::new(Method::Auxiliary, 100, 1));
        options.threads = 3;
        let filter = finished(start(
            &Model::custom(custom, scenario.reporting.clone()).unwrap(),
            &scenario.observations(),
            &options,
        ));
        (outputs(&filter), threads.lock().unwrap().clone())
    });
    assert_eq!(plain_threads, HashSet::from([std::thread::current().id()]));
    assert!(safe_threads.len() > 1);
    assert_eq!(plain, safe);
}

#[test]
fn a_callback_sees_only_states_that_can_occur() {
    let custom = CustomModel::new(1, 3, |_: usize, _: &[f64], previous: &[u8], probabilities: &mut [f64]| {
        probabilities.chunks_exact_mut(3).for_each(|law| law.copy_from_slice(&[0.0, 0.5, 0.5]));
        if previous.contains(&0) { Err("nobody is ever susceptible".to_owned()) } else { Ok(()) }
    });
    let (model, observations) =
        (Model::custom(custom, Reporting::binomial(1.0)).unwrap(), Observations::from_counts(&[1, 0, 1, 0]).unwrap());
    for method in FROM_THE_CALLBACK_ALONE {
        let mut options = options(method);
        options.ess_threshold = 0.0;
        assert_eq!(start(&model, &observations, &options).run(&mut unwatched()), Ok(()), "{method}");
    }
}
