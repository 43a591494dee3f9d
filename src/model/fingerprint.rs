//! What identifies a model and its data in BIFs and saved states.
//!
//! This is part of the saved formats. It lies here because twists need it too. Whatever becomes of the types, a model
//! or data that a released format knew must give these same values in this same order.

use super::graph::Staging;
use super::parameters::Scalar;
use super::plan::{Diagram, Plan};
use super::quantity::Quantity;
use super::streams::Planned;
use super::transition::Timing;
use super::{
    AgentTest, Compartments, Contacts, Counted, CustomModel, Domain, DwellFamily, Epidemic, Family, KernelShape, Layer,
};
use super::{
    Mark, Model, Observations, Occasion, Parameter, Pressure, Rate, Report, Reporting, StreamData, Transmission,
};
use crate::base::fingerprint::Fingerprint;
use std::collections::BTreeMap;

impl Model {
    /// Identifies the model over `times` time points, apart from its parameter values and a rule's code. Later values
    /// of covariates are left out, so that a fit can be taken up by a model that reaches further.
    pub(crate) fn structure_fingerprint(&self, times: usize) -> u64 {
        let Identity { steady, changes } = &self.plan.identity;
        let so_far = changes[..changes.partition_point(|change| change.0 < times)].last();
        so_far.map_or(*steady, |change| {
            Fingerprint::of(|hash| [*steady, change.1].into_iter().for_each(|word| hash.word(word)))
        })
    }

    /// The same with its parameter values.
    pub(crate) fn fingerprint(&self, times: usize) -> u64 {
        Fingerprint::of(|hash| {
            hash.word(self.structure_fingerprint(times));
            hash.reals(self.parameter_values());
        })
    }
}

impl Observations {
    pub(crate) fn fingerprint(&self) -> u64 {
        Fingerprint::of(|hash| {
            hash.list(self.reports(), add_report);
            hash.list(self.tests(), add_test);
            if !self.streams.is_empty() {
                add_stream_data(hash, &self.streams);
            }
        })
    }
}

#[derive(Default)]
pub struct Identity {
    steady: u64,
    /// At each time when covariates change, the sum of the fingerprints of all changes so far.
    changes: Vec<(usize, u64)>,
}

/// The start of the fingerprint of a preset or a custom model, as format 1 has it. The parameters follow.
pub struct Released(Fingerprint);

impl Released {
    pub fn of_epidemic(epidemic: &Epidemic, reporting: &Reporting) -> Self {
        let mut hash = Fingerprint::default();
        hash.word(0);
        add_epidemic(&mut hash, epidemic);
        add_reporting(&mut hash, reporting);
        Self(hash)
    }

    pub fn of_custom(custom: &CustomModel, reporting: &Reporting) -> Self {
        let mut hash = Fingerprint::default();
        hash.word(1);
        hash.size(custom.agents);
        hash.size(custom.states);
        add_reporting(&mut hash, reporting);
        Self(hash)
    }
}

impl Identity {
    pub fn new(plan: &Plan, released: Option<Released>) -> Self {
        let mut hash = released.map_or_else(|| of_plan(plan), |released| released.0);
        hash.list(&plan.parameters.list, add_parameter);
        let mut by_time = BTreeMap::<usize, u64>::new();
        for (parameter, column) in plan.regressions().flat_map(|own| (own.first..).zip(&own.columns)) {
            for (time, subject, value) in column.changes() {
                let words = [parameter as u64, time as u64, subject as u64, value.to_bits()];
                let sum = by_time.entry(time).or_default();
                *sum = sum.wrapping_add(words.into_iter().fold(0, crate::base::random::child_seed));
            }
        }
        let running = by_time.into_iter().scan(0u64, |sum, (time, own)| {
            *sum = sum.wrapping_add(own);
            Some((time, *sum))
        });
        Self { steady: hash.value(), changes: running.collect() }
    }
}

fn of_plan(plan: &Plan) -> Fingerprint {
    let mut hash = Fingerprint::default();
    hash.word(2);
    hash.size(plan.agents);
    hash.list(&plan.graph.names, |hash, name| hash.text(name));
    hash.list(&plan.graph.exits, |hash, exits| {
        hash.word(exits.from_any_stage.or(exits.from_last_stage).0);
        hash.size(if exits.staging == Staging::OpenAges { 0 } else { exits.staging.count() });
    });
    hash.word(plan.infectious.0);
    hash.list(plan.diagram().as_slice(), |hash, diagram| add_diagram(hash, diagram));
    hash.list(&plan.streams.each, |hash, stream| add_stream(hash, stream, plan.agents));
    hash
}

fn add_diagram(hash: &mut Fingerprint, diagram: &Diagram) {
    for by_state in [&diagram.start.0, &diagram.infectiousness] {
        hash.list(by_state, |hash, (state, quantity)| {
            hash.word((*state).into());
            add_quantity(hash, quantity);
        });
    }
    hash.list(&diagram.arrows, |hash, arrow| {
        hash.word(arrow.from.0);
        hash.list(&arrow.to, |hash, &state| hash.word(state.into()));
        hash.word(arrow.sources.map_or(0, |sources| sources.0));
        add_quantity(hash, &arrow.rate);
        add_quantity(hash, &arrow.split);
        match &arrow.timing {
            Timing::Hazard(stages) => [0, *stages].into_iter().for_each(|word| hash.size(word)),
            Timing::Chance => hash.word(1),
            Timing::Steps(hazards) => {
                hash.word(2);
                hash.list(hazards, |hash, hazard| hash.real(hazard.yes));
            }
            Timing::Law(family, shape) => {
                hash.word(match family {
                    DwellFamily::Gamma => 3,
                    DwellFamily::LogNormal => 4,
                    DwellFamily::Weibull => 5,
                });
                add_scalar(hash, *shape);
            }
        }
    });
    hash.list(&diagram.layers, |hash, planned| add_layer(hash, &planned.layer));
    hash.real(diagram.step_size);
}

fn add_scalar(hash: &mut Fingerprint, scalar: Scalar) {
    hash.reals(match &scalar {
        Scalar::Known(value) => std::slice::from_ref(value),
        Scalar::Parameter(_) => &[],
    });
}

fn add_quantity(hash: &mut Fingerprint, quantity: &Quantity) {
    match quantity {
        Quantity::Known(values) => hash.reals(values),
        Quantity::Scalar(scalar) => add_scalar(hash, *scalar),
        Quantity::Regression(own) => {
            hash.word(0);
            hash.list(&own.columns, |hash, column| hash.reals(&column.first));
        }
    }
}

fn add_stream(hash: &mut Fingerprint, stream: &Planned, agents: usize) {
    let mut begin = |kind: u64, Occasion { into, from }: Occasion| {
        [kind, into.0, from.0].into_iter().for_each(|word| hash.word(word))
    };
    match stream {
        Planned::Count(counts) => {
            begin(0, counts.occasion);
            (0..agents).for_each(|agent| hash.size(counts.strata.of(agent).map_or(0, |stratum| stratum + 1)));
            add_family(hash, counts.family);
            add_quantity(hash, &counts.rate);
            hash.list(counts.dispersion.as_slice(), |hash, &scalar| add_scalar(hash, scalar));
        }
        Planned::Test(tests) => {
            begin(1, tests.occasion);
            [tests.sensitivity, tests.specificity].into_iter().for_each(|scalar| add_scalar(hash, scalar));
        }
        Planned::Record(list) => {
            begin(2, list.occasion);
            add_scalar(hash, list.detection);
            hash.list(list.until.as_slice(), |hash, &until| hash.size(until));
        }
    }
}

fn add_stream_data(hash: &mut Fingerprint, data: &StreamData) {
    hash.list(&data.reports, |hash, series| hash.list(series, add_report));
    hash.list(&data.findings, |hash, finding| {
        let mark = match finding.mark {
            Mark::Test { positive } => u32::from(positive),
            Mark::Record { opens, closes } => 2 + 2 * u32::from(opens) + u32::from(closes),
        };
        [finding.time, finding.agent, finding.stream.into(), mark].into_iter().for_each(|word| hash.word(word.into()));
    });
}

fn add_epidemic(hash: &mut Fingerprint, epidemic: &Epidemic) {
    hash.word(match epidemic.compartments {
        Compartments::Sis => 0,
        Compartments::Sir => 1,
        Compartments::Seir => 2,
    });
    hash.size(epidemic.agents);
    add_rate(hash, &epidemic.initial);
    add_rate(hash, &epidemic.infection);
    hash.list(epidemic.progression.as_slice(), add_rate);
    add_rate(hash, &epidemic.recovery);
    hash.word(match epidemic.transmission {
        Transmission::Linear => 0,
        Transmission::Exponential => 1,
    });
    hash.list(&epidemic.layers, add_layer);
    hash.reals(&epidemic.multiplier);
    hash.real(epidemic.step_size);
}

fn add_rate(hash: &mut Fingerprint, rate: &Rate) {
    match rate {
        Rate::PerAgent(values) => {
            hash.word(0);
            hash.reals(values);
        }
        Rate::Regression { covariates, names, coefficients: _ } => {
            hash.word(1);
            hash.reals(covariates);
            hash.list(names, |hash, name| hash.text(name));
        }
        Rate::Varying(covariates) => {
            hash.word(2);
            for change in covariates.iter().flat_map(|own| &own.changes).filter(|change| change.time == 0) {
                hash.size(change.agent.map_or(0, |agent| agent.saturating_add(1)));
                hash.real(change.value);
            }
        }
    }
}

fn add_layer(hash: &mut Fingerprint, Layer { name, coefficient: _, pressure, periods }: &Layer) {
    hash.text(name);
    hash.word(match pressure {
        Pressure::Share => 0,
        Pressure::Count => 1,
    });
    hash.list(periods, |hash, period| {
        hash.size(period.start);
        add_contacts(hash, &period.contacts);
    });
}

fn add_contacts(hash: &mut Fingerprint, contacts: &Contacts) {
    match contacts {
        Contacts::Everyone => hash.word(0),
        Contacts::Network(network) => {
            hash.word(1);
            hash.list(&network.starts, |hash, &start| hash.size(start));
            hash.list(&network.sources, |hash, &source| hash.word(source.into()));
            hash.reals(&network.weights);
        }
        Contacts::Groups(groups) => {
            hash.word(2);
            hash.list(&groups.group_of, |hash, &group| hash.word(group.into()));
        }
        Contacts::Mixing(mixing) => {
            hash.word(3);
            hash.list(&mixing.group_of, |hash, &group| hash.word(group.into()));
            hash.reals(&mixing.matrix);
        }
        Contacts::Spatial(spatial) => {
            hash.word(match spatial.shape {
                KernelShape::Power => 4,
                KernelShape::Exponential => 5,
                KernelShape::Cauchy => 6,
            });
            hash.list(&spatial.place_of, |hash, &place| hash.word(place.into()));
            hash.reals(&spatial.places);
        }
    }
}

fn add_reporting(
    hash: &mut Fingerprint,
    Reporting { counted, family, rate: _, dispersion: _, multiplier }: &Reporting,
) {
    hash.word(match counted {
        Counted::Prevalence => 0,
        Counted::Incidence => 1,
    });
    add_family(hash, *family);
    hash.reals(multiplier);
}

fn add_family(hash: &mut Fingerprint, family: Family) {
    hash.word(match family {
        Family::Binomial => 0,
        Family::Poisson => 1,
        Family::NegativeBinomial => 2,
    });
}

fn add_parameter(hash: &mut Fingerprint, Parameter { name, domain }: &Parameter) {
    hash.text(name);
    hash.word(match domain {
        Domain::Real => 0,
        Domain::Positive => 1,
        Domain::Probability => 2,
    });
}

fn add_report(hash: &mut Fingerprint, report: &Report) {
    match *report {
        Report::None => hash.word(0),
        Report::Missing => hash.word(1),
        Report::Count(count) => {
            hash.word(2);
            hash.size(count);
        }
    }
}

fn add_test(hash: &mut Fingerprint, &AgentTest { time, agent, positive, sensitivity, specificity }: &AgentTest) {
    hash.size(time);
    hash.size(agent);
    hash.flag(positive);
    hash.real(sensitivity);
    hash.real(specificity);
}
