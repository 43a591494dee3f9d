//! The model in which the agents of a cluster are equal and everyone feels the population's share of infected.

use crate::base::memory;
use crate::model::{Chance, Classic, Family, INFECTIOUS, Model, SUSCEPTIBLE, Stepper};
use crate::{Monitor, Result};

/// On a network an agent may have no infectious contact, however sure its infection is at the mean pressure.
const LEAST_ESCAPE_ON_A_NETWORK: f64 = 0.01;

/// Chances averaged over each cluster. One is zero only if it is zero for every agent in every state.
pub(super) struct MeanField<'a> {
    model: &'a Model,
    classic: Classic<'a>,
    has_imports: bool,
    pub clusters: &'a [Vec<u32>],
    least_escape: f64,
    /// The start of the step that `full_exposures` is for.
    time: Option<usize>,
    /// Each agent's exposure if everyone is infectious.
    full_exposures: Vec<f64>,
    /// Whether contacts can infect someone in each cluster in that step.
    exposed: Vec<bool>,
}

impl<'a> MeanField<'a> {
    pub fn new(model: &'a Model, clusters: &'a [Vec<u32>]) -> Result<Self> {
        let classic = Classic::new("the mean-field BIF", model)?;
        Ok(Self {
            model,
            has_imports: classic.has_imports(),
            classic,
            clusters,
            least_escape: if model.is_fully_connected() { f64::MIN_POSITIVE } else { LEAST_ESCAPE_ON_A_NETWORK },
            time: None,
            full_exposures: memory::filled("exposures", model.agents(), 0.0)?,
            exposed: memory::filled("clusters", clusters.len(), false)?,
        })
    }

    /// Turns to the step from `time`. Returns whether its chances may differ from those of the last one turned to.
    pub fn turn_to(&mut self, time: usize) -> Result<bool> {
        let model = self.model;
        if self.time.replace(time).is_some_and(|last| model.has_same_contacts(last, time)) {
            return Ok(false);
        }
        let mut stepper = Stepper::default();
        let everyone = &stepper.expose(model, time + 1, |_, _| 1.0)?[0];
        self.full_exposures.iter_mut().enumerate().for_each(|(agent, exposure)| *exposure = everyone.of(agent));
        let is_exposed = |agent: usize| self.full_exposures[agent] > 0.0 && self.classic.infection_rate(agent) > 0.0;
        for (exposed, members) in self.exposed.iter_mut().zip(self.clusters) {
            *exposed = members.iter().any(|&agent| is_exposed(agent as usize));
        }
        Ok(true)
    }

    /// The chance that a susceptible agent of `cluster` is infected when `infected` agents are, in all.
    pub fn infection(&self, cluster: usize, infected: usize) -> Chance {
        let share = infected as f64 / self.full_exposures.len() as f64;
        let mean = self
            .mean(cluster, |agent| self.classic.leaving_chance(agent, SUSCEPTIBLE, share * self.full_exposures[agent]));
        let possible = self.has_imports || (infected > 0 && self.exposed[cluster]);
        Chance {
            yes: if possible { mean.yes.clamp(f64::MIN_POSITIVE, 1.0 - self.least_escape) } else { 0.0 },
            no: mean.no.max(self.least_escape),
        }
    }

    pub fn recovery(&self, cluster: usize) -> Chance {
        self.mean(cluster, |agent| self.classic.leaving_chance(agent, INFECTIOUS, 0.0))
    }

    fn mean(&self, cluster: usize, chance: impl Fn(usize) -> Chance) -> Chance {
        let members = &self.clusters[cluster];
        let chances = members.iter().map(|&agent| chance(agent as usize));
        let (yes, no) = chances.fold((0.0, 0.0), |(yes, no), chance| (yes + chance.yes, no + chance.no));
        let mean = |sum: f64| if sum > 0.0 { (sum / members.len() as f64).max(f64::MIN_POSITIVE) } else { 0.0 };
        Chance { yes: mean(yes), no: mean(no) }
    }

    /// Which kinds of event can happen. A model that allows no more of them explains no more reports.
    pub fn possibilities(&mut self, times: usize, monitor: &mut Monitor) -> Result<Vec<bool>> {
        let clusters = self.clusters.len();
        let mut flags = memory::with_capacity("the BIF", memory::cells(&[clusters + 3, times + 2]))?;
        flags.push(self.has_imports);
        flags.extend((0..clusters).map(|cluster| self.recovery(cluster)).flat_map(|to| [to.yes > 0.0, to.no > 0.0]));
        for time in 1..times {
            monitor.poll()?;
            self.turn_to(time - 1)?;
            flags.extend(&self.exposed);
            let law = self.model.report_law(0, time);
            let can_overcount = law.family != Family::Binomial;
            flags.extend([law.rate > 0.0, can_overcount || law.rate < 1.0, can_overcount]);
        }
        Ok(flags)
    }
}
