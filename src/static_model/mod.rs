//! One time point: agents are infectious independently, and one count is reported.
//!
//! The functions take any model with one total count of state 1, and use its law at time 0.
//! For Markov chains that move the count and the agents
//! together, run [`gibbs`](crate::gibbs) on that one time point.

mod likelihood;
mod posterior;

pub use likelihood::{Estimator, log_likelihood};
pub use posterior::{Draws, Sampler, sample, total_probabilities};

use crate::base::{check, error::ensure, limits, memory};
use crate::dist::{CountTree, TranslatedPoisson, Trials};
use crate::model::{
    Chance, Compartments, CountStream, Epidemic, INFECTIOUS, Model, Rate, ReportLaw, Reporting, START, StateSet,
};
use crate::{Error, Monitor, Result};

/// A model whose only parameters are those of `initial` and of the reporting. Nobody's state ever changes.
pub fn model(initial: Rate, reporting: Reporting) -> Result<Model> {
    let agents = match &initial {
        Rate::PerAgent(probabilities) => probabilities.len(),
        Rate::Regression { covariates, coefficients, .. } => covariates.len().div_ceil(coefficients.len().max(1)),
        Rate::Varying(_) => return Err(Error::Invalid("initial cannot change in time".into())),
    };
    check::size("agents", agents, limits::AGENTS)?;
    let never = || memory::filled("rates", agents, 0.0).map(Rate::PerAgent);
    Model::new(Epidemic::new(Compartments::Sis, agents, initial, never()?, never()?), reporting)
}

/// The agents' chances of being infectious, and the count reported.
struct Survey {
    chances: Vec<Chance>,
    law: ReportLaw,
    count: usize,
}

impl Survey {
    fn new(model: &Model, count: usize) -> Result<Self> {
        check::at_most("count", count, limits::COUNT)?;
        let is_total = |(_, counts): (usize, &CountStream)| {
            counts.strata.members(0).is_none()
                && counts.occasion.into == StateSet::of([INFECTIOUS])
                && counts.occasion.from.has(START)
        };
        let is_plain = model.streams().each.len() == 1 && model.streams().counts().any(is_total);
        ensure!(
            is_plain,
            Unsupported,
            "the static model needs one stream: a total count of {}",
            model.state_names().get(1).map_or("state 1", String::as_str)
        );
        let laws = model.transition_probabilities(0, &[])?;
        let chance =
            |law: &[f64]| Chance { yes: law[usize::from(INFECTIOUS)], no: law[0] + law[2..].iter().sum::<f64>() };
        let chances = memory::collected("probabilities", laws.chunks_exact(model.states()).map(chance))?;
        Ok(Self { chances, law: model.report_law(0, 0), count })
    }

    /// The agents as trials that succeed if the agent is infectious and then seen with probability `seen`.
    fn trials(&self, seen: f64) -> Result<Trials> {
        let mut trials = Trials::default();
        let chances = self.chances.iter().enumerate();
        trials
            .load(chances.map(|(agent, chance)| (agent, seen * chance.yes, chance.no + (1.0 - seen) * chance.yes)))?;
        Ok(trials)
    }

    /// The joint log-probability of each true count and the report. Without a tree, by translated Poisson.
    fn log_joint(&self, trials: &Trials, tree: Option<&mut CountTree>, monitor: &mut Monitor) -> Result<Vec<f64>> {
        let mut logs = memory::filled("probabilities", self.chances.len() + 1, 0.0)?;
        match tree {
            Some(tree) => tree.log_pmf_all(trials, &mut logs, monitor)?,
            None => TranslatedPoisson::approximate(trials, &mut logs),
        }
        for (total, log) in logs.iter_mut().enumerate() {
            *log += self.law.log_density(self.count, total);
        }
        Ok(logs)
    }
}
