//! Small square matrices over the totals, and the sparse directions in which agents move those.

use crate::Result;
use crate::base::memory;

/// Some totals, each with a multiple.
pub type Sparse = Vec<(usize, f64)>;

#[inline(always)]
pub fn along(direction: &Sparse, vector: &[f64]) -> f64 {
    direction.iter().map(|&(total, by)| by * vector[total]).sum()
}

#[inline(always)]
pub fn shift(vector: &mut [f64], scale: f64, direction: &Sparse) {
    direction.iter().for_each(|&(total, by)| vector[total] += scale * by);
}

#[inline(always)]
pub fn add_scaled(vector: &mut [f64], scale: f64, other: &[f64]) {
    let mut add =
        |length: usize| (0..length).for_each(|total| vector[..length][total] += scale * other[..length][total]);
    // The presets have so few totals that a loop's set-up would cost the most.
    match other.len() {
        2 => add(2),
        3 => add(3),
        4 => add(4),
        length => add(length),
    }
}

pub struct Matrix {
    size: usize,
    pub cells: Vec<f64>,
}

impl Matrix {
    pub fn zero(size: usize) -> Result<Self> {
        Ok(Self { size, cells: memory::filled("the twist", size * size, 0.0)? })
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[f64] {
        &self.cells[row * self.size..][..self.size]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.cells[row * self.size..][..self.size]
    }

    #[inline(always)]
    pub fn add_identity(&mut self) {
        self.cells.iter_mut().step_by(self.size + 1).for_each(|cell| *cell += 1.0);
    }

    /// The rows, weighted and summed. For a symmetric matrix that is its product with the weights.
    #[inline(always)]
    pub fn combine(&self, weights: impl IntoIterator<Item = (usize, f64)>, sum: &mut [f64]) {
        sum.fill(0.0);
        for (row, weight) in weights {
            if weight != 0.0 {
                add_scaled(sum, weight, self.row(row));
            }
        }
    }

    /// Adds `scale × direction × directionᵀ`.
    #[inline(always)]
    pub fn add_square(&mut self, scale: f64, direction: &Sparse) {
        direction.iter().for_each(|&(row, by)| shift(self.row_mut(row), scale * by, direction));
    }

    #[inline(always)]
    pub fn set_product(&mut self, a: &Self, b: &Self) {
        for row in 0..self.size {
            b.combine(a.row(row).iter().copied().enumerate(), self.row_mut(row));
        }
    }

    #[inline(always)]
    pub fn transpose(&mut self) {
        for row in 1..self.size {
            (0..row).for_each(|column| self.cells.swap(row * self.size + column, column * self.size + row));
        }
    }

    /// Becomes `outer × self × outerᵀ`, and must be symmetric.
    #[inline(always)]
    pub fn sandwich(&mut self, outer: &Self, scratch: &mut Self) {
        scratch.set_product(outer, self);
        scratch.transpose();
        self.set_product(outer, scratch);
    }
}
