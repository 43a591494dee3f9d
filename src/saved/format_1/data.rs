//! Observations and trajectories.

use crate::saved::list::List;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

#[derive(Serialize, Deserialize)]
pub struct Observations<'a> {
    pub reports: List<'a, Report>,
    /// Sorted by time, then agent.
    pub tests: List<'a, AgentTest>,
}

#[derive(Serialize, Deserialize)]
pub enum Report {
    None,
    Missing,
    Count(usize),
}

#[derive(Serialize, Deserialize)]
pub struct AgentTest {
    pub time: usize,
    pub agent: usize,
    pub positive: bool,
    pub sensitivity: f64,
    pub specificity: f64,
}

#[derive(Serialize, Deserialize)]
pub struct Trajectory<'a> {
    pub agents: usize,
    /// Time after time. Susceptible is 0, infectious 1, recovered 2 and exposed 3.
    pub states: Cow<'a, [u8]>,
}
