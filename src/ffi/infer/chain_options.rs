//! The settings of Markov chains.

use super::likelihood::{EPISMC_LIKELIHOOD_EXACT, EPISMC_LIKELIHOOD_STATIC, epismc_likelihood, read_likelihood};
use crate::ffi::bif::epismc_bif;
use crate::ffi::code::unknown;
use crate::ffi::code::{Coded, codes, flag};
use crate::ffi::error::{epismc_error, epismc_status};
use crate::ffi::filter::options::epismc_filter_options;
use crate::ffi::gibbs::{epismc_gibbs_options, read_gibbs_options};
use crate::ffi::guard::guard;
use crate::ffi::layouts::Growing;
use crate::ffi::pointer::{self, Output};
use crate::ffi::static_model::encode_estimator;
use crate::gibbs::GibbsOptions;
use crate::infer::{self, ChainOptions, Likelihood, Proposal, Sampler, Start};
use std::ptr::null;

/// Iterations after warm-up that suit most fits.
pub const EPISMC_DEFAULT_ITERATIONS: usize = 20_000;
const _: () = assert!(EPISMC_DEFAULT_ITERATIONS == infer::DEFAULT_ITERATIONS);

/// Metropolis-Hastings with the states summed out: PMMH if the likelihood is estimated.
pub const EPISMC_SAMPLER_MARGINAL: i32 = 0;
/// Alternates between the parameters and the states.
pub const EPISMC_SAMPLER_GIBBS: i32 = 1;

/// Learnt during warm-up, then frozen.
pub const EPISMC_PROPOSAL_ADAPTIVE: i32 = 0;
/// The paper's fixed random walk, on the logit or log scale.
pub const EPISMC_PROPOSAL_RANDOM_WALK: i32 = 1;

/// Search from the model's values and from draws of the prior.
pub const EPISMC_START_SEARCH: i32 = 0;
/// Start at the model's values.
pub const EPISMC_START_MODEL: i32 = 1;
codes!(Start, "EPISMC_START", { Search = EPISMC_START_SEARCH, Model = EPISMC_START_MODEL });

/// The settings of Markov chains.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct epismc_chain_options {
    pub size: usize,
    /// One of EPISMC_SAMPLER_*; marginal by default.
    pub sampler: i32,
    /// One of EPISMC_PROPOSAL_*; adaptive by default.
    pub proposal: i32,
    /// One of EPISMC_START_*; a search by default.
    pub start: i32,
    /// A flag: whether to keep a trajectory with each draw.
    pub keep_trajectories: i32,
    /// For the marginal sampler. NULL means the defaults.
    pub likelihood: *const epismc_likelihood,
    /// For the Gibbs sampler. NULL means the defaults.
    pub gibbs: *const epismc_gibbs_options,
    /// For the random walk: the standard deviation of its steps.
    pub random_walk_sd: f64,
    /// The number of chains; 4 by default.
    pub chains: usize,
    /// The number of the first. A chain's draws depend only on the seed and its number, so chains can run anywhere.
    pub first_chain: usize,
    /// Iterations of warm-up.
    pub warmup: usize,
    /// One iteration in so many is kept; 1 by default.
    pub thin: usize,
    pub seed: u64,
}

impl Default for epismc_chain_options {
    fn default() -> Self {
        encode_chain_options(&ChainOptions::default())
    }
}

pub(super) unsafe fn read_chain_options(options: *const epismc_chain_options) -> crate::Result<ChainOptions> {
    let given = pointer::options("options", options)?;
    let sampler = match given.sampler {
        EPISMC_SAMPLER_MARGINAL => Sampler::Marginal(read_likelihood(given.likelihood)?),
        EPISMC_SAMPLER_GIBBS if given.gibbs.is_null() => Sampler::Gibbs(GibbsOptions::default()),
        EPISMC_SAMPLER_GIBBS => Sampler::Gibbs(read_gibbs_options("options.gibbs", given.gibbs)?),
        code => return Err(unknown("options.sampler", code, "EPISMC_SAMPLER")),
    };
    let proposal = match given.proposal {
        EPISMC_PROPOSAL_ADAPTIVE => Proposal::Adaptive,
        EPISMC_PROPOSAL_RANDOM_WALK => Proposal::RandomWalk { sd: given.random_walk_sd },
        code => return Err(unknown("options.proposal", code, "EPISMC_PROPOSAL")),
    };
    Ok(ChainOptions {
        sampler,
        proposal,
        start: Start::decode("options.start", given.start)?,
        chains: given.chains,
        first_chain: given.first_chain,
        warmup: given.warmup,
        thin: given.thin,
        keep_trajectories: flag("options.keep_trajectories", given.keep_trajectories)?,
        seed: given.seed,
    })
}

/// The options, with NULL for the settings of their sampler.
pub(super) fn encode_chain_options(options: &ChainOptions) -> epismc_chain_options {
    let (proposal, random_walk_sd) = match options.proposal {
        Proposal::Adaptive => (EPISMC_PROPOSAL_ADAPTIVE, 0.0),
        Proposal::RandomWalk { sd } => (EPISMC_PROPOSAL_RANDOM_WALK, sd),
    };
    epismc_chain_options {
        size: size_of::<epismc_chain_options>(),
        sampler: match options.sampler {
            Sampler::Marginal(_) => EPISMC_SAMPLER_MARGINAL,
            Sampler::Gibbs(_) => EPISMC_SAMPLER_GIBBS,
        },
        proposal,
        start: options.start.encode(),
        keep_trajectories: options.keep_trajectories.into(),
        likelihood: null(),
        gibbs: null(),
        random_walk_sd,
        chains: options.chains,
        first_chain: options.first_chain,
        warmup: options.warmup,
        thin: options.thin,
        seed: options.seed,
    }
}

/// A sampler's settings as C structs. The boxes keep their addresses, so the caller can be given pointers to them.
#[derive(Default)]
pub(super) struct SamplerView {
    pub likelihood: Option<Box<epismc_likelihood>>,
    pub gibbs: Option<Box<epismc_gibbs_options>>,
    filter: Option<Box<epismc_filter_options>>,
    bif: Option<Box<epismc_bif>>,
}

/// The caller may copy it into a struct of any version and pass that back, so it states the size that all of them have.
fn lent<T: Growing>(settings: T) -> Box<T> {
    Box::new(settings.stating(T::SIZES[0]))
}

impl SamplerView {
    pub fn new(sampler: &Sampler) -> Self {
        let mut view = Self::default();
        match sampler {
            Sampler::Gibbs(options) => view.gibbs = Some(lent(options.into())),
            Sampler::Marginal(likelihood) => {
                let mut shown = epismc_likelihood::default();
                match likelihood {
                    Likelihood::Filter { options, bif } => {
                        view.filter = Some(lent(options.into()));
                        view.bif = bif.clone().map(|bif| Box::new(epismc_bif(bif)));
                        (shown.filter, shown.bif) =
                            (pointer::address(view.filter.as_deref()), pointer::address(view.bif.as_deref()));
                    }
                    Likelihood::Exact => shown.kind = EPISMC_LIKELIHOOD_EXACT,
                    Likelihood::Static(estimator) => {
                        shown.kind = EPISMC_LIKELIHOOD_STATIC;
                        (shown.estimator, shown.samples, shown.max_attempts) = encode_estimator(*estimator);
                    }
                }
                view.likelihood = Some(lent(shown));
            }
        }
        view
    }
}

/// Fills `options` with their defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_chain_options_default(
    options: *mut epismc_chain_options,
    size: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        Output::sized("options", options, size)?.set(epismc_chain_options::default());
        Ok(())
    })
}
