//! Networks and groups, by hand.

use crate::support::{Scenario, assert_close};
use epismc::model::{Compartments, Contacts, Direction, Layer, Model, Pressure};

/// Each agent's chance of being infectious next, when infection is as likely as the pressure times 0.1.
fn chances(contacts: Contacts, pressure: Pressure, states: &[u8]) -> Vec<f64> {
    let scenario = Scenario::equal(Compartments::Sis, states.len(), [0.5, 0.1, 1.0], 1.0, &[]);
    let mut epidemic = scenario.epidemic();
    epidemic.layers = vec![Layer::new("contacts", contacts)];
    epidemic.layers[0].pressure = pressure;
    let laws = Model::new(epidemic, scenario.reporting).unwrap().transition_probabilities(1, states).unwrap();
    laws.chunks_exact(2).map(|law| law[1]).collect()
}

#[test]
fn repeated_and_reversed_edges_are_one_edge() {
    let network = |edges: &[[usize; 2]], direction| Contacts::network(4, edges, None, direction).unwrap();
    let repeated = network(&[[1, 0], [0, 1], [2, 1], [0, 1], [2, 1]], Direction::Undirected);
    assert_eq!(repeated, network(&[[0, 1], [1, 2]], Direction::Undirected));
    assert_close("share", &chances(repeated, Pressure::Share, &[1, 0, 0, 0]), &[0.0, 0.05, 0.0, 0.0], 1e-15);
    assert_eq!(network(&[[0, 1], [0, 1], [1, 0]], Direction::Directed), network(&[[0, 1]], Direction::Undirected));
}

#[test]
fn a_directed_edge_infects_one_way_by_its_weight() {
    let network =
        || Contacts::network(4, &[[0, 1], [2, 1], [3, 0]], Some(&[3.0, 1.0, 5.0]), Direction::Directed).unwrap();
    assert_close("share", &chances(network(), Pressure::Share, &[1, 0, 0, 0]), &[0.0, 0.075, 0.0, 0.0], 1e-15);
    assert_close("count", &chances(network(), Pressure::Count, &[1, 0, 0, 0]), &[0.0, 0.3, 0.0, 0.0], 1e-15);
}

#[test]
fn no_contacts_and_contacts_of_no_weight_give_no_pressure() {
    let weightless = Contacts::network(2, &[[0, 1]], Some(&[0.0]), Direction::Undirected).unwrap();
    let empty = Contacts::network(2, &[], None, Direction::Undirected).unwrap();
    for contacts in [weightless, empty, Contacts::groups(&[None, None]).unwrap()] {
        assert_eq!(chances(contacts, Pressure::Share, &[1, 0]), [0.0; 2]);
    }
}

#[test]
fn a_group_leaves_the_agent_out_and_everyone_does_not() {
    let groups = Contacts::groups(&[Some(u64::MAX), Some(0), Some(u64::MAX), Some(u64::MAX)]).unwrap();
    assert_close("groups", &chances(groups, Pressure::Share, &[1, 0, 0, 0]), &[0.0, 0.0, 0.05, 0.05], 1e-15);
    assert_close(
        "everyone",
        &chances(Contacts::Everyone, Pressure::Share, &[1, 0, 0, 0]),
        &[0.0, 0.025, 0.025, 0.025],
        1e-15,
    );
}
