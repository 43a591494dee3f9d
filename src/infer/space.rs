//! The free parameters as a position in unbounded space, by logit and log transforms.

use super::covariates::regressions;
use super::frame::{Coefficient, Frame};
use super::linear::normals;
use super::prior::{Located, Prior, Priors};
use crate::base::math::{exp, ln, ln_1p, logistic};
use crate::base::{check, error::ensure};
use crate::model::Model;
use crate::{Error, Result, Stream, stream};

/// Positions beyond this have no density, so that their squares stay finite.
pub const FARTHEST: f64 = 1e100;
/// Where a value that lies on a bound is put: about a thousandth inside.
const AT_BOUND: f64 = 7.0;
/// The spread of starting points around the model's value, where the prior gives no better guide.
const SEARCH_SD: f64 = 3.0;
/// A prior whose quartiles are further apart than this, in a coordinate or a linear predictor, is no guide.
const VAGUE_WIDTH: f64 = 10.0;
/// One with quartiles this close guides even where others in its regression do not.
const TIGHT_WIDTH: f64 = 1.0;
/// The distance between a normal law's quartiles, in standard deviations.
const NORMAL_WIDTH: f64 = 1.35;

/// A model's parameters and their values, for the end of a message.
pub fn values_of(model: &Model) -> String {
    let entries = model.parameters().iter().zip(model.parameter_values());
    let listed =
        entries.map(|(parameter, value)| format!("{} = {value:?}", parameter.name)).collect::<Vec<_>>().join(", ");
    if listed.is_empty() { listed } else { format!(" (with {listed})") }
}

/// One free parameter.
#[derive(Clone)]
pub struct Axis {
    /// Its place among the model's parameters.
    pub parameter: usize,
    prior: Prior,
    lower: f64,
    upper: f64,
    /// The position of the model's value, if the prior allows it.
    home: Option<f64>,
    /// The distance between the quartiles of its position under the prior; infinite if that is no distribution.
    width: f64,
    vague: bool,
}

impl Axis {
    fn new(model: &Model, parameter: usize, prior: Prior) -> Self {
        let (lower, upper) = prior.bounds(model.parameters()[parameter].domain);
        let mut axis = Self { parameter, prior, lower, upper, home: None, width: f64::INFINITY, vague: true };
        axis.home = axis.position(model.parameter_values()[parameter]);
        let mut rng = stream(0);
        if let Some(mut draws) = (0..32).map(|_| axis.draw_from_prior(&mut rng)).collect::<Option<Vec<_>>>() {
            draws.sort_by(f64::total_cmp);
            axis.width = draws[24] - draws[8];
            axis.vague = axis.width > VAGUE_WIDTH;
        }
        axis
    }

    /// Whether the position is the value itself.
    pub fn is_unbounded(&self) -> bool {
        self.lower.is_infinite()
    }

    fn position(&self, value: f64) -> Option<f64> {
        let position = match (self.lower.is_finite(), self.upper.is_finite()) {
            (false, _) => value,
            (true, false) => ln(value - self.lower),
            (true, true) => ln(value - self.lower) - ln(self.upper - value),
        };
        let position = if position.is_infinite() { AT_BOUND.copysign(position) } else { position };
        (position.abs() <= FARTHEST).then_some(position)
    }

    /// The value at `position`, and the logarithm of its derivative.
    pub fn locate(&self, position: f64) -> (Located, f64) {
        if self.is_unbounded() {
            return (Located { value: position, ln_above: f64::INFINITY, ln_below: f64::INFINITY }, 0.0);
        }
        let inside = |value: f64| value.max(self.lower.next_up()).min(self.upper.next_down());
        if self.upper.is_infinite() {
            let value = inside(self.lower + exp(position));
            return (Located { value, ln_above: position, ln_below: f64::INFINITY }, position);
        }
        let width = self.upper - self.lower;
        let ln_larger = ln(width) - ln_1p(exp(-position.abs()));
        let (ln_above, ln_below) = (ln_larger + position.min(0.0), ln_larger - position.max(0.0));
        let value = inside(self.lower + width * logistic(position));
        (Located { value, ln_above, ln_below }, ln_above + ln_below - ln(width))
    }

    fn log_prior(&self, position: f64) -> f64 {
        let (located, ln_derivative) = self.locate(position);
        self.prior.log_density(located) + ln_derivative
    }

    fn draw_from_prior(&self, rng: &mut Stream) -> Option<f64> {
        (0..32).find_map(|_| self.position(self.prior.sample(rng)?))
    }

    fn centre(&self) -> f64 {
        self.home.unwrap_or(0.0)
    }

    /// The value's change per unit of position, at its steepest. A log scale has none, and needs none.
    fn slope(&self) -> Option<f64> {
        if self.is_unbounded() {
            Some(1.0)
        } else {
            Some((self.upper - self.lower) / 4.0).filter(|slope| slope.is_finite())
        }
    }
}

/// A model with priors, seen from its free parameters.
#[derive(Clone)]
pub struct Space {
    pub model: Model,
    pub priors: Priors,
    pub axes: Vec<Axis>,
    pub frame: Frame,
    /// The same among the parameters whose priors are no guide.
    search_frame: Frame,
}

impl Space {
    pub fn new(model: &Model, priors: &Priors, most_free: usize) -> Result<Self> {
        priors.check(model)?;
        let free = || priors.each.iter().enumerate().filter(|(_, prior)| **prior != Prior::Fixed);
        ensure!(free().count() > 0, Invalid, "every parameter is fixed, so there is nothing to estimate");
        check::at_most("the number of free parameters", free().count(), most_free)?;
        let mut axes: Vec<_> = free().map(|(parameter, &prior)| Axis::new(model, parameter, prior)).collect();
        judge_regressions(model, &mut axes);
        let frame_of = |chosen: fn(&Axis) -> bool| {
            Frame::new(model, axes.len(), |parameter| {
                let (axis, own) = axes.iter().enumerate().find(|(_, own)| own.parameter == parameter && chosen(own))?;
                Some(Coefficient { axis, slope: own.slope()?, precision: (NORMAL_WIDTH / own.width).powi(2) })
            })
        };
        let (frame, search_frame) = (frame_of(|_| true), frame_of(|axis| axis.vague));
        Ok(Self { model: model.clone(), priors: priors.clone(), axes, frame, search_frame })
    }

    pub fn dimension(&self) -> usize {
        self.axes.len()
    }

    /// The position of the model's own values.
    pub fn home(&self) -> Result<Vec<f64>> {
        let outside = |axis: &Axis| {
            let (name, lower, upper) = (&self.model.parameters()[axis.parameter].name, axis.lower, axis.upper);
            let value = self.model.parameter_values()[axis.parameter];
            Error::Invalid(format!("{name} starts at {value:?}, but its prior allows only {lower:?} to {upper:?}"))
        };
        self.axes.iter().map(|axis| axis.home.ok_or_else(|| outside(axis))).collect()
    }

    /// The same, with the middle of the prior's range for any value that it rules out.
    pub fn centre(&self) -> Vec<f64> {
        self.axes.iter().map(Axis::centre).collect()
    }

    /// All the model's parameters at `position`.
    pub fn values(&self, position: &[f64]) -> Vec<f64> {
        let mut values = self.model.parameter_values().to_vec();
        for (axis, &coordinate) in self.axes.iter().zip(position) {
            values[axis.parameter] = axis.locate(coordinate).0.value;
        }
        values
    }

    /// The model at `position`, unless that is past what a model accepts.
    pub fn model_at(&self, position: &[f64]) -> Result<Option<Model>> {
        if !position.iter().all(|coordinate| coordinate.abs() <= FARTHEST) {
            return Ok(None);
        }
        match self.model.with_parameters(&self.values(position)) {
            Err(Error::Invalid(_)) => Ok(None),
            other => other.map(Some),
        }
    }

    /// The model at `position` and the position's log prior density, Jacobian included, unless the density is zero.
    pub fn visit(&self, position: &[f64]) -> Result<Option<(Model, f64)>> {
        let Some(model) = self.model_at(position)? else { return Ok(None) };
        let mut log_prior: f64 = self.axes.iter().zip(position).map(|(axis, &at)| axis.log_prior(at)).sum();
        if let Some(callback) = &self.priors.callback {
            log_prior += callback.log_density(model.parameter_values())?;
        }
        Ok(log_prior.is_finite().then_some((model, log_prior)))
    }

    /// A draw from the law that searches start from: the prior where it is a guide, and else near the model's values.
    pub fn draw_start(&self, rng: &mut Stream) -> Vec<f64> {
        let offsets = self.search_frame.combined(&normals(self.dimension(), rng));
        let draw = |(axis, offset): (&Axis, f64)| {
            let guided = if axis.vague { None } else { axis.draw_from_prior(rng) };
            guided.unwrap_or_else(|| axis.centre() + SEARCH_SD * offset)
        };
        self.axes.iter().zip(offsets).map(draw).collect()
    }

    /// That law's log density in the parameters that are drawn from their priors, up to a constant.
    pub fn log_guiding_priors(&self, position: &[f64]) -> f64 {
        self.axes.iter().zip(position).filter(|(axis, _)| !axis.vague).map(|(axis, &at)| axis.log_prior(at)).sum()
    }

    /// And in the others.
    pub fn log_leash(&self, position: &[f64]) -> f64 {
        let offset = |(axis, at): (&Axis, &f64)| if axis.vague { at - axis.centre() } else { 0.0 };
        -0.5 * self.search_frame.squared_length(self.axes.iter().zip(position).map(offset).collect())
            / SEARCH_SD.powi(2)
    }
}

/// Judges the priors of coefficients by what they do to the linear predictor. Where one is vague, the search must be
/// free to make up for it with the others.
fn judge_regressions(model: &Model, axes: &mut [Axis]) {
    for columns in regressions(model) {
        let reach = |axis: &Axis| {
            let column = columns.iter().find(|column| column.parameter == axis.parameter)?;
            Some(if axis.width.is_finite() {
                axis.width * axis.slope()? * column.root_mean_square(0.0)
            } else {
                axis.width
            })
        };
        let reaches: Vec<_> = axes.iter().map(reach).collect();
        let widest = if reaches.iter().any(|&reach| reach > Some(VAGUE_WIDTH)) { TIGHT_WIDTH } else { VAGUE_WIDTH };
        axes.iter_mut()
            .zip(reaches)
            .for_each(|(axis, reach)| axis.vague = reach.map_or(axis.vague, |reach| reach > widest));
    }
}
