//! What is the same for an agent in every particle of a step.

use crate::Result;
use crate::base::{math, memory};
use crate::filter::target::Target;
use crate::model::{BuiltIn, Chance, Counted, EXPOSED, INFECTIOUS, RECOVERED, SUSCEPTIBLE};

/// The weights of staying in a state and of leaving it.
#[derive(Clone, Copy, Default)]
pub struct Branch {
    pub stay: f64,
    pub leave: f64,
}

/// Probability × twist × tests × tilt of each move. The susceptible state's probability is left out.
#[derive(Clone, Copy, Default)]
pub struct AgentStep {
    /// The infection rate. At time 0 it is the initial probability, which an exposure of 1 leaves as it is.
    pub infection: Chance,
    pub susceptible: Branch,
    pub infectious: Branch,
    pub exposed: Branch,
    pub recovered: Branch,
    /// The twist alone, by state.
    pub factors: [f64; 4],
}

pub fn fill(model: BuiltIn, target: &Target, steps: &mut Vec<AgentStep>) -> Result<()> {
    let (compartments, rates) = (model.epidemic.compartments, model.rates);
    let factors = [SUSCEPTIBLE, INFECTIOUS, RECOVERED, EXPOSED].map(|state| target.factor(state));
    let (infection, infected) = if target.time == 0 {
        (&rates.initial, INFECTIOUS)
    } else {
        (&rates.infection, compartments.successor(SUSCEPTIBLE))
    };
    let after_recovery = usize::from(compartments.successor(INFECTIOUS));

    let odds = math::exp(target.tilt);
    let on_staying = if target.model.counted() == Counted::Prevalence { odds } else { 1.0 };
    let on_infection = if infected == INFECTIOUS { odds } else { 1.0 };
    let step = |agent: usize, if_infectious: f64, if_not: f64| {
        let factors = [factors[0](agent), factors[1](agent), factors[2](agent), factors[3](agent)];
        let ends = [factors[0] * if_not, factors[1] * if_infectious, factors[2] * if_not, factors[3] * if_not];
        let (recovery, progression) =
            (rates.recovery[agent], rates.progression.get(agent).copied().unwrap_or_default());
        AgentStep {
            infection: infection[agent],
            susceptible: Branch { stay: ends[0], leave: ends[usize::from(infected)] * on_infection },
            infectious: Branch { stay: recovery.no * ends[1] * on_staying, leave: recovery.yes * ends[after_recovery] },
            exposed: Branch { stay: progression.no * ends[3], leave: progression.yes * ends[1] * odds },
            recovered: Branch { stay: ends[2], leave: 0.0 },
            factors,
        }
    };
    if steps.len() != infection.len() {
        *steps = memory::filled("the agents' weights", infection.len(), AgentStep::default())?;
    }
    // One call of `step`, so that it is inlined.
    let untested = (0..infection.len()).map(|agent| (agent, 1.0, 1.0));
    let tested = target.guiding_evidence().iter().map(|tested| (tested.agent, tested.if_infectious, tested.if_not));
    for (agent, if_infectious, if_not) in untested.chain(tested) {
        steps[agent] = step(agent, if_infectious, if_not);
    }
    Ok(())
}
