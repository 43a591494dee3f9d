//! Inference, against quadrature of exact likelihoods and against closed forms.

#[path = "../support/mod.rs"]
mod support;

mod batch;
mod calibration;
mod chains;
mod control;
mod fixtures;
mod forecast;
mod impossible;
mod maximum;
mod poor_filters;
mod prior;
mod replay;
mod reproduction;
mod saved;
mod scales;
mod smooth;
mod summary;
