//! Particle filters.

pub(super) mod options;

mod run;

pub(super) mod results;

mod tools;

use super::error::Outcome;
use super::guard::Exclusive;
use super::pointer;
use crate::filter::Filter;
use std::sync::{RwLockReadGuard, RwLockWriteGuard};

/// A particle filter, at some point of its run.
pub struct epismc_filter(Exclusive<Filter>);

impl From<Filter> for epismc_filter {
    fn from(filter: Filter) -> Self {
        Self(Exclusive::new(filter))
    }
}

unsafe fn read_filter<'a>(filter: *const epismc_filter) -> Outcome<RwLockReadGuard<'a, Filter>> {
    pointer::borrow("filter", filter)?.0.read("filter")
}

unsafe fn write_filter<'a>(filter: *mut epismc_filter) -> Outcome<RwLockWriteGuard<'a, Filter>> {
    pointer::borrow("filter", filter)?.0.write("filter")
}
