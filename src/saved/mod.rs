//! Filters and chains as bytes.
//!
//! Each format has its own frozen types, so no change to a live type changes what was saved. `docs/saved-states.md`
//! says how to add a format.

mod convert_1;
mod convert_2;
mod envelope;
mod format_1;
mod format_2;
mod frozen;
mod list;

use crate::Result;
use crate::filter::Filter;
use crate::infer::{Chains, Likelihood, PriorCallback, Sampler};
use crate::model::Model;
use crate::twist::Bif;
use envelope::{Format, Kind};
use format_2::Additions;
use frozen::Frozen;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

impl Filter {
    /// Everything but the model: the data, the options, the BIF and the particles.
    pub fn save(&self) -> Result<Vec<u8>> {
        seal(Kind::Filter, format_1::Filter::freeze(self), Additions::freeze(&self.observations, self.bif.as_ref()))
    }

    /// The saved filter, which goes on to the same bits as if it had never stopped.
    ///
    /// `model` must be the one it was saved with, at the same parameters. A custom model's code cannot be checked.
    pub fn restore(model: &Model, bytes: &[u8]) -> Result<Self> {
        let (first, additions) = open::<format_1::Filter>(Kind::Filter, bytes)?;
        let mut filter = first.thaw(model)?;
        additions.map(|own| own.thaw(&mut filter.observations, filter.bif.as_mut())).transpose()?;
        filter.restored()
    }
}

impl Chains {
    /// Everything but the model and a prior callback, with a format version and a checksum.
    pub fn save(&self) -> Result<Vec<u8>> {
        let bif = if let Sampler::Marginal(Likelihood::Filter { bif, .. }) = &self.options().sampler {
            bif.as_ref()
        } else {
            None
        };
        seal(Kind::Chains, format_1::Chains::freeze(self), Additions::freeze(self.observations(), bif))
    }

    /// The chains that were saved. They go on with the same bits as if they had never stopped.
    ///
    /// `model` must be the same apart from its parameter values. `callback` is the prior's, if it had one.
    pub fn restore(model: &Model, bytes: &[u8], callback: Option<PriorCallback>) -> Result<Self> {
        let (first, additions) = open::<format_1::Chains>(Kind::Chains, bytes)?;
        let mut parts = first.thaw(model, callback)?;
        let bif = if let Sampler::Marginal(Likelihood::Filter { bif, .. }) = &mut parts.options.sampler {
            bif.as_mut()
        } else {
            None
        };
        additions.map(|own| own.thaw(&mut parts.observations, bif)).transpose()?;
        parts.restored(model)
    }
}

/// In the oldest format that holds it all, so that earlier releases open what they can.
fn seal(kind: Kind, first: impl Serialize, additions: Option<Additions>) -> Result<Vec<u8>> {
    match additions {
        None => envelope::seal(kind, Format::One, &first),
        Some(additions) => envelope::seal(kind, Format::Two, &(first, additions)),
    }
}

fn open<'a, First: de::DeserializeOwned>(kind: Kind, bytes: &[u8]) -> Result<(First, Option<Additions<'a>>)> {
    let payload = envelope::open(kind, bytes)?;
    match payload.format {
        Format::One => Ok((payload.decode()?, None)),
        Format::Two => payload.decode().map(|(first, additions)| (first, Some(additions))),
    }
}

// These carry no version, so they stay in format 1.
impl Serialize for Bif {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        if self.has_several_series() {
            return Err(ser::Error::custom(
                "a BIF of several series of counts is saved with a filter or with chains, and not by serde",
            ));
        }
        format_1::Bif::freeze(self).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Bif {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        format_1::Bif::deserialize(deserializer)?.thaw().map_err(de::Error::custom)
    }
}
