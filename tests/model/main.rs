//! Models and observations, against the plain definitions in `tests/support`.

#[path = "../reference/enumeration.rs"]
mod enumeration;
#[path = "../support/mod.rs"]
mod support;

mod advice;
mod bad_input;
mod contacts;
mod laws;
mod oracle;
mod parameters;
mod simulate;
