//! Transition probabilities, reports and the complete-data density.

use crate::support::*;
use epismc::model::{Compartments, Counted, Report, Reporting, Trajectory};
use epismc::stream;
use rand::RngExt;

fn cases() -> Vec<(String, Scenario)> {
    [COMPARTMENTS.map(feature_cases).concat(), mixed_cases(0..90), edge_cases()].concat()
}

#[test]
fn transition_probabilities_follow_the_definitions() {
    check_each(cases(), |name, scenario| {
        let (model, states, mut rng) = (scenario.model(), scenario.states(), stream(1));
        // Also past the data, where the last multiplier and network hold.
        for time in 0..scenario.times() + 3 {
            let previous: Vec<u8> =
                (0..scenario.agents() * time.min(1)).map(|_| rng.random_range(0..states as u8)).collect();
            let laws = (0..scenario.agents()).flat_map(|agent| scenario.law(time, &previous, agent)[..states].to_vec());
            assert_close(
                name,
                &model.transition_probabilities(time, &previous).unwrap(),
                &laws.collect::<Vec<_>>(),
                1e-13,
            );
        }
    });
}

#[test]
fn the_log_density_follows_the_definitions() {
    check_each(cases(), |name, scenario| {
        let (mut scenario, mut rng) = (scenario.clone(), stream(1));
        // The first trajectory goes with other data, so it is often impossible.
        for states in [scenario.redraw_data(&mut rng), scenario.redraw_data(&mut rng)] {
            let trajectory = Trajectory::new(scenario.agents(), states.clone()).unwrap();
            let found = [scenario.model(), scenario.callback_model()]
                .map(|model| model.log_density(&trajectory, &scenario.observations()).unwrap());
            assert_close(name, &found, &[scenario.log_density(&states); 2], 1e-12);
        }
    });
}

#[test]
fn the_log_density_does_not_underflow() {
    let scenario = Scenario::equal(Compartments::Sis, 50, [1e-300, 0.5, 1e-300], 1.0, &[50, 0]);
    let trajectory = Trajectory::new(50, [[1; 50], [0; 50]].concat()).unwrap();
    let found = scenario.model().log_density(&trajectory, &scenario.observations()).unwrap();
    assert_close("a hundred rare moves", &[found], &[100.0 * f64::ln(1e-300)], 1e-14);
}

#[test]
fn report_densities_follow_the_definitions() {
    let binomials = [0.0, 1e-300, 0.3, 1.0 - 1e-16, 1.0].map(Reporting::binomial);
    let poissons = [0.0, 1e-300, 2.5].map(Reporting::poisson);
    let overdispersed =
        [1e-6, 0.7, 9_999.0, 10_001.0, 1e15].map(|dispersion| Reporting::negative_binomial(0.8, dispersion));
    for reporting in [&binomials[..], &poissons, &overdispersed].concat() {
        let scenario = Scenario { reporting, ..Scenario::equal(Compartments::Sis, 1, [0.5; 3], 1.0, &[]) };
        let model = scenario.model();
        for (count, total) in [(0, 0), (1, 0), (0, 7), (3, 7), (7, 7), (8, 7), (2500, 3000), (10, 100_000)] {
            let name = format!("{count} of {total} by {:?}", scenario.reporting);
            assert_close(
                &name,
                &[model.report_log_density(0, count, total)],
                &[scenario.report_log_density(0, count, total)],
                1e-10,
            );
        }
    }
}

#[test]
fn incidence_sums_entries_until_a_report_time() {
    // The first agent is infectious three times over, and the second once.
    let trajectory = Trajectory::new(2, vec![1, 0, 0, 1, 1, 1, 0, 1, 1, 0]).unwrap();
    let reports = [Report::None, Report::None, Report::Missing, Report::None, Report::Count(0)];
    assert_eq!(trajectory.totals(Counted::Incidence, &reports).unwrap(), [1, 2, 3, 0, 1]);
    assert_eq!(trajectory.totals(Counted::Prevalence, &reports).unwrap(), [1, 1, 2, 1, 1]);
}
