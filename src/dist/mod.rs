//! Laws of sums of Bernoulli variables.

mod conditional_bernoulli;
mod convolution;
mod poisson_binomial;
pub(crate) mod simd;
pub(crate) mod slices;
mod sum_of_binomials;
mod swaps;
mod translated_poisson;
mod tree;
mod trials;

pub use conditional_bernoulli::ConditionalBernoulli;
pub use poisson_binomial::PoissonBinomial;
pub use sum_of_binomials::SumOfBinomials;
pub use swaps::SwapChain;
pub use translated_poisson::TranslatedPoisson;

pub(crate) use sum_of_binomials::log_sum_of_binomials;
pub(crate) use swaps::Swaps;
pub(crate) use tree::CountTree;
pub(crate) use trials::Trials;
