//! Simulation-based calibration: the rank of the true parameter among its posterior draws is uniform.
//!
//! Run it with `cargo test --test infer calibration -- --ignored --nocapture`.

use crate::fixtures::{Problem, regression, short};
use crate::support::unwatched;
use epismc::gibbs::GibbsOptions;
use epismc::infer::{Prior, Sampler};
use epismc::model::{Compartments, Epidemic, Model, Observations, Rate, Reporting};
use epismc::{exact, stream};
use rand::RngExt;
use rand_distr::StandardNormal;

const REPLICATES: u64 = 250;
const BINS: usize = 10;
const DRAWS: usize = 2 * BINS - 1;
/// The 99.99% quantile of chi-squared with 9 degrees of freedom.
const CRITICAL: f64 = 33.72;

/// The ranks of the five parameters and of the log-likelihood, which shows draws that ignore the data.
fn ranks(compartments: Compartments, sampler: &Sampler, thin: usize, seed: u64) -> Vec<usize> {
    let mut rng = stream(seed);
    let mut truth: Vec<f64> = (0..4).map(|_| rng.sample(StandardNormal)).collect();
    truth.push(rng.random());
    let [infection, recovery] = [(); 2].map(|()| regression(&[-1.2, -0.4, 0.0, 0.5, 1.4], [0.0, 0.0]));
    let mut epidemic = Epidemic::new(compartments, 5, Rate::PerAgent(vec![0.4; 5]), infection, recovery);
    epidemic.step_size = 0.7;
    let model = Model::new(epidemic, Reporting::binomial(0.5)).unwrap();
    let simulation = model.with_parameters(&truth).unwrap().simulate(&[true; 8], &mut rng, &mut unwatched()).unwrap();
    let mut problem = Problem::new(model, Observations::new(&simulation.reports, &[]).unwrap(), &[]);
    problem.priors.each.fill(Prior::Normal { mean: 0.0, sd: 1.0 });
    problem.priors.each[4] = Prior::Flat;

    let mut options = short(sampler.clone(), 800);
    (options.chains, options.thin, options.seed) = (1, thin, rng.random());
    let draws = problem.run(&options, DRAWS * thin).draws().unwrap();
    let extended = |values: &[f64]| {
        let model = problem.model.with_parameters(values).unwrap();
        [values, &[exact::log_likelihood(&model, &problem.observations, &mut unwatched()).unwrap()]].concat()
    };
    let (truth, draws) = (extended(&truth), draws.chunks(5).map(extended).collect::<Vec<_>>());
    (0..6).map(|index| draws.iter().filter(|draw| draw[index] < truth[index]).count()).collect()
}

#[test]
#[ignore = "takes minutes"]
fn ranks_are_uniform() {
    for compartments in [Compartments::Sis, Compartments::Sir] {
        for (name, sampler, thin) in
            [("PMMH", Sampler::default(), 50), ("Gibbs", Sampler::Gibbs(GibbsOptions::default()), 100)]
        {
            let mut histograms = [[0_u32; BINS]; 6];
            for seed in 0..REPLICATES {
                let ranks = ranks(compartments, &sampler, thin, seed);
                histograms.iter_mut().zip(ranks).for_each(|(histogram, rank)| histogram[rank / 2] += 1);
            }
            for (index, histogram) in histograms.iter().enumerate() {
                let expected = REPLICATES as f64 / BINS as f64;
                let statistic: f64 =
                    histogram.iter().map(|&count| (f64::from(count) - expected).powi(2) / expected).sum();
                println!("{compartments} {name}, quantity {index}: chi-squared {statistic:.1} for {histogram:?}");
                assert!(statistic < CRITICAL);
            }
        }
    }
}
