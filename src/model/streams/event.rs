//! What a stream looks for.

use crate::model::graph::{Graph, Passage, START, StateSet};
use crate::model::names::Names;
use crate::{Result, base::error::ensure};

/// Something that holds of one agent at one time.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// It is in one of these states.
    In(Vec<String>),
    /// It has just entered one of some states from outside them.
    Entering {
        /// The states.
        states: Vec<String>,
        /// If there are any, only entries from these count. If there are none, the initial states count as entered.
        from: Vec<String>,
    },
}

impl Event {
    /// Being in one of `states`.
    pub fn being_in(states: &[&str]) -> Self {
        Self::In(states.iter().map(ToString::to_string).collect())
    }

    /// Entering one of `states`; only `from` certain others, if that is not empty.
    pub fn entering(states: &[&str], from: &[&str]) -> Self {
        let [states, from] = [states, from].map(|names| names.iter().map(ToString::to_string).collect());
        Self::Entering { states, from }
    }

    pub(super) fn occasion(&self, stream: &str, graph: &Graph) -> Result<Occasion> {
        let (user, names) = (format!("the stream {stream}"), Names(&graph.names));
        let occasion = match self {
            Self::In(states) => Occasion::being_in(names.set(&user, states)?),
            Self::Entering { states, from } => {
                let (states, from) =
                    (names.set(&user, states)?, (!from.is_empty()).then(|| names.set(&user, from)).transpose()?);
                if let Some(from) = from {
                    let entered =
                        graph.passages().filter(|passage| states.has(passage.to) && !states.has(passage.from));
                    let idle = from.without(StateSet::of(entered.map(|passage| passage.from)));
                    let [idle_names, into] = [idle, states].map(|states| graph.listed(states));
                    ensure!(
                        idle.is_empty(),
                        Invalid,
                        "{user} looks for entries into {into} from {idle_names}, which cannot happen"
                    );
                }
                Occasion::entering(states, from)
            }
        };
        let can_happen = graph.passages().any(|passage| occasion.holds(passage));
        ensure!(can_happen, Invalid, "{user} looks for {}, which cannot happen", occasion.label(graph));
        Ok(occasion)
    }
}

/// An event, as the passages on which it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Occasion {
    pub into: StateSet,
    /// With [`START`] if the initial states count.
    pub from: StateSet,
}

impl Occasion {
    pub fn being_in(into: StateSet) -> Self {
        Self { into, from: StateSet::ALL }
    }

    pub fn entering(into: StateSet, from: Option<StateSet>) -> Self {
        Self { into, from: from.unwrap_or(StateSet::ALL).without(into) }
    }

    pub fn is_entry(self) -> bool {
        self.from != StateSet::ALL
    }

    #[inline(always)]
    pub fn holds(self, passage: Passage) -> bool {
        self.into.has(passage.to) && self.from.has(passage.from)
    }

    /// The states in which it is still to come, [`START`] among them.
    pub fn ahead(self, graph: &Graph) -> StateSet {
        let origins = graph.passages().filter(|&passage| self.holds(passage)).map(|passage| passage.from);
        graph.leading_to(StateSet::of(origins)).or(StateSet::of([START]))
    }

    /// Whether no agent can have it twice.
    pub fn is_once(self, graph: &Graph) -> bool {
        let ahead = self.ahead(graph);
        graph.passages().all(|passage| !self.holds(passage) || !ahead.has(passage.to))
    }

    /// For a message.
    pub fn label(self, graph: &Graph) -> String {
        format!("{} {}", if self.is_entry() { "entries into" } else { "agents in" }, graph.listed(self.into))
    }
}
