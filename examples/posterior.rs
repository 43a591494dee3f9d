//! Fits the paper's SIS model with the paper's priors and default settings, on two threads.
//!
//! Usage: `cargo run --release --example posterior -- FOLDER [SEED [ITERATIONS]]`
//!
//! The folder holds `paper_sis_agents.csv`, with a covariate `w`, and `paper_sis_counts.csv`, with a `time` from 0
//! and a `count`.

use epismc::Monitor;
use epismc::infer::{ChainOptions, Chains, DEFAULT_ITERATIONS, Priors};
use epismc::model::{Compartments, Epidemic, Model, Observations, Rate, Reporting};
use std::path::Path;
use std::process::ExitCode;
use std::str::FromStr;
use std::time::Instant;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The column called `name` of a comma-separated UTF-8 file of numbers.
fn column<T: FromStr>(path: &Path, name: &str) -> Result<Vec<T>> {
    let file = path.display();
    let text = std::fs::read_to_string(path).map_err(|error| format!("{file}: {error}"))?;
    let lines = text.trim_start_matches('\u{feff}').lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
    let mut rows = lines.map(|(line, number)| {
        (line.split(',').map(|field| field.trim().trim_matches('"')).collect::<Vec<_>>(), number)
    });
    let (header, _) = rows.next().unwrap_or_default();
    let index = header.iter().position(|field| *field == name);
    let index = index.ok_or_else(|| format!("{file}: the first line has no column {name:?} between commas"))?;
    let value = |(row, number): (Vec<&str>, usize)| {
        let parsed = row.get(index).filter(|_| row.len() == header.len()).and_then(|field| field.parse().ok());
        parsed.ok_or_else(|| format!("{file}, line {number}: cannot read {name} from {row:?}").into())
    };
    rows.map(value).collect()
}

fn read(folder: &Path) -> Result<(Model, Observations)> {
    let covariate: Vec<f64> = column(&folder.join("paper_sis_agents.csv"), "w")?;
    let rate = Rate::Regression {
        covariates: covariate.iter().flat_map(|&w| [1.0, w]).collect(),
        names: vec!["(Intercept)".into(), "w".into()],
        coefficients: vec![0.0, 0.0],
    };
    let epidemic = Epidemic::new(Compartments::Sis, covariate.len(), rate.clone(), rate.clone(), rate);
    let counts = folder.join("paper_sis_counts.csv");
    if let Some((found, due)) = column::<usize>(&counts, "time")?.into_iter().zip(0..).find(|(a, b)| a != b) {
        return Err(format!("{}: time {found} stands where time {due} should", counts.display()).into());
    }
    Ok((Model::new(epidemic, Reporting::binomial(0.5))?, Observations::from_counts(&column(&counts, "count")?)?))
}

fn run(arguments: &[String]) -> Result<()> {
    let folder = arguments.first().ok_or("usage: posterior FOLDER [SEED [ITERATIONS]]")?;
    let number = |index: usize, default: usize| match arguments.get(index) {
        Some(text) => text.parse().map_err(|_| format!("{text:?} is not a whole number")),
        None => Ok(default),
    };
    let (model, observations) = read(Path::new(folder))?;
    let mut options = ChainOptions::default();
    options.seed = number(1, 1)? as u64;
    let monitor = &mut Monitor::default();

    let began = Instant::now();
    let mut chains = Chains::new(&model, &observations, &Priors::new(&model), &options)?;
    chains.run(number(2, DEFAULT_ITERATIONS)?, 2, monitor)?;
    let seconds = began.elapsed().as_secs_f64();

    let summary = chains.summary(monitor)?;
    println!("{:24}{:>8}{:>8}{:>8}{:>10}{:>10}", "parameter", "mean", "sd", "R-hat", "bulk ESS", "tail ESS");
    for (parameter, row) in model.parameters().iter().zip(&summary) {
        let (name, bulk, tail) = (&parameter.name, row.ess_bulk, row.ess_tail);
        println!("{name:24}{:8.3}{:8.3}{:8.3}{bulk:10.0}{tail:10.0}", row.mean, row.sd, row.rhat);
    }
    for chain in chains.statistics() {
        println!(
            "chain {}: {} particles, {} evaluations, acceptance rate {:.2}, longest stay {}",
            chain.number, chain.particles, chain.evaluations, chain.acceptance_rate, chain.longest_stay
        );
    }
    let rhat = summary.iter().map(|row| row.rhat).fold(0.0, f64::max);
    let ess = summary.iter().map(|row| row.ess_bulk).fold(f64::INFINITY, f64::min);
    println!("largest R-hat {rhat:.3}, smallest bulk ESS {ess:.0}, in {seconds:.0} s");
    chains.warnings(monitor)?.iter().for_each(|warning| println!("warning: {warning}"));
    Ok(())
}

fn main() -> ExitCode {
    if let Err(error) = run(&std::env::args().skip(1).collect::<Vec<_>>()) {
        eprintln!("{error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
