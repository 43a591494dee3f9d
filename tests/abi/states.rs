//! One saved state of each shape. The files in tests/fixtures were saved with these models, so they must not change.

use epismc::filter::{Filter, FilterOptions, Method, Resampling};
use epismc::gibbs::GibbsOptions;
use epismc::infer::{ChainOptions, Chains, Likelihood, Prior, PriorCallback, Priors, Proposal, Sampler, Start};
use epismc::model::{AgentTest, Compartments, Contacts, Counted, Direction, Epidemic, Layer, Model, Observations};
use epismc::model::{CustomModel, Domain, Parameter, Period, Pressure, Rate, Report, Reporting, Transmission};
use epismc::static_model::{self, Estimator};
use epismc::twist::{Bif, Clusters};
use epismc::{Error, Monitor, Result};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const AGENTS: usize = 4;
const PARTICLES: usize = 203;

/// Something to save, and the model it belongs to.
pub struct Case<State> {
    pub name: &'static str,
    pub model: Model,
    pub state: State,
}

fn epidemic(compartments: Compartments) -> Result<Epidemic> {
    let initial = Rate::PerAgent(vec![0.5, 0.25, 0.375, 0.125]);
    let recovery = Rate::PerAgent(vec![0.125, 0.25, 0.125, 0.375]);
    Ok(Epidemic::new(compartments, AGENTS, initial, Rate::intercept(AGENTS, 0.5)?, recovery))
}

fn plain(compartments: Compartments) -> Result<(Model, Observations)> {
    let model = Model::new(epidemic(compartments)?, Reporting::binomial(0.75))?;
    Ok((model, Observations::from_counts(&[1, 1, 2, 1, 2])?))
}

/// A problem with every optional part.
fn rich() -> Result<(Model, Observations)> {
    let network = Contacts::network(AGENTS, &[[0, 1], [1, 2], [3, 0]], Some(&[1.0, 2.0, 0.5]), Direction::Directed)?;
    let mut homes = Layer::new("home", Contacts::groups(&[Some(1), None, Some(1), Some(1)])?);
    homes.coefficient = Some(0.5);
    let mut epidemic = epidemic(Compartments::Seir)?;
    epidemic.progression = Some(Rate::intercept(AGENTS, 0.25)?);
    epidemic.transmission = Transmission::Exponential;
    epidemic.layers = vec![Layer::new("work", network), homes];
    epidemic.external = Some(0.125);
    epidemic.multiplier = vec![1.0, 0.75];
    let model = Model::new(epidemic, Reporting::negative_binomial(0.75, 4.0).counting(Counted::Incidence))?;
    let reports = [Report::Count(1), Report::Missing, Report::None, Report::Count(1), Report::Count(0)];
    let test = AgentTest { time: 3, agent: 1, positive: true, sensitivity: 0.875, specificity: 0.75 };
    Ok((model, Observations::new(&reports, &[test])?))
}

/// The parts of a model that [`rich`] lacks.
fn layered() -> Result<(Model, Observations)> {
    let mut school =
        Layer::new("school", Contacts::network(AGENTS, &[[0, 1], [2, 3], [1, 2]], None, Direction::Undirected)?);
    school.pressure = Pressure::Count;
    school.periods.push(Period { start: 2, contacts: Contacts::Everyone });
    let mut epidemic = epidemic(Compartments::Sir)?;
    epidemic.infection = Rate::Regression {
        covariates: vec![1.0, -1.0, 1.0, 0.0, 1.0, 0.5, 1.0, 1.0],
        names: vec!["(Intercept)".into(), "âge".into()],
        coefficients: vec![-0.25, 0.5],
    };
    (epidemic.layers, epidemic.step_size) = (vec![school], 0.5);
    let mut reporting = Reporting::poisson(0.75);
    reporting.multiplier = vec![1.0, 1.25];
    Ok((Model::new(epidemic, reporting)?, Observations::from_counts(&[1, 1, 2, 1, 2])?))
}

/// SIS as a simulator's rule, with a parameter of each domain.
fn custom() -> Result<(Model, Observations)> {
    let mut custom = CustomModel::new(AGENTS, 2, |time: usize, values: &[f64], previous: &[u8], laws: &mut [f64]| {
        for (cell, law) in laws.chunks_exact_mut(2).enumerate() {
            let infection = values[0] / (1.0 + values[1] + values[2].abs());
            law[1] = if time > 0 && previous[cell] == 1 { 0.75 } else { infection };
            law[0] = 1.0 - law[1];
        }
        Ok(())
    });
    custom.parameters = vec![
        (Parameter::new("spread", Domain::Probability), 0.5),
        (Parameter::new("care", Domain::Positive), 0.25),
        (Parameter::new("slope", Domain::Real), -0.125),
    ];
    Ok((Model::custom(custom, Reporting::binomial(0.75))?, Observations::from_counts(&[1, 1, 2, 1, 2])?))
}

fn survey() -> Result<(Model, Observations)> {
    let model = static_model::model(Rate::intercept(AGENTS, 0.25)?, Reporting::binomial(0.75))?;
    Ok((model, Observations::from_counts(&[2])?))
}

/// Filters that have done three of their five time points.
pub fn filters() -> Result<Vec<Case<Filter>>> {
    let monitor = &mut Monitor::default();
    let (sis, sir) = (plain(Compartments::Sis)?, plain(Compartments::Sir)?);
    let clustered = Bif::clustered(&sis.0, &sis.1, Clusters::Given(&[0, 1, 0, 1]), monitor)?;
    let translated = Bif::translated_poisson(&sis.0, &sis.1, monitor)?;
    let mut cases = Vec::new();
    for (name, (model, observations), method, bif) in [
        ("auto", rich()?, Method::Auto, None),
        ("auxiliary", rich()?, Method::Auxiliary, None),
        ("alive", sis.clone(), Method::Alive, None),
        ("mean-field-sis", sis.clone(), Method::Controlled, None),
        ("mean-field-sir", sir, Method::Controlled, None),
        ("clustered", sis.clone(), Method::Controlled, Some(clustered)),
        ("translated-poisson", sis, Method::Controlled, Some(translated)),
        ("layered", layered()?, Method::Auto, None),
        ("custom", custom()?, Method::Auto, None),
    ] {
        let mut options = FilterOptions::new(method, PARTICLES, 1);
        options.keep_history = true;
        let mut state = match bif {
            Some(bif) => Filter::with_bif(&model, &observations, &bif, &options)?,
            None => Filter::new(&model, &observations, &options, monitor)?,
        };
        (0..3).try_for_each(|_| state.step(monitor).map(drop))?;
        cases.push(Case { name, model, state });
    }
    Ok(cases)
}

/// Filters without history, which cannot be held to the exact likelihood: they are biased, or have found a zero.
pub fn inexact_filters() -> Result<Vec<Case<Filter>>> {
    let (model, counts) = plain(Compartments::Sis)?;
    let (too_many, all_at_once) = (Observations::from_counts(&[1, 5])?, Observations::from_counts(&[4, 0, 4])?);
    let mut cases = Vec::new();
    for (name, observations, method, particles, resampling) in [
        ("approximate-auxiliary", &counts, Method::ApproximateAuxiliary, 11, Resampling::Stratified),
        ("approximate-controlled", &counts, Method::ApproximateControlled, 11, Resampling::Multinomial),
        ("impossible", &too_many, Method::Auto, 11, Resampling::Systematic),
        ("ran-out", &all_at_once, Method::Bootstrap, 2, Resampling::Systematic),
    ] {
        let mut options = FilterOptions::new(method, particles, u64::MAX);
        (options.resampling, options.ess_threshold, options.threads) = (resampling, 1.0, 2);
        (options.max_attempts, options.swap_sweeps) = (700, 6);
        let mut state = Filter::new(&model, observations, &options, &mut Monitor::default())?;
        (0..3).try_for_each(|_| state.step(&mut Monitor::default()).map(drop))?;
        cases.push(Case { name, model: model.clone(), state });
    }
    Ok(cases)
}

/// Two chains each, which have done five iterations after their warm-up.
pub fn chains() -> Result<Vec<Case<Chains>>> {
    let monitor = &mut Monitor::default();
    let sis = plain(Compartments::Sis)?;
    let bif = Some(Bif::mean_field(&sis.0, &sis.1, monitor)?);
    let frozen = Likelihood::Filter { options: FilterOptions::new(Method::Controlled, 8, 0), bif };
    let mut cases = Vec::new();
    for (name, (model, observations), sampler, proposal) in [
        ("pmmh", sis.clone(), Sampler::Marginal(Likelihood::default()), Proposal::Adaptive),
        ("random-walk", sis, Sampler::Marginal(frozen), Proposal::RandomWalk { sd: 0.5 }),
        ("gibbs", rich()?, Sampler::Gibbs(GibbsOptions::default()), Proposal::Adaptive),
    ] {
        let mut options = ChainOptions::default();
        (options.sampler, options.proposal) = (sampler, proposal);
        (options.chains, options.warmup, options.keep_trajectories) = (2, 100, true);
        let mut state = Chains::new(&model, &observations, &Priors::new(&model), &options)?;
        state.run(5, 1, monitor)?;
        cases.push(Case { name, model, state });
    }
    Ok(cases)
}

/// Like [`chains`], but they keep no trajectories, and one iteration in two.
pub fn unkept_chains() -> Result<Vec<Case<Chains>>> {
    let estimated = |estimator| Sampler::Marginal(Likelihood::Static(estimator));
    let mut gibbs = GibbsOptions::default();
    (gibbs.single_site, gibbs.block, gibbs.swap, gibbs.resimulate, gibbs.block_size) = (1.0, 2.0, 3.0, 4.0, 2);
    let mut cases = Vec::new();
    for (name, (model, observations), sampler) in [
        ("unkept-pmmh", layered()?, Sampler::default()),
        ("unkept-custom", custom()?, Sampler::Marginal(Likelihood::filter(Method::Bootstrap, 8))),
        ("unkept-exact", plain(Compartments::Sis)?, Sampler::Marginal(Likelihood::Exact)),
        ("unkept-gibbs", plain(Compartments::Sir)?, Sampler::Gibbs(gibbs)),
        ("static-exact", survey()?, estimated(Estimator::Exact)),
        ("static-translated", survey()?, estimated(Estimator::TranslatedPoisson)),
        ("static-monte-carlo", survey()?, estimated(Estimator::MonteCarlo { samples: 20 })),
        ("static-alive", survey()?, estimated(Estimator::Alive { samples: 5, max_attempts: 100_000 })),
    ] {
        let mut options = ChainOptions::default();
        (options.sampler, options.start, options.seed) = (sampler, Start::Model, 7);
        (options.chains, options.first_chain, options.warmup, options.thin) = (2, 3, 100, 2);
        let mut priors = Priors::new(&model);
        if name == "static-alive" {
            // Under a wide prior the estimator would run out of attempts.
            priors.each[0] = Prior::Normal { mean: 0.25, sd: 0.25 };
            options.proposal = Proposal::RandomWalk { sd: 0.25 };
        }
        let mut state = Chains::new(&model, &observations, &priors, &options)?;
        state.run(10, 1, &mut Monitor::default())?;
        cases.push(Case { name, model, state });
    }
    Ok(cases)
}

/// One chain each, with priors of every kind, stopped in warm-up when its prior callback failed once.
pub fn warming_chains() -> Result<Vec<Case<Chains>>> {
    let (model, observations) = rich()?;
    let mut priors = Priors::new(&model);
    let mut cases = Vec::new();
    for (name, sampler, failing_call) in [
        ("in-search", Sampler::default(), 5),
        ("in-annealing", Sampler::default(), 40),
        ("in-review", Sampler::default(), 60),
        ("in-gibbs-warmup", Sampler::Gibbs(GibbsOptions::default()), 200),
    ] {
        let last = match name {
            "in-search" => [Prior::Fixed, Prior::Flat],
            _ => [Prior::Uniform { lower: 0.25, upper: 2.0 }, Prior::Gamma { shape: 4.0, rate: 0.5 }],
        };
        priors.each = vec![
            Prior::Normal { mean: 0.25, sd: 1.0 },
            Prior::StudentT { location: 0.5, scale: 1.5, df: 4.0 },
            Prior::LogNormal { log_mean: -1.0, log_sd: 0.5 },
            Prior::Beta { shape1: 2.0, shape2: 5.0 },
        ];
        priors.each.extend(last);
        let calls = AtomicUsize::new(0);
        let fails_once =
            move |_: &[f64]| if calls.fetch_add(1, Relaxed) == failing_call { Err("stop".into()) } else { Ok(0.0) };
        priors.callback = Some(PriorCallback::new(fails_once));
        let mut options = ChainOptions::default();
        (options.sampler, options.chains, options.warmup, options.keep_trajectories) = (sampler, 1, 100, true);
        let mut state = Chains::new(&model, &observations, &priors, &options)?;
        assert!(matches!(state.run(5, 1, &mut Monitor::default()), Err(Error::Callback(_))), "{name}");
        cases.push(Case { name, model: model.clone(), state });
    }
    Ok(cases)
}
