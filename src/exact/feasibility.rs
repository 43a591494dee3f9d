//! A quick proof that the model cannot give the data, for a population of any size.
//!
//! It follows the set of states that each agent could be in. The sets are too large if anything, so what it calls
//! impossible is impossible.

use super::Impossibility;
use crate::base::memory;
use crate::model::{
    AgentTest, Compartments, Counted, INFECTIOUS, Model, Observations, SUSCEPTIBLE, TransitionWorkspace,
};
use crate::{Monitor, Result};

/// Bit `k` is set if state `k` is possible.
type States = u16;
const ILL: States = 1 << INFECTIOUS;

/// Where an agent can get to in one step, by moves that add to the count and by moves that do not.
#[derive(Clone, Copy, Default)]
struct Reach {
    counted: States,
    uncounted: States,
    can_fall_ill: bool,
    can_get_well: bool,
}

impl Reach {
    fn allow(&mut self, counted: Counted, previous: u8, next: u8) {
        *if counted.counts(previous, next) { &mut self.counted } else { &mut self.uncounted } |= 1 << next;
        self.can_fall_ill |= previous != INFECTIOUS && next == INFECTIOUS;
        self.can_get_well |= previous == INFECTIOUS && next != INFECTIOUS;
    }
}

pub fn first_fault(model: &Model, observations: &Observations, monitor: &mut Monitor) -> Result<Option<Impossibility>> {
    let (agents, what) = (model.agents(), "the check of the data");
    let mut sets = memory::filled(what, agents, 1 << SUSCEPTIBLE)?;
    let mut reaches = memory::filled(what, agents, Reach::default())?;
    let incidence = model.counted() == Counted::Incidence;
    let once_only = incidence && model.compartments().is_some_and(|kind| kind != Compartments::Sis);
    let (mut fewest, mut most, mut cases_so_far) = (0, 0, 0);
    for (time, report) in observations.reports().iter().enumerate() {
        monitor.poll()?;
        find_reaches(model, time, &sets, &mut reaches)?;
        let fault = |cause: String| Ok(Some(Impossibility { time, cause }));
        let mut by_agent = observations.tests_at(time).chunk_by(|a, b| a.agent == b.agent);
        if let Some(cause) = by_agent.find_map(|tests| apply_tests(tests, &mut reaches[tests[0].agent])) {
            return fault(cause);
        }
        let agents_that = |holds: fn(&Reach) -> bool| reaches.iter().filter(|reach| holds(reach)).count();
        let (sure, possible) = (agents_that(|reach| reach.uncounted == 0), agents_that(|reach| reach.counted != 0));
        // The bounds on the count if every agent goes the same way, and as far as the last count can have moved.
        let extremes = if incidence { (fewest + sure, most + possible) } else { (sure, possible) };
        (fewest, most) = match incidence {
            true => extremes,
            false => (
                sure.max(fewest.saturating_sub(agents_that(|reach| reach.can_get_well))),
                possible.min(most + agents_that(|reach| reach.can_fall_ill)),
            ),
        };
        let (low, high) = report.count().map_or((0, usize::MAX), |count| model.report_law(time).support(count));
        cases_so_far += if report.closes_window() { low.max(fewest) } else { 0 };
        if let Some(count) = report.count() {
            let (exceeds, things) = (once_only && cases_so_far > agents, things_counted(incidence));
            let hint = if incidence && looks_cumulative(observations) { CUMULATIVE_HINT } else { "" };
            if low > high {
                return fault(format!("the count is {count}, but the reporting rate is 0 then"));
            } else if low > most {
                return fault(format!("the count is {count}, but the {things} can be at most {most}{hint}"));
            } else if fewest > high {
                return fault(format!(
                    "the count is {count} and all are reported, but the {things} are at least {fewest}"
                ));
            } else if exceeds {
                return fault(format!(
                    "the counts so far need {cases_so_far} cases, but each of the {agents} agents falls ill only once{hint}"
                ));
            }
        }
        if fewest > most || once_only && cases_so_far > agents {
            return Ok(Some(Impossibility::unexplained(observations, time)));
        }
        for (set, reach) in sets.iter_mut().zip(&reaches) {
            *set = match *reach {
                Reach { uncounted, .. } if uncounted != 0 && high == extremes.0 => uncounted,
                Reach { counted, .. } if counted != 0 && low == extremes.1 => counted,
                Reach { counted, uncounted, .. } => counted | uncounted,
            };
        }
        (fewest, most) = if incidence && report.closes_window() { (0, 0) } else { (fewest.max(low), most.min(high)) };
    }
    Ok(None)
}

const CUMULATIVE_HINT: &str = ". The counts never fall: if they are cumulative, give their differences";

fn looks_cumulative(observations: &Observations) -> bool {
    let counts = observations.reports().iter().filter_map(|report| report.count());
    counts.clone().count() >= 3 && counts.is_sorted()
}

fn things_counted(incidence: bool) -> &'static str {
    if incidence { "new cases" } else { "infectious agents" }
}

/// Leaves in `reach` what one agent's tests allow, or says why that is nothing.
fn apply_tests(tests: &[AgentTest], reach: &mut Reach) -> Option<String> {
    let rules_out = |state: u8| tests.iter().find(|test| test.likelihood(state) == 0.0);
    let (test, allowed, fact) = match (rules_out(INFECTIOUS), rules_out(SUSCEPTIBLE)) {
        (None, None) => return None,
        (Some(test), None) => (test, !ILL, "must be infectious"),
        (None, Some(test)) => (test, ILL, "cannot be infectious"),
        (Some(first), Some(second)) if first == second => (first, 0, "cannot give this result"),
        (Some(test), Some(_)) => {
            return Some(format!("the tests of agent {} contradict each other, and none of them can err", test.agent));
        }
    };
    (reach.counted, reach.uncounted) = (reach.counted & allowed, reach.uncounted & allowed);
    let AgentTest { sensitivity, specificity, .. } = test;
    (reach.counted | reach.uncounted == 0).then(|| {
        format!("{} has sensitivity {sensitivity} and specificity {specificity}, but the agent {fact}", test.label())
    })
}

fn find_reaches(model: &Model, time: usize, sets: &[States], reaches: &mut [Reach]) -> Result<()> {
    let (counted, states) = (model.counted(), model.states());
    reaches.fill(Reach::default());
    // Where the last states are known, so are the probabilities, whatever the model.
    if sets.iter().all(|set| set.is_power_of_two()) {
        let previous = memory::collected("states", sets.iter().map(|set| set.ilog2() as u8))?;
        let probabilities = model.transition_probabilities(time, if time == 0 { &[] } else { &previous })?;
        for ((reach, law), &previous) in reaches.iter_mut().zip(probabilities.chunks_exact(states)).zip(&previous) {
            (0..)
                .zip(law)
                .filter(|(_, chance)| **chance > 0.0)
                .for_each(|(next, _)| reach.allow(counted, previous, next));
        }
        return Ok(());
    }
    let members = |set: States| (0..states as u8).filter(move |state| set >> state & 1 == 1);
    let Some(built_in) = model.built_in() else {
        for (reach, &set) in reaches.iter_mut().zip(sets) {
            members(set)
                .for_each(|previous| members(States::MAX).for_each(|next| reach.allow(counted, previous, next)));
        }
        return Ok(());
    };
    // Exposure only grows with the infectious, so the possibly and the surely infectious bound it.
    let mut workspace = TransitionWorkspace::new(model)?;
    for surely in [false, true] {
        let ill = sets.iter().map(|&set| u8::from(if surely { set == ILL } else { set & ILL != 0 }));
        let exposures = workspace.exposures(built_in, time - 1, &memory::collected("states", ill)?);
        for (agent, (reach, &set)) in reaches.iter_mut().zip(sets).enumerate() {
            for previous in members(set) {
                let chance = built_in.leaving_chance(agent, previous, exposures[agent]);
                if surely && chance.no > 0.0 {
                    reach.allow(counted, previous, previous);
                } else if !surely && chance.yes > 0.0 {
                    reach.allow(counted, previous, built_in.epidemic.compartments.successor(previous));
                }
            }
        }
    }
    Ok(())
}
