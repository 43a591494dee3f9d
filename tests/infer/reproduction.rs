//! Reproduction numbers.

use crate::fixtures::{Problem, exact_sampler, logistic, short};
use crate::support::{PlainContacts, PlainLayer, Scenario, assert_close, assert_error, unwatched};
use epismc::Error;
use epismc::infer::{reproduction_numbers, summarize};
use epismc::model::{
    Compartments, Contacts, Direction, Epidemic, INFECTIOUS, Layer, Model, Period, Pressure, Rate, Reporting,
    SUSCEPTIBLE, Transmission,
};

#[test]
fn they_are_infection_over_recovery_if_everyone_meets_everyone() {
    let mut scenario = Scenario::equal(Compartments::Sir, 4, [0.1, 0.6, 0.2], 0.5, &[0]);
    (scenario.infection[1], scenario.recovery[1], scenario.recovery[2], scenario.step_size) = (0.0, 0.0, 0.0, 0.25);
    let numbers = |scenario: &Scenario, time| reproduction_numbers(&scenario.model(), time).unwrap();
    assert_close("fully connected", &numbers(&scenario, 0), &[3.0, 0.0, f64::INFINITY, 3.0], 1e-12);
    let mut layer = PlainLayer::new(PlainContacts::edges(&[[0, 1], [0, 2]]));
    (layer.coefficient, layer.pressure) = (Some(0.1), Pressure::Count);
    (scenario.layers, scenario.multiplier) = (vec![layer], vec![1.0, 0.5]);
    // Agent 1 cannot be infected, so it adds nothing to the number of agent 0. It could infect, and never recovers.
    assert_close("on a network", &numbers(&scenario, 9), &[0.15, f64::INFINITY, f64::INFINITY, 0.0], 1e-12);
    assert_error(reproduction_numbers(&scenario.callback_model(), 0), Error::Unsupported, &["custom model"]);
}

#[test]
fn only_an_agent_that_can_infect_has_a_number() {
    let star = Contacts::network(5, &[[0, 1], [0, 2], [0, 3], [0, 4]], None, Direction::Directed).unwrap();
    let rate = |value| Rate::PerAgent(vec![value; 5]);
    let mut epidemic = Epidemic::new(Compartments::Sir, 5, rate(0.1), rate(0.05), rate(0.25));
    epidemic.layers = vec![Layer::new("star", star)];
    let numbers = reproduction_numbers(&Model::new(epidemic, Reporting::binomial(1.0)).unwrap(), 0).unwrap();
    assert_close("a star", &numbers, &[0.8, 0.0, 0.0, 0.0, 0.0], 1e-12);
}

/// From the model's own transitions: the force of one infectious agent on all others, times the steps that it lasts.
fn by_transitions(model: &Model, time: usize) -> Vec<f64> {
    let (agents, states) = (model.agents(), model.states());
    let staying = |source: Option<usize>| {
        let previous: Vec<u8> =
            (0..agents).map(|agent| if Some(agent) == source { INFECTIOUS } else { SUSCEPTIBLE }).collect();
        let laws = model.transition_probabilities(time + 1, &previous).unwrap();
        (0..agents).map(|agent| laws[agent * states + usize::from(previous[agent])]).collect::<Vec<f64>>()
    };
    let unexposed = staying(None);
    let number = |source: usize| {
        let exposed = staying(Some(source));
        let others = (0..agents).filter(|&agent| agent != source);
        others.map(|agent| (unexposed[agent] / exposed[agent]).ln()).sum::<f64>() / (1.0 - exposed[source])
    };
    (0..agents).map(number).collect()
}

#[test]
fn with_any_structure_they_are_the_force_on_others_while_infectious() {
    let (edges, weights) = ([[0, 1], [0, 2], [3, 2], [2, 4], [4, 1]], [2.0, 0.5, 1.5, 0.0, 3.0]);
    let patterns = [
        Contacts::network(6, &edges, None, Direction::Directed),
        Contacts::network(6, &edges, Some(&weights), Direction::Directed),
        Contacts::network(6, &edges, Some(&weights), Direction::Undirected),
        Contacts::groups(&[Some(7), Some(3), Some(7), None, Some(7), Some(3)]),
    ];
    for contacts in patterns.map(Result::unwrap) {
        for (pressure, has_village) in [Pressure::Share, Pressure::Count].map(|p| [(p, false), (p, true)]).concat() {
            let infection = Rate::PerAgent(vec![0.3, 1.4, 0.0, 0.2, 0.9, 0.6]);
            let recovery = Rate::PerAgent(vec![0.1, 0.2, 0.3, 0.4, 0.5, 1.0]);
            let mut epidemic = Epidemic::new(Compartments::Sir, 6, Rate::PerAgent(vec![0.1; 6]), infection, recovery);
            let mut layer = Layer::new("near", contacts.clone());
            (layer.pressure, layer.coefficient) = (pressure, Some(0.7));
            layer.periods.push(Period { start: 2, contacts: Contacts::Everyone });
            epidemic.layers.truncate(usize::from(has_village));
            epidemic.layers.push(layer);
            (epidemic.transmission, epidemic.external) = (Transmission::Exponential, Some(0.05));
            (epidemic.multiplier, epidemic.step_size) = (vec![1.0, 0.5, 2.0], 0.25);
            let model = Model::new(epidemic, Reporting::binomial(1.0)).unwrap();
            for time in 0..3 {
                let name = format!("{contacts:?} by {pressure:?} at {time}");
                assert_close(&name, &reproduction_numbers(&model, time).unwrap(), &by_transitions(&model, time), 1e-10);
            }
        }
    }
}

#[test]
fn credible_intervals_are_quantiles_over_the_draws() {
    let chains = Problem::small(Compartments::Sis).run(&short(exact_sampler(), 100), 200);
    let (probabilities, draws) = ([0.025, 0.5, 0.975], chains.draws().unwrap());
    let quantiles = |quantity: &dyn Fn(&[f64]) -> f64| {
        let summary = summarize(&draws.chunks(3).map(quantity).collect::<Vec<_>>(), 2, &mut unwatched()).unwrap();
        [summary.lower, summary.median, summary.upper]
    };
    let found = chains.reproduction_numbers(0, &probabilities, &mut unwatched()).unwrap();
    assert_close("the last agent", &found[9..], &quantiles(&|x| logistic(x[0] + 1.6 * x[1]) / 0.25), 1e-12);
    assert_close(
        "reporting",
        &chains.quantiles(&probabilities, &mut unwatched()).unwrap()[6..],
        &quantiles(&|x| x[2]),
        0.0,
    );
}
