//! The approximate filters, against an enumeration of the approximation that they are meant to compute.

use crate::distributions::{log_add, log_sum, poisson_binomial, translated_poisson};
use crate::enumeration::enumerate;
use crate::support::{COMPARTMENTS, Feature, Scenario, assert_error, assert_marginals, assert_unbiased};
use crate::support::{sized_scenario, unwatched};
use crate::{Steered, finished};
use epismc::Error;
use epismc::filter::{Filter, FilterOptions, Method};
use epismc::model::{Compartments, Counted, INFECTIOUS, Report};
use epismc::twist::Bif;
use std::collections::BTreeMap;

fn run(scenario: &Scenario, method: Method, seed: u64) -> Filter {
    let mut options = FilterOptions::new(method, 16, seed);
    options.swap_sweeps = 10;
    finished(Filter::new(&scenario.model(), &scenario.observations(), &options, &mut unwatched()))
}

/// The log ratio of the approximate to the true probability of `count` successes.
///
/// The approximation is translated Poisson in the uncertain trials, with a normal tail below its shift.
fn log_distortion(probabilities: &[f64], count: usize) -> f64 {
    let open: Vec<f64> = probabilities.iter().copied().filter(|&p| 0.0 < p && p < 1.0).collect();
    let count = count - probabilities.iter().filter(|&&p| p == 1.0).count();
    let (mean, variance) = (open.iter().sum::<f64>(), open.iter().map(|p| p * (1.0 - p)).sum::<f64>());
    let shift = (mean - variance).floor();
    let floored = |count: usize| {
        let short = (shift - count as f64).max(0.0);
        translated_poisson(mean, variance, count.max(shift as usize))
            - short
            - short * short / (2.0 * (mean - shift).max(1.0))
    };
    floored(count) - log_sum((0..=open.len()).map(floored)) - poisson_binomial(&open)[count]
}

/// Every next population state with its log-probability, when each count is distorted. Agents with the same `part`
/// of their last state are counted together.
fn moves(scenario: &Scenario, time: usize, previous: &[u8], part: fn(u8) -> bool) -> Vec<(Vec<u8>, f64)> {
    let (agents, states) = (scenario.agents(), scenario.states());
    let laws: Vec<_> = (0..agents).map(|agent| scenario.law(time, previous, agent)).collect();
    let last = |agent: usize| previous.get(agent).copied().unwrap_or(0);
    let can_count = |agent: &usize| scenario.reporting.counted == Counted::Prevalence || last(*agent) != INFECTIOUS;
    let with_probability = |index: usize| {
        let next: Vec<u8> = (0..agents).map(|agent| (index / states.pow(agent as u32) % states) as u8).collect();
        let log: f64 = laws.iter().zip(&next).map(|(law, &state)| law[usize::from(state)].ln()).sum();
        let distortion = |side: bool| {
            let members = || (0..agents).filter(can_count).filter(|&agent| part(last(agent)) == side);
            let probabilities: Vec<f64> = members().map(|agent| laws[agent][usize::from(INFECTIOUS)]).collect();
            log_distortion(&probabilities, members().filter(|&agent| next[agent] == INFECTIOUS).count())
        };
        log.is_finite().then(|| log + distortion(false) + distortion(true)).map(|log| (next, log))
    };
    (0..states.pow(agents as u32)).filter_map(with_probability).collect()
}

fn approximate_log_likelihood(scenario: &Scenario, part: fn(u8) -> bool) -> f64 {
    let mut nodes = BTreeMap::from([((Vec::new(), 0), 0.0)]);
    for time in 0..scenario.times() {
        for ((previous, carried), before) in std::mem::take(&mut nodes) {
            for (next, log) in moves(scenario, time, &previous, part) {
                let total = scenario.total(carried, &previous, &next);
                let report =
                    scenario.reports[time].count().map_or(0.0, |count| scenario.report_log_density(time, count, total));
                let sum = nodes.entry((next, scenario.carried(time, total))).or_insert(f64::NEG_INFINITY);
                *sum = log_add(*sum, before + log + report);
            }
        }
    }
    log_sum(nodes.into_values())
}

#[test]
fn the_auxiliary_filter_estimates_the_approximate_likelihood_of_every_model() {
    let mixtures = [&[Feature::Network][..], &[Feature::Incidence, Feature::Gaps, Feature::Poisson]];
    for (compartments, features) in COMPARTMENTS.into_iter().flat_map(|model| mixtures.map(|mix| (model, mix))) {
        let scenario = sized_scenario(compartments, 4, 4, features, 2);
        let expected = approximate_log_likelihood(&scenario, |_| true);
        assert_unbiased(&format!("{compartments}, {features:?}"), expected, |seed| {
            run(&scenario, Method::ApproximateAuxiliary, seed).log_likelihood()
        });
    }
}

#[test]
fn the_controlled_filter_estimates_the_approximate_likelihood() {
    let parts: [fn(u8) -> bool; 2] = [|_| true, |state| state == INFECTIOUS];
    for (compartments, part) in [Compartments::Sis, Compartments::Sir].into_iter().zip(parts) {
        let scenario = sized_scenario(compartments, 5, 5, &[Feature::Gaps, Feature::External], 3);
        assert_unbiased(&format!("{compartments}"), approximate_log_likelihood(&scenario, part), |seed| {
            run(&scenario, Method::ApproximateControlled, seed).log_likelihood()
        });
    }
}

#[test]
fn given_the_count_and_tests_the_agents_have_their_exact_law() {
    for method in [Method::ApproximateAuxiliary, Method::ApproximateControlled] {
        for compartments in [Compartments::Sis, Compartments::Sir] {
            let mut scenario = sized_scenario(compartments, 7, 1, &[Feature::FullReporting, Feature::Tests], 1);
            scenario.reports[0] = Report::Count(3);
            assert_marginals(&format!("{compartments}, {method}"), &enumerate(&scenario).smoothing, |seed| {
                run(&scenario, method, seed).filtering_probabilities().unwrap()
            });
        }
    }
}

#[test]
fn the_agent_level_twist_is_refused() {
    let scenario = sized_scenario(Compartments::Sis, 30, 10, &[], 1);
    let (model, observations) = (scenario.model(), scenario.observations());
    let bif = Bif::agent_level(&model, &observations, 1, &mut unwatched()).unwrap();
    let result = Steered { model, observations, bif }.start(&FilterOptions::new(Method::ApproximateControlled, 8, 1));
    assert_error(result, Error::Unsupported, &["approximate controlled", "agent-level"]);
}
