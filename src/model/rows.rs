//! The data of streams: as rows for the caller, and by time for the methods.

use super::streams::Planned;
use super::{Cell, Model, Observations, Report};
use crate::base::{check, error::ensure, limits, memory};
use crate::{Error, Result};
use std::sync::Arc;

/// One row of a stream's data. `stream` is the stream's place in the [`StateModel`](super::StateModel).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Row {
    /// A report. `stratum` is 0 in a stream without strata. A `count` of `None` is unknown, but closes the window.
    Count { stream: usize, stratum: usize, time: usize, count: Option<usize> },
    /// The result of a test.
    Test { stream: usize, agent: usize, time: usize, positive: bool },
    /// A record of an entry at one of the times from `earliest` to `latest`.
    Record { stream: usize, agent: usize, earliest: usize, latest: usize },
}

impl Row {
    /// Its stream, and its last time.
    pub(super) fn place(self) -> (usize, usize) {
        match self {
            Self::Count { stream, time, .. } | Self::Test { stream, time, .. } => (stream, time),
            Self::Record { stream, latest, .. } => (stream, latest),
        }
    }
}

/// What a stream says about one agent at one time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Finding {
    pub time: u32,
    pub agent: u32,
    pub stream: u16,
    pub mark: Mark,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Mark {
    Test {
        positive: bool,
    },
    /// A time within the interval of a record.
    Record {
        opens: bool,
        closes: bool,
    },
}

/// What observations hold beyond one series of counts and tests with their own accuracy.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct StreamData {
    /// The number of streams of the model that they were made for, and its cells. 0 if they were made without one.
    pub streams: usize,
    pub cells: Vec<Cell>,
    /// By cell from the second on, then time. A series may end early.
    pub reports: Vec<Vec<Report>>,
    /// In order.
    pub findings: Vec<Finding>,
}

impl StreamData {
    pub fn is_empty(&self) -> bool {
        self.streams == 0
    }

    pub fn at(&self, time: usize) -> &[Finding] {
        let before = |time: usize| self.findings.partition_point(|finding| (finding.time as usize) < time);
        &self.findings[before(time)..before(time.saturating_add(1))]
    }

    pub fn first(&self, times: usize) -> Result<Self> {
        let reports = self.reports.iter().map(|series| memory::copied("reports", &series[..times.min(series.len())]));
        let findings = &self.findings[..self.findings.partition_point(|finding| (finding.time as usize) < times)];
        let (cells, findings) = (memory::copied("strata", &self.cells)?, memory::copied("the data", findings)?);
        Ok(Self { streams: self.streams, cells, reports: reports.collect::<Result<_>>()?, findings })
    }

    pub fn check_against(&self, model: &Model, times: usize) -> Result<()> {
        let streams = model.streams();
        if self.is_empty() {
            // Silence would be taken for a line list with no records.
            let is_plain = streams.cells.len() <= 1 && streams.records().next().is_none();
            ensure!(
                is_plain || times == 0,
                Invalid,
                "the model has the streams {}, so its data must be rows of those",
                streams.names.join(", ")
            );
            return Ok(());
        }
        let fits = |finding: &Finding| {
            (finding.agent as usize) < model.agents()
                && matches!(
                    (streams.each.get(usize::from(finding.stream)), finding.mark),
                    (Some(Planned::Test(_)), Mark::Test { .. }) | (Some(Planned::Record(_)), Mark::Record { .. })
                )
        };
        let is_own =
            self.streams == streams.each.len() && self.cells == streams.cells && self.findings.iter().all(fits);
        ensure!(is_own, Invalid, "the data were made for a model with other streams or agents");
        Ok(())
    }

    pub fn check_restored(&self, times: usize) -> Result<()> {
        let is_series = |series: &Vec<Report>| {
            series.len() <= times && series.iter().all(|report| report.count() <= Some(limits::COUNT))
        };
        let is_sound = self.reports.len() == self.cells.len().saturating_sub(1)
            && self.reports.iter().all(is_series)
            && self.findings.is_sorted()
            && self.findings.last().is_none_or(|last| (last.time as usize) < times)
            && (!self.is_empty() || self.cells.is_empty() && self.findings.is_empty());
        ensure!(is_sound, Saved, "the saved data of streams are out of order or out of range");
        Ok(())
    }
}

impl Observations {
    /// The data of `model`'s streams, from rows in any order. A line list without rows has recorded nobody.
    ///
    /// They cover `times` time points, or by default all up to the last row and to every line list's `until`.
    pub fn from_rows(model: &Model, rows: &[Row], times: Option<usize>) -> Result<Self> {
        let streams = model.streams();
        let ends = rows.iter().map(|row| row.place().1).chain(streams.records().filter_map(|(_, own)| own.until));
        let times = times.unwrap_or_else(|| ends.max().map_or(0, |last| last.saturating_add(1)));
        check::at_most("the number of time points", times, limits::TIME_POINTS)?;
        memory::ensure_available("reports", memory::cells(&[streams.cells.len(), times, size_of::<Report>()]))?;
        let series = (0..streams.cells.len().max(1)).map(|_| memory::filled("reports", times, Report::None));
        let mut reader =
            Reader { model, times, reports: series.collect::<Result<_>>()?, findings: Vec::new(), records: Vec::new() };
        rows.iter().try_for_each(|&row| reader.read(row))?;
        reader.add_records()?;
        let Reader { mut reports, mut findings, .. } = reader;
        findings.sort_unstable();
        let first = Arc::new(reports.remove(0));
        let data = StreamData {
            streams: streams.each.len(),
            cells: memory::copied("strata", &streams.cells)?,
            reports,
            findings,
        };
        Ok(Self { reports: first, tests: Arc::default(), streams: Arc::new(data) })
    }

    /// The rows of all streams, by stream, then time, then stratum or agent. The counts of data that were made without
    /// a model are those of stream 0; their [`tests`](Self::tests) are no rows.
    pub fn rows(&self) -> Result<Vec<Row>> {
        let StreamData { cells, findings, .. } = &*self.streams;
        let cells = if self.streams.is_empty() { &[Cell { stream: 0, stratum: 0 }][..] } else { cells };
        let mut rows = Vec::new();
        let mut push = |row: Row| memory::reserve("rows", &mut rows, 1).map(|()| rows.push(row));
        for time in 0..self.times() {
            for (cell, &Cell { stream, stratum }) in cells.iter().enumerate() {
                let report = self.report(cell, time);
                if report.closes_window() {
                    push(Row::Count { stream, stratum, time, count: report.count() })?;
                }
            }
        }
        for (index, finding) in findings.iter().enumerate() {
            let (stream, agent, time) = (finding.stream.into(), finding.agent as usize, finding.time as usize);
            let is_end = |later: &&Finding| {
                (later.stream, later.agent) == (finding.stream, finding.agent)
                    && matches!(later.mark, Mark::Record { closes: true, .. })
            };
            match finding.mark {
                Mark::Test { positive } => push(Row::Test { stream, agent, time, positive })?,
                Mark::Record { opens: false, .. } => {}
                Mark::Record { .. } => {
                    let latest =
                        findings[index..].iter().find(is_end).map_or(self.times() - 1, |end| end.time as usize);
                    push(Row::Record { stream, agent, earliest: time, latest })?;
                }
            }
        }
        rows.sort_by_key(|row| row.place().0);
        Ok(rows)
    }
}

/// Checks rows one by one, and files them.
struct Reader<'a> {
    model: &'a Model,
    times: usize,
    reports: Vec<Vec<Report>>,
    findings: Vec<Finding>,
    /// The stream, the agent and the interval.
    records: Vec<[usize; 4]>,
}

impl Reader<'_> {
    fn read(&mut self, row: Row) -> Result<()> {
        let (streams, (stream, last), agents) = (self.model.streams(), row.place(), self.model.agents());
        let unknown =
            || Error::Invalid(format!("a row is of stream {stream}, but the model has {} streams", streams.each.len()));
        let name = streams.names.get(stream).ok_or_else(unknown)?;
        ensure!(
            last < self.times,
            Invalid,
            "{name} has a row at time {last}, but there are only {} time points",
            self.times
        );
        if let Row::Test { agent, .. } | Row::Record { agent, .. } = row {
            ensure!(
                agent < agents,
                Invalid,
                "{name} names agent {agent} at time {last}, but there are {agents} agents"
            );
        }
        match (&streams.each[stream], row) {
            (Planned::Count(counts), Row::Count { stratum, time, count, .. }) => {
                let unknown = || {
                    Error::Invalid(format!(
                        "{name} has a count in stratum {stratum}, but only {} strata",
                        counts.strata.count()
                    ))
                };
                let cell = streams.cell_of(stream, stratum).ok_or_else(unknown)?;
                let label = || streams.cell_label(cell);
                if count > Some(limits::COUNT) {
                    check::at_most(
                        format_args!("the count{} at time {time}", label()),
                        count.unwrap_or(0),
                        limits::COUNT,
                    )?;
                }
                let before =
                    std::mem::replace(&mut self.reports[cell][time], count.map_or(Report::Missing, Report::Count));
                ensure!(before == Report::None, Invalid, "there are two counts{} at time {time}", label());
            }
            (Planned::Test(_), Row::Test { agent, time, positive, .. }) => {
                memory::reserve("the data", &mut self.findings, 1)?;
                self.findings.push(Finding {
                    time: time as u32,
                    agent: agent as u32,
                    stream: stream as u16,
                    mark: Mark::Test { positive },
                });
            }
            (Planned::Record(records), Row::Record { agent, earliest, latest, .. }) => {
                let what = || format!("the record of agent {agent} in {name}");
                ensure!(
                    earliest <= latest,
                    Invalid,
                    "{} ends at time {latest}, before it begins at time {earliest}",
                    what()
                );
                let until = records.until.unwrap_or(latest);
                ensure!(
                    latest <= until,
                    Invalid,
                    "{} is at time {latest}, after the list ends at time {until}",
                    what()
                );
                let can_be_first = records.occasion.from.has(super::START) || latest > 0;
                ensure!(
                    can_be_first,
                    Invalid,
                    "{} is at time 0, the start, when nobody has come from another state: start earlier",
                    what()
                );
                memory::reserve("the data", &mut self.records, 1)?;
                self.records.push([stream, agent, earliest, latest]);
            }
            _ => return Err(Error::Invalid(format!("{row:?} is not the kind of row that the stream {name} has"))),
        }
        Ok(())
    }

    fn add_records(&mut self) -> Result<()> {
        let (streams, graph) = (self.model.streams(), self.model.graph());
        self.records.sort_unstable();
        for (stream, list) in streams.records() {
            let (name, is_once) = (&streams.names[stream], list.occasion.is_once(graph));
            let mut before = None;
            for &[_, agent, earliest, latest] in self.records.iter().filter(|record| record[0] == stream) {
                ensure!(
                    is_once || earliest == latest,
                    Invalid,
                    "the record of agent {agent} in {name} is an interval, but an agent can have several {}",
                    list.occasion.label(graph)
                );
                if let Some((_, other)) = before.replace((agent, earliest)).filter(|(other, _)| *other == agent) {
                    ensure!(other < earliest, Invalid, "{name} has two records of agent {agent} at time {earliest}");
                    ensure!(
                        !is_once,
                        Invalid,
                        "{name} has records of agent {agent} at time {other} and time {earliest}, but that can happen only once"
                    );
                }
                memory::reserve("the data", &mut self.findings, latest - earliest + 1)?;
                self.findings.extend((earliest..=latest).map(|time| {
                    let mark = Mark::Record { opens: time == earliest, closes: time == latest };
                    Finding { time: time as u32, agent: agent as u32, stream: stream as u16, mark }
                }));
            }
        }
        Ok(())
    }
}
