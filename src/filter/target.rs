//! What one step steers towards: its report, its tests and the twist, as weights on the count and on each agent.

use super::Filter;
use crate::Result;
use crate::base::{math, memory};
use crate::kernel::CountWeights;
use crate::model::{Counted, INFECTIOUS, Model, Observations};
use crate::twist::{Form, Pair, ProductStep};

/// The likelihood of one agent's tests, scaled so that the larger is 1.
#[derive(Clone, Copy)]
pub struct Evidence {
    pub agent: usize,
    pub if_infectious: f64,
    pub if_not: f64,
}

impl Evidence {
    pub fn likelihood(&self, state: u8) -> f64 {
        if state == INFECTIOUS { self.if_infectious } else { self.if_not }
    }
}

/// Replaces `evidence` with that of the agents tested at `time`, and returns the logarithm of the scale taken out.
pub fn gather_evidence(observations: &Observations, time: usize, evidence: &mut Vec<Evidence>) -> Result<f64> {
    let tests = observations.tests_at(time);
    evidence.clear();
    memory::reserve("tests", evidence, tests.len())?;
    let mut log_scale = 0.0;
    for tests in tests.chunk_by(|a, b| a.agent == b.agent) {
        let logs = [INFECTIOUS, 0].map(|state| math::ln_product(tests.iter().map(|test| test.likelihood(state))));
        let top = math::largest(&logs);
        let [if_infectious, if_not] = logs.map(|log| if log == top { 1.0 } else { math::exp(log - top) });
        evidence.push(Evidence { agent: tests[0].agent, if_infectious, if_not });
        log_scale += top;
    }
    Ok(log_scale)
}

/// The tables behind a [`Target`], reused from step to step.
#[derive(Default)]
pub struct TargetTables {
    weights: CountWeights,
    curve: Vec<f64>,
    evidence: Vec<Evidence>,
    ln_factorials: Vec<f64>,
}

/// One step's data and twist.
pub struct Target<'a> {
    pub model: &'a Model,
    pub time: usize,
    /// Whether the draw ignores the data, which then weigh it afterwards.
    pub blind: bool,
    /// The report times the curve, less the tilt. `None` if the count does not matter.
    pub weights: Option<&'a CountWeights>,
    /// Multiplies the odds of being counted.
    pub tilt: f64,
    pub evidence: &'a [Evidence],
    /// The logarithm of the scale taken out of the evidence.
    pub log_scale: f64,
    future: Option<&'a ProductStep>,
    own_twist: bool,
    curve: &'a [f64],
    first_total: usize,
    /// Whether the next step's count starts from this one's.
    pub window_stays_open: bool,
}

impl TargetTables {
    pub fn target<'a>(&'a mut self, filter: &'a Filter) -> Result<Target<'a>> {
        let (model, observations, time) = (&filter.model, &filter.observations, filter.times_done());
        let (future, tilt) = match filter.bif.as_ref().map(|bif| bif.form()) {
            Some(Form::Product(twist)) => (twist.at(time, observations.times()), twist.tilt(time)),
            _ => (None, 0.0),
        };
        let own_twist = filter.bif.as_ref().is_some_and(|bif| bif.is_for(model));
        let report = observations.reports()[time];
        let carried = filter.state.carried.iter().copied();
        let (first, most) = carried.fold((usize::MAX, 0), |(low, high), count| (low.min(count), high.max(count)));
        let totals = first..most + model.agents() + 1;

        self.curve.clear();
        if let Some(step) = future.filter(|step| !step.curve.is_flat()) {
            memory::resize("the twist", &mut self.curve, totals.len(), 0.0)?;
            step.fill_curve(first, &mut self.curve, own_twist);
        }
        let counts = report.count().is_some() || !self.curve.is_empty();
        let tilt = if counts { tilt } else { 0.0 };
        if counts {
            self.weights.set(totals, |logs| {
                logs[..self.curve.len()].copy_from_slice(&self.curve);
                (0u32..).zip(&mut *logs).for_each(|(index, log)| *log -= tilt * (first as f64 + f64::from(index)));
                let Some(count) = report.count() else { return Ok(()) };
                if self.ln_factorials.is_empty() {
                    let values = (0..model.agents() + 1).map(math::ln_factorial);
                    self.ln_factorials = memory::collected("the weights of counts", values)?;
                }
                model.report_law(time).add_log_densities(count, first, logs, &self.ln_factorials);
                Ok(())
            })?;
        }
        Ok(Target {
            model,
            time,
            blind: filter.options.method.is_blind(),
            weights: counts.then_some(&self.weights),
            tilt,
            log_scale: gather_evidence(observations, time, &mut self.evidence)?,
            evidence: &self.evidence,
            future,
            own_twist,
            curve: &self.curve,
            first_total: first,
            window_stays_open: model.counted() == Counted::Incidence && !report.closes_window(),
        })
    }
}

impl<'a> Target<'a> {
    /// The weights that the draw follows, if any.
    pub fn guide(&self) -> Option<&'a CountWeights> {
        self.weights.filter(|_| !self.blind)
    }

    /// The tests that the draw follows.
    pub fn guiding_evidence(&self) -> &'a [Evidence] {
        if self.blind { &[] } else { self.evidence }
    }

    pub fn has_factors(&self) -> bool {
        self.future.is_some_and(|step| !step.factors.is_empty())
    }

    /// Each agent's factor of the twist in `state`.
    pub fn factor(&self, state: u8) -> impl Fn(usize) -> f64 + 'a {
        static FLAT: ProductStep = ProductStep::FLAT;
        self.future.unwrap_or(&FLAT).factor(state, self.own_twist)
    }

    /// The twist's terms for pairs of contacts: one for each agent, or none.
    pub fn pairs(&self) -> &'a [Pair] {
        self.future.map_or(&[], |step| &step.pairs)
    }

    /// The twist's curve from the least possible total on; empty if it is flat.
    pub fn curve(&self) -> &'a [f64] {
        self.curve
    }

    pub fn curve_at(&self, total: usize) -> f64 {
        self.curve.get(total.wrapping_sub(self.first_total)).copied().unwrap_or(0.0)
    }

    /// See [`ProductStep::least_total_if_extinct`].
    pub fn least_total_if_extinct(&self) -> usize {
        self.future.filter(|_| self.own_twist).map_or(0, |step| step.least_total_if_extinct)
    }

    /// The log-likelihood of the step's data, which weighs a blind draw.
    pub fn log_likelihood(&self, total: usize, state_of: impl Fn(usize) -> u8) -> f64 {
        let report = self.weights.map_or(0.0, |weights| weights.at(total));
        if self.evidence.is_empty() {
            return report;
        }
        report + math::ln_product(self.evidence.iter().map(|tested| tested.likelihood(state_of(tested.agent))))
    }
}
