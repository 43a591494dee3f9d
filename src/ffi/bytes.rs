//! Bytes on their way to the caller.

use super::error::{epismc_error, epismc_status};
use super::guard::guard;
use super::pointer::{self, Output};

/// A saved state, or text, whose length the caller cannot know beforehand.
pub struct epismc_bytes(pub(super) Vec<u8>);

impl epismc_bytes {
    pub(super) fn lines(sentences: Vec<String>) -> Self {
        Self(sentences.into_iter().flat_map(|sentence| (sentence.replace('\n', " ") + "\n").into_bytes()).collect())
    }
}

/// Points `data` at the bytes and gives their number. They last until `bytes` is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_bytes_view(
    bytes: *const epismc_bytes,
    data: *mut *const u8,
    length: *mut usize,
    error: *mut *mut epismc_error,
) -> epismc_status {
    guard(error, || {
        let bytes = &pointer::borrow("bytes", bytes)?.0;
        let (data, length) = (Output::new("data", data)?, Output::new("length", length)?);
        data.set(bytes.as_ptr());
        length.set(bytes.len());
        Ok(())
    })
}

/// Frees bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epismc_bytes_free(bytes: *mut epismc_bytes) {
    pointer::free(bytes);
}
