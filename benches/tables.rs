//! The cost of building each table BIF, and the variance of the controlled filter that follows it.

use crate::cases::{Case, PAPER, Recipe};
use crate::measure::{Effort, Estimates};
use epismc::model::{Compartments, Model, Observations};
use epismc::twist::{Bif, Clusters};
use epismc::{Monitor, Result};

type Build = fn(&Model, &Observations, &mut Monitor) -> Result<Bif>;

const PARTICLES: usize = 64;

pub fn run(effort: Effort) {
    let two_clusters: Build = |model, data, monitor| Bif::clustered(model, data, Clusters::FromRates(2), monitor);
    let (sis, sir) = (PAPER.simulate(), Recipe { compartments: Compartments::Sir, ..PAPER }.simulate());
    let rows: [(&str, &Case, Build); 4] = [
        ("SIS, mean field", &sis, Bif::mean_field),
        ("SIS, translated Poisson", &sis, Bif::translated_poisson),
        ("SIS, two clusters", &sis, two_clusters),
        ("SIR, mean field", &sir, Bif::mean_field),
    ];
    println!("100 agents, {PARTICLES} particles    BIF ms  filter ms  particles × variance");
    for (name, case, build) in rows {
        let build = |_| build(&case.model, &case.observations, &mut Monitor::default()).unwrap();
        let (bif, building) = (build(0), effort.seconds(build));
        let runs = Estimates::of(effort.pick(4, 300), |seed| case.estimate_with(&bif, PARTICLES, seed));
        let scaled_variance = PARTICLES as f64 * runs.variance;
        println!("{name:<25}{:>9.2}{:>11.2}{scaled_variance:>22.2}", 1e3 * building, 1e3 * runs.seconds);
    }
}
