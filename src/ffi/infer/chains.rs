//! Making, running, merging and saving Markov chains.

use super::chain_options::{SamplerView, encode_chain_options, epismc_chain_options, read_chain_options};
use super::prior::{epismc_prior, epismc_prior_callback, with_prior_callback};
use crate::base::check;
use crate::ffi::bytes::epismc_bytes;
use crate::ffi::callback::{epismc_progress_fn, monitor};
use crate::ffi::error::{Outcome, epismc_error, epismc_status, require};
use crate::ffi::guard::{Exclusive, guard};
use crate::ffi::model::{epismc_model, read_model};
use crate::ffi::observations::{epismc_observations, read_observations};
use crate::ffi::pointer::{self, Output, Outputs};
use crate::infer::{Chains, Priors};
use std::ffi::c_void;
use std::sync::{RwLockReadGuard, RwLockWriteGuard};

/// Markov chains over a model's parameters, with their draws so far.
pub struct epismc_chains {
    chains: Exclusive<Chains>,
    sampler: SamplerView,
}

impl From<Chains> for epismc_chains {
    fn from(chains: Chains) -> Self {
        Self { sampler: SamplerView::new(&chains.options().sampler), chains: Exclusive::new(chains) }
    }
}

pub(super) unsafe fn read_chains<'a>(chains: *const epismc_chains) -> Outcome<RwLockReadGuard<'a, Chains>> {
    pointer::borrow("chains", chains)?.chains.read("chains")
}

unsafe fn write_chains<'a>(chains: *mut epismc_chains) -> Outcome<RwLockWriteGuard<'a, Chains>> {
    pointer::borrow("chains", chains)?.chains.write("chains")
}

/// Makes chains that have not run yet. `priors` holds one per parameter, or none for the defaults. `callback` may be
/// NULL. The caller frees the result with epismc_chains_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_chains_new(
    model: *const epismc_model,
    observations: *const epismc_observations,
    priors: *const epismc_prior,
    priors_length: usize,
    callback: *const epismc_prior_callback,
    options: *const epismc_chain_options,
    chains: *mut *mut epismc_chains,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (model, observations) = (read_model(model)?, read_observations(observations)?);
        let mut all = Priors::new(model);
        if priors_length > 0 {
            check::length("priors", priors_length, all.each.len())?;
            all.each = pointer::converted("priors", priors, priors_length, priors_length, |index, prior| {
                prior.decode(format_args!("priors[{index}]"))
            })?;
        }
        let (options, chains) = (read_chain_options(options)?, Output::new("chains", chains)?);
        let made = with_prior_callback(callback, |callback| {
            Chains::new(model, observations, &Priors { callback, ..all }, &options)
        })?;
        chains.give(made.into());
        Ok(())
    })
}

/// Runs until every chain has done `iterations` in all after its warm-up. If it is cancelled or fails, the draws so far
/// are kept, and another call goes on with the same bits as one that never stopped.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_chains_run(
    chains: *mut epismc_chains,
    iterations: usize,
    threads: usize,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        write_chains(chains)?.run(iterations, threads, &mut monitor(progress, progress_data))?;
        Ok(())
    })
}

/// Adds copies of the chains of `other`, which have other numbers and the same settings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_chains_merge(
    chains: *mut epismc_chains,
    other: *const epismc_chains,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        require!(!std::ptr::eq(chains, other) || other.is_null(), "other is the same handle as chains");
        let other = pointer::borrow("other", other)?.chains.read("other")?;
        write_chains(chains)?.merge(&other)?;
        Ok(())
    })
}

/// Makes a copy that goes on exactly as `chains` would. The caller frees it with epismc_chains_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_chains_clone(
    chains: *const epismc_chains,
    copy: *mut *mut epismc_chains,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        Output::new("copy", copy)?.give(read_chains(chains)?.try_clone()?.into());
        Ok(())
    })
}

/// Saves the chains, without their model. The caller frees the result with epismc_bytes_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_chains_save(
    chains: *const epismc_chains,
    bytes: *mut *mut epismc_bytes,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        Output::new("bytes", bytes)?.give(epismc_bytes(read_chains(chains)?.save()?));
        Ok(())
    })
}

/// Restores chains that were saved with the same model. `callback` is the one they had, or NULL if they had none.
/// The caller frees the result with epismc_chains_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_chains_restore(
    model: *const epismc_model,
    bytes: *const u8,
    bytes_length: usize,
    callback: *const epismc_prior_callback,
    chains: *mut *mut epismc_chains,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let (model, bytes) = (read_model(model)?, pointer::array("bytes", bytes, bytes_length, usize::MAX)?);
        let chains = Output::new("chains", chains)?;
        chains.give(with_prior_callback(callback, |callback| Chains::restore(model, bytes, callback))?.into());
        Ok(())
    })
}

/// Gives a new handle to the chains' model. The caller frees it with epismc_model_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_chains_model(
    chains: *const epismc_chains,
    model: *mut *mut epismc_model,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        Output::new("model", model)?.give(read_chains(chains)?.model().clone().into());
        Ok(())
    })
}

/// Gives the chains' observations. The caller frees them with epismc_observations_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_chains_observations(
    chains: *const epismc_chains,
    observations: *mut *mut epismc_observations,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        Output::new("observations", observations)?
            .give(epismc_observations(read_chains(chains)?.observations().clone()));
        Ok(())
    })
}

/// Gives the prior of each parameter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_chains_priors(
    chains: *const epismc_chains,
    priors: *mut epismc_prior,
    priors_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let chains = read_chains(chains)?;
        let each = &chains.priors().each;
        Outputs::new("priors", priors, priors_length, &[each.len()])?.fill(each.iter().map(|&prior| prior.into()));
        Ok(())
    })
}

/// Fills `options`, whose sizeof is `size`, with those of the chains. What they point to belongs to `chains`, and lasts
/// until that is freed. Those inner structs have all their fields filled, but state the `size` of ABI 1.0, which is
/// safe in any program's copy. To pass later fields on, copy the struct and set the copy's `size` to its sizeof.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_chains_get_options(
    chains: *const epismc_chains,
    options: *mut epismc_chain_options,
    size: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let sampler = &pointer::borrow("chains", chains)?.sampler;
        Output::sized("options", options, size)?.set(epismc_chain_options {
            likelihood: pointer::address(sampler.likelihood.as_deref()),
            gibbs: pointer::address(sampler.gibbs.as_deref()),
            ..encode_chain_options(read_chains(chains)?.options())
        });
        Ok(())
    })
}

/// Frees chains.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_chains_free(chains: *mut epismc_chains) {
    pointer::free(chains);
}
