//! What the tables do not serve is refused by name, and at once.

use crate::Table;
use crate::support::{Feature, Scenario, assert_error, cancelling, random_scenario, unwatched};
use epismc::Error;
use epismc::filter::{FilterOptions, Method};
use epismc::model::{Compartments, Model};
use epismc::twist::{Bif, Clusters};

fn equal(compartments: Compartments, agents: usize) -> Scenario {
    Scenario::equal(compartments, agents, [0.3, 0.5, 0.3], 0.5, &[1; 90])
}

#[test]
fn other_models_are_refused_by_name() {
    for table in Table::ALL {
        let plain = random_scenario(table.compartments(), &[], 1);
        let refuses = |model: Model, word: &str| {
            assert_error(
                table.build(&model, &plain.observations(), &mut unwatched()),
                Error::Unsupported,
                &["BIF", word],
            );
        };
        refuses(plain.callback_model(), "callback");
        refuses(random_scenario(Compartments::Seir, &[], 1).model(), "SEIR");
        refuses(random_scenario(table.compartments(), &[Feature::Incidence], 1).model(), "incidence");
        if !matches!(table, Table::Sis | Table::Sir) {
            refuses(random_scenario(Compartments::Sir, &[], 1).model(), "SIR");
        }
    }
}

#[test]
fn a_table_too_large_is_refused_with_its_size() {
    for (table, agents, bytes) in [
        (Table::Sis, 100_000, "1.601e11"),
        (Table::TranslatedPoisson, 100_000, "1.601e11"),
        (Table::Sir, 10_000, "3.801e10"),
        (Table::Clustered(10), 100, "1.950e13"),
        (Table::Clustered(100), 100, "2^100"),
    ] {
        let scenario = equal(table.compartments(), agents);
        let result = table.build(&scenario.model(), &scenario.observations(), &mut cancelling());
        assert_error(result, Error::Limit, &[bytes, "bytes", "4294967296"]);
    }
}

#[test]
fn bad_clusters_are_named() {
    let scenario = equal(Compartments::Sis, 4);
    let build = |clusters| Bif::clustered(&scenario.model(), &scenario.observations(), clusters, &mut unwatched());
    assert_error(build(Clusters::Given(&[0, 1])), Error::Invalid, &["clusters", "2", "4"]);
    assert_error(build(Clusters::FromRates(0)), Error::Invalid, &["clusters is 0"]);
    assert_error(build(Clusters::FromRates(usize::MAX)), Error::Limit, &["clusters"]);
}

#[test]
fn building_can_be_cancelled() {
    for table in Table::ALL {
        let scenario = equal(table.compartments(), 20);
        let result = table.build(&scenario.model(), &scenario.observations(), &mut cancelling());
        assert_eq!(result.err(), Some(Error::Cancelled));
    }
}

#[test]
fn a_table_refuses_a_model_that_allows_what_it_rules_out() {
    let options = FilterOptions::new(Method::Controlled, 8, 1);
    for table in [Table::Sir, Table::Clustered(2)] {
        let usual = equal(table.compartments(), 4);
        let edits: [fn(&mut Scenario); 5] = [
            |scenario| scenario.external = None,
            |scenario| scenario.infection.fill(0.0),
            |scenario| scenario.recovery.fill(0.0),
            |scenario| scenario.multiplier = vec![1.0, 0.0],
            |scenario| scenario.reporting.rate = 1.0,
        ];
        for edit in edits {
            let wider = Scenario { external: Some(0.1), ..usual.clone() };
            let mut narrower = wider.clone();
            edit(&mut narrower);
            let (mut narrow, mut wide) = (table.of(&narrower), table.of(&wider));
            std::mem::swap(&mut narrow.bif, &mut wide.bif);
            assert_error(wide.start(&options), Error::Invalid, &["rules out"]);
            assert!(narrow.start(&options).is_ok());
        }
        let mut steered = table.of(&usual);
        steered.model = usual.callback_model();
        assert_error(steered.start(&options), Error::Unsupported, &["callback"]);
    }
}
