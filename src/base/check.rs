//! Argument checks whose messages name the value at fault.

use super::error::{Result, ensure};
use std::fmt::Display;

pub fn probability(name: impl Display, value: f64) -> Result<()> {
    ensure!((0.0..=1.0).contains(&value), Invalid, "{name} is {value:?}, not a probability in [0, 1]");
    Ok(())
}

pub fn finite(name: impl Display, value: f64) -> Result<()> {
    ensure!(value.is_finite(), Invalid, "{name} is {value:?}, not a finite number");
    Ok(())
}

pub fn non_negative(name: impl Display, value: f64) -> Result<()> {
    ensure!(value.is_finite() && value >= 0.0, Invalid, "{name} is {value:?}, not a finite number of at least 0");
    Ok(())
}

pub fn positive(name: impl Display, value: f64) -> Result<()> {
    ensure!(value.is_finite() && value > 0.0, Invalid, "{name} is {value:?}, not a finite number above 0");
    Ok(())
}

/// An array element's name, formatted only if it is reported.
pub struct Element<'a>(&'a str, usize);

impl Display for Element<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}[{}]", self.0, self.1)
    }
}

/// Applies one of the checks above to every element.
pub fn each<'a>(name: &'a str, values: &[f64], check: impl Fn(Element<'a>, f64) -> Result<()>) -> Result<()> {
    values.iter().enumerate().try_for_each(|(index, &value)| check(Element(name, index), value))
}

pub fn length(name: impl Display, found: usize, expected: usize) -> Result<()> {
    ensure!(found == expected, Invalid, "{name} has length {found}, expected {expected}");
    Ok(())
}

pub fn at_most(name: impl Display, value: usize, limit: usize) -> Result<()> {
    ensure!(value <= limit, Limit, "{name} is {value}, above the limit of {limit}");
    Ok(())
}

/// A size from 1 to `limit`.
pub fn size(name: impl Display, value: usize, limit: usize) -> Result<()> {
    ensure!(value > 0, Invalid, "{name} is 0, but must be at least 1");
    at_most(name, value, limit)
}

/// A factor in the force of infection. The bound keeps every product of such factors finite.
pub fn factor(name: impl Display, value: f64) -> Result<()> {
    let limit = super::limits::FACTOR;
    ensure!((0.0..=limit).contains(&value), Invalid, "{name} is {value:?}, not a number from 0 to {limit:e}");
    Ok(())
}
