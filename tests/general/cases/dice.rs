//! Seeded random choices.

use rand::RngExt;

pub struct Dice(epismc::Stream);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(epismc::stream(seed))
    }

    pub fn uniform(&mut self) -> f64 {
        self.0.random()
    }

    /// With two decimals, so that a case can be read.
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        (100.0 * (low + (high - low) * self.uniform())).round() / 100.0
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.uniform() < probability
    }

    pub fn below(&mut self, count: usize) -> usize {
        (self.uniform() * count as f64) as usize
    }

    pub fn pick<T: Copy>(&mut self, among: &[T]) -> T {
        among[self.below(among.len())]
    }

    /// From one to `most` different letters of `among`.
    pub fn letters(&mut self, among: &str, most: usize) -> String {
        let mut left: Vec<char> = among.chars().collect();
        let count = 1 + self.below(most.min(left.len()));
        (0..count).map(|_| left.remove(self.below(left.len()))).collect()
    }

    /// One of some outcomes, whose probabilities add up to 1.
    pub fn outcome<T>(&mut self, law: impl IntoIterator<Item = (T, f64)>) -> T {
        let mut left = self.uniform();
        let is_drawn = |(_, probability): &(T, f64)| {
            left -= probability;
            left < 0.0
        };
        law.into_iter().find(is_drawn).expect("probabilities that add up to 1").0
    }
}
