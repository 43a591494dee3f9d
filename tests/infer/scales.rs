//! A fit does not depend on the units or the origin of a covariate.

use crate::fixtures::{Problem, assert_mean, logistic, regression, short, with};
use crate::support::{assert_close, unwatched};
use epismc::infer::{Likelihood, MaximumOptions, Prior, Priors, Sampler, maximum_likelihood};
use epismc::model::{AgentTest, Model, Observations, Report, Reporting};
use epismc::static_model;

/// The origin and the unit: standard, days of age, calendar years, seconds since 1970, and a tiny share.
const SCALES: [(f64, f64); 5] = [(0.0, 1.0), (15_000.0, 8000.0), (2000.0, 5.0), (1.7e9, 1e6), (0.0, 1e-6)];
const STANDARD: [f64; 8] = [-1.5, -1.0, -0.6, -0.2, 0.3, 0.7, 1.0, 1.4];
const IS_ILL: [bool; 8] = [false, false, true, false, false, true, true, true];

/// A logistic regression, as a survey in which every agent has a perfect test.
fn survey((origin, unit): (f64, f64)) -> (Model, Observations) {
    let rate = regression(&STANDARD.map(|value| origin + unit * value), [0.0, 0.0]);
    let test = |agent| AgentTest { time: 0, agent, positive: IS_ILL[agent], sensitivity: 1.0, specificity: 1.0 };
    let tests: Vec<_> = (0..STANDARD.len()).map(test).collect();
    (static_model::model(rate, Reporting::binomial(0.5)).unwrap(), Observations::new(&[Report::None], &tests).unwrap())
}

/// The intercept and slope for the standardised covariate.
fn standardised((origin, unit): (f64, f64), values: &[f64]) -> [f64; 2] {
    [values[0] + origin * values[1], unit * values[1]]
}

fn likelihood([intercept, slope]: [f64; 2]) -> f64 {
    let of_agent = |(value, ill): (&f64, bool)| logistic(if ill { 1.0 } else { -1.0 } * (intercept + slope * value));
    STANDARD.iter().zip(IS_ILL).map(of_agent).product()
}

#[test]
fn the_maximum_and_its_error_are_the_same_on_every_scale() {
    let fit = |scale| {
        let ((model, data), options) = (survey(scale), with(|options: &mut MaximumOptions| options.fixed = vec![2]));
        let found = maximum_likelihood(&model, &data, &Likelihood::Exact, &options, &mut unwatched()).unwrap();
        assert!(found.converged, "{scale:?}: {found:?}");
        let [intercept, slope] = standardised(scale, &found.parameters);
        [intercept, slope, scale.1 * found.standard_errors[1]]
    };
    let standard @ [intercept, slope, _] = fit(SCALES[0]);
    for [a, b] in [[1e-2, 0.0], [-1e-2, 0.0], [0.0, 1e-2], [0.0, -1e-2]] {
        assert!(likelihood([intercept + a, slope + b]) < likelihood([intercept, slope]));
    }
    SCALES[1..].iter().for_each(|&scale| assert_close(&format!("{scale:?}"), &fit(scale), &standard, 1e-2));
}

#[test]
fn chains_find_the_posterior_on_every_scale() {
    let nodes = || (0..250_000).map(|node| [f64::from(node / 500) * 0.1 - 25.0, f64::from(node % 500) * 0.1 - 15.0]);
    let exact = nodes().map(|node| node[1] * likelihood(node)).sum::<f64>() / nodes().map(likelihood).sum::<f64>();
    for sampler in [Sampler::Marginal(Likelihood::Exact), Sampler::Gibbs(Default::default())] {
        for scale in SCALES {
            let (model, data) = survey(scale);
            let problem =
                Problem::new(model, data, &[("initial[(Intercept)]", Prior::Flat), ("initial[w]", Prior::Flat)]);
            let chains = problem.run(&short(sampler.clone(), 600), 6000);
            assert_mean(&format!("{sampler:?}, {scale:?}"), &chains, exact, |values| standardised(scale, values)[1]);
        }
    }
}

#[test]
fn a_default_prior_that_does_not_suit_is_named() {
    let expected =
        [None, Some("standard deviation"), Some("mean of 2000"), Some("standard deviation"), Some("spans only")];
    for (scale, expected) in SCALES.into_iter().zip(expected) {
        let (model, observations) = survey(scale);
        let mut problem = Problem { priors: Priors::new(&model), model, observations };
        let about_priors = |problem: &Problem| {
            let sentences =
                problem.run(&short(Sampler::Marginal(Likelihood::Exact), 20), 20).warnings(&mut unwatched());
            sentences.unwrap().into_iter().find(|sentence| sentence.contains("default prior"))
        };
        let found = about_priors(&problem);
        assert_eq!(found.is_some(), expected.is_some(), "{found:?}");
        assert!(
            found.iter().zip(expected).all(|(text, words)| text.contains(words) && text.contains("initial[w]")),
            "{found:?}"
        );
        problem.priors.each[1] = Prior::Normal { mean: 0.0, sd: 1.0 / scale.1 };
        assert_eq!(about_priors(&problem), None);
    }
}
