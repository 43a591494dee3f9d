//! What the agent-level twist costs, and what it gains.

use crate::cases::{PAPER, Recipe};
use crate::measure::{Effort, Estimates};
use epismc::Monitor;
use epismc::filter::Method;
use epismc::model::{Compartments, Counted};
use epismc::twist::Bif;

pub fn setup(effort: Effort) {
    let particles = effort.pick(8, 128);
    println!("case                    fit ms  ms per particle  fit in particles");
    for (name, recipe) in [
        ("SIS, 100", PAPER),
        ("SIS, 1,000", Recipe { agents: 1_000, ..PAPER }),
        ("SIS, 10,000", Recipe { agents: effort.pick(2_000, 10_000), ..PAPER }),
        ("SIR, 1,000", Recipe { agents: 1_000, compartments: Compartments::Sir, ..PAPER }),
        ("SIS, 1,000, degree 10", Recipe { agents: 1_000, mean_degree: Some(10), ..PAPER }),
    ] {
        let case = recipe.simulate();
        let fit = |seed| Bif::agent_level(&case.model, &case.observations, seed, &mut Monitor::default()).unwrap();
        let (bif, fitting) = (fit(0), effort.seconds(fit));
        let particle = effort.seconds(|seed| case.estimate_with(&bif, particles, seed)) / particles as f64;
        println!("{name:<22}{:>8.2}{:>17.4}{:>18.0}", 1e3 * fitting, 1e3 * particle, fitting / particle);
    }
}

pub fn variance(effort: Effort) {
    let (base, particles) = (Recipe { agents: 500, ..PAPER }, effort.pick(16, 64));
    let sir = Recipe { compartments: Compartments::Sir, ..base };
    println!("{particles} particles         auxiliary variance      ms  default variance      ms    ratio");
    for (name, recipe) in [
        ("SIR, weekly incidence", Recipe { counted: Counted::Incidence, steps_per_report: 7, steps: 91, ..sir }),
        ("SEIR", Recipe { compartments: Compartments::Seir, ..base }),
        ("SIS, 10 tests a step", Recipe { tests_per_step: 10, ..base }),
    ] {
        let case = recipe.simulate();
        let [auxiliary, default] = [Method::Auxiliary, Method::Auto]
            .map(|method| Estimates::of(effort.pick(4, 200), |seed| case.estimate(method, particles, seed)));
        print!("{name:<22}{:>17.4}{:>8.1}", auxiliary.variance, 1e3 * auxiliary.seconds);
        println!(
            "{:>18.4}{:>8.1}{:>9.1}",
            default.variance,
            1e3 * default.seconds,
            auxiliary.variance / default.variance
        );
    }
}
