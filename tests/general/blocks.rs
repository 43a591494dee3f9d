//! Agents that fall into independent blocks: by their contacts, or because their records fix the pressure.

use crate::cases::*;
use crate::harness::*;
use crate::reference::Posterior;
use crate::support::{assert_close, assert_error, assert_marginals, check_each, frequencies, unwatched};
use epismc::exact::{self, ForwardBackward};
use epismc::filter::{Filter, FilterOptions, Method, ZeroReason};
use epismc::model::{DwellFamily, Family, KernelShape};
use epismc::{Error, stream};

const TOLERANCE: f64 = 1e-9;

fn apart(mut case: Case, size: usize) -> Case {
    case.settings.clear();
    case.moves.push(Move::plain("S", "I", Number::all(0.05)));
    case.in_homes(size)
}

/// Onsets and removals, with hidden infections before a gamma latent period.
fn line_list(agents: usize, times: usize) -> Case {
    let onset = Move { wait: Wait::Law(DwellFamily::Gamma, 3.0), ..Move::plain("E", "I", Number::all(0.8)) };
    let moves = vec![Move::infection("S", "E", Number::all(0.6)), onset, Move::plain("I", "R", Number::all(0.4))];
    let places = Meeting::Places {
        places: (0..agents).map(|agent| vec![agent as f64]).collect(),
        shape: KernelShape::Power,
        parameter: 1.5,
    };
    let infectiousness = Number::Known((0..agents).map(|agent| 1.0 + 0.1 * (agent % 5) as f64).collect());
    let case = Case {
        settings: vec![Setting::of(places)],
        infectious: vec![('I', infectiousness)],
        ..Case::new(agents, times, moves)
    };
    case.with_all_entries("I").with_all_entries("R")
}

fn assert_exact_methods(name: &str, case: &Case) -> Posterior {
    let ((model, data), reference) = (case.build(), Posterior::new(case));
    let posterior = ForwardBackward::new(&model, &data, &mut unwatched()).unwrap();
    let logs = [exact::log_likelihood(&model, &data, &mut unwatched()).unwrap(), posterior.log_likelihood()];
    assert_close(name, &logs, &[reference.log_likelihood(); 2], TOLERANCE);
    assert_close(name, posterior.marginals().unwrap(), &reference.marginals(), TOLERANCE);
    assert_marginals(name, &reference.marginals(), |seed| {
        frequencies(&posterior.sample_trajectories(16, &mut stream(seed), &mut unwatched()).unwrap(), model.states())
    });
    reference
}

/// The default filter has no error and says so, and each of its particles is an exact draw.
fn assert_exact_filter(name: &str, case: &Case, reference: &Posterior) {
    let (model, data) = case.build();
    assert_marginals(name, &reference.marginals(), |seed| {
        let filter = finished(start(&model, &data, &with_history(Method::Auto, 13, seed)));
        let found = filter.check(&mut unwatched()).unwrap();
        assert_close(name, &[filter.log_likelihood(), found.variance], &[reference.log_likelihood(), 0.0], TOLERANCE);
        assert_eq!((found.warning, found.resamplings), (None, 0), "{name}");
        frequencies(&filter.sample_trajectories(13, &mut stream(!seed), &mut unwatched()).unwrap(), model.states())
    });
}

#[test]
fn households_that_never_meet_are_exact() {
    let case = apart(Case::sir(5, 5), 3).with_swabs().simulated(1);
    assert_exact_filter("homes", &case, &assert_exact_methods("homes", &case));
}

#[test]
fn a_count_joins_its_own_agents_alone() {
    let mut case = apart(Case::sir(6, 4), 2).with_swabs();
    let (sign, stratum_of) =
        (Sign { states: "I".into(), from: Some(String::new()) }, vec![Some(0), Some(0), None, None, None, None]);
    let (family, reporting, rows) = (Family::Binomial, Number::all(0.7), vec![(0, 1, Some(0)), (0, 3, Some(0))]);
    case.sources.push(Source::Counts(Counts { sign, stratum_of, strata: 1, family, reporting, dispersion: 1.0, rows }));
    assert_exact_methods("a count", &case.simulated(2));
}

#[test]
fn records_that_fix_the_pressure_are_exact() {
    for seed in 1..=3 {
        let case = line_list(7, 4).simulated(seed);
        assert_exact_filter("a line list", &case, &assert_exact_methods("a line list", &case));
    }
}

#[test]
fn a_few_agents_without_counts_are_exact_in_any_model() {
    let without_counts = |(name, mut case): (String, Case)| {
        case.sources.retain(|source| !matches!(source, Source::Counts(_)));
        (case.form == Form::Diagram && case.times > 1 && case.tests().any(|own| !own.rows.is_empty()))
            .then_some((name, case))
    };
    let cases: Vec<_> = random_cases(1000..1300).into_iter().filter_map(without_counts).collect();
    let is_exact = |(name, case): &(String, Case)| {
        let ((model, data), truth) = (case.build(), Posterior::new(case).log_likelihood());
        assert_close(name, &[exact::log_likelihood(&model, &data, &mut unwatched()).unwrap()], &[truth], TOLERANCE);
        let filter = finished(start(&model, &data, &FilterOptions::new(Method::Auto, 5, 1)));
        let says_so = filter.diagnostics().variance == 0.0;
        assert!(!says_so || (filter.log_likelihood() - truth).abs() < TOLERANCE, "{name}");
        says_so
    };
    // Agents with many stages are too many for one table.
    assert!(cases.len() > 50 && share(&cases, is_exact) > 0.8);
}

#[test]
fn hundreds_of_agents_are_served_and_saved() {
    let cases = [("homes", apart(Case::sir(203, 12), 4).with_swabs()), ("a line list", line_list(150, 25))];
    check_each(cases.map(|(name, case)| (name.to_string(), case.simulated(1))), |name, case| {
        let (model, data) = case.build();
        let mut filter = start(&model, &data, &FilterOptions::new(Method::Auto, 9, 1));
        filter.step(&mut unwatched()).unwrap();
        let restored = finished(Filter::restore(&model, &filter.save().unwrap()).unwrap());
        assert_eq!(restored.diagnostics(), finished(filter).diagnostics(), "{name}");
        let by_tables = ForwardBackward::new(&model, &data, &mut unwatched()).unwrap().log_likelihood();
        let logs = [restored.log_likelihood(), exact::log_likelihood(&model, &data, &mut unwatched()).unwrap()];
        assert_close(name, &logs, &[by_tables; 2], TOLERANCE);
    });
}

#[test]
fn a_likelihood_below_the_range_of_doubles_is_still_exact() {
    let mut case = apart(Case::sir(4, 2), 2);
    // Only a state that the first tests make next to impossible can give the last one.
    let doubts = Tests { states: "I".into(), sensitivity: 0.999, specificity: 0.999, rows: vec![(0, 0, false); 150] };
    case.sources = vec![
        Source::Tests(doubts),
        Source::Tests(Tests { states: "R".into(), sensitivity: 1.0, specificity: 1.0, rows: vec![(0, 1, true)] }),
    ];
    let (model, data) = case.build();
    let truth = 0.3f64.ln() + 150.0 * 0.001f64.ln() + (1.0 - (-0.4f64).exp()).ln();
    assert_close("150 tests", &[exact::log_likelihood(&model, &data, &mut unwatched()).unwrap()], &[truth], TOLERANCE);
}

#[test]
fn an_impossible_record_is_named() {
    let mut case = line_list(30, 6);
    let Source::Records(removals) = &mut case.sources[1] else { panic!("no list") };
    removals.rows.push((17, 3, 3));
    let (model, data) = case.build();
    assert_eq!(exact::log_likelihood(&model, &data, &mut unwatched()), Ok(f64::NEG_INFINITY));
    let posterior = ForwardBackward::new(&model, &data, &mut unwatched()).unwrap();
    assert_error(posterior.marginals(), Error::Invalid, &["time 3", "record of agent 17"]);
    let filter = finished(start(&model, &data, &FilterOptions::new(Method::Auto, 8, 1)));
    assert_eq!(filter.diagnostics().zero.map(|zero| (zero.time, zero.reason)), Some((3, ZeroReason::Impossible)));
}
