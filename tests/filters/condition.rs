//! One step of conditioning, for a simulator with its own loop.

use crate::enumeration::enumerate;
use crate::support::*;
use epismc::filter::condition;
use epismc::model::{Compartments, INFECTIOUS, Reporting};
use epismc::{Error, stream};

const CHANCES: [f64; 6] = [0.1, 0.9, 0.0, 0.35, 1.0, 0.6];

/// The same problem as a model of one time point, in which certain agents stand for the carried cases.
fn restated(chances: &[f64], carried: usize, count: usize, reporting: &Reporting) -> Scenario {
    let initial = [chances, &vec![1.0; carried]].concat();
    let equal = Scenario::equal(Compartments::Sis, initial.len(), [0.0; 3], 1.0, &[count]);
    Scenario { initial, reporting: reporting.clone(), ..equal }
}

#[test]
fn the_likelihood_is_exact() {
    let binomials = [0.0, 1e-300, 0.7, 1.0 - 1e-16, 1.0].map(Reporting::binomial);
    for reporting in binomials.iter().chain(&[Reporting::poisson(1.3), Reporting::negative_binomial(0.6, 1.5)]) {
        for chances in [&CHANCES[..], &[0.4], &[1e-300, 1.0 - 1e-16, 1e-300, 0.5]] {
            let cases = (0..20).map(|index| (index % 2 * 2, index / 2));
            let named = cases.map(|(carried, count)| {
                (format!("{chances:?} + {carried}, {count} by {reporting:?}"), (carried, count))
            });
            check_each(named, |name, &(carried, count)| {
                let found = condition(chances, carried, count, reporting, &mut stream(1)).unwrap();
                let expected = enumerate(&restated(chances, carried, count, reporting)).log_likelihood;
                assert_close(name, &[found.log_likelihood], &[expected], 1e-10);
                assert!(expected.is_finite() || !found.agents.contains(&true), "{name}");
            });
        }
    }
}

#[test]
fn a_report_has_the_multiplier_of_its_time() {
    let found = |reporting: &Reporting| condition(&CHANCES, 1, 2, reporting, &mut stream(1)).unwrap().log_likelihood;
    let mut varying = Reporting::binomial(0.8);
    varying.multiplier = vec![1.0, 0.25, 0.5];
    for (time, rate) in [(0, 0.8), (1, 0.2), (2, 0.4), (9, 0.4)] {
        let expected = enumerate(&restated(&CHANCES, 1, 2, &Reporting::binomial(rate))).log_likelihood;
        assert_close("with a multiplier", &[found(&varying.at_time(time).unwrap())], &[expected], 1e-10);
    }
    assert_eq!(Reporting::poisson(2.0).at_time(5), Ok(Reporting::poisson(2.0)));
    assert_error(varying.at_time(usize::MAX), Error::Limit, &["time of the report"]);
    varying.multiplier[2] = 1.5;
    assert_error(varying.at_time(2), Error::Invalid, &["multiplier[2] is 1.5"]);
}

#[test]
fn draws_have_the_exact_joint_law() {
    for (reporting, carried) in
        [(Reporting::binomial(0.6), 0), (Reporting::binomial(1.0), 1), (Reporting::poisson(0.8), 2)]
    {
        let scenario = restated(&CHANCES, carried, 4, &reporting);
        let log_likelihood = enumerate(&scenario).log_likelihood;
        let probability = |code: usize| {
            let states: Vec<u8> =
                (0..scenario.agents()).map(|agent| u8::from(agent >= 6 || code >> agent & 1 == 1)).collect();
            (scenario.log_density(&states) - log_likelihood).exp()
        };
        assert_marginals(&format!("{reporting:?}"), &(0..64).map(probability).collect::<Vec<_>>(), |seed| {
            let agents = condition(&CHANCES, carried, 4, &reporting, &mut stream(seed)).unwrap().agents;
            let drawn = agents.iter().rev().fold(0, |code, &counted| 2 * code + usize::from(counted));
            (0..64).map(|code| f64::from(code == drawn)).collect()
        });
    }
}

#[test]
fn a_simulators_own_loop_is_unbiased() {
    let scenario = sized_scenario(Compartments::Sis, 4, 4, &[Feature::Network], 2);
    assert_unbiased("one particle", enumerate(&scenario).log_likelihood, |seed| {
        let (mut states, mut rng, mut sum) = (Vec::new(), stream(seed), 0.0);
        for (time, report) in scenario.reports.iter().enumerate() {
            let chances: Vec<f64> =
                (0..4).map(|agent| scenario.law(time, &states, agent)[usize::from(INFECTIOUS)]).collect();
            let step = condition(&chances, 0, report.count().unwrap(), &scenario.reporting, &mut rng).unwrap();
            sum += step.log_likelihood;
            states = step.agents.into_iter().map(u8::from).collect();
        }
        sum
    });
}

#[test]
fn far_tails_of_many_agents_match_the_static_model() {
    let chances: Vec<f64> = (0..1500).map(|agent| (0.5 + f64::from(agent)) / 1500.0).collect();
    for reporting in [Reporting::binomial(0.8), Reporting::binomial(1.0), Reporting::negative_binomial(0.8, 20.0)] {
        let model = restated(&chances, 0, 0, &reporting).model();
        for count in [0, 1, 200, 600, 1300, 1500] {
            let found = condition(&chances, 0, count, &reporting, &mut stream(1)).unwrap().log_likelihood;
            let expected = epismc::static_model::log_likelihood(
                &model,
                count,
                Default::default(),
                &mut stream(1),
                &mut unwatched(),
            );
            assert_close(&format!("{count} by {reporting:?}"), &[found], &[expected.unwrap()], 1e-10);
        }
    }
}

#[test]
fn bad_input_is_named() {
    let attempt = |chances: &[f64], rate| condition(chances, 0, 1, &Reporting::binomial(rate), &mut stream(1));
    assert_error(attempt(&[], 0.5), Error::Invalid, &["probabilities is 0"]);
    assert_error(attempt(&[0.5, f64::NAN], 0.5), Error::Invalid, &["probabilities[1] is NaN"]);
    assert_error(attempt(&[1.5], 0.5), Error::Invalid, &["probabilities[0] is 1.5"]);
    assert_error(attempt(&[0.5], 1.25), Error::Invalid, &["reporting is 1.25"]);
    assert_error(
        condition(&[0.5], usize::MAX, 1, &Reporting::binomial(0.5), &mut stream(1)),
        Error::Limit,
        &["carried"],
    );
}
