//! Seeded random models, with data drawn from them so that the likelihood is positive.

use super::{COMPARTMENTS, PlainContacts, PlainLayer, Scenario};
use epismc::model::{AgentTest, Compartments, Counted, Direction, Family, INFECTIOUS, Pressure, Report, Transmission};
use epismc::{Stream, stream};
use rand::RngExt;
use std::ops::Range;

/// A departure from unequal, fully connected agents with a binomial report of prevalence at every time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    Covariates,
    Network,
    WeightedEdges,
    DirectedEdges,
    ChangingNetwork,
    Groups,
    Layers,
    CountPressure,
    Exponential,
    External,
    Intervention,
    StepSize,
    Gaps,
    MissingValues,
    Incidence,
    Poisson,
    NegativeBinomial,
    VaryingReporting,
    FullReporting,
    Tests,
    PerfectTests,
}

impl Feature {
    pub const ALL: [Self; 21] = [
        Self::Covariates,
        Self::Network,
        Self::WeightedEdges,
        Self::DirectedEdges,
        Self::ChangingNetwork,
        Self::Groups,
        Self::Layers,
        Self::CountPressure,
        Self::Exponential,
        Self::External,
        Self::Intervention,
        Self::StepSize,
        Self::Gaps,
        Self::MissingValues,
        Self::Incidence,
        Self::Poisson,
        Self::NegativeBinomial,
        Self::VaryingReporting,
        Self::FullReporting,
        Self::Tests,
        Self::PerfectTests,
    ];
}

/// A model small enough to enumerate in milliseconds, with just these features.
pub fn random_scenario(compartments: Compartments, features: &[Feature], seed: u64) -> Scenario {
    sized_scenario(compartments, if compartments == Compartments::Seir { 4 } else { 5 }, 6, features, seed)
}

/// The same with random compartments and features, which are returned too.
pub fn mixed_scenario(seed: u64) -> (Scenario, Vec<Feature>) {
    let mut rng = stream(!seed);
    let features: Vec<Feature> = Feature::ALL.into_iter().filter(|_| rng.random_bool(0.3)).collect();
    (random_scenario(COMPARTMENTS[seed as usize % 3], &features, seed), features)
}

/// Each feature alone, and none, with a name for messages.
pub fn feature_cases(compartments: Compartments) -> Vec<(String, Scenario)> {
    let choices = std::iter::once(&[][..]).chain(Feature::ALL.chunks(1));
    let case =
        |(seed, features)| (format!("{compartments} {features:?}"), sized_scenario(compartments, 4, 5, features, seed));
    (0..).zip(choices).map(case).collect()
}

/// Random combinations, with a name for messages.
pub fn mixed_cases(seeds: Range<u64>) -> Vec<(String, Scenario)> {
    let case = |seed| {
        let (scenario, features) = mixed_scenario(seed);
        (format!("mixed_scenario({seed}): {} {features:?}", scenario.compartments), scenario)
    };
    seeds.map(case).collect()
}

/// A model of any size, with just these features.
pub fn sized_scenario(
    compartments: Compartments,
    agents: usize,
    times: usize,
    features: &[Feature],
    seed: u64,
) -> Scenario {
    let mut generator = Generator { agents, times, features, rng: stream(seed) };
    let mut scenario = Scenario::equal(compartments, agents, [0.0; 3], 1.0, &vec![0; times]);
    generator.draw_dynamics(&mut scenario);
    generator.draw_design(&mut scenario);
    // An epidemic that dies at once would test little.
    for _ in 0..20 {
        let states = scenario.redraw_data(&mut generator.rng);
        if states[states.len() - agents..].contains(&INFECTIOUS) {
            break;
        }
    }
    scenario
}

struct Generator<'a> {
    agents: usize,
    times: usize,
    features: &'a [Feature],
    rng: Stream,
}

impl Generator<'_> {
    fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    fn uniforms(&mut self, count: usize, range: Range<f64>) -> Vec<f64> {
        (0..count).map(|_| self.rng.random_range(range.clone())).collect()
    }

    fn draw_dynamics(&mut self, scenario: &mut Scenario) {
        let exponential = self.has(Feature::Exponential);
        scenario.covariates = self.has(Feature::Covariates);
        scenario.transmission = if exponential { Transmission::Exponential } else { Transmission::Linear };
        scenario.initial = self.uniforms(self.agents, 0.1..0.55);
        scenario.infection = self.uniforms(self.agents, 0.3..if exponential { 2.5 } else { 0.95 });
        scenario.progression = self.uniforms(self.agents, 0.3..0.9);
        scenario.recovery = self.uniforms(self.agents, 0.1..0.55);
        scenario.layers = self.layers();
        scenario.external = self.has(Feature::External).then(|| self.rng.random_range(0.03..0.2));
        if self.has(Feature::Intervention) {
            scenario.multiplier = self.uniforms(self.times.div_ceil(2), 0.2..1.6);
        }
        if self.has(Feature::StepSize) {
            scenario.step_size = self.rng.random_range(0.3..0.8);
        }
    }

    fn layers(&mut self) -> Vec<PlainLayer> {
        let of_edges = [Feature::Network, Feature::WeightedEdges, Feature::DirectedEdges, Feature::ChangingNetwork];
        let layered = self.has(Feature::Layers);
        let mut layers = Vec::new();
        if of_edges.iter().any(|&feature| self.has(feature)) {
            let starts: &[usize] = if self.has(Feature::ChangingNetwork) { &[0, 1, 3] } else { &[0] };
            let periods = starts.iter().map(|&start| (start, self.network())).collect();
            layers.push(PlainLayer { coefficient: None, pressure: Pressure::Share, periods });
        }
        if layered || self.has(Feature::Groups) {
            let groups = self.agents.div_ceil(3) as u64;
            let labels = (0..self.agents).map(|agent| (agent != 1).then(|| 7 * self.rng.random_range(0..groups)));
            layers.push(PlainLayer::new(PlainContacts::Groups(labels.collect())));
        }
        if layered || layers.is_empty() {
            layers.push(PlainLayer::new(PlainContacts::Everyone));
        }
        if layered {
            layers.iter_mut().for_each(|layer| layer.coefficient = Some(self.rng.random_range(0.2..0.9)));
        }
        if self.has(Feature::CountPressure) {
            layers[0].pressure = Pressure::Count;
            layers[0].coefficient = Some(self.rng.random_range(0.2..0.6));
        }
        layers
    }

    fn network(&mut self) -> PlainContacts {
        let (agents, directed) = (self.agents, self.has(Feature::DirectedEdges));
        let density = (4.0 / agents as f64).min(0.55);
        let pairs = (0..agents).flat_map(|from| (0..agents).map(move |to| [from, to]));
        let edges: Vec<[usize; 2]> = pairs
            .filter(|[from, to]| (from < to || (directed && from > to)) && self.rng.random_bool(density))
            .collect();
        let weights = self.has(Feature::WeightedEdges).then(|| self.uniforms(edges.len(), 0.2..2.0));
        PlainContacts::Edges {
            edges,
            weights,
            direction: if directed { Direction::Directed } else { Direction::Undirected },
        }
    }

    /// What is observed, when and how.
    fn draw_design(&mut self, scenario: &mut Scenario) {
        let reporting = &mut scenario.reporting;
        reporting.rate = if self.has(Feature::FullReporting) { 1.0 } else { self.rng.random_range(0.5..0.9) };
        if self.has(Feature::Incidence) {
            reporting.counted = Counted::Incidence;
        }
        if self.has(Feature::NegativeBinomial) {
            reporting.family = Family::NegativeBinomial;
            reporting.dispersion = Some(self.rng.random_range(0.8..6.0));
        } else if self.has(Feature::Poisson) {
            reporting.family = Family::Poisson;
            reporting.rate *= 1.5;
        }
        if self.has(Feature::VaryingReporting) {
            reporting.multiplier = self.uniforms(self.times.div_ceil(2) + 1, 0.3..1.0);
        }
        let phase = self.rng.random_range(0..3);
        for (time, report) in scenario.reports.iter_mut().enumerate() {
            if self.has(Feature::MissingValues) && time % 5 == 2 {
                *report = Report::Missing;
            } else if self.has(Feature::Gaps) && time % 3 != phase && self.rng.random_bool(0.85) {
                *report = Report::None;
            }
        }
        for (feature, count, lowest) in [(Feature::Tests, self.agents, 0.6), (Feature::PerfectTests, 2, 1.0)] {
            for _ in 0..if self.has(feature) { count } else { 0 } {
                scenario.tests.push(AgentTest {
                    time: self.rng.random_range(0..self.times),
                    agent: self.rng.random_range(0..self.agents),
                    positive: false,
                    sensitivity: self.rng.random_range(lowest..=1.0),
                    specificity: self.rng.random_range(lowest..=1.0),
                });
            }
        }
    }
}

impl Scenario {
    /// Simulates an epidemic, replaces every count and test result, and returns the states time after time.
    pub fn redraw_data(&mut self, rng: &mut Stream) -> Vec<u8> {
        let (mut history, mut previous, mut carried) = (Vec::new(), Vec::new(), 0);
        for time in 0..self.times() {
            let states: Vec<u8> =
                (0..self.agents()).map(|agent| draw(self.law(time, &previous, agent), rng) as u8).collect();
            let total = self.total(carried, &previous, &states);
            if self.reports[time].count().is_some() {
                let law = (0..).map(|count| self.report_log_density(time, count, total).exp());
                self.reports[time] = Report::Count(draw(law, rng));
            }
            for test in self.tests.iter_mut().filter(|test| test.time == time) {
                let infectious = states[test.agent] == INFECTIOUS;
                test.positive = rng.random_bool(if infectious { test.sensitivity } else { 1.0 - test.specificity });
            }
            history.extend(&states);
            (carried, previous) = (self.carried(time, total), states);
        }
        history
    }
}

fn draw(law: impl IntoIterator<Item = f64>, rng: &mut Stream) -> usize {
    // Just short of 1, since the probabilities sum to 1 only up to rounding.
    let mut rest = rng.random_range(0.0..1.0 - 1e-9);
    let reaches = |probability: f64| {
        rest -= probability;
        rest < 0.0
    };
    law.into_iter().position(reaches).unwrap()
}
