//! Backward information filters that are tables over counts of agents, built from a mean-field model.
//!
//! A table holds the logarithm of the likelihood of the reports after its time, up to a constant. It is −∞ only where
//! the model itself cannot explain them.

mod clusters;
mod mean_field;
mod sir;
mod sis;
mod wide;

pub use clusters::Clusters;
pub(crate) use sir::row_start;

use super::{Bif, Twist, is_partition};
use crate::base::{error::ensure, limits, memory};
use crate::model::{Classic, Compartments, Counted, Model, Observations};
use crate::{Error, Monitor, Result};
use mean_field::MeanField;
use sis::Transition;

/// Smaller positive values of a table are raised to this, which no data that a model can fit come near.
const LEAST_LOG: f64 = -1e12;

impl Bif {
    /// The paper's BIF, which treats the agents as equal and fully connected. It is exact if they are.
    ///
    /// It serves reports of prevalence. A step costs O(N²) for SIS and O(N³) for SIR.
    pub fn mean_field(model: &Model, observations: &Observations, monitor: &mut Monitor) -> Result<Self> {
        let name = "the mean-field BIF";
        if served(name, &[Compartments::Sis, Compartments::Sir], model)?.compartments == Compartments::Sis {
            let tables = count_tables(name, Transition::Exact, model, observations, monitor)?;
            return Ok(Self::from_count_tables(Twist::MeanField, model, observations, tables));
        }
        check_size(name, sir::doubles(model.agents(), observations.times()))?;
        let clusters = clusters::everyone(model.agents())?;
        let futures = sir::tables(model, observations, &mut MeanField::new(model, &clusters)?, monitor)?;
        Ok(Self::from_table(Twist::MeanField, model, observations, TableTwist::new(model, clusters, futures, monitor)?))
    }

    /// The mean-field BIF of SIS with translated Poisson transitions, the paper's cSMC2.
    ///
    /// A normal tail stands in for the zeros below the shift, so the controlled filter stays unbiased.
    pub fn translated_poisson(model: &Model, observations: &Observations, monitor: &mut Monitor) -> Result<Self> {
        let name = "the translated-Poisson BIF";
        served(name, &[Compartments::Sis], model)?;
        let tables = count_tables(name, Transition::TranslatedPoisson, model, observations, monitor)?;
        Ok(Self::from_count_tables(Twist::TranslatedPoisson, model, observations, tables))
    }

    /// The BIF of SIS over the number infected in each cluster, which treats the agents of a cluster as equal.
    ///
    /// Its table has ∏ (cluster size + 1) cells per time point.
    pub fn clustered(
        model: &Model,
        observations: &Observations,
        clusters: Clusters,
        monitor: &mut Monitor,
    ) -> Result<Self> {
        let name = "the clustered BIF";
        let clusters = clusters.members(&served(name, &[Compartments::Sis], model)?, monitor)?;
        check_size(name, sis::doubles(&clusters, observations.times()))?;
        let futures =
            sis::tables(model, observations, &mut MeanField::new(model, &clusters)?, Transition::Exact, monitor)?;
        Ok(Self::from_table(Twist::Clustered, model, observations, TableTwist::new(model, clusters, futures, monitor)?))
    }
}

fn count_tables(
    name: &str,
    transition: Transition,
    model: &Model,
    observations: &Observations,
    monitor: &mut Monitor,
) -> Result<Vec<Vec<f64>>> {
    let clusters = clusters::everyone(model.agents())?;
    check_size(name, sis::doubles(&clusters, observations.times()))?;
    let mut tables = sis::tables(model, observations, &mut MeanField::new(model, &clusters)?, transition, monitor)?;
    tables.iter_mut().flatten().filter(|log| log.is_finite()).for_each(|log| *log = log.max(LEAST_LOG));
    Ok(tables)
}

fn served<'a>(name: &str, compartments: &[Compartments], model: &'a Model) -> Result<Classic<'a>> {
    let refusal = |what: &dyn std::fmt::Display| {
        Error::Unsupported(format!("{name} does not serve {what}; the default method does"))
    };
    if !model.is_drawn() {
        return Err(refusal(&"callback models"));
    }
    let classic = Classic::new(name, model)
        .map_err(|error| Error::Unsupported(format!("{error}; the default method serves all")))?;
    if !compartments.contains(&classic.compartments) {
        return Err(refusal(&classic.compartments));
    }
    if model.counted() == Counted::Prevalence { Ok(classic) } else { Err(refusal(&"reports of incidence")) }
}

/// Sizes are floating-point numbers, since those of many clusters overflow any integer.
fn check_size(name: &str, doubles: f64) -> Result<()> {
    let (bytes, limit) = (8.0 * doubles, limits::TABLE_BYTES);
    ensure!(bytes <= limit as f64, Limit, "{name} needs {bytes:.3e} bytes of tables, above the limit of {limit}");
    memory::ensure_available(name, bytes as usize)
}

/// Like [`memory::filled`], for arrays so large that filling them takes seconds.
fn filled_in_parts(length: usize, value: f64, monitor: &mut Monitor) -> Result<Vec<f64>> {
    const PART: usize = 1 << 20;
    let mut values = memory::with_capacity("the BIF", length)?;
    while values.len() < length {
        monitor.poll()?;
        values.resize(length.min(values.len() + PART), value);
    }
    Ok(values)
}

/// The log-density of the report at `time` for each number infected; 0 if there is none.
pub(crate) fn report_logs(model: &Model, observations: &Observations, time: usize) -> Result<Vec<f64>> {
    let mut logs = memory::filled("report densities", model.agents() + 1, 0.0)?;
    if let Some(count) = observations.reports()[time].count() {
        model.report_law(0, time).add_log_densities(count, 0, &mut logs, &[]);
    }
    Ok(logs)
}

/// Tables over more than the number infected.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TableTwist {
    /// For SIR, cell `row_start(N, s) + i`. For SIS, row-major over the number infected in each cluster.
    pub is_sir: bool,
    /// The agents of each cluster. SIR has one.
    pub clusters: Vec<Vec<u32>>,
    /// By time, then cell.
    pub futures: Vec<Vec<f64>>,
    /// What could happen in the model that the tables were built for. That decides where they are −∞.
    pub possibilities: Vec<bool>,
}

impl TableTwist {
    fn new(model: &Model, clusters: Vec<Vec<u32>>, futures: Vec<Vec<f64>>, monitor: &mut Monitor) -> Result<Self> {
        let possibilities = MeanField::new(model, &clusters)?.possibilities(futures.len(), monitor)?;
        Ok(Self { is_sir: model.compartments() == Some(Compartments::Sir), clusters, futures, possibilities })
    }

    /// Writes the log twist at `time`, given the log-density of the report for each number infected.
    pub fn add_reports(&self, time: usize, reports: &[f64], twist: &mut [f64]) {
        if self.is_sir {
            sir::add_reports(&self.futures[time], reports, twist);
        } else {
            sis::add_reports(&self.clusters, &self.futures[time], reports, twist);
        }
    }

    /// Checks decoded tables, and that they rule out nothing that `model` allows.
    pub fn check(&self, model: &Model, times: usize) -> Result<()> {
        let (name, compartments) = if self.is_sir {
            ("a BIF built for SIR", Compartments::Sir)
        } else {
            ("a clustered BIF", Compartments::Sis)
        };
        served(name, &[compartments], model)?;
        let agents = model.agents();
        ensure!(
            is_partition(self.clusters.iter().map(Vec::as_slice), agents)?,
            Invalid,
            "{name} is for other agents than these {agents}"
        );
        let cells = if self.is_sir { row_start(agents, agents + 1) } else { sis::cells(&self.clusters) };
        let is_table = |future: &Vec<f64>| future.len() == cells && future.iter().all(|&log| log < 1.0);
        let ends_flat = self.futures.last().is_none_or(|future| future.iter().all(|&log| log == 0.0));
        let sound = self.futures.len() == times
            && self.futures.iter().all(is_table)
            && ends_flat
            && (!self.is_sir || self.clusters.len() == 1);
        ensure!(sound, Invalid, "{name} does not hold a table for each of {times} time points");
        let needed = MeanField::new(model, &self.clusters)?.possibilities(times, &mut Monitor::default())?;
        ensure!(
            needed.len() == self.possibilities.len()
                && needed.iter().zip(&self.possibilities).all(|(needed, had)| *had || !needed),
            Invalid,
            "{name} rules out what this model allows, since a rate was 0 or 1 when it was built; build it for this model"
        );
        Ok(())
    }
}
