//! The benchmarks. `cargo bench -- [--quick] [section ...]` runs the sections named, or all of them.
//!
//! `--quick` shrinks every job to check that it runs. Its figures mean nothing.

#[path = "../tests/reference/distributions.rs"]
mod distributions;
#[path = "../tests/reference/filters.rs"]
mod filters;
#[path = "../tests/auto/random_models.rs"]
mod random_models;
#[path = "../tests/auto/small_models.rs"]
mod small_models;
#[path = "../tests/support/mod.rs"]
mod support;
#[path = "../tests/auto/tally.rs"]
mod tally;

mod cases;
mod designs;
mod honesty;
mod kernel;
mod measure;
mod reference;
mod robustness;
mod scaling;
mod studies;
mod tables;
mod twist;

use measure::Effort;
use std::process::ExitCode;
use std::time::Instant;

/// A name, a title and the job.
type Section = (&'static str, &'static str, fn(Effort));

/// `large` is first and `million` last, since they report the peak memory of the process.
const SECTIONS: &[Section] = &[
    ("large", "100,000 agents, 90 steps, 32 particles, default method", scaling::large),
    ("reference", "The paper's example at 128 particles, against the plain filters", reference::run),
    ("kernel", "The count kernel against this CPU's multiply-add rate", kernel::run),
    ("setup", "The cost of fitting the agent-level twist", twist::setup),
    ("variance", "The default against the auxiliary filter, 500 agents", twist::variance),
    ("studies", "Households, strata, places, line lists and a callback", studies::run),
    ("robustness", "The default against the auxiliary filter, 200 awkward random models", robustness::first),
    ("further", "The same on 500 further models", robustness::further),
    ("honesty", "Stated errors against exact answers, and what their check costs", honesty::run),
    ("tables", "The table BIFs", tables::run),
    ("scaling", "Ten times the agents, steps or particles", scaling::tenfold),
    ("threads", "Two threads against one", scaling::threads),
    ("stepping", "Two threads against one, a step at a time", scaling::stepping),
    ("million", "A million agents in households, with weekly cases by region", studies::million),
];

fn main() -> ExitCode {
    // Cargo adds `--bench`.
    let mut words: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let effort = if words.extract_if(.., |word| word == "--quick").count() > 0 { Effort::Quick } else { Effort::Full };
    let names: Vec<&str> = SECTIONS.iter().map(|section| section.0).collect();
    if let Some(unknown) = words.iter().find(|word| !names.contains(&word.as_str())) {
        eprintln!("there is no section {unknown:?}; choose from {}", names.join(", "));
        return ExitCode::FAILURE;
    }
    let chosen: Vec<_> =
        SECTIONS.iter().filter(|(name, ..)| words.is_empty() || words.contains(&name.to_string())).collect();
    for (number, (name, title, run)) in (1..).zip(&chosen) {
        println!("\n[{number}/{}] {name}: {title}", chosen.len());
        let start = Instant::now();
        run(effort);
        println!("({:.0} s)", start.elapsed().as_secs_f64());
    }
    ExitCode::SUCCESS
}
