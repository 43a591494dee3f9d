//! Tells data that the model cannot give from particles that ran out.

use super::Filter;
use crate::exact::Impossibility;
use crate::{Monitor, Result};
use serde::{Deserialize, Serialize};

/// Why a likelihood estimate is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ZeroReason {
    /// The model cannot give the data up to this time. More particles will not help.
    Impossible,
    /// No particle could explain the data. They were not shown to be impossible, so more particles may.
    ParticlesRanOut,
}

/// When and why a likelihood estimate became zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ZeroLikelihood {
    /// The time point of the data at fault.
    pub time: usize,
    /// Why.
    pub reason: ZeroReason,
}

impl Filter {
    /// If the estimate is zero, what follows "the likelihood is zero": the time, and the count, agent or test at fault.
    pub fn explain_zero(&self, monitor: &mut Monitor) -> Result<Option<String>> {
        monitor.poll()?;
        let Some(ZeroLikelihood { time, reason }) = self.state.zero else { return Ok(None) };
        let proof = match reason {
            ZeroReason::Impossible => Impossibility::quickly(&self.model, &self.observations, monitor)?,
            ZeroReason::ParticlesRanOut => None,
        };
        let ran_out = || {
            let suspects = self.observations.suspects(&self.model, time);
            format!("at time {time}: no particle could explain {suspects}; more particles or another method may")
        };
        Ok(Some(proof.map_or_else(ran_out, |proof| proof.to_string())))
    }

    /// The reason for a zero estimate in the next step.
    pub(super) fn diagnose_zero(&self, monitor: &mut Monitor) -> Result<ZeroLikelihood> {
        Ok(match Impossibility::quickly(&self.model, &self.observations, monitor)? {
            Some(proof) => ZeroLikelihood { time: proof.time, reason: ZeroReason::Impossible },
            None => ZeroLikelihood { time: self.times_done(), reason: ZeroReason::ParticlesRanOut },
        })
    }
}
