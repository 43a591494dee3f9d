//! Between today's types and those of format 1. This file follows the live types when they change.

use super::format_1 as one;
use super::frozen::{Frozen, fields, variants};
use super::list::List;
use crate::base::error::ensure;
use crate::infer::{self, ChainParts, Chains, PriorCallback, Priors};
use crate::model::{self, Model};
use crate::{Result, filter, gibbs, static_model, twist};
use std::borrow::Cow;

impl<'a> one::Filter<'a> {
    pub fn freeze(filter: &'a filter::Filter) -> Self {
        let filter::Filter { model, observations, options, bif, state } = filter;
        Self {
            structure: model.structure_fingerprint(observations.times()),
            values: Cow::Borrowed(model.parameter_values()),
            observations: Frozen::freeze(observations),
            options: Frozen::freeze(options),
            bif: Frozen::freeze(bif),
            state: Frozen::freeze(state),
        }
    }

    /// Refuses another model, and checks nothing else.
    pub fn thaw(self, model: &Model) -> Result<filter::Filter> {
        let observations: model::Observations = self.observations.thaw()?;
        let same_model = self.structure == model.structure_fingerprint(observations.times())
            && self.values.len() == model.parameters().len();
        ensure!(same_model, Saved, "the filter was saved with another model");
        for ((parameter, now), then) in model.parameters().iter().zip(model.parameter_values()).zip(&*self.values) {
            let name = &parameter.name;
            ensure!(then == now, Saved, "the filter was saved with another model: {name} was {then:?}, not {now:?}");
        }
        Ok(filter::Filter {
            model: model.clone(),
            observations,
            options: self.options.thaw()?,
            bif: self.bif.thaw()?,
            state: self.state.thaw()?,
        })
    }
}

impl<'a> one::Chains<'a> {
    pub fn freeze(chains: &'a Chains) -> Self {
        Self {
            structure: chains.model().structure_fingerprint(chains.observations().times()),
            values: Cow::Borrowed(chains.model().parameter_values()),
            observations: Frozen::freeze(chains.observations()),
            priors: Frozen::freeze(&chains.priors().each),
            has_callback: chains.priors().callback.is_some(),
            options: Frozen::freeze(chains.options()),
            chains: Frozen::freeze(&chains.chains),
        }
    }

    /// Refuses another model or a callback that does not belong, and checks nothing else.
    pub fn thaw(self, model: &Model, callback: Option<PriorCallback>) -> Result<ChainParts> {
        let observations: model::Observations = self.observations.thaw()?;
        ensure!(
            self.structure == model.structure_fingerprint(observations.times()),
            Saved,
            "the saved chains belong to another model"
        );
        ensure!(!self.has_callback || callback.is_some(), Invalid, "the saved chains need their prior callback");
        ensure!(self.has_callback || callback.is_none(), Invalid, "the saved chains had no prior callback");
        Ok(ChainParts {
            values: self.values.thaw()?,
            observations,
            priors: Priors { each: self.priors.thaw()?, callback },
            options: self.options.thaw()?,
            chains: self.chains.thaw()?,
        })
    }
}

impl<'a> Frozen<'a, twist::Bif> for one::Bif<'a> {
    fn freeze(live: &'a twist::Bif) -> Self {
        Self(Frozen::freeze(&live.0))
    }

    fn thaw(self) -> Result<twist::Bif> {
        let mut contents: twist::Contents = self.0.thaw()?;
        contents.form = match contents.form {
            twist::Form::Table(table) if contents.twist == twist::Twist::AgentLevel => {
                twist::Form::Units(twist::UnitTwist {
                    units: model::Partition::of(table.clusters.iter().map(Vec::as_slice))?,
                    tables: table.futures,
                    is_exact: table.possibilities == [true],
                })
            }
            form => form,
        };
        Ok(twist::Bif(contents.into()))
    }
}

// The tables of units lie in a table form. No release wrote that with the agent-level twist, which tells them apart.
impl<'a> Frozen<'a, twist::Form> for one::Form<'a> {
    fn freeze(live: &'a twist::Form) -> Self {
        match live {
            twist::Form::Product(product) => Self::Product(Frozen::freeze(product)),
            twist::Form::Table(table) => Self::Table(Frozen::freeze(table)),
            twist::Form::Units(twist::UnitTwist { units, tables, is_exact }) => Self::Table(one::TableTwist {
                is_sir: false,
                clusters: List::Lazy(units.count(), Box::new(|unit| Cow::Borrowed(units.members(unit)))),
                futures: Frozen::freeze(tables),
                possibilities: Cow::Borrowed(std::slice::from_ref(is_exact)),
            }),
        }
    }

    fn thaw(self) -> Result<twist::Form> {
        match self {
            Self::Product(product) => product.thaw().map(twist::Form::Product),
            Self::Table(table) => table.thaw().map(twist::Form::Table),
        }
    }
}

// The feedback follows the factors, after an empty row. No release wrote such a row.
impl<'a> Frozen<'a, twist::ProductStep> for one::ProductStep<'a> {
    fn freeze(live: &'a twist::ProductStep) -> Self {
        Self {
            factors: List::Lazy(
                live.factors.len() + 2 * usize::from(!live.feedback.is_empty()),
                Box::new(|row| {
                    Cow::Borrowed(match row.checked_sub(live.factors.len()) {
                        None => &live.factors[row][..],
                        Some(0) => &[],
                        Some(_) => &live.feedback,
                    })
                }),
            ),
            curve: Frozen::freeze(live.curve(0)),
            pairs: Frozen::freeze(&live.pairs),
            tilt: live.cells.first().map_or(0.0, |cell| cell.tilt),
            least_total_if_extinct: live.least_total_if_extinct,
        }
    }

    fn thaw(self) -> Result<twist::ProductStep> {
        let mut factors: Vec<Vec<f64>> = self.factors.thaw()?;
        let first = factors.len().checked_sub(2).filter(|&first| factors[first].is_empty());
        let feedback = first.and_then(|first| factors.split_off(first).pop()).unwrap_or_default();
        Ok(twist::ProductStep {
            factors,
            feedback,
            cells: vec![twist::CellTwist { curve: self.curve.thaw()?, tilt: self.tilt }],
            pairs: self.pairs.thaw()?,
            least_total_if_extinct: self.least_total_if_extinct,
        })
    }
}

fields!(model::Observations => one::Observations<'a> { reports, tests; streams: Default::default() });
variants!(model::Report => one::Report { None, Missing, Count(count) });
fields!(model::AgentTest => one::AgentTest { time, agent, positive, sensitivity, specificity });
fields!(model::Trajectory => one::Trajectory<'a> { agents, states });

fields!(twist::Contents => one::Contents<'a> { twist, fit, agents, counts_incidence, model, observations, form });
variants!(twist::Twist => one::Twist { None, NextReport, MeanField, TranslatedPoisson, Clustered, AgentLevel });
variants!(twist::Fit => one::Fit { NotFitted, Converged, Damped, FellBack });
fields!(twist::ProductTwist => one::ProductTwist<'a> { steps });
variants!(twist::Curve => one::Curve<'a> {
    Flat, Table(logs), Peak { centre, slope, bend, vanishes_at_zero }, Span { first, logs, vanishes_at_zero }
});
fields!(twist::Pair => one::Pair { worth, susceptible, exposure });
fields!(twist::tables::TableTwist => one::TableTwist<'a> { is_sir, clusters, futures, possibilities });

fields!(filter::FilterOptions => one::FilterOptions {
    method, particles, resampling, ess_threshold, seed, threads, keep_history, max_attempts, swap_sweeps
});
variants!(filter::Method => one::Method {
    Auto, Bootstrap, Auxiliary, Controlled, ApproximateAuxiliary, ApproximateControlled, Alive
});
variants!(filter::Resampling => one::Resampling { Systematic, Stratified, Multinomial });
fields!(filter::State => one::State<'a> {
    current, history, log_weights, carried, families, increments, ess, resamplings, zero
});
fields!(filter::Generation => one::Generation<'a> { states, parents });
fields!(filter::Cohort => one::Cohort<'a> { agents, planes, bytes });
fields!(filter::Families => one::Families<'a> { founders, diversity, variance });
fields!(filter::ZeroLikelihood => one::ZeroLikelihood { time, reason });
variants!(filter::ZeroReason => one::ZeroReason { Impossible, ParticlesRanOut });

variants!(infer::Prior => one::Prior {
    Fixed, Flat, Normal { mean, sd }, StudentT { location, scale, df }, LogNormal { log_mean, log_sd },
    Gamma { shape, rate }, Beta { shape1, shape2 }, Uniform { lower, upper }
});
fields!(infer::ChainOptions => one::ChainOptions<'a> {
    sampler, proposal, start, chains, first_chain, warmup, thin, keep_trajectories, seed
});
variants!(infer::Sampler => one::Sampler<'a> { Marginal(likelihood), Gibbs(options) });
variants!(infer::Likelihood => one::Likelihood<'a> { Filter { options, bif }, Exact, Static(estimator) });
variants!(static_model::Estimator => one::Estimator {
    Exact, TranslatedPoisson, MonteCarlo { samples }, Alive { samples, max_attempts }
});
fields!(gibbs::GibbsOptions => one::GibbsOptions { single_site, block, swap, resimulate, block_size });
variants!(infer::Proposal => one::Proposal { Adaptive, RandomWalk { sd } });
variants!(infer::Start => one::Start { Search, Model });
fields!(infer::Chain => one::Chain<'a> {
    number, steps, evaluations, stage, warmed, particles, walkers, power, near_rounds, history, kernel, gibbs, record
});
variants!(infer::Stage => one::Stage { Search { tries }, Adapt, Review(noise), Move });
fields!(infer::Noise => one::Noise { pairs, sum });
fields!(infer::Point => one::Point<'a> { position, log_prior, log_likelihood, run });
fields!(infer::Run => one::Run { seed, particles });
fields!(infer::Kernel => one::Kernel<'a> { mixture, log_walk_step, log_drift_step, jumps, flips });
fields!(infer::Mixture => one::Mixture<'a> { components });
fields!(infer::Component => one::Component<'a> { log_weight, mean, factor });
fields!(infer::Tally => one::Tally { tries, accepted });
fields!(infer::GibbsState => one::GibbsState<'a> { trajectory, log_steps });
fields!(infer::Record => one::Record<'a> {
    values, log_likelihoods, runs, trajectories, iterations, accepted, stay, longest_stay
});
