//! Equal agents who all meet each other, for whom only the number in each state matters.

use crate::base::{check, error::ensure, limits, memory};
use crate::model::{Chance, Classic, Compartments, Counted, INFECTIOUS, Model, Report, SUSCEPTIBLE};
use crate::{Error, Monitor, Result, Stream};
use rand_distr::{Binomial, Distribution};

/// A model that has been checked to be of this kind.
pub(super) struct EqualAgents<'a>(Classic<'a>);

impl<'a> EqualAgents<'a> {
    /// `method` names what needs the model to be so.
    pub fn new(method: &str, model: &'a Model) -> Result<Self> {
        let classic = Classic::new(method, model)?;
        ensure!(
            model.is_fully_connected(),
            Unsupported,
            "{method} needs a fully connected population, not a network or groups"
        );
        for (role, row) in classic.rows() {
            if let Some(agent) =
                (1..model.agents()).take_while(|_| !row.is_common()).find(|&agent| row.of(agent) != row.of(0))
            {
                let (first, other) = (row.of(0), row.of(agent));
                ensure!(
                    false,
                    Unsupported,
                    "{method} needs equal agents, but {role} is {first:?} for agent 0 and {other:?} for agent {agent}"
                );
            }
        }
        Ok(Self(classic))
    }

    pub fn compartments(&self) -> Compartments {
        self.0.compartments
    }

    /// The state that an agent leaves `state` for in the step to `time`, and the chance that it does.
    /// Before time 0 everyone is susceptible.
    pub fn leaving(&self, time: usize, state: u8, infectious: f64) -> (u8, Chance) {
        let Some(last) = time.checked_sub(1) else { return (INFECTIOUS, self.0.initial(0)) };
        let exposure =
            self.0.model.layers_at(last).fold(0.0, |sum, layer| sum + layer.shared(infectious, self.0.model.agents()));
        (self.compartments().successor(state), self.0.leaving_chance(0, state, exposure))
    }
}

/// An epidemic of equal agents and its reports.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CountSimulation {
    /// The number of agents in each state, indexed by time and state.
    pub counts: Vec<usize>,
    /// The schedule, with a drawn count at every report time.
    pub reports: Vec<Report>,
}

/// Simulates the count-level chain of equal, fully connected agents, at a cost per step that does not grow with their
/// number. There is one time point per entry of `schedule`, with a report wherever it is `true`.
pub fn simulate_counts(
    model: &Model,
    schedule: &[bool],
    rng: &mut Stream,
    monitor: &mut Monitor,
) -> Result<CountSimulation> {
    let equal = EqualAgents::new("the count-level chain", model)?;
    check::size("the number of time points", schedule.len(), limits::TIME_POINTS)?;
    let mut counts = memory::with_capacity("counts", schedule.len() * model.states())?;
    let mut reports = memory::with_capacity("reports", schedule.len())?;
    let (mut now, mut cases) = ([model.agents(), 0, 0, 0], 0);
    for (time, &due) in schedule.iter().enumerate() {
        monitor.update(time, schedule.len())?;
        let before = now;
        for (state, &members) in (0u8..).zip(&before).filter(|(_, members)| **members > 0) {
            let (next, chance) = equal.leaving(time, state, before[usize::from(INFECTIOUS)] as f64);
            let law = Binomial::new(members as u64, chance.yes.min(1.0));
            let leaving = law.map_err(|error| Error::Invalid(error.to_string()))?.sample(rng) as usize;
            now[usize::from(state)] -= leaving;
            now[usize::from(next)] += leaving;
            cases += if next == INFECTIOUS { leaving } else { 0 };
        }
        counts.extend(&now[..model.states()]);
        reports.push(if due {
            let new_cases = std::mem::take(&mut cases);
            let total = if model.counted() == Counted::Incidence { new_cases } else { now[usize::from(INFECTIOUS)] };
            Report::Count(model.report_law(0, time).sample(total, rng)?)
        } else {
            Report::None
        });
    }
    Ok(CountSimulation { counts, reports })
}

/// The share of the population in each state, indexed by time and state, when every step moves the expected number
/// of agents. It is the limit of many equal, fully connected agents, and with a small step size Euler's method for
/// their differential equations.
pub fn deterministic_shares(model: &Model, times: usize, monitor: &mut Monitor) -> Result<Vec<f64>> {
    let equal = EqualAgents::new("the deterministic recursion", model)?;
    check::size("the number of time points", times, limits::TIME_POINTS)?;
    let mut shares = memory::with_capacity("shares", times * model.states())?;
    let mut now = [0.0; 4];
    now[usize::from(SUSCEPTIBLE)] = 1.0;
    for time in 0..times {
        monitor.update(time, times)?;
        let before = std::mem::take(&mut now);
        let infectious = before[usize::from(INFECTIOUS)] * model.agents() as f64;
        for (state, &share) in (0u8..).zip(&before).filter(|(_, share)| **share > 0.0) {
            let (next, chance) = equal.leaving(time, state, infectious);
            now[usize::from(state)] += share * chance.no;
            now[usize::from(next)] += share * chance.yes;
        }
        shares.extend(now[..model.states()].iter().map(|share| share.min(1.0)));
    }
    Ok(shares)
}
