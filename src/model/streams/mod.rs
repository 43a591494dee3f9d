//! How a population is observed. Streams are independent given the trajectory.

mod count;
mod event;
mod record;
mod reporting;
mod test;

pub use count::CountOf;
pub use event::Event;
pub use record::RecordOf;
pub use reporting::{Counted, Family, Reporting};
pub use test::TestOf;

pub(crate) use count::CountStream;
pub(crate) use event::Occasion;
pub(crate) use record::RecordStream;
pub(crate) use reporting::ReportLaw;
pub(crate) use test::{TestStream, result_likelihood};

use super::graph::Graph;
use super::names::check_unique;
use super::parameters::Parameters;
use crate::Result;
use crate::base::{check, limits};

/// One source of data.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum DataStream {
    /// Counts by stratum.
    Count(CountOf),
    /// Tests of single agents.
    Test(TestOf),
    /// A line list.
    Record(RecordOf),
}

pub(crate) enum Planned {
    Count(CountStream),
    Test(TestStream),
    Record(RecordStream),
}

/// One stratum of one count stream. The model's cells are numbered stream after stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cell {
    pub stream: usize,
    pub stratum: usize,
}

pub(crate) struct Streams {
    pub names: Vec<String>,
    pub each: Vec<Planned>,
    pub cells: Vec<Cell>,
    /// For each stream, the cells before its own.
    first_cells: Vec<usize>,
}

impl Streams {
    pub fn new(
        streams: Vec<(String, DataStream)>,
        graph: &Graph,
        agents: usize,
        parameters: &mut Parameters,
    ) -> Result<Self> {
        check::at_most("the number of streams", streams.len(), limits::STREAMS)?;
        let (names, streams): (Vec<_>, Vec<_>) = streams.into_iter().unzip();
        check_unique("stream", &names)?;
        let plan = |(name, stream): (&String, DataStream)| match stream {
            DataStream::Count(own) => own.plan(name, graph, agents, parameters).map(Planned::Count),
            DataStream::Test(own) => own.plan(name, graph, parameters).map(Planned::Test),
            DataStream::Record(own) => own.plan(name, graph, parameters).map(Planned::Record),
        };
        let each = names.iter().zip(streams).map(plan).collect::<Result<_>>()?;
        Self::of(names, each)
    }

    pub fn of(names: Vec<String>, each: Vec<Planned>) -> Result<Self> {
        let (mut cells, mut first_cells) = (Vec::new(), Vec::new());
        for (stream, planned) in each.iter().enumerate() {
            first_cells.push(cells.len());
            if let Planned::Count(counts) = planned {
                check::at_most(
                    "the number of strata of all streams",
                    cells.len() + counts.strata.count(),
                    limits::STRATA,
                )?;
                cells.extend((0..counts.strata.count()).map(|stratum| Cell { stream, stratum }));
            }
        }
        Ok(Self { names, each, cells, first_cells })
    }

    /// Each count stream, with its first cell.
    pub fn counts(&self) -> impl Iterator<Item = (usize, &CountStream)> + Clone {
        let streams = self.first_cells.iter().zip(&self.each);
        streams
            .filter_map(|(&first, planned)| if let Planned::Count(own) = planned { Some((first, own)) } else { None })
    }

    /// Each line list, with its place among the streams.
    pub fn records(&self) -> impl Iterator<Item = (usize, &RecordStream)> + Clone {
        let streams = self.each.iter().enumerate();
        streams
            .filter_map(|(stream, planned)| if let Planned::Record(own) = planned { Some((stream, own)) } else { None })
    }

    /// The stream of a cell, and its stratum there.
    pub fn cell(&self, cell: usize) -> (&CountStream, usize) {
        let Cell { stream, stratum } = self.cells[cell];
        let Planned::Count(counts) = &self.each[stream] else { unreachable!("only counts have cells") };
        (counts, stratum)
    }

    pub fn cell_of(&self, stream: usize, stratum: usize) -> Option<usize> {
        let cell = self.first_cells.get(stream)?.checked_add(stratum)?;
        (self.cells.get(cell) == Some(&Cell { stream, stratum })).then_some(cell)
    }

    /// The cells that count `agent` when the occasion of their stream holds.
    pub fn cells_of(&self, agent: usize) -> impl Iterator<Item = (usize, Occasion)> {
        self.counts().filter_map(move |(first, own)| Some((first + own.strata.of(agent)?, own.occasion)))
    }

    /// What follows "the count" in a message. The count of a preset has no name.
    pub fn cell_label(&self, cell: usize) -> String {
        let ((counts, stratum), name) = (self.cell(cell), &self.names[self.cells[cell].stream]);
        let within = counts.strata.names.get(stratum).map_or(String::new(), |stratum| format!(" in {stratum:?}"));
        if name.is_empty() { within } else { format!(" of {name}{within}") }
    }
}
