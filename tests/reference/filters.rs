//! The paper's three filters for fully connected SIS agents, transcribed plainly in log space.
//!
//! It needs `tests/reference/distributions.rs` as the module `crate::distributions`.

use crate::distributions::{Prefixes, binomial, log_sum, sum_of_binomials};
use rand::{Rng, RngExt};

/// Each agent's probabilities, and a binomial report of prevalence at every time.
pub struct Sis {
    pub initial: Vec<f64>,
    pub infection: Vec<f64>,
    pub recovery: Vec<f64>,
    pub reporting: f64,
    pub counts: Vec<usize>,
}

/// Who is infected. It is empty before time 0.
type Particle = Vec<bool>;

fn infected(particle: &Particle) -> usize {
    particle.iter().filter(|&&is_infected| is_infected).count()
}

fn log_mean(logs: &[f64]) -> f64 {
    log_sum(logs.iter().copied()) - (logs.len() as f64).ln()
}

/// Draws `count` indices in proportion to exp(`logs`), systematically.
fn resample(logs: &[f64], count: usize, rng: &mut impl Rng) -> Vec<usize> {
    let (total, offset) = (log_sum(logs.iter().copied()), rng.random::<f64>());
    let (mut drawn, mut reached) = (Vec::new(), 0.0);
    for (index, log) in logs.iter().enumerate() {
        reached += (log - total).exp() * count as f64;
        while drawn.len() < count && drawn.len() as f64 + offset < reached {
            drawn.push(index);
        }
    }
    drawn.resize(count, logs.iter().rposition(|log| log.is_finite()).unwrap());
    drawn
}

impl Sis {
    /// Each agent's probability of being infected next.
    fn chances(&self, particle: &Particle) -> Vec<f64> {
        if particle.is_empty() {
            return self.initial.clone();
        }
        let share = infected(particle) as f64 / particle.len() as f64;
        let chance =
            |agent: usize| if particle[agent] { 1.0 - self.recovery[agent] } else { self.infection[agent] * share };
        (0..particle.len()).map(chance).collect()
    }

    /// The log-probability of each time's report given each number infected.
    fn reports(&self) -> Vec<Vec<f64>> {
        let laws: Vec<Vec<f64>> = (0..=self.initial.len()).map(|total| binomial(total, self.reporting)).collect();
        let given_totals =
            |&count: &usize| laws.iter().map(|law| *law.get(count).unwrap_or(&f64::NEG_INFINITY)).collect();
        self.counts.iter().map(given_totals).collect()
    }

    pub fn bootstrap(&self, particles: usize, rng: &mut impl Rng) -> f64 {
        let (mut cloud, mut log_likelihood) = (vec![Particle::new(); particles], 0.0);
        for report in self.reports() {
            let mut step =
                |particle| self.chances(particle).iter().map(|&chance| rng.random::<f64>() < chance).collect();
            let moved: Vec<Particle> = cloud.iter().map(&mut step).collect();
            let weights: Vec<f64> = moved.iter().map(|particle| report[infected(particle)]).collect();
            log_likelihood += log_mean(&weights);
            if log_likelihood == f64::NEG_INFINITY {
                break;
            }
            cloud = resample(&weights, particles, rng).into_iter().map(|parent| moved[parent].clone()).collect();
        }
        log_likelihood
    }

    pub fn auxiliary(&self, particles: usize, rng: &mut impl Rng) -> f64 {
        self.twisted(&vec![vec![0.0; self.initial.len() + 1]; self.counts.len()], particles, rng)
    }

    pub fn controlled(&self, particles: usize, rng: &mut impl Rng) -> f64 {
        let (agents, reports) = (self.initial.len(), self.reports());
        let [infection, recovery] =
            [&self.infection, &self.recovery].map(|rates| rates.iter().sum::<f64>() / agents as f64);
        let transition =
            |i: usize| sum_of_binomials((agents - i, infection * i as f64 / agents as f64), (i, 1.0 - recovery));
        let transitions: Vec<Vec<f64>> = (0..=agents).map(transition).collect();
        let mut futures = vec![vec![0.0; agents + 1]; reports.len()];
        for time in (1..reports.len()).rev() {
            let expectation =
                |law: &Vec<f64>| log_sum((0..=agents).map(|j| law[j] + reports[time][j] + futures[time][j]));
            futures[time - 1] = transitions.iter().map(expectation).collect();
        }
        self.twisted(&futures, particles, rng)
    }

    /// The filter whose twist is the report times exp(`futures`), by time and number infected.
    fn twisted(&self, futures: &[Vec<f64>], particles: usize, rng: &mut impl Rng) -> f64 {
        // Each particle comes with the log future that it was drawn under.
        let (mut cloud, mut log_likelihood) = (vec![(Particle::new(), 0.0); particles], 0.0);
        for (report, future) in self.reports().iter().zip(futures) {
            let tables: Vec<Prefixes> =
                cloud.iter().map(|(particle, _)| Prefixes::new(&self.chances(particle))).collect();
            let twisted_law = |parent: usize| {
                (0..report.len()).map(|j| tables[parent].law()[j] + report[j] + future[j]).collect::<Vec<f64>>()
            };
            let weights: Vec<f64> =
                (0..particles).map(|parent| log_sum(twisted_law(parent)) - cloud[parent].1).collect();
            log_likelihood += log_mean(&weights);
            if log_likelihood == f64::NEG_INFINITY {
                break;
            }
            let parents = resample(&weights, particles, rng);
            let child = |parent: usize| {
                let count = resample(&twisted_law(parent), 1, rng)[0];
                (tables[parent].draw(count, rng), future[count])
            };
            cloud = parents.into_iter().map(child).collect();
        }
        log_likelihood
    }
}
