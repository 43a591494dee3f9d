//! How long agents stay in each state and where they go from it, while nobody is infectious.

use crate::base::{check, limits, memory};
use crate::model::{MOST_WAYS, Model, Phase, StepLaw};
use crate::{Error, Result};
use std::sync::Arc;

/// The rest of a stay that lasts so far with less than this probability is within rounding of none.
const NEGLIGIBLE: f64 = 1e-17;

/// The mean time from entering each state to leaving it, in units of time, indexed by agent and state.
///
/// It takes the rates of the step from `time`, with nobody infectious. Whole steps make it longer than 1 / rate. It is
/// infinite for a state without such an exit.
pub fn mean_stays(model: &Model, time: usize) -> Result<Vec<f64>> {
    let (mut stays, states) = (Stays::new(model, time, "mean stays")?, model.states());
    let mut means = memory::filled("mean stays", model.agents() * states, 0.0)?;
    for (place, mean) in means.iter_mut().enumerate() {
        *mean = stays.of(place / states, (place % states) as u8)?.steps * model.step_size();
    }
    Ok(means)
}

/// One agent's stay in one state.
#[derive(Clone, Default)]
pub(super) struct Stay {
    pub steps: f64,
    /// The probability of going on to each state.
    pub exits: Vec<f64>,
    /// Whether it holds for every agent.
    is_common: bool,
}

pub(super) struct Stays<'a> {
    model: &'a Model,
    pub law: Arc<StepLaw>,
    /// A law that reaches older ages. Those of dwell laws never change in time.
    older: Arc<StepLaw>,
    latest: Vec<Stay>,
}

impl<'a> Stays<'a> {
    /// `purpose` names what they are for.
    pub fn new(model: &'a Model, time: usize, purpose: &str) -> Result<Self> {
        check::at_most("time", time, limits::TIME_POINTS)?;
        if !model.is_drawn() {
            return Err(Error::Unsupported(format!("a custom model has no rates to take {purpose} from")));
        }
        let (law, blank) = (model.law(time + 1)?, Stay { exits: vec![0.0; model.states()], ..Stay::default() });
        Ok(Self { model, older: law.clone(), law, latest: vec![blank; model.states()] })
    }

    pub fn of(&mut self, agent: usize, state: u8) -> Result<&Stay> {
        let (graph, stay) = (self.model.graph(), &mut self.latest[usize::from(state)]);
        if stay.is_common {
            return Ok(stay);
        }
        stay.exits.fill(0.0);
        (stay.steps, stay.is_common) = (0.0, true);
        let (mut phase, mut reach, mut chances) = (Phase::from(state), 1.0, [0.0; MOST_WAYS]);
        while reach > NEGLIGIBLE {
            if usize::from(phase) >= self.older.phases.len() {
                self.older = self.model.law(2 * usize::from(graph.stage(phase)) + 1)?;
            }
            let law = self.law.phases.get(usize::from(phase)).unwrap_or(&self.older.phases[usize::from(phase)]);
            law.chances_of(agent, |_| 0.0, &mut chances);
            stay.is_common &= law.ways.iter().all(|row| row.is_common());
            let here = phase;
            let ways = graph
                .step_into(1)
                .from(phase)
                .iter()
                .zip(chances)
                .filter(|(way, chance)| way.to != here && *chance > 0.0);
            let steps = reach / ways.clone().fold(0.0, |leaving, (_, chance)| leaving + chance);
            (stay.steps, reach) = (stay.steps + steps, 0.0);
            for (way, chance) in ways {
                match graph.state(way.to) {
                    own if own == state => (phase, reach) = (way.to, steps * chance),
                    other => stay.exits[usize::from(other)] += steps * chance,
                }
            }
        }
        Ok(stay)
    }
}
