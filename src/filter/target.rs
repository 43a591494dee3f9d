//! What one step steers towards: its data and the twist, as weights on each count and on each agent.

use super::Filter;
use super::ending::Ending;
use super::proposal::{Move, get_or_make};
use crate::Result;
use crate::base::{math, memory};
use crate::kernel::CountWeights;
use crate::model::{CountStream, Family, Model, Observations, Phase, StepEvidence, StepLaw};
use crate::twist::agent_level::{Sector, sectors};
use crate::twist::{Bif, Curve, Feedback, Form, LARGEST_TILT, Pair, ProductStep, Twist, UnitStep};
use std::sync::Arc;

/// What a step knows about one series of counts.
#[derive(Default)]
pub struct CellTarget {
    /// Whether the draw or its weight looks at it. If not, `weights` means nothing.
    pub matters: bool,
    /// The report times the curve, less the tilt.
    pub weights: CountWeights,
    /// Multiplies the odds of being counted.
    pub tilt: f64,
    /// The twist's curve from the least possible total on; empty if it is flat.
    curve: Vec<f64>,
    first_total: usize,
    /// Whether the next step's count starts from this one's.
    pub stays_open: bool,
    /// How much the draw would gain by following it.
    sharpness: f64,
}

/// The totals that a twist's feedback reads.
pub struct Layout {
    pub sectors: Vec<Sector>,
    /// Groups are numbered sector after sector.
    pub group_of: Vec<u32>,
    pub groups: usize,
    pub totals: usize,
    length: usize,
}

impl Layout {
    fn new(model: &Model) -> Result<Self> {
        let (sectors, mut group_of) = (sectors(model)?, memory::filled("the twist", model.agents(), 0)?);
        let groups = || sectors.iter().flat_map(|sector| &sector.groups);
        (0..).zip(groups()).for_each(|(index, group)| group.members().for_each(|agent| group_of[agent] = index));
        let (totals, length) = (sectors.iter().map(Sector::size).sum(), sectors.iter().map(Feedback::length).sum());
        Ok(Self { group_of, groups: groups().count(), totals, length, sectors })
    }
}

/// The tables behind a [`Target`], reused from step to step.
#[derive(Default)]
pub struct TargetTables {
    cells: Vec<CellTarget>,
    evidence: StepEvidence,
    ln_factorials: Vec<f64>,
    layout: Option<Layout>,
    ending: Ending,
}

/// One step's data and twist.
pub struct Target<'a> {
    pub model: &'a Model,
    pub time: usize,
    pub law: Arc<StepLaw>,
    /// Whether the draw ignores the data, which then weigh it afterwards.
    pub blind: bool,
    pub cells: &'a [CellTarget],
    /// The stream whose counts the draw is conditioned on, with its first cell. Its strata share no agent, so that is
    /// exact. The other streams steer by their tilts alone, and weigh the draw.
    pub guide: Option<(usize, &'a CountStream)>,
    pub evidence: &'a StepEvidence,
    pub units: Option<UnitStep<'a>>,
    /// Set if the agents' own later data may need an infection that only the infectious can cause.
    pub ending: Option<(&'a Ending, &'a Observations)>,
    pub feedback: Option<(&'a Layout, &'a [f64])>,
    future: Option<&'a ProductStep>,
    own_twist: bool,
}

/// The totals that each particle has: one for each series of counts, and never none.
pub fn totals_per_particle(model: &Model) -> usize {
    model.count_series().max(1)
}

impl TargetTables {
    pub fn target<'a>(&'a mut self, filter: &'a Filter) -> Result<Target<'a>> {
        let (model, observations, time) = (&filter.model, &filter.observations, filter.times_done());
        let twist =
            filter.bif.as_ref().and_then(|bif| if let Form::Product(twist) = bif.form() { Some(twist) } else { None });
        let future = twist.and_then(|twist| twist.at(time, observations.times()));
        let own_twist = filter.bif.as_ref().is_some_and(|bif| bif.is_for(model, observations));
        let (streams, width, blind) = (model.streams(), totals_per_particle(model), filter.options.method.is_blind());
        // An agent's tilts multiply, and their product must stay in range.
        let largest_tilt = LARGEST_TILT.min(2.0 * LARGEST_TILT / streams.counts().count() as f64);
        let lacking = model.count_series() - self.cells.len();
        memory::reserve("the weights of counts", &mut self.cells, lacking)?;
        self.cells.resize_with(model.count_series(), CellTarget::default);

        for (index, cell) in self.cells.iter_mut().enumerate() {
            let ((counts, stratum), report) = (streams.cell(index), observations.report(index, time));
            let carried = filter.state.carried[index..].iter().step_by(width);
            let (first, most) = carried.fold((usize::MAX, 0), |(low, high), &count| (low.min(count), high.max(count)));
            let totals = first..most + counts.strata.size(stratum) + 1;
            cell.curve.clear();
            if let Some(step) = future.filter(|step| !step.curve(index).is_flat()) {
                memory::resize("the twist", &mut cell.curve, totals.len(), 0.0)?;
                step.fill_curve(index, first, &mut cell.curve, own_twist);
            }
            // The approximate filters approximate the law of the count in every step.
            cell.matters = report.count().is_some() || !cell.curve.is_empty() || filter.options.method.is_biased();
            cell.tilt = twist
                .filter(|_| cell.matters)
                .map_or(0.0, |twist| twist.tilt(time, index).clamp(-largest_tilt, largest_tilt));
            (cell.first_total, cell.stays_open) = (first, counts.occasion.is_entry() && !report.closes_window());
            cell.sharpness = if cell.matters { 1e-3 } else { 0.0 };
            if !cell.matters {
                continue;
            }
            cell.weights.set(totals, |logs| {
                logs[..cell.curve.len()].copy_from_slice(&cell.curve);
                (0u32..).zip(&mut *logs).for_each(|(index, log)| *log -= cell.tilt * (first as f64 + f64::from(index)));
                let Some(count) = report.count() else { return Ok(()) };
                if self.ln_factorials.is_empty() {
                    let values = (0..model.agents() + 1).map(math::ln_factorial);
                    self.ln_factorials = memory::collected("the weights of counts", values)?;
                }
                let law = model.report_law(index, time);
                law.add_log_densities(count, first, logs, &self.ln_factorials);
                cell.sharpness += if law.family == Family::Binomial {
                    law.rate / (1.001 - law.rate)
                } else {
                    law.rate.min(1.0) / 2.0
                };
                Ok(())
            })?;
        }
        self.evidence.set(model, observations, time)?;
        let is_steered = filter
            .bif
            .as_ref()
            .is_some_and(|bif| bif.twist() == Twist::AgentLevel && !bif.is_exact_for(model, observations));
        let looks_to_the_end = is_steered
            && time + 1 < observations.times()
            && observations.names_agents(model)
            && !model.plan().carriers().1;
        let feedback = future.map_or(&[][..], |step| &step.feedback);
        if !feedback.is_empty() && time > 0 {
            get_or_make(&mut self.layout, || Layout::new(model))?;
        }
        let sharpness = |(first, counts): (usize, &CountStream)| {
            self.cells[first..][..counts.strata.count()].iter().map(|cell| cell.sharpness).sum::<f64>()
        };
        let guide = streams
            .counts()
            .filter(|&stream| !blind && sharpness(stream) > 0.0)
            .max_by(|&a, &b| sharpness(a).total_cmp(&sharpness(b)));
        Ok(Target {
            model,
            time,
            law: model.law(time)?,
            blind,
            cells: &self.cells,
            guide,
            evidence: &self.evidence,
            ending: looks_to_the_end.then_some((&self.ending, observations)),
            // A twist that was made for other totals does without.
            feedback: self
                .layout
                .as_ref()
                .filter(|layout| layout.length == feedback.len())
                .map(|layout| (layout, feedback)),
            units: match filter.bif.as_ref().map(Bif::form) {
                Some(Form::Units(units)) => units.at(model.graph(), time, own_twist),
                _ => None,
            },
            future,
            own_twist,
        })
    }
}

impl<'a> Target<'a> {
    /// The strata of the guide that matter, each with its cell.
    #[inline(always)]
    pub fn guiding_cells(&self) -> impl Iterator<Item = (usize, usize)> + use<'a> {
        let ((first, count), cells) =
            (self.guide.map_or((0, 0), |(first, counts)| (first, counts.strata.count())), self.cells);
        (0..count).map(move |stratum| (stratum, first + stratum)).filter(move |&(_, cell)| cells[cell].matters)
    }

    #[inline(always)]
    pub fn is_guiding(&self, cell: usize) -> bool {
        self.guide.is_some_and(|(first, counts)| (first..first + counts.strata.count()).contains(&cell))
            && self.cells[cell].matters
    }

    #[inline(always)]
    pub fn curve(&self, cell: usize) -> Option<&'a Curve> {
        self.future.map(|step| step.curve(cell))
    }

    pub fn has_factors(&self) -> bool {
        self.future.is_some_and(|step| !step.factors.is_empty())
    }

    /// Writes each agent's factor of the twist in `phase`.
    pub fn fill_factors(&self, phase: Phase, factors: &mut [f64]) {
        match self.future {
            Some(step) => step.fill_factors(self.model.graph(), phase, self.own_twist, factors),
            None => factors.fill(1.0),
        }
    }

    /// The twist's terms for pairs of contacts: one for each agent, or none.
    pub fn pairs(&self) -> &'a [Pair] {
        self.future.map_or(&[], |step| &step.pairs)
    }

    /// See [`ProductStep::least_total_if_extinct`].
    pub fn least_total_if_extinct(&self) -> usize {
        self.future.filter(|_| self.own_twist).map_or(0, |step| step.least_total_if_extinct)
    }

    /// Gives back what the weights of counts take off the cases that were `carried` into the step, which no tilt made up.
    #[inline(always)]
    pub fn weigh_carried(&self, carried: &[usize], particles: &mut [Move]) {
        for (index, cell) in self.cells.iter().enumerate().filter(|(_, cell)| cell.tilt != 0.0) {
            for (place, particle) in particles.iter_mut().enumerate() {
                particle.log_normaliser += cell.tilt * carried[place * self.cells.len() + index] as f64;
            }
        }
    }

    /// Adds to drawn particles the weights of the counts that they were not conditioned on, and the twist's curves.
    #[inline(always)]
    pub fn weigh_totals(&self, totals: &[usize], particles: &mut [Move]) {
        for (index, cell) in self.cells.iter().enumerate().filter(|(_, cell)| cell.matters) {
            let total = |place: usize| totals[place * self.cells.len() + index];
            if !self.is_guiding(index) {
                particles
                    .iter_mut()
                    .enumerate()
                    .for_each(|(place, own)| own.log_correction += cell.weights.at(total(place)));
            }
            if !cell.curve.is_empty() {
                let curve = |place: usize| cell.curve.get(total(place).wrapping_sub(cell.first_total)).unwrap_or(&0.0);
                particles.iter_mut().enumerate().for_each(|(place, own)| own.log_future += curve(place));
            }
        }
    }
}
