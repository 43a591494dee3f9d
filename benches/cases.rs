//! Models and data simulated by the recipe of the paper's SIS example.

use epismc::filter::{Filter, FilterOptions, Method};
use epismc::model::{AgentTest, Compartments, Contacts, Counted, Direction, Epidemic, INFECTIOUS, Layer};
use epismc::model::{Model, Observations, Rate, Reporting};
use epismc::twist::Bif;
use epismc::{Monitor, Stream, stream};
use rand::RngExt;
use rand_distr::StandardNormal;

pub const REPORTING: f64 = 0.8;

/// The paper's example, and the ways in which the benchmarks vary it.
#[derive(Clone, Copy)]
pub struct Recipe {
    pub compartments: Compartments,
    pub agents: usize,
    pub steps: usize,
    /// `None` is fully connected.
    pub mean_degree: Option<usize>,
    pub counted: Counted,
    pub steps_per_report: usize,
    pub tests_per_step: usize,
}

pub const PAPER: Recipe = Recipe {
    compartments: Compartments::Sis,
    agents: 100,
    steps: 90,
    mean_degree: None,
    counted: Counted::Prevalence,
    steps_per_report: 1,
    tests_per_step: 0,
};

pub struct Case {
    pub model: Model,
    pub observations: Observations,
    /// Each agent's initial, infection and recovery probabilities.
    pub rates: [Vec<f64>; 3],
}

impl Recipe {
    pub fn simulate(self) -> Case {
        let (agents, rng) = (self.agents, &mut stream(1));
        let covariates: Vec<f64> = (0..agents).map(|_| rng.sample(StandardNormal)).collect();
        let logistic = |[intercept, slope]: [f64; 2]| -> Vec<f64> {
            covariates.iter().map(|w| 1.0 / (1.0 + (-intercept - slope * w).exp())).collect()
        };
        // Without reinfection, the paper's recovery rates end most epidemics before they start.
        let recovery = if self.compartments == Compartments::Sis { [-1.0, -1.0] } else { [-2.0, -0.5] };
        let rates = [[-f64::ln(99.0), 0.0], [-1.0, 2.0], recovery].map(logistic);
        let [initial, infection, recovery] = rates.clone().map(Rate::PerAgent);
        let mut epidemic = Epidemic::new(self.compartments, agents, initial, infection, recovery);
        epidemic.progression = (self.compartments == Compartments::Seir).then(|| Rate::PerAgent(vec![0.3; agents]));
        if let Some(degree) = self.mean_degree {
            epidemic.layers = vec![Layer::new("network", random_network(agents, degree, rng))];
        }
        let model = Model::new(epidemic, Reporting::binomial(REPORTING).counting(self.counted)).unwrap();
        Case { observations: self.outbreak(&model, rng), model, rates }
    }

    /// The data of the first simulation that is a real outbreak, or else of the last one tried.
    fn outbreak(self, model: &Model, rng: &mut Stream) -> Observations {
        let schedule: Vec<bool> = (0..=self.steps).map(|time| time.is_multiple_of(self.steps_per_report)).collect();
        let mut simulate = || model.simulate(&schedule, rng, &mut Monitor::default()).unwrap();
        let mut simulation = simulate();
        for _ in 0..100 {
            if (0..=self.steps).any(|time| simulation.trajectory.count(Counted::Prevalence, time) > self.agents / 20) {
                break;
            }
            simulation = simulate();
        }
        let test = |index: usize| {
            let (time, agent) = (index / self.tests_per_step, rng.random_range(0..self.agents));
            let (sensitivity, specificity) = (0.9, 0.98);
            let infectious = simulation.trajectory.at(time)[agent] == INFECTIOUS;
            let positive = rng.random_bool(if infectious { sensitivity } else { 1.0 - specificity });
            AgentTest { time, agent, positive, sensitivity, specificity }
        };
        let tests: Vec<AgentTest> = (0..schedule.len() * self.tests_per_step).map(test).collect();
        Observations::new(&simulation.reports, &tests).unwrap()
    }
}

fn random_network(agents: usize, mean_degree: usize, rng: &mut Stream) -> Contacts {
    let edge = |_| {
        let from = rng.random_range(0..agents);
        [from, (from + rng.random_range(1..agents)) % agents]
    };
    let edges: Vec<[usize; 2]> = (0..agents * mean_degree / 2).map(edge).collect();
    Contacts::network(agents, &edges, None, Direction::Undirected).unwrap()
}

impl Case {
    /// A whole run, with the building of the method's BIF.
    pub fn filter(&self, options: &FilterOptions) -> Filter {
        finished(Filter::new(&self.model, &self.observations, options, &mut Monitor::default()).unwrap())
    }

    pub fn estimate(&self, method: Method, particles: usize, seed: u64) -> f64 {
        self.filter(&FilterOptions::new(method, particles, seed)).log_likelihood()
    }

    pub fn estimate_with(&self, bif: &Bif, particles: usize, seed: u64) -> f64 {
        let options = FilterOptions::new(Method::Controlled, particles, seed);
        finished(Filter::with_bif(&self.model, &self.observations, bif, &options).unwrap()).log_likelihood()
    }
}

fn finished(mut filter: Filter) -> Filter {
    filter.run(&mut Monitor::default()).unwrap();
    filter
}
