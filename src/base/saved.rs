//! The envelope of saved states, and fingerprints of what they were made from.
//!
//! Layout: the 6 bytes `epismc`, a kind byte, a format version byte, the payload's length (u64),
//! the payload in postcard encoding, and an XXH3-64 checksum of all before it. Little-endian.

use super::error::{Error, Result, ensure};
use super::memory;
use postcard::ser_flavors::{Flavor, Size};
use serde::{Serialize, de::DeserializeOwned};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

const MAGIC: &[u8; 6] = b"epismc";
const VERSION: u8 = 1;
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

pub fn seal(kind: Kind, payload: &impl Serialize) -> Result<Vec<u8>> {
    let failed = |error| Error::Saved(format!("cannot save the {}: {error}", kind.name()));
    let length = postcard::serialize_with_flavor(payload, Size::default()).map_err(failed)?;
    let mut bytes = memory::with_capacity("the saved state", HEADER_BYTES + length + CHECKSUM_BYTES)?;
    bytes.extend(MAGIC);
    bytes.extend([kind as u8, VERSION]);
    bytes.extend((length as u64).to_le_bytes());
    let mut bytes = postcard::to_extend(payload, bytes).map_err(failed)?;
    bytes.extend(xxh3_64(&bytes).to_le_bytes());
    Ok(bytes)
}

/// Decodes the payload. A checksum can be forged, so the caller still checks what it holds.
pub fn open<T: DeserializeOwned>(kind: Kind, bytes: &[u8]) -> Result<T> {
    let (name, found) = (kind.name(), bytes.len());
    ensure!(MAGIC.iter().zip(bytes).all(|(a, b)| a == b), Saved, "these bytes were not saved by epismc");
    ensure!(found >= HEADER_BYTES + CHECKSUM_BYTES, Saved, "the saved {name} is truncated: only {found} bytes");
    let version = bytes[7];
    ensure!(
        version == VERSION,
        Saved,
        "the saved {name} has format version {version}; this library reads version {VERSION}"
    );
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
    // Decoding allocates infallibly, and a one-byte integer can grow to eight.
    memory::with_capacity::<u8>("the saved state", memory::cells(&[found, 8]))?;
    postcard::from_bytes(&bytes[HEADER_BYTES..end])
        .map_err(|error| Error::Saved(format!("the saved {name} is damaged: {error}")))
}

struct Hasher(Xxh3);

impl Flavor for Hasher {
    type Output = u64;

    fn try_push(&mut self, byte: u8) -> postcard::Result<()> {
        self.try_extend(&[byte])
    }

    fn try_extend(&mut self, bytes: &[u8]) -> postcard::Result<()> {
        self.0.update(bytes);
        Ok(())
    }

    fn finalize(self) -> postcard::Result<u64> {
        Ok(self.0.digest())
    }
}

/// A hash of the encoded value. Saved states hold these, so the encodings are part of the format.
pub fn fingerprint(value: &impl Serialize) -> u64 {
    postcard::serialize_with_flavor(value, Hasher(Xxh3::new())).expect("hashing cannot run out of room")
}
