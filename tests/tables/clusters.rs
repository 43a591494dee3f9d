//! Clusters found from the rates.

use crate::support::{Scenario, assert_close, unwatched};
use crate::{Steered, variance};
use epismc::model::Compartments;
use epismc::stream;
use epismc::twist::{Bif, Clusters};

fn estimates(scenario: &Scenario, clusters: Clusters, runs: u64) -> Vec<f64> {
    let (model, observations) = (scenario.model(), scenario.observations());
    let bif = Bif::clustered(&model, &observations, clusters, &mut unwatched()).unwrap();
    let steered = Steered { model, observations, bif };
    (1..=runs).map(|seed| steered.run(16, seed).log_likelihood()).collect()
}

fn with_rates(agents: usize, rates: impl Fn(usize) -> [f64; 2]) -> Scenario {
    let mut scenario = Scenario::equal(Compartments::Sis, agents, [0.3, 0.0, 0.0], 0.6, &[0; 15]);
    (scenario.infection, scenario.recovery) = (0..agents).map(|agent| rates(agent).into()).unzip();
    scenario.redraw_data(&mut stream(1));
    scenario
}

#[test]
fn groups_of_equal_agents_are_found() {
    let labels: Vec<usize> = (0..20).map(|agent| [0, 0, 1, 0, 2][agent % 5]).collect();
    let scenario = with_rates(20, |agent| [[0.9, 0.1], [0.2, 0.5], [0.7, 0.8]][labels[agent]]);
    let exact = estimates(&scenario, Clusters::Given(&labels), 1)[0];
    for count in [3, 8] {
        assert_close("found clusters", &estimates(&scenario, Clusters::FromRates(count), 4), &[exact; 4], 1e-10);
    }
}

#[test]
fn equal_agents_form_one_cluster_however_many_are_asked_for() {
    // Twenty clusters of these agents would be refused as too large.
    let estimates = estimates(&with_rates(200, |_| [0.6, 0.3]), Clusters::FromRates(20), 2);
    assert_close("one cluster", &estimates[..1], &estimates[1..], 1e-10);
}

#[test]
fn two_clusters_beat_one() {
    let scenario = with_rates(30, |agent| [0.05 + 0.03 * agent as f64, 0.65 - 0.02 * agent as f64]);
    let [one, two] = [1, 2].map(|count| variance(&estimates(&scenario, Clusters::FromRates(count), 300)));
    assert!(two < 0.7 * one, "the variance is {one} with one cluster and {two} with two");
}
