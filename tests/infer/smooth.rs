//! Smoothing, against the forward-backward algorithm.

use crate::fixtures::{Problem, short, with};
use crate::support::{
    Feature, assert_error, assert_marginals, frequencies, random_scenario, sized_scenario, unwatched,
};
use epismc::Error;
use epismc::exact::ForwardBackward;
use epismc::filter::Method;
use epismc::gibbs::GibbsOptions;
use epismc::infer::{Likelihood, Sampler, SmoothOptions, smooth};
use epismc::model::{Compartments, Model, Observations};
use std::collections::HashSet;

pub fn marginals(model: &Model, observations: &Observations) -> Vec<f64> {
    ForwardBackward::new(model, observations, &mut unwatched()).unwrap().marginals().unwrap().to_vec()
}

fn options(samples: usize, trajectories: usize, seed: u64) -> SmoothOptions {
    with(|options: &mut SmoothOptions| {
        (options.samples, options.trajectories, options.seed) = (samples, trajectories, seed)
    })
}

/// Checks probabilities that are no noisier than those of `draws` independent trajectories.
#[track_caller]
pub fn assert_near(found: &[f64], exact: &[f64], draws: f64) {
    assert_eq!(found.len(), exact.len());
    for (cell, (found, exact)) in found.iter().zip(exact).enumerate() {
        let tolerance = 5.0 * ((exact * (1.0 - exact)).max(0.0) / draws).sqrt() + 2.0 / draws;
        assert!((found - exact).abs() <= tolerance, "cell {cell} is {found}, exactly {exact} ± {tolerance}");
    }
}

#[test]
fn probabilities_and_trajectories_are_right_even_from_tiny_filters() {
    use Feature::{Gaps, Incidence, Network, Tests};
    for (compartments, features, likelihood) in [
        (Compartments::Sis, &[Network, Tests][..], Likelihood::default()),
        (Compartments::Seir, &[Incidence, Gaps], Likelihood::default()),
        // Unweighted, filters this small would be far off.
        (Compartments::Sir, &[], Likelihood::filter(Method::Bootstrap, 2)),
    ] {
        let scenario = random_scenario(compartments, features, 2);
        let (model, observations) = (scenario.model(), scenario.observations());
        let samples = if features.is_empty() { 30_000 } else { 4000 };
        let smoothed =
            smooth(&model, &observations, &likelihood, &options(samples, 4000, 1), &mut unwatched()).unwrap();
        let exact = marginals(&model, &observations);
        assert!(smoothed.ess > 1000.0 && smoothed.ess < samples as f64, "{}", smoothed.ess);
        assert_near(&smoothed.probabilities, &exact, smoothed.ess);
        assert_near(&frequencies(&smoothed.trajectories, model.states()), &exact, smoothed.ess / 2.0);
        assert!(smoothed.trajectories.iter().all(|path| model.log_density(path, &observations).unwrap().is_finite()));
    }
}

#[test]
fn the_exact_likelihood_gives_exact_probabilities() {
    let Problem { model, observations, .. } = Problem::small(Compartments::Sir);
    let run =
        |seed| smooth(&model, &observations, &Likelihood::Exact, &options(1, 50, seed), &mut unwatched()).unwrap();
    assert_eq!(run(0).probabilities, marginals(&model, &observations));
    assert_marginals("trajectories", &run(0).probabilities, |seed| frequencies(&run(seed).trajectories, 3));
}

#[test]
fn trajectories_stay_diverse_at_the_start_of_a_long_series() {
    let scenario = sized_scenario(Compartments::Sis, 40, 400, &[Feature::External], 1);
    let (model, observations) = (scenario.model(), scenario.observations());
    let smoothed =
        smooth(&model, &observations, &Likelihood::default(), &options(50, 50, 1), &mut unwatched()).unwrap();
    let beginnings: HashSet<_> = smoothed.trajectories.iter().map(|path| path.at(0)).collect();
    assert!(beginnings.len() >= 25, "{} different beginnings", beginnings.len());
}

#[test]
fn smoothing_over_a_posterior_matches_quadrature() {
    let problem = Problem::small(Compartments::Sir);
    let exact = problem.quadrature().means(|model| marginals(model, &problem.observations));
    for sampler in
        [Sampler::Marginal(Likelihood::filter(Method::Bootstrap, 32)), Sampler::Gibbs(GibbsOptions::default())]
    {
        let mut chain_options = short(sampler.clone(), 500);
        (chain_options.keep_trajectories, chain_options.thin) = (matches!(sampler, Sampler::Gibbs(_)), 15);
        let chains = problem.run(&chain_options, 15_000);
        let effective = chains.summary(&mut unwatched()).unwrap().iter().map(|row| row.ess_bulk).fold(2000.0, f64::min);
        assert!(effective > 800.0, "{effective}");
        let smoothed = chains.smooth(&options(2000, 10, 1), &mut unwatched()).unwrap();
        assert_near(&smoothed.probabilities, &exact, effective);
        assert_eq!((smoothed.trajectories.len(), smoothed.ess), (10, 2000.0));
    }
}

#[test]
fn threads_change_nothing_and_bad_requests_are_named() {
    let problem = Problem::small(Compartments::Sis);
    let at = |observations: &Observations, likelihood: &Likelihood, options: &SmoothOptions| {
        smooth(&problem.model, observations, likelihood, options, &mut unwatched())
    };
    let (filter, chains) = (Likelihood::default(), problem.run(&short(Sampler::default(), 50), 20));
    let (one, mut three) = (options(30, 500, 1), options(30, 500, 1));
    three.threads = 3;
    assert_eq!(at(&problem.observations, &filter, &one).unwrap().trajectories.len(), 500);
    assert_eq!(at(&problem.observations, &filter, &one), at(&problem.observations, &filter, &three));
    assert_eq!(chains.smooth(&one, &mut unwatched()).unwrap(), chains.smooth(&three, &mut unwatched()).unwrap());

    assert_error(at(&problem.observations, &filter, &options(0, 0, 1)), Error::Invalid, &["samples is 0"]);
    let impossible = Observations::from_counts(&[1, 5]).unwrap();
    assert_error(at(&impossible, &filter, &one), Error::Invalid, &["likelihood of zero"]);
    assert_error(at(&impossible, &Likelihood::Exact, &one), Error::Invalid, &["impossible"]);
    let forgetful = problem.run(&short(Sampler::Gibbs(GibbsOptions::default()), 0), 5);
    assert_error(forgetful.smooth(&one, &mut unwatched()), Error::Unsupported, &["keep_trajectories"]);
}
