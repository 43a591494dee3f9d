//! One saved state of each shape. The files in tests/fixtures were saved with these models, so they must not change.

use epismc::filter::{Filter, FilterOptions, Method};
use epismc::gibbs::GibbsOptions;
use epismc::infer::{ChainOptions, Chains, Likelihood, Priors, Proposal, Sampler};
use epismc::model::{AgentTest, Compartments, Contacts, Counted, Direction, Epidemic, Layer, Model, Observations};
use epismc::model::{Rate, Report, Reporting, Transmission};
use epismc::twist::{Bif, Clusters};
use epismc::{Monitor, Result};

const AGENTS: usize = 4;
pub const PARTICLES: usize = 203;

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

/// Filters that have done three of their five time points.
pub fn filters() -> Result<Vec<Case<Filter>>> {
    let monitor = &mut Monitor::default();
    let (sis, sir) = (plain(Compartments::Sis)?, plain(Compartments::Sir)?);
    let clustered = Bif::clustered(&sis.0, &sis.1, Clusters::Given(&[0, 1, 0, 1]), monitor)?;
    let mut cases = Vec::new();
    for (name, (model, observations), method, bif) in [
        ("auto", rich()?, Method::Auto, None),
        ("auxiliary", rich()?, Method::Auxiliary, None),
        ("alive", sis.clone(), Method::Alive, None),
        ("mean-field-sis", sis.clone(), Method::Controlled, None),
        ("mean-field-sir", sir, Method::Controlled, None),
        ("clustered", sis, Method::Controlled, Some(clustered)),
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
