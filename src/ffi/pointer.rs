//! Every null check, cast and access through a caller's pointer.
//!
//! A pointer that is not NULL and is aligned is taken to be valid for its type and length during the call.

use super::guard::contain;
use super::layouts::Growing;
use crate::base::{check, error::ensure, memory};
use crate::{Error, Result};
use std::borrow::Cow;
use std::ffi::{CStr, CString, c_char};
use std::fmt::Display;

fn check_address<T>(name: impl Display, pointer: *const T) -> Result<()> {
    ensure!(!pointer.is_null(), Invalid, "{name} is NULL");
    ensure!(pointer.is_aligned(), Invalid, "{name} is not aligned to {} bytes", align_of::<T>());
    Ok(())
}

/// A handle, or another single input.
pub(super) unsafe fn borrow<'a, T>(name: impl Display, pointer: *const T) -> Result<&'a T> {
    check_address(name, pointer)?;
    Ok(&*pointer)
}

/// A single input that may be NULL.
pub(super) unsafe fn optional<'a, T>(name: &str, pointer: *const T) -> Result<Option<&'a T>> {
    (!pointer.is_null()).then(|| borrow(name, pointer)).transpose()
}

/// Frees what [`Output::give`] made.
pub(super) unsafe fn free<T>(handle: *mut T) {
    if !handle.is_null() {
        // A `_free` has no way to report a failure.
        let _ = contain(|| {
            drop(Box::from_raw(handle));
            Ok(())
        });
    }
}

/// An input array of at most `limit` elements. An empty one may have any address, as R's have.
pub(super) unsafe fn array<'a, T>(name: &str, pointer: *const T, length: usize, limit: usize) -> Result<&'a [T]> {
    if length == 0 {
        return Ok(&[]);
    }
    check_address(name, pointer)?;
    check::at_most(format_args!("the length of {name}"), length, limit.min(isize::MAX as usize / size_of::<T>()))?;
    Ok(std::slice::from_raw_parts(pointer, length))
}

/// An input array whose length is known.
pub(super) unsafe fn exactly<'a, T>(name: &str, pointer: *const T, length: usize, expected: usize) -> Result<&'a [T]> {
    check::length(name, length, expected)?;
    array(name, pointer, length, expected)
}

/// An input array, with each element and its index passed through `convert`.
pub(super) unsafe fn converted<T: Copy, U>(
    name: &str,
    pointer: *const T,
    length: usize,
    limit: usize,
    mut convert: impl FnMut(usize, T) -> Result<U>,
) -> Result<Vec<U>> {
    let elements = array(name, pointer, length, limit)?;
    let mut values = memory::with_capacity(name, length)?;
    for (index, &element) in elements.iter().enumerate() {
        values.push(convert(index, element)?);
    }
    Ok(values)
}

/// A copy of an input array.
pub(super) unsafe fn copied<T: Copy>(name: &str, pointer: *const T, length: usize, limit: usize) -> Result<Vec<T>> {
    memory::copied(name, array(name, pointer, length, limit)?)
}

/// The most bytes in a name. Names are copied freely, so they must be small.
const NAME_BYTES: usize = 4096;

pub(super) unsafe fn text(name: impl Display, pointer: *const c_char) -> Result<String> {
    check_address(&name, pointer)?;
    let bytes = CStr::from_ptr(pointer);
    check::at_most(format_args!("the length of {name}"), bytes.count_bytes(), NAME_BYTES)?;
    bytes.to_str().map(String::from).map_err(|_| Error::Invalid(format!("{name} is {bytes:?}, which is not UTF-8")))
}

pub(super) unsafe fn texts(
    name: &str,
    pointer: *const *const c_char,
    length: usize,
    limit: usize,
) -> Result<Vec<String>> {
    converted(name, pointer, length, limit, |index, element| text(format_args!("{name}[{index}]"), element))
}

/// Text that is only looked at, so it may be NULL, of any length, and in any encoding.
pub(super) unsafe fn lossy_text<'a>(pointer: *const c_char) -> Option<Cow<'a, str>> {
    (!pointer.is_null()).then(|| CStr::from_ptr(pointer).to_string_lossy())
}

pub(super) fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "\\0")).unwrap_or_default()
}

fn check_size<T: Growing>(name: &str, size: usize) -> Result<()> {
    ensure!(
        T::SIZES.contains(&size),
        Invalid,
        "the size of {name} is {size}, expected {}: it is not set, or comes from a newer header than the library",
        T::SIZES.iter().map(usize::to_string).collect::<Vec<_>>().join(" or ")
    );
    Ok(())
}

/// A copy of an input struct whose first field is its size. Fields past that size take their defaults.
pub(super) unsafe fn options<T: Growing + Default>(name: &str, pointer: *const T) -> Result<T> {
    let size = *borrow(name, pointer.cast::<usize>())?;
    check_size::<T>(name, size)?;
    let mut options = T::default();
    pointer.cast::<u8>().copy_to_nonoverlapping((&raw mut options).cast(), size);
    Ok(options)
}

/// A checked place for one result. Setting it cannot fail, so a call sets its outputs last.
#[must_use]
pub(super) struct Output<T>(*mut T);

impl<T> Output<T> {
    pub unsafe fn new(name: &str, pointer: *mut T) -> Result<Self> {
        check_address(name, pointer)?;
        Ok(Self(pointer))
    }

    /// A struct that comes with its size.
    pub unsafe fn sized(name: &str, pointer: *mut T, size: usize) -> Result<SizedOutput<T>>
    where
        T: Growing,
    {
        check_size::<T>(name, size)?;
        // An earlier layout may be less strictly aligned.
        if size == size_of::<T>() {
            check_address(name, pointer)?
        } else {
            check_address(name, pointer.cast::<u8>())?
        }
        Ok(SizedOutput { start: pointer, size })
    }

    pub fn set(self, value: T) {
        unsafe { self.0.write(value) }
    }
}

impl<T> Output<*mut T> {
    /// Hands the caller a new handle.
    pub fn give(self, handle: T) {
        self.set(Box::into_raw(Box::new(handle)));
    }
}

/// A checked place for a struct, which ends early if the caller has an older header.
#[must_use]
pub(super) struct SizedOutput<T> {
    start: *mut T,
    size: usize,
}

impl<T: Growing> SizedOutput<T> {
    pub fn set(self, value: T) {
        let value = value.stating(self.size);
        unsafe { self.start.cast::<u8>().copy_from_nonoverlapping((&raw const value).cast(), self.size) }
    }
}

/// A checked place for an array of results.
#[must_use]
pub(super) struct Outputs<T> {
    start: *mut T,
    length: usize,
}

impl<T> Outputs<T> {
    /// An array whose length must be the product of `sides`.
    pub unsafe fn new(name: &str, start: *mut T, length: usize, sides: &[usize]) -> Result<Self> {
        check::length(name, length, memory::cells(sides))?;
        check::at_most(format_args!("the length of {name}"), length, isize::MAX as usize / size_of::<T>())?;
        if length > 0 {
            check_address(name, start)?;
        }
        Ok(Self { start, length })
    }

    /// The same, but a length of 0 means that the caller does not want it.
    pub unsafe fn optional(name: &str, start: *mut T, length: usize, sides: &[usize]) -> Result<Self> {
        Self::new(name, start, length, if length == 0 { &[0] } else { sides })
    }

    pub fn length(&self) -> usize {
        self.length
    }

    pub fn fill(self, values: impl IntoIterator<Item = T>) {
        let mut filled = 0;
        for value in values.into_iter().take(self.length) {
            unsafe { self.start.add(filled).write(value) };
            filled += 1;
        }
        assert_eq!(filled, self.length, "a result is shorter than its stated length");
    }

    pub fn copy(self, values: &[T])
    where
        T: Copy,
    {
        self.fill(values.iter().copied());
    }
}

/// An array for a callback: NULL if it is empty.
pub(super) fn start_or_null<T>(values: &[T]) -> *const T {
    if values.is_empty() { std::ptr::null() } else { values.as_ptr() }
}

/// What the caller is shown of a value that a handle owns.
pub(super) fn address<T>(value: Option<&T>) -> *const T {
    value.map_or(std::ptr::null(), std::ptr::from_ref)
}
