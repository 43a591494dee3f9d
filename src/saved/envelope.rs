//! The envelope of saved states, which is the same in every format.
//!
//! Layout: the 6 bytes `epismc`, a kind byte, a format version byte, the payload's length (u64),
//! the payload in postcard encoding, and an XXH3-64 checksum of all before it. Little-endian.

use crate::base::error::{Error, Result, ensure};
use crate::base::memory;
use postcard::ser_flavors::Size;
use serde::{Serialize, de::DeserializeOwned};
use xxhash_rust::xxh3::xxh3_64;

const MAGIC: &[u8; 6] = b"epismc";
const HEADER_BYTES: usize = 16;
const CHECKSUM_BYTES: usize = 8;

/// What the bytes hold.
#[derive(Clone, Copy)]
pub enum Kind {
    Filter = 1,
    Chains = 2,
}

impl Kind {
    fn name(self) -> &'static str {
        match self {
            Self::Filter => "filter",
            Self::Chains => "chains",
        }
    }
}

/// The version of a payload's types.
#[derive(Clone, Copy)]
pub enum Format {
    One = 1,
    Two = 2,
}

impl Format {
    const ALL: &[Self] = &[Self::One, Self::Two];
}

/// The contents of an undamaged envelope.
pub struct Payload<'a> {
    kind: Kind,
    pub format: Format,
    bytes: &'a [u8],
}

pub fn seal(kind: Kind, format: Format, payload: &impl Serialize) -> Result<Vec<u8>> {
    let failed = |error| Error::Saved(format!("cannot save the {}: {error}", kind.name()));
    let length = postcard::serialize_with_flavor(payload, Size::default()).map_err(failed)?;
    let mut bytes = memory::with_capacity("the saved state", HEADER_BYTES + length + CHECKSUM_BYTES)?;
    bytes.extend(MAGIC);
    bytes.extend([kind as u8, format as u8]);
    bytes.extend((length as u64).to_le_bytes());
    let mut bytes = postcard::to_extend(payload, bytes).map_err(failed)?;
    bytes.extend(xxh3_64(&bytes).to_le_bytes());
    Ok(bytes)
}

pub fn open(kind: Kind, bytes: &[u8]) -> Result<Payload<'_>> {
    let (name, found) = (kind.name(), bytes.len());
    ensure!(MAGIC.iter().zip(bytes).all(|(a, b)| a == b), Saved, "these bytes were not saved by epismc");
    ensure!(found >= HEADER_BYTES + CHECKSUM_BYTES, Saved, "the saved {name} is truncated: only {found} bytes");
    let (version, newest) = (bytes[7], Format::ALL.len());
    let format = Format::ALL.iter().copied().find(|&format| format as u8 == version).ok_or_else(|| {
        Error::Saved(format!(
            "the saved {name} has format version {version}; this library reads up to version {newest}"
        ))
    })?;
    let word = |at: usize| u64::from_le_bytes(std::array::from_fn(|byte| bytes[at + byte]));
    let expected = word(8).saturating_add((HEADER_BYTES + CHECKSUM_BYTES) as u64);
    ensure!(found as u64 >= expected, Saved, "the saved {name} is truncated: {found} of {expected} bytes");
    ensure!(found as u64 == expected, Saved, "the saved {name} is damaged: {found} bytes instead of {expected}");
    let end = found - CHECKSUM_BYTES;
    ensure!(word(end) == xxh3_64(&bytes[..end]), Saved, "the saved {name} is damaged: its checksum does not match");
    ensure!(
        bytes[6] == kind as u8,
        Saved,
        "these bytes hold no saved {name}, but another kind of state (kind {})",
        bytes[6]
    );
    Ok(Payload { kind, format, bytes: &bytes[HEADER_BYTES..end] })
}

impl Payload<'_> {
    /// A checksum can be forged, so the caller still checks what this returns.
    pub fn decode<T: DeserializeOwned>(&self) -> Result<T> {
        // Decoding allocates infallibly, and a one-byte integer can grow to eight.
        memory::with_capacity::<u8>("the saved state", memory::cells(&[self.bytes.len(), 8]))?;
        postcard::from_bytes(self.bytes)
            .map_err(|error| Error::Saved(format!("the saved {} is damaged: {error}", self.kind.name())))
    }
}
