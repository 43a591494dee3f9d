//! Posteriors, maximum likelihood, smoothing and forecasts.
