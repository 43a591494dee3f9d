//! A diagram's numbers at given parameters.

use super::contacts::{ActiveLayer, Dense};
use super::graph::{Graph, Phase, Staging};
use super::law::{Infection, PerAgent, PhaseLaw, StepLaw, compete};
use super::plan::{Diagram, Plan};
use super::quantity::{Chance, Chances};
use super::transition::{Arrow, Timing};
use crate::Result;
use crate::base::{error::ensure, limits, math, memory};
use std::sync::{Arc, Mutex, PoisonError};

/// A stay that outlasts the last stage with no more than this probability is within rounding of none.
const NEGLIGIBLE_TAIL: f64 = 1e-16;

#[derive(Default)]
pub struct Values {
    pub parameters: Vec<f64>,
    /// Each arrow's rate and split in the step from time 0.
    rates: Vec<Arc<[Chances; 2]>>,
    /// By layer.
    kernels: Vec<Vec<(usize, Dense)>>,
    /// The steps into times 0 and 1.
    start: Arc<StepLaw>,
    second: Arc<StepLaw>,
    /// The laws of the phases that need more steps, as far as they have been asked for.
    older: Mutex<Vec<Arc<PhaseLaw>>>,
}

/// Works out the laws of one step.
struct Lawgiver<'a> {
    agents: usize,
    graph: &'a Graph,
    diagram: &'a Diagram,
    parameters: &'a [f64],
    rates: &'a [Arc<[Chances; 2]>],
}

impl Values {
    pub fn new(plan: &Plan, parameters: &[f64]) -> Result<Self> {
        plan.parameters.check(parameters)?;
        let mut values = Self { parameters: parameters.to_vec(), ..Self::default() };
        let Some(diagram) = plan.diagram() else { return Ok(values) };
        values.start = Arc::new(StepLaw {
            phases: vec![Arc::new(start_law(plan, diagram, parameters)?)],
            infectiousness: Vec::new(),
        });
        values.rates = diagram.arrows.iter().map(|arrow| rates_at(arrow, 0, parameters)).collect::<Result<_>>()?;
        values.kernels = diagram.layers.iter().map(|layer| layer.kernels(parameters)).collect::<Result<_>>()?;
        let mut phases = memory::with_capacity("rates", plan.graph.phases_at(0))?;
        values.lawgiver(plan, diagram, &values.rates).extend(&mut phases, 0, plan.graph.phases_at(0))?;
        let mut infectiousness = vec![None; plan.graph.states()];
        set_infectiousness(plan, diagram, (0, parameters), &mut infectiousness)?;
        values.second = Arc::new(StepLaw { phases, infectiousness });
        Ok(values)
    }

    fn lawgiver<'a>(&'a self, plan: &'a Plan, diagram: &'a Diagram, rates: &'a [Arc<[Chances; 2]>]) -> Lawgiver<'a> {
        Lawgiver { agents: plan.agents, graph: &plan.graph, diagram, parameters: &self.parameters, rates }
    }

    /// The step into `time`.
    pub fn law(&self, plan: &Plan, time: usize) -> Result<Arc<StepLaw>> {
        let (Some(diagram), Some(last)) = (plan.diagram(), time.checked_sub(1)) else { return Ok(self.start.clone()) };
        let (count, closed) = (plan.graph.phases_at(last), self.second.phases.len());
        if last == 0 || count == closed && !diagram.varies() {
            return Ok(self.second.clone());
        }
        let mut phases = memory::with_capacity("rates", count)?;
        phases.extend_from_slice(&self.second.phases);
        {
            let older = &mut *self.older.lock().unwrap_or_else(PoisonError::into_inner);
            self.lawgiver(plan, diagram, &self.rates).extend(older, closed, count)?;
            phases.extend_from_slice(&older[..count - closed]);
        }
        let mut infectiousness = self.second.infectiousness.clone();
        if diagram.varies() {
            set_infectiousness(plan, diagram, (last, &self.parameters), &mut infectiousness)?;
            let now = |(arrow, first): (&Arrow, &Arc<[Chances; 2]>)| {
                if arrow.varies() { rates_at(arrow, last, &self.parameters) } else { Ok(first.clone()) }
            };
            let rates = diagram.arrows.iter().zip(&self.rates).map(now).collect::<Result<Vec<_>>>()?;
            for phase in 0..count {
                if diagram.arrows_from(plan.graph.state(phase as Phase)).any(|(_, arrow)| arrow.varies()) {
                    phases[phase] = self.lawgiver(plan, diagram, &rates).law(phase as Phase, &phases)?;
                }
            }
        }
        Ok(Arc::new(StepLaw { phases, infectiousness }))
    }

    /// The layers in the step from `time` to the next.
    pub fn layers_at<'a>(&'a self, plan: &'a Plan, time: usize) -> impl Iterator<Item = ActiveLayer<'a>> + Clone {
        let diagram = plan.diagram();
        let scale = diagram.map_or(0.0, |own| own.step_size * super::multiplier_at(&own.multiplier, time));
        let layers = diagram.map_or(&[][..], |own| &own.layers);
        layers.iter().zip(&self.kernels).map(move |(layer, kernels)| layer.at(time, scale, &self.parameters, kernels))
    }

    /// Refuses a series so long that stays past the last stage of a dwell law would matter.
    pub fn check_span(&self, plan: &Plan, times: usize) -> Result<()> {
        let Some(diagram) = plan.diagram().filter(|_| times > limits::STAGES + 1) else { return Ok(()) };
        for (arrow, rates) in diagram.arrows.iter().zip(&self.rates) {
            let Timing::Law(family, shape) = arrow.timing else { continue };
            let slowest = (0..plan.agents).map(|agent| rates[0].of(agent).yes).fold(f64::INFINITY, f64::min);
            let (most, name) = (limits::STAGES, &arrow.name);
            let tail =
                math::exp(family.ln_survival(shape.of(&self.parameters), slowest * diagram.step_size * most as f64));
            ensure!(
                tail <= NEGLIGIBLE_TAIL,
                Limit,
                "a stay before {name} outlasts the limit of {most} steps with probability {tail:.1e}: use longer steps"
            );
        }
        Ok(())
    }
}

fn rates_at(arrow: &Arrow, time: usize, parameters: &[f64]) -> Result<Arc<[Chances; 2]>> {
    Ok(Arc::new([arrow.rate.at(time, parameters)?, arrow.split.at(time, parameters)?]))
}

/// Sets the rows that `time` needs anew.
fn set_infectiousness(
    plan: &Plan,
    diagram: &Diagram,
    (time, parameters): (usize, &[f64]),
    rows: &mut [Option<Arc<PerAgent>>],
) -> Result<()> {
    for (state, quantity) in diagram.infectiousness.iter().filter(|(_, own)| time == 0 || own.varies()) {
        let own = quantity.at(time, parameters)?;
        rows[usize::from(*state)] =
            Some(Arc::new(PerAgent::new(plan.agents, own.is_common(), |agent| own.of(agent).yes)?));
    }
    Ok(())
}

/// One row for each way, from each agent's numbers.
fn rows(agents: usize, is_common: bool, ways: usize, mut fill: impl FnMut(usize, &mut [f64])) -> Result<Vec<PerAgent>> {
    let count = if is_common { 1 } else { agents };
    let mut cells = memory::filled("rates", memory::cells(&[count, ways]), 0.0)?;
    cells.chunks_exact_mut(ways).enumerate().for_each(|(agent, own)| fill(agent, own));
    (0..ways).map(|way| PerAgent::new(agents, is_common, |agent| cells[agent * ways + way])).collect()
}

fn start_law(plan: &Plan, diagram: &Diagram, parameters: &[f64]) -> Result<PhaseLaw> {
    let states = &diagram.start.0;
    let odds = states.iter().map(|(_, own)| own.regression().map(|own| own.predictors(0, parameters)).transpose());
    let odds = odds.collect::<Result<Vec<_>>>()?;
    let known = states.iter().map(|(_, own)| own.regression().is_none().then(|| own.at(0, parameters)).transpose());
    let known = known.collect::<Result<Vec<_>>>()?;
    let is_common = odds.iter().flatten().all(|own| own.len() == 1) && known.iter().flatten().all(Chances::is_common);
    let ways = rows(plan.agents, is_common, states.len() + 1, |agent, ways| {
        let log_odds = |own: &Vec<f64>| own[agent.min(own.len() - 1)].clamp(-f64::MAX / 4.0, f64::MAX / 4.0);
        let top = odds.iter().flatten().map(log_odds).fold(0.0, f64::max);
        let left = (1.0 - known.iter().flatten().map(|own| own.of(agent).yes).sum::<f64>()).max(0.0);
        ways[0] = math::exp(-top);
        ways[1..]
            .iter_mut()
            .zip(&odds)
            .for_each(|(way, own)| *way = own.as_ref().map_or(0.0, |own| math::exp(log_odds(own) - top)));
        let sum: f64 = ways.iter().sum();
        ways.iter_mut().for_each(|way| *way = *way / sum * left);
        ways[1..]
            .iter_mut()
            .zip(&known)
            .for_each(|(way, own)| *way += own.as_ref().map_or(0.0, |own| own.of(agent).yes));
    })?;
    Ok(PhaseLaw { ways, infections: Vec::new(), adds: false })
}

/// The part of an arrow that takes one way.
struct Branch<'a> {
    arrow: &'a Arrow,
    rates: &'a [Chances; 2],
    way: usize,
    /// Whether it goes to the first state of a split; `None` if it goes on to the next stage.
    is_first: Option<bool>,
}

impl Branch<'_> {
    fn share(&self, agent: usize) -> f64 {
        let Chance { yes, no } = self.rates[1].of(agent);
        self.is_first.map_or(1.0, |is_first| if is_first { yes } else { no })
    }

    fn rate(&self, agent: usize) -> f64 {
        self.rates[0].of(agent).yes * self.share(agent) * self.arrow.staging().count() as f64
    }

    fn is_common(&self) -> bool {
        self.rates.iter().all(Chances::is_common)
    }
}

impl Lawgiver<'_> {
    /// Adds laws to those of the phases from `first` on, up to `end`.
    fn extend(&self, laws: &mut Vec<Arc<PhaseLaw>>, first: usize, end: usize) -> Result<()> {
        memory::reserve("rates", laws, end.saturating_sub(first + laws.len()))?;
        for phase in first + laws.len()..end {
            let law = self.law(phase as Phase, laws)?;
            laws.push(law);
        }
        Ok(())
    }

    /// `earlier` has the laws of the first stages, unless the phase has an open age.
    fn law(&self, phase: Phase, earlier: &[Arc<PhaseLaw>]) -> Result<Arc<PhaseLaw>> {
        let (state, stage, step) =
            (self.graph.state(phase), usize::from(self.graph.stage(phase)), self.graph.step_into(1));
        let staging = self.graph.exits[usize::from(state)].staging;
        let goes_on = matches!(staging, Staging::Stages(count) if stage + 1 < count);
        if goes_on && stage > 0 {
            return Ok(earlier[usize::from(state)].clone());
        }
        let mut branches = Vec::new();
        for (index, arrow) in self.diagram.arrows_from(state) {
            let branch = |way, is_first| Branch { arrow, rates: &self.rates[index], way, is_first };
            if goes_on && arrow.staging() == staging {
                branches.push(branch(1, None));
            } else {
                let way = |to: u8| step.way(phase, to.into()).expect("the graph has every exit");
                branches
                    .extend(arrow.to.iter().zip([true, false]).map(|(&to, is_first)| branch(way(to), Some(is_first))));
            }
        }
        let ways = step.from(phase).len();
        Ok(Arc::new(if let Staging::Stages(_) = staging {
            self.by_hazards(&branches, ways)?
        } else {
            self.by_age(&branches, ways, stage)?
        }))
    }

    fn by_hazards(&self, branches: &[Branch], ways: usize) -> Result<PhaseLaw> {
        let (exposed, plain): (Vec<&Branch>, Vec<_>) =
            branches.iter().partition(|branch| branch.arrow.sources.is_some());
        let (size, adds) =
            (self.diagram.step_size, branches.iter().any(|branch| matches!(branch.arrow.timing, Timing::Chance)));
        let is_common = plain.iter().chain(exposed.iter().filter(|_| adds)).all(|branch| branch.is_common());
        let ways = rows(self.agents, is_common, ways, |agent, ways| {
            plain.iter().for_each(|branch| ways[branch.way] += size * branch.rate(agent));
            // A rate's complement may be too small to show in the rate.
            ways[0] = match (exposed.first(), plain.first()) {
                (Some(infection), _) if adds => infection.rates[0].of(agent).no - ways[1],
                (None, Some(only)) if adds => (1.0 - size) + size * only.rates[0].of(agent).no,
                _ => 0.0,
            };
            if exposed.is_empty() && !adds {
                compete(false, 0.0, ways);
            }
        })?;
        let infection = |branch: &&Branch| {
            let source =
                self.diagram.sources.iter().position(|&set| Some(set) == branch.arrow.sources).expect("a listed set");
            Ok(Infection {
                way: branch.way,
                source,
                rate: PerAgent::new(self.agents, branch.is_common(), |agent| branch.rate(agent))?,
            })
        };
        Ok(PhaseLaw { ways, infections: exposed.iter().map(infection).collect::<Result<_>>()?, adds })
    }

    /// A dwell law is its state's only exit.
    fn by_age(&self, branches: &[Branch], ways: usize, age: usize) -> Result<PhaseLaw> {
        let (only, mut last) = (&branches[0], (f64::NAN, Chance::default()));
        let ways = rows(self.agents, only.is_common(), ways, |agent, ways| {
            let rate = only.rates[0].of(agent).yes;
            if rate != last.0 {
                last = (
                    rate,
                    match &only.arrow.timing {
                        Timing::Law(family, shape) => {
                            family.leaving(shape.of(self.parameters), rate * self.diagram.step_size, age)
                        }
                        Timing::Steps(hazards) => hazards[age],
                        Timing::Hazard(_) | Timing::Chance => unreachable!("only dwell laws have ages"),
                    },
                );
            }
            ways[0] = last.1.no;
            branches.iter().for_each(|branch| ways[branch.way] = last.1.yes * branch.share(agent));
        })?;
        Ok(PhaseLaw { ways, infections: Vec::new(), adds: false })
    }
}
