//! The laws of stays, by quadrature of their densities alone.

use epismc::model::DwellFamily;

/// The logarithm of a stay lies between these, at a scale of 1, for the shapes in use.
const LOWEST: f64 = -60.0;
const HIGHEST: f64 = 10.0;

fn simpson(from: f64, integrand: impl Fn(f64) -> f64) -> f64 {
    const PANELS: usize = 2000;
    let width = (HIGHEST - from) / PANELS as f64;
    let panel = |left: f64| integrand(left) + 4.0 * integrand(left + width / 2.0) + integrand(left + width);
    (0..PANELS).map(|index| panel(from + index as f64 * width)).sum::<f64>() * width / 6.0
}

/// The probability that a stay with this `mean` is longer than 0, 1, ... `steps` steps of length `step`.
pub fn survival(family: DwellFamily, shape: f64, mean: f64, step: f64, steps: usize) -> Vec<f64> {
    // That of the logarithm, up to a factor and a shift.
    let density = |log: f64| match family {
        DwellFamily::Gamma => (shape * log - log.exp()).exp(),
        DwellFamily::LogNormal => (-0.5 * (log / shape).powi(2)).exp(),
        DwellFamily::Weibull => (shape * log - (shape * log).exp()).exp(),
        other => panic!("{other:?} is a new family"),
    };
    let mass = simpson(LOWEST, density);
    let scale = mean * mass / simpson(LOWEST, |log| log.exp() * density(log));
    let beyond = |count: usize| simpson((count as f64 * step / scale).ln(), density) / mass;
    [1.0].into_iter().chain((1..=steps).map(beyond)).collect()
}
