//! A model and its data as plain numbers. A state is a letter, and a set of states is a string.

use epismc::model::{DwellFamily, Family, KernelShape};

/// A number for each agent or stratum.
#[derive(Clone, Debug, PartialEq)]
pub enum Number {
    /// One for all, or one each.
    Known(Vec<f64>),
    /// On the scale of a link.
    Formula(Vec<Term>),
}

/// A covariate and its coefficient.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub coefficient: f64,
    /// From when, for whom (`None` for everyone), and the value.
    pub values: Vec<(usize, Option<usize>, f64)>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Wait {
    Stages(usize),
    Steps(Vec<f64>),
    Law(DwellFamily, f64),
}

/// A transition.
#[derive(Clone, Debug)]
pub struct Move {
    pub from: String,
    pub to: String,
    pub rate: Number,
    /// Set for an infection; empty for all the infectious states.
    pub sources: Option<String>,
    /// Read only if `to` has two states.
    pub split: Number,
    pub wait: Wait,
}

#[derive(Clone, Debug)]
pub enum Meeting {
    Everyone,
    Edges { edges: Vec<[usize; 2]>, weights: Option<Vec<f64>>, is_directed: bool },
    Groups(Vec<Option<u64>>),
    Mixing { groups: Vec<Option<usize>>, matrix: Vec<Vec<f64>> },
    Places { places: Vec<Vec<f64>>, shape: KernelShape, parameter: f64 },
}

/// A layer of contacts.
#[derive(Clone, Debug)]
pub struct Setting {
    pub coefficient: Option<f64>,
    pub is_share: bool,
    /// Each with the time at which it starts.
    pub periods: Vec<(usize, Meeting)>,
}

/// An event.
#[derive(Clone, Debug)]
pub struct Sign {
    pub states: String,
    /// Set for an entry; empty for one from anywhere.
    pub from: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Counts {
    pub sign: Sign,
    /// By agent; empty for one stratum of everyone.
    pub stratum_of: Vec<Option<usize>>,
    pub strata: usize,
    pub family: Family,
    pub reporting: Number,
    pub dispersion: f64,
    /// The stratum, the time and the count.
    pub rows: Vec<(usize, usize, Option<usize>)>,
}

#[derive(Clone, Debug)]
pub struct Tests {
    pub states: String,
    pub sensitivity: f64,
    pub specificity: f64,
    /// The agent, the time and the result.
    pub rows: Vec<(usize, usize, bool)>,
}

#[derive(Clone, Debug)]
pub struct Records {
    pub sign: Sign,
    pub detection: f64,
    pub until: Option<usize>,
    /// The agent, the earliest time and the latest.
    pub rows: Vec<(usize, usize, usize)>,
}

/// A stream, with its data.
#[derive(Clone, Debug)]
pub enum Source {
    Counts(Counts),
    Tests(Tests),
    Records(Records),
}

/// How the library is told the dynamics.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    Diagram,
    /// A callback, which may make any move.
    Rule,
    /// A callback that lists its moves.
    RuleWithMoves,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub agents: usize,
    pub times: usize,
    pub step: f64,
    pub moves: Vec<Move>,
    pub infectious: Vec<(char, Number)>,
    pub initial: Vec<(char, Number)>,
    pub settings: Vec<Setting>,
    pub sources: Vec<Source>,
    pub form: Form,
    /// Whether shapes, reporting rates and the like are parameters, and not known numbers.
    pub estimates: bool,
}

impl Number {
    pub fn all(value: f64) -> Self {
        Self::Known(vec![value])
    }

    /// The values of covariates that begin after time 0.
    pub fn changes(&self) -> impl Iterator<Item = &(usize, Option<usize>, f64)> {
        let terms = if let Self::Formula(terms) = self { &terms[..] } else { &[] };
        terms.iter().flat_map(|term| &term.values).filter(|value| value.0 > 0)
    }
}

impl Term {
    pub fn covariate(&self, subject: usize, time: usize) -> f64 {
        let begun = self.values.iter().filter(|value| value.0 <= time && value.1.is_none_or(|own| own == subject));
        begun.max_by_key(|value| value.0).unwrap().2
    }
}

impl Move {
    pub fn plain(from: &str, to: &str, rate: Number) -> Self {
        Self { from: from.into(), to: to.into(), rate, sources: None, split: Number::all(1.0), wait: Wait::Stages(1) }
    }

    pub fn infection(from: &str, to: &str, rate: Number) -> Self {
        Self { sources: Some(String::new()), ..Self::plain(from, to, rate) }
    }
}

impl Setting {
    pub fn of(meeting: Meeting) -> Self {
        Self { coefficient: None, is_share: true, periods: vec![(0, meeting)] }
    }
}

impl Case {
    /// Everyone meets everyone, `I` is infectious and the only initial state beside the first, and nothing is observed.
    pub fn new(agents: usize, times: usize, moves: Vec<Move>) -> Self {
        Self {
            agents,
            times,
            step: 1.0,
            moves,
            infectious: vec![('I', Number::all(1.0))],
            initial: vec![('I', Number::all(0.3))],
            settings: vec![Setting::of(Meeting::Everyone)],
            sources: Vec::new(),
            form: Form::Diagram,
            estimates: true,
        }
    }

    /// In the order in which the moves name them.
    pub fn states(&self) -> Vec<char> {
        let mut states = Vec::new();
        for state in self.moves.iter().flat_map(|own| own.from.chars().chain(own.to.chars())) {
            if !states.contains(&state) {
                states.push(state);
            }
        }
        states
    }

    pub fn exits(&self, state: char) -> impl Iterator<Item = &Move> {
        self.moves.iter().filter(move |own| own.from.contains(state))
    }

    /// Whether an agent that has left `states` can come back to them.
    pub fn can_return_to(&self, states: &str) -> bool {
        let next =
            |among: &str| among.chars().flat_map(|own| self.exits(own)).map(|exit| &*exit.to).collect::<String>();
        let mut reached = next(states).replace(|state| states.contains(state), "");
        while let Some(new) = next(&reached).chars().find(|&state| !reached.contains(state)) {
            reached.push(new);
        }
        reached.contains(|state| states.contains(state))
    }

    pub fn counts(&self) -> impl Iterator<Item = &Counts> {
        self.sources.iter().filter_map(|source| if let Source::Counts(own) = source { Some(own) } else { None })
    }

    pub fn tests(&self) -> impl Iterator<Item = &Tests> {
        self.sources.iter().filter_map(|source| if let Source::Tests(own) = source { Some(own) } else { None })
    }

    pub fn records(&self) -> impl Iterator<Item = &Records> {
        self.sources.iter().filter_map(|source| if let Source::Records(own) = source { Some(own) } else { None })
    }

    /// Each stratum of each stream of counts.
    pub fn series(&self) -> impl Iterator<Item = (&Counts, usize)> {
        self.counts().flat_map(|counts| (0..counts.strata).map(move |stratum| (counts, stratum)))
    }

    /// The data of the first time points, unless that would cut a record's interval in two.
    pub fn first(&self, times: usize) -> Option<Self> {
        let mut case = Self { times, ..self.clone() };
        for source in &mut case.sources {
            match source {
                Source::Counts(own) => own.rows.retain(|row| row.1 < times),
                Source::Tests(own) => own.rows.retain(|row| row.1 < times),
                Source::Records(own) => own.rows.retain(|row| row.1 < times),
            }
        }
        let is_whole = case.records().flat_map(|own| &own.rows).all(|row| row.2 < times);
        is_whole.then_some(case)
    }
}
