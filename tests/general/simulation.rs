//! Simulated states and data.

use crate::cases::{Case, Source, covering_cases, random_cases};
use crate::harness::*;
use crate::reference::{Laws, Posterior};
use crate::support::{check_each, frequencies, unwatched};
use epismc::model::{Observations, Row, Trajectory};
use epismc::stream;

const DRAWS: usize = 5000;

fn simulations(case: &Case, count: usize, seed: u64) -> (Vec<Trajectory>, Vec<Vec<Row>>) {
    let ((model, design), mut rng) = (case.build(), stream(seed));
    let simulate = |_| model.simulate_rows(&design, &mut rng, &mut unwatched()).unwrap();
    (0..count).map(simulate).map(|(path, data)| (path, data.rows().unwrap())).unzip()
}

/// The case without evidence. Its counts still close their windows.
fn unobserved(case: &Case) -> Case {
    let mut case = case.clone();
    case.sources.retain(|source| matches!(source, Source::Counts(_)));
    for source in &mut case.sources {
        if let Source::Counts(own) = source {
            own.rows.iter_mut().for_each(|row| row.2 = None);
        }
    }
    case
}

/// Rows that a simulation may give, each with its probability.
fn outcomes(case: &Case, prior: &Posterior) -> Vec<(Row, f64)> {
    let (mut outcomes, mut first_series) = (Vec::new(), 0);
    for (stream, source) in case.sources.iter().enumerate() {
        match source {
            Source::Counts(own) => {
                for (&(stratum, time, _), count) in
                    own.rows.iter().flat_map(|row| (0..4).map(move |count| (row, count)))
                {
                    let chance = prior.mean(time, |world| {
                        own.probability(stratum, time, count, world.totals[first_series + stratum])
                    });
                    outcomes.push((Row::Count { stream, stratum, time, count: Some(count) }, chance));
                }
                first_series += own.strata;
            }
            Source::Tests(own) => {
                for &(agent, time, _) in &own.rows {
                    let repeats = own.rows.iter().filter(|row| (row.0, row.1) == (agent, time)).count() as i32;
                    let chance =
                        prior.mean(time, |world| 1.0 - own.probability(false, world.agents[agent].state).powi(repeats));
                    outcomes.push((Row::Test { stream, agent, time, positive: true }, chance));
                }
            }
            Source::Records(own) => {
                for (time, agent) in (0..case.times).flat_map(|time| (0..case.agents).map(move |agent| (time, agent))) {
                    let detection = if own.until.is_none_or(|last| time <= last) { own.detection } else { 0.0 };
                    let chance =
                        detection * prior.chance_of_step(time, |before, now| own.sign.holds(before, now, agent));
                    outcomes.push((Row::Record { stream, agent, earliest: time, latest: time }, chance));
                }
            }
        }
    }
    outcomes
}

#[test]
fn states_and_rows_have_the_references_frequencies() {
    check_each([0, 100].into_iter().flat_map(covering_cases), |name, case| {
        let ((paths, data), prior) = (simulations(case, DRAWS, 1), Posterior::new(&unobserved(case)));
        assert_shares(name, &frequencies(&paths, case.states().len()), &prior.marginals(), DRAWS as f64);
        for (row, chance) in outcomes(case, &prior) {
            assert_shares(
                &format!("{name}, {row:?}"),
                &[share(&data, |rows| rows.contains(&row))],
                &[chance],
                DRAWS as f64,
            );
        }
    });
}

#[test]
fn whole_data_sets_come_as_often_as_their_likelihood_says() {
    // Rows do not tell repeated tests apart, but the likelihood does.
    let has_repeats = |case: &Case| {
        case.tests().any(|own| {
            (1..own.rows.len())
                .any(|last| own.rows[..last].iter().any(|row| (row.0, row.1) == (own.rows[last].0, own.rows[last].1)))
        })
    };
    check_each(covering_cases(200).into_iter().filter(|(_, case)| !has_repeats(case)), |name, case| {
        let (laws, (_, data)) = (Laws::new(case), simulations(case, DRAWS, 1));
        for wanted in simulations(case, 4, 2).1 {
            let likelihood = Posterior::along(&case.with_rows(&wanted), &laws, None).log_likelihood().exp();
            assert_shares(
                &format!("{name}, {wanted:?}"),
                &[share(&data, |rows| *rows == wanted)],
                &[likelihood],
                DRAWS as f64,
            );
        }
    });
}

#[test]
fn simulated_data_fit_their_trajectory_and_are_read_back() {
    check_each(random_cases(0..100), |name, case| {
        let ((model, design), mut rng) = (case.build(), stream(1));
        assert_eq!(
            Observations::from_rows(&model, &design.rows().unwrap(), Some(case.times)).unwrap(),
            design,
            "{name}"
        );
        for _ in 0..3 {
            let (path, data) = model.simulate_rows(&design, &mut rng, &mut unwatched()).unwrap();
            let rows = data.rows().unwrap();
            assert_eq!(Observations::from_rows(&model, &rows, Some(case.times)).unwrap(), data, "{name}");
            assert_possible(name, &case.with_rows(&rows), &[path]);
        }
    });
}
