//! The stated limits: a model at one is built, and one past it is refused with the number.

use crate::bad_input::{changed, seir};
use crate::cases::*;
use crate::harness::{finished, start};
use crate::reference::Posterior;
use crate::support::{assert_close, assert_error, assert_unbiased, unwatched};
use epismc::filter::{Filter, FilterOptions, Method};
use epismc::model::{
    Change, Contacts, CountOf, Covariate, CustomModel, DataStream, DwellFamily, Event, KernelShape, Layer,
};
use epismc::model::{Model, Observations, Rate, Row, StateModel, StateRule, Stay, Transition, Value};
use epismc::{Error, Result, exact, limits};

#[track_caller]
fn assert_past<T>(limit: usize, culprit: &str, build: impl Fn(usize) -> Result<T>) {
    assert_error(build(limit + 1), Error::Limit, &[culprit, &format!("limit of {limit}")]);
}

#[track_caller]
fn assert_limit<T>(limit: usize, culprit: &str, build: impl Fn(usize) -> Result<T>) {
    assert_eq!(build(limit).err(), None);
    assert_past(limit, culprit, build);
}

/// From `R` to each of so many new states, one after another or side by side.
fn add_states(model: &mut StateModel, count: usize, is_chain: bool) {
    for index in 0..count {
        let from = if is_chain && index > 0 { format!("X{}", index - 1) } else { "R".into() };
        model.transitions.push(Transition::new(format!("on{index}"), &[&from], &[&format!("X{index}")]));
    }
}

#[test]
fn of_the_diagram() {
    assert_limit(limits::NAMED_STATES, "states", |count| changed(|model| add_states(model, count - 4, true)));
    assert_limit(limits::EXITS, "R leads to", |count| changed(|model| add_states(model, count, false)));
    assert_limit(limits::EXITS, "initial", |count| {
        changed(|model| {
            add_states(model, count, true);
            model.initial = (0..count).map(|index| (format!("X{index}"), Rate::known(0.01))).collect();
        })
    });
    assert_limit(limits::TRANSITIONS, "transitions", |count| {
        changed(|model| {
            model.transitions.extend((3..count).map(|index| Transition::new(format!("import{index}"), &["S"], &["E"])))
        })
    });
    assert_limit(limits::STATES, "states", |count| {
        let mut rule =
            StateRule::new(CustomModel::new(1, count, |_: usize, _: &[f64], _: &[u8], _: &mut [f64]| Ok(())), &[]);
        rule.states = (0..count).map(|index| format!("X{index}")).collect();
        Model::from_states(StateModel::with_rule(rule))
    });
}

#[test]
fn of_stages() {
    let waiting = |stay| changed(|model| model.transitions[1].stay = stay);
    assert_limit(limits::STAGES, "onset", |count| waiting(Stay::Stages(count)));
    assert_limit(limits::STAGES, "onset", |count| waiting(Stay::Steps(vec![1.0 / count as f64; count])));
    assert_limit(limits::ALL_STAGES, "stages of all states", |count| {
        changed(|model| {
            // These 20 states have one stage each, before any get more.
            add_states(model, 16, true);
            let mut left = count - 20;
            for own in &mut model.transitions[1..] {
                let more = left.min(limits::STAGES - 1);
                (own.stay, left) = (Stay::Stages(1 + more), left - more);
            }
        })
    });
    let many_laws = changed(|model| {
        add_states(model, 16, true);
        model.transitions[1..].iter_mut().for_each(|own| own.stay = Stay::Law(DwellFamily::Gamma, Value::Known(2.0)));
    });
    assert_error(many_laws, Error::Limit, &["stages of all states"]);
}

#[test]
fn of_agents_contacts_and_covariates() {
    assert_past(limits::AGENTS, "agents", |count| changed(|model| model.agents = count));
    let layers = |count| (0..count).map(|index| Layer::new(format!("layer{index}"), Contacts::Everyone)).collect();
    assert_limit(limits::LAYERS, "layers", |count| changed(|model| model.layers = layers(count)));
    assert_limit(limits::COVARIATES, "onset", |count| {
        let covariate = |index| Covariate::new(format!("x{index}"), 0.0, vec![Change::new(0, None, 1.0)]);
        changed(|model| model.transitions[1].rate = Some(Rate::Varying((0..count).map(covariate).collect())))
    });
    let line = |count| (0..count).map(|index| index as f64).collect::<Vec<_>>();
    assert_limit(limits::PLACES, "places", |count| Contacts::spatial(&line(count), 1, KernelShape::Cauchy, 1.0));
    // Zeros that are never read take no memory.
    assert_past(limits::PLACES, "mixing matrix", |count| Contacts::mixing(&[Some(0)], &vec![0.0; count * count]));
    let too_fast = changed(|model| model.transitions[1].rate = Some(Rate::known(2.0 * limits::FACTOR)));
    assert_error(too_fast, Error::Invalid, &["onset", "1e50"]);
}

#[test]
fn of_streams_and_data() {
    let swabs = |count| (0..count).map(|index| (format!("swabs{index}"), seir().streams.remove(1).1)).collect();
    assert_limit(limits::STREAMS, "streams", |count| changed(|model| model.streams = swabs(count)));
    assert_limit(limits::STRATA, "strata", |count| {
        let mut own = CountOf::new(Event::being_in(&["I"]));
        (own.strata, own.stratum_names) = (0..count).map(|index| (Some(index), index.to_string())).unzip();
        changed(|model| (model.agents, model.streams) = (count, vec![("cases".into(), DataStream::Count(own))]))
    });
    let model = changed(|_| ()).unwrap();
    let data =
        |time, count| Observations::from_rows(&model, &[Row::Count { stream: 0, stratum: 1, time, count }], None);
    assert_limit(limits::TIME_POINTS, "time points", |times| data(times - 1, None));
    assert_limit(limits::COUNT, "south", |count| data(2, Some(count)));
    assert_error(data(usize::MAX, None), Error::Limit, &["time points"]);
}

#[test]
fn of_a_filter() {
    let model = changed(|_| ()).unwrap();
    let data = Observations::from_rows(&model, &[], None).unwrap();
    let filter = |change: &dyn Fn(&mut FilterOptions)| {
        let mut options = FilterOptions::new(Method::ApproximateAuxiliary, 8, 1);
        change(&mut options);
        Filter::new(&model, &data, &options, &mut unwatched())
    };
    assert_past(limits::PARTICLES, "particles", |count| filter(&|options| options.particles = count));
    assert_past(limits::THREADS, "threads", |count| filter(&|options| options.threads = count));
    assert_past(limits::SWAP_SWEEPS, "swap_sweeps", |count| filter(&|options| options.swap_sweeps = count));
}

#[test]
fn the_exact_method_refuses_a_large_population() {
    let model = changed(|model| (model.agents, model.streams) = (60, model.streams.split_off(1))).unwrap();
    let data = Observations::from_rows(&model, &[], None).unwrap();
    assert_error(exact::log_likelihood(&model, &data, &mut unwatched()), Error::Limit, &["60 agents"]);
}

#[test]
fn a_dwell_law_of_60_steps_is_ordinary() {
    let steps = (1..=60).map(|step| f64::from(step) / 1830.0).collect();
    let recovery = Move { wait: Wait::Steps(steps), ..Move::plain("I", "R", Number::all(1.0)) };
    let mut case = Case::new(2, 70, vec![Move::infection("S", "I", Number::all(0.2)), recovery]);
    let sign = Sign { states: "R".into(), from: Some("I".into()) };
    case.sources =
        vec![Source::Records(Records { sign, detection: 0.9, until: None, rows: vec![(0, 50, 60), (1, 40, 69)] })];
    let ((model, data), truth) = (case.build(), Posterior::new(&case).log_likelihood());
    assert_close("exact", &[exact::log_likelihood(&model, &data, &mut unwatched()).unwrap()], &[truth], 1e-10);
    assert_unbiased("the default filter", truth, |seed| {
        finished(start(&model, &data, &FilterOptions::new(Method::Auto, 256, seed))).log_likelihood()
    });
}
