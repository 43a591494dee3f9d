//! Seeded damage to saved states. `EPISMC_FUZZ_ROUNDS` sets how many forgeries of each are tried.

use crate::states::{self, Case};
use epismc::filter::Filter;
use epismc::infer::{Chains, ForecastOptions};
use epismc::model::Model;
use epismc::{Error, Monitor, Result, Stream};
use rand::RngExt;
use rand::seq::IndexedRandom;
use std::panic::{AssertUnwindSafe, catch_unwind};
use xxhash_rust::xxh3::xxh3_64;

const HEADER_BYTES: usize = 16;
const CHECKSUM_BYTES: usize = 8;
const HOSTILE_REALS: [f64; 10] =
    [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 0.0, -1.0, 5e-324, 1e-300, 1e300, -1e300, 700.0];

/// Changes the payload, and gives it a right length and checksum.
fn forge(bytes: &[u8], rng: &mut Stream) -> Vec<u8> {
    let mut payload = bytes[HEADER_BYTES..bytes.len() - CHECKSUM_BYTES].to_vec();
    for _ in 0..rng.random_range(1..=2) {
        // Settings and lengths lie near the start, and are few.
        let reach = if rng.random_bool(0.3) { 200 } else { usize::MAX };
        let at = rng.random_range(0..reach.min(payload.len() - 8));
        match rng.random_range(0..8) {
            0 => payload[at] ^= 1 << rng.random_range(0..8),
            1 => payload[at] = *[0, 1, 2, 0x7f, 0x80, 0xff].choose(rng).unwrap(),
            2 => payload[at] = payload[at].wrapping_add(*[1, 0xff].choose(rng).unwrap()),
            // A one-byte integer becomes a large one.
            3 => drop(payload.splice(at..=at, [0xff; 9][..rng.random_range(1..=9)].iter().copied().chain([1]))),
            4 => drop(payload.drain(at..at + *[1, 8].choose(rng).unwrap())),
            _ => {
                let start = real_from(&payload, at).unwrap_or(at);
                payload[start..start + 8].copy_from_slice(&HOSTILE_REALS.choose(rng).unwrap().to_le_bytes());
            }
        }
    }
    let mut forged = [&bytes[..8], &(payload.len() as u64).to_le_bytes(), &payload].concat();
    forged.extend(xxh3_64(&forged).to_le_bytes());
    forged
}

/// The next place that reads as a real number of ordinary size.
fn real_from(payload: &[u8], at: usize) -> Option<usize> {
    let is_ordinary = |word: &[u8]| (1e-4..1e4).contains(&f64::from_le_bytes(word.try_into().unwrap()).abs());
    Some(at + payload[at..].windows(8).position(is_ordinary)?)
}

/// Forged settings can ask for any amount of work, so a call gets until its second report.
fn impatient() -> Monitor<'static> {
    let mut first = true;
    Monitor::new(move |_| std::mem::take(&mut first))
}

fn assert_numbers(what: &str, values: &[f64]) {
    assert!(!values.iter().any(|value| value.is_nan()), "{what} holds NaN");
}

fn use_filter(model: &Model, bytes: &[u8]) -> Result<()> {
    let mut filter = Filter::restore(model, bytes)?;
    for _ in 0..2 {
        let diagnostics = filter.diagnostics();
        assert_numbers("the diagnostics", &[filter.log_likelihood(), diagnostics.variance, diagnostics.lowest_ess]);
        assert_numbers("the record", &[filter.increments(), filter.ess()].concat());
        assert_numbers("the weights", &filter.weights().unwrap_or_default());
        assert_numbers("the probabilities", &filter.filtering_probabilities().unwrap_or_default());
        let drawn = filter.sample_trajectories(3, &mut epismc::stream(1), &mut impatient()).unwrap_or_default();
        assert!(drawn.iter().flat_map(|path| path.states()).all(|&state| usize::from(state) < model.states()));
        let _ = filter.run(&mut impatient());
    }
    filter.save().map(drop)
}

fn use_chains(model: &Model, bytes: &[u8]) -> Result<()> {
    let mut chains = Chains::restore(model, bytes, None)?;
    let _ = chains.run(7, 1, &mut impatient());
    assert_numbers("the draws", &chains.draws()?);
    assert_numbers("the log-likelihoods", &chains.log_likelihoods()?);
    for statistics in chains.statistics() {
        assert_numbers("the acceptance rate", &[statistics.acceptance_rate]);
    }
    for summary in chains.summary(&mut impatient()).unwrap_or_default() {
        assert_numbers("a summary", &[summary.mean, summary.sd, summary.rhat, summary.ess_bulk, summary.ess_tail]);
    }
    let mut options = ForecastOptions::default();
    (options.samples, options.schedule) = (3, vec![true]);
    let _ = chains.forecast(&options, &mut impatient());
    let _ = chains.trajectory(1, 2, &mut impatient());
    chains.save().map(drop)
}

type Reader = fn(&Model, &[u8]) -> Result<()>;

fn all_saved() -> Result<Vec<(Case<Vec<u8>>, Reader)>> {
    let mut all = Vec::new();
    for Case { name, model, state } in states::filters()? {
        all.push((Case { name, model, state: state.save()? }, use_filter as Reader));
    }
    for Case { name, model, state } in states::chains()? {
        all.push((Case { name, model, state: state.save()? }, use_chains));
    }
    Ok(all)
}

#[test]
fn every_truncation_and_every_changed_byte_is_refused() -> Result<()> {
    for (Case { name, model, state: mut bytes }, read) in all_saved()? {
        for at in 0..bytes.len() {
            assert!(matches!(read(&model, &bytes[..at]), Err(Error::Saved(_))), "{name} cut at {at}");
            bytes[at] ^= 1 << (at % 8);
            assert!(matches!(read(&model, &bytes), Err(Error::Saved(_))), "{name} changed at {at}");
            bytes[at] ^= 1 << (at % 8);
        }
        read(&model, &bytes)?;
    }
    Ok(())
}

#[test]
fn forgeries_with_a_right_checksum_are_refused_or_harmless() -> Result<()> {
    let rounds = std::env::var("EPISMC_FUZZ_ROUNDS").map_or(2_000, |rounds| rounds.parse().unwrap());
    let mut failures = Vec::new();
    for (Case { name, model, state }, read) in all_saved()? {
        let mut accepted = 0;
        for seed in 0..rounds {
            let forged = forge(&state, &mut epismc::stream(seed));
            match catch_unwind(AssertUnwindSafe(|| read(&model, &forged))) {
                Ok(result) => accepted += u64::from(result.is_ok()),
                Err(_) => failures.push((name, seed)),
            }
        }
        assert!(accepted > rounds / 50 && accepted < rounds, "{name}: {accepted} of {rounds} got past the checks");
    }
    assert!(failures.is_empty(), "{failures:?}");
    Ok(())
}
