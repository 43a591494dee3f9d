//! Warnings about input that is allowed, but is probably not what was meant.

use super::bytes::epismc_bytes;
use super::code::{Coded, codes};
use super::error::{epismc_error, epismc_status};
use super::guard::guard;
use super::model::{epismc_model, read_model};
use super::observations::{epismc_observations, read_observations};
use super::pointer::{self, Output};
use crate::limits;
use crate::model::{self, LabelKind};
use std::ffi::c_char;

/// Each label is a category with a coefficient of its own.
pub const EPISMC_LABELS_COVARIATE: i32 = 0;
/// Agents with the same label meet.
pub const EPISMC_LABELS_GROUP: i32 = 1;
/// Each label names one agent.
pub const EPISMC_LABELS_ID: i32 = 2;

codes!(LabelKind, "EPISMC_LABELS", {
    Covariate = EPISMC_LABELS_COVARIATE,
    Group = EPISMC_LABELS_GROUP,
    Id = EPISMC_LABELS_ID,
});

/// Gives warnings about a column of text called `name`: labels that differ only in spelling, marks of a missing value,
/// and stray words among numbers. A label may be NULL, for a value known to be missing. `kind` is one of
/// EPISMC_LABELS_*. The text is UTF-8, with a newline after each warning and no zero byte. The caller frees it with
/// epismc_bytes_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_labels_warnings(
    name: *const c_char,
    labels: *const *const c_char,
    labels_length: usize,
    kind: i32,
    text: *mut *mut epismc_bytes,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (name, text) = (pointer::text("name", name)?, Output::new("text", text)?);
        let read = |_, label| Ok(pointer::lossy_text(label));
        let labels = pointer::converted("labels", labels, labels_length, limits::AGENTS, read)?;
        text.give(epismc_bytes::lines(model::label_warnings(&name, &labels, LabelKind::decode("kind", kind)?)?));
        Ok(())
    })
}

/// Gives warnings about a first window of incidence that is shorter than the others, and about a long stretch without
/// data at the start. The text is as for epismc_labels_warnings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_model_data_warnings(
    model: *const epismc_model,
    observations: *const epismc_observations,
    text: *mut *mut epismc_bytes,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let text = Output::new("text", text)?;
        text.give(epismc_bytes::lines(model::data_warnings(read_model(model)?, read_observations(observations)?)?));
        Ok(())
    })
}
