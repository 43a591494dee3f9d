//! Chains whose seeds no longer give the filters that they gave, as after a change of algorithm.

use crate::fixtures::{Problem, short, with};
use crate::smooth::{assert_near, marginals};
use crate::support::{assert_error, frequencies, unwatched};
use epismc::Error;
use epismc::filter::Method;
use epismc::infer::{Chains, ForecastOptions, Likelihood, Prior, PriorCallback, Sampler, Series, SmoothOptions, Start};
use epismc::model::{Compartments, CustomModel, INFECTIOUS, Model, Observations, Reporting};
use serde::{Serialize, de::DeserializeOwned};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const DRAWS: usize = 1200;
/// A saved run: its seed and its number of particles.
type Run = (u64, usize);

/// One chain on a filter so noisy that a fresh run of it is far from the smoothing law. Its parameters barely move.
fn noisy_chain(keep_trajectories: bool, draws: usize) -> (Problem, Chains) {
    let Problem { model, observations, .. } = Problem::small(Compartments::Sis);
    let mut problem =
        Problem::new(model, observations, &[("reporting", Prior::Uniform { lower: 0.699, upper: 0.701 })]);
    problem.priors.callback = Some(PriorCallback::new(|_| Ok(0.0)));
    let mut options = short(Sampler::Marginal(Likelihood::filter(Method::Bootstrap, 3)), 0);
    (options.chains, options.start, options.keep_trajectories) = (1, Start::Model, keep_trajectories);
    let chains = problem.run(&options, draws);
    (problem, chains)
}

/// The saved chains, with a change to what first follows `log_likelihoods` in their bytes.
fn altered<T>(chains: &Chains, log_likelihoods: &[f64], change: impl FnOnce(&mut T)) -> Vec<u8>
where
    T: Serialize + DeserializeOwned,
{
    let bytes = chains.save().unwrap();
    let payload = &bytes[16..bytes.len() - 8];
    let mark: Vec<u8> = log_likelihoods.iter().flat_map(|log| log.to_le_bytes()).collect();
    let (before, after) = payload.split_at(payload.windows(mark.len()).position(|at| at == mark).unwrap() + mark.len());
    let (mut value, rest) = postcard::take_from_bytes(after).unwrap();
    change(&mut value);
    let payload = [before, &postcard::to_stdvec(&value).unwrap(), rest].concat();
    let mut altered = [&bytes[..8], &(payload.len() as u64).to_le_bytes(), &payload].concat();
    altered.extend(xxhash_rust::xxh3::xxh3_64(&altered).to_le_bytes());
    altered
}

/// Chains in which each draw has a seed of its own that did not give its estimate, and their exact marginals.
fn reseeded() -> (Chains, Vec<f64>) {
    let (problem, chains) = noisy_chain(false, DRAWS);
    let reseed = |runs: &mut Vec<Run>| runs.iter_mut().zip(0..).for_each(|(run, seed)| run.0 = seed);
    let bytes = altered(&chains, &chains.log_likelihoods().unwrap(), reseed);
    let exact = marginals(&problem.model, &problem.observations);
    (Chains::restore(&problem.model, &bytes, problem.priors.callback).unwrap(), exact)
}

#[test]
fn trajectories_are_drawn_anew_and_always_alike() {
    let (chains, exact) = reseeded();
    let of = |draw| chains.trajectory(0, draw, &mut unwatched()).unwrap();
    let trajectories: Vec<_> = (0..DRAWS).map(of).collect();
    assert_near(&frequencies(&trajectories, 2), &exact, DRAWS as f64);
    assert_eq!((0..10).map(of).collect::<Vec<_>>(), trajectories[..10]);
}

#[test]
fn smoothing_and_forecasts_draw_anew() {
    let (chains, exact) = reseeded();
    let smoothed = chains.smooth(&with(|options: &mut SmoothOptions| options.samples = DRAWS), &mut unwatched());
    assert_near(&smoothed.unwrap().probabilities, &exact, DRAWS as f64);

    let forecast = chains.forecast(&with(|options: &mut ForecastOptions| options.samples = DRAWS), &mut unwatched());
    let shares: Vec<f64> =
        forecast.unwrap().means(Series::State(INFECTIOUS)).unwrap().iter().map(|mean| mean / 4.0).collect();
    let exact_shares: Vec<f64> =
        exact.chunks(8).map(|laws| laws.iter().skip(1).step_by(2).sum::<f64>() / 4.0).collect();
    assert_near(&shares, &exact_shares, DRAWS as f64);
}

#[test]
fn a_restored_chain_that_stays_put_keeps_a_valid_trajectory() {
    let (problem, chains) = noisy_chain(true, 1);
    let trajectories = (0..DRAWS as u64).map(|seed| {
        let bytes = altered(&chains, &chains.log_likelihoods().unwrap(), |walker: &mut Run| walker.0 = seed);
        let refuse_all = PriorCallback::new(|_| Ok(f64::NEG_INFINITY));
        let mut restored = Chains::restore(&problem.model, &bytes, Some(refuse_all)).unwrap();
        restored.run(2, 1, &mut unwatched()).unwrap();
        restored.trajectory(0, 1, &mut unwatched()).unwrap()
    });
    let exact = marginals(&problem.model, &problem.observations);
    assert_near(&frequencies(&trajectories.collect::<Vec<_>>(), 2), &exact, DRAWS as f64);
}

#[test]
fn a_rule_that_no_longer_allows_the_data_is_an_error() {
    let has_changed = Arc::new(AtomicBool::new(false));
    let seen = has_changed.clone();
    let custom = CustomModel::new(2, 2, move |_: usize, _: &[f64], _: &[u8], laws: &mut [f64]| {
        let law = if seen.load(Relaxed) { [1.0, 0.0] } else { [0.5, 0.5] };
        laws.chunks_exact_mut(2).for_each(|cell| cell.copy_from_slice(&law));
        Ok(())
    });
    let model = Model::custom(custom, Reporting::binomial(0.5)).unwrap();
    let problem = Problem::new(model, Observations::from_counts(&[1]).unwrap(), &[("reporting", Prior::Flat)]);
    let chains = problem.run(&short(Sampler::default(), 0), 1);
    has_changed.store(true, Relaxed);
    assert_error(chains.trajectory(0, 0, &mut unwatched()), Error::Invalid, &["reporting"]);
}
