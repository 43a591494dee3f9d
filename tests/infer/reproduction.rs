//! Reproduction numbers.

use crate::fixtures::{Problem, exact_sampler, logistic, short};
use crate::support::{PlainContacts, PlainLayer, Scenario, assert_close, assert_error, unwatched};
use epismc::Error;
use epismc::infer::{reproduction_numbers, summarize};
use epismc::model::{Compartments, Pressure};

#[test]
fn they_are_infection_over_recovery_times_contact() {
    let mut scenario = Scenario::equal(Compartments::Sir, 4, [0.1, 0.6, 0.2], 0.5, &[0]);
    (scenario.infection[1], scenario.recovery[1], scenario.recovery[2], scenario.step_size) = (0.0, 0.0, 0.0, 0.25);
    let numbers = |scenario: &Scenario, time| reproduction_numbers(&scenario.model(), time).unwrap();
    assert_close("fully connected", &numbers(&scenario, 0), &[3.0, 0.0, f64::INFINITY, 3.0], 1e-12);
    let mut layer = PlainLayer::new(PlainContacts::edges(&[[0, 1], [0, 2]]));
    (layer.coefficient, layer.pressure) = (Some(0.1), Pressure::Count);
    (scenario.layers, scenario.multiplier) = (vec![layer], vec![1.0, 0.5]);
    assert_close("on a network", &numbers(&scenario, 9), &[0.3, 0.0, f64::INFINITY, 0.0], 1e-12);
    assert_error(reproduction_numbers(&scenario.callback_model(), 0), Error::Unsupported, &["custom model"]);
}

#[test]
fn credible_intervals_are_quantiles_over_the_draws() {
    let chains = Problem::small(Compartments::Sis).run(&short(exact_sampler(), 100), 200);
    let (probabilities, draws) = ([0.025, 0.5, 0.975], chains.draws().unwrap());
    let quantiles = |quantity: &dyn Fn(&[f64]) -> f64| {
        let summary = summarize(&draws.chunks(3).map(quantity).collect::<Vec<_>>(), 2, &mut unwatched()).unwrap();
        [summary.lower, summary.median, summary.upper]
    };
    let found = chains.reproduction_numbers(0, &probabilities, &mut unwatched()).unwrap();
    assert_close("the last agent", &found[9..], &quantiles(&|x| logistic(x[0] + 1.6 * x[1]) / 0.25), 1e-12);
    assert_close(
        "reporting",
        &chains.quantiles(&probabilities, &mut unwatched()).unwrap()[6..],
        &quantiles(&|x| x[2]),
        0.0,
    );
}
