//! Degenerate and extreme models give the right answer.

use crate::enumeration::enumerate;
use crate::harness::*;
use crate::support::*;
use epismc::exact;
use epismc::filter::{FilterOptions, Method};
use epismc::model::{Compartments, Epidemic, Model, Observations, Rate, Reporting};

#[test]
fn edge_cases_with_every_method() {
    // Every case with one of the models.
    let blind =
        with_methods(shortened(edge_cases().into_iter().step_by(3).collect(), 2), &[Method::Bootstrap, Method::Alive]);
    check_each(with_methods(edge_cases(), &GUIDED).into_iter().chain(blind), |name, (scenario, method)| {
        assert_likelihood(name, scenario, options(*method))
    });
}

#[test]
fn probabilities_near_zero_and_one() {
    check_each(with_methods(extreme_cases(), &GUIDED), |name, (scenario, method)| {
        assert_likelihood(name, scenario, options(*method))
    });
}

#[test]
fn the_same_through_a_callback() {
    check_each(edge_cases().into_iter().step_by(3).chain(extreme_cases()), |name, scenario| {
        let filter_of = filters(scenario.callback_model(), scenario, options(Method::Auxiliary));
        assert_unbiased(name, enumerate(scenario).log_likelihood, |seed| finished(filter_of(seed)).log_likelihood());
    });
}

#[test]
fn coefficients_of_fifty() {
    // At a reporting rate of 1, equal SIS agents leave the filters no variance.
    let observations = Observations::from_counts(&[3, 5, 2, 6]).unwrap();
    let signs = (0..8).map(|bits| [0, 1, 2].map(|bit| if bits >> bit & 1 == 1 { 50.0 } else { -50.0 }));
    check_each(signs.map(|coefficients| (format!("{coefficients:?}"), coefficients)), |name, coefficients| {
        let [initial, infection, recovery] = coefficients.map(|value| Rate::intercept(6, value).unwrap());
        let model =
            Model::new(Epidemic::new(Compartments::Sis, 6, initial, infection, recovery), Reporting::binomial(1.0))
                .unwrap();
        let expected = exact::log_likelihood(&model, &observations, &mut unwatched()).unwrap();
        let found = GUIDED.map(|method| finished(start(&model, &observations, &options(method))).log_likelihood());
        assert!(expected.is_finite());
        assert_close(name, &found, &[expected; 3], 1e-9);
    });
}

#[test]
fn a_count_equal_to_a_large_population() {
    let scenario = Scenario::equal(Compartments::Sis, 300, [0.01, 0.5, 0.2], 0.6, &[300, 300]);
    let expected = 300.0 * f64::ln(0.01 * 0.6 * 0.8 * 0.6);
    assert_close("all", &GUIDED.map(|method| run(&scenario, &options(method)).log_likelihood()), &[expected; 3], 1e-10);
}

#[test]
fn ten_thousand_steps() {
    let scenario = sized_scenario(Compartments::Sis, 3, 10_000, &[Feature::External], 1);
    let expected = exact::log_likelihood(&scenario.model(), &scenario.observations(), &mut unwatched()).unwrap();
    check_each(GUIDED.map(|method| (method.to_string(), method)), |name, &method| {
        let filter = run(&scenario, &FilterOptions::new(method, 64, 1));
        // Each step adds about this much to the variance of the logarithm, which then falls short by half of it.
        let variance: f64 = filter.ess().iter().map(|ess| 1.0 / ess - 1.0 / 64.0).sum();
        let (error, tolerance) = (filter.log_likelihood() - expected, variance + 6.0 * variance.sqrt());
        assert!(error.abs() <= tolerance && tolerance < 0.02 * -expected, "{name}: off by {error} ± {tolerance}");
    });
}
