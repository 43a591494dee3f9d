//! The BIF that each method builds for itself.

use super::{FilterOptions, Method};
use crate::model::{Compartments, Model, Observations};
use crate::twist::Bif;
use crate::{Monitor, Result};

pub fn bif_of_method(
    model: &Model,
    observations: &Observations,
    options: &FilterOptions,
    monitor: &mut Monitor,
) -> Result<Option<Bif>> {
    match options.method {
        Method::Auto if model.is_drawn() => super::pilot::fit_for(model, observations, options, monitor).map(Some),
        Method::ApproximateControlled if model.compartments() == Some(Compartments::Sis) => {
            Bif::translated_poisson(model, observations, monitor).map(Some)
        }
        Method::Controlled | Method::ApproximateControlled => Bif::mean_field(model, observations, monitor).map(Some),
        _ => Ok(None),
    }
}
