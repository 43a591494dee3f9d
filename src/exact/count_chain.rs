//! The forward algorithm over the numbers of susceptible and infectious agents.
//!
//! Of i infectious agents, the number who stay so has the generating function (γ + (1 − γ) z)^i. Horner's rule over i
//! therefore sums out the recoveries, and a step costs N² for SIS and N³ for SIR.

use super::equal_agents::EqualAgents;
use super::{MOST_MOVES, Wide, Windows};
use crate::base::{error::ensure, memory};
use crate::model::{Chance, Compartments, Counted, INFECTIOUS, Model, Observations, SUSCEPTIBLE};
use crate::{Monitor, Result};

const METHOD: &str = "the count-level chain";

/// The exact log-likelihood of an SIS or SIR model of equal, fully connected agents; −∞ for impossible data.
///
/// A step costs N² for SIS and N³/6 for SIR, times the number of cases that can wait for a report of incidence.
/// That must be within [`MOST_MOVES`](super::MOST_MOVES).
pub fn count_log_likelihood(model: &Model, observations: &Observations, monitor: &mut Monitor) -> Result<f64> {
    let equal = EqualAgents::new(METHOD, model)?;
    let (compartments, agents) = (equal.compartments(), model.agents());
    ensure!(compartments != Compartments::Seir, Unsupported, "the likelihood of {METHOD} serves SIS and SIR, not SEIR");
    observations.check_against(model)?;
    let has_tests = !observations.tests().is_empty() || !observations.streams.findings.is_empty();
    ensure!(!has_tests, Unsupported, "{METHOD} cannot use tests of single agents");
    let windows = Windows::new(model, observations)?;
    let immunity = compartments == Compartments::Sir;
    let side = agents as f64 + 1.0;
    let widest = (0..=windows.times()).map(|time| windows.width_before(0, time, agents)).fold(1, usize::max);
    let moves = side * side * widest as f64 * if immunity { side / 6.0 } else { 1.0 };
    ensure!(
        moves <= MOST_MOVES as f64,
        Limit,
        "{METHOD} of {agents} {compartments} agents has {moves:.2e} moves a step, above the limit of {MOST_MOVES}"
    );

    let mut factorials = memory::filled("factorials", agents + 1, Wide::ONE)?;
    for count in 1..=agents {
        factorials[count] = factorials[count - 1] * Wide::new(count as f64);
    }
    let mut chain = Chain {
        equal,
        agents,
        immunity,
        incidence: model.counted() == Counted::Incidence,
        windows,
        infected: memory::copied("binomials", &factorials)?,
        spared: memory::copied("binomials", &factorials)?,
        factorials,
        report_weights: Vec::new(),
    };
    let mut table = chain.table(0)?;
    let start = table.index(0, chain.row(agents));
    table.weights[start] = Wide::ONE;
    for time in 0..observations.times() {
        monitor.update(time, observations.times())?;
        table = chain.step(time, &table, monitor)?;
    }
    Ok(table.weights.into_iter().sum::<Wide>().ln())
}

/// Weights by the number infectious, the number susceptible (SIS needs only one row), and the waiting cases.
struct Table {
    rows: usize,
    width: usize,
    weights: Vec<Wide>,
}

impl Table {
    fn index(&self, infectious: usize, row: usize) -> usize {
        (infectious * self.rows + row) * self.width
    }
}

struct Chain<'a> {
    equal: EqualAgents<'a>,
    agents: usize,
    immunity: bool,
    incidence: bool,
    windows: Windows<'a>,
    factorials: Vec<Wide>,
    /// p^k / k! and (1 − p)^k / k!, for the present chance of infection p.
    infected: Vec<Wide>,
    spared: Vec<Wide>,
    report_weights: Vec<Wide>,
}

impl Chain<'_> {
    fn row(&self, susceptible: usize) -> usize {
        if self.immunity { susceptible } else { 0 }
    }

    /// Zeros, for the step that leads to `time`.
    fn table(&self, time: usize) -> Result<Table> {
        let (rows, width) = (self.row(self.agents) + 1, self.windows.width_before(0, time, self.agents));
        let weights = memory::filled(METHOD, memory::cells(&[self.agents + 1, rows, width]), Wide::ZERO)?;
        Ok(Table { rows, width, weights })
    }

    fn step(&mut self, time: usize, table: &Table, monitor: &mut Monitor) -> Result<Table> {
        let mut next = self.table(time + 1)?;
        self.report_weights.clear();
        self.windows.add_report_weights((0, time), self.agents, 0, &mut self.report_weights)?;
        let plane = table.index(1, 0);
        let most = table.weights.iter().rposition(|weight| !weight.is_zero()).map(|cell| cell / plane);
        let Some(most) = most else { return Ok(next) };
        let (_, recovery) = self.equal.leaving(time, INFECTIOUS, 0.0);
        for infectious in (0..=most).rev() {
            monitor.poll()?;
            if infectious < most {
                self.add_one_infectious(self.agents - infectious, recovery, &mut next);
            }
            self.add_infections(time, infectious, table, &mut next);
        }
        if !self.incidence {
            let plane = next.index(1, 0);
            for (weights, &report) in next.weights.chunks_exact_mut(plane).zip(&self.report_weights) {
                weights.iter_mut().for_each(|weight| *weight *= report);
            }
        }
        Ok(next)
    }

    /// Adds an agent who recovers or stays infectious, after which at most `placed` agents are in the table.
    fn add_one_infectious(&self, placed: usize, recovery: Chance, next: &mut Table) {
        let (recovers, stays, plane) = (Wide::new(recovery.yes), Wide::new(recovery.no), next.index(1, 0));
        for infectious in (0..=placed).rev() {
            for cell in next.index(infectious, 0)..next.index(infectious, self.row(placed - infectious) + 1) {
                let from_below = if infectious > 0 { next.weights[cell - plane] * stays } else { Wide::ZERO };
                next.weights[cell] = next.weights[cell] * recovers + from_below;
            }
        }
    }

    /// Adds the new infections out of the states with this many infectious agents, who themselves come later.
    fn add_infections(&mut self, time: usize, infectious: usize, table: &Table, next: &mut Table) {
        let others = self.agents - infectious;
        let (_, chance) = self.equal.leaving(time, SUSCEPTIBLE, infectious as f64);
        for (terms, probability) in [(&mut self.infected, chance.yes), (&mut self.spared, chance.no)] {
            let (mut power, probability) = (Wide::ONE, Wide::new(probability));
            for (term, &factorial) in terms[..=others].iter_mut().zip(&self.factorials) {
                *term = power / factorial;
                power *= probability;
            }
        }
        for susceptible in if self.immunity { 0 } else { others }..=others {
            let weights = &table.weights[table.index(infectious, self.row(susceptible))..][..table.width];
            for (waiting, &weight) in weights.iter().enumerate().filter(|(_, weight)| !weight.is_zero()) {
                let weight = weight * self.factorials[susceptible];
                for new in 0..=susceptible {
                    let mut flow = weight * self.infected[new] * self.spared[susceptible - new];
                    if self.incidence {
                        flow *= self.report_weights[waiting + new];
                    }
                    if !flow.is_zero() {
                        let cases = if next.width > 1 { waiting + new } else { 0 };
                        let cell = next.index(new, self.row(susceptible - new)) + cases;
                        next.weights[cell] += flow;
                    }
                }
            }
        }
    }
}
