//! Maximum likelihood, against closed forms and the exact likelihood.

use crate::fixtures::{ERRORS, Problem, with};
use crate::support::{assert_close, assert_error, unwatched};
use epismc::infer::{Likelihood, Maximum, MaximumOptions, Start, maximum_likelihood};
use epismc::model::{Compartments, Epidemic, Model, Observations, Rate, Reporting};
use epismc::static_model::{self, Estimator};
use epismc::{Error, Result, exact, stream};

fn maximize(
    (model, observations): &(Model, Observations),
    likelihood: &Likelihood,
    change: impl FnOnce(&mut MaximumOptions),
) -> Result<Maximum> {
    maximum_likelihood(model, observations, likelihood, &with(change), &mut unwatched())
}

/// 30 reports from 100 equal agents: a binomial with probability `reporting` × logistic(intercept).
fn survey(intercept: f64, reporting: f64) -> (Model, Observations) {
    let model = static_model::model(Rate::intercept(100, intercept).unwrap(), Reporting::binomial(reporting));
    (model.unwrap(), Observations::from_counts(&[30]).unwrap())
}

const STATIC: Likelihood = Likelihood::Static(Estimator::Exact);

#[test]
fn a_binomial_has_its_textbook_estimate_and_standard_error() {
    for (start, intercept) in [(Start::Search, 0.0), (Start::Model, -50.0), (Start::Model, 9.0)] {
        let fit =
            maximize(&survey(intercept, 1.0), &STATIC, |options| (options.fixed, options.start) = (vec![1], start));
        let fit = fit.unwrap();
        assert!(fit.converged && fit.log_likelihood_error == 0.0, "{fit:?}");
        assert_close("the estimate", &fit.parameters, &[(3.0_f64 / 7.0).ln(), 1.0], 1e-4);
        assert_close("the standard error", &fit.standard_errors, &[21_f64.sqrt().recip(), 0.0], 1e-3);
    }
    let fit = maximize(&survey(0.0, 0.1), &STATIC, |options| options.fixed = vec![0]).unwrap();
    assert_close("the rate", &fit.parameters, &[0.0, 0.6], 1e-4);
    assert_close("its standard error", &fit.standard_errors, &[0.0, 2.0 * 0.0021_f64.sqrt()], 1e-3);
}

#[test]
fn a_maximum_on_the_boundary_has_no_standard_error() {
    let fit = maximize(&survey(-1.5, 0.5), &STATIC, |options| options.fixed = vec![0]).unwrap();
    assert!(fit.parameters[1] > 0.9999 && fit.standard_errors[1] == f64::INFINITY, "{fit:?}");
}

/// A long series from five equal agents who are also infected from outside.
fn long_series() -> (Model, Observations) {
    let [infection, recovery] = [0.5, -0.8].map(|value| Rate::intercept(5, value).unwrap());
    let mut epidemic = Epidemic::new(Compartments::Sis, 5, Rate::intercept(5, 0.0).unwrap(), infection, recovery);
    epidemic.external = Some(0.05);
    let model = Model::new(epidemic, Reporting::binomial(0.9)).unwrap();
    let reports = model.simulate(&[true; 60], &mut stream(3), &mut unwatched()).unwrap().reports;
    (model, Observations::new(&reports, &[]).unwrap())
}

#[test]
fn noisy_estimates_find_the_maximum_and_the_curvature_of_the_exact_likelihood() {
    let data = long_series();
    let fixed = |options: &mut MaximumOptions| (options.fixed, options.start) = (vec![0, 3, 4], Start::Model);
    let best = maximize(&data, &Likelihood::Exact, fixed).unwrap();
    let height = |shift: [f64; 2]| {
        let mut values = best.parameters.clone();
        (values[1], values[2]) = (values[1] + shift[0], values[2] + shift[1]);
        exact::log_likelihood(&data.0.with_parameters(&values).unwrap(), &data.1, &mut unwatched()).unwrap()
    };
    let h = 1e-3;
    let slopes = [[h, 0.0], [0.0, h]].map(|[a, b]| (height([a, b]) - height([-a, -b])) / (2.0 * h));
    assert_close("the gradient", &slopes, &[0.0, 0.0], 2e-3);
    let bend = |[a, b]: [f64; 2]| (2.0 * best.log_likelihood - height([a, b]) - height([-a, -b])) / (h * h);
    let (first, second, mixed) = (bend([h, 0.0]), bend([0.0, h]), (bend([h, h]) - bend([h, -h])) / 4.0);
    let inverse = [second, -mixed, first].map(|entry| entry / (first * second - mixed * mixed));
    assert_close("the covariance", &[6, 7, 12].map(|cell| best.covariance[cell]), &inverse, 2e-3);

    let noisy = maximize(&data, &Likelihood::default(), fixed).unwrap();
    assert!(noisy.converged, "{noisy:?}");
    for index in [1, 2] {
        let error = best.standard_errors[index];
        assert!((noisy.parameters[index] - best.parameters[index]).abs() < 0.2 * error, "{noisy:?} against {best:?}");
        assert!((noisy.standard_errors[index] / error - 1.0).abs() < 0.2, "{noisy:?} against {best:?}");
    }
    let there = height([1, 2].map(|index| noisy.parameters[index] - best.parameters[index]));
    assert!((noisy.log_likelihood - there).abs() < ERRORS * noisy.log_likelihood_error, "{noisy:?} against {there}");
}

#[test]
fn a_parameter_without_effect_leaves_the_others_determined() {
    let (model, _) = long_series();
    let data = (model, Observations::from_counts(&[2]).unwrap());
    let fit = maximize(&data, &Likelihood::Exact, |options| options.fixed = vec![2, 3, 4]).unwrap();
    assert!(fit.converged, "{fit:?}");
    assert_close("the estimate", &fit.parameters[..1], &[(4.0_f64 / 5.0).ln()], 1e-3);
    // The variance of the share, 0.4 × 0.6 / 5, over the square of its derivative.
    let error = (0.24_f64 / 5.0).sqrt() / (0.4 * 5.0 / 9.0);
    assert_close("the standard errors", &fit.standard_errors[..2], &[error, f64::INFINITY], 1e-2);
}

#[test]
fn threads_change_nothing_and_bad_settings_are_named() {
    let Problem { model, observations, .. } = Problem::small(Compartments::Sis);
    let (data, filter) = ((model, observations), Likelihood::default());
    let on = |threads| maximize(&data, &filter, |options| (options.threads, options.rounds) = (threads, 2)).unwrap();
    assert_eq!(on(1), on(3));
    assert!(!on(1).converged);
    assert_error(maximize(&data, &filter, |options| options.fixed = vec![3]), Error::Invalid, &["parameter 3"]);
    assert_error(maximize(&data, &filter, |options| options.rounds = 0), Error::Invalid, &["rounds is 0"]);
    let nothing_seen = |options: &mut MaximumOptions| (options.fixed, options.start) = (vec![1], Start::Model);
    assert_error(maximize(&survey(0.0, 0.0), &STATIC, nothing_seen), Error::Invalid, &["zero at the start"]);
}
