//! The table BIFs and their proposals, against exact answers.

#[path = "../reference/distributions.rs"]
mod distributions;
#[path = "../reference/enumeration.rs"]
mod enumeration;
#[path = "../reference/filters.rs"]
mod filters;
#[path = "../dist/instruction_sets.rs"]
mod instruction_sets;
#[path = "../support/mod.rs"]
mod support;

mod approximate;
mod clusters;
mod exactness;
mod reference_filters;
mod refusals;
mod unbiasedness;

use epismc::Result;
use epismc::filter::{Filter, FilterOptions, Method};
use epismc::model::{Compartments, Model, Observations};
use epismc::twist::{Bif, Clusters};
use support::{Scenario, unwatched};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Table {
    Sis,
    Sir,
    TranslatedPoisson,
    /// Agent n is in cluster n modulo this.
    Clustered(usize),
}

impl Table {
    const ALL: [Self; 5] = [Self::Sis, Self::Sir, Self::TranslatedPoisson, Self::Clustered(2), Self::Clustered(3)];

    fn compartments(self) -> Compartments {
        if self == Self::Sir { Compartments::Sir } else { Compartments::Sis }
    }

    fn build(self, model: &Model, observations: &Observations, monitor: &mut epismc::Monitor) -> Result<Bif> {
        match self {
            Self::Sis | Self::Sir => Bif::mean_field(model, observations, monitor),
            Self::TranslatedPoisson => Bif::translated_poisson(model, observations, monitor),
            Self::Clustered(count) => {
                let labels: Vec<usize> = (0..model.agents()).map(|agent| 10 * (agent % count)).collect();
                Bif::clustered(model, observations, Clusters::Given(&labels), monitor)
            }
        }
    }

    fn of(self, scenario: &Scenario) -> Steered {
        let (model, observations) = (scenario.model(), scenario.observations());
        let bif = self.build(&model, &observations, &mut unwatched()).unwrap();
        Steered { model, observations, bif }
    }
}

/// A model and its data, with a BIF.
struct Steered {
    model: Model,
    observations: Observations,
    bif: Bif,
}

impl Steered {
    fn start(&self, options: &FilterOptions) -> Result<Filter> {
        Filter::with_bif(&self.model, &self.observations, &self.bif, options)
    }

    /// A finished controlled filter, with its history.
    fn run(&self, particles: usize, seed: u64) -> Filter {
        let mut options = FilterOptions::new(Method::Controlled, particles, seed);
        options.keep_history = true;
        finished(self.start(&options))
    }
}

fn finished(filter: Result<Filter>) -> Filter {
    let mut filter = filter.unwrap();
    filter.run(&mut unwatched()).unwrap();
    filter
}

#[test]
fn the_tables_are_exact_on_every_instruction_set() {
    instruction_sets::rerun("exactness::");
}

fn variance(values: &[f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (values.len() - 1) as f64
}
