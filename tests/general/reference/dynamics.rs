//! One agent's next state, given everyone's present ones.

use super::stays::survival;
use crate::cases::{Case, Meeting, Move, Number, Wait};
use epismc::model::KernelShape;
use std::collections::BTreeMap;

/// The steps past a case's data for which its dwell laws are known.
const HORIZON: usize = 3;

/// All that an agent's future depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Own {
    pub state: char,
    /// The stages that it has passed, or under a dwell law the steps.
    clock: usize,
}

impl Own {
    pub fn entering(state: char) -> Self {
        Self { state, clock: 0 }
    }
}

pub struct Laws {
    case: Case,
    /// By state and agent: the probability that a stay is longer than 0, 1, ... steps.
    survivals: BTreeMap<(char, usize), Vec<f64>>,
}

impl Laws {
    pub fn new(case: &Case) -> Self {
        let mut survivals = BTreeMap::new();
        for (own, agent) in case.moves.iter().flat_map(|own| (0..case.agents).map(move |agent| (own, agent))) {
            let longer: Vec<f64> = match &own.wait {
                Wait::Stages(_) => continue,
                Wait::Steps(steps) => (0..=steps.len()).map(|count| steps[count..].iter().sum()).collect(),
                Wait::Law(family, shape) => {
                    survival(*family, *shape, 1.0 / own.rate.positive(agent, 0), case.step, case.times + HORIZON)
                }
            };
            survivals.extend(own.from.chars().map(|state| ((state, agent), longer.clone())));
        }
        Self { case: case.clone(), survivals }
    }

    /// What `agent` can be at `time`, with the probabilities. `before` is everyone a step earlier, and empty at time 0.
    pub fn next(&self, time: usize, before: &[Own], agent: usize) -> Vec<(Own, f64)> {
        let mut law = if time == 0 { self.start(agent) } else { self.step(time - 1, before, agent) };
        law.retain(|outcome| outcome.1 > 0.0);
        law
    }

    fn start(&self, agent: usize) -> Vec<(Own, f64)> {
        let (mut known, mut odds) = (Vec::new(), vec![(self.case.states()[0], 1.0)]);
        for (state, number) in &self.case.initial {
            let list = if matches!(number, Number::Known(_)) { &mut known } else { &mut odds };
            list.push((*state, number.positive(agent, 0)));
        }
        let sum = |list: &[(char, f64)]| list.iter().map(|own| own.1).sum::<f64>();
        let unit = (1.0 - sum(&known)) / sum(&odds);
        known.extend(odds.iter().map(|&(state, odds)| (state, odds * unit)));
        known.into_iter().map(|(state, probability)| (Own::entering(state), probability)).collect()
    }

    /// The step from `time`.
    fn step(&self, time: usize, everyone: &[Own], agent: usize) -> Vec<(Own, f64)> {
        let now = everyone[agent];
        let later = Own { clock: now.clock + 1, ..now };
        let arrivals = |exit: &Move, probability: f64| {
            let first = if exit.to.len() == 2 { exit.split.share(agent, time) } else { 1.0 };
            let shares = [first * probability, (1.0 - first) * probability];
            exit.to.chars().map(Own::entering).zip(shares).collect::<Vec<_>>()
        };
        if let Some(longer) = self.survivals.get(&(now.state, agent)) {
            let staying = longer[now.clock + 1] / longer[now.clock];
            let exit = self.case.exits(now.state).next().unwrap();
            return [vec![(later, staying)], arrivals(exit, 1.0 - staying)].concat();
        }
        let mut hazards = Vec::new();
        for exit in self.case.exits(now.state) {
            let Wait::Stages(stages) = exit.wait else { unreachable!() };
            let pressure = exit.sources.as_ref().map_or(1.0, |sources| self.pressure(time, everyone, agent, sources));
            let hazard = stages as f64 * exit.rate.positive(agent, time) * pressure;
            hazards.extend(if later.clock < stages { vec![(later, hazard)] } else { arrivals(exit, hazard) });
        }
        hazards.retain(|own| own.1 > 0.0);
        let total: f64 = hazards.iter().map(|own| own.1).sum();
        let staying = (-self.case.step * total).exp();
        hazards.iter().map(|&(next, hazard)| (next, (1.0 - staying) * hazard / total)).chain([(now, staying)]).collect()
    }

    /// Summed over the layers, with their coefficients.
    fn pressure(&self, time: usize, everyone: &[Own], agent: usize, sources: &str) -> f64 {
        let mut sum = 0.0;
        for (other, own) in everyone.iter().enumerate() {
            let entry = self.case.infectious.iter().find(|entry| entry.0 == own.state);
            let Some((_, infectiousness)) = entry.filter(|_| sources.is_empty() || sources.contains(own.state)) else {
                continue;
            };
            for setting in &self.case.settings {
                let (_, meeting) = setting.periods.iter().rfind(|period| period.0 <= time).unwrap();
                let mut weight = meeting.weight(other, agent);
                if setting.is_share
                    && weight > 0.0
                    && !matches!(meeting, Meeting::Mixing { .. } | Meeting::Places { .. })
                {
                    weight /= (0..everyone.len()).map(|contact| meeting.weight(contact, agent)).sum::<f64>();
                }
                sum += setting.coefficient.unwrap_or(1.0) * weight * infectiousness.positive(other, time);
            }
        }
        sum
    }
}

impl Meeting {
    /// How much `source` counts among the contacts of `target`.
    fn weight(&self, source: usize, target: usize) -> f64 {
        match self {
            Self::Everyone => 1.0,
            Self::Edges { edges, weights, is_directed } => {
                let joins = |edge: &[usize; 2]| *edge == [source, target] || !is_directed && *edge == [target, source];
                edges.iter().position(joins).map_or(0.0, |edge| weights.as_ref().map_or(1.0, |weights| weights[edge]))
            }
            Self::Groups(labels) => {
                f64::from(source != target && labels[source].is_some() && labels[source] == labels[target])
            }
            Self::Mixing { groups, matrix } => groups[target].zip(groups[source]).map_or(0.0, |(row, column)| {
                matrix[row][column] / groups.iter().filter(|&&group| group == Some(column)).count() as f64
            }),
            Self::Places { .. } if source == target => 0.0,
            Self::Places { places, shape, parameter } => {
                let distance = places[source].iter().zip(&places[target]).fold(0.0, |sum, (a, b)| (a - b).hypot(sum));
                match shape {
                    KernelShape::Power => distance.powf(-parameter),
                    KernelShape::Exponential => (-distance / parameter).exp(),
                    KernelShape::Cauchy => 1.0 / (1.0 + (distance / parameter).powi(2)),
                    other => panic!("{other:?} is a new kernel"),
                }
            }
        }
    }
}
