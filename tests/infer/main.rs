//! Inference, against quadrature of exact likelihoods and against closed forms.

#[path = "../support/mod.rs"]
mod support;

mod batch;
mod calibration;
mod chains;
mod control;
mod fixtures;
mod forecast;
mod maximum;
mod prior;
mod reproduction;
mod saved;
mod smooth;
mod summary;
