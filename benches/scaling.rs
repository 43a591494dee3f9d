//! How a filter's time grows with the job and falls with threads.
//!
//! Timings that are compared take turns, so that a slow spell of the machine hits them alike.

use crate::cases::{PAPER, Recipe};
use crate::measure::{Effort, median, peak_megabytes, timed};
use epismc::Monitor;
use epismc::filter::{Filter, FilterOptions, Method};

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
        let jobs = [(1, 1, 1), (10, 1, 1), (1, 10, 1), (1, 1, 10)].map(|(by_agents, by_steps, by_particles)| {
            let recipe = Recipe { agents: by_agents * agents, steps: by_steps * 90, mean_degree, ..PAPER };
            (recipe.simulate(), by_particles * particles)
        });
        let round = |seed| jobs.each_ref().map(|(case, size)| timed(|| case.estimate(Method::Auto, *size, seed)).1);
        let rounds: Vec<[f64; 4]> = (1..=effort.pick(1, 7)).map(round).collect();
        let base = median(rounds.iter().map(|round| round[0]).collect());
        let [agents, steps, particles] =
            [1, 2, 3].map(|job| median(rounds.iter().map(|round| round[job] / round[0]).collect()));
        println!("{name:<16}{:>9.1}{agents:>8.1}{steps:>8.1}{particles:>11.1}", 1e3 * base);
    }
}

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

/// Every call starts its threads anew, so single steps are where they gain least.
pub fn stepping(effort: Effort) {
    println!("method      agents  particles  one thread µs a step  speed-up");
    for method in [Method::Bootstrap, Method::Auxiliary] {
        for agents in [200, 1_000, 2_000, 4_000] {
            let (agents, particles, steps) = (effort.pick(agents / 10, agents), 128, 30);
            let case = Recipe { agents, steps, ..PAPER }.simulate();
            let seconds = |threads: usize| {
                let (mut options, monitor) = (FilterOptions::new(method, particles, 1), &mut Monitor::default());
                options.threads = threads;
                let mut filter = Filter::new(&case.model, &case.observations, &options, monitor).unwrap();
                timed(|| (0..steps).try_for_each(|_| filter.step(monitor).map(drop)).unwrap()).1
            };
            let rounds: Vec<[f64; 2]> = (0..effort.pick(1, 31)).map(|_| [1, 2].map(seconds)).collect();
            let one = median(rounds.iter().map(|[one, _]| 1e6 * one / steps as f64).collect());
            let speed_up = median(rounds.iter().map(|[one, two]| one / two).collect());
            println!("{:<10}{agents:>8}{particles:>11}{one:>22.0}{speed_up:>10.2}", method.to_string());
        }
    }
}
