//! Particle filters: unbiased likelihoods, and samples of who was infected when.
//!
//! Every filter is one loop. A step weighs each particle by how well it can explain what the twist looks at,
//! resamples if the weights are uneven, draws the count, and then draws which agents.

mod advance;
mod alive;
mod auto;
mod check;
mod cohort;
mod condition;
mod diagnostics;
mod ending;
mod genealogy;
mod lanes;
mod options;
mod particle_proposal;
mod pilot;
mod proposal;
mod resampling;
mod restore;
mod results;
mod tabled;
mod target;
mod tuning;
mod warning;
mod weights;
mod witness;
mod zero;

pub use condition::{Conditioned, condition, kernel_work};
pub use diagnostics::Diagnostics;
pub use options::{FilterOptions, Method, Resampling};
pub use tuning::choose_particles;
pub use warning::Warning;
pub use zero::{ZeroLikelihood, ZeroReason};

pub(crate) use cohort::Cohort;
pub(crate) use genealogy::{Families, Generation};

use crate::base::{error::ensure, memory};
use crate::model::{AgentTest, Model, Observations, Report};
use crate::twist::{Bif, Twist};
use crate::{Error, Monitor, Result};
use std::sync::Arc;

/// A particle filter, at some point of its way through the data.
///
/// A call that fails or is cancelled leaves it at the last time point it finished, and it can go on from there.
/// The same seed gives the same bits, whether it runs at once or in steps, on any number of threads.
#[derive(Clone)]
pub struct Filter {
    pub(crate) model: Model,
    pub(crate) observations: Observations,
    pub(crate) options: FilterOptions,
    pub(crate) bif: Option<Bif>,
    pub(crate) state: State,
}

/// What the steps change.
#[derive(Clone)]
pub(crate) struct State {
    /// The particles at the last time done. Before time 0 everyone is in phase 0.
    pub current: Arc<Generation>,
    /// The generations before it, if history is kept.
    pub history: Vec<Arc<Generation>>,
    /// Normalised, for the law of the states given the data so far: the twist is taken out.
    pub log_weights: Vec<f64>,
    /// By particle and series of counts, the cases in its open window.
    pub carried: Vec<usize>,
    pub families: Families,
    pub increments: Vec<f64>,
    pub ess: Vec<f64>,
    pub resamplings: usize,
    pub zero: Option<ZeroLikelihood>,
}

impl Filter {
    /// A filter that has seen nothing yet. This builds the BIF that the method needs.
    pub fn new(
        model: &Model,
        observations: &Observations,
        options: &FilterOptions,
        monitor: &mut Monitor,
    ) -> Result<Self> {
        let mut filter = Self::start(model, observations, None, options)?;
        filter.bif = auto::bif_of_method(model, observations, options, monitor)?;
        Ok(filter)
    }

    /// The same with a BIF at hand, for the methods that use one.
    pub fn with_bif(model: &Model, observations: &Observations, bif: &Bif, options: &FilterOptions) -> Result<Self> {
        let method = options.method;
        ensure!(method.uses_bif(), Invalid, "a BIF is given, but the {method} filter uses none");
        let fits = method != Method::ApproximateControlled || bif.twist() != Twist::AgentLevel;
        ensure!(fits, Unsupported, "the {method} filter does not serve the agent-level twist; the controlled one does");
        bif.check(model, observations)?;
        Self::start(model, observations, Some(bif.clone()), options)
    }

    fn start(model: &Model, observations: &Observations, bif: Option<Bif>, options: &FilterOptions) -> Result<Self> {
        options.check()?;
        observations.check_against(model)?;
        let particles = options.particles;
        // Three generations are in use during a step, and about 16 words per particle.
        let generations = 3 + if options.keep_history { observations.times() } else { 0 };
        let per_generation = Cohort::bytes_for(model, particles).saturating_add(4 * particles);
        let totals = memory::cells(&[particles, target::totals_per_particle(model)]);
        let bytes = memory::cells(&[generations, per_generation])
            .saturating_add(104 * particles)
            .saturating_add(memory::cells(&[24, totals]));
        memory::ensure_available("the particles", bytes)?;
        let state = State {
            current: Arc::new(Generation { states: Cohort::new(model, particles)?, parents: Vec::new() }),
            history: Vec::new(),
            log_weights: memory::filled("the particles", particles, weights::log_share(particles))?,
            carried: memory::filled("the particles", totals, 0)?,
            families: Families::new(particles)?,
            increments: Vec::new(),
            ess: Vec::new(),
            resamplings: 0,
            zero: None,
        };
        Ok(Self { model: model.clone(), observations: observations.clone(), options: options.clone(), bif, state })
    }

    /// Filters the next time point. Returns `false` if none was left, or the likelihood was already zero.
    pub fn step(&mut self, monitor: &mut Monitor) -> Result<bool> {
        let before = self.times_done();
        self.advance_to(before + 1, monitor)?;
        Ok(self.times_done() > before)
    }

    /// Filters all the time points that are left.
    pub fn run(&mut self, monitor: &mut Monitor) -> Result<()> {
        self.advance_to(usize::MAX, monitor)
    }

    /// Adds the data of the next time point, and filters up to it. If that fails, the data are not kept.
    ///
    /// Filters with a BIF have planned for the data they were given, and take no more.
    pub fn observe(&mut self, report: Report, tests: &[AgentTest], monitor: &mut Monitor) -> Result<()> {
        self.check_is_online()?;
        let times = self.observations.times();
        self.observations.push(&self.model, report, tests)?;
        self.run(monitor).inspect_err(|_| self.observations.truncate(times))
    }

    /// Takes `observations` that begin with the filter's own and go on, and filters up to their end. If that fails, the
    /// filter keeps the data as far as it has come. It serves the same methods as [`observe`](Self::observe).
    pub fn extend(&mut self, observations: &Observations, monitor: &mut Monitor) -> Result<()> {
        self.check_is_online()?;
        observations.check_against(&self.model)?;
        let (own, given) = (self.observations.times(), observations.times());
        ensure!(given >= own, Invalid, "the data have {given} time points, but the filter has {own} already");
        if let Some(time) = (0..own).find(|&time| !observations.agrees_with(&self.observations, time)) {
            return Err(Error::Invalid(format!("the data at time {time} are not those that the filter has already")));
        }
        monitor.poll()?;
        let earlier = std::mem::replace(&mut self.observations, observations.clone());
        self.run(monitor).inspect_err(|_| {
            if self.times_done() <= own {
                self.observations = earlier;
            } else if let Ok(done) = observations.first(self.times_done()) {
                self.observations = done;
            }
        })
    }

    fn check_is_online(&self) -> Result<()> {
        let method = self.options.method;
        ensure!(
            !method.uses_bif(),
            Unsupported,
            "the {method} filter looks ahead, so it takes no reports as they arrive: use auxiliary or bootstrap"
        );
        Ok(())
    }

    /// A copy, or an error where `clone` would run out of memory. It goes on to the same bits as the original.
    pub fn try_clone(&self) -> Result<Self> {
        let words = 3 * (self.options.particles + self.times_done());
        memory::with_capacity::<u64>("a copy of the filter", words)?;
        Ok(self.clone())
    }

    /// The model.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The data, with what [`observe`](Self::observe) has added.
    pub fn observations(&self) -> &Observations {
        &self.observations
    }

    /// The options.
    pub fn options(&self) -> &FilterOptions {
        &self.options
    }
}

impl std::fmt::Debug for Filter {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Filter");
        fields.field("options", &self.options).field("times_done", &self.times_done());
        fields.field("log_likelihood", &self.log_likelihood()).finish_non_exhaustive()
    }
}
