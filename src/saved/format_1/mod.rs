//! Format 1, as it was released. Never change these types: the order of their fields and variants is the format.
//!
//! They know no live type. The fingerprints that they hold are defined in `model/fingerprint.rs`.

mod bif;
mod chains;
mod data;
mod filter;

pub use bif::*;
pub use chains::*;
pub use data::*;
pub use filter::*;
