//! Particle filters.
