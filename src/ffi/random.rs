//! Random streams.

use super::error::{Outcome, epismc_error, epismc_status};
use super::guard::{Exclusive, guard};
use super::pointer::{self, Output, Outputs};
use crate::Stream;
use crate::base::{check, limits};
use rand::RngExt;

/// A random stream. Calls that draw from it change it, so each thread needs its own.
pub struct epismc_rng(Exclusive<Stream>);

/// Runs `draw` on the stream, which moves on only if that succeeds.
pub(super) unsafe fn with_rng<T>(
    rng: *mut epismc_rng,
    draw: impl FnOnce(&mut Stream) -> crate::Result<T>,
) -> Outcome<T> {
    let mut stream = pointer::borrow("rng", rng)?.0.write("rng")?;
    let mut advanced = stream.clone();
    let result = draw(&mut advanced)?;
    *stream = advanced;
    Ok(result)
}

/// Makes the stream of `seed`. The caller frees it with epismc_rng_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_rng_new(
    seed: u64,
    rng: *mut *mut epismc_rng,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        Output::new("rng", rng)?.give(epismc_rng(Exclusive::new(crate::stream(seed))));
        Ok(())
    })
}

/// Makes a stream that will give the same draws as `rng`. The caller frees it with epismc_rng_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_rng_clone(
    rng: *const epismc_rng,
    copy: *mut *mut epismc_rng,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let stream = pointer::borrow("rng", rng)?.0.read("rng")?.clone();
        Output::new("copy", copy)?.give(epismc_rng(Exclusive::new(stream)));
        Ok(())
    })
}

/// Fills `draws` with uniform numbers from [0, 1).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_rng_uniform(
    rng: *mut epismc_rng,
    draws: *mut f64,
    draws_length: usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        check::at_most("the length of draws", draws_length, limits::PARTICLES)?;
        let draws = Outputs::new("draws", draws, draws_length, &[draws_length])?;
        with_rng(rng, |rng| {
            draws.fill(std::iter::repeat_with(|| rng.random()));
            Ok(())
        })
    })
}

/// Frees a stream.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_rng_free(rng: *mut epismc_rng) {
    pointer::free(rng);
}
