//! A run far from the exact answer warns, or states an error that covers it. A good run stays quiet.

use crate::small_models::{equal_case, small_case};
use crate::support::{PlainContacts, PlainLayer, Scenario, cancelling, unwatched};
use crate::tally::{Tally, run};
use epismc::filter::{Method, Warning};
use epismc::model::{AgentTest, Compartments, Counted, Report};
use epismc::{Error, exact, stream};

impl Tally {
    /// At most 1 run in 500 may miss, and 1 good run in 100 may warn, give or take three standard errors.
    #[track_caller]
    fn assert_honest(&self) {
        let allowed = |expected: f64| expected + 3.0 * expected.sqrt();
        assert!(self.misses.len() as f64 <= allowed(self.runs as f64 / 500.0), "{self:#?}");
        assert!(
            2 * self.good > self.runs && self.needless_warnings as f64 <= allowed(self.good as f64 / 100.0),
            "{self:#?}"
        );
    }
}

#[test]
fn stated_errors_cover_the_exact_likelihood_of_random_small_models() {
    let mut tallies = [Method::Auto, Method::Auxiliary].map(|method| (method, Tally::default()));
    for (label, scenario) in (0..800).map(small_case) {
        let exact = exact::log_likelihood(&scenario.model(), &scenario.observations(), &mut unwatched()).unwrap();
        tallies.iter_mut().for_each(|(method, tally)| tally.add(&label, &scenario, exact, *method, 5));
    }
    tallies.iter().for_each(|(_, tally)| tally.assert_honest());
}

#[test]
fn stated_errors_cover_the_exact_likelihood_of_dozens_of_equal_agents() {
    let mut tally = Tally::default();
    for (label, scenario) in (0..300).map(equal_case) {
        let exact = exact::count_log_likelihood(&scenario.model(), &scenario.observations(), &mut unwatched()).unwrap();
        tally.add(&label, &scenario, exact, Method::Auto, 5);
    }
    tally.assert_honest();
}

/// Nearly all the likelihood is in an epidemic that never starts, which a twist fitted to a growing one shuns.
#[test]
fn counts_of_zero_do_not_mislead_the_default_filter() {
    let mut scenario = Scenario::equal(Compartments::Sis, 6, [0.2, 0.9, 0.1], 0.3, &[0; 10]);
    scenario.reporting.counted = Counted::Incidence;
    let exact = exact::log_likelihood(&scenario.model(), &scenario.observations(), &mut unwatched()).unwrap();
    let mut tally = Tally::default();
    tally.add("zeros", &scenario, exact, Method::Auto, 200);
    assert!(tally.misses.len() <= 2, "{tally:#?}");
    assert!((0..20).all(|seed| run(&scenario, Method::Auto, 64, seed).check(&mut unwatched()).unwrap().variance < 0.1));
}

/// Households that never meet, so that the exact likelihood is a product.
#[test]
fn a_collapsed_run_on_many_households_warns() {
    let (homes, size, times) = (60, 4, 20);
    let household = |seed: u64| {
        let mut scenario = Scenario::equal(Compartments::Sis, size, [0.2, 0.6, 0.3], 1.0, &vec![0; times]);
        scenario.reports.fill(Report::None);
        scenario.external = Some(0.01);
        let test = |cell: usize| AgentTest {
            time: cell / size * 3,
            agent: cell % size,
            positive: false,
            sensitivity: 0.9,
            specificity: 0.99,
        };
        scenario.tests = (0..7 * size).map(test).collect();
        scenario.redraw_data(&mut stream(seed));
        scenario
    };
    let mut town = household(0);
    (town.initial, town.infection, town.recovery) =
        (vec![0.2; homes * size], vec![0.6; homes * size], vec![0.3; homes * size]);
    let groups = |agents: usize| PlainContacts::Groups((0..agents).map(|agent| Some((agent / size) as u64)).collect());
    (town.layers, town.tests) = (vec![PlainLayer::new(groups(homes * size))], Vec::new());
    let mut exact = 0.0;
    for home in 0..homes {
        let own = Scenario { layers: vec![PlainLayer::new(groups(size))], ..household(home as u64) };
        exact += exact::log_likelihood(&own.model(), &own.observations(), &mut unwatched()).unwrap();
        town.tests.extend(own.tests.iter().map(|test| AgentTest { agent: home * size + test.agent, ..*test }));
    }
    for method in [Method::Auto, Method::Auxiliary, Method::Bootstrap] {
        let mut tally = Tally::default();
        tally.add("the town", &town, exact, method, 10);
        assert!(tally.misses.is_empty(), "{method}: {tally:#?}");
    }
    assert_eq!(run(&town, Method::Auxiliary, 64, 0).diagnostics().warning, Some(Warning::Noisy));
}

#[test]
fn a_check_changes_nothing_and_can_be_cancelled() {
    let filter = run(&small_case(1).1, Method::Auto, 64, 0);
    let (saved, first) = (filter.save().unwrap(), filter.check(&mut unwatched()).unwrap());
    assert_eq!((filter.check(&mut unwatched()).unwrap(), filter.save().unwrap()), (first, saved));
    assert!(first.variance >= filter.diagnostics().variance);
    assert_eq!(filter.check(&mut cancelling()), Err(Error::Cancelled));
}
