//! Markov chain Monte Carlo over the agents' states, at fixed parameters.
//!
//! It serves every model and kind of data. An update of a drawn model touches only the agent's contacts; one of a
//! custom model calls its rule for the whole population.

mod blocks;
mod custom;
mod local;
mod options;
mod population;
mod resimulate;
mod run;
mod sites;
mod start;
mod state;

pub use options::GibbsOptions;
pub use run::{GibbsSample, RunLength, sample, sweep};
pub use start::find_trajectory;
