//! Every sampler draws from the right posterior.

use crate::fixtures::{Problem, Quadrature, assert_chain_mean, assert_mean, exact_sampler, logistic, short};
use crate::support::{assert_error, unwatched};
use epismc::exact::ForwardBackward;
use epismc::filter::{FilterOptions, Method, choose_particles};
use epismc::gibbs::GibbsOptions;
use epismc::infer::{ChainOptions, Chains, Likelihood, Prior, Priors, Proposal, Sampler, Start};
use epismc::model::{Compartments, CustomModel, Model, Observations, Rate, Reporting};
use epismc::static_model::{self, Estimator};
use epismc::twist::Bif;
use epismc::{Error, Result};

#[test]
fn pmmh_and_gibbs_match_quadrature_on_sis_and_sir() {
    for compartments in [Compartments::Sis, Compartments::Sir] {
        let problem = Problem::small(compartments);
        let exact = problem.quadrature();
        for (name, sampler, iterations) in [
            ("default", Sampler::default(), 3000),
            ("noisy", Sampler::Marginal(Likelihood::filter(Method::Bootstrap, 32)), 8000),
            ("exact", exact_sampler(), 3000),
            ("Gibbs", Sampler::Gibbs(GibbsOptions::default()), 10_000),
        ] {
            let chains = problem.run(&short(sampler, 1000), iterations);
            exact.assert_matched_by(&format!("{compartments} {name}"), &chains);
            assert_eq!(chains.warnings(&mut unwatched()).unwrap(), [""; 0]);
        }
    }
}

#[test]
fn the_random_walk_matches_quadrature_with_pmmh_and_gibbs() {
    let problem = Problem::small(Compartments::Sis);
    let exact = problem.quadrature();
    for (sampler, iterations) in [(Sampler::default(), 8000), (Sampler::Gibbs(GibbsOptions::default()), 20_000)] {
        let mut options = short(sampler, 200);
        (options.proposal, options.start) = (Proposal::RandomWalk { sd: 1.0 }, Start::Model);
        exact.assert_matched_by(&format!("{options:?}"), &problem.run(&options, iterations));
    }
}

#[test]
fn kept_trajectories_are_joint_draws_with_their_parameters() {
    let problem = Problem::small(Compartments::Sis);
    // The slope's product with an early state shows whether the two belong together.
    let (time, agent) = (1, 3);
    let exact = problem.quadrature().means(|model| {
        let posterior = ForwardBackward::new(model, &problem.observations, &mut unwatched()).unwrap();
        let infectious = posterior.marginals().unwrap()[(time * 4 + agent) * 2 + 1];
        vec![infectious, infectious * model.parameter_values()[1]]
    });
    let noisy = Sampler::Marginal(Likelihood::filter(Method::Bootstrap, 32));
    for sampler in [noisy, Sampler::Gibbs(GibbsOptions::default())] {
        let mut options = short(sampler, 500);
        (options.keep_trajectories, options.thin) = (true, 3);
        let chains = problem.run(&options, 9000);
        let state = |row: usize| chains.trajectory(row / 3000, row % 3000, &mut unwatched()).unwrap().at(time)[agent];
        let states: Vec<f64> = (0..6000).map(|row| f64::from(state(row))).collect();
        let draws = chains.draws().unwrap();
        let products: Vec<f64> = states.iter().zip(draws.chunks(3)).map(|(state, draw)| state * draw[1]).collect();
        assert_chain_mean("the state", &states, 2, exact[0]);
        assert_chain_mean("the product", &products, 2, exact[1]);
    }
}

#[test]
fn a_callback_model_is_fitted_with_and_without_a_frozen_twist() {
    let built_in = Problem::small(Compartments::Sis);
    let rule = |time: usize, parameters: &[f64], previous: &[u8], laws: &mut [f64]| {
        for (row, law) in laws.chunks_exact_mut(2).enumerate() {
            let agent = row % 4;
            law[1] = if time == 0 {
                [0.5, 0.2, 0.3, 0.1][agent]
            } else if previous[row] == 1 {
                1.0 - [0.2, 0.4, 0.3, 0.25][agent]
            } else {
                let share = f64::from(previous[row - agent..][..4].iter().sum::<u8>()) / 4.0;
                share * logistic(parameters[0] + parameters[1] * [-0.6, 0.1, 0.9, 1.6][agent])
            };
            law[0] = 1.0 - law[1];
        }
        Ok(())
    };
    let mut custom = CustomModel::new(4, 2, rule);
    custom.parameters = built_in.model.parameters()[..2].iter().map(|parameter| (parameter.clone(), 0.0)).collect();
    let problem = Problem { model: Model::custom(custom, Reporting::binomial(0.7)).unwrap(), ..built_in.clone() };
    let bif = Bif::agent_level(&built_in.model, &built_in.observations, 1, &mut unwatched()).unwrap();
    let frozen = Likelihood::Filter { options: FilterOptions::new(Method::Auto, 0, 0), bif: Some(bif) };
    let exact = built_in.quadrature();
    for (name, likelihood) in [("default", Likelihood::default()), ("frozen", frozen)] {
        let mut chains = problem.run(&short(Sampler::Marginal(likelihood), 1000), 100);
        chains = Chains::restore(&problem.model, &chains.save().unwrap(), None).unwrap();
        chains.run(3500, 2, &mut unwatched()).unwrap();
        exact.assert_matched_by(name, &chains);
    }
}

/// The paper's static model with fewer agents.
fn static_problem() -> Problem {
    let covariates = (0..60).map(|agent| 2.5 + 0.05 * f64::from(agent)).collect();
    let initial = Rate::Regression { covariates, names: vec!["w".into()], coefficients: vec![0.3] };
    let model = static_model::model(initial, Reporting::binomial(0.8)).unwrap();
    let free = [("initial[w]", Prior::Normal { mean: 0.0, sd: 1.0 }), ("reporting", Prior::Flat)];
    Problem::new(model, Observations::from_counts(&[38]).unwrap(), &free)
}

fn static_quadrature(problem: &Problem, likelihood: impl Fn(&Model) -> f64) -> Quadrature {
    let node = |cell: i32| {
        let (slope, rate) = (f64::from(cell / 60) * 0.05 - 1.0, (f64::from(cell % 60) + 0.5) / 60.0);
        let model = problem.model.with_parameters(&[slope, rate]).unwrap();
        ((-0.5 * slope * slope).exp() * likelihood(&model), model)
    };
    Quadrature::new((0..120 * 60).map(node).collect())
}

#[test]
fn the_static_posterior_matches_quadrature() {
    let problem = static_problem();
    // Each agent is reported independently, so the count follows a plain recursion.
    let exact = static_quadrature(&problem, |model| {
        let (values, mut law) = (model.parameter_values(), [0.0; 39]);
        law[0] = 1.0;
        for agent in 0..60 {
            let seen = values[1] * logistic(values[0] * (2.5 + 0.05 * f64::from(agent)));
            (0..39).rev().for_each(|k| law[k] = law[k] * (1.0 - seen) + if k > 0 { law[k - 1] * seen } else { 0.0 });
        }
        law[38]
    });
    let run = |estimator| problem.run(&short(Sampler::Marginal(Likelihood::Static(estimator)), 1000), 4000);
    exact.assert_matched_by("exact", &run(Estimator::Exact));
    exact.assert_matched_by("Monte Carlo", &run(Estimator::MonteCarlo { samples: 10 }));
    let approximate = static_quadrature(&problem, |model| {
        let (estimator, rng) = (Estimator::TranslatedPoisson, &mut epismc::stream(0));
        static_model::log_likelihood(model, 38, estimator, rng, &mut unwatched()).unwrap().exp()
    });
    let chains = run(Estimator::TranslatedPoisson);
    approximate.assert_matched_by("translated Poisson", &chains);
    assert!(chains.trajectory(1, 7, &mut unwatched()).unwrap().at(0).iter().sum::<u8>() >= 38);
}

#[test]
fn each_chain_weighs_distant_modes_that_are_no_mirror_images() {
    let bump = |x: &[f64], centre: [f64; 3], sd: f64| {
        (-0.5 * (0..3).map(|axis| ((x[axis] - centre[axis]) / sd).powi(2)).sum::<f64>()).exp() / sd.powi(3)
    };
    let density = move |x: &[f64]| 0.7 * bump(x, [3.0, 1.0, -2.0], 0.4) + 0.3 * bump(x, [-1.0, 4.0, 0.5], 0.25);
    let chains = Problem::analytic(3, move |x| density(x).ln()).run(&short(exact_sampler(), 10_000), 4000);
    assert_mean("the first mode's mass", &chains, 0.7, |x| f64::from(x[0] > 1.0));
    assert_eq!(chains.warnings(&mut unwatched()).unwrap(), [""; 0]);
}

#[test]
fn a_chain_that_starts_in_one_mirrored_mode_finds_the_other() {
    let bump = |x: &[f64], sign: f64| (-50.0 * ((x[0] - sign).powi(2) + (x[1] - 2.0 * sign).powi(2))).exp();
    let mut options = short(exact_sampler(), 1000);
    options.start = Start::Model;
    let chains = Problem::analytic(2, move |x| (3.0 * bump(x, 1.0) + bump(x, -1.0)).ln()).run(&options, 5000);
    assert_mean("the first mode's mass", &chains, 0.75, |x| f64::from(x[0] > 0.0));
}

#[test]
fn a_curved_ridge_with_scales_far_apart_needs_no_tuning() {
    let ridge = |x: &[f64]| {
        let standard = [x[0], (x[1] - x[0] * x[0]) / 0.3, (x[2] - 5.0) / 1e-3, (x[3] - 20.0 * x[0]) / 10.0];
        -0.5 * standard.iter().map(|z| z * z).sum::<f64>()
    };
    let chains = Problem::analytic(4, ridge).run(&short(exact_sampler(), 10_000), 15_000);
    assert_mean("the bend", &chains, 1.0, |x| x[1]);
    assert_mean("the narrow variance", &chains, 1e-6, |x| (x[2] - 5.0).powi(2));
    assert_mean("the wide variance", &chains, 500.0, |x| x[3] * x[3]);
}

/// Thirty agents, for which the bootstrap filter needs many particles.
fn demanding_problem() -> Problem {
    let [initial, infection, recovery] = [-1.0, 0.5, -1.0].map(|value| Rate::intercept(30, value).unwrap());
    let epidemic = epismc::model::Epidemic::new(Compartments::Sis, 30, initial, infection, recovery);
    let observations = Observations::from_counts(&[6, 12, 9, 17, 12, 19, 13, 18]).unwrap();
    let free = [("infection[(Intercept)]", Prior::Normal { mean: 0.0, sd: 1.0 })];
    Problem::new(Model::new(epidemic, Reporting::binomial(0.93)).unwrap(), observations, &free)
}

#[test]
fn warm_up_finds_the_particles_that_a_filter_needs_and_then_freezes_them() {
    let problem = demanding_problem();
    let mut chains = problem.run(&short(Sampler::Marginal(Likelihood::filter(Method::Bootstrap, 0)), 100), 0);
    let particles = |chains: &Chains| chains.statistics().iter().map(|chain| chain.particles).collect::<Vec<_>>();
    let chosen = particles(&chains);
    let options = FilterOptions::new(Method::Bootstrap, 1, 1);
    let needed = choose_particles(&problem.model, &problem.observations, &options, 0.7, &mut unwatched()).unwrap();
    // A variance from 24 pairs has a relative error of √(2 / 24), and the one that it is compared with of a tenth.
    let is_near = |count: usize| (count as f64 / needed as f64).ln().abs() < 4.0 * (2.0f64 / 24.0 + 0.01).sqrt();
    assert!(chosen.iter().all(|&count| is_near(count) && count > 16 && count % 8 == 0), "{chosen:?}, not {needed}");
    chains.run(150, 1, &mut unwatched()).unwrap();
    assert_eq!(particles(&chains), chosen);
    assert!(chains.statistics().iter().all(|chain| chain.acceptance_rate > 0.2 && !chain.stuck), "{chains:?}");
    assert_eq!(particles(&problem.run(&short(Sampler::default(), 100), 0)), [16, 16]);
}

#[test]
fn a_stuck_chain_is_reported() {
    let mut options = short(exact_sampler(), 0);
    options.proposal = Proposal::RandomWalk { sd: 1e6 };
    let problem = Problem::small(Compartments::Sis);
    assert_eq!(problem.chains(&options).warnings(&mut unwatched()).unwrap(), ["The chains have no draws yet."]);
    let chains = problem.run(&options, 100);
    let chain = chains.statistics()[1];
    assert_eq!((chain.number, chain.stuck, chain.longest_stay, chain.acceptance_rate), (1, true, 100, 0.0));
    let warnings = chains.warnings(&mut unwatched()).unwrap().join(" ");
    assert!(["Stuck chains: 2 of 2", "R-hat is", "sample size"].iter().all(|words| warnings.contains(words)));
}

#[test]
fn any_length_of_warm_up_works_and_fixed_parameters_stay() {
    let mut problem = Problem::small(Compartments::Sir);
    problem.priors.each[1] = Prior::Fixed;
    for warmup in [0, 1, 16, 17, 40, 48, 100] {
        let chains = problem.run(&short(Sampler::default(), warmup), 30);
        let draws = chains.draws().unwrap();
        assert_eq!((draws.len(), chains.statistics()[0].warmup), (2 * 30 * 3, warmup));
        assert!(draws.chunks(3).all(|draw| draw[1] == 1.0) && draws.chunks(3).any(|draw| draw[0] != draws[0]));
        let fixed = chains.summary(&mut unwatched()).unwrap()[1];
        assert_eq!((fixed.mean, fixed.sd, fixed.rhat), (1.0, 0.0, 1.0));
    }
}

#[test]
fn a_start_is_found_when_the_model_values_rule_out_the_data() {
    let mut problem = Problem::small(Compartments::Sir);
    problem.model = problem.model.with_parameters(&[-800.0, 0.0, 0.0]).unwrap();
    let summary = problem.run(&short(Sampler::default(), 500), 500).summary(&mut unwatched()).unwrap();
    assert!(summary[0].lower > -5.0 && summary[2].lower > 0.2, "{summary:?}");

    problem.observations = Observations::from_counts(&[1, 5]).unwrap();
    let result = problem.chains(&short(Sampler::default(), 10)).run(1, 1, &mut unwatched());
    assert_error(result, Error::Invalid, &["no starting point"]);
}

#[test]
fn bad_settings_are_named() {
    let Problem { model, observations, mut priors } = Problem::small(Compartments::Sis);
    let attempt = |priors: &Priors, change: fn(&mut ChainOptions)| -> Result<Chains> {
        Chains::new(&model, &observations, priors, &crate::fixtures::with(change))
    };
    assert_error(attempt(&priors, |options| options.chains = 0), Error::Invalid, &["chains is 0"]);
    assert_error(attempt(&priors, |options| options.thin = 0), Error::Invalid, &["thin is 0"]);
    assert_error(attempt(&priors, |options| options.warmup = usize::MAX), Error::Limit, &["warmup"]);
    assert_error(attempt(&priors, |options| options.first_chain = usize::MAX), Error::Limit, &["first_chain"]);
    let still = |options: &mut ChainOptions| options.proposal = Proposal::RandomWalk { sd: 0.0 };
    assert_error(attempt(&priors, still), Error::Invalid, &["sd is 0.0"]);
    let one_time =
        |options: &mut ChainOptions| options.sampler = Sampler::Marginal(Likelihood::Static(Estimator::Exact));
    assert_error(attempt(&priors, one_time), Error::Unsupported, &["one count", "6 times"]);

    let mut chains = attempt(&priors, |options| options.chains = 1000).unwrap();
    assert_error(chains.run(10, 0, &mut unwatched()), Error::Invalid, &["threads is 0"]);
    assert_error(chains.run(1_000_000_000, 1, &mut unwatched()), Error::OutOfMemory, &["draws"]);
    assert_error(chains.summary(&mut unwatched()), Error::Invalid, &["no draws"]);
    assert_error(chains.trajectory(0, 0, &mut unwatched()), Error::Invalid, &["draw is 0"]);

    priors.each[2] = Prior::Uniform { lower: 0.0, upper: 0.5 };
    assert_error(attempt(&priors, |options| options.start = Start::Model), Error::Invalid, &["reporting", "0.7"]);
    priors.each.fill(Prior::Fixed);
    assert_error(attempt(&priors, |_| ()), Error::Invalid, &["every parameter is fixed"]);
}
