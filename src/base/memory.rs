//! Allocation that fails with an error instead of aborting the host.

use super::error::{Error, Result};
use super::system::available_bytes;

/// Smaller requests skip the look at the system's free memory.
const LARGE_BYTES: usize = 256 << 20;

/// The product of `sides`. It saturates, so that an overflow is refused as too large.
pub fn cells(sides: &[usize]) -> usize {
    sides.iter().fold(1, |product, &side| product.saturating_mul(side))
}

/// Refuses a request that the system would grant on paper and then kill the process for using.
pub fn ensure_available(what: &str, bytes: usize) -> Result<()> {
    let too_large =
        bytes > isize::MAX as usize || (bytes > LARGE_BYTES && available_bytes().is_some_and(|free| bytes > free));
    if too_large { Err(out_of_memory(what, bytes)) } else { Ok(()) }
}

/// Makes room for `more` further elements.
pub fn reserve<T>(what: &str, values: &mut Vec<T>, more: usize) -> Result<()> {
    if values.capacity() - values.len() >= more {
        return Ok(());
    }
    let bytes = cells(&[more, size_of::<T>()]);
    ensure_available(what, bytes)?;
    values.try_reserve(more).map_err(|_| out_of_memory(what, bytes))
}

pub fn with_capacity<T>(what: &str, capacity: usize) -> Result<Vec<T>> {
    let mut values = Vec::new();
    reserve(what, &mut values, capacity)?;
    Ok(values)
}

pub fn filled<T: Clone>(what: &str, length: usize, value: T) -> Result<Vec<T>> {
    let mut values = with_capacity(what, length)?;
    values.resize(length, value);
    Ok(values)
}

pub fn resize<T: Clone>(what: &str, values: &mut Vec<T>, length: usize, value: T) -> Result<()> {
    reserve(what, values, length.saturating_sub(values.len()))?;
    values.resize(length, value);
    Ok(())
}

pub fn collected<T>(what: &str, items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>> {
    let mut values = with_capacity(what, items.len())?;
    values.extend(items);
    Ok(values)
}

pub fn copied<T: Copy>(what: &str, values: &[T]) -> Result<Vec<T>> {
    collected(what, values.iter().copied())
}

fn out_of_memory(what: &str, bytes: usize) -> Error {
    Error::OutOfMemory(format!("not enough memory for {what}: {bytes} bytes"))
}
