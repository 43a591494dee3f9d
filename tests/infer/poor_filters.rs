//! Grids, maxima, chains, smoothing and forecasts pass on the warning of a poor filter, and are quiet on a good one.

use crate::fixtures::{Problem, short, with};
use crate::support::unwatched;
use epismc::filter::{Method, Warning};
use epismc::infer::{self, ForecastOptions, Likelihood, MaximumOptions, Prior, Sampler, SmoothOptions, Start};
use epismc::model::{Compartments, Epidemic, Model, Observations, Rate, Reporting};
use epismc::static_model::{self, Estimator};
use epismc::{exact, stream};

/// Equal agents over a long series. Only the reporting rate is free.
fn problem() -> Problem {
    let [initial, infection, recovery] = [0.2, 0.6, 0.3].map(|rate| Rate::PerAgent(vec![rate; 60]));
    let model =
        Model::new(Epidemic::new(Compartments::Sis, 60, initial, infection, recovery), Reporting::binomial(0.8))
            .unwrap();
    let reports = model.simulate(&[true; 200], &mut stream(1), &mut unwatched()).unwrap().reports;
    Problem::new(
        model,
        Observations::new(&reports, &[]).unwrap(),
        &[("reporting", Prior::Uniform { lower: 0.7, upper: 0.85 })],
    )
}

/// Each with whether it is poor.
fn likelihoods() -> [(Likelihood, bool); 2] {
    [(Likelihood::filter(Method::Auxiliary, 2), true), (Likelihood::filter(Method::Auto, 32), false)]
}

#[test]
fn each_point_of_a_grid_warns_or_covers_the_truth() {
    let (Problem { model, observations, .. }, points, options) = (problem(), [0.7, 0.8, 0.9], Default::default());
    for (likelihood, is_poor) in likelihoods() {
        let found = infer::estimates(&model, &observations, &likelihood, &points, &options, &mut unwatched()).unwrap();
        let plain =
            infer::log_likelihoods(&model, &observations, &likelihood, &points, &options, &mut unwatched()).unwrap();
        for ((estimate, plain), rate) in found.iter().zip(plain).zip(points) {
            let exact =
                exact::count_log_likelihood(&model.with_parameters(&[rate]).unwrap(), &observations, &mut unwatched());
            assert_eq!((estimate.log_likelihood, estimate.warning.is_some()), (plain, is_poor));
            assert!(is_poor || (plain - exact.unwrap()).abs() < 4.0 * estimate.variance.sqrt(), "{estimate:?}");
        }
    }
}

#[test]
fn a_static_estimate_is_judged_by_the_exact_one() {
    let model = static_model::model(Rate::PerAgent(vec![0.5; 200]), Reporting::binomial(0.8)).unwrap();
    let (observations, likelihood) =
        (Observations::from_counts(&[40]).unwrap(), Likelihood::Static(Estimator::MonteCarlo { samples: 100 }));
    let found =
        infer::estimates(&model, &observations, &likelihood, &[0.4, 0.9], &Default::default(), &mut unwatched());
    let warnings: Vec<_> = found.unwrap().iter().map(|estimate| estimate.warning).collect();
    assert_eq!(warnings, [None, Some(Warning::Contradicted)]);
}

#[test]
fn a_maximum_on_a_poor_filter_has_not_converged() {
    let Problem { model, observations, .. } = problem();
    for (likelihood, is_poor) in likelihoods() {
        let options = with(|options: &mut MaximumOptions| (options.start, options.rounds) = (Start::Model, 10));
        let found = infer::maximum_likelihood(&model, &observations, &likelihood, &options, &mut unwatched()).unwrap();
        assert_eq!((found.warning.is_some(), found.converged), (is_poor, !is_poor), "{found:?}");
    }
}

#[test]
fn smoothing_and_forecasts_agree_on_what_their_samples_are_worth() {
    let Problem { model, observations, .. } = problem();
    for (likelihood, is_poor) in likelihoods() {
        let smoothing = with(|options: &mut SmoothOptions| options.samples = 100);
        let smoothed = infer::smooth(&model, &observations, &likelihood, &smoothing, &mut unwatched()).unwrap();
        let ahead = with(|options: &mut ForecastOptions| options.samples = 100);
        let forecast = infer::forecast(&model, &observations, &likelihood, &ahead, &mut unwatched()).unwrap();
        assert_eq!(smoothed.warning, is_poor.then_some(Warning::FewSamples), "{}", smoothed.ess);
        assert_eq!((forecast.warning(), forecast.ess()), (smoothed.warning, smoothed.ess));
    }
}

#[test]
fn chains_and_what_follows_from_them_warn() {
    for (likelihood, is_poor) in likelihoods() {
        let mut options = short(Sampler::Marginal(likelihood), 50);
        (options.chains, options.start) = (1, Start::Model);
        let chains = problem().run(&options, 100);
        let warning = chains.check(&mut unwatched()).unwrap();
        assert_eq!(warning.is_some(), is_poor);
        let sentences = chains.warnings(&mut unwatched()).unwrap();
        assert_eq!(sentences.iter().any(|sentence| sentence.contains("particle filter")), is_poor, "{sentences:?}");
        assert!(!sentences.iter().any(|sentence| sentence.contains("disagree")), "one chain: {sentences:?}");
        let smoothed = chains.smooth(&with(|options: &mut SmoothOptions| options.samples = 10), &mut unwatched());
        let forecast = chains.forecast(&with(|options: &mut ForecastOptions| options.samples = 10), &mut unwatched());
        assert_eq!([smoothed.unwrap().warning, forecast.unwrap().warning()], [warning; 2]);
    }
}

#[test]
fn chains_need_an_rhat_of_1_01_and_100_effective_draws_each() {
    let problem = Problem::analytic(1, |values| -0.5 * values[0] * values[0]);
    let mut seen = [false; 2];
    for (seed, iterations) in (0..20).zip([100, 300, 3000].into_iter().cycle()) {
        let mut options = short(Sampler::Marginal(Likelihood::Exact), 200);
        (options.chains, options.seed) = (4, seed);
        let chains = problem.run(&options, iterations);
        let (row, sentences) =
            (chains.summary(&mut unwatched()).unwrap()[0], chains.warnings(&mut unwatched()).unwrap());
        let (ess, says) = (row.ess_bulk.min(row.ess_tail), |words| sentences.iter().any(|text| text.contains(words)));
        assert_eq!([says("chains disagree"), says("effective sample")], [row.rhat > 1.01, ess < 400.0], "{row:?}");
        seen = [seen[0] || (1.01..1.05).contains(&row.rhat), seen[1] || (100.0..400.0).contains(&ess)];
    }
    assert_eq!(seen, [true; 2], "no run lay near a threshold");
}
