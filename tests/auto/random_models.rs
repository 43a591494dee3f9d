//! Awkward models with data that they can give, and the default filter beside the auxiliary one on them.

use epismc::filter::{Filter, FilterOptions, Method};
use epismc::model::*;
use epismc::twist::Fit;
use epismc::{Monitor, Stream, stream};
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_distr::StandardNormal;

pub struct Case {
    pub label: String,
    pub contacts: &'static str,
    pub model: Model,
    pub observations: Observations,
}

fn normal(rng: &mut Stream) -> f64 {
    rng.sample(StandardNormal)
}

fn pick<T: Copy>(choices: &[T], rng: &mut Stream) -> T {
    *choices.choose(rng).unwrap()
}

fn contacts(kind: &str, agents: usize, rng: &mut Stream) -> Contacts {
    let degree = pick(&[2, 4, 10], rng);
    let agent = |rng: &mut Stream| match kind {
        // A few hubs, and a tenth isolated.
        "hubs" => (rng.random::<f64>().powi(3) * 0.9 * agents as f64) as usize,
        _ => rng.random_range(0..agents),
    };
    match kind {
        "complete" => Contacts::Everyone,
        "groups" => {
            let labels: Vec<_> = (0..agents).map(|_| Some((agent(rng) / (3 * degree)) as u64)).collect();
            Contacts::groups(&labels).unwrap()
        }
        _ => {
            let edges: Vec<_> =
                (0..agents * degree / 2).map(|_| [agent(rng), agent(rng)]).filter(|[a, b]| a != b).collect();
            Contacts::network(agents, &edges, None, Direction::Undirected).unwrap()
        }
    }
}

fn epidemic(compartments: Compartments, agents: usize, rng: &mut Stream) -> Epidemic {
    let covariates: Vec<f64> = (0..agents).flat_map(|_| [1.0, normal(rng)]).collect();
    let mut rate = |intercept: f64, slope: f64| Rate::Regression {
        covariates: covariates.clone(),
        names: vec!["(Intercept)".into(), "w".into()],
        coefficients: vec![intercept + 0.5 * normal(rng), slope * normal(rng)],
    };
    let initial = rate((0.02 + 2.0 / agents as f64).ln(), 0.3);
    let mut epidemic = Epidemic::new(compartments, agents, initial, rate(0.0, 1.5), rate(-1.7, 0.7));
    epidemic.progression = (compartments == Compartments::Seir).then(|| rate(-0.7, 0.5));
    epidemic
}

/// The data come from other parameters of the same model, under which every probability is positive too.
pub fn random_case(seed: u64, most_agents: usize) -> Case {
    let rng = &mut stream(seed);
    let agents = (10.0 * (most_agents as f64 / 10.0).powf(rng.random())) as usize;
    let times = rng.random_range(10..70);
    let compartments =
        pick(&[[Compartments::Sis; 2], [Compartments::Sir; 2], [Compartments::Sis, Compartments::Seir]], rng);
    let compartments = pick(&compartments, rng);
    let kind = pick(&["complete", "complete", "complete", "sparse", "hubs", "groups"], rng);
    let counted = if rng.random_bool(0.2) { Counted::Incidence } else { Counted::Prevalence };
    let (rate, every) = (pick(&[0.05, 0.3, 0.6, 0.8, 0.95, 1.0], rng), pick(&[1, 1, 1, 3, 7, 20], rng));
    let mut epidemic = epidemic(compartments, agents, rng);
    epidemic.layers = vec![Layer::new(kind, contacts(kind, agents, rng))];
    let truth = Model::new(epidemic, Reporting::binomial(rate).counting(counted)).unwrap();

    let schedule: Vec<bool> = (0..times).map(|time| (times - 1 - time) % every == 0).collect();
    let Simulation { trajectory, mut reports, .. } = truth.simulate(&schedule, rng, &mut Monitor::default()).unwrap();
    let outlier = rate < 1.0 && rng.random_bool(0.25);
    if outlier {
        let time = times - 1 - every * rng.random_range(0..=(times - 1) / every);
        reports[time] = Report::Count(pick(&[0, trajectory.totals(counted, &reports).unwrap()[time]], rng));
    }

    let mut values = truth.parameter_values().to_vec();
    let (reporting, coefficients) = values.split_last_mut().unwrap();
    let at = pick(&["truth", "near", "prior"], rng);
    for value in coefficients {
        match at {
            "near" => *value += 0.4 * normal(rng),
            "prior" => *value = 3.0 * normal(rng),
            _ => {}
        }
    }
    if at == "prior" {
        *reporting = rng.random();
    }
    let label = format!(
        "{seed}: {compartments} {kind} {counted:?}, {agents} agents, {times} times, every {every}, reporting {reporting:.2}, at {at}{}",
        if outlier { ", outlier" } else { "" }
    );
    Case {
        label,
        contacts: kind,
        model: truth.with_parameters(&values).unwrap(),
        observations: Observations::new(&reports, &[]).unwrap(),
    }
}

/// Repeated runs of one method.
pub struct Runs {
    pub logs: Vec<f64>,
    pub fits: Vec<Fit>,
}

impl Runs {
    pub fn new(case: &Case, method: Method, particles: usize, repeats: u64) -> Self {
        let run = |seed| {
            let (options, monitor) = (FilterOptions::new(method, particles, seed), &mut Monitor::default());
            let mut filter = Filter::new(&case.model, &case.observations, &options, monitor).unwrap();
            filter.run(monitor).unwrap();
            (filter.log_likelihood(), filter.diagnostics().fit)
        };
        let (logs, fits) = (1..=repeats).map(run).unzip();
        Self { logs, fits }
    }

    pub fn mean(&self) -> f64 {
        self.logs.iter().sum::<f64>() / self.logs.len() as f64
    }

    pub fn collapses(&self) -> usize {
        self.logs.iter().filter(|log| **log == f64::NEG_INFINITY).count()
    }

    /// Infinite if a run collapsed.
    pub fn variance(&self) -> f64 {
        let (mean, freedom) = (self.mean(), self.logs.len() as f64 - 1.0);
        if self.collapses() > 0 {
            f64::INFINITY
        } else {
            self.logs.iter().map(|log| (log - mean).powi(2)).sum::<f64>() / freedom
        }
    }

    /// Whether the variance is above `other`'s by more than 3.5 standard errors of the ratio's logarithm.
    pub fn is_clearly_worse_than(&self, other: &Self) -> bool {
        let error = (4.0 / (self.logs.len() as f64 - 1.0)).sqrt();
        // A filter that misses the bulk of the likelihood in every run can have a small variance, and a lower mean.
        let misses_more = other.mean() < self.mean() - 3.5 * (self.variance() / self.logs.len() as f64).sqrt();
        self.variance() > (3.5 * error).exp() * other.variance() + 1e-9 && !misses_more
    }
}
