//! Filters and chains as bytes.
//!
//! Each format has its own frozen types, so no change to a live type changes what was saved. `docs/saved-states.md`
//! says how to add a format.

mod convert_1;
mod envelope;
mod format_1;
mod frozen;
mod list;

use crate::Result;
use crate::filter::Filter;
use crate::infer::{Chains, PriorCallback};
use crate::model::Model;
use crate::twist::Bif;
use envelope::{Format, Kind};
use frozen::Frozen;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

impl Filter {
    /// Everything but the model: the data, the options, the BIF and the particles.
    pub fn save(&self) -> Result<Vec<u8>> {
        envelope::seal(Kind::Filter, Format::One, &format_1::Filter::freeze(self))
    }

    /// The saved filter, which goes on to the same bits as if it had never stopped.
    ///
    /// `model` must be the one it was saved with, at the same parameters. A custom model's code cannot be checked.
    pub fn restore(model: &Model, bytes: &[u8]) -> Result<Self> {
        let payload = envelope::open(Kind::Filter, bytes)?;
        let filter = match payload.format {
            Format::One => payload.decode::<format_1::Filter>()?.thaw(model)?,
        };
        filter.restored()
    }
}

impl Chains {
    /// Everything but the model and a prior callback, with a format version and a checksum.
    pub fn save(&self) -> Result<Vec<u8>> {
        envelope::seal(Kind::Chains, Format::One, &format_1::Chains::freeze(self))
    }

    /// The chains that were saved. They go on with the same bits as if they had never stopped.
    ///
    /// `model` must be the same apart from its parameter values. `callback` is the prior's, if it had one.
    pub fn restore(model: &Model, bytes: &[u8], callback: Option<PriorCallback>) -> Result<Self> {
        let payload = envelope::open(Kind::Chains, bytes)?;
        let parts = match payload.format {
            Format::One => payload.decode::<format_1::Chains>()?.thaw(model, callback)?,
        };
        parts.restored(model)
    }
}

// These carry no version, so they stay in format 1.
impl Serialize for Bif {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        format_1::Bif::freeze(self).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Bif {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        format_1::Bif::deserialize(deserializer)?.thaw().map_err(de::Error::custom)
    }
}
