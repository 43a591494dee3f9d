//! Without data a chain draws from the prior, which shows the densities and the Jacobians.

use crate::fixtures::{Problem, assert_mean, exact_sampler, short};
use crate::support::{assert_error, unwatched};
use epismc::Error;
use epismc::infer::{Prior, PriorCallback, Priors};
use epismc::model::Domain::{Positive, Probability, Real};
use std::f64::consts::{E, PI};

#[test]
fn every_family_has_its_moments_on_every_domain() {
    let cases = [
        (Real, Prior::Normal { mean: 40.0, sd: 2.0 }, 40.0, 1604.0),
        (Positive, Prior::Normal { mean: 0.0, sd: 2.0 }, 2.0 * (2.0 / PI).sqrt(), 4.0),
        (Real, Prior::StudentT { location: 1.0, scale: 2.0, df: 10.0 }, 1.0, 6.0),
        (Probability, Prior::StudentT { location: 0.0, scale: 1.0, df: 1.0 }, 2.0 * 2_f64.ln() / PI, 4.0 / PI - 1.0),
        (Positive, Prior::LogNormal { log_mean: -1.0, log_sd: 0.5 }, (-0.875_f64).exp(), (-1.5_f64).exp()),
        (Real, Prior::Gamma { shape: 0.5, rate: 2.0 }, 0.25, 0.1875),
        (Probability, Prior::Gamma { shape: 1.0, rate: 1.0 }, (E - 2.0) / (E - 1.0), (2.0 * E - 5.0) / (E - 1.0)),
        (Probability, Prior::Beta { shape1: 2.0, shape2: 5.0 }, 2.0 / 7.0, 6.0 / 56.0),
        // Most of its mass is closer to 0 or 1 than a double can tell.
        (Positive, Prior::Beta { shape1: 0.03, shape2: 0.01 }, 0.75, 0.75 * 1.03 / 1.04),
        (Real, Prior::Uniform { lower: -3.0, upper: 1.0 }, -1.0, 7.0 / 3.0),
        (Positive, Prior::Uniform { lower: -1.0, upper: 3.0 }, 1.5, 3.0),
        (Probability, Prior::Flat, 0.5, 1.0 / 3.0),
    ];
    for (domain, prior, mean, square) in cases {
        let chains = Problem::without_data(&[(domain, prior)]).run(&short(exact_sampler(), 500), 5000);
        assert_mean(&format!("{prior:?} on {domain:?}"), &chains, mean, |x| x[0]);
        assert_mean(&format!("the square of {prior:?} on {domain:?}"), &chains, square, |x| x[0] * x[0]);
    }
}

#[test]
fn a_callback_is_a_density_on_the_natural_scale_and_adds_to_the_others() {
    let exponential = Prior::Gamma { shape: 1.0, rate: 1.0 };
    let mut problem =
        Problem::without_data(&[(Probability, Prior::Flat), (Probability, Prior::Flat), (Positive, exponential)]);
    let ordered = |x: &[f64]| Ok(if x[0] < x[1] { 2.0 * x[2].ln() } else { f64::NEG_INFINITY });
    problem.priors.callback = Some(PriorCallback::new(ordered));
    let chains = problem.run(&short(exact_sampler(), 2000), 5000);
    for (index, mean) in [1.0 / 3.0, 2.0 / 3.0, 3.0].into_iter().enumerate() {
        assert_mean(&format!("p{index}"), &chains, mean, |x| x[index]);
    }
}

#[test]
fn an_improper_posterior_gives_finite_draws_and_a_warning() {
    let problem = Problem::without_data(&[(Real, Prior::Flat), (Positive, Prior::Flat)]);
    let chains = problem.run(&short(exact_sampler(), 3000), 500);
    assert!(chains.draws().unwrap().iter().all(|value| value.is_finite()));
    assert!(!chains.warnings(&mut unwatched()).unwrap().is_empty());
}

#[test]
fn the_defaults_are_those_of_the_paper() {
    let problem = Problem::without_data(&[(Real, Prior::Flat), (Positive, Prior::Flat)]);
    let expected = [
        Prior::Normal { mean: 0.0, sd: 3.0 },
        Prior::LogNormal { log_mean: 0.0, log_sd: 3.0 },
        Prior::Uniform { lower: 0.0, upper: 1.0 },
    ];
    assert_eq!(Priors::new(&problem.model).each, expected);
}

#[test]
fn bad_priors_are_named_and_change_nothing() {
    let Problem { model, mut priors, .. } = Problem::without_data(&[(Probability, Prior::Flat)]);
    for (prior, words) in [
        (Prior::Normal { mean: f64::NAN, sd: 1.0 }, "mean in the prior of p0 is NaN"),
        (Prior::Gamma { shape: 1.0, rate: 0.0 }, "rate in the prior of p0 is 0.0"),
        (Prior::Uniform { lower: 1.0, upper: 0.0 }, "upper - lower"),
        (Prior::Uniform { lower: 2.0, upper: 3.0 }, "no values"),
    ] {
        assert_error(priors.set(&model, "p0", prior), Error::Invalid, &[words]);
    }
    assert_error(priors.set(&model, "rho", Prior::Flat), Error::Invalid, &["\"rho\"", "p0, reporting"]);
    assert_eq!(priors.each, [Prior::Flat, Prior::Fixed]);
}

#[test]
fn a_failing_callback_stops_the_run() {
    let mut problem = Problem::without_data(&[(Real, Prior::Flat)]);
    for (result, words) in [(Err("no".to_string()), ": no"), (Ok(f64::NAN), "NaN"), (Ok(f64::INFINITY), "inf")] {
        problem.priors.callback = Some(PriorCallback::new(move |_| result.clone()));
        let outcome = problem.chains(&short(exact_sampler(), 10)).run(10, 2, &mut unwatched());
        assert_error(outcome, Error::Callback, &["the prior", words]);
    }
}
