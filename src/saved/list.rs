//! A sequence that is written without being held.

use crate::base::memory;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// It is encoded like a `Vec`.
pub enum List<'a, T> {
    /// What was read.
    Held(Vec<T>),
    /// A length, and what makes each item when its turn comes. So saving copies no table.
    Lazy(usize, Box<dyn Fn(usize) -> T + 'a>),
}

impl<T> List<'_, T> {
    pub fn into_vec(self) -> crate::Result<Vec<T>> {
        match self {
            Self::Held(items) => Ok(items),
            Self::Lazy(length, make) => memory::collected("the saved state", (0..length).map(make)),
        }
    }
}

impl<T: Serialize> Serialize for List<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Held(items) => items.serialize(serializer),
            Self::Lazy(length, make) => serializer.collect_seq((0..*length).map(make)),
        }
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for List<'_, T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Vec::deserialize(deserializer).map(Self::Held)
    }
}
