//! Gibbs samplers and PMMH, run equally long from two starts.

use crate::Result;
use crate::data::{Data, place};
use crate::output::{Table, watched};
use crate::posterior::random_walk;
use crate::settings::{SEED, Settings};
use epismc::filter::Method;
use epismc::gibbs::GibbsOptions;
use epismc::infer::{Chains, Likelihood, Priors, Sampler};
use epismc::{Monitor, stream};
use rand::RngExt;
use rand_distr::{Distribution, Normal};

/// Swaps half of the time, and otherwise scans of single sites or of blocks of this size.
pub fn papers_updates(block_size: Option<usize>) -> GibbsOptions {
    let mut options = GibbsOptions::default();
    (options.swap, options.resimulate) = (1.0, 0.0);
    match block_size {
        Some(size) => (options.single_site, options.block, options.block_size) = (0.0, 1.0, size),
        None => (options.single_site, options.block) = (1.0, 0.0),
    }
    options
}

pub fn run(data: &Data, settings: &Settings) -> Result<()> {
    let (observations, rng) = (data.observations()?, &mut stream(SEED));
    let mut drawn: Vec<f64> = Normal::new(0.0, 3.0)
        .map_err(|error| error.to_string())?
        .sample_iter(&mut *rng)
        .take(place::REPORTING)
        .collect();
    drawn.push(rng.random());
    let from_prior = data.sis.with_parameters(&drawn)?;
    let (warmup, iterations) = (settings.amount([10, 200, 5000]), settings.amount([20, 600, 100_000]));
    let mut table = Table::new(["sampler", "start", "initial[(Intercept)]: mean (sd)", "reporting: mean (sd)"]);
    for (name, sampler, sd) in [
        ("PMMH", Sampler::Marginal(Likelihood::filter(Method::Auto, 32)), 0.2),
        ("single-site", Sampler::Gibbs(papers_updates(None)), 0.08),
        ("block5", Sampler::Gibbs(papers_updates(Some(5))), 0.08),
    ] {
        for (start, model) in [("truth", &data.sis), ("prior", &from_prior)] {
            let mut chain =
                Chains::new(model, &observations, &Priors::new(model), &random_walk(sampler.clone(), sd, 1, warmup))?;
            watched(&format!("{name} from the {start}"), |monitor| chain.run(iterations, 1, monitor))?;
            let summaries = chain.summary(&mut Monitor::default())?;
            let cell = |place: usize| format!("{:.2} ({:.3})", summaries[place].mean, summaries[place].sd);
            table.row(name, [start.to_owned(), cell(place::INITIAL_INTERCEPT), cell(place::REPORTING)]);
        }
    }
    table.print(&format!(
        "{iterations} iterations after {warmup}, with the paper's random walks. The prior gave {drawn:.2?}:"
    ));
    Ok(())
}
