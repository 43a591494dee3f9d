//! The mean of the estimates is the exact likelihood.

use crate::enumeration::enumerate;
use crate::harness::*;
use crate::support::*;
use epismc::exact::count_log_likelihood;
use epismc::filter::{FilterOptions, Method, Resampling};
use epismc::model::Compartments;

fn assert_likelihoods(cases: Vec<(String, Scenario)>, methods: &[Method]) {
    check_each(with_methods(cases, methods), |name, (scenario, method)| {
        assert_likelihood(name, scenario, options(*method))
    });
}

/// Each feature once, with the models in turn.
fn features_in_turn(first: usize) -> Vec<(String, Scenario)> {
    let cases = COMPARTMENTS.map(feature_cases);
    (0..cases[0].len()).map(|index| cases[(first + index) % 3][index].clone()).collect()
}

#[test]
fn every_model_method_and_resampler_with_and_without_a_network() {
    for resampling in [Resampling::Systematic, Resampling::Stratified, Resampling::Multinomial] {
        let shapes = COMPARTMENTS
            .into_iter()
            .flat_map(|compartments| [(compartments, &[][..]), (compartments, &[Feature::Network])]);
        let cases = shapes.map(|(compartments, features)| {
            (format!("{resampling:?}, {compartments} {features:?}"), sized_scenario(compartments, 4, 3, features, 31))
        });
        check_each(with_methods(cases.collect(), &METHODS[..4]), |name, (scenario, method)| {
            let mut options = options(*method);
            (options.resampling, options.ess_threshold) = (resampling, 1.0);
            assert_likelihood(name, scenario, options);
        });
    }
}

#[test]
fn steps_without_resampling_use_the_weighted_mean() {
    let case = vec![("SIS".to_owned(), sized_scenario(Compartments::Sis, 4, 4, &[], 2))];
    for threshold in [0.0, 0.4] {
        check_each(with_methods(case.clone(), &METHODS[..4]), |name, (scenario, method)| {
            let mut options = options(*method);
            options.ess_threshold = threshold;
            assert_likelihood(&format!("{name}, threshold {threshold}"), scenario, options);
        });
    }
}

#[test]
fn one_particle_is_enough_to_be_unbiased() {
    // The data must be likely, or one blind particle is too noisy to show a bias.
    let case = vec![("SIS".to_owned(), Scenario::equal(Compartments::Sis, 2, [0.5, 0.6, 0.3], 0.7, &[1, 1]))];
    check_each(with_methods(case, &METHODS), |name, (scenario, method)| {
        assert_likelihood(name, scenario, FilterOptions::new(*method, 1, 0));
    });
}

#[test]
fn every_feature_with_the_auxiliary_filter() {
    assert_likelihoods(shortened(COMPARTMENTS.map(feature_cases).concat(), 4), &[Method::Auxiliary]);
}

#[test]
fn every_feature_with_the_default_filter() {
    assert_likelihoods(shortened(COMPARTMENTS.map(feature_cases).concat(), 4), &[Method::Auto]);
}

#[test]
fn every_feature_with_the_controlled_filter() {
    assert_likelihoods(shortened(COMPARTMENTS.map(feature_cases).concat(), 4), &[Method::Controlled]);
}

#[test]
fn every_feature_with_the_blind_filters() {
    assert_likelihoods(shortened(features_in_turn(0), 3), &[Method::Bootstrap]);
    assert_likelihoods(shortened(features_in_turn(1), 3), &[Method::Alive]);
}

#[test]
fn random_combinations_of_features() {
    assert_likelihoods(shortened(mixed_cases(0..18), 4), &GUIDED);
    assert_likelihoods(shortened(mixed_cases(24..27), 3), &[Method::Bootstrap, Method::Alive]);
}

#[test]
fn more_agents_than_one_leaf_or_word_holds() {
    let features = [(Compartments::Sis, false), (Compartments::Sir, true)];
    for (compartments, incidence) in features {
        let mut scenario =
            sized_scenario(compartments, 70, 3, if incidence { &[Feature::Incidence, Feature::Gaps] } else { &[] }, 3);
        (scenario.initial, scenario.infection, scenario.recovery) = (vec![0.3; 70], vec![0.6; 70], vec![0.3; 70]);
        scenario.redraw_data(&mut epismc::stream(1));
        let exact = count_log_likelihood(&scenario.model(), &scenario.observations(), &mut unwatched()).unwrap();
        let case = vec![(compartments.to_string(), scenario)];
        check_each(with_methods(case, &GUIDED), |name, (scenario, method)| {
            let filter_of = filters(scenario.model(), scenario, options(*method));
            assert_unbiased(name, exact, |seed| finished(filter_of(seed)).log_likelihood());
        });
    }
}

#[test]
fn the_controlled_filter_has_no_variance_for_equal_agents() {
    for compartments in [Compartments::Sis, Compartments::Sir] {
        let scenario = Scenario::equal(compartments, 40, [0.05, 0.8, 0.25], 0.7, &[1, 2, 5, 4, 9, 19, 8, 6, 0, 3]);
        let exact = count_log_likelihood(&scenario.model(), &scenario.observations(), &mut unwatched()).unwrap();
        let found =
            [1, 2, 3].map(|seed| run(&scenario, &FilterOptions::new(Method::Controlled, 5, seed)).log_likelihood());
        assert_close(&compartments.to_string(), &found, &[exact; 3], 1e-10);
    }
}

#[test]
fn the_auxiliary_filter_is_exact_at_the_first_time() {
    check_each(mixed_cases(0..30), |name, scenario| {
        let filter = run(scenario, &options(Method::Auxiliary));
        assert_close(name, &filter.increments()[..1], &enumerate(scenario).increments[..1], 1e-11);
    });
}
