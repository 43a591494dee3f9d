//! Sequential Monte Carlo for agent-based epidemic models.
//!
//! Describe a population and its reports with [`model`], then estimate the likelihood with a [`filter`], or the
//! parameters with [`infer`]. The pages under `docs/` in the repository are the manual.
//!
//! ```
//! use epismc::filter::{Filter, FilterOptions};
//! use epismc::model::{Compartments, Epidemic, Model, Observations, Rate, Reporting};
//! use epismc::{Monitor, exact};
//!
//! let initial = Rate::PerAgent(vec![0.3; 5]);
//! let infection = Rate::PerAgent(vec![0.2, 0.4, 0.6, 0.8, 0.9]);
//! let recovery = Rate::PerAgent(vec![0.3, 0.3, 0.2, 0.2, 0.1]);
//! let epidemic = Epidemic::new(Compartments::Sis, 5, initial, infection, recovery);
//! let model = Model::new(epidemic, Reporting::binomial(0.8))?;
//! let observations = Observations::from_counts(&[1, 2, 2, 3, 1])?;
//!
//! // A monitor can also report progress, and cancel.
//! let monitor = &mut Monitor::default();
//! let mut filter = Filter::new(&model, &observations, &FilterOptions::default(), monitor)?;
//! filter.run(monitor)?;
//!
//! // Five agents are few enough to sum over all their states.
//! let miss = filter.log_likelihood() - exact::log_likelihood(&model, &observations, monitor)?;
//! assert!(miss.abs() < 4.0 * filter.diagnostics().variance.sqrt());
//! # Ok::<(), epismc::Error>(())
//! ```

mod base;
pub mod dist;
pub mod exact;
mod ffi;
pub mod filter;
pub mod gibbs;
pub mod infer;
mod kernel;
pub mod model;
mod saved;
pub mod static_model;
pub mod twist;

pub use base::error::{Error, Result};
pub use base::limits;
pub use base::monitor::{Monitor, Progress};
pub use base::random::{Stream, stream};
