//! Mean stays and reproduction numbers, on cases worked out by hand.

use crate::cases::*;
use crate::support::assert_close;
use epismc::infer::{mean_stays, reproduction_numbers};
use epismc::model::{DwellFamily, KernelShape};

const STEP: f64 = 0.5;

/// The mean time until a step ends a stay with this hazard.
fn geometric(hazard: f64) -> f64 {
    STEP / (1.0 - (-STEP * hazard).exp())
}

fn waiting(from: &str, to: &str, rate: Number, wait: Wait) -> Move {
    Move { wait, ..Move::plain(from, to, rate) }
}

fn case(agents: usize, moves: Vec<Move>) -> Case {
    Case { step: STEP, ..Case::new(agents, 0, moves) }
}

/// The mean stays in `I` of two agents, when it has these exits.
fn stays(exits: &[Move], time: usize) -> [f64; 2] {
    let case = case(2, [&[Move::infection("S", "I", Number::all(1.0))], exits].concat());
    let (all, states) = (mean_stays(&case.model(), time).unwrap(), case.states().len());
    assert_eq!((all.len(), all[2]), (2 * states, f64::INFINITY), "nobody leaves R");
    [all[1], all[states + 1]]
}

#[test]
fn mean_stays_count_whole_steps() {
    let rates = [0.4, 1.5];
    let recovery = |wait| waiting("I", "R", Number::Known(rates.into()), wait);
    let check = |name, exits: &[Move], exact: &dyn Fn(f64) -> f64| {
        assert_close(name, &stays(exits, 0), &rates.map(exact), 1e-9)
    };
    check("a hazard", &[recovery(Wait::Stages(1))], &geometric);
    check("stages", &[recovery(Wait::Stages(3))], &|rate| 3.0 * geometric(3.0 * rate));
    check("a fixed law", &[recovery(Wait::Steps(vec![0.2, 0.0, 0.8]))], &|_| 2.6 * STEP);
    check("an exponential law", &[recovery(Wait::Law(DwellFamily::Weibull, 1.0))], &geometric);
    // It outlasts j steps with the probability (1 + jx) exp(−jx).
    check("a gamma law", &[recovery(Wait::Law(DwellFamily::Gamma, 2.0))], &|rate| {
        let x = 2.0 * rate * STEP;
        STEP * (1.0 / (1.0 - (-x).exp()) + x * (-x).exp() / (1.0 - (-x).exp()).powi(2))
    });
    let death = Move::plain("I", "D", Number::all(0.3));
    check("stages beside death", &[recovery(Wait::Stages(2)), death], &|rate| {
        geometric(2.0 * rate + 0.3) * (1.0 + 2.0 * rate / (2.0 * rate + 0.3))
    });
}

#[test]
fn mean_stays_use_the_covariates_of_their_time() {
    let treatment = Term { coefficient: 1.0, values: vec![(0, Some(0), 0.0), (0, Some(1), 0.0), (3, Some(1), 0.7)] };
    let exits = [Move::plain("I", "R", Number::Formula(vec![treatment]))];
    assert_close("before", &stays(&exits, 2), &[geometric(1.0); 2], 1e-12);
    assert_close("after", &stays(&exits, 3), &[geometric(1.0), geometric(0.7f64.exp())], 1e-12);
}

#[test]
fn a_reproduction_number_adds_up_the_course_of_an_infection() {
    // A quarter of the infected have symptoms. The others are half as infectious, and for a fixed time.
    let moves = vec![
        Move::infection("S", "E", Number::Known(vec![0.2, 0.4, 0.8])),
        Move { split: Number::all(0.25), ..waiting("E", "IA", Number::all(0.5), Wait::Stages(2)) },
        waiting("I", "R", Number::all(0.6), Wait::Stages(2)),
        waiting("A", "R", Number::all(1.0), Wait::Steps(vec![0.0, 0.0, 1.0])),
    ];
    let mut case = case(3, moves);
    case.infectious.push(('A', Number::all(0.5)));
    let output = 0.25 * 2.0 * geometric(1.2) + 0.75 * 0.5 * 3.0 * STEP;
    let mut check = |name, meeting, hazards: [f64; 3]| {
        case.settings = vec![Setting { coefficient: Some(2.0), is_share: false, ..Setting::of(meeting) }];
        assert_close(
            name,
            &reproduction_numbers(&case.model(), 0).unwrap(),
            &hazards.map(|own| 2.0 * own * output),
            1e-9,
        );
    };
    check(
        "edges",
        Meeting::Edges { edges: vec![[0, 1], [0, 2], [1, 2]], weights: None, is_directed: true },
        [1.2, 0.8, 0.0],
    );
    let places =
        Meeting::Places { places: vec![vec![0.0], vec![1.0], vec![2.0]], shape: KernelShape::Power, parameter: 2.0 };
    check("a kernel", places, [0.4 + 0.8 / 4.0, 0.2 + 0.8, 0.2 / 4.0 + 0.4]);
    let matrix = vec![vec![1.0, 2.0], vec![3.0, 4.0]];
    let mixing = Meeting::Mixing { groups: vec![Some(0), Some(1), Some(1)], matrix };
    check("a mixing matrix", mixing, [3.0 * (0.4 + 0.8), (2.0 * 0.2 + 4.0 * 0.8) / 2.0, (2.0 * 0.2 + 4.0 * 0.4) / 2.0]);
}

#[test]
fn waning_does_not_add_a_second_infection_to_a_reproduction_number() {
    let moves = vec![
        Move::infection("S", "I", Number::all(0.7)),
        Move::plain("I", "R", Number::all(0.4)),
        Move::plain("R", "S", Number::all(0.9)),
        Move::plain("S", "I", Number::all(0.1)),
    ];
    let found = reproduction_numbers(
        &Case { settings: vec![Setting::of(Meeting::Groups(vec![Some(1); 3]))], ..case(3, moves) }.model(),
        0,
    );
    assert_close("a household", &found.unwrap(), &[0.7 * geometric(0.4); 3], 1e-9);
}
