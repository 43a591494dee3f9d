//! Likelihoods and smoothing marginals where the tables are only approximate.

use crate::enumeration::enumerate;
use crate::support::{Feature, PlainContacts, PlainLayer, Scenario, sized_scenario};
use crate::support::{assert_unbiased, assert_weighted_marginals, frequencies, unwatched};
use crate::{Table, finished};
use epismc::filter::{Filter, FilterOptions, Method};
use epismc::model::{Compartments, Pressure};
use epismc::stream;

const PARTICLES: usize = 16;

fn small(table: Table, features: &[Feature], seed: u64) -> Scenario {
    sized_scenario(table.compartments(), 5, 4, features, seed)
}

fn assert_likelihood(table: Table, scenario: &Scenario, label: &str) {
    let steered = table.of(scenario);
    assert_unbiased(&format!("{table:?}, {label}"), enumerate(scenario).log_likelihood, |seed| {
        steered.run(PARTICLES, seed).log_likelihood()
    });
}

#[test]
fn the_likelihood_is_unbiased_with_every_feature() {
    use Feature::*;
    let mixtures: [&[Feature]; 7] = [
        &[],
        &[Network, FullReporting],
        &[Covariates, WeightedEdges, Exponential, Poisson, Gaps],
        &[DirectedEdges, External, NegativeBinomial, Tests],
        &[ChangingNetwork, CountPressure, StepSize, MissingValues],
        &[Groups, Intervention, VaryingReporting],
        &[Layers, PerfectTests],
    ];
    for (seed, features) in (1..).zip(mixtures) {
        // Three clusters share all their code with two.
        for table in Table::ALL.into_iter().filter(|&table| features.is_empty() || table != Table::Clustered(3)) {
            assert_likelihood(table, &small(table, features, seed), &format!("{features:?}"));
        }
    }
}

#[test]
fn smoothing_marginals_are_exact_in_expectation() {
    let mixed = [Feature::Network, Feature::Gaps, Feature::Tests, Feature::External];
    for (table, features) in Table::ALL.into_iter().zip([&mixed[..], &mixed, &[], &mixed, &[]]) {
        let scenario = small(table, features, 31);
        let (exact, steered) = (enumerate(&scenario), table.of(&scenario));
        assert_weighted_marginals(&format!("{table:?}, {features:?}"), &exact.smoothing, |seed| {
            let filter = steered.run(PARTICLES, seed);
            let trajectories = filter.sample_trajectories(PARTICLES, &mut stream(!seed), &mut unwatched()).unwrap();
            (filter.log_likelihood() - exact.log_likelihood, frequencies(&trajectories, scenario.states()))
        });
    }
}

#[test]
fn an_agent_may_escape_although_the_mean_pressure_infects_for_sure() {
    for table in Table::ALL {
        let mut scenario = Scenario::equal(table.compartments(), 5, [0.5, 1.0, 0.2], 1.0, &[2, 2, 3]);
        let ring = PlainLayer::new(PlainContacts::edges(&[[0, 1], [1, 2], [2, 3], [3, 4], [4, 0]]));
        scenario.layers = vec![PlainLayer { pressure: Pressure::Count, coefficient: Some(3.0), ..ring }];
        scenario.recovery[0] = 0.7;
        scenario.reporting.rate = 0.9;
        assert_likelihood(table, &scenario, "saturated ring");
    }
}

#[test]
fn an_agent_may_escape_although_the_mean_rate_infects_for_sure() {
    for table in Table::ALL {
        let mut scenario = Scenario::equal(table.compartments(), 5, [0.5, 1.0, 0.1], 1.0, &[3, 4, 4]);
        scenario.infection[2] = 0.0;
        scenario.multiplier = vec![4.0];
        assert_likelihood(table, &scenario, "one immune agent");
    }
}

#[test]
fn the_translated_poisson_floor_covers_a_fall_below_the_shift() {
    let scenario = Scenario::equal(Compartments::Sis, 6, [0.8, 0.2, 0.1], 1.0, &[6, 1, 0]);
    assert_likelihood(Table::TranslatedPoisson, &scenario, "a collapse");
}

#[test]
fn a_bif_serves_other_parameters() {
    for table in Table::ALL {
        let mut scenario = small(table, &[], 32);
        let mut steered = table.of(&scenario);
        scenario.infection.iter_mut().for_each(|rate| *rate *= 0.7);
        scenario.reporting.rate = 0.8;
        steered.model = scenario.model();
        assert_unbiased(&format!("{table:?}"), enumerate(&scenario).log_likelihood, |seed| {
            steered.run(PARTICLES, seed).log_likelihood()
        });
    }
}

#[test]
fn threads_and_saving_change_no_bit() {
    for table in [Table::Sir, Table::Clustered(2)] {
        let steered = table.of(&sized_scenario(table.compartments(), 60, 5, &[Feature::Tests], 33));
        let mut options = FilterOptions::new(Method::Controlled, 512, 1);
        let alone = finished(steered.start(&options));
        options.threads = 2;
        let mut halfway = steered.start(&options).unwrap();
        halfway.step(&mut unwatched()).unwrap();
        let resumed = finished(Filter::restore(&steered.model, &halfway.save().unwrap()));
        assert_eq!(resumed.increments(), alone.increments());
        assert_eq!(resumed.particles(), alone.particles());
    }
}
