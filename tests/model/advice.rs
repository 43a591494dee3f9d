//! Warnings about labels and times: each slip is named, and ordinary input passes in silence.

use epismc::model::{
    AgentTest, Compartments, Counted, Epidemic, LabelKind, Model, Observations, Rate, Report, Reporting, data_warnings,
    label_warnings,
};

const KINDS: [LabelKind; 3] = [LabelKind::Covariate, LabelKind::Group, LabelKind::Id];

fn of_labels(labels: &[impl AsRef<str>], kind: LabelKind) -> Vec<String> {
    label_warnings("home", &labels.iter().map(Some).collect::<Vec<_>>(), kind).unwrap()
}

fn numbers_with(word: &str, values: usize) -> Vec<String> {
    (0..30).map(|row| if row == 6 { word.into() } else { (row % values).to_string() }).collect()
}

#[track_caller]
fn assert_one(warnings: &[String], words: &[&str]) {
    assert!(warnings.len() == 1 && words.iter().all(|word| warnings[0].contains(word)), "{warnings:?}");
}

#[test]
fn both_spellings_of_a_label_are_named() {
    let pairs = [
        ("A", "A "),
        ("Female", "female"),
        ("Émile", "éMILE"),
        ("St Ives", "St  Ives"),
        ("St Ives", "St\u{a0}Ives"),
        ("\u{feff}x", "x"),
        ("7", "007"),
        ("7", "7.0"),
        ("100000", "1e+05"),
    ];
    for ((first, second), kind) in pairs.into_iter().flat_map(|pair| KINDS.map(|kind| (pair, kind))) {
        let named = [format!("{first:?} in row 1"), format!("{second:?} in row 3")];
        assert_one(&of_labels(&["p", first, "q", second, "r"], kind), &["home", &named[0], &named[1]]);
    }
    assert_one(&of_labels(&["a", "b", "B", "A", "c", "C"], LabelKind::Group), &["\"B\" in row 2", "2 more"]);
}

#[test]
fn marks_of_a_missing_value_are_named() {
    for (mark, kind) in ["", " ", "NA", "n/a", "N/A", ".", "-"].into_iter().flat_map(|mark| KINDS.map(|k| (mark, k))) {
        assert_one(&of_labels(&["a", "b", mark, mark], kind), &[&format!("{mark:?} in row 2"), "missing", "1 more"]);
    }
    assert_one(&of_labels(&["a", "Unknown"], LabelKind::Group), &["\"Unknown\" in row 1"]);
    let warnings = label_warnings("home", &[None, Some("a"), None, Some("NA")], LabelKind::Group).unwrap();
    assert_one(&warnings, &["\"NA\" in row 3 looks"]);
}

#[test]
fn a_word_among_the_numbers_of_a_covariate_is_named() {
    for (word, values) in [("n/a", 30), ("4O", 30), ("90+", 30), ("3,5", 30), ("yes", 2)] {
        let warnings = of_labels(&numbers_with(word, values), LabelKind::Covariate);
        assert_one(&warnings, &[&format!("{word:?} in row 6"), "not a number"]);
    }
    assert_one(&of_labels(&["2", "1,5", "2,25", "1,5"], LabelKind::Covariate), &["\"1,5\" in row 1", "decimal point"]);
}

#[test]
fn ordinary_labels_pass() {
    let ordinary: [&[&str]; 6] = [
        &[],
        &["female", "male", "female"],
        &["Na", "Nan", "Ann"],
        &["+", "-", "+"],
        &["1.1", "1.10", "10", "1"],
        &["12345678901234567890", "12345678901234567891"],
    ];
    for (labels, kind) in ordinary.into_iter().flat_map(|labels| KINDS.map(|kind| (labels, kind))) {
        assert_eq!(of_labels(labels, kind), [""; 0]);
    }
    assert_eq!(of_labels(&numbers_with("12b", 30), LabelKind::Group), [""; 0]);
    assert_eq!(of_labels(&numbers_with("12b", 30), LabelKind::Id), [""; 0]);
    assert_eq!(of_labels(&numbers_with("3+", 3), LabelKind::Covariate), [""; 0]);
    assert_eq!(of_labels(&["none", "one dose", "unknown", "0-4", "5-9"], LabelKind::Covariate), [""; 0]);
}

fn of_data(counted: Counted, reports: &[Report], tests: &[AgentTest]) -> Vec<String> {
    let rate = || Rate::PerAgent(vec![0.3; 4]);
    let epidemic = Epidemic::new(Compartments::Sis, 4, rate(), rate(), rate());
    let model = Model::new(epidemic, Reporting::binomial(0.8).counting(counted)).unwrap();
    data_warnings(&model, &Observations::new(reports, tests).unwrap()).unwrap()
}

fn counts_at(times: &[usize]) -> Vec<Report> {
    let end = times.last().map_or(0, |last| last + 1);
    (0..end).map(|time| if times.contains(&time) { Report::Count(1) } else { Report::None }).collect()
}

#[test]
fn a_short_first_window_of_incidence_asks_for_a_start() {
    for times in [&[0, 7, 14, 21][..], &[0, 7], &[2, 9, 16, 17, 24]] {
        let first = format!("at time {},", times[0]);
        assert_one(&of_data(Counted::Incidence, &counts_at(times), &[]), &[&first, "start 7 steps before"]);
        assert_eq!(of_data(Counted::Prevalence, &counts_at(times), &[]), [""; 0]);
    }
    for times in [&[][..], &[0], &[0, 1, 2, 3], &[0, 1, 5], &[6, 13, 20], &[7, 14, 21], &[7, 14, 21, 49]] {
        assert_eq!(of_data(Counted::Incidence, &counts_at(times), &[]), [""; 0]);
    }
    let mut reports = counts_at(&[0, 7, 14]);
    reports[0] = Report::Missing;
    assert_eq!(of_data(Counted::Incidence, &reports, &[]), [""; 0]);
}

#[test]
fn a_long_stretch_without_data_asks_for_a_start() {
    for times in [&[2017, 2018, 2019][..], &[2020], &[1800, 2020], &[45_352, 46_500], &[300, 310]] {
        assert_one(&of_data(Counted::Prevalence, &counts_at(times), &[]), &[&format!("time {}", times[0]), "start"]);
    }
    for times in [&[30, 31][..], &[180], &[120, 200], &[1000, 2000]] {
        assert_eq!(of_data(Counted::Prevalence, &counts_at(times), &[]), [""; 0]);
    }
    let test_at = |time| [AgentTest { time, agent: 0, positive: true, sensitivity: 0.9, specificity: 0.9 }];
    assert_one(&of_data(Counted::Prevalence, &[Report::None; 2020], &test_at(2019)), &["time 2019"]);
    assert_eq!(of_data(Counted::Prevalence, &counts_at(&[2017, 2019]), &test_at(3)), [""; 0]);
}
