//! Laws of sums of Bernoulli variables. They need no handle: each call takes the law's parameters.

use super::callback::{epismc_progress_fn, monitor};
use super::code::{flag, read_flags};
use super::error::{Outcome, epismc_error, epismc_status};
use super::guard::guard;
use super::pointer::{self, Output, Outputs};
use super::random::{epismc_rng, with_rng};
use crate::base::{check, limits, memory};
use crate::dist::{ConditionalBernoulli, PoissonBinomial, SumOfBinomials, SwapChain, TranslatedPoisson};
use crate::{Monitor, Result, Stream};
use std::ffi::c_void;

unsafe fn read_probabilities<'a>(probabilities: *const f64, length: usize) -> Result<&'a [f64]> {
    pointer::array("probabilities", probabilities, length, limits::AGENTS)
}

/// Makes `draws` draws. They reach `output` only once none can fail or be cancelled.
pub(super) unsafe fn draw_into<T: Copy, Draw: IntoIterator<Item: Into<T>>>(
    output: Outputs<T>,
    draws: usize,
    rng: *mut epismc_rng,
    monitor: &mut Monitor,
    mut draw: impl FnMut(&mut Stream, &mut Monitor) -> Result<Draw>,
) -> Outcome {
    check::at_most("the number of draws", draws, limits::PARTICLES)?;
    let mut values = memory::with_capacity("the draws", output.length())?;
    with_rng(rng, |rng| {
        (0..draws).try_for_each(|done| {
            monitor.update(done, draws)?;
            values.extend(monitor.nested(|monitor| draw(rng, monitor))?.into_iter().map(Into::into));
            Ok(())
        })
    })?;
    output.copy(&values);
    Ok(())
}

/// Gives the probability of `count` successes in independent trials with the given `probabilities`, or with the flag
/// `as_log` its logarithm. It has full relative accuracy, however far in a tail.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_poisson_binomial_pmf(
    probabilities: *const f64,
    probabilities_length: usize,
    count: usize,
    as_log: i32,
    value: *mut f64,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let law = PoissonBinomial::new(read_probabilities(probabilities, probabilities_length)?)?;
        Output::new("value", value)?.set(if flag("as_log", as_log)? { law.log_pmf(count)? } else { law.pmf(count)? });
        Ok(())
    })
}

/// The same for each count from 0 to the number of trials.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_poisson_binomial_pmf_all(
    probabilities: *const f64,
    probabilities_length: usize,
    as_log: i32,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    values: *mut f64,
    values_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let law = PoissonBinomial::new(read_probabilities(probabilities, probabilities_length)?)?;
        let values = Outputs::new("values", values, values_length, &[probabilities_length + 1])?;
        let monitor = &mut monitor(progress, progress_data);
        values.copy(&if flag("as_log", as_log)? { law.log_pmf_all(monitor)? } else { law.pmf_all(monitor)? });
        Ok(())
    })
}

/// Gives the mean and variance of the number of successes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_poisson_binomial_moments(
    probabilities: *const f64,
    probabilities_length: usize,
    mean: *mut f64,
    variance: *mut f64,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let law = PoissonBinomial::new(read_probabilities(probabilities, probabilities_length)?)?;
        let (mean, variance) = (Output::new("mean", mean)?, Output::new("variance", variance)?);
        mean.set(law.mean());
        variance.set(law.variance());
        Ok(())
    })
}

/// Fills `counts` with draws of the number of successes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_poisson_binomial_sample(
    probabilities: *const f64,
    probabilities_length: usize,
    rng: *mut epismc_rng,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    counts: *mut usize,
    counts_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let law = PoissonBinomial::new(read_probabilities(probabilities, probabilities_length)?)?;
        let counts = Outputs::new("counts", counts, counts_length, &[counts_length])?;
        draw_into(counts, counts_length, rng, &mut monitor(progress, progress_data), |rng, _| Ok([law.sample(rng)]))?;
        Ok(())
    })
}

/// Gives the log-probability of `outcomes`, a flag per trial, given that `count` trials succeed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_conditional_bernoulli_log_pmf(
    probabilities: *const f64,
    probabilities_length: usize,
    count: usize,
    outcomes: *const u8,
    outcomes_length: usize,
    value: *mut f64,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let law = ConditionalBernoulli::new(read_probabilities(probabilities, probabilities_length)?, count)?;
        let outcomes = read_flags("outcomes", outcomes, outcomes_length, limits::AGENTS)?;
        Output::new("value", value)?.set(law.log_pmf(&outcomes)?);
        Ok(())
    })
}

/// Draws which trials succeed, given that `count` do, exactly. `outcomes` is [draw][trial], of flags.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_conditional_bernoulli_sample(
    probabilities: *const f64,
    probabilities_length: usize,
    count: usize,
    draws: usize,
    rng: *mut epismc_rng,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    outcomes: *mut u8,
    outcomes_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let law = ConditionalBernoulli::new(read_probabilities(probabilities, probabilities_length)?, count)?;
        let outcomes = Outputs::new("outcomes", outcomes, outcomes_length, &[draws, probabilities_length])?;
        draw_into(outcomes, draws, rng, &mut monitor(progress, progress_data), |rng, _| law.sample(rng))?;
        Ok(())
    })
}

/// The same, approximately: one chain of Metropolis swaps gives a draw after every `sweeps` sweeps.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_conditional_bernoulli_sample_swaps(
    probabilities: *const f64,
    probabilities_length: usize,
    count: usize,
    sweeps: usize,
    draws: usize,
    rng: *mut epismc_rng,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    outcomes: *mut u8,
    outcomes_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let probabilities = read_probabilities(probabilities, probabilities_length)?;
        let outcomes = Outputs::new("outcomes", outcomes, outcomes_length, &[draws, probabilities_length])?;
        check::size("draws", draws, limits::PARTICLES)?;
        let mut started = None;
        draw_into(outcomes, draws, rng, &mut monitor(progress, progress_data), |rng, monitor| {
            let chain = match &mut started {
                Some(chain) => chain,
                none => none.insert(SwapChain::new(probabilities, count, rng)?),
            };
            chain.sweep(sweeps, rng, monitor)?;
            chain.outcomes()
        })?;
        Ok(())
    })
}

/// Gives the probability, or with the flag `as_log` its logarithm, of each sum of two independent binomial variables
/// from 0 to `first_trials + second_trials`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_sum_of_binomials_pmf_all(
    first_trials: usize,
    first_probability: f64,
    second_trials: usize,
    second_probability: f64,
    as_log: i32,
    values: *mut f64,
    values_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let law = SumOfBinomials::new(first_trials, first_probability, second_trials, second_probability)?;
        let values = Outputs::new("values", values, values_length, &[law.log_pmf_all().len()])?;
        if flag("as_log", as_log)? {
            values.copy(law.log_pmf_all())
        } else {
            values.copy(&law.pmf_all()?)
        }
        Ok(())
    })
}

/// Fills `counts` with draws of that sum.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_sum_of_binomials_sample(
    first_trials: usize,
    first_probability: f64,
    second_trials: usize,
    second_probability: f64,
    rng: *mut epismc_rng,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    counts: *mut usize,
    counts_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let law = SumOfBinomials::new(first_trials, first_probability, second_trials, second_probability)?;
        let counts = Outputs::new("counts", counts, counts_length, &[counts_length])?;
        draw_into(counts, counts_length, rng, &mut monitor(progress, progress_data), |rng, _| Ok([law.sample(rng)]))?;
        Ok(())
    })
}

/// Gives the probability of `count`, or with the flag `as_log` its logarithm, under the translated Poisson law:
/// floor(mean - variance) plus a Poisson variable. The variance is at most the mean.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_translated_poisson_pmf(
    mean: f64,
    variance: f64,
    count: usize,
    as_log: i32,
    value: *mut f64,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let law = TranslatedPoisson::new(mean, variance)?;
        Output::new("value", value)?.set(if flag("as_log", as_log)? { law.log_pmf(count) } else { law.pmf(count) });
        Ok(())
    })
}

/// Fills `counts` with draws from that law.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_translated_poisson_sample(
    mean: f64,
    variance: f64,
    rng: *mut epismc_rng,
    progress: epismc_progress_fn,
    progress_data: *mut c_void,
    counts: *mut usize,
    counts_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let law = TranslatedPoisson::new(mean, variance)?;
        let counts = Outputs::new("counts", counts, counts_length, &[counts_length])?;
        draw_into(counts, counts_length, rng, &mut monitor(progress, progress_data), |rng, _| Ok([law.sample(rng)]))?;
        Ok(())
    })
}
