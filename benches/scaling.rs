//! How the default method's time grows with the job and falls with threads.

use crate::cases::{PAPER, Recipe};
use crate::measure::{Effort, median, peak_megabytes, timed};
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

/// The three timings take turns, so that a slow spell of the machine hits them alike.
pub fn threads(effort: Effort) {
    println!("\"two runs\" is the speed-up of two one-thread runs side by side: the most that this machine gives");
    println!("network           agents  particles  one thread ms  speed-up  two runs");
    for (network, agents, particles) in [
        (0, 100, 32),
        (0, 100, 128),
        (0, 1_000, 128),
        (0, 1_000, 512),
        (0, 10_000, 128),
        (1, 1_000, 128),
        (1, 1_000, 512),
    ] {
        let ((name, mean_degree), agents) = (NETWORKS[network], effort.pick(agents / 10, agents));
        let case = Recipe { agents, mean_degree, ..PAPER }.simulate();
        let run = |threads: usize| {
            let mut options = FilterOptions::new(Method::Auto, particles, 1);
            options.threads = threads;
            case.filter(&options).log_likelihood()
        };
        let side_by_side = || {
            std::thread::scope(|scope| {
                scope.spawn(|| run(1));
                run(1)
            })
        };
        let rounds: Vec<[f64; 3]> = (0..effort.pick(1, (10_000 / agents).max(9)))
            .map(|_| [timed(|| run(1)).1, timed(|| run(2)).1, timed(side_by_side).1])
            .collect();
        let typical = |figure: fn(&[f64; 3]) -> f64| median(rounds.iter().map(figure).collect());
        let (one, speed_up) = (typical(|[one, ..]| 1e3 * one), typical(|[one, two, _]| one / two));
        let most = typical(|[one, _, both]| 2.0 * one / both);
        println!("{name:<16}{agents:>8}{particles:>11}{one:>15.1}{speed_up:>10.2}{most:>10.2}");
    }
}
