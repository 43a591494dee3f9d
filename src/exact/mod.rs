//! Exact answers for small populations and for equal agents.
