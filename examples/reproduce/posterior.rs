//! What the SIS posterior says about the agents and the future.

use crate::Result;
use crate::data::{Data, TIMES};
use crate::output::{Table, digits, watched};
use crate::settings::{SEED, Settings};
use epismc::Monitor;
use epismc::infer::{self, ChainOptions, Chains, ForecastOptions, Priors, Proposal, Sampler, Series, Start};

const BAND: [f64; 3] = [0.025, 0.5, 0.975];
const LAST_SEEN: usize = 30;

/// The paper's chains: a fixed random walk from the model's values.
pub fn random_walk(sampler: Sampler, sd: f64, chains: usize, warmup: usize) -> ChainOptions {
    let mut options = ChainOptions::default();
    (options.sampler, options.proposal, options.start) = (sampler, Proposal::RandomWalk { sd }, Start::Model);
    (options.chains, options.warmup, options.seed) = (chains, warmup, SEED);
    options
}

/// The library's own PMMH under the paper's priors, on the data up to time `last`.
fn fit(data: &Data, last: usize, settings: &Settings) -> Result<Chains> {
    let mut options = ChainOptions::default();
    (options.chains, options.warmup, options.seed) =
        (settings.amount([2, 2, 4]), settings.amount([100, 1500, 10_000]), SEED);
    let mut chains = Chains::new(&data.sis, &data.until(last)?, &Priors::new(&data.sis), &options)?;
    let iterations = settings.amount([100, 2500, 25_000]);
    watched("PMMH", |monitor| chains.run(iterations, settings.threads, monitor))?;

    let monitor = &mut Monitor::default();
    let mut table = Table::new(["parameter", "truth", "mean", "sd", "2.5%", "97.5%", "R-hat", "bulk ESS"]);
    let parameters = data.sis.parameters().iter().zip(data.sis.parameter_values());
    for ((parameter, &truth), summary) in parameters.zip(chains.summary(monitor)?) {
        let figures = [truth, summary.mean, summary.sd, summary.lower, summary.upper, summary.rhat];
        table.row(
            &parameter.name,
            figures.map(|figure| format!("{figure:.2}")).into_iter().chain([format!("{:.0}", summary.ess_bulk)]),
        );
    }
    table.print(&format!(
        "The posterior given times 0 to {last}, from {} chains of {iterations} iterations:",
        options.chains
    ));
    chains.warnings(monitor)?.iter().for_each(|warning| println!("Warning: {warning}\n"));
    Ok(chains)
}

pub fn reproduction_numbers(data: &Data, settings: &Settings) -> Result<()> {
    let bands = fit(data, TIMES - 1, settings)?.reproduction_numbers(0, &BAND, &mut Monitor::default())?;
    let mut agents: Vec<(f64, &[f64])> =
        infer::reproduction_numbers(&data.sis, 0)?.into_iter().zip(bands.chunks_exact(3)).collect();
    agents.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut table = Table::new(["rank", "truth", "2.5%", "median", "97.5%"]);
    for rank in [0, 10, 25, 50, 75, 90, 100].map(|percent| (percent * agents.len() / 100).max(1)) {
        let (truth, band) = agents[rank - 1];
        table.row(rank, [truth, band[0], band[1], band[2]].map(digits));
    }
    let covered = agents.iter().filter(|(truth, band)| (band[0]..=band[2]).contains(truth)).count();
    table.print(&format!(
        "λ/γ of agents ranked by its true value. {covered} of {} intervals cover the truth:",
        agents.len()
    ));

    let mut histogram = Table::new(["λ/γ", "true values", "posterior medians"]);
    for edges in [0.0, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, f64::INFINITY].windows(2) {
        let inside = |value: &f64| (edges[0]..edges[1]).contains(value);
        let counts = [
            agents.iter().filter(|(truth, _)| inside(truth)).count(),
            agents.iter().filter(|(_, band)| inside(&band[1])).count(),
        ];
        histogram.row(format!("{} to {}", edges[0], edges[1]), counts.map(|count| count.to_string()));
    }
    histogram.print("Agents by reproduction number:");
    Ok(())
}

pub fn forecast(data: &Data, settings: &Settings) -> Result<()> {
    let chains = fit(data, LAST_SEEN, settings)?;
    let mut options = ForecastOptions::default();
    options.schedule = vec![true; TIMES - 1 - LAST_SEEN];
    (options.samples, options.seed, options.threads) = (settings.amount([100, 1000, 4000]), SEED, settings.threads);
    let bands =
        watched("forecast", |monitor| chains.forecast(&options, monitor))?.quantiles(Series::Reported, &BAND)?;
    let mut table = Table::new(["time", "reported", "2.5%", "median", "97.5%"]);
    let (mut covered, mut reported) = (0, 0);
    for (time, band) in bands.chunks_exact(3).enumerate().skip(LAST_SEEN + 1) {
        let Some(count) = data.reports[time].count() else { continue };
        reported += 1;
        covered += usize::from((band[0]..=band[2]).contains(&(count as f64)));
        if time.is_multiple_of(10) {
            table.row(time, [count as f64, band[0], band[1], band[2]].map(|figure| format!("{figure:.0}")));
        }
    }
    table
        .print(&format!("The posterior predictive counts. The band covers {covered} of the {reported} later reports:"));
    Ok(())
}
