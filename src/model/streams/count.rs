//! Streams of counts.

use super::event::Occasion;
use super::{Event, Family, ReportLaw};
use crate::Result;
use crate::base::{check, error::ensure, limits, memory};
use crate::model::column::Subjects;
use crate::model::graph::Graph;
use crate::model::parameters::{Parameters, Scalar};
use crate::model::quantity::{Link, Quantity};
use crate::model::{Rate, Value};

/// Reports of the number of agents with an event, in each stratum. Entries add up since the stratum's last report.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CountOf {
    /// What is counted.
    pub event: Event,
    /// Each agent's place in `stratum_names`, or `None` for an agent in no stratum. By default it is empty, and all
    /// agents are one stratum.
    pub strata: Vec<Option<usize>>,
    /// What messages call the strata.
    pub stratum_names: Vec<String>,
    /// Binomial by default.
    pub family: Family,
    /// The mean report per agent counted, with the name `stream[reporting]`. By default it is estimated.
    pub reporting: Value,
    /// Takes the place of `reporting` with a number for each stratum and time of a report. A regression has the role
    /// `stream_reporting`, and gives the logit under the binomial family, and else the logarithm.
    pub reporting_by: Option<Rate>,
    /// `stream[dispersion]`, which only the negative binomial reads. By default it is estimated.
    pub dispersion: Value,
}

impl CountOf {
    /// With the other fields at their defaults.
    pub fn new(event: Event) -> Self {
        Self {
            event,
            strata: Vec::new(),
            stratum_names: Vec::new(),
            family: Family::Binomial,
            reporting: Value::Estimated(0.5),
            reporting_by: None,
            dispersion: Value::Estimated(1.0),
        }
    }

    pub(super) fn plan(
        self,
        name: &str,
        graph: &Graph,
        agents: usize,
        parameters: &mut Parameters,
    ) -> Result<CountStream> {
        let (occasion, family) = (self.event.occasion(name, graph)?, self.family);
        let strata = Strata::new(name, &self.strata, self.stratum_names, agents)?;
        let rate = match self.reporting_by {
            Some(rate) => {
                let link = if family == Family::Binomial { Link::Logit } else { Link::Log };
                let subjects = Subjects { count: strata.count(), noun: "stratum" };
                Quantity::new(&format!("{name}_reporting"), rate, link, subjects, parameters)?
            }
            None => {
                Quantity::Scalar(parameters.scalar(format!("{name}[reporting]"), family.domain(), self.reporting)?)
            }
        };
        let dispersion = (family == Family::NegativeBinomial)
            .then(|| parameters.divisor(format!("{name}[dispersion]"), self.dispersion));
        Ok(CountStream { occasion, strata, family, rate, dispersion: dispersion.transpose()?, multiplier: Vec::new() })
    }
}

/// The agents that each count of a stream covers.
pub struct Strata {
    /// Empty if there is one stratum, of everyone.
    pub names: Vec<String>,
    /// By agent; past the last stratum for an agent in none.
    of: Vec<u32>,
    /// Stratum after stratum.
    members: Vec<u32>,
    starts: Vec<usize>,
}

impl Strata {
    pub fn everyone(agents: usize) -> Self {
        Self { names: Vec::new(), of: Vec::new(), members: Vec::new(), starts: vec![0, agents] }
    }

    fn new(stream: &str, labels: &[Option<usize>], names: Vec<String>, agents: usize) -> Result<Self> {
        if labels.is_empty() && names.is_empty() {
            return Ok(Self::everyone(agents));
        }
        let count = names.len();
        check::size(format_args!("the number of strata of {stream}"), count, limits::STRATA)?;
        check::length(format_args!("the list of strata of {stream}"), labels.len(), agents)?;
        if let Some((agent, Some(label))) = labels.iter().enumerate().find(|(_, label)| **label >= Some(count)) {
            ensure!(false, Invalid, "agent {agent} is in stratum {label} of {stream}, which has {count} strata");
        }
        let of = memory::collected("strata", labels.iter().map(|label| label.unwrap_or(count) as u32))?;
        let mut members = memory::collected("strata", 0..agents as u32)?;
        members.sort_unstable_by_key(|&agent| (of[agent as usize], agent));
        let start = |stratum: usize| members.partition_point(|&agent| (of[agent as usize] as usize) < stratum);
        let starts = memory::collected("strata", (0..count + 1).map(start))?;
        if let Some(empty) = starts.windows(2).position(|range| range[0] == range[1]) {
            ensure!(false, Invalid, "no agent is in the stratum {:?} of {stream}", names[empty]);
        }
        Ok(Self { names, of, members, starts })
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn size(&self, stratum: usize) -> usize {
        self.starts[stratum + 1] - self.starts[stratum]
    }

    #[inline(always)]
    pub fn of(&self, agent: usize) -> Option<usize> {
        self.of.get(agent).map_or(Some(0), |&stratum| Some(stratum as usize).filter(|&stratum| stratum < self.count()))
    }

    /// `None` for the one stratum of everyone.
    #[inline(always)]
    pub fn members(&self, stratum: usize) -> Option<&[u32]> {
        (!self.of.is_empty()).then(|| &self.members[self.starts[stratum]..self.starts[stratum + 1]])
    }
}

pub struct CountStream {
    pub occasion: Occasion,
    pub strata: Strata,
    pub family: Family,
    pub rate: Quantity,
    pub dispersion: Option<Scalar>,
    pub multiplier: Vec<f64>,
}

impl CountStream {
    pub fn law(&self, stratum: usize, time: usize, values: &[f64]) -> ReportLaw {
        let rate = self.rate.of(stratum, time, values).yes * crate::model::multiplier_at(&self.multiplier, time);
        // A predictor that overflows both ways reports nothing.
        let rate = if rate.is_nan() { 0.0 } else { rate };
        ReportLaw { family: self.family, rate, dispersion: self.dispersion.map_or(f64::INFINITY, |own| own.of(values)) }
    }
}
