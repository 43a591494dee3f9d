//! From counts to answers: posteriors, maximum likelihood, who was infected, and forecasts.
//!
//! A vector of parameters always holds all of [`Model::parameters`](crate::model::Model::parameters), fixed ones
//! too, on their natural scale. No result depends on the number of threads.

mod batch;
mod chains;
mod convergence;
mod covariates;
mod estimate;
mod forecast;
mod frame;
mod likelihood;
mod linear;
mod maximum;
mod parallel;
mod paths;
mod prior;
mod reproduction;
mod smooth;
mod smoother;
mod space;
mod stays;
mod summary;

pub use batch::{BatchOptions, estimates, grid, log_likelihoods};
pub use chains::{ChainOptions, ChainStatistics, Chains, DEFAULT_ITERATIONS, Proposal, Sampler, Start};
pub use estimate::Estimate;
pub use forecast::{Forecast, ForecastOptions, Series, forecast};
pub use likelihood::Likelihood;
pub use maximum::{Maximum, MaximumOptions, maximum_likelihood};
pub use prior::{Prior, PriorCallback, Priors};
pub use reproduction::reproduction_numbers;
pub use smooth::{SmoothOptions, Smoothed, smooth};
pub use stays::mean_stays;
pub use summary::{Summary, summarize};

pub(crate) use chains::{Chain, ChainParts, Component, GibbsState, Kernel, Mixture, Point, Record, Stage, Tally};
pub(crate) use likelihood::{Noise, Run};

/// The largest sizes that inference accepts, beside those in [`crate::limits`].
pub mod limits {
    /// Chains in one object, and the numbers they can have.
    pub const CHAINS: usize = 1_000_000;
    /// Iterations of one chain in warm-up, and after it.
    pub const ITERATIONS: usize = 1_000_000_000;
    /// Parameters that chains can sample at once.
    pub const SAMPLED_PARAMETERS: usize = 200;
    /// Parameters that maximum likelihood can vary at once.
    pub const MAXIMIZED_PARAMETERS: usize = 40;
    /// Points in a batch or grid, and samples in smoothing or a forecast.
    pub const POINTS: usize = 100_000_000;
}
