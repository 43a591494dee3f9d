//! A mixture of multivariate t distributions, fitted to the points that warm-up has visited.

use crate::base::math::{exp, ln, ln_1p, log_sum_exp};
use crate::base::{memory, random};
use crate::infer::linear::{self, add_outer, dot};
use crate::{Monitor, Result, Stream};
use rand::RngExt;

/// Degrees of freedom. Heavy tails keep a chain from sticking where the fit is too narrow.
pub const FREEDOM: f64 = 3.0;
/// The weight of one component that spans all the points.
const OVERALL_WEIGHT: f64 = 0.1;
pub const MOST_COMPONENTS: usize = 16;
/// The distinct points per dimension that each component should have.
const POINTS_PER_DIMENSION: usize = 10;
const MOST_POINTS: usize = 4000;
const EM_STEPS: usize = 16;

#[derive(Clone, Debug)]
pub struct Component {
    pub log_weight: f64,
    pub mean: Vec<f64>,
    /// The lower Cholesky factor of the scale matrix.
    pub factor: Vec<f64>,
}

impl Component {
    /// The squared Mahalanobis distance.
    pub fn distance(&self, position: &[f64]) -> f64 {
        let mut offset = difference(position, &self.mean);
        linear::solve_lower(&self.factor, &mut offset);
        dot(&offset, &offset)
    }

    /// A normal draw with mean 0 and this scale matrix.
    pub fn noise(&self, rng: &mut Stream) -> Vec<f64> {
        let normals = linear::normals(self.mean.len(), rng);
        self.factor.chunks_exact(normals.len()).map(|row| dot(row, &normals)).collect()
    }

    /// The scale of one coordinate by itself.
    pub fn width(&self, axis: usize) -> f64 {
        let row = &self.factor[axis * self.mean.len()..][..=axis];
        dot(row, row).sqrt()
    }

    fn log_height(&self) -> f64 {
        self.log_weight - self.factor.iter().step_by(self.mean.len() + 1).map(|&pivot| ln(pivot)).sum::<f64>()
    }

    fn scale_matrix(&self) -> Vec<f64> {
        let rows = || self.factor.chunks_exact(self.mean.len());
        rows().flat_map(|row| rows().map(|other| dot(row, other))).collect()
    }

    fn is_sound(&self, dimension: usize) -> bool {
        (self.mean.len(), self.factor.len()) == (dimension, dimension * dimension)
            && self.mean.iter().chain(&self.factor).all(|value| value.is_finite())
            && self.log_weight <= 0.0
            && self.log_height().is_finite()
    }
}

/// The first component spans all the points.
#[derive(Clone, Debug)]
pub struct Mixture {
    pub components: Vec<Component>,
}

/// The weighted moments of some points.
struct Moments {
    mass: f64,
    mean: Vec<f64>,
    /// The lower triangle of the weighted sum of squares about the mean.
    scatter: Vec<f64>,
}

impl Moments {
    fn new(points: &[&[f64]], weight: impl Fn(usize) -> f64) -> Self {
        let dimension = points[0].len();
        let weighted = || points.iter().enumerate().map(|(index, point)| (weight(index), point)).filter(|x| x.0 > 1e-6);
        let mass: f64 = weighted().map(|(weight, _)| weight).sum();
        let (mut mean, mut scatter) = (vec![0.0; dimension], vec![0.0; dimension * dimension]);
        for (weight, point) in weighted() {
            mean.iter_mut().zip(*point).for_each(|(sum, value)| *sum += weight / mass * value);
        }
        weighted().for_each(|(weight, point)| add_outer(&mut scatter, weight, &difference(point, &mean)));
        Self { mass, mean, scatter }
    }

    /// The component whose scale matrix is shrunk towards `target`, as if by `pull` points.
    fn component(self, weight: f64, target: &[f64], pull: f64) -> Option<Component> {
        let blend = |(scatter, target): (&f64, &f64)| (scatter + pull * target) / (self.mass + pull);
        let factor = linear::cholesky(self.scatter.iter().zip(target).map(blend).collect(), self.mean.len())?;
        Some(Component { log_weight: ln(weight), mean: self.mean, factor })
    }
}

impl Mixture {
    /// One component, with this lower Cholesky factor.
    pub fn around(position: &[f64], factor: Vec<f64>) -> Self {
        Self { components: vec![Component { log_weight: 0.0, mean: position.to_vec(), factor }] }
    }

    /// The log of each component's weight times its density, up to a shared constant.
    pub fn log_terms(&self, position: &[f64]) -> Vec<f64> {
        let power = -0.5 * (FREEDOM + position.len() as f64);
        let term = |part: &Component| part.log_height() + power * ln_1p(part.distance(position) / FREEDOM);
        self.components.iter().map(term).collect()
    }

    pub fn weights(&self) -> Vec<f64> {
        self.components.iter().map(|component| exp(component.log_weight)).collect()
    }

    pub fn is_sound(&self, dimension: usize) -> bool {
        (1..=MOST_COMPONENTS + 1).contains(&self.components.len())
            && self.components.iter().all(|component| component.is_sound(dimension))
    }

    /// The mixture that fits the positions in `history`. The less they show, the more it stays like this one.
    pub fn refitted(&self, history: &[f64], rng: &mut Stream, monitor: &mut Monitor) -> Result<Self> {
        let dimension = self.components[0].mean.len();
        let positions = history.chunks_exact(dimension);
        let stride = positions.len().div_ceil(MOST_POINTS).max(1);
        // Walkers take turns, so a fixed stride could miss some of them.
        let blocks = history.chunks(stride * dimension);
        let points =
            blocks.map(|block| &block[rng.random_range(0..block.len() / dimension) * dimension..][..dimension]);
        let points = memory::collected("warm-up points", points)?;
        if points.is_empty() {
            return Ok(self.clone());
        }
        let distinct = distinct_count(&points);
        // Repeats are weight, not information.
        let pull = 0.5 * (dimension + 2) as f64 * points.len() as f64 / distinct as f64;
        let overall = Moments::new(&points, |_| 1.0).component(1.0, &self.components[0].scale_matrix(), pull);
        let Some(mut overall) = overall.filter(|overall| overall.is_sound(dimension)) else { return Ok(self.clone()) };

        let count = (distinct / (POINTS_PER_DIMENSION * (dimension + 2))).min(MOST_COMPONENTS);
        let mut parts = if count > 1 { seeds(&points, &overall, count, rng) } else { Vec::new() };
        for _ in 0..if parts.is_empty() { 0 } else { EM_STEPS } {
            parts = improved(&parts, &points, pull, monitor)?;
        }
        parts.retain(|part| part.is_sound(dimension));
        if !parts.is_empty() {
            overall.log_weight = ln(OVERALL_WEIGHT);
            parts.iter_mut().for_each(|part| part.log_weight += ln_1p(-OVERALL_WEIGHT));
        }
        Ok(Self { components: std::iter::once(overall).chain(parts).collect() })
    }
}

fn difference(left: &[f64], right: &[f64]) -> Vec<f64> {
    left.iter().zip(right).map(|(a, b)| a - b).collect()
}

fn distinct_count(points: &[&[f64]]) -> usize {
    let mut firsts: Vec<u64> = points.iter().map(|point| point[0].to_bits()).collect();
    firsts.sort_unstable();
    firsts.dedup();
    firsts.len()
}

/// Components to begin from, spread out as in k-means++.
fn seeds(points: &[&[f64]], overall: &Component, count: usize, rng: &mut Stream) -> Vec<Component> {
    let factor: Vec<f64> = overall.factor.iter().map(|entry| 0.5 * entry).collect();
    let mut nearest = vec![1e100; points.len()];
    let mut next_seed = || {
        let mean = points[random::categorical(&nearest, rng)].to_vec();
        let seed = Component { log_weight: -ln(count as f64), mean, factor: factor.clone() };
        nearest.iter_mut().zip(points).for_each(|(least, point)| *least = least.min(seed.distance(point)));
        seed
    };
    (0..count).map(|_| next_seed()).collect()
}

/// One EM step for normal components. Each is shrunk towards their pooled scale, and one with no points is dropped.
fn improved(parts: &[Component], points: &[&[f64]], pull: f64, monitor: &mut Monitor) -> Result<Vec<Component>> {
    let heights: Vec<f64> = parts.iter().map(Component::log_height).collect();
    let mut shares = memory::with_capacity("warm-up points", points.len() * parts.len())?;
    monitor.poll()?;
    for point in points {
        let terms: Vec<f64> = parts.iter().zip(&heights).map(|(part, top)| top - 0.5 * part.distance(point)).collect();
        let total = log_sum_exp(&terms);
        shares.extend(terms.iter().map(|term| exp(term - total)));
    }
    let of_part = |part: usize| Moments::new(points, |point| shares[point * parts.len() + part]);
    let moments: Vec<Moments> = (0..parts.len()).map(of_part).filter(|moments| moments.mass >= 2.0).collect();
    let mass: f64 = moments.iter().map(|moments| moments.mass).sum();
    let pooled_cell = |cell: usize| moments.iter().map(|moments| moments.scatter[cell]).sum::<f64>() / mass;
    let pooled: Vec<f64> = (0..points[0].len().pow(2)).map(pooled_cell).collect();
    let component = |moments: Moments| {
        let weight = moments.mass / mass;
        moments.component(weight, &pooled, pull)
    };
    Ok(moments.into_iter().filter_map(component).collect())
}
