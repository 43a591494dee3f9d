//! Between today's types and what format 2 adds. This file follows the live types when they change.

use super::format_2 as two;
use super::frozen::{Frozen, fields, variants};
use super::list::List;
use crate::Result;
use crate::base::{error::ensure, memory};
use crate::model::{self, Observations};
use crate::twist::{self, Bif, CellTwist, Form};
use std::sync::Arc;

impl<'a> two::Additions<'a> {
    /// `None` if format 1 holds everything.
    pub fn freeze(observations: &'a Observations, bif: Option<&'a Bif>) -> Option<Self> {
        let steps = bif.map_or(&[][..], Bif::product_steps);
        let later = |time: usize| {
            let cells = steps[time].cells.get(1..).unwrap_or_default();
            List::Lazy(cells.len(), Box::new(move |cell| Frozen::freeze(&cells[cell])))
        };
        (!observations.streams.is_empty() || bif.is_some_and(Bif::has_several_series)).then(|| Self {
            data: Frozen::freeze(&observations.streams),
            later_cells: List::Lazy(steps.len(), Box::new(later)),
        })
    }

    /// Completes what was just thawed from the first part, and so is not shared.
    pub fn thaw(self, observations: &mut Observations, bif: Option<&mut Bif>) -> Result<()> {
        observations.streams = self.data.thaw()?;
        let steps = match bif.and_then(|bif| Arc::get_mut(&mut bif.0)).map(|contents| &mut contents.form) {
            Some(Form::Product(product)) => &mut product.steps[..],
            _ => &mut [],
        };
        let later_cells: Vec<Vec<CellTwist>> = self.later_cells.thaw()?;
        ensure!(later_cells.len() == steps.len(), Saved, "the saved BIF is damaged: its series have other lengths");
        for (step, later) in steps.iter_mut().zip(later_cells) {
            memory::reserve("the saved state", &mut step.cells, later.len())?;
            step.cells.extend(later);
        }
        Ok(())
    }
}

impl Bif {
    fn product_steps(&self) -> &[twist::ProductStep] {
        if let Form::Product(product) = self.form() { &product.steps } else { &[] }
    }

    pub(super) fn has_several_series(&self) -> bool {
        self.product_steps().iter().any(|step| step.cells.len() > 1)
    }
}

fields!(model::StreamData => two::StreamData<'a> { streams, cells, reports, findings });
fields!(model::Cell => two::Cell { stream, stratum });
fields!(model::Finding => two::Finding { time, agent, stream, mark });
variants!(model::Mark => two::Mark { Test { positive }, Record { opens, closes } });
fields!(CellTwist => two::CellTwist<'a> { curve, tilt });
