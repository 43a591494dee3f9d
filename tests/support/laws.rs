//! A scenario's probabilities, written from the definitions and sharing no code with the library.

use super::{PlainContacts, PlainLayer, Scenario};
use epismc::model::{Compartments, Direction, Family, Pressure, Report, Transmission};
use epismc::model::{EXPOSED, INFECTIOUS, RECOVERED, SUSCEPTIBLE};

impl PlainContacts {
    /// The weight with which `source` can infect `target`.
    fn weight(&self, source: usize, target: usize) -> f64 {
        match self {
            Self::Everyone => 1.0,
            Self::Groups(labels) => {
                f64::from(source != target && labels[source].is_some() && labels[source] == labels[target])
            }
            Self::Edges { edges, weights, direction } => {
                let joins = |edge: &[usize; 2]| {
                    *edge == [source, target] || (*direction == Direction::Undirected && *edge == [target, source])
                };
                edges.iter().position(joins).map_or(0.0, |edge| weights.as_ref().map_or(1.0, |weights| weights[edge]))
            }
        }
    }
}

impl PlainLayer {
    fn pressure_on(&self, agent: usize, time: usize, states: &[u8]) -> f64 {
        let (_, contacts) = self.periods.iter().rfind(|(start, _)| *start <= time).unwrap();
        let (mut infectious, mut all) = (0.0, 0.0);
        for (source, &state) in states.iter().enumerate() {
            let weight = contacts.weight(source, agent);
            all += weight;
            infectious += if state == INFECTIOUS { weight } else { 0.0 };
        }
        if self.pressure == Pressure::Share && all > 0.0 { infectious / all } else { infectious }
    }
}

impl Scenario {
    /// The probability of each state of `agent` at `time`, given everyone's states one step earlier.
    pub fn law(&self, time: usize, previous: &[u8], agent: usize) -> [f64; 4] {
        let two_ways = |from: u8, to: u8, (moves, stays): (f64, f64)| {
            let mut law = [0.0; 4];
            law[usize::from(to)] += moves;
            law[usize::from(from)] += stays;
            law
        };
        let chance = |probability: f64| (probability, 1.0 - probability);
        if time == 0 {
            return two_ways(SUSCEPTIBLE, INFECTIOUS, chance(self.initial[agent]));
        }
        match previous[agent] {
            SUSCEPTIBLE => {
                let force = self.force(agent, time - 1, previous);
                let linear = self.transmission == Transmission::Linear;
                let infected = if linear { chance(force.min(1.0)) } else { (-(-force).exp_m1(), (-force).exp()) };
                let next = if self.compartments == Compartments::Seir { EXPOSED } else { INFECTIOUS };
                two_ways(SUSCEPTIBLE, next, infected)
            }
            EXPOSED => two_ways(EXPOSED, INFECTIOUS, chance(self.step_size * self.progression[agent])),
            INFECTIOUS => {
                let next = if self.compartments == Compartments::Sis { SUSCEPTIBLE } else { RECOVERED };
                two_ways(INFECTIOUS, next, chance(self.step_size * self.recovery[agent]))
            }
            _ => two_ways(RECOVERED, RECOVERED, (0.0, 1.0)),
        }
    }

    fn force(&self, agent: usize, time: usize, states: &[u8]) -> f64 {
        let of_layer = |layer: &PlainLayer| layer.coefficient.unwrap_or(1.0) * layer.pressure_on(agent, time, states);
        let pressure: f64 = self.layers.iter().map(of_layer).sum();
        let inside = value_at(&self.multiplier, time) * self.infection[agent] * pressure;
        self.step_size * (inside + self.external.unwrap_or(0.0))
    }

    /// The true count after a step, when `carried` cases are in the open window. `previous` is empty at time 0.
    pub fn total(&self, carried: usize, previous: &[u8], states: &[u8]) -> usize {
        let is_old_case = |agent: usize| self.counts_incidence() && previous.get(agent) == Some(&INFECTIOUS);
        carried + (0..states.len()).filter(|&agent| states[agent] == INFECTIOUS && !is_old_case(agent)).count()
    }

    /// How much of the true count at `time` the next report inherits.
    pub fn carried(&self, time: usize, total: usize) -> usize {
        if self.counts_incidence() && self.reports[time] == Report::None { total } else { 0 }
    }

    /// The log-probability of reporting `count` at `time` when the true count is `total`.
    pub fn report_log_density(&self, time: usize, count: usize, total: usize) -> f64 {
        let rate = self.reporting.rate * value_at(&self.reporting.multiplier, time);
        let mean = rate * total as f64;
        let log_product = |factor: &dyn Fn(f64) -> f64| (0..count).map(|k| factor(k as f64).ln()).sum::<f64>();
        if self.is_binomial() {
            let Some(missed) = total.checked_sub(count) else { return f64::NEG_INFINITY };
            let unreported = if missed == 0 { 0.0 } else { missed as f64 * (-rate).ln_1p() };
            log_product(&|k| rate * (total as f64 - k) / (k + 1.0)) + unreported
        } else if self.reporting.family == Family::Poisson {
            log_product(&|k| mean / (k + 1.0)) - mean
        } else {
            let size = self.reporting.dispersion.unwrap();
            log_product(&|k| (size + k) / (k + 1.0) * mean / (size + mean)) - size * (mean / size).ln_1p()
        }
    }

    /// The log-probability of the report and the tests at `time`.
    pub fn data_log_density(&self, time: usize, states: &[u8], total: usize) -> f64 {
        let mut sum = self.reports[time].count().map_or(0.0, |count| self.report_log_density(time, count, total));
        for test in self.tests.iter().filter(|test| test.time == time) {
            sum += f64::ln(match (states[test.agent] == INFECTIOUS, test.positive) {
                (true, true) => test.sensitivity,
                (true, false) => 1.0 - test.sensitivity,
                (false, true) => 1.0 - test.specificity,
                (false, false) => test.specificity,
            });
        }
        sum
    }

    /// The joint log-probability of the data and of `states`, which are laid out time after time.
    pub fn log_density(&self, states: &[u8]) -> f64 {
        let (mut sum, mut carried, mut previous) = (0.0, 0, &states[..0]);
        for (time, now) in states.chunks_exact(self.agents()).enumerate() {
            let total = self.total(carried, previous, now);
            sum += self.data_log_density(time, now, total);
            for (agent, &state) in now.iter().enumerate() {
                sum += self.law(time, previous, agent)[usize::from(state)].ln();
            }
            (carried, previous) = (self.carried(time, total), now);
        }
        sum
    }
}

fn value_at(series: &[f64], time: usize) -> f64 {
    if series.is_empty() { 1.0 } else { series[time.min(series.len() - 1)] }
}
