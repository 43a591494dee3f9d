//! What the covariates of a model's regressions are like.

use super::{Prior, Priors};
use crate::model::{Domain, Model};

/// The default prior of a coefficient suits a covariate with a standard deviation up to this,
const WIDEST_SD: f64 = 5.0;
/// a range of at least this,
const NARROWEST_RANGE: f64 = 0.5;
/// and a mean within this many standard deviations of zero, which the intercept must make up for.
const FARTHEST_MEAN: f64 = 4.0;

/// A covariate that changes is looked at on times spread evenly up to its last change.
const SAMPLED_CELLS: usize = 100_000;
const FEWEST_TIMES: usize = 8;

/// One covariate of one regression.
pub struct Column<'a> {
    pub name: &'a str,
    /// The place of its coefficient among the model's parameters.
    pub parameter: usize,
    /// One per subject at each of the regression's sampled times.
    cells: Vec<f64>,
}

impl Column<'_> {
    pub fn values(&self) -> impl ExactSizeIterator<Item = f64> + Clone {
        self.cells.iter().copied()
    }

    pub fn mean(&self) -> f64 {
        self.values().sum::<f64>() / self.values().len() as f64
    }

    pub fn range(&self) -> f64 {
        self.values().fold(f64::NEG_INFINITY, f64::max) - self.values().fold(f64::INFINITY, f64::min)
    }

    pub fn root_mean_square(&self, about: f64) -> f64 {
        (self.values().map(|value| (value - about).powi(2)).sum::<f64>() / self.values().len() as f64).sqrt()
    }

    /// What is wrong with it under the default prior.
    fn misfit(&self) -> Option<String> {
        let (mean, range) = (self.mean(), self.range());
        let sd = self.root_mean_square(mean);
        if range == 0.0 || self.values().all(|value| value == 0.0 || value == 1.0) {
            None
        } else if sd > WIDEST_SD {
            Some(format!("has a standard deviation of {}, so the prior expects huge effects", rounded(sd)))
        } else if range < NARROWEST_RANGE {
            Some(format!("spans only {}, so the prior allows almost no effect", rounded(range)))
        } else {
            let fault =
                || format!("has a mean of {}, so the prior of the intercept holds its effect down", rounded(mean));
            (mean.abs() > FARTHEST_MEAN * sd).then(fault)
        }
    }
}

/// To three significant digits.
fn rounded(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}

/// The columns of each regression.
pub fn regressions(model: &Model) -> Vec<Vec<Column<'_>>> {
    let mut regressions = Vec::new();
    for regression in model.plan().regressions() {
        let changes = regression.columns.iter().flat_map(|column| column.changes());
        let last = changes.map(|(time, ..)| time).max().unwrap_or(0);
        let subjects =
            if regression.columns.iter().all(|column| column.is_common()) { 1 } else { regression.subjects.count };
        let times = (SAMPLED_CELLS / subjects).max(FEWEST_TIMES).min(last + 1);
        let times = (0..times).map(|index| index * last / (times - 1).max(1));
        let columns = (regression.first..).zip(&regression.columns).map(|(parameter, column)| {
            let cells = times.clone().flat_map(|time| (0..subjects).map(move |subject| column.at(subject, time)));
            Column { name: &column.name, parameter, cells: cells.collect() }
        });
        regressions.push(columns.collect());
    }
    regressions
}

/// A sentence about the coefficients that have the default prior, though their covariate is on another scale.
pub fn unsuited_priors(model: &Model, priors: &Priors) -> Option<String> {
    let has_default = |column: &Column| priors.each[column.parameter] == Prior::default_for(Domain::Real);
    let columns = regressions(model).into_iter().flatten().filter(has_default);
    let mut misfits = columns.filter_map(|column| Some((&model.parameters()[column.parameter].name, column.misfit()?)));
    let (name, misfit) = misfits.next()?;
    let others: Vec<&str> = misfits.map(|(name, _)| name.as_str()).collect();
    let more = if others.is_empty() { String::new() } else { format!(" Nor does it suit {}.", others.join(", ")) };
    Some(format!(
        "The default prior does not suit {name}: its covariate {misfit}.{more} Standardise such a covariate, or give \
         priors on its own scale."
    ))
}
