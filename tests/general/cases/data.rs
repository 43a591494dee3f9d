//! Random streams, and their data.

use super::dice::Dice;
use super::dynamics::{Demand, number};
use super::plain::*;
use crate::reference::{Laws, Own};
use epismc::model::Family;

/// Adds streams, with data from one epidemic, so that the likelihood is positive.
pub fn add_streams(dice: &mut Dice, case: &mut Case) {
    let history = epidemic(dice, case);
    for _ in 0..dice.pick(&[1, 2, 2, 3, 3, 4]) {
        let mut source = match dice.below(4) {
            0 => Source::Tests(tests(dice, case)),
            1 => Source::Records(records(dice, case)),
            _ => Source::Counts(counts(dice, case)),
        };
        observe(dice, case, &mut source, &history);
        case.sources.push(source);
    }
}

/// The same model with data that are well formed, but may be impossible: each stream saw an epidemic of its own, under
/// other dynamics, and some counts are too high.
pub fn scrambled(case: &Case, seed: u64) -> Case {
    let (dice, mut other, mut result) = (&mut Dice::new(seed), case.clone(), case.clone());
    if dice.chance(0.5) {
        other.settings = vec![Setting::of(Meeting::Everyone)];
        other.moves.iter_mut().for_each(|own| (own.wait, own.sources) = (Wait::Stages(1), None));
        other.initial = case.states()[1..].iter().map(|&state| (state, Number::all(0.2))).collect();
    }
    for source in &mut result.sources {
        let history = epidemic(dice, &other);
        observe(dice, case, source, &history);
        if let Source::Counts(own) = source {
            own.rows.iter_mut().for_each(|row| row.2 = row.2.map(|count| count + usize::from(dice.chance(0.1))));
        }
    }
    result
}

/// By time, then agent.
fn epidemic(dice: &mut Dice, case: &Case) -> Vec<Vec<Own>> {
    let (laws, mut history) = (Laws::new(case), Vec::<Vec<Own>>::new());
    for time in 0..case.times {
        let before = history.last().map_or(&[][..], Vec::as_slice);
        history.push((0..case.agents).map(|agent| dice.outcome(laws.next(time, before, agent))).collect());
    }
    history
}

/// Often exactly 1, which rules trajectories out.
fn accuracy(dice: &mut Dice) -> f64 {
    if dice.chance(0.25) { 1.0 } else { dice.between(0.55, 0.95) }
}

fn some_states(dice: &mut Dice, case: &Case) -> String {
    let states: String = case.states().into_iter().collect();
    dice.letters(&states, 2.min(states.len() - 1))
}

fn entry(dice: &mut Dice, case: &Case) -> Sign {
    let own = &case.moves[dice.below(case.moves.len())];
    let (mut states, from) = (dice.letters(&own.to, 2), dice.letters(&own.from, 2));
    let further = dice.pick(&case.states());
    if !states.contains(further) && !from.contains(further) && dice.chance(0.4) {
        states.push(further);
    }
    Sign { states, from: Some(if dice.chance(0.4) { from } else { String::new() }) }
}

fn counts(dice: &mut Dice, case: &Case) -> Counts {
    let sign = if dice.chance(0.55) { entry(dice, case) } else { Sign { states: some_states(dice, case), from: None } };
    let strata = dice.pick(&[1, 1, 2, 2, 3]).min(case.agents);
    let labelled = if strata > 1 || dice.chance(0.2) { case.agents } else { 0 };
    let mut stratum_of: Vec<_> = (0..labelled).map(|_| dice.chance(0.7).then(|| dice.below(strata))).collect();
    // No stratum may be empty.
    let first = dice.below(case.agents);
    (0..strata.min(labelled)).for_each(|stratum| stratum_of[(first + stratum) % labelled] = Some(stratum));
    let family = dice.pick(&[Family::Binomial, Family::Binomial, Family::Poisson, Family::NegativeBinomial]);
    let (range, intercepts) =
        if family == Family::Binomial { ([0.4, 0.95], [0.0, 1.5]) } else { ([0.5, 1.5], [-0.5, 0.3]) };
    let demand = Demand { subjects: strata, times: case.times, range, intercepts };
    let reporting = if dice.chance(0.5) { Number::all(accuracy(dice)) } else { number(dice, demand) };
    let mut rows = Vec::new();
    for (stratum, time) in (0..strata).flat_map(|stratum| (0..case.times).map(move |time| (stratum, time))) {
        if dice.chance(0.55) {
            rows.push((stratum, time, dice.chance(0.85).then_some(0)));
        }
    }
    Counts { sign, stratum_of, strata, family, reporting, dispersion: dice.between(1.0, 6.0), rows }
}

fn tests(dice: &mut Dice, case: &Case) -> Tests {
    let rows = (0..1 + dice.below(5)).map(|_| (dice.below(case.agents), dice.below(case.times), false)).collect();
    Tests { states: some_states(dice, case), sensitivity: accuracy(dice), specificity: accuracy(dice), rows }
}

fn records(dice: &mut Dice, case: &Case) -> Records {
    let until = dice.chance(0.4).then(|| 1 + dice.below(case.times - 1));
    Records { sign: entry(dice, case), detection: accuracy(dice), until, rows: Vec::new() }
}

/// Draws the values of the counts and tests, and the rows of a line list.
fn observe(dice: &mut Dice, case: &Case, source: &mut Source, history: &[Vec<Own>]) {
    let before = |time: usize| time.checked_sub(1).map_or(&[][..], |earlier| &history[earlier]);
    match source {
        Source::Counts(own) => {
            for index in 0..own.rows.len() {
                let (stratum, time, count) = own.rows[index];
                let total = (0..=time).fold(0, |sum, at| own.total(stratum, at, sum, before(at), &history[at]));
                let law = (0..).map(|count| (count, own.probability(stratum, time, count, total)));
                own.rows[index].2 = count.map(|_| dice.outcome(law));
            }
        }
        Source::Tests(own) => {
            for index in 0..own.rows.len() {
                let (agent, time, _) = own.rows[index];
                own.rows[index].2 = dice.chance(own.probability(true, history[time][agent].state));
            }
        }
        Source::Records(own) => {
            let is_once = case.form != Form::Rule && !case.can_return_to(&own.sign.states);
            let last = own.until.unwrap_or(case.times - 1);
            own.rows.clear();
            for (time, agent) in (0..=last).flat_map(|time| (0..case.agents).map(move |agent| (time, agent))) {
                if own.sign.holds(before(time), &history[time], agent) && dice.chance(own.detection) {
                    let [early, late] = [(); 2].map(|()| if is_once { dice.pick(&[0, 0, 1, 2]) } else { 0 });
                    own.rows.push((agent, time.saturating_sub(early), last.min(time + late)));
                }
            }
        }
    }
}
