//! The law of the number of successes, as a product of polynomials up a binary tree, and draws given that number.
//!
//! Nodes hold probabilities, not logarithms. A node of n trials keeps only its O(√n) entries above a cutoff, so each
//! level costs O(N). Tilting moves any count into the range that is kept.

use super::convolution::{BLOCK, convolve, terms_of};
use super::simd::{LANES, Lanes, LogProduct, Simd, dispatch};
use super::slices;
use super::trials::{Tilt, Trials};
use crate::base::{math, memory};
use crate::{Monitor, Result, Stream};
use rand::RngExt;

const fn two_to(power: i64) -> f64 {
    f64::from_bits(((1023 + power) as u64) << 52)
}

/// Entries are probabilities times this, which keeps the smallest that matter, and their products, normal.
const UNIT: f64 = two_to(500);
/// The cutoff for the counts in the bulk.
const BULK_CUTOFF: f64 = UNIT * two_to(-76);
/// The cutoff for every count whose probability is a double.
const TAIL_CUTOFF: f64 = two_to(500 - 1100);
/// With that cutoff, entries above this have all their digits even if a tilted probability underflowed.
const TRUSTED: f64 = two_to(500 - 980);
/// Trials in a leaf. Eight leaves, one in each lane, are multiplied out at once.
const LEAF_SIZES: (usize, usize) = (12, 24);
/// Nodes with more entries take long enough to be worth a look at the monitor.
const POLLED_ENTRIES: usize = 256;

#[derive(Clone, Copy, Debug)]
struct Node {
    /// The count of the first entry.
    first: usize,
    start: usize,
    len: usize,
}

/// A reusable workspace. Each call takes the [`Trials`] to work on.
#[derive(Clone, Debug, Default)]
pub(crate) struct CountTree {
    /// The leaves, then the parents of nodes 0 and 1, of 2 and 3, and so on up to the root.
    nodes: Vec<Node>,
    entries: Vec<f64>,
    leaf_size: usize,
    tilt: Tilt,
    /// The tilted probabilities.
    yes: Vec<Lanes>,
    no: Vec<Lanes>,
    /// The logarithm of the tilted weights' total.
    log_total: f64,
    spare: Vec<f64>,
    scratch: Scratch,
}

/// What a draw writes to.
#[derive(Clone, Debug, Default)]
pub(super) struct Scratch {
    /// Row m, from `row_start(m)`, is the law of the successes among the first m trials of eight leaves.
    prefixes: Vec<Lanes>,
    counts: Vec<usize>,
}

fn row_start(row: usize) -> usize {
    row * (row + 1) / 2
}

impl CountTree {
    /// The log mass of `count` successes. The tree is left ready to draw that many.
    pub fn log_pmf(&mut self, trials: &Trials, count: usize) -> Result<f64> {
        if !trials.support().contains(&count) {
            return Ok(f64::NEG_INFINITY);
        }
        let open_count = count - trials.support().start();
        self.build(trials, trials.tilt_towards(open_count), BULK_CUTOFF, &mut Monitor::default())?;
        Ok(math::ln(self.root_entry(open_count) / UNIT) + self.log_untilt(trials, open_count))
    }

    /// The log mass of each count from 0 to `trials.len()`.
    pub fn log_pmf_all(&mut self, trials: &Trials, logs: &mut [f64], monitor: &mut Monitor) -> Result<()> {
        logs.fill(f64::NEG_INFINITY);
        let logs = &mut logs[trials.support()];
        logs.fill(f64::NAN);
        let mut tilt = Tilt::default();
        loop {
            self.build(trials, tilt, TAIL_CUTOFF, monitor)?;
            let root = self.root().trimmed(&self.entries, TRUSTED);
            let found = &mut logs[root.first..][..root.len];
            memory::resize("the count tree", &mut self.spare, root.len, 0.0)?;
            self.spare.iter_mut().zip(root.of(&self.entries)).for_each(|(value, entry)| *value = entry / UNIT);
            slices::ln_in_place(&mut self.spare);
            for (count, (log, tilted)) in (root.first..).zip(found.iter_mut().zip(&self.spare)) {
                if log.is_nan() {
                    *log = tilted + self.log_untilt(trials, count);
                }
            }
            let Some(gap) = logs.iter().position(|log| log.is_nan()) else { return Ok(()) };
            monitor.update(gap, logs.len())?;
            let gap_len = logs[gap..].iter().take_while(|log| log.is_nan()).count();
            tilt = trials.tilt_towards(gap + (gap_len / 2).min(root.len / 3));
        }
    }

    /// The probability of each count from 0 to `trials.len()`.
    pub(super) fn pmf_all(&mut self, trials: &Trials, pmf: &mut [f64], monitor: &mut Monitor) -> Result<()> {
        self.build(trials, Tilt::default(), TAIL_CUTOFF, monitor)?;
        let entries = self.root().of(&self.entries);
        // The total differs from the unit by the rounding of each 1 − p, which adds up if the p are alike.
        let scale = 1.0 / entries.iter().sum::<f64>();
        pmf.fill(0.0);
        let kept = &mut pmf[trials.support().start() + self.root().first..];
        kept.iter_mut().zip(entries).for_each(|(probability, entry)| *probability = entry * scale);
        Ok(())
    }

    /// Draws which trials succeed, given that `count` do, and calls `succeed` with their ids.
    pub fn draw(&mut self, trials: &Trials, count: usize, rng: &mut Stream, succeed: impl FnMut(usize)) -> Result<()> {
        trials.check_possible(count)?;
        self.log_pmf(trials, count)?;
        self.draw_after_log_pmf_all(trials, count, rng, succeed)
    }

    /// The same for a possible count, reusing what [`log_pmf_all`](Self::log_pmf_all) left of the same trials.
    pub fn draw_after_log_pmf_all(
        &mut self,
        trials: &Trials,
        count: usize,
        rng: &mut Stream,
        succeed: impl FnMut(usize),
    ) -> Result<()> {
        if self.root_entry(count - trials.support().start()) < TRUSTED {
            self.log_pmf(trials, count)?;
        }
        let mut scratch = std::mem::take(&mut self.scratch);
        let result = self.walk_down(trials, count, &mut scratch, rng, succeed);
        self.scratch = scratch;
        result
    }

    fn root(&self) -> Node {
        self.nodes[self.nodes.len() - 1]
    }

    fn root_entry(&self, count: usize) -> f64 {
        let root = self.root();
        root.of(&self.entries).get(count.wrapping_sub(root.first)).copied().unwrap_or(0.0)
    }

    /// What turns the tilted log-probability of `count` open successes into their log mass.
    fn log_untilt(&self, trials: &Trials, count: usize) -> f64 {
        let failures = self.yes.len() * LANES - count;
        trials.log_scale + (self.log_total - count as f64 * self.tilt.log_yes - failures as f64 * self.tilt.log_no)
    }

    fn build(&mut self, trials: &Trials, tilt: Tilt, cutoff: f64, monitor: &mut Monitor) -> Result<()> {
        self.apply(trials, tilt)?;
        self.build_leaves(cutoff, monitor)?;
        for pair in 0..self.nodes.len() - 1 {
            let (left, right) = (self.nodes[2 * pair], self.nodes[2 * pair + 1]);
            let parent =
                Node { first: left.first + right.first, start: self.entries.len(), len: left.len + right.len - 1 };
            if parent.len > POLLED_ENTRIES {
                monitor.poll()?;
            }
            memory::resize(
                "the count tree",
                &mut self.entries,
                parent.start + parent.len.next_multiple_of(BLOCK),
                0.0,
            )?;
            let (children, product) = self.entries.split_at_mut(parent.start);
            convolve(left.of(children), right.of(children), 1.0 / UNIT, product, &mut self.spare)?;
            self.push(parent, cutoff);
        }
        Ok(())
    }

    fn apply(&mut self, trials: &Trials, tilt: Tilt) -> Result<()> {
        self.tilt = tilt;
        memory::resize("the count tree", &mut self.yes, trials.yes.len(), Lanes::ZERO)?;
        memory::resize("the count tree", &mut self.no, trials.no.len(), Lanes::ZERO)?;
        let (on_yes, on_no) = tilt.factors();
        self.log_total = dispatch!(|simd| {
            let mut total = LogProduct::new(simd);
            for block in 0..trials.yes.len() {
                let (yes, no) = (simd.load(trials.yes[block]) * on_yes, simd.load(trials.no[block]) * on_no);
                total.multiply(yes + no);
                let inverse = 1.0 / (yes + no);
                (self.yes[block], self.no[block]) = ((yes * inverse).lanes, (no * inverse).lanes);
            }
            total.ln().sum()
        });
        Ok(())
    }

    fn build_leaves(&mut self, cutoff: f64, monitor: &mut Monitor) -> Result<()> {
        self.leaf_size = self.yes.len().clamp(LEAF_SIZES.0, LEAF_SIZES.1);
        let batches = self.yes.len().div_ceil(self.leaf_size).max(1);
        self.nodes.clear();
        self.entries.clear();
        memory::reserve("the count tree", &mut self.nodes, 2 * LANES * batches)?;
        memory::reserve("the count tree", &mut self.entries, LANES * batches * (self.leaf_size + 1))?;
        let mut prefixes = std::mem::take(&mut self.scratch.prefixes);
        for batch in 0..batches {
            if batch % POLLED_ENTRIES == POLLED_ENTRIES - 1 {
                monitor.poll()?;
            }
            let rows = self.multiply_out(batch, &mut prefixes)?;
            for lane in 0..LANES {
                let leaf = Node { first: 0, start: self.entries.len(), len: rows + 1 };
                self.entries.extend(prefixes[row_start(rows)..][..leaf.len].iter().map(|entry| entry.0[lane]));
                self.push(leaf, cutoff);
            }
        }
        self.scratch.prefixes = prefixes;
        Ok(())
    }

    /// Runs the plain recursion in the eight leaves of `batch`. Returns the number of trials in each.
    fn multiply_out(&self, batch: usize, prefixes: &mut Vec<Lanes>) -> Result<usize> {
        let blocks = batch * self.leaf_size..self.yes.len().min((batch + 1) * self.leaf_size);
        memory::resize("the count tree", prefixes, row_start(self.leaf_size + 1), Lanes::ZERO)?;
        prefixes[0] = Lanes([UNIT; LANES]);
        dispatch!(|simd| for (row, block) in blocks.clone().enumerate() {
            let (yes, no) = (simd.load(self.yes[block]), simd.load(self.no[block]));
            let (before, after) = prefixes[row_start(row)..].split_at_mut(row + 1);
            let mut carried = simd.splat(0.0);
            for (&old, new) in before.iter().zip(after.iter_mut()) {
                *new = simd.load(old).mul_add(no, carried).lanes;
                carried = simd.load(old) * yes;
            }
            after[row + 1] = carried.lanes;
        });
        Ok(blocks.len())
    }

    fn push(&mut self, node: Node, cutoff: f64) {
        let node = node.trimmed(&self.entries, cutoff);
        self.entries.truncate(node.start + node.len);
        self.nodes.push(node);
    }

    /// Splits `count`, which the root must hold, down the tree and then along the leaves.
    pub(super) fn walk_down(
        &self,
        trials: &Trials,
        count: usize,
        scratch: &mut Scratch,
        rng: &mut Stream,
        mut succeed: impl FnMut(usize),
    ) -> Result<()> {
        let Scratch { prefixes, counts } = scratch;
        let leaves = self.nodes.len().div_ceil(2);
        memory::resize("the count tree", counts, self.nodes.len(), 0)?;
        counts[self.nodes.len() - 1] = count - trials.support().start();
        for pair in (0..leaves - 1).rev() {
            let total = counts[leaves + pair];
            counts[2 * pair] = self.split(pair, self.nodes[leaves + pair], total, rng);
            counts[2 * pair + 1] = total - counts[2 * pair];
        }
        for (batch, counts) in counts[..leaves].chunks_exact_mut(LANES).enumerate() {
            let rows = self.multiply_out(batch, prefixes)?;
            for row in (0..rows).rev() {
                let (block, before) = (batch * self.leaf_size + row, &prefixes[row_start(row)..][..=row]);
                for (lane, left) in counts.iter_mut().enumerate().filter(|(_, left)| **left > 0) {
                    let success = self.yes[block].0[lane] * before[*left - 1].0[lane];
                    let failure = before.get(*left).map_or(0.0, |entry| self.no[block].0[lane] * entry.0[lane]);
                    if rng.random::<f64>() * (success + failure) >= failure {
                        *left -= 1;
                        succeed(trials.open_ids[block * LANES + lane] as usize);
                    }
                }
            }
        }
        trials.certain_ids.iter().for_each(|&id| succeed(id as usize));
        Ok(())
    }

    /// Draws the left child's part of the `total` of its parent.
    fn split(&self, pair: usize, parent: Node, total: usize, rng: &mut Stream) -> usize {
        let (left, right) = (self.nodes[2 * pair], self.nodes[2 * pair + 1]);
        let (a, b, degree) = (left.of(&self.entries), right.of(&self.entries), total - left.first - right.first);
        let mut rest = rng.random::<f64>() * UNIT * parent.of(&self.entries)[total - parent.first];
        let (mut likeliest, mut top) = (0, 0.0);
        for j in terms_of(a, b, degree) {
            let term = a[j] * b[degree - j];
            if rest < term {
                return left.first + j;
            }
            rest -= term;
            if term > top {
                (likeliest, top) = (j, term);
            }
        }
        // Rounding left a sliver of the total.
        left.first + likeliest
    }
}

impl Node {
    fn of(self, entries: &[f64]) -> &[f64] {
        &entries[self.start..][..self.len]
    }

    /// Without the entries below `cutoff`, which lie at the ends.
    fn trimmed(self, entries: &[f64], cutoff: f64) -> Self {
        let below = |entry: &&f64| **entry < cutoff;
        let skipped = self.of(entries).iter().take_while(below).count();
        let len = self.len - skipped - self.of(entries).iter().rev().take_while(below).count();
        Self { first: self.first + skipped, start: self.start + skipped, len }
    }
}
