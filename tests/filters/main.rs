//! The particle filters, against enumeration.

#[path = "../reference/enumeration.rs"]
mod enumeration;
#[path = "../support/mod.rs"]
mod support;

mod bad_input;
mod callbacks;
mod condition;
mod extremes;
mod harness;
mod likelihood;
mod marginals;
mod stepping;
mod zeros;
