//! Random graphs of states, rates and contacts.

use super::dice::Dice;
use super::plain::*;
use epismc::model::{DwellFamily, KernelShape};

/// What a random number is for.
#[derive(Clone, Copy)]
pub struct Demand {
    pub subjects: usize,
    /// The time points in which its covariates may change; 1 if they may not.
    pub times: usize,
    /// Of known numbers.
    pub range: [f64; 2],
    /// Of a formula's intercept.
    pub intercepts: [f64; 2],
}

pub fn number(dice: &mut Dice, demand: Demand) -> Number {
    let Demand { subjects, times, range: [low, high], intercepts } = demand;
    let kind = dice.below(6);
    if kind < 2 {
        return Number::Known((0..[1, subjects][kind]).map(|_| dice.between(low, high)).collect());
    }
    let mut columns = vec![vec![(0, None, 1.0)]];
    if kind > 2 {
        columns.push((0..subjects).map(|subject| (0, Some(subject), dice.between(-1.0, 1.0))).collect());
    }
    if kind > 3 && times > 1 {
        let whom = if kind == 4 { vec![None] } else { (0..subjects).map(Some).collect() };
        let mut values = Vec::new();
        // Backwards, since changes may come in any order. The last is after the data, where a forecast needs it.
        for (time, subject) in (0..=times).rev().flat_map(|time| whom.iter().map(move |&subject| (time, subject))) {
            if time == 0 || dice.chance(0.4) {
                values.push((time, subject, dice.between(-1.0, 1.0)));
            }
        }
        columns.push(values);
    }
    let term = |(index, values)| {
        let [low, high] = if index == 0 { intercepts } else { [-0.9, 0.9] };
        Term { coefficient: dice.between(low, high), values }
    };
    Number::Formula(columns.into_iter().enumerate().map(term).collect())
}

/// A case without streams.
pub fn draw(dice: &mut Dice, most_agents: usize, most_times: usize, is_rule: bool) -> Case {
    let states = &"SIEAR"[..dice.pick(&[2, 3, 3, 4, 4, 5])];
    let mut case = Case::new(0, most_times - dice.below(2), graph(dice, states));
    case.estimates = dice.chance(0.5);
    case.step = dice.pick(&[1.0, 1.0, 1.0, 0.5, 0.7, 1.5]);
    if is_rule {
        case.form = dice.pick(&[Form::Rule, Form::RuleWithMoves]);
    } else {
        add_waits(dice, &mut case);
    }
    // The reference visits every joint state, so agents with many states of their own must be few.
    let hidden = case.moves.iter().map(|own| match &own.wait {
        Wait::Stages(count) => own.from.len() * (count - 1),
        _ => own.from.len() * 3,
    });
    let choices: &[usize] = match states.len() + hidden.sum::<usize>() {
        ..=4 => &[3, 4],
        5..=8 => &[2, 3, 3],
        _ => &[2],
    };
    case.agents = if most_agents > 4 { most_agents } else { dice.pick(choices).min(most_agents) };
    add_numbers(dice, &mut case, states);
    case.settings = (0..dice.pick(&[1, 1, 2, 3])).map(|_| setting(dice, case.agents, case.times)).collect();
    case
}

/// Each state is reached from an earlier one, and further moves go anywhere.
fn graph(dice: &mut Dice, states: &str) -> Vec<Move> {
    let mut moves: Vec<Move> = Vec::new();
    for index in 1..states.len() + dice.below(3) {
        let (from, mut to) = if index < states.len() {
            (dice.letters(&states[index.saturating_sub(2)..index], 1), states[index..=index].to_owned())
        } else {
            let from = dice.letters(states, 2.min(states.len() - 1));
            let to = dice.letters(&states.replace(|state| from.contains(state), ""), 1);
            (from, to)
        };
        let others = states[1..].replace(|state| from.contains(state) || to.contains(state), "");
        if !others.is_empty() && dice.chance(0.25) {
            to += &dice.letters(&others, 1);
        }
        let kind = if index == 1 || dice.chance(0.25) { Move::infection } else { Move::plain };
        moves.push(kind(&from, &to, Number::all(1.0)));
    }
    moves
}

fn add_waits(dice: &mut Dice, case: &mut Case) {
    for index in 0..case.moves.len() {
        let own = &case.moves[index];
        let rivals = || own.from.chars().flat_map(|state| case.exits(state));
        let is_alone = own.sources.is_none() && rivals().count() == own.from.len();
        case.moves[index].wait = if is_alone && dice.chance(0.7) {
            dwell(dice)
        } else if rivals().all(|rival| rival.wait == Wait::Stages(1)) && dice.chance(0.25) {
            Wait::Stages(dice.pick(&[2, 2, 3]))
        } else {
            Wait::Stages(1)
        };
    }
}

fn dwell(dice: &mut Dice) -> Wait {
    let steps: [&[f64]; 5] = [&[0.0, 1.0], &[0.2, 0.5, 0.3], &[0.4, 0.0, 0.6], &[1.0], &[0.0, 0.7, 0.3, 0.0]];
    match dice.below(5) {
        0 => Wait::Law(DwellFamily::Gamma, dice.between(0.6, 4.0)),
        1 => Wait::Law(DwellFamily::LogNormal, dice.between(0.3, 1.0)),
        2 => Wait::Law(DwellFamily::Weibull, dice.between(0.7, 2.5)),
        _ => Wait::Steps(dice.pick(&steps).to_vec()),
    }
}

fn add_numbers(dice: &mut Dice, case: &mut Case, states: &str) {
    let rate = Demand { subjects: case.agents, times: case.times, range: [0.2, 1.0], intercepts: [-1.2, -0.1] };
    let strong = Demand { range: [0.5, 1.8], intercepts: [-0.5, 0.6], ..rate };
    let infectious = if dice.chance(0.1) { dice.letters(states, 2) } else { dice.letters(&states[1..], 3) };
    let weight = |state| (state, if dice.chance(0.4) { Number::all(1.0) } else { number(dice, strong) });
    case.infectious = infectious.chars().map(weight).collect();
    for own in &mut case.moves {
        let times = if matches!(own.wait, Wait::Stages(_)) { case.times } else { 1 };
        own.rate = number(dice, if own.sources.is_some() { strong } else { Demand { times, ..rate } });
        if own.to.len() == 2 {
            own.split = number(dice, Demand { range: [0.1, 0.9], intercepts: [-1.0, 1.0], ..rate });
        }
        if own.sources.is_some() && dice.chance(0.4) {
            own.sources = Some(dice.letters(&infectious, 1));
        }
    }

    let mut seeded = dice.letters(&states[1..], 2);
    if let Some(first) = infectious.chars().next().filter(|&first| first != 'S' && !seeded.contains(first)) {
        seeded.insert(0, first);
    }
    let start = Demand { times: 1, range: [0.15, 0.3], intercepts: [-1.0, 0.2], ..rate };
    case.initial = seeded.chars().map(|state| (state, number(dice, start))).collect();
    if dice.chance(0.2) {
        let index = dice.below(case.agents);
        let (state, _) = case.initial.remove(0);
        case.initial.retain(|own| matches!(own.1, Number::Formula(_)));
        case.initial.push((state, Number::Known((0..case.agents).map(|agent| f64::from(agent == index)).collect())));
    }
}

fn setting(dice: &mut Dice, agents: usize, times: usize) -> Setting {
    // A layer has one kernel parameter for all its periods.
    let parameter = dice.between(0.6, 2.0);
    let mut periods = vec![(0, meeting(dice, agents, parameter))];
    if dice.chance(0.25) {
        periods.push((1 + dice.below(times - 1), meeting(dice, agents, parameter)));
    }
    Setting { coefficient: dice.chance(0.5).then(|| dice.between(0.3, 1.3)), is_share: dice.chance(0.6), periods }
}

fn meeting(dice: &mut Dice, agents: usize, parameter: f64) -> Meeting {
    match dice.below(6) {
        0 => Meeting::Everyone,
        1 => {
            let is_directed = dice.chance(0.5);
            let pairs = (0..agents).flat_map(|first| (0..agents).map(move |second| [first, second]));
            let edges: Vec<_> = pairs.filter(|[a, b]| (a < b || is_directed && a > b) && dice.chance(0.7)).collect();
            let weights = dice.chance(0.5).then(|| edges.iter().map(|_| dice.between(0.2, 2.0)).collect());
            Meeting::Edges { edges, weights, is_directed }
        }
        2 => Meeting::Groups((0..agents).map(|_| dice.pick(&[Some(7), Some(7), Some(7), Some(3), None])).collect()),
        3 => {
            let size = dice.pick(&[2, 3]);
            let groups = (0..agents).map(|_| dice.chance(0.9).then(|| dice.below(size))).collect();
            let matrix = (0..size).map(|_| (0..size).map(|_| dice.between(-0.2, 1.5).max(0.0)).collect()).collect();
            Meeting::Mixing { groups, matrix }
        }
        _ => {
            let shape = dice.pick(&[KernelShape::Power, KernelShape::Exponential, KernelShape::Cauchy]);
            let dimensions = dice.pick(&[1, 2, 2, 3]);
            let mut place = |agent| (0..dimensions).map(|_| 0.6 * agent as f64 + dice.between(0.0, 0.3)).collect();
            let mut places: Vec<Vec<f64>> = (0..agents).map(&mut place).collect();
            if shape != KernelShape::Power && dice.chance(0.4) {
                places[agents - 1] = places[0].clone();
            }
            Meeting::Places { places, shape, parameter }
        }
    }
}
