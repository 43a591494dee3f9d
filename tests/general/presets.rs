//! The presets as a special case, and the methods that serve them alone.

use crate::cases::*;
use crate::reference::Posterior;
use crate::support::{assert_close, assert_error, check_each, unwatched};
use epismc::exact::{self, ForwardBackward};
use epismc::filter::{Filter, FilterOptions, Method};
use epismc::model::{Compartments, Contacts, Counted, Epidemic, Family, Layer, Model, Observations, Rate, Report};
use epismc::model::{Reporting, Transmission};
use epismc::twist::Bif;
use epismc::{Error, stream};

const REPORTS: [Report; 5] = [Report::Count(1), Report::None, Report::Count(1), Report::Missing, Report::Count(1)];

fn counts(counted: Counted) -> Source {
    let rows = REPORTS.iter().enumerate().filter(|(_, report)| **report != Report::None);
    Source::Counts(Counts {
        sign: Sign { states: "I".into(), from: (counted == Counted::Incidence).then(String::new) },
        stratum_of: Vec::new(),
        strata: 1,
        family: Family::Binomial,
        reporting: Number::all(0.7),
        dispersion: 1.0,
        rows: rows.map(|(time, report)| (0, time, report.count())).collect(),
    })
}

/// A preset with exponential transmission, and the diagram with the same law.
fn twins(compartments: Compartments, counted: Counted) -> (Model, Case) {
    let (step, external, homes) = (0.5, 0.1, vec![Some(1), Some(1), Some(2)]);
    let [initial, infection, onset, recovery] = [[0.5, 0.2, 0.3], [0.8, 1.6, 1.1], [0.9, 0.6, 0.8], [0.3, 0.7, 0.5]];
    let rate = |values: [f64; 3]| Rate::PerAgent(values.into());
    let mut epidemic = Epidemic::new(compartments, 3, rate(initial), rate(infection), rate(recovery));
    epidemic.progression = (compartments == Compartments::Seir).then(|| rate(onset));
    (epidemic.transmission, epidemic.step_size, epidemic.external) = (Transmission::Exponential, step, Some(external));
    epidemic.layers.push(Layer::new("home", Contacts::groups(&homes).unwrap()));

    // A preset leaves with the probability step × rate.
    let hazard = |rates: [f64; 3]| Number::Known(rates.iter().map(|rate| -(1.0 - step * rate).ln() / step).collect());
    let infected = if compartments == Compartments::Seir { "E" } else { "I" };
    let mut moves = vec![
        Move::infection("S", infected, Number::Known(infection.into())),
        Move::plain("S", infected, Number::all(external)),
        Move::plain("I", if compartments == Compartments::Sis { "S" } else { "R" }, hazard(recovery)),
    ];
    moves.extend((infected == "E").then(|| Move::plain("E", "I", hazard(onset))));
    let mut case = Case::new(3, REPORTS.len(), moves);
    (case.step, case.initial, case.sources) = (step, vec![('I', Number::Known(initial.into()))], vec![counts(counted)]);
    case.settings.push(Setting::of(Meeting::Groups(homes)));
    (Model::new(epidemic, Reporting::binomial(0.7).counting(counted)).unwrap(), case)
}

#[test]
fn a_preset_agrees_with_the_diagram_of_its_law() {
    let plain_data = Observations::new(&REPORTS, &[]).unwrap();
    for compartments in [Compartments::Sis, Compartments::Sir, Compartments::Seir] {
        for counted in [Counted::Prevalence, Counted::Incidence] {
            let (name, (preset, case)) = (format!("{compartments}, {counted:?}"), twins(compartments, counted));
            let ((drawn, rows), reference) = (case.build(), Posterior::new(&case));
            // A model with one stream also takes a plain series of counts.
            for (model, data, order) in [
                (&preset, &plain_data, "SIRE".chars().collect()),
                (&drawn, &rows, case.states()),
                (&drawn, &plain_data, case.states()),
            ] {
                let posterior = ForwardBackward::new(model, data, &mut unwatched()).unwrap();
                assert_close(&name, &[posterior.log_likelihood()], &[reference.log_likelihood()], 1e-12);
                let codes: Vec<_> =
                    case.states().iter().map(|state| order.iter().position(|own| own == state).unwrap()).collect();
                let laws = posterior.marginals().unwrap().chunks(codes.len());
                let found: Vec<f64> = laws.flat_map(|law| codes.iter().map(|&code| law[code])).collect();
                assert_close(&name, &found, &reference.marginals(), 1e-12);
            }
        }
    }
}

/// Equal agents who all meet, so that only the diagram stands in the way.
fn general_cases() -> Vec<(&'static str, Case)> {
    let (infection, recovery) = (Move::infection("S", "I", Number::all(0.9)), Move::plain("I", "R", Number::all(0.4)));
    let case = |moves| Case { sources: vec![counts(Counted::Prevalence)], ..Case::new(3, REPORTS.len(), moves) };
    let waiting = |wait| case(vec![infection.clone(), Move { wait, ..recovery.clone() }]);
    vec![
        ("waning", case(vec![infection.clone(), recovery.clone(), Move::plain("R", "S", Number::all(0.3))])),
        ("vaccination", case(vec![infection.clone(), recovery.clone(), Move::plain("S", "R", Number::all(0.3))])),
        ("stages", waiting(Wait::Stages(2))),
        ("a dwell law", waiting(Wait::Steps(vec![0.5, 0.5]))),
    ]
}

#[test]
fn count_chains_and_table_bifs_refuse_other_diagrams_by_name() {
    check_each(general_cases(), |_, case| {
        let ((model, data), monitor) = (case.build(), &mut unwatched());
        assert_error(exact::count_log_likelihood(&model, &data, monitor), Error::Unsupported, &["count", "SIR"]);
        assert_error(exact::simulate_counts(&model, &[true; 3], &mut stream(1), monitor), Error::Unsupported, &["SIR"]);
        assert_error(exact::deterministic_shares(&model, 3, monitor), Error::Unsupported, &["SIR"]);
        assert_error(Bif::mean_field(&model, &data, monitor), Error::Unsupported, &["mean-field", "SIR"]);
        assert_error(Bif::translated_poisson(&model, &data, monitor), Error::Unsupported, &["BIF", "SIR"]);
        for method in [Method::Controlled, Method::ApproximateControlled] {
            assert_error(
                Filter::new(&model, &data, &FilterOptions::new(method, 8, 1), monitor),
                Error::Unsupported,
                &["BIF", "SIR"],
            );
        }
    });
}

#[test]
fn a_count_chain_is_right_or_refuses() {
    check_each(random_cases(0..200), |name, case| {
        let (model, data) = case.build();
        match exact::count_log_likelihood(&model, &data, &mut unwatched()) {
            Ok(found) => assert_close(name, &[found], &[Posterior::new(case).log_likelihood()], 1e-8),
            refusal => assert_error(refusal, Error::Unsupported, &["count"]),
        }
    });
}
