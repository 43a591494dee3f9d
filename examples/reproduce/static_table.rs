//! Four samplers of the static model's parameters.

use crate::Result;
use crate::data::Data;
use crate::gibbs::papers_updates;
use crate::output::{Table, digits, mean, variance, watched};
use crate::posterior::random_walk;
use crate::settings::Settings;
use epismc::infer::{Chains, Likelihood, Prior, Priors, Sampler, grid, log_likelihoods};
use epismc::model::{Model, Observations};
use epismc::static_model::Estimator;
use std::time::Instant;

pub fn run(data: &Data, settings: &Settings) -> Result<()> {
    let (model, observations) = (&data.static_model, Observations::from_counts(&[data.static_count])?);
    let truth = posterior_means(model, &observations, settings)?;
    let mut priors = Priors::new(model);
    priors.set(model, "initial[w]", Prior::Normal { mean: 0.0, sd: 1.0 })?;
    let (repeats, iterations) = (settings.amount([3, 8, 50]), settings.amount([200, 5000, 20_000]));
    let marginal = |estimator| Sampler::Marginal(Likelihood::Static(estimator));
    let mut table = Table::new(["method", "β bias²", "β variance", "ρ bias²", "ρ variance", "seconds"]);
    for (name, sampler) in [
        ("MH-exact", marginal(Estimator::Exact)),
        ("MH-tp", marginal(Estimator::TranslatedPoisson)),
        ("PMMH", marginal(Estimator::MonteCarlo { samples: 20 })),
        ("Gibbs", Sampler::Gibbs(papers_updates(None))),
    ] {
        let mut chains =
            Chains::new(model, &observations, &priors, &random_walk(sampler, 0.2, repeats, iterations / 4))?;
        let started = Instant::now();
        watched(name, |monitor| chains.run(iterations, settings.threads, monitor))?;
        let (seconds, draws) = (started.elapsed().as_secs_f64(), chains.draws()?);
        let errors = [0, 1].map(|parameter| {
            let chain_mean = |chain: &[f64]| chain[parameter..].iter().step_by(2).sum::<f64>() / iterations as f64;
            let estimates: Vec<f64> = draws.chunks_exact(2 * iterations).map(chain_mean).collect();
            [(mean(&estimates) - truth[parameter]).powi(2), variance(&estimates)]
        });
        table.row(name, errors.as_flattened().iter().map(|error| digits(1e4 * error)).chain([digits(seconds)]));
    }
    println!("Posterior means by quadrature: β {:.3}, ρ {:.3}.\n", truth[0], truth[1]);
    table.print(&format!("Their estimates from {repeats} chains of {iterations} iterations each, in units of 1e-4:"));
    Ok(())
}

/// By the midpoint rule, under the priors N(0, 1) and U(0, 1).
fn posterior_means(model: &Model, observations: &Observations, settings: &Settings) -> Result<[f64; 2]> {
    let cells = settings.amount([60, 200, 400]);
    let axis = |low: f64, high: f64| {
        (0..cells).map(|cell| low + (high - low) * (cell as f64 + 0.5) / cells as f64).collect::<Vec<_>>()
    };
    let points = grid(model, &[(0, &axis(-1.0, 5.0)), (1, &axis(0.0, 1.0))])?;
    let exact = Likelihood::Static(Estimator::Exact);
    let logs = watched("quadrature", |monitor| {
        log_likelihoods(model, observations, &exact, &points, &settings.batch(), monitor)
    })?;
    let weighted =
        || points.chunks_exact(2).zip(&logs).map(|(point, log)| (point, (log - 0.5 * point[0] * point[0]).exp()));
    let total: f64 = weighted().map(|(_, weight)| weight).sum();
    Ok([0, 1].map(|parameter| weighted().map(|(point, weight)| point[parameter] * weight / total).sum()))
}
