//! Line lists.

use super::Event;
use super::event::Occasion;
use crate::Result;
use crate::base::{check, error::ensure, limits};
use crate::model::graph::{Graph, Passage, StateSet};
use crate::model::parameters::{Parameters, Scalar};
use crate::model::{Domain, Value};

/// A line list: each entry is recorded with some probability, so the lack of a record is evidence too.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RecordOf {
    /// An [`Event::Entering`]. Records may give an interval only if no agent can have it twice.
    pub event: Event,
    /// `stream[detection]`: the probability that an entry is recorded. By default it is estimated.
    pub detection: Value,
    /// The last time of the records. By default it is the last time of any data.
    pub until: Option<usize>,
}

impl RecordOf {
    /// With the other fields at their defaults.
    pub fn new(event: Event) -> Self {
        Self { event, detection: Value::Estimated(0.5), until: None }
    }

    pub(super) fn plan(self, name: &str, graph: &Graph, parameters: &mut Parameters) -> Result<RecordStream> {
        let occasion = self.event.occasion(name, graph)?;
        ensure!(occasion.is_entry(), Invalid, "the stream {name} holds records, so its event must be an entry");
        check::at_most(format_args!("until of the stream {name}"), self.until.unwrap_or(0), limits::TIME_POINTS - 1)?;
        let detection = parameters.scalar(format!("{name}[detection]"), Domain::Probability, self.detection)?;
        Ok(RecordStream { occasion, ahead: occasion.ahead(graph), detection, until: self.until })
    }
}

pub struct RecordStream {
    pub occasion: Occasion,
    /// The states in which the event is still to come.
    ahead: StateSet,
    pub detection: Scalar,
    pub until: Option<usize>,
}

impl RecordStream {
    pub fn is_kept_at(&self, time: usize) -> bool {
        self.until.is_none_or(|until| time <= until)
    }

    /// The probability of no record of `passage`.
    pub fn unrecorded(&self, passage: Passage, values: &[f64]) -> f64 {
        if self.occasion.holds(passage) { 1.0 - self.detection.of(values) } else { 1.0 }
    }

    /// The factor of one time in a record's interval. An event that happens once is ahead of an agent until some step,
    /// and never again. So the record needs no memory: the event is ahead as the interval `opens`, it is not when that
    /// `closes`, and the step between is the event itself.
    pub fn recorded(&self, opens: bool, closes: bool, passage: Passage, values: &[f64]) -> f64 {
        let (was_ahead, is_ahead) = (self.ahead.has(passage.from), self.ahead.has(passage.to));
        match self.occasion.holds(passage) {
            true => self.detection.of(values),
            false if opens && closes => 0.0,
            false => f64::from(if was_ahead { is_ahead && !closes } else { !opens }),
        }
    }
}
