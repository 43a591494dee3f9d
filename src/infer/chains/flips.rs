//! Moves between mirrored modes.
//!
//! Counts say little about which agents are infected. If a covariate is spread about evenly around its mean, the data
//! fit nearly as well when it is reflected there: its slopes change sign and the intercepts make up for it.

use crate::infer::covariates::{Column, regressions};
use crate::infer::space::Space;
use crate::model::Domain;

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
    if !space.model.is_drawn() {
        let real = (0..space.dimension()).filter(|&axis| parameter(axis).domain == Domain::Real);
        return real.map(|axis| ("", Reflection { axis, intercept: None })).collect();
    }
    let mut slopes = Vec::new();
    for columns in regressions(&space.model) {
        let axis_of = |column: &Column| space.axes.iter().position(|axis| axis.parameter == column.parameter);
        let free = columns.iter().filter_map(|column| Some((column, axis_of(column)?)));
        let (constant, varying): (Vec<_>, Vec<_>) = free.partition(|(column, _)| column.range() == 0.0);
        let intercept =
            constant.into_iter().find(|(column, axis)| column.mean() != 0.0 && space.axes[*axis].is_unbounded());
        for (column, axis) in varying {
            let intercept = intercept.filter(|_| space.axes[axis].is_unbounded());
            let intercept = intercept.map(|(constant, axis)| (axis, 2.0 * column.mean() / constant.mean()));
            slopes.push((column.name, Reflection { axis, intercept }));
        }
    }
    slopes
}
