//! Models of any states, contacts and streams, against a slow reference that shares no code with the library.

#[path = "../support/mod.rs"]
mod support;

mod cases;
mod harness;
mod reference;

mod bad_input;
mod blocks;
mod chains;
mod exact;
mod filters;
mod gibbs;
mod limits;
mod look_ahead;
mod paths;
mod presets;
mod same_bits;
mod simulation;
mod summaries;
