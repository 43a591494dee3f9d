//! What must stay as it was released: the header, the ABI, saved states, and the bits of seeded results.

mod closed_types;
mod fixtures;
mod header;
mod same_bits;
mod saved_fuzz;
mod states;
