//! Moves between mirrored modes.
//!
//! Counts say little about which agents are infected. If a covariate is spread about evenly around its mean, the data
//! fit nearly as well when it is reflected there: its slopes change sign and the intercepts make up for it.

use crate::infer::space::Space;
use crate::model::{Domain, Rate};

/// The change of sign of one coefficient.
#[derive(Clone, PartialEq)]
struct Reflection {
    axis: usize,
    /// The intercept's axis, and what it gains per unit of the coefficient.
    intercept: Option<(usize, f64)>,
}

/// Some reflections at once. It is its own inverse and keeps volume, so it needs no Hastings correction.
#[derive(Clone, PartialEq)]
pub struct Flip(Vec<Reflection>);

impl Flip {
    pub fn apply(&self, position: &[f64]) -> Vec<f64> {
        let mut flipped = position.to_vec();
        for &Reflection { axis, intercept } in &self.0 {
            flipped[axis] = -position[axis];
            if let Some((intercept, gain)) = intercept {
                flipped[intercept] += gain * position[axis];
            }
        }
        flipped
    }
}

/// The flips of each slope alone, of all those of a covariate, and of all slopes.
pub fn flips(space: &Space) -> Vec<Flip> {
    let slopes = slopes(space);
    let of = |chosen: &dyn Fn(&(&str, Reflection)) -> bool| {
        Flip(slopes.iter().filter(|slope| chosen(slope)).map(|slope| slope.1.clone()).collect())
    };
    let mut flips = Vec::new();
    for (name, reflection) in &slopes {
        for flip in [of(&|_| true), of(&|slope| slope.0 == *name), of(&|slope| slope.1 == *reflection)] {
            if !flips.contains(&flip) {
                flips.push(flip);
            }
        }
    }
    flips
}

/// The free slopes with their covariates' names. In a custom model any real parameter may be one.
fn slopes(space: &Space) -> Vec<(&str, Reflection)> {
    let parameter = |axis: usize| &space.model.parameters()[space.axes[axis].parameter];
    let Some(model) = space.model.built_in() else {
        let real = (0..space.dimension()).filter(|&axis| parameter(axis).domain == Domain::Real);
        return real.map(|axis| ("", Reflection { axis, intercept: None })).collect();
    };
    let epidemic = model.epidemic;
    let rates = [&epidemic.initial, &epidemic.infection].into_iter().chain(&epidemic.progression);
    let (mut slopes, mut first) = (Vec::new(), 0);
    for rate in rates.chain([&epidemic.recovery]) {
        let Rate::Regression { covariates, names, .. } = rate else { continue };
        let column = |index: usize| covariates[index..].iter().step_by(names.len());
        let is_constant = |index: usize| column(index).all(|&value| value == covariates[index]);
        let axis_of = |index: usize| space.axes.iter().position(|axis| axis.parameter == first + index);
        let free = || (0..names.len()).filter_map(|index| Some((index, axis_of(index)?)));
        let intercept = free()
            .find(|&(index, axis)| is_constant(index) && covariates[index] != 0.0 && space.axes[axis].is_unbounded());
        for (index, axis) in free().filter(|&(index, _)| !is_constant(index)) {
            let mean = column(index).sum::<f64>() / epidemic.agents as f64;
            let intercept = intercept.filter(|_| space.axes[axis].is_unbounded());
            let intercept = intercept.map(|(constant, axis)| (axis, 2.0 * mean / covariates[constant]));
            slopes.push((names[index].as_str(), Reflection { axis, intercept }));
        }
        first += names.len();
    }
    slopes
}
