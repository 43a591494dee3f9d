//! Small scenarios at the edges of what the library accepts, all with possible data.

use super::{COMPARTMENTS, Feature, PlainContacts, PlainLayer, Scenario, random_scenario, sized_scenario};
use epismc::model::{AgentTest, Compartments, Counted, Report, Reporting};
use epismc::stream;

const ALMOST_ONE: f64 = 1.0 - 1e-16;

/// Degenerate shapes, and probabilities of exactly 0 and 1.
pub fn edge_cases() -> Vec<(String, Scenario)> {
    let mut cases = Vec::new();
    for (seed, compartments) in (1..).zip(COMPARTMENTS) {
        let mut add = |name: &str, scenario: Scenario| cases.push((format!("{compartments}, {name}"), scenario));
        let equal = |rates, reporting, counts: &[usize]| Scenario::equal(compartments, 3, rates, reporting, counts);
        let changed = |change: &dyn Fn(&mut Scenario)| {
            let mut scenario = sized_scenario(compartments, 4, 4, &[], seed);
            change(&mut scenario);
            scenario.redraw_data(&mut stream(seed));
            scenario
        };
        add("one agent", sized_scenario(compartments, 1, 4, &[], seed));
        add("one time point", sized_scenario(compartments, 4, 1, &[], seed));
        add("all counts zero", equal([0.3, 0.6, 0.3], 0.7, &[0; 4]));
        add("reporting rate 0", equal([0.3, 0.6, 0.3], 0.0, &[0; 4]));
        add("reporting rate 1", random_scenario(compartments, &[Feature::FullReporting], seed));
        add("everyone reported", equal([0.5, 0.6, 0.3], 0.8, &[3, 3, 1]));
        add("nobody infectious", equal([0.0, 0.6, 0.3], 0.7, &[0; 3]));
        add("everyone infectious", equal([1.0, 0.6, 0.0], 0.7, &[2, 3, 0]));
        add("extinction", equal([0.3, 0.6, 0.3], 1.0, &[2, 1, 0, 0]));
        add("no reports", changed(&|scenario| scenario.reports.fill(Report::None)));
        add("no contacts", changed(&|scenario| scenario.layers.clear()));
        add(
            "isolated agents",
            changed(&|scenario| scenario.layers = vec![PlainLayer::new(PlainContacts::edges(&[[0, 2]]))]),
        );
        add(
            "certain and impossible moves",
            changed(&|scenario| {
                (scenario.initial[0], scenario.initial[1]) = (1.0, 0.0);
                (scenario.infection[1], scenario.infection[2]) = (1.0, 0.0);
                (scenario.recovery[0], scenario.recovery[3], scenario.progression[1]) = (0.0, 1.0, 1.0);
            }),
        );
        add("a force above 1", changed(&|scenario| scenario.multiplier = vec![5.0]));
    }
    cases
}

/// Data that need moves of probability 1e-300 or 1e-16.
pub fn extreme_cases() -> Vec<(String, Scenario)> {
    let mut cases = Vec::new();
    for compartments in [Compartments::Sis, Compartments::Sir] {
        let mut add = |name: &str, scenario: Scenario| cases.push((format!("{compartments}, {name}"), scenario));
        let equal = |rates, reporting, counts: &[usize]| Scenario::equal(compartments, 3, rates, reporting, counts);
        add("a rare start", equal([1e-300, 0.6, 0.3], 0.7, &[2, 2, 1]));
        add("rare infection", equal([0.3, 1e-300, 0.3], 1.0, &[1, 3, 1]));
        add("rare recovery", equal([0.3, 0.6, 1e-300], 1.0, &[3, 1, 1]));
        add("rare reporting", equal([0.3, 0.6, 0.3], 1e-300, &[1, 2, 2]));
        add("a nearly certain start", equal([ALMOST_ONE, 0.6, 0.3], 1.0, &[1, 2, 1]));
        add("nearly certain recovery", equal([0.3, 0.6, ALMOST_ONE], 0.7, &[3, 2, 1]));
        add("nearly certain reporting", equal([1.0, 0.6, 0.0], ALMOST_ONE, &[1, 3, 0]));
        let outlier = equal([0.6, 0.6, 0.3], 1.0, &[2, 400, 1]);
        add("an outlying Poisson count", Scenario { reporting: Reporting::poisson(0.9), ..outlier });
    }
    cases
}

/// Data that no trajectory explains, with the first time at which that shows.
pub fn impossible_cases() -> Vec<(&'static str, Scenario, usize)> {
    let equal = |compartments, reporting, counts: &[usize]| {
        Scenario::equal(compartments, 3, [0.4, 0.6, 0.3], reporting, counts)
    };
    let sis = |reporting, counts: &[usize]| equal(Compartments::Sis, reporting, counts);
    let incidence = Reporting::binomial(0.8).counting(Counted::Incidence);
    let test = |positive| AgentTest { time: 1, agent: 2, positive, sensitivity: 1.0, specificity: 1.0 };
    vec![
        ("more reported than agents", sis(0.8, &[1, 2, 4, 1]), 2),
        ("more reported than agents at the start", sis(0.8, &[4, 1]), 0),
        ("a count without reporting", sis(0.0, &[0, 1, 0]), 1),
        ("a return from extinction", sis(1.0, &[1, 0, 1, 1]), 2),
        ("a count with no first case", Scenario { initial: vec![0.0; 3], ..sis(0.8, &[0, 0, 1]) }, 2),
        ("a rise without contacts", Scenario { layers: Vec::new(), ..sis(1.0, &[1, 1, 2]) }, 2),
        ("a second wave among the immune", equal(Compartments::Sir, 1.0, &[3, 1, 2]), 2),
        ("a rise with no time to incubate", equal(Compartments::Seir, 1.0, &[1, 2, 2]), 1),
        ("more cases than agents", Scenario { reporting: incidence, ..equal(Compartments::Sir, 1.0, &[2, 1, 1]) }, 2),
        ("perfect tests that disagree", Scenario { tests: vec![test(true), test(false)], ..sis(0.8, &[1, 1, 1]) }, 1),
    ]
}
