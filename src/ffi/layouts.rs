//! Every struct that is passed with its size, and the layouts it has had.
//!
//! To grow one, add fields at its end and name the first of them in its list here. `tests/abi/header.rs` reads the
//! lists. A struct that is in neither table can never change.

use super::filter::{options::epismc_filter_options, results::*};
use super::infer::{chain_options::*, forecast::*, likelihood::*, maximum::*, posterior::*, prior::*, smooth::*};
use super::{bif::*, custom::*, epidemic::*, exact::*, gibbs::*, model::*, observations::*, reporting::*};
use super::{stream::*, transition::*};
use std::mem::offset_of;

/// A struct that later versions may extend.
pub(super) trait Growing: Sized {
    /// Its sizeof in each version of the header, the oldest first.
    const SIZES: &[usize];

    /// The same, saying that it has `size` bytes, if it has a field for that.
    fn stating(self, size: usize) -> Self;
}

/// Each earlier layout ends where the next one's first field begins.
macro_rules! sizes {
    ($type:ident: $($added:ident),*) => {{
        $(assert!(
            offset_of!($type, $added) % align_of::<$type>() == 0,
            concat!(stringify!($added), " lies in the padding of an earlier layout: add a 64-bit field first"),
        );)*
        &[$(offset_of!($type, $added),)* size_of::<$type>()]
    }};
}

macro_rules! settings {
    ($($type:ident: [$($added:ident),*],)+) => {$(
        impl Growing for $type {
            const SIZES: &[usize] = sizes!($type: $($added),*);

            fn stating(self, size: usize) -> Self {
                Self { size, ..self }
            }
        }
    )+};
}

macro_rules! results {
    ($($type:ident: [$($added:ident),*],)+) => {$(
        impl Growing for $type {
            const SIZES: &[usize] = sizes!($type: $($added),*);

            fn stating(self, _: usize) -> Self {
                self
            }
        }
    )+};
}

// These start with `size`. A field that the caller lacks takes its value from `Default`.
settings! {
    epismc_batch_options: [variances],
    epismc_chain_options: [],
    epismc_custom_model: [],
    epismc_epidemic: [],
    epismc_filter_options: [],
    epismc_forecast_options: [],
    epismc_gibbs_options: [],
    epismc_likelihood: [],
    epismc_maximum_options: [],
    epismc_prior_callback: [],
    epismc_reporting: [time],
    epismc_smooth_options: [warning],
    epismc_stream: [],
    epismc_transition: [],
}

results! {
    epismc_bif_info: [],
    epismc_chain_statistics: [],
    epismc_chains_info: [],
    epismc_diagnostics: [warning],
    epismc_filter_info: [],
    epismc_forecast_info: [ess],
    epismc_forward_backward_info: [],
    epismc_maximum: [warning],
    epismc_model_info: [count_series],
    epismc_observations_info: [rows],
}
