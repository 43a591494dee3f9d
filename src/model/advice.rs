//! Warnings about data that are allowed, but are probably not what was meant.

use super::streams::Planned;
use super::{Finding, Model, Observations, Report};
use crate::Result;
use crate::base::memory;

/// Sentences about times that suggest a model which starts too late or too early for its data, about streams without
/// data or with a test twice, and about a line list whose end is not known.
pub fn data_warnings(model: &Model, observations: &Observations) -> Result<Vec<String>> {
    let streams = model.streams();
    let mut warnings = Vec::new();
    for (first, counts) in streams.counts().filter(|(_, counts)| counts.occasion.is_entry()) {
        let mut each = (first..first + counts.strata.count())
            .map(|cell| short_first_window(observations, cell, &streams.cell_label(cell)));
        warnings.extend(each.find_map(Result::transpose).transpose()?);
    }
    warnings.extend(long_wait(model, observations));
    warnings.extend(repeated_test(model, observations));
    if !observations.streams.is_empty() {
        warnings.extend((0..streams.each.len()).filter_map(|stream| thin_stream(model, observations, stream)));
    }
    Ok(warnings)
}

fn report_times(observations: &Observations, cell: usize) -> impl Iterator<Item = usize> + Clone {
    (0..observations.times()).filter(move |&time| observations.report(cell, time).closes_window())
}

/// The times of one stream's rows.
fn stream_times(model: &Model, observations: &Observations, stream: usize) -> impl Iterator<Item = usize> + Clone {
    let cells = model.streams().cells.iter().enumerate().filter(move |(_, cell)| cell.stream == stream);
    let findings = observations.streams.findings.iter().filter(move |finding| usize::from(finding.stream) == stream);
    cells.flat_map(|(cell, _)| report_times(observations, cell)).chain(findings.map(|finding| finding.time as usize))
}

fn thin_stream(model: &Model, observations: &Observations, stream: usize) -> Option<String> {
    let (name, last) = (&model.streams().names[stream], stream_times(model, observations, stream).max());
    let Planned::Record(records) = &model.streams().each[stream] else {
        return last
            .is_none()
            .then(|| format!("The stream {name} has no data, so they say nothing about its parameters."));
    };
    let last = last.filter(|last| last + 1 == observations.times() && records.until.is_none())?;
    let is_alone = (0..model.streams().each.len()).all(|other| match &model.streams().each[other] {
        Planned::Record(records) => records.until != Some(last),
        _ => stream_times(model, observations, other).max() < Some(last),
    });
    is_alone.then(|| {
        format!(
            "The records of {name} are taken to end with their last one, at time {last}, which hides how the outbreak \
             ended. Set `until` to the last time at which a case would have been recorded."
        )
    })
}

/// Two swabs on one day are possible, but a row that was pasted twice is more usual.
fn repeated_test(model: &Model, observations: &Observations) -> Option<String> {
    let mut repeats = observations.streams.findings.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| pair[0]);
    let Finding { time, agent, stream, .. } = repeats.next()?;
    let (name, more) = (&model.streams().names[usize::from(stream)], repeats.count());
    let others = if more > 0 { format!(", and {more} more repeats follow") } else { String::new() };
    Some(format!(
        "The stream {name} has the same result twice for agent {agent} at time {time}{others}. Each row counts as a test of \
         its own, so remove rows that are copies."
    ))
}

fn short_first_window(observations: &Observations, cell: usize, label: &str) -> Result<Option<String>> {
    let times = report_times(observations, cell);
    let mut windows = memory::with_capacity("the report times", observations.times())?;
    windows.extend(times.clone().zip(times.clone().skip(1)).map(|(earlier, later)| later - earlier));
    windows.sort_unstable();
    let (Some(first), Some(&usual)) = (times.min(), windows.get(windows.len().saturating_sub(1) / 2)) else {
        return Ok(None);
    };
    // The initial cases count as one step's worth.
    let covered = first + 1;
    let is_short = observations.report(cell, first) != Report::Missing && 3 * covered <= 2 * usual;
    Ok(is_short.then(|| {
        format!(
            "The first count of new cases{label}, at time {first}, covers {covered} of the {usual} steps that later ones \
             usually cover, because the model starts at time 0. If it is for a whole period, set the start {usual} \
             steps before that count, or mark the count as missing."
        )
    }))
}

fn long_wait(model: &Model, observations: &Observations) -> Option<String> {
    let of_streams = (0..model.streams().each.len()).flat_map(|stream| stream_times(model, observations, stream));
    let times = of_streams.chain(observations.tests().iter().map(|test| test.time));
    let (first, last) = (times.clone().min()?, times.max()?);
    let span = last - first;
    // One survey some months into an epidemic is ordinary, and has no span to compare with.
    let is_long = (first >= 1000 && first > 3 * span) || (first >= 100 && span > 0 && first > 10 * span);
    is_long.then(|| {
        format!(
            "The model runs {first} steps without data, from its start at time 0, and the data then span only time \
             {first} to time {last}. If the times are years or a calendar's day numbers, set the start near the first \
             of them."
        )
    })
}
