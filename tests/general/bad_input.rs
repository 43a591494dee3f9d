//! Mistakes in a model or its data. Each message names the culprit.

use crate::support::assert_error;
use epismc::model::{
    Change, Contacts, CountOf, Covariate, DataStream, DwellFamily, Event, KernelShape, Model, Observations,
};
use epismc::model::{Rate, RecordOf, Row, StateModel, Stay, TestOf, Transition, Value, data_warnings};
use epismc::{Error, Result};

/// SEIR of three agents, with counts in two wards, swabs, and a line list that ends at time 6.
pub fn seir() -> StateModel {
    let transitions = vec![
        Transition::infection("infection", &["S"], &["E"]),
        Transition::new("onset", &["E"], &["I"]),
        Transition::new("recovery", &["I"], &["R"]),
    ];
    let mut cases = CountOf::new(Event::entering(&["I"], &[]));
    (cases.strata, cases.stratum_names) = (vec![Some(0), Some(1), Some(1)], vec!["north".into(), "south".into()]);
    let mut onsets = RecordOf::new(Event::entering(&["I"], &["E"]));
    onsets.until = Some(6);
    let mut model = StateModel::new(3, transitions);
    model.initial = vec![("I".into(), Rate::known(0.3))];
    model.streams = vec![
        ("cases".into(), DataStream::Count(cases)),
        ("swabs".into(), DataStream::Test(TestOf::new(&["I"]))),
        ("onsets".into(), DataStream::Record(onsets)),
    ];
    model
}

/// [`seir`] after a change.
pub fn changed(change: impl FnOnce(&mut StateModel)) -> Result<Model> {
    let mut description = seir();
    change(&mut description);
    Model::from_states(description)
}

#[track_caller]
fn assert_refused(change: impl FnOnce(&mut StateModel), words: &[&str]) {
    assert_error(changed(change), Error::Invalid, words);
}

#[track_caller]
fn assert_rows_refused(rows: &[Row], words: &[&str]) {
    assert_error(Observations::from_rows(&changed(|_| ()).unwrap(), rows, None), Error::Invalid, words);
}

fn count(stratum: usize, time: usize) -> Row {
    Row::Count { stream: 0, stratum, time, count: Some(1) }
}

fn swab(agent: usize, time: usize) -> Row {
    Row::Test { stream: 1, agent, time, positive: true }
}

fn onset(agent: usize, earliest: usize, latest: usize) -> Row {
    Row::Record { stream: 2, agent, earliest, latest }
}

fn records_of(event: Event) -> DataStream {
    DataStream::Record(RecordOf::new(event))
}

#[test]
fn an_unknown_state() {
    assert_refused(|model| model.initial[0].0 = "X".into(), &["initial", "\"X\""]);
    assert_refused(|model| model.infectious = vec![("X".into(), Rate::known(1.0))], &["infectious", "\"X\""]);
    assert_refused(|model| model.transitions[0].sources = Some(vec!["X".into()]), &["infection", "\"X\""]);
    assert_refused(
        |model| model.streams[0].1 = DataStream::Count(CountOf::new(Event::being_in(&["X"]))),
        &["cases", "\"X\""],
    );
    assert_refused(|model| model.streams[1].1 = DataStream::Test(TestOf::new(&["I", "X"])), &["swabs", "\"X\""]);
    assert_refused(|model| model.streams[2].1 = records_of(Event::entering(&["I"], &["X"])), &["onsets", "\"X\""]);
}

#[test]
fn a_state_that_nobody_can_reach() {
    assert_refused(|model| model.transitions.push(Transition::new("death", &["H"], &["R"])), &["reach", "\"H\""]);
    // A slip of the pen cuts the chain in two.
    assert_refused(|model| model.transitions[1].from = vec!["e".into()], &["reach", "\"e\""]);
}

#[test]
fn transitions_that_contradict_each_other() {
    for stay in [Stay::Steps(vec![0.5, 0.5]), Stay::Law(DwellFamily::Gamma, Value::Known(2.0))] {
        let beside_death = |model: &mut StateModel| {
            model.transitions[2].stay = stay.clone();
            model.transitions.push(Transition::new("death", &["E", "I"], &["D"]));
        };
        assert_refused(beside_death, &["recovery", "dwell", "death", "\"I\""]);
        assert_refused(|model| model.transitions[0].stay = stay, &["infection", "dwell"]);
    }
    let twice_staged = |model: &mut StateModel| {
        model.transitions.push(Transition::new("death", &["I"], &["D"]));
        model.transitions[2..].iter_mut().for_each(|own| own.stay = Stay::Stages(2));
    };
    assert_refused(twice_staged, &["recovery", "death", "\"I\""]);
    assert_refused(|model| model.transitions[2].name = "onset".into(), &["two", "onset"]);
    assert_refused(|model| model.transitions[0].sources = Some(vec!["E".into()]), &["\"E\"", "not infectious"]);
}

#[test]
fn numbers_that_are_no_law() {
    let too_likely = ("E".into(), Rate::PerAgent(vec![0.1, 0.2, 0.8]));
    assert_refused(|model| model.initial.push(too_likely), &["initial", "agent 2", "1.1"]);
    assert_refused(|model| model.initial[0].1 = Rate::known(1.5), &["initial", "1.5"]);
    assert_refused(|model| model.transitions[1].stay = Stay::Steps(vec![0.5, 0.25]), &["onset", "0.75"]);
    assert_refused(|model| model.transitions[1].rate = Some(Rate::known(-2.0)), &["onset", "-2"]);
}

#[test]
fn covariates_that_leave_a_gap_or_must_not_change() {
    let rate = |changes: &[(usize, Option<usize>)]| {
        let changes = changes.iter().map(|&(time, agent)| Change::new(time, agent, time as f64)).collect();
        Some(Rate::Varying(vec![Covariate::new("mask", 0.5, changes)]))
    };
    let late = rate(&[(0, Some(0)), (0, Some(1)), (3, Some(2))]);
    assert_refused(|model| model.transitions[0].rate = late, &["mask", "agent 2"]);
    assert_refused(|model| model.transitions[0].rate = rate(&[(0, None), (4, None), (4, None)]), &["mask", "time 4"]);
    let changing_law = |model: &mut StateModel| {
        model.transitions[1].stay = Stay::Law(DwellFamily::Weibull, Value::Known(2.0));
        model.transitions[1].rate = rate(&[(0, None), (4, None)]);
    };
    assert_refused(changing_law, &["onset", "time"]);
}

#[test]
fn two_agents_at_one_place_under_a_power_kernel() {
    let kernel = |shape| Contacts::spatial(&[1.0, 2.0, 0.0, 0.0, 1.0, 2.0], 2, shape, 1.0);
    assert_error(kernel(KernelShape::Power), Error::Invalid, &["agent 0", "agent 2", "power"]);
    assert!(kernel(KernelShape::Cauchy).is_ok());
}

#[test]
fn a_duplicate_row() {
    assert_rows_refused(&[count(1, 3), count(0, 3), count(1, 3)], &["two", "cases", "south", "time 3"]);
    assert_rows_refused(&[onset(1, 3, 3), onset(1, 3, 3)], &["two", "onsets", "agent 1", "time 3"]);
}

#[test]
fn a_stratum_agent_or_stream_that_the_model_lacks() {
    assert_rows_refused(&[count(2, 3)], &["cases", "stratum 2"]);
    assert_rows_refused(&[swab(3, 1)], &["swabs", "agent 3"]);
    assert_rows_refused(&[onset(7, 1, 2)], &["onsets", "agent 7"]);
    assert_rows_refused(&[Row::Test { stream: 3, agent: 0, time: 0, positive: true }], &["stream 3"]);
    assert_rows_refused(&[Row::Test { stream: 0, agent: 0, time: 0, positive: true }], &["cases", "Test"]);
    let mut empty_ward = CountOf::new(Event::being_in(&["I"]));
    (empty_ward.strata, empty_ward.stratum_names) = (vec![Some(0); 3], vec!["north".into(), "south".into()]);
    assert_refused(|model| model.streams[0].1 = DataStream::Count(empty_ward), &["cases", "south"]);
}

#[test]
fn a_record_that_cannot_happen() {
    assert_rows_refused(&[onset(1, 5, 7)], &["onsets", "agent 1", "time 7", "time 6"]);
    assert_rows_refused(&[onset(1, 0, 0)], &["onsets", "agent 1", "time 0"]);
    assert_rows_refused(&[onset(1, 4, 2)], &["onsets", "agent 1", "time 4", "time 2"]);
    assert_rows_refused(&[onset(2, 2, 2), onset(2, 5, 5)], &["onsets", "agent 2", "once"]);
    assert_refused(
        |model| model.streams[2].1 = records_of(Event::entering(&["I"], &["R"])),
        &["onsets", "R", "cannot happen"],
    );
    assert_refused(|model| model.streams[2].1 = records_of(Event::being_in(&["I"])), &["onsets", "entry"]);
    let waning = changed(|model| model.transitions.push(Transition::new("waning", &["R"], &["S"]))).unwrap();
    assert_error(
        Observations::from_rows(&waning, &[onset(2, 2, 3)], None),
        Error::Invalid,
        &["onsets", "agent 2", "interval"],
    );
}

#[test]
fn data_that_are_probably_not_what_was_meant() {
    let warnings = |model: &Model, rows: &[Row]| {
        data_warnings(model, &Observations::from_rows(model, rows, None).unwrap()).unwrap()
    };
    let assert_warns = |found: Vec<String>, words: &[&str]| {
        assert!(found.len() == 1 && words.iter().all(|word| found[0].contains(word)), "{found:?} for {words:?}");
    };
    let (model, rows) = (changed(|_| ()).unwrap(), [count(0, 2), swab(0, 3), onset(1, 4, 4)]);
    assert_eq!(warnings(&model, &rows), [""; 0]);
    assert_warns(warnings(&model, &rows[1..]), &["cases", "no data"]);
    assert_warns(warnings(&model, &[rows[0], rows[2]]), &["swabs", "no data"]);
    // A line list without rows says that nobody was recorded.
    assert_eq!(warnings(&model, &rows[..2]), [""; 0]);

    let endless = changed(|model| model.streams[2].1 = records_of(Event::entering(&["I"], &["E"]))).unwrap();
    assert_warns(warnings(&endless, &rows), &["onsets", "time 4", "until"]);
    assert_eq!(warnings(&endless, &[rows[0], swab(0, 5), rows[2]]), [""; 0]);
}
