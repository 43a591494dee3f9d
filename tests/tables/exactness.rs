//! Where the mean field is the model, every run of the controlled filter gives the exact likelihood.

use crate::Table;
use crate::enumeration::enumerate;
use crate::support::{Feature, Scenario, assert_close, random_scenario, unwatched};
use epismc::filter::ZeroReason;
use epismc::model::{Compartments, Report, Reporting};
use epismc::{exact, stream};

const EXACT_TABLES: [Table; 4] = [Table::Sis, Table::Sir, Table::Clustered(2), Table::Clustered(3)];

fn assert_exact(table: Table, scenario: &Scenario, expected: f64, label: &str) {
    assert!(expected.is_finite(), "{table:?}, {label}: the data are impossible");
    let steered = table.of(scenario);
    for seed in 1..=2 {
        let found = steered.run(4, seed).log_likelihood();
        assert_close(&format!("{table:?}, {label}"), &[found], &[expected], 1e-9);
    }
}

fn assert_exact_for_equal_agents(table: Table, scenario: &Scenario, label: &str) {
    let expected = exact::count_log_likelihood(&scenario.model(), &scenario.observations(), &mut unwatched());
    assert_exact(table, scenario, expected.unwrap(), label);
}

#[test]
fn agents_that_are_equal_within_clusters_give_zero_variance() {
    use Feature::*;
    let features = [
        Covariates,
        CountPressure,
        Exponential,
        External,
        Intervention,
        StepSize,
        Gaps,
        MissingValues,
        Poisson,
        NegativeBinomial,
        VaryingReporting,
        FullReporting,
    ];
    for (table, (seed, feature)) in
        EXACT_TABLES.into_iter().flat_map(|table| (1..).zip(features).map(move |f| (table, f)))
    {
        let mut scenario = random_scenario(table.compartments(), &[feature], seed);
        let clusters = if let Table::Clustered(count) = table { count } else { 1 };
        for rates in [&mut scenario.infection, &mut scenario.recovery] {
            *rates = (0..rates.len()).map(|agent| rates[agent % clusters]).collect();
        }
        scenario.redraw_data(&mut stream(seed));
        assert_exact(table, &scenario, enumerate(&scenario).log_likelihood, &format!("{feature:?}"));
    }
}

#[test]
fn larger_populations_stay_exact_when_the_data_lie_far_in_the_tails() {
    let counts = [1, 140, 2, 0, 150, 30];
    assert_exact_for_equal_agents(
        Table::Sis,
        &Scenario::equal(Compartments::Sis, 400, [0.01, 0.01, 0.3], 0.9, &counts),
        "SIS",
    );
    let counts = [1, 40, 170, 5, 60, 2];
    assert_exact_for_equal_agents(
        Table::Sir,
        &Scenario::equal(Compartments::Sir, 270, [0.01, 0.002, 0.3], 0.9, &counts),
        "SIR",
    );
}

#[test]
fn extreme_rates_give_the_exact_likelihood() {
    let nearly_sure = 1.0 - 1e-16;
    let cases = [
        ([1e-300, 1e-300, 0.5], 0.7, [1, 4, 6, 2]),
        ([0.5, 0.5, 1e-300], 1.0, [5, 1, 2, 2]),
        ([nearly_sure, nearly_sure, nearly_sure], nearly_sure, [2, 3, 3, 1]),
        ([0.5, 0.5, 0.5], 1e-300, [1, 3, 6, 2]),
        ([1.0, 0.0, 0.0], 0.5, [6, 0, 3, 6]),
        ([0.3, 1.0, 1.0], 1.0, [2, 2, 1, 0]),
        ([0.0, 0.5, 0.5], 0.0, [0, 0, 0, 0]),
    ];
    for (table, (rates, reporting, counts)) in
        EXACT_TABLES.into_iter().flat_map(|table| cases.map(|case| (table, case)))
    {
        let scenario = Scenario::equal(table.compartments(), 6, rates, reporting, &counts);
        assert_exact(table, &scenario, enumerate(&scenario).log_likelihood, &format!("{rates:?}, {reporting}"));
    }
}

#[test]
fn one_agent_one_time_point_and_no_reports_work() {
    for table in EXACT_TABLES {
        let equal = |agents: usize, counts: &[usize]| {
            Scenario::equal(table.compartments(), agents, [0.4, 0.6, 0.2], 0.7, counts)
        };
        assert_exact_for_equal_agents(table, &equal(1, &[1, 0, 1, 0]), "one agent");
        assert_exact_for_equal_agents(table, &equal(9, &[9]), "one time point");
        let mut silent = equal(5, &[0; 4]);
        silent.reports.fill(Report::None);
        assert_exact(table, &silent, 0.0, "no reports");
    }
}

#[test]
fn ten_thousand_steps_lose_no_digits() {
    for table in [Table::Sis, Table::Sir] {
        let scenario = Scenario::equal(table.compartments(), 4, [0.4, 0.6, 0.2], 0.7, &[1, 2].repeat(5_000));
        assert_exact_for_equal_agents(table, &scenario, "10,000 time points");
    }
}

#[test]
fn impossible_data_have_zero_likelihood_and_say_so() {
    for table in Table::ALL {
        for (counts, reporting) in [([1, 0, 2], 1.0), ([1, 2, 7], 0.5)] {
            let mut scenario = Scenario::equal(table.compartments(), 6, [0.3, 0.5, 0.3], 0.5, &counts);
            scenario.reporting = Reporting::binomial(reporting);
            let filter = table.of(&scenario).run(8, 1);
            assert_eq!(filter.log_likelihood(), f64::NEG_INFINITY);
            let zero = filter.diagnostics().zero.unwrap();
            assert_eq!((zero.time, zero.reason), (2, ZeroReason::Impossible), "{table:?}, {counts:?}");
        }
    }
}
