//! The names that a description gives its states, transitions and streams.

use super::graph::StateSet;
use crate::base::error::ensure;
use crate::{Error, Result};

/// The states of a model.
#[derive(Clone, Copy)]
pub struct Names<'a>(pub &'a [String]);

impl Names<'_> {
    /// `user` is what names the state, for a message.
    pub fn state(self, user: &str, name: &str) -> Result<u8> {
        let unknown =
            || Error::Invalid(format!("{user} names the state {name:?}, but the states are {}", self.0.join(", ")));
        self.0.iter().position(|known| known == name).map(|state| state as u8).ok_or_else(unknown)
    }

    /// At least one state, and none twice.
    pub fn states(self, user: &str, names: &[String]) -> Result<Vec<u8>> {
        ensure!(!names.is_empty(), Invalid, "{user} names no state");
        let mut states = Vec::new();
        for name in names {
            let state = self.state(user, name)?;
            ensure!(!states.contains(&state), Invalid, "{user} names the state {name:?} twice");
            states.push(state);
        }
        Ok(states)
    }

    pub fn set(self, user: &str, names: &[String]) -> Result<StateSet> {
        self.states(user, names).map(StateSet::of)
    }
}

/// Names that differ only by outer spaces are surely one, misspelt.
pub fn check_unique(kind: &str, names: &[String]) -> Result<()> {
    let keys: Vec<_> = names.iter().map(|name| name.trim()).collect();
    for (index, name) in names.iter().enumerate() {
        ensure!(
            !keys[index].is_empty() && !name.contains(['\0', '\n']),
            Invalid,
            "a {kind} has the unusable name {name:?}"
        );
        if let Some(other) = keys[..index].iter().position(|key| *key == keys[index]).map(|other| &names[other]) {
            ensure!(other == name, Invalid, "the {kind}s {other:?} and {name:?} differ only by spaces");
            ensure!(false, Invalid, "two {kind}s are named {name:?}");
        }
    }
    Ok(())
}
