//! Forward simulation.

use crate::enumeration::enumerate;
use crate::support::*;
use epismc::model::{Compartments, Report, Reporting};
use epismc::{Error, stream};

#[test]
fn states_have_the_exact_marginals() {
    check_each(mixed_cases(0..12), |name, scenario| {
        let unobserved = Scenario { reports: vec![Report::None; 6], tests: Vec::new(), ..scenario.clone() };
        let model = scenario.model();
        assert_marginals(name, &enumerate(&unobserved).smoothing, |seed| {
            frequencies(
                &[model.simulate(&[false; 6], &mut stream(seed), &mut unwatched()).unwrap().trajectory],
                model.states(),
            )
        });
    });
}

#[test]
fn reports_have_their_likelihood() {
    let families = [Feature::VaryingReporting, Feature::Poisson, Feature::NegativeBinomial];
    for features in families.into_iter().flat_map(|family| [vec![family], vec![family, Feature::Incidence]]) {
        let scenario = sized_scenario(Compartments::Sis, 3, 3, &features, 1);
        let outcomes: Vec<[Report; 3]> =
            (0..16).map(|code| [Report::Count(code / 4), Report::None, Report::Count(code % 4)]).collect();
        let likelihood = |reports: &[Report; 3]| {
            enumerate(&Scenario { reports: reports.to_vec(), ..scenario.clone() }).log_likelihood.exp()
        };
        let model = scenario.model();
        assert_marginals(&format!("{features:?}"), &outcomes.iter().map(likelihood).collect::<Vec<_>>(), |seed| {
            let reports = model.simulate(&[true, false, true], &mut stream(seed), &mut unwatched()).unwrap().reports;
            outcomes.iter().map(|outcome| f64::from(reports == outcome)).collect()
        });
    }
}

#[test]
fn a_seed_fixes_the_result_and_a_callback_gives_the_same() {
    let scenario = sized_scenario(Compartments::Seir, 30, 8, &[Feature::Network], 1);
    let simulate = |model: epismc::model::Model, seed| model.simulate(&[true; 8], &mut stream(seed), &mut unwatched());
    assert_eq!(simulate(scenario.model(), 1), simulate(scenario.callback_model(), 1));
    assert_ne!(simulate(scenario.model(), 1), simulate(scenario.model(), 2));
}

#[test]
fn bad_input_and_cancellation() {
    let scenario = Scenario::equal(Compartments::Sis, 2, [1.0, 0.5, 0.5], 0.5, &[]);
    assert_error(
        scenario.model().simulate(&[], &mut stream(1), &mut unwatched()),
        Error::Invalid,
        &["time points is 0"],
    );
    assert_eq!(scenario.model().simulate(&[true], &mut stream(1), &mut cancelling()), Err(Error::Cancelled));
    let loud = Scenario { reporting: Reporting::poisson(1e30), ..scenario }.model();
    assert_error(loud.simulate(&[true], &mut stream(1), &mut unwatched()), Error::Limit, &["mean 2e30"]);
}
