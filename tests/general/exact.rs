//! The exact method, densities, and proofs that data are impossible.

use crate::cases::{Case, covering_cases, random_cases, scrambled, sized_case};
use crate::harness::*;
use crate::reference::{Laws, Posterior};
use crate::support::{assert_close, check_each, frequencies, unwatched};
use epismc::exact::{self, ForwardBackward};
use epismc::filter::{FilterOptions, Method, ZeroReason};
use epismc::model::Trajectory;
use epismc::{Error, stream};

/// The error of the reference's quadrature.
const TOLERANCE: f64 = 1e-8;

#[test]
fn likelihoods_and_marginals_are_the_references() {
    check_each(random_cases(0..300), |name, case| {
        let ((model, data), reference) = (case.build(), Posterior::new(case));
        assert_eq!(model.state_names().concat(), String::from_iter(case.states()), "{name}");
        assert!(reference.log_likelihood().is_finite(), "{name}");
        let posterior = ForwardBackward::new(&model, &data, &mut unwatched()).unwrap();
        let found = [exact::log_likelihood(&model, &data, &mut unwatched()).unwrap(), posterior.log_likelihood()];
        assert_close(name, &found, &[reference.log_likelihood(); 2], TOLERANCE);
        assert_close(name, posterior.marginals().unwrap(), &reference.marginals(), TOLERANCE);
    });
}

#[test]
fn other_parameters_give_the_model_that_was_built_with_them() {
    check_each(random_cases(300..400), |name, case| {
        let (model, data) = case.build();
        let shrunk: Vec<f64> = model.parameter_values().iter().map(|value| 0.8 * value).collect();
        let elsewhere = model.with_parameters(&shrunk).unwrap();
        let found = exact::log_likelihood(&elsewhere, &data, &mut unwatched()).unwrap();
        assert_close(name, &[found], &[Posterior::new(&case.with_parameters_times(0.8)).log_likelihood()], TOLERANCE);
    });
}

#[test]
fn sampled_trajectories_follow_the_posterior() {
    check_each(covering_cases(0), |name, case| {
        let ((model, data), reference, states) = (case.build(), Posterior::new(case), case.states());
        let posterior = ForwardBackward::new(&model, &data, &mut unwatched()).unwrap();
        let draws = posterior.sample_trajectories(4000, &mut stream(1), &mut unwatched()).unwrap();
        assert_shares(name, &frequencies(&draws, states.len()), &reference.marginals(), 4000.0);
        assert_possible(name, case, &draws[..50]);
        // Marginals alone would not show a wrong dependence between times, or between agents.
        for (time, other) in (1..case.times).flat_map(|time| [(time, 0), (time, 1)]) {
            let found = share(&draws, |path| path.at(time - 1)[0] == path.at(time)[other]);
            let exact = reference.chance_of_step(time, |before, now| before[0].state == now[other].state);
            assert_shares(&format!("{name}, time {time}, agent {other}"), &[found], &[exact], 4000.0);
        }
    });
}

#[test]
fn the_densities_of_all_trajectories_are_the_references_and_add_up_to_the_likelihood() {
    let cases = (0..100).map(|seed| (format!("seed {seed}"), sized_case(seed, 2, 4)));
    let paths = |case: &Case| case.states().len().pow((case.agents * case.times) as u32);
    check_each(cases.filter(|(_, case)| paths(case) < 7000), |name, case| {
        let ((model, data), laws, states, mut sum) = (case.build(), Laws::new(case), case.states().len(), 0.0);
        for code in 0..paths(case) {
            let path: Vec<u8> =
                (0..2 * case.times as u32).map(|cell| (code / states.pow(cell) % states) as u8).collect();
            let expected = Posterior::along(case, &laws, Some(&path)).log_likelihood();
            let found = model.log_density(&Trajectory::new(2, path.clone()).unwrap(), &data).unwrap();
            // Far out in the tail of a dwell law, the library may have cut it off.
            if found.max(expected) > -25.0 || expected == f64::NEG_INFINITY {
                assert_close(&format!("{name}, {path:?}"), &[found], &[expected], 1e-6);
            }
            sum += found.exp();
        }
        assert_close(name, &[sum.ln()], &[Posterior::new(case).log_likelihood()], TOLERANCE);
    });
}

#[test]
fn data_are_called_impossible_exactly_when_they_are() {
    let scramble = |(seed, (name, case))| {
        let case = scrambled(&case, seed);
        let truth = Posterior::new(&case).log_likelihood();
        (name, (case, truth))
    };
    let cases: Vec<_> = (0..).zip(random_cases(400..700)).map(scramble).collect();
    let impossible = share(&cases, |(_, (_, truth))| truth.is_infinite());
    assert!((0.2..0.8).contains(&impossible), "{impossible} of the cases are impossible");
    check_each(cases, |name, (case, truth)| {
        let (model, data) = case.build();
        assert_close(name, &[exact::log_likelihood(&model, &data, &mut unwatched()).unwrap()], &[*truth], TOLERANCE);
        let proof = exact::impossibility(&model, &data, &mut unwatched()).unwrap();
        assert_eq!(proof.is_some(), truth.is_infinite(), "{name}: {proof:?}");
        if let Some(so_far) = proof.as_ref().and_then(|proof| case.first(proof.time + 1)) {
            assert!(Posterior::new(&so_far).log_likelihood().is_infinite(), "{name}: {proof:?} is too early");
        }
        // So few particles often run out.
        for method in METHODS {
            let mut options = FilterOptions::new(method, 2, 1);
            options.max_attempts = 200;
            let mut filter = start(&model, &data, &options);
            let zero = match filter.run(&mut unwatched()) {
                Err(Error::Limit(_)) if method == Method::Alive => Some(ZeroReason::ParticlesRanOut),
                run => run.map(|()| filter.diagnostics().zero.map(|zero| zero.reason)).unwrap(),
            };
            let is_right = if truth.is_finite() { zero != Some(ZeroReason::Impossible) } else { zero.is_some() };
            assert!(is_right, "{name}: {method} says {zero:?}");
        }
    });
}
