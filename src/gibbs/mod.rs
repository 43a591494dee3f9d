//! Gibbs samplers of the agents' states.
