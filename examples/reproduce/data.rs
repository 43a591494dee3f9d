//! The paper's two models at their data-generating parameters, and their data.

use crate::Result;
use crate::columns::Columns;
use crate::settings::SEED;
use epismc::model::{Compartments, Counted, Epidemic, Model, Observations, Rate, Report, Reporting};
use epismc::{Monitor, Stream, static_model, stream};
use rand_distr::{Distribution, StandardNormal};
use std::path::Path;

/// The time points of the SIS data.
pub const TIMES: usize = 91;
/// The count that the authors drew for the static model. Their files have only its covariates.
const PUBLISHED_STATIC_COUNT: usize = 634;
const REPORTING: f64 = 0.8;

/// Places in the SIS model's parameters.
pub mod place {
    pub const INITIAL_INTERCEPT: usize = 0;
    pub const INFECTION_INTERCEPT: usize = 2;
    pub const INFECTION_SLOPE: usize = 3;
    pub const RECOVERY_SLOPE: usize = 5;
    pub const REPORTING: usize = 6;
}

pub struct Data {
    pub sis: Model,
    pub reports: Vec<Report>,
    pub static_model: Model,
    pub static_count: usize,
    mean_covariates: [f64; 2],
}

impl Data {
    pub fn simulate() -> Result<Self> {
        let (rng, monitor) = (&mut stream(SEED), &mut Monitor::default());
        let mut data = Self::new(&normals(100, 0.0, rng), &normals(1000, 4.0, rng), Vec::new())?;
        // Most epidemics from about one first case die out, and the paper's did not.
        while data.reports.is_empty() {
            let simulation = data.sis.simulate(&[true; TIMES], rng, monitor)?;
            if simulation.trajectory.count(Counted::Prevalence, TIMES - 1) > 0 {
                data.reports = simulation.reports;
            }
        }
        data.static_count = data.static_model.simulate(&[true], rng, monitor)?.reports[0].count().unwrap_or_default();
        Ok(data)
    }

    pub fn read(folder: &Path) -> Result<Self> {
        let covariates = |file: &str| {
            let number = |cell: &str| cell.parse().ok().filter(|value: &f64| value.is_finite());
            Columns::read(&folder.join(file))?.column("w", "a number", number)
        };
        let reports = read_reports(&folder.join("paper_sis_counts.csv"))?;
        Self::new(&covariates("paper_sis_agents.csv")?, &covariates("paper_static_agents.csv")?, reports)
    }

    fn new(sis_covariates: &[f64], static_covariates: &[f64], reports: Vec<Report>) -> Result<Self> {
        let agents = sis_covariates.len();
        let rate = |intercept, slope| Rate::Regression {
            covariates: sis_covariates.iter().flat_map(|&covariate| [1.0, covariate]).collect(),
            names: vec!["(Intercept)".into(), "w".into()],
            coefficients: vec![intercept, slope],
        };
        let initial = rate(-(agents as f64 - 1.0).ln(), 0.0);
        let epidemic = Epidemic::new(Compartments::Sis, agents, initial, rate(-1.0, 2.0), rate(-1.0, -1.0));
        let infected = Rate::Regression {
            covariates: static_covariates.to_vec(),
            names: vec!["w".into()],
            coefficients: vec![0.3],
        };
        Ok(Self {
            sis: Model::new(epidemic, Reporting::binomial(REPORTING))?,
            reports,
            static_model: static_model::model(infected, Reporting::binomial(REPORTING))?,
            static_count: PUBLISHED_STATIC_COUNT,
            mean_covariates: [sis_covariates, static_covariates].map(crate::output::mean),
        })
    }

    /// The reports from time 0 to `last`.
    pub fn until(&self, last: usize) -> Result<Observations> {
        Ok(Observations::new(&self.reports[..=last], &[])?)
    }

    pub fn observations(&self) -> Result<Observations> {
        self.until(TIMES - 1)
    }

    /// The SIS model with some parameters moved from their data-generating values.
    pub fn sis_with(&self, changes: &[(usize, f64)]) -> Result<Model> {
        let mut values = self.sis.parameter_values().to_vec();
        changes.iter().for_each(|&(place, value)| values[place] = value);
        Ok(self.sis.with_parameters(&values)?)
    }
}

impl std::fmt::Display for Data {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let counts: Vec<String> =
            self.reports.iter().map(|report| report.count().map_or("NA".into(), |count| count.to_string())).collect();
        let [sis_mean, static_mean] = self.mean_covariates;
        writeln!(
            formatter,
            "SIS: {} agents, mean covariate {sis_mean:.4}, counts {}",
            self.sis.agents(),
            counts.join(" ")
        )?;
        write!(
            formatter,
            "Static: {} agents, mean covariate {static_mean:.4}, count {}",
            self.static_model.agents(),
            self.static_count
        )
    }
}

fn normals(count: usize, mean: f64, rng: &mut Stream) -> Vec<f64> {
    StandardNormal.sample_iter(rng).take(count).map(|normal: f64| mean + normal).collect()
}

/// Rows may come in any order. A count that is empty or NA is missing.
fn read_reports(path: &Path) -> Result<Vec<Report>> {
    let columns = Columns::read(path)?;
    let whole = |cell: &str| {
        cell.parse().ok().filter(|value: &f64| *value >= 0.0 && value.fract() == 0.0).map(|value| value as usize)
    };
    let report =
        |cell: &str| if ["", "NA"].contains(&cell) { Some(Report::Missing) } else { whole(cell).map(Report::Count) };
    let times = columns.column("time", "a whole number", whole)?;
    let mut rows: Vec<(usize, Report)> =
        times.into_iter().zip(columns.column("count", "a whole number or NA", report)?).collect();
    rows.sort_by_key(|&(time, _)| time);
    let time_of = |row: usize| rows.get(row).map(|&(time, _)| time);
    if let Some(row) = (0..=TIMES).find(|&row| time_of(row) != (row < TIMES).then_some(row)) {
        let time = time_of(row).map_or(row, |time| time.min(row));
        return Err(
            format!("{} needs one row for each time from 0 to {}: see time {time}", path.display(), TIMES - 1).into()
        );
    }
    if rows.iter().all(|(_, report)| report.count().is_none()) {
        return Err(format!("{} has no counts: every one is empty or NA", path.display()).into());
    }
    Ok(rows.into_iter().map(|(_, report)| report).collect())
}
