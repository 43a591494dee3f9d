//! What identifies a model and its data in BIFs and saved states.
//!
//! This is part of saved format 1. It lies here because twists need it too. Whatever becomes of the types, a model
//! or data that format 1 knew must give these same values in this same order.

use super::{AgentTest, Compartments, Contacts, Counted, Domain, Epidemic, Family, Kind, Layer, Model, Observations};
use super::{Parameter, Pressure, Rate, Report, Reporting, Structure, Transmission};
use crate::base::fingerprint::Fingerprint;

impl Model {
    /// Identifies the model apart from its parameter values and, for a custom model, its code.
    pub(crate) fn structure_fingerprint(&self) -> u64 {
        *self.structure.fingerprint.get_or_init(|| Fingerprint::of(|hash| add_structure(hash, &self.structure)))
    }

    /// Identifies the model with its parameter values.
    pub(crate) fn fingerprint(&self) -> u64 {
        Fingerprint::of(|hash| {
            hash.word(self.structure_fingerprint());
            hash.reals(self.parameter_values());
        })
    }
}

impl Observations {
    pub(crate) fn fingerprint(&self) -> u64 {
        Fingerprint::of(|hash| {
            hash.list(self.reports(), add_report);
            hash.list(self.tests(), add_test);
        })
    }
}

fn add_structure(hash: &mut Fingerprint, Structure { kind, reporting, parameters, fingerprint: _ }: &Structure) {
    match kind {
        Kind::BuiltIn(epidemic) => {
            hash.word(0);
            add_epidemic(hash, epidemic);
        }
        Kind::Custom(custom) => {
            hash.word(1);
            hash.size(custom.agents);
            hash.size(custom.states);
        }
    }
    add_reporting(hash, reporting);
    hash.list(parameters, add_parameter);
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
    hash.word(match family {
        Family::Binomial => 0,
        Family::Poisson => 1,
        Family::NegativeBinomial => 2,
    });
    hash.reals(multiplier);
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
