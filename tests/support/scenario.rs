//! A model and its data as plain numbers, and their conversion to the library's types.

use epismc::model::{
    AgentTest, Compartments, Contacts, Counted, CustomModel, Direction, Epidemic, Family, Layer, Model, Observations,
    Period, Pressure, Rate, Report, Reporting, Transmission,
};

/// Who meets whom.
#[derive(Clone, Debug)]
pub enum PlainContacts {
    Everyone,
    Edges { edges: Vec<[usize; 2]>, weights: Option<Vec<f64>>, direction: Direction },
    Groups(Vec<Option<u64>>),
}

/// One kind of contact.
#[derive(Clone, Debug)]
pub struct PlainLayer {
    pub coefficient: Option<f64>,
    pub pressure: Pressure,
    /// Each with the time at which it starts.
    pub periods: Vec<(usize, PlainContacts)>,
}

/// A model and its data. Change any field, then convert.
#[derive(Clone, Debug)]
pub struct Scenario {
    pub compartments: Compartments,
    pub initial: Vec<f64>,
    pub infection: Vec<f64>,
    /// Only SEIR reads it.
    pub progression: Vec<f64>,
    pub recovery: Vec<f64>,
    /// Whether the library gets the rates as regressions, on an intercept and one covariate `w`.
    pub covariates: bool,
    pub transmission: Transmission,
    pub layers: Vec<PlainLayer>,
    pub external: Option<f64>,
    pub multiplier: Vec<f64>,
    pub step_size: f64,
    pub reporting: Reporting,
    pub reports: Vec<Report>,
    pub tests: Vec<AgentTest>,
}

impl PlainContacts {
    /// Edges that are undirected and of weight 1.
    pub fn edges(edges: &[[usize; 2]]) -> Self {
        Self::Edges { edges: edges.to_vec(), weights: None, direction: Direction::Undirected }
    }

    fn convert(&self, agents: usize) -> Contacts {
        match self {
            Self::Everyone => Contacts::Everyone,
            Self::Edges { edges, weights, direction } => {
                Contacts::network(agents, edges, weights.as_deref(), *direction).unwrap()
            }
            Self::Groups(labels) => Contacts::groups(labels).unwrap(),
        }
    }
}

impl PlainLayer {
    /// A layer that never changes, with pressure as a share.
    pub fn new(contacts: PlainContacts) -> Self {
        Self { coefficient: None, pressure: Pressure::Share, periods: vec![(0, contacts)] }
    }
}

impl Scenario {
    /// Equal agents, fully connected, with `[initial, infection, recovery]` and binomial reports of prevalence.
    pub fn equal(compartments: Compartments, agents: usize, rates: [f64; 3], reporting: f64, counts: &[usize]) -> Self {
        Self {
            compartments,
            initial: vec![rates[0]; agents],
            infection: vec![rates[1]; agents],
            progression: vec![0.6; agents],
            recovery: vec![rates[2]; agents],
            covariates: false,
            transmission: Transmission::Linear,
            layers: vec![PlainLayer::new(PlainContacts::Everyone)],
            external: None,
            multiplier: Vec::new(),
            step_size: 1.0,
            reporting: Reporting::binomial(reporting),
            reports: counts.iter().map(|&count| Report::Count(count)).collect(),
            tests: Vec::new(),
        }
    }

    pub fn agents(&self) -> usize {
        self.initial.len()
    }

    pub fn states(&self) -> usize {
        self.compartments.states()
    }

    pub fn times(&self) -> usize {
        self.reports.len()
    }

    pub fn epidemic(&self) -> Epidemic {
        let logit: fn(f64) -> f64 = |probability| (probability / (1.0 - probability)).ln();
        let infection =
            self.rate(&self.infection, if self.transmission == Transmission::Linear { logit } else { f64::ln });
        let (initial, recovery) = (self.rate(&self.initial, logit), self.rate(&self.recovery, logit));
        let mut epidemic = Epidemic::new(self.compartments, self.agents(), initial, infection, recovery);
        epidemic.progression = (self.compartments == Compartments::Seir).then(|| self.rate(&self.progression, logit));
        epidemic.transmission = self.transmission;
        epidemic.layers = self.layers.iter().enumerate().map(|(index, layer)| self.layer(index, layer)).collect();
        epidemic.external = self.external;
        epidemic.multiplier = self.multiplier.clone();
        epidemic.step_size = self.step_size;
        epidemic
    }

    pub fn model(&self) -> Model {
        Model::new(self.epidemic(), self.reporting.clone()).unwrap()
    }

    pub fn observations(&self) -> Observations {
        Observations::new(&self.reports, &self.tests).unwrap()
    }

    /// The same dynamics, stated by a callback that shares no code with the library.
    pub fn custom(&self) -> CustomModel {
        let scenario = self.clone();
        let (agents, states) = (self.agents(), self.states());
        let dynamics = move |time: usize, _: &[f64], previous: &[u8], probabilities: &mut [f64]| {
            for (particle, laws) in probabilities.chunks_exact_mut(agents * states).enumerate() {
                let previous = if time == 0 { previous } else { &previous[particle * agents..][..agents] };
                for (agent, law) in laws.chunks_exact_mut(states).enumerate() {
                    law.copy_from_slice(&scenario.law(time, previous, agent)[..states]);
                }
            }
            Ok(())
        };
        CustomModel::new(agents, states, dynamics)
    }

    pub fn callback_model(&self) -> Model {
        Model::custom(self.custom(), self.reporting.clone()).unwrap()
    }

    pub(super) fn counts_incidence(&self) -> bool {
        self.reporting.counted == Counted::Incidence
    }

    pub(super) fn is_binomial(&self) -> bool {
        self.reporting.family == Family::Binomial
    }

    fn rate(&self, values: &[f64], link: fn(f64) -> f64) -> Rate {
        if !self.covariates {
            return Rate::PerAgent(values.to_vec());
        }
        let (intercept, slope) = (-0.5, 2.0);
        Rate::Regression {
            covariates: values.iter().flat_map(|&value| [1.0, (link(value) - intercept) / slope]).collect(),
            names: vec!["(Intercept)".into(), "w".into()],
            coefficients: vec![intercept, slope],
        }
    }

    fn layer(&self, index: usize, plain: &PlainLayer) -> Layer {
        let period = |(start, contacts): &(usize, PlainContacts)| Period {
            start: *start,
            contacts: contacts.convert(self.agents()),
        };
        let mut layer = Layer::new(format!("layer{index}"), Contacts::Everyone);
        layer.coefficient = plain.coefficient;
        layer.pressure = plain.pressure;
        layer.periods = plain.periods.iter().map(period).collect();
        layer
    }
}
