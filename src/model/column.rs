//! One covariate in a plan, stored as briefly as it varies.

use super::Covariate;
use crate::Result;
use crate::base::{check, error::ensure, limits, memory};

/// Whom a rate is for, in messages: agents, or the strata of a count.
#[derive(Clone, Copy)]
pub struct Subjects {
    pub count: usize,
    pub noun: &'static str,
}

impl Subjects {
    pub fn agents(count: usize) -> Self {
        Self { count, noun: "agent" }
    }
}

pub struct Column {
    pub name: String,
    /// At time 0: one value for each subject, or one for all.
    pub first: Vec<f64>,
    /// The later values, as the time and the value, by subject and time. None repeats the value before it.
    later: Vec<(u32, f64)>,
    /// Where each subject's begin in `later`. Empty if they are for everyone.
    starts: Vec<usize>,
}

impl Column {
    pub fn steady(role: &str, name: &str, values: impl ExactSizeIterator<Item = f64>, noun: &str) -> Result<Self> {
        let mut first = memory::collected("covariates", values)?;
        for (subject, &value) in first.iter().enumerate() {
            check::finite(format_args!("{role} covariate {name:?} of {noun} {subject}"), value)?;
        }
        if first.iter().all(|value| value.to_bits() == first[0].to_bits()) {
            first = vec![first[0]];
        }
        Ok(Self { name: name.into(), first, later: Vec::new(), starts: Vec::new() })
    }

    pub fn varying(role: &str, Covariate { name, mut changes, .. }: Covariate, subjects: Subjects) -> Result<Self> {
        let Subjects { count, noun } = subjects;
        changes.sort_unstable_by_key(|change| (change.agent, change.time));
        let for_all = changes.first().is_none_or(|change| change.agent.is_none());
        let what = format!("{role} covariate {name:?}");
        let whom = |subject: Option<usize>| subject.map_or(String::new(), |subject| format!(" for {noun} {subject}"));
        let (mut first, mut later, mut starts) =
            (Vec::new(), memory::with_capacity("covariates", changes.len())?, Vec::new());
        let expected = if for_all { 1 } else { count };
        memory::reserve("covariates", &mut first, expected)?;
        memory::reserve("covariates", &mut starts, if for_all { 0 } else { count + 1 })?;
        for own in changes.chunk_by(|a, b| a.agent == b.agent) {
            let subject = own[0].agent;
            ensure!(subject.is_none() == for_all, Invalid, "{what} has values for everyone and{}", whom(subject));
            ensure!(subject < Some(count), Invalid, "{what} has a value{}, but there are only {count}", whom(subject));
            if own[0].time > 0 || subject.is_some_and(|subject| subject > first.len()) {
                break;
            }
            first.push(own[0].value);
            starts.extend((!for_all).then_some(later.len()));
            for (before, change) in own.iter().zip(&own[1..]) {
                let time = change.time;
                check::at_most(format_args!("a time of {what}"), time, limits::TIME_POINTS)?;
                ensure!(before.time < time, Invalid, "{what} has two values{} at time {time}", whom(subject));
                check::finite(format_args!("{what}{} at time {time}", whom(subject)), change.value)?;
                later.extend((change.value != before.value).then_some((time as u32, change.value)));
            }
        }
        let lacking = (!for_all).then_some(first.len());
        ensure!(first.len() == expected, Invalid, "{what} has no value{} at time 0, the start", whom(lacking));
        starts.extend((!for_all).then_some(later.len()));
        let starts = if later.is_empty() { Vec::new() } else { starts };
        Ok(Self { later, starts, ..Self::steady(role, &name, first.into_iter(), noun)? })
    }

    pub fn varies(&self) -> bool {
        !self.later.is_empty()
    }

    /// Whether all subjects always have the same value.
    pub fn is_common(&self) -> bool {
        self.first.len() == 1 && self.starts.is_empty()
    }

    fn later_of(&self, subject: usize) -> &[(u32, f64)] {
        self.starts.get(subject..subject + 2).map_or(&self.later, |range| &self.later[range[0]..range[1]])
    }

    pub fn at(&self, subject: usize, time: usize) -> f64 {
        let later = self.later_of(subject);
        match later.partition_point(|change| change.0 as usize <= time) {
            0 => self.first[subject.min(self.first.len() - 1)],
            passed => later[passed - 1].1,
        }
    }

    /// Each change, as its time, its subject (0 for everyone) and its value.
    pub fn changes(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let own = |subject| self.later_of(subject).iter().map(move |&(time, value)| (time as usize, subject, value));
        (0..self.starts.len().saturating_sub(1).max(1)).flat_map(own)
    }
}
