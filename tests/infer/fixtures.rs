//! Small models, their posteriors by quadrature, and checks of chains against them.

use crate::support::unwatched;
use epismc::exact;
use epismc::infer::{ChainOptions, Chains, Likelihood, Prior, PriorCallback, Priors, Sampler, summarize};
use epismc::model::{Compartments, CustomModel, Domain, Epidemic, Model, Observations, Parameter, Rate};
use epismc::model::{Report, Reporting};

/// Standard errors allowed for one of many means.
pub const ERRORS: f64 = 4.5;

/// Default options with some changes.
pub fn with<T: Default>(change: impl FnOnce(&mut T)) -> T {
    let mut options = T::default();
    change(&mut options);
    options
}

pub fn logistic(x: f64) -> f64 {
    1.0 / (1.0 + (-x).exp())
}

/// An intercept and a slope on `covariate`, which is called `w`.
pub fn regression(covariate: &[f64], coefficients: [f64; 2]) -> Rate {
    Rate::Regression {
        covariates: covariate.iter().flat_map(|&w| [1.0, w]).collect(),
        names: vec!["(Intercept)".into(), "w".into()],
        coefficients: coefficients.to_vec(),
    }
}

/// A model, its data and its priors.
#[derive(Clone)]
pub struct Problem {
    pub model: Model,
    pub observations: Observations,
    pub priors: Priors,
}

impl Problem {
    /// Only the parameters in `free` are not fixed.
    pub fn new(model: Model, observations: Observations, free: &[(&str, Prior)]) -> Self {
        let mut priors = Priors::new(&model);
        priors.each.fill(Prior::Fixed);
        free.iter().for_each(|&(name, prior)| priors.set(&model, name, prior).unwrap());
        Self { model, observations, priors }
    }

    /// Four unequal agents. The intercept and slope of infection and the reporting rate are free.
    pub fn small(compartments: Compartments) -> Self {
        let infection = regression(&[-0.6, 0.1, 0.9, 1.6], [0.5, 1.0]);
        let (initial, recovery) = (Rate::PerAgent(vec![0.5, 0.2, 0.3, 0.1]), Rate::PerAgent(vec![0.2, 0.4, 0.3, 0.25]));
        let model = Model::new(Epidemic::new(compartments, 4, initial, infection, recovery), Reporting::binomial(0.7));
        let normal = Prior::Normal { mean: 0.0, sd: 1.5 };
        let reporting = Prior::Beta { shape1: 3.0, shape2: 2.0 };
        let free = [("infection[(Intercept)]", normal), ("infection[w]", normal), ("reporting", reporting)];
        Self::new(model.unwrap(), Observations::from_counts(&[1, 1, 3, 2, 3, 1]).unwrap(), &free)
    }

    /// No data, so that the posterior is the prior. The parameters are named `p0`, `p1`, ...
    pub fn without_data(parameters: &[(Domain, Prior)]) -> Self {
        let mut custom = CustomModel::new(1, 2, |_: usize, _: &[f64], _: &[u8], laws: &mut [f64]| {
            laws.fill(0.5);
            Ok(())
        });
        let named = |(index, entry): (usize, &(Domain, Prior))| (Parameter::new(format!("p{index}"), entry.0), 0.5);
        custom.parameters = parameters.iter().enumerate().map(named).collect();
        let model = Model::custom(custom, Reporting::binomial(0.5)).unwrap();
        let mut problem = Self::new(model, Observations::new(&[Report::None], &[]).unwrap(), &[]);
        problem.priors.each.iter_mut().zip(parameters).for_each(|(prior, entry)| *prior = entry.1);
        problem
    }

    /// A posterior of real parameters with this log density.
    pub fn analytic(dimension: usize, log_density: impl Fn(&[f64]) -> f64 + Send + Sync + 'static) -> Self {
        let mut problem = Self::without_data(&vec![(Domain::Real, Prior::Flat); dimension]);
        problem.priors.callback = Some(PriorCallback::new(move |values| Ok(log_density(values))));
        problem
    }

    pub fn chains(&self, options: &ChainOptions) -> Chains {
        Chains::new(&self.model, &self.observations, &self.priors, options).unwrap()
    }

    pub fn run(&self, options: &ChainOptions, iterations: usize) -> Chains {
        let mut chains = self.chains(options);
        chains.run(iterations, 1, &mut unwatched()).unwrap();
        chains
    }

    /// The posterior of [`small`](Self::small) or of a variant with the same priors, by the midpoint rule.
    pub fn quadrature(&self) -> Quadrature {
        let coefficients = || (0..15).map(|node| f64::from(node) - 7.0);
        let mut nodes = Vec::new();
        for (intercept, slope) in coefficients().flat_map(|a| coefficients().map(move |b| (a, b))) {
            for rate in (0..20).map(|node| (f64::from(node) + 0.5) / 20.0) {
                let model = self.model.with_parameters(&[intercept, slope, rate]).unwrap();
                let prior = (-(intercept * intercept + slope * slope) / 4.5).exp() * rate * rate * (1.0 - rate);
                let likelihood = exact::log_likelihood(&model, &self.observations, &mut unwatched()).unwrap().exp();
                nodes.push((prior * likelihood, model));
            }
        }
        Quadrature::new(nodes)
    }
}

/// Models with weights that sum to 1.
pub struct Quadrature(Vec<(f64, Model)>);

impl Quadrature {
    pub fn new(mut nodes: Vec<(f64, Model)>) -> Self {
        let total: f64 = nodes.iter().map(|node| node.0).sum();
        nodes.retain(|node| node.0 > 1e-8 * total);
        Self(nodes.into_iter().map(|(weight, model)| (weight / total, model)).collect())
    }

    /// The posterior means of several quantities.
    pub fn means(&self, quantities: impl Fn(&Model) -> Vec<f64>) -> Vec<f64> {
        let weighted = self.0.iter().map(|(weight, model)| quantities(model).iter().map(|x| weight * x).collect());
        weighted.reduce(|a: Vec<f64>, b| a.iter().zip(b).map(|(a, b)| a + b).collect()).unwrap()
    }

    /// Checks every parameter's mean, and the means of all products of two.
    #[track_caller]
    pub fn assert_matched_by(&self, label: &str, chains: &Chains) {
        let moments = |values: &[f64]| -> Vec<f64> {
            let products = (0..values.len()).flat_map(|row| values[row..].iter().map(move |other| values[row] * other));
            values.iter().copied().chain(products).collect()
        };
        for (index, exact) in self.means(|model| moments(model.parameter_values())).into_iter().enumerate() {
            assert_mean(&format!("{label}, moment {index}"), chains, exact, |values| moments(values)[index]);
        }
    }
}

/// Checks the posterior mean of `quantity`, and that the chains are long enough to show a small bias in it.
#[track_caller]
pub fn assert_mean(label: &str, chains: &Chains, exact: f64, quantity: impl Fn(&[f64]) -> f64) {
    let values: Vec<f64> = chains.draws().unwrap().chunks(chains.model().parameters().len()).map(quantity).collect();
    assert_chain_mean(label, &values, chains.chains(), exact);
}

#[track_caller]
pub fn assert_chain_mean(label: &str, values: &[f64], chains: usize, exact: f64) {
    let summary = summarize(values, chains, &mut unwatched()).unwrap();
    let tolerance = ERRORS * summary.mean_error;
    assert!(tolerance < 0.2 * summary.sd, "{label}: too few effective draws in {summary:?}");
    assert!((summary.mean - exact).abs() < tolerance, "{label}: {} ± {tolerance:.4}, exactly {exact}", summary.mean);
}

/// Two chains with a short warm-up.
pub fn short(sampler: Sampler, warmup: usize) -> ChainOptions {
    with(|options: &mut ChainOptions| {
        (options.sampler, options.warmup, options.chains, options.seed) = (sampler, warmup, 2, 1);
    })
}

pub fn exact_sampler() -> Sampler {
    Sampler::Marginal(Likelihood::Exact)
}
