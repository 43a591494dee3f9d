//! Who descends from whom, and what that says about the variance of the estimate.

use super::cohort::Cohort;
use crate::Result;
use crate::base::{math, memory};

/// The particles at one time.
pub struct Generation {
    pub states: Cohort,
    /// Each particle's parent at the time before. Empty if each is its own.
    pub parents: Vec<u32>,
}

/// Founders are chosen afresh once the weight is down to fewer families than this.
const FEWEST_FAMILIES: f64 = 8.0;
/// Stands in when one family has all the weight, and nothing is left to compare it with.
const LEAST_DIVERSITY: f64 = 1e-12;

/// Estimates the variance of the log-likelihood from one run.
///
/// Diversity is the chance that two particles drawn by weight have different founders. Products over such pairs
/// estimate the squared likelihood without bias, so weighting that shrinks diversity by a factor raises the
/// estimate's relative second moment by that factor. What resampling takes from diversity is no error, and is left out.
#[derive(Clone)]
pub struct Families {
    pub founders: Vec<u32>,
    pub diversity: f64,
    pub variance: f64,
}

/// What a step does to [`Families`], held back until the step is sure to finish.
pub struct FamilyUpdate {
    families: Families,
    totals: Vec<f64>,
}

impl Families {
    pub fn new(particles: usize) -> Result<Self> {
        let founders = memory::collected("the particles", 0..particles as u32)?;
        Ok(Self { founders, diversity: (1.0 - 1.0 / particles as f64).max(LEAST_DIVERSITY), variance: 0.0 })
    }

    /// Infinite for one particle, which has nothing to be compared with.
    pub fn variance(&self) -> f64 {
        if self.founders.len() == 1 { f64::INFINITY } else { self.variance.max(0.0) }
    }

    pub fn fits(&self, particles: usize) -> bool {
        self.founders.len() == particles
            && self.founders.iter().all(|&founder| (founder as usize) < particles)
            && (LEAST_DIVERSITY..=1.0).contains(&self.diversity)
            && self.variance.is_finite()
    }
}

impl FamilyUpdate {
    pub fn new(particles: usize) -> Result<Self> {
        Ok(Self { families: Families::new(particles)?, totals: memory::filled("the particles", particles, 0.0)? })
    }

    pub fn begin(&mut self, families: &Families) {
        self.families.founders.copy_from_slice(&families.founders);
        (self.families.diversity, self.families.variance) = (families.diversity, families.variance);
    }

    pub fn commit(&mut self, families: &mut Families) {
        std::mem::swap(families, &mut self.families);
    }

    pub fn weighted(&mut self, shares: &[f64]) {
        let before = self.families.diversity;
        self.measure(shares.iter().copied());
        self.add_variance(math::ln(before / self.families.diversity));
    }

    pub fn add_variance(&mut self, variance: f64) {
        self.families.variance += variance;
    }

    pub fn resampled(&mut self, parents: &[u32]) {
        let Families { founders, diversity, .. } = &mut self.families;
        if *diversity < 1.0 - 1.0 / FEWEST_FAMILIES {
            founders.copy_from_slice(parents);
        } else {
            self.totals.iter_mut().zip(parents).for_each(|(new, &parent)| *new = founders[parent as usize].into());
            founders.iter_mut().zip(&self.totals).for_each(|(founder, &new)| *founder = new as u32);
        }
        let equal = std::iter::repeat(1.0 / parents.len() as f64);
        self.measure(equal.clone());
        if self.families.diversity < 0.5 {
            (0..).zip(&mut self.families.founders).for_each(|(slot, founder)| *founder = slot);
            self.measure(equal);
        }
    }

    fn measure(&mut self, shares: impl Iterator<Item = f64>) {
        self.totals.fill(0.0);
        for (&founder, share) in self.families.founders.iter().zip(shares) {
            self.totals[founder as usize] += share;
        }
        let same: f64 = self.totals.iter().map(|total| total * total).sum();
        self.families.diversity = (1.0 - same).max(LEAST_DIVERSITY);
    }
}
