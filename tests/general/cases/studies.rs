//! Small cases with the structures that the default filter looks for.

use super::plain::*;
use crate::support::unwatched;
use epismc::model::Row;
use epismc::stream;

impl Case {
    /// SIR with unequal agents, who all meet.
    pub fn sir(agents: usize, times: usize) -> Self {
        let rates = (0..agents).map(|agent| 0.5 + 0.2 * (agent % 4) as f64).collect();
        Self::new(
            agents,
            times,
            vec![Move::infection("S", "I", Number::Known(rates)), Move::plain("I", "R", Number::all(0.4))],
        )
    }

    /// Adds households of `size`, whose members are spread over the agents' numbers.
    pub fn in_homes(mut self, size: usize) -> Self {
        let homes = (0..self.agents).map(|agent| Some((agent % self.agents.div_ceil(size)) as u64)).collect();
        self.settings.push(Setting { is_share: false, ..Setting::of(Meeting::Groups(homes)) });
        self
    }

    /// Adds a swab of each agent at every other time.
    pub fn with_swabs(mut self) -> Self {
        let all =
            (0..self.agents).flat_map(|agent| (agent % 2..self.times).step_by(2).map(move |time| (agent, time, false)));
        self.sources.push(Source::Tests(Tests {
            states: "I".into(),
            sensitivity: 0.9,
            specificity: 0.97,
            rows: all.collect(),
        }));
        self
    }

    /// Adds a line list that misses no entry into `states`.
    pub fn with_all_entries(mut self, states: &str) -> Self {
        let sign = Sign { states: states.into(), from: Some(String::new()) };
        self.sources.push(Source::Records(Records {
            sign,
            detection: 1.0,
            until: Some(self.times - 1),
            rows: Vec::new(),
        }));
        self
    }

    /// With data that the model simulates.
    pub fn simulated(mut self, seed: u64) -> Self {
        let (model, design) = self.build();
        let (_, data) = model.simulate_rows(&design, &mut stream(seed), &mut unwatched()).unwrap();
        for source in &mut self.sources {
            match source {
                Source::Counts(own) => own.rows.clear(),
                Source::Tests(own) => own.rows.clear(),
                Source::Records(own) => own.rows.clear(),
            }
        }
        for row in data.rows().unwrap() {
            let (Row::Count { stream, .. } | Row::Test { stream, .. } | Row::Record { stream, .. }) = row else {
                panic!("{row:?}")
            };
            match (&mut self.sources[stream], row) {
                (Source::Counts(own), Row::Count { stratum, time, count, .. }) => own.rows.push((stratum, time, count)),
                (Source::Tests(own), Row::Test { agent, time, positive, .. }) => own.rows.push((agent, time, positive)),
                (Source::Records(own), Row::Record { agent, earliest, latest, .. }) => {
                    own.rows.push((agent, earliest, latest))
                }
                _ => panic!("{row:?} is of another kind than its stream"),
            }
        }
        self
    }
}
