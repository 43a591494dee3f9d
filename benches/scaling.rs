//! How the default method's time grows with the job and falls with threads.

use crate::cases::{PAPER, Recipe};
use crate::measure::{Effort, peak_megabytes, timed};
use epismc::filter::{FilterOptions, Method};

const NETWORKS: [(&str, Option<usize>); 2] = [("fully connected", None), ("mean degree 10", Some(10))];

pub fn large(effort: Effort) {
    println!("network           seconds  peak MB  estimated variance  twist");
    for (name, mean_degree) in NETWORKS {
        let case = Recipe { agents: effort.pick(1_000, 100_000), mean_degree, ..PAPER }.simulate();
        let (filter, seconds) = timed(|| case.filter(&FilterOptions::new(Method::Auto, 32, 1)));
        let (peak, found) =
            (peak_megabytes().map_or("unknown".into(), |peak| format!("{peak:.0}")), filter.diagnostics());
        println!("{name:<16}{seconds:>9.2}{peak:>9}{:>20.3}  {:?}, {:?}", found.variance, found.twist, found.fit);
    }
}

pub fn tenfold(effort: Effort) {
    let (agents, particles) = effort.pick((50, 8), (1_000, 128));
    println!("{agents} agents, 90 steps, {particles} particles; the time of ten times as many, as a multiple");
    println!("network                ms  agents   steps  particles");
    for (name, mean_degree) in NETWORKS {
        let seconds = |agents: usize, steps: usize, particles: usize| {
            let case = Recipe { agents, steps, mean_degree, ..PAPER }.simulate();
            effort.seconds(|seed| case.estimate(Method::Auto, particles, seed))
        };
        let base = seconds(agents, 90, particles);
        let larger = [(10 * agents, 90, particles), (agents, 900, particles), (agents, 90, 10 * particles)];
        let [agents, steps, particles] =
            larger.map(|(agents, steps, particles)| seconds(agents, steps, particles) / base);
        println!("{name:<16}{:>9.1}{agents:>8.1}{steps:>8.1}{particles:>11.1}", 1e3 * base);
    }
}

pub fn threads(effort: Effort) {
    let particles = effort.pick(16, 128);
    println!("{particles} particles");
    println!("  agents  one thread ms  two threads ms  speed-up");
    for agents in [100, 1_000, effort.pick(2_000, 10_000)] {
        let case = Recipe { agents, ..PAPER }.simulate();
        let [one, two] = [1, 2].map(|threads| {
            effort.seconds(|seed| {
                let mut options = FilterOptions::new(Method::Auto, particles, seed);
                options.threads = threads;
                case.filter(&options)
            })
        });
        println!("{agents:>8}{:>15.2}{:>16.2}{:>10.2}", 1e3 * one, 1e3 * two, one / two);
    }
}
