use crate::enumeration::{enumerate, enumerate_with};
use crate::support::*;
use epismc::exact::{self, ForwardBackward};
use epismc::model::{AgentTest, Compartments, Counted, CustomModel, Model, Observations, Report, Reporting};
use epismc::{Error, stream};

fn solve(scenario: &Scenario) -> epismc::Result<ForwardBackward> {
    ForwardBackward::new(&scenario.model(), &scenario.observations(), &mut unwatched())
}

fn assert_matches_enumeration(cases: Vec<(String, Scenario)>) {
    for (name, scenario) in cases {
        let (expected, observations) = (enumerate(&scenario), scenario.observations());
        assert!(expected.log_likelihood.is_finite(), "{name}");
        for model in [scenario.model(), scenario.callback_model()] {
            let found = ForwardBackward::new(&model, &observations, &mut unwatched()).unwrap();
            let forward_only = exact::log_likelihood(&model, &observations, &mut unwatched()).unwrap();
            assert_close(&name, &[found.log_likelihood(), forward_only], &[expected.log_likelihood; 2], 1e-11);
            assert_close(&name, found.marginals().unwrap(), &expected.smoothing, 1e-11);
            assert_eq!(found.impossible_at(), None, "{name}");
        }
    }
}

#[test]
fn every_feature_alone_and_in_combinations() {
    COMPARTMENTS.map(feature_cases).into_iter().for_each(assert_matches_enumeration);
    assert_matches_enumeration(mixed_cases(0..60));
}

#[test]
fn edge_cases_and_extremes() {
    assert_matches_enumeration(edge_cases());
    assert_matches_enumeration(extreme_cases());
}

#[test]
fn a_state_too_rare_for_a_double_is_kept_for_later_data() {
    // Without infection, the last count needs a start of probability 1e-900.
    let mut scenario = Scenario::equal(Compartments::Sis, 3, [1e-300, 0.0, 0.5], 1.0, &[0, 3]);
    scenario.reports[0] = Report::None;
    assert_close("rare start", &[solve(&scenario).unwrap().log_likelihood()], &[3.0 * f64::ln(0.5e-300)], 1e-13);
}

#[test]
fn ten_thousand_steps() {
    assert_matches_enumeration(vec![(
        "long".into(),
        sized_scenario(Compartments::Sis, 2, 10_000, &[Feature::External], 1),
    )]);
}

#[test]
fn a_long_open_window_of_incidence() {
    let mut scenario = Scenario::equal(Compartments::Sis, 3, [0.5, 0.95, 0.9], 0.9, &[11; 9]);
    scenario.reporting.counted = Counted::Incidence;
    scenario.external = Some(0.5);
    scenario.reports[..8].fill(Report::None);
    assert_matches_enumeration(vec![("more cases than agents".into(), scenario)]);
}

#[test]
fn a_custom_model_with_five_states() {
    let law = |time: usize, previous: &[u8], agent: usize| {
        let shift = time + agent + previous.iter().map(|&state| usize::from(state)).sum::<usize>();
        (0..5).map(|state| [0.1, 0.0, 0.4, 0.2, 0.3][(state + shift) % 5]).collect::<Vec<f64>>()
    };
    let dynamics = move |time: usize, _: &[f64], previous: &[u8], probabilities: &mut [f64]| {
        probabilities.copy_from_slice(&[law(time, previous, 0), law(time, previous, 1)].concat());
        Ok(())
    };
    let mut scenario = Scenario::equal(Compartments::Sis, 2, [0.5; 3], 0.7, &[1, 0, 2, 1]);
    scenario.reporting.counted = Counted::Incidence;
    scenario.reports[1] = Report::None;
    let model = Model::custom(CustomModel::new(2, 5, dynamics), scenario.reporting.clone()).unwrap();
    let found = ForwardBackward::new(&model, &scenario.observations(), &mut unwatched()).unwrap();
    let expected = enumerate_with(&scenario, 5, law);
    assert_close("likelihood", &[found.log_likelihood()], &[expected.log_likelihood], 1e-12);
    assert_close("marginals", found.marginals().unwrap(), &expected.smoothing, 1e-12);
}

#[test]
fn a_callback_sees_only_states_that_can_occur() {
    let dynamics = |_: usize, _: &[f64], previous: &[u8], probabilities: &mut [f64]| {
        probabilities.copy_from_slice(&[0.5, 0.5, 0.0]);
        if previous == [2] { Err("nobody gets here".to_owned()) } else { Ok(()) }
    };
    let model = Model::custom(CustomModel::new(1, 3, dynamics), Reporting::binomial(1.0)).unwrap();
    let found = ForwardBackward::new(&model, &Observations::from_counts(&[1, 0, 1]).unwrap(), &mut unwatched());
    assert_close("likelihood", &[found.unwrap().log_likelihood()], &[f64::ln(0.125)], 1e-14);
}

#[test]
fn draws_have_the_exact_marginals() {
    for (name, scenario) in mixed_cases(0..9) {
        let posterior = solve(&scenario).unwrap();
        assert_marginals(&name, &enumerate(&scenario).smoothing, |seed| {
            let draws = posterior.sample_trajectories(16, &mut stream(seed), &mut unwatched()).unwrap();
            assert!(scenario.log_density(draws[0].states()).is_finite(), "{name}");
            frequencies(&draws, scenario.states())
        });
    }
}

#[test]
fn draws_have_the_exact_joint_law() {
    let scenario = sized_scenario(Compartments::Sis, 2, 3, &[Feature::Incidence, Feature::Gaps, Feature::External], 4);
    let (posterior, log_likelihood) = (solve(&scenario).unwrap(), enumerate(&scenario).log_likelihood);
    let all: Vec<Vec<u8>> = (0..64).map(|code| (0..6).map(|bit| code >> bit & 1).collect()).collect();
    let expected: Vec<f64> = all.iter().map(|states| (scenario.log_density(states) - log_likelihood).exp()).collect();
    assert_marginals("trajectories", &expected, |seed| {
        let draw = &posterior.sample_trajectories(1, &mut stream(seed), &mut unwatched()).unwrap()[0];
        all.iter().map(|states| f64::from(states == draw.states())).collect()
    });
}

#[test]
fn impossible_data_are_a_result_with_no_posterior() {
    for (name, scenario, time) in impossible_cases() {
        assert_eq!(enumerate(&scenario).impossible_at(), Some(time), "{name}");
        let found = solve(&scenario).unwrap();
        assert_eq!((found.log_likelihood(), found.impossible_at()), (f64::NEG_INFINITY, Some(time)), "{name}");
        let forward_only = exact::log_likelihood(&scenario.model(), &scenario.observations(), &mut unwatched());
        assert_eq!(forward_only, Ok(f64::NEG_INFINITY), "{name}");
        let words = ["impossible".to_owned(), format!("time {time}")];
        assert_error(found.marginals(), Error::Invalid, &words);
        assert_error(found.sample_trajectories(1, &mut stream(1), &mut unwatched()), Error::Invalid, &words);
    }
}

#[test]
fn no_data_have_probability_one() {
    let found = solve(&Scenario::equal(Compartments::Sir, 2, [0.5; 3], 0.5, &[])).unwrap();
    assert_eq!((found.log_likelihood(), found.marginals()), (0.0, Ok(&[][..])));
}

#[test]
fn too_large_a_problem_is_refused_with_its_size() {
    let equal = |compartments, agents, times| Scenario::equal(compartments, agents, [0.5; 3], 0.5, &vec![1; times]);
    assert_error(solve(&equal(Compartments::Sis, 17, 2)), Error::Limit, &["17 agents", "2^17 states"]);
    assert_error(solve(&equal(Compartments::Sir, 14, 3)), Error::Limit, &["3^14 states"]);
    assert_error(solve(&equal(Compartments::Seir, 100_000, 2)), Error::Limit, &["4^100000 states"]);
    assert_error(
        solve(&equal(Compartments::Sis, 16, 10_000)),
        Error::Limit,
        &["65536 states", "10000 time points", "bytes"],
    );
}

#[test]
fn bad_input_and_cancellation() {
    let mut scenario = random_scenario(Compartments::Sis, &[], 1);
    let (model, observations, posterior) = (scenario.model(), scenario.observations(), solve(&scenario).unwrap());
    assert_error(
        posterior.sample_trajectories(0, &mut stream(1), &mut unwatched()),
        Error::Invalid,
        &["trajectories is 0"],
    );
    assert_eq!(posterior.sample_trajectories(1, &mut stream(1), &mut cancelling()), Err(Error::Cancelled));
    assert_eq!(exact::log_likelihood(&model, &observations, &mut cancelling()), Err(Error::Cancelled));
    assert_eq!(ForwardBackward::new(&model, &observations, &mut cancelling()).err(), Some(Error::Cancelled));
    scenario.tests.push(AgentTest { time: 0, agent: 9, positive: true, sensitivity: 1.0, specificity: 1.0 });
    assert_error(solve(&scenario), Error::Invalid, &["agent 9"]);
}
