//! The model with one time point.
