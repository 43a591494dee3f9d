//! The states of an agent, their hidden stages, and the ways between them.

use crate::Result;
use crate::base::{check, limits};

/// A state with its hidden stage. The first stage of state `k` is phase `k`. The stages of dwell laws without an end
/// come last, the youngest first, so the phases that can occur by any time are the first so many.
pub type Phase = u16;

/// Stands for the state before time 0.
pub const START: u8 = 63;
/// Staying, going on to the next stage, and the exits.
pub const MOST_WAYS: usize = limits::EXITS + 2;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StateSet(pub u64);

impl StateSet {
    pub const ALL: Self = Self(u64::MAX);

    pub fn of(states: impl IntoIterator<Item = u8>) -> Self {
        Self(states.into_iter().fold(0, |bits, state| bits | 1 << state))
    }

    #[inline(always)]
    pub fn has(self, state: u8) -> bool {
        self.0 >> state & 1 == 1
    }

    pub fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn members(self) -> impl Iterator<Item = u8> + Clone {
        let rest = std::iter::successors(Some(self.0), |bits| Some(bits & bits.wrapping_sub(1)));
        rest.take_while(|&bits| bits != 0).map(|bits| bits.trailing_zeros() as u8)
    }
}

/// One step of one agent as data can see it. `from` and `to` are the same if it stays in its state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Passage {
    pub from: u8,
    pub to: u8,
}

/// Where an agent can be one step later.
#[derive(Clone, Copy)]
pub struct Way {
    pub to: Phase,
    /// Its place among the step's [`passages`](Step::passages).
    pub passage: u16,
}

/// How an agent goes through one state.
#[derive(Clone, Copy, PartialEq)]
pub enum Staging {
    /// It stays in each of so many stages for a geometric time.
    Stages(usize),
    /// It moves on in every step, and can leave from each of so many ages. The last age repeats.
    Ages(usize),
    /// The same, with as many ages as there can be.
    OpenAges,
}

/// The way out of one state, as far as the graph needs to know it.
#[derive(Clone)]
pub struct Exits {
    pub staging: Staging,
    pub from_any_stage: StateSet,
    pub from_last_stage: StateSet,
}

/// The ways of one step: that into time 0, in which all agents count as in phase 0, or any other.
#[derive(Default)]
pub struct Step {
    /// Phase after phase. The first of each keeps the agent in its state.
    pub ways: Vec<Way>,
    starts: Vec<u32>,
    pub passages: Vec<Passage>,
    pub most_ways: usize,
}

impl Step {
    /// Where the ways of `phase` begin, or for the number of phases where all end.
    #[inline(always)]
    pub fn start(&self, phase: usize) -> usize {
        self.starts[phase] as usize
    }

    #[inline(always)]
    pub fn from(&self, phase: Phase) -> &[Way] {
        &self.ways[self.start(phase.into())..self.start(usize::from(phase) + 1)]
    }

    /// The place of the way from `phase` to `next`.
    pub fn way(&self, phase: Phase, next: Phase) -> Option<usize> {
        self.from(phase).iter().position(|way| way.to == next)
    }

    #[inline(always)]
    pub fn passage(&self, way: Way) -> Passage {
        self.passages[usize::from(way.passage)]
    }

    /// Adds the next phase. `ends` has each way's phase and state.
    fn push(&mut self, from: u8, ends: impl Iterator<Item = (Phase, u8)>) {
        let first = self.ways.len();
        for (phase, to) in ends {
            let known = self.passages.iter().position(|&passage| passage == Passage { from, to });
            self.ways.push(Way { to: phase, passage: known.unwrap_or(self.passages.len()) as u16 });
            self.passages.extend(known.is_none().then_some(Passage { from, to }));
        }
        self.starts.extend(self.starts.is_empty().then_some(0));
        self.starts.push(self.ways.len() as u32);
        self.most_ways = self.most_ways.max(self.ways.len() - first);
    }
}

pub struct Graph {
    pub names: Vec<String>,
    pub exits: Vec<Exits>,
    /// Each phase's state and stage.
    places: Vec<(u8, u16)>,
    /// For each state, the phase of its second stage and the distance to the next.
    spacings: Vec<(usize, usize)>,
    /// The phases before those of open ages, and the states that have such.
    closed_phases: usize,
    open_states: usize,
    first: Step,
    later: Step,
    /// For each state, those that it can reach in any number of steps, itself too.
    reaches: Vec<StateSet>,
    pub state_bits: usize,
    pub stage_bits: usize,
}

impl Staging {
    pub fn count(self) -> usize {
        match self {
            Self::Stages(count) | Self::Ages(count) => count,
            Self::OpenAges => limits::STAGES,
        }
    }
}

impl Graph {
    /// Agents can start in state 0 and in the `initial` ones.
    pub fn new(names: Vec<String>, exits: Vec<Exits>, initial: StateSet) -> Result<Self> {
        let all_stages = exits.iter().map(|exits| exits.staging.count()).sum();
        check::at_most("the number of stages of all states", all_stages, limits::ALL_STAGES)?;
        let initial = initial.without(StateSet(1));
        check::at_most("the number of initial states after the first", initial.members().count(), limits::EXITS)?;
        let states = || (0u8..).zip(&exits);
        let open = || states().filter(|(_, exits)| exits.staging == Staging::OpenAges).map(|(state, _)| state);
        let mut places: Vec<_> = states().map(|(state, _)| (state, 0)).collect();
        let mut spacings = vec![(0, 1); exits.len()];
        for (state, exits) in states().filter(|(_, exits)| exits.staging != Staging::OpenAges) {
            spacings[usize::from(state)].0 = places.len();
            places.extend((1..exits.staging.count()).map(|stage| (state, stage as u16)));
        }
        let (closed_phases, open_states) = (places.len(), open().count());
        open().zip(closed_phases..).for_each(|(state, phase)| spacings[usize::from(state)] = (phase, open_states));
        if open_states > 0 {
            places.extend((1..limits::STAGES).flat_map(|age| open().map(move |state| (state, age as u16))));
        }

        let mut reaches: Vec<_> = states()
            .map(|(state, exits)| exits.from_any_stage.or(exits.from_last_stage).or(StateSet::of([state])))
            .collect();
        for (name, reach) in names.iter().zip(&reaches) {
            check::at_most(
                format_args!("the number of states that {name} leads to"),
                reach.members().count() - 1,
                limits::EXITS,
            )?;
        }
        for (through, from) in (0..exits.len()).flat_map(|through| (0..exits.len()).map(move |from| (through, from))) {
            if reaches[from].has(through as u8) {
                reaches[from] = reaches[from].or(reaches[through]);
            }
        }
        let bits = |count: usize| count.next_power_of_two().ilog2() as usize;
        let mut graph = Self {
            state_bits: bits(exits.len()).max(1),
            stage_bits: bits(exits.iter().map(|exits| exits.staging.count()).max().unwrap_or(1)),
            names,
            exits,
            places,
            spacings,
            closed_phases,
            open_states,
            first: Step::default(),
            later: Step::default(),
            reaches,
        };
        graph.first.push(START, initial.or(StateSet(1)).members().map(|state| (state.into(), state)));
        graph.later = graph.later_step();
        Ok(graph)
    }

    fn later_step(&self) -> Step {
        let mut step = Step::default();
        for (phase, &(state, stage)) in self.places.iter().enumerate() {
            let Exits { staging, from_any_stage, from_last_stage } = self.exits[usize::from(state)];
            let next = (usize::from(stage) + 1 < staging.count()).then(|| self.phase(state, stage + 1));
            let (within, exits) = match staging {
                Staging::Stages(_) if next.is_some() => ([Some(phase as Phase), next], from_any_stage),
                _ => ([next.or(Some(phase as Phase)), None], from_any_stage.or(from_last_stage)),
            };
            let within = within.into_iter().flatten().map(|phase| (phase, state));
            step.push(state, within.chain(exits.members().map(|state| (state.into(), state))));
        }
        step
    }

    pub fn states(&self) -> usize {
        self.names.len()
    }

    pub fn has_stages(&self) -> bool {
        self.stage_bits > 0
    }

    /// The number of phases that an agent can be in at `time`, at most.
    pub fn phases_at(&self, time: usize) -> usize {
        self.closed_phases + self.open_states * time.min(limits::STAGES - 1)
    }

    /// The same before the step into `time`.
    pub fn phases_before(&self, time: usize) -> usize {
        time.checked_sub(1).map_or(1, |last| self.phases_at(last))
    }

    #[inline(always)]
    pub fn step_into(&self, time: usize) -> &Step {
        if time == 0 { &self.first } else { &self.later }
    }

    /// The most ways out of a phase in any step.
    pub fn most_ways(&self) -> usize {
        self.first.most_ways.max(self.later.most_ways)
    }

    #[inline(always)]
    pub fn phase(&self, state: u8, stage: u16) -> Phase {
        let (second, spacing) = self.spacings[usize::from(state)];
        stage.checked_sub(1).map_or(state.into(), |past| (second + spacing * usize::from(past)) as Phase)
    }

    #[inline(always)]
    pub fn state(&self, phase: Phase) -> u8 {
        self.places[usize::from(phase)].0
    }

    /// That of a move into `time`.
    pub fn passage(&self, time: usize, from: Phase, to: Phase) -> Passage {
        Passage { from: if time == 0 { START } else { self.state(from) }, to: self.state(to) }
    }

    pub fn stage(&self, phase: Phase) -> u16 {
        self.places[usize::from(phase)].1
    }

    /// The state in the low bits and the stage above, as particles hold a phase.
    #[inline(always)]
    pub fn code(&self, phase: Phase) -> u32 {
        let (state, stage) = self.places[usize::from(phase)];
        u32::from(state) | u32::from(stage) << self.state_bits
    }

    #[inline(always)]
    pub fn decode(&self, code: u32) -> Phase {
        self.phase((code & ((1 << self.state_bits) - 1)) as u8, (code >> self.state_bits) as u16)
    }

    /// Whether `code` is that of a phase that can occur at `time`.
    pub fn is_code_at(&self, code: u32, time: usize) -> bool {
        let (state, stage) = (code & ((1 << self.state_bits) - 1), code >> self.state_bits);
        self.exits.get(state as usize).is_some_and(|exits| (stage as usize) < exits.staging.count())
            && usize::from(self.decode(code)) < self.phases_at(time)
    }

    /// The states from which one of `states` can be reached, with those themselves.
    pub fn leading_to(&self, states: StateSet) -> StateSet {
        StateSet::of(
            (0u8..).zip(&self.reaches).filter(|(_, reach)| !reach.and(states).is_empty()).map(|(state, _)| state),
        )
    }

    /// The passages of all steps.
    pub fn passages(&self) -> impl Iterator<Item = Passage> + Clone {
        self.first.passages.iter().chain(&self.later.passages).copied()
    }

    pub fn is_absorbing(&self, state: u8) -> bool {
        self.reaches[usize::from(state)] == StateSet::of([state])
    }

    /// For a message.
    pub fn listed(&self, states: StateSet) -> String {
        let names = states.members().filter_map(|state| self.names.get(usize::from(state)).map(String::as_str));
        names.collect::<Vec<_>>().join(" or ")
    }
}
