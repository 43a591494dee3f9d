//! A 64-bit hash of numbers and text.
//!
//! Saved states hold such hashes, so no encoding here may change.

use xxhash_rust::xxh3::Xxh3;

/// Takes in values one by one. It is XXH3-64 of their postcard encoding.
#[derive(Default)]
pub struct Fingerprint(Xxh3);

impl Fingerprint {
    pub fn of(describe: impl FnOnce(&mut Self)) -> u64 {
        let mut fingerprint = Self::default();
        describe(&mut fingerprint);
        fingerprint.value()
    }

    pub fn value(&self) -> u64 {
        self.0.digest()
    }

    /// Seven bits to a byte, the lowest first.
    pub fn word(&mut self, mut value: u64) {
        let (mut bytes, mut last) = ([0; 10], 0);
        while value >= 0x80 {
            bytes[last] = value as u8 | 0x80;
            (value, last) = (value >> 7, last + 1);
        }
        bytes[last] = value as u8;
        self.0.update(&bytes[..=last]);
    }

    pub fn size(&mut self, value: usize) {
        self.word(value as u64);
    }

    pub fn flag(&mut self, value: bool) {
        self.word(value.into());
    }

    pub fn real(&mut self, value: f64) {
        self.0.update(&value.to_le_bytes());
    }

    pub fn text(&mut self, text: &str) {
        self.size(text.len());
        self.0.update(text.as_bytes());
    }

    pub fn list<T>(&mut self, items: &[T], mut describe: impl FnMut(&mut Self, &T)) {
        self.size(items.len());
        items.iter().for_each(|item| describe(self, item));
    }

    pub fn reals(&mut self, values: &[f64]) {
        self.list(values, |fingerprint, &value| fingerprint.real(value));
    }
}
