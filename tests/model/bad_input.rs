//! Every bad value is named in its error.

use crate::support::{Scenario, assert_error};
use epismc::Error::{self, Invalid, Limit};
use epismc::model::*;

fn scenario() -> Scenario {
    Scenario::equal(Compartments::Sir, 3, [0.5; 3], 0.5, &[1, 1])
}

fn regression(covariates: &[f64], names: &[&str], coefficients: &[f64]) -> Rate {
    let names = names.iter().map(|&name| name.to_owned()).collect();
    Rate::Regression { covariates: covariates.to_vec(), names, coefficients: coefficients.to_vec() }
}

#[track_caller]
fn refuses(change: impl FnOnce(&mut Epidemic), kind: fn(String) -> Error, words: &str) {
    let mut epidemic = scenario().epidemic();
    change(&mut epidemic);
    assert_error(Model::new(epidemic, Reporting::binomial(0.5)), kind, &[words]);
}

#[test]
fn rates() {
    refuses(|model| model.agents = 0, Invalid, "agents is 0");
    refuses(|model| model.agents = usize::MAX, Limit, "above the limit");
    refuses(|model| model.initial = Rate::PerAgent(vec![0.5; 2]), Invalid, "initial has length 2, expected 3");
    refuses(|model| model.initial = Rate::PerAgent(vec![0.5, f64::NAN, 0.5]), Invalid, "initial[1] is NaN");
    refuses(|model| model.infection = Rate::PerAgent(vec![0.5, 0.5, 1.5]), Invalid, "infection[2] is 1.5");
    refuses(|model| model.recovery = Rate::PerAgent(vec![-0.25, 0.5, 0.5]), Invalid, "recovery[0] is -0.25");
    let unbounded = |model: &mut Epidemic| {
        (model.transmission, model.infection) =
            (Transmission::Exponential, Rate::PerAgent(vec![3.0, f64::INFINITY, 0.0]));
    };
    refuses(unbounded, Invalid, "infection[1] is inf");
    refuses(|model| model.compartments = Compartments::Seir, Invalid, "progression is missing");
    refuses(|model| model.progression = Some(Rate::PerAgent(vec![0.5; 3])), Invalid, "SIR has none");
}

#[test]
fn regressions() {
    refuses(|model| model.initial = regression(&[], &[], &[]), Invalid, "initial coefficients is 0");
    refuses(|model| model.initial = regression(&[1.0; 3], &["a", "b"], &[0.0]), Invalid, "initial names has length 2");
    refuses(
        |model| model.recovery = regression(&[1.0; 4], &["a"], &[0.0]),
        Invalid,
        "recovery covariates has length 4",
    );
    refuses(
        |model| model.infection = regression(&[1.0, 1.0, f64::NAN], &["age"], &[0.0]),
        Invalid,
        "\"age\" of agent 2 is NaN",
    );
    refuses(
        |model| model.infection = regression(&[1.0; 3], &["age"], &[f64::INFINITY]),
        Invalid,
        "infection[age] is inf",
    );
    refuses(|model| model.infection = regression(&[1.0; 6], &["a", "a"], &[0.0; 2]), Invalid, "named \"infection[a]\"");
    refuses(
        |model| model.infection = regression(&[1e300; 6], &["a", "b"], &[1e300, -1e300]),
        Invalid,
        "overflows for agent 0",
    );
}

#[test]
fn the_force_of_infection() {
    refuses(|model| model.external = Some(1.5), Invalid, "external is 1.5");
    refuses(|model| model.multiplier = vec![1.0, -2.0], Invalid, "multiplier[1] is -2.0");
    for size in [0.0, 1.5, f64::NAN] {
        refuses(|model| model.step_size = size, Invalid, &format!("step_size is {size:?}"));
    }
}

#[test]
fn layers() {
    let period = |start| Period { start, contacts: Contacts::Everyone };
    refuses(|model| model.layers[0].coefficient = Some(f64::NAN), Invalid, "contact[layer0] is NaN");
    refuses(|model| model.layers[0].periods.clear(), Invalid, "periods of layer \"layer0\" is 0");
    refuses(|model| model.layers[0].periods = vec![period(2)], Invalid, "starts at 2");
    refuses(|model| model.layers[0].periods = vec![period(0), period(4), period(4)], Invalid, "at 4 after one at 4");
    let other = Layer::new("homes", Contacts::groups(&[None; 5]).unwrap());
    refuses(|model| model.layers.push(other), Invalid, "\"homes\" has contacts for 5 agents");
}

#[test]
fn networks_and_groups() {
    let network =
        |edges: &[[usize; 2]], weights: Option<&[f64]>| Contacts::network(3, edges, weights, Direction::Undirected);
    assert_error(network(&[[0, 1], [3, 1]], None), Invalid, &["edges[1] names agent 3"]);
    assert_error(network(&[[2, 2]], None), Invalid, &["edges[0] joins agent 2 to itself"]);
    assert_error(network(&[[0, 1]], Some(&[])), Invalid, &["weights has length 0"]);
    assert_error(network(&[[0, 1]], Some(&[-1.0])), Invalid, &["weights[0] is -1.0"]);
    assert_error(network(&[[0, 1], [1, 0]], Some(&[1.0, 2.0])), Invalid, &["edges[0] and edges[1]", "1.0 and 2.0"]);
    assert_error(Contacts::network(usize::MAX, &[], None, Direction::Directed), Limit, &["agents"]);
    assert_error(Contacts::groups(&[]), Invalid, &["labels is 0"]);
}

#[test]
fn reporting() {
    let with = |reporting| Model::new(scenario().epidemic(), reporting);
    assert_error(with(Reporting::binomial(1.25)), Invalid, &["reporting is 1.25"]);
    assert_error(with(Reporting::poisson(f64::NAN)), Invalid, &["reporting is NaN"]);
    assert_error(with(Reporting::negative_binomial(0.5, 0.0)), Invalid, &["dispersion is 0.0"]);
    let [mut scaled, mut dispersed, mut bare] = [0.5; 3].map(Reporting::binomial);
    (scaled.multiplier, dispersed.dispersion, bare.family) = (vec![1.0, 1.5], Some(2.0), Family::NegativeBinomial);
    assert_error(with(scaled), Invalid, &["multiplier[1] is 1.5"]);
    assert_error(with(dispersed), Invalid, &["dispersion is 2.0"]);
    assert_error(with(bare), Invalid, &["dispersion is missing"]);
}

#[test]
fn observations() {
    let test = AgentTest { time: 0, agent: 0, positive: true, sensitivity: 0.9, specificity: 0.9 };
    let with = |bad| Observations::new(&[Report::None; 2], &[test, bad]);
    assert_error(with(AgentTest { time: 2, ..test }), Invalid, &["tests[1] is at time 2"]);
    assert_error(with(AgentTest { sensitivity: f64::NAN, ..test }), Invalid, &["sensitivity of tests[1] is NaN"]);
    assert_error(with(AgentTest { specificity: 90.0, ..test }), Invalid, &["specificity of tests[1] is 90.0"]);
    assert_error(Observations::from_counts(&[0, usize::MAX]), Limit, &["count at time 1"]);
    let trajectory = Trajectory::new(3, vec![0; 6]).unwrap();
    let stranger = with(AgentTest { agent: 3, ..test }).unwrap();
    assert_error(scenario().model().log_density(&trajectory, &stranger), Invalid, &["agent 3"]);
}

#[test]
fn states_and_parameter_values() {
    let (model, observations) = (scenario().model(), scenario().observations());
    assert_error(model.with_parameters(&[]), Invalid, &["parameters has length 0, expected 1"]);
    assert_error(model.with_parameters(&[2.0]), Invalid, &["reporting is 2.0"]);
    assert_error(model.transition_probabilities(1, &[0, 0]), Invalid, &["previous has length 2"]);
    assert_error(model.transition_probabilities(1, &[0, 3, 0]), Invalid, &["previous[1] is 3"]);
    assert_error(Trajectory::new(3, vec![0; 4]), Invalid, &["length 4"]);
    let density =
        |agents, states: &[u8]| model.log_density(&Trajectory::new(agents, states.to_vec()).unwrap(), &observations);
    assert_error(density(2, &[0; 6]), Invalid, &["has 2 agents"]);
    assert_error(density(3, &[0; 3]), Invalid, &["length 3, expected 6"]);
    assert_error(density(3, &[0, 0, 0, 0, 9, 0]), Invalid, &["trajectory[4] is 9"]);
}

#[test]
fn custom_models() {
    let with = |change: fn(&mut CustomModel)| {
        let mut custom = scenario().custom();
        change(&mut custom);
        Model::custom(custom, Reporting::binomial(0.5))
    };
    assert_error(with(|custom| custom.agents = 0), Invalid, &["agents is 0"]);
    assert_error(with(|custom| custom.states = 1), Invalid, &["states is 1"]);
    assert_error(with(|custom| custom.states = 17), Limit, &["states is 17"]);
    assert_error(
        with(|custom| custom.parameters.push((Parameter::new("", Domain::Real), 0.0))),
        Invalid,
        &["name \"\""],
    );
    assert_error(
        with(|custom| custom.parameters.push((Parameter::new("reporting", Domain::Real), 0.0))),
        Invalid,
        &["two parameters"],
    );
    assert_error(
        with(|custom| custom.parameters.push((Parameter::new("dose", Domain::Positive), -1.0))),
        Invalid,
        &["dose is -1.0"],
    );
}
