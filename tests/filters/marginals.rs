//! Filtering probabilities and sampled trajectories.

use crate::enumeration::enumerate;
use crate::harness::*;
use crate::support::*;
use epismc::filter::{Method, Resampling};
use epismc::model::Compartments;
use epismc::stream;

const RESAMPLERS: [Resampling; 3] = [Resampling::Systematic, Resampling::Stratified, Resampling::Multinomial];

#[test]
fn every_model_method_and_resampler_with_and_without_a_network() {
    let shapes = COMPARTMENTS
        .into_iter()
        .flat_map(|compartments| [(compartments, &[][..]), (compartments, &[Feature::Network])]);
    // Every method meets every resampler, once with a network and once without.
    for (index, (compartments, features)) in shapes.enumerate() {
        let resampling = RESAMPLERS[index % 3];
        let case =
            (format!("{resampling:?}, {compartments} {features:?}"), sized_scenario(compartments, 4, 3, features, 11));
        check_each(with_methods(vec![case], &METHODS), |name, (scenario, method)| {
            let mut options = with_history(options(*method));
            (options.resampling, options.ess_threshold) = (resampling, 0.95);
            assert_posterior(name, &enumerate(scenario), filters(scenario.model(), scenario, options));
        });
    }
}

#[test]
fn random_combinations_of_features() {
    check_each(with_methods(shortened(mixed_cases(32..38), 4), &GUIDED), |name, (scenario, method)| {
        assert_posterior(
            name,
            &enumerate(scenario),
            filters(scenario.model(), scenario, with_history(options(*method))),
        );
    });
}

#[test]
fn midway_a_filter_knows_only_the_data_so_far() {
    // With infection from outside and Poisson reports, no later data rule out a state.
    let scenario = sized_scenario(Compartments::Sis, 4, 5, &[Feature::External, Feature::Poisson, Feature::Tests], 3);
    let exact = enumerate(&scenario);
    let log_likelihood = exact.increments[0] + exact.increments[1];
    check_each(with_methods(vec![("two steps".into(), scenario)], &METHODS), |name, (scenario, method)| {
        let filter_of = filters(scenario.model(), scenario, options(*method));
        let midway = |seed| {
            let mut filter = filter_of(seed);
            (0..2).for_each(|_| assert_eq!(filter.step(&mut unwatched()), Ok(true)));
            filter
        };
        assert_unbiased(name, log_likelihood, |seed| midway(seed).log_likelihood());
        assert_weighted_marginals(name, &exact.filtering[1], |seed| {
            let filter = midway(seed);
            (filter.log_likelihood() - log_likelihood, filter.filtering_probabilities().unwrap_or_default())
        });
    });
}

#[test]
fn every_sampled_trajectory_is_possible() {
    let large = (0..24).map(|seed| {
        let (small, features) = mixed_scenario(seed);
        (
            format!("{} of 70 agents, {features:?}", small.compartments),
            sized_scenario(small.compartments, 70, 8, &features, seed),
        )
    });
    let cases = mixed_cases(0..60).into_iter().chain(large).collect();
    check_each(with_methods(cases, &METHODS), |name, (scenario, method)| {
        let filter = run(scenario, &with_history(options(*method)));
        match filter.sample_trajectories(4, &mut stream(1), &mut unwatched()) {
            Ok(draws) => assert!(draws.iter().all(|draw| scenario.log_density(draw.states()).is_finite()), "{name}"),
            Err(_) => {
                assert!(![Method::Auto, Method::Alive].contains(method), "{name}: {:?}", filter.diagnostics())
            }
        }
    });
}

#[test]
fn the_outputs_agree_with_each_other() {
    check_each(with_methods(mixed_cases(0..9), &METHODS), |name, (scenario, method)| {
        let filter = run(scenario, &options(*method));
        let (weights, particles) = (filter.weights().unwrap(), filter.particles().unwrap());
        let mut expected = vec![0.0; scenario.agents() * scenario.states()];
        for (weight, states) in weights.iter().zip(particles.chunks_exact(scenario.agents())) {
            for (law, &state) in expected.chunks_exact_mut(scenario.states()).zip(states) {
                law[usize::from(state)] += weight;
            }
        }
        assert_close(name, &filter.filtering_probabilities().unwrap(), &expected, 1e-12);
        let sums = [weights.iter().sum(), filter.increments().iter().sum()];
        assert_close(name, &sums, &[1.0, filter.log_likelihood()], 1e-12);
        let (ess, diagnostics) = (filter.ess(), filter.diagnostics());
        assert_eq!((ess.len(), weights.len()), (scenario.times(), filter.options().particles));
        assert!(ess.iter().all(|&ess| diagnostics.lowest_ess <= ess && ess <= weights.len() as f64), "{name}: {ess:?}");
        assert!(diagnostics.lowest_ess >= 1.0 && ess[diagnostics.lowest_ess_time] == diagnostics.lowest_ess, "{name}");
    });
}
