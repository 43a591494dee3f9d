//! The oracle and the assertions that the other tests rest on.

use crate::enumeration::enumerate;
use crate::support::{
    Feature, Scenario, assert_close, assert_marginals, assert_unbiased, mixed_scenario, sized_scenario,
};
use epismc::model::{Compartments, Counted, Report};
use epismc::stream;
use rand::RngExt;

#[test]
fn one_agent_by_hand() {
    // Infectious and reported, then either recovered or missed.
    let exact = enumerate(&Scenario::equal(Compartments::Sis, 1, [0.3, 0.5, 0.2], 0.6, &[1, 0]));
    let (recovered, missed) = (0.2, 0.8 * 0.4);
    let second: f64 = recovered + missed;
    assert_close("increments", &exact.increments, &[f64::ln(0.3 * 0.6), second.ln()], 1e-14);
    assert_close("smoothing", &exact.smoothing, &[0.0, 1.0, recovered / second, missed / second], 1e-14);
}

#[test]
fn a_missing_value_closes_its_window() {
    let mut scenario = Scenario::equal(Compartments::Sir, 1, [0.3, 0.5, 0.2], 0.6, &[0, 1]);
    scenario.reporting.counted = Counted::Incidence;
    scenario.reports[0] = Report::None;
    assert_close("open", &[enumerate(&scenario).log_likelihood], &[f64::ln(0.3 * 0.6)], 1e-14);
    scenario.reports[0] = Report::Missing;
    assert_eq!(enumerate(&scenario).impossible_at(), Some(1));
}

#[test]
fn recursions_match_the_sum_over_all_trajectories() {
    let features = [Feature::Incidence, Feature::Gaps, Feature::Tests, Feature::External];
    for (seed, compartments) in [(1, Compartments::Sis), (2, Compartments::Sir), (3, Compartments::Seir)] {
        let scenario = sized_scenario(compartments, 2, 4, &features, seed);
        let states = scenario.states();
        let (mut likelihood, mut smoothing) = (0.0, vec![0.0; 8 * states]);
        for code in 0..states.pow(8) {
            let trajectory: Vec<u8> = (0..8).map(|cell| (code / states.pow(cell) % states) as u8).collect();
            let density = scenario.log_density(&trajectory).exp();
            likelihood += density;
            for (cell, &state) in trajectory.iter().enumerate() {
                smoothing[cell * states + usize::from(state)] += density;
            }
        }
        smoothing.iter_mut().for_each(|cell| *cell /= likelihood);
        let exact = enumerate(&scenario);
        assert_close("likelihood", &[exact.log_likelihood], &[likelihood.ln()], 1e-12);
        assert_close("smoothing", &exact.smoothing, &smoothing, 1e-12);
    }
}

#[test]
fn generated_data_are_possible() {
    for seed in 0..30 {
        let (scenario, features) = mixed_scenario(seed);
        assert!(enumerate(&scenario).log_likelihood.is_finite(), "seed {seed}: {features:?}");
    }
}

#[test]
#[should_panic(expected = "relative bias")]
fn a_biased_likelihood_is_caught() {
    assert_unbiased("noise", 0.0, |seed| stream(seed).random_range(0.0..2.0_f64).ln() + 0.02);
}

#[test]
#[should_panic(expected = "is off by")]
fn a_biased_marginal_is_caught() {
    assert_marginals("coin", &[0.5], |seed| vec![f64::from(stream(seed).random_bool(0.52))]);
}
