//! The C ABI: pointers in, one call to the safe core, status out.
//!
//! Doc comments here become the header, whose conventions (see `cbindgen.toml`) are the safety contract of every
//! function. Only `pointer` and `guard` touch raw pointers.

// Each function is unsafe as a whole, for the one reason above. Types carry their C names.
#![allow(unsafe_code, unsafe_op_in_unsafe_fn, non_camel_case_types)]

// The header lists declarations in the order of these modules.
mod library;

mod error;

mod random;

mod bytes;

mod contacts;

mod rate;

mod reporting;

mod epidemic;

mod custom;

mod model;

mod transition;

mod stream;

mod builder;

mod observations;

mod rows;

mod advice;

mod warning;

mod simulate;

mod dist;

mod bif;

mod filter;

mod exact;

mod static_model;

mod gibbs;

mod infer;

mod callback;
mod code;
mod guard;
mod layouts;
mod pointer;
