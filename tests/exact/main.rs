//! Forward-backward, equal agents, the static model and the Gibbs samplers, against enumeration.

#[path = "../reference/enumeration.rs"]
mod enumeration;
#[path = "../support/mod.rs"]
mod support;

mod equal_agents;
mod forward_backward;
mod gibbs;
mod static_model;
