//! The laws of the counts in a binary tree of agents.

use super::convolution::convolve;
use super::leaf::{self, LEAF};
use super::{LaneChance, grow};
use crate::Result;
use crate::base::memory;
use crate::dist::simd::{LANES, LaneStreams, Lanes, Simd, Vector, flat, outline, per_lane};

/// Counts less probable than this in every lane are dropped. A node of n agents then keeps O(√n) cells.
pub const NEGLIGIBLE: f64 = 1e-13;

/// The probabilities of the counts from `first` on lie at `cells[start..start + length]`.
#[derive(Clone, Copy, Default)]
struct Node {
    first: usize,
    start: usize,
    length: usize,
    /// The node's subtree has this many leaves, and lies just before it.
    leaves: usize,
}

/// Nodes in post-order, so that each is built while its children are still in the cache.
pub struct Tree {
    nodes: Vec<Node>,
    cells: Vec<Lanes>,
    /// Room for a split.
    reversed: Vec<Lanes>,
}

impl Tree {
    pub fn new(leaves: usize) -> Result<Self> {
        let mut nodes = memory::with_capacity("the count kernel", 2 * leaves - 1)?;
        lay_out(leaves, &mut nodes);
        Ok(Self { nodes, cells: Vec::new(), reversed: Vec::new() })
    }

    /// The lowest count kept, and the probabilities from it on.
    #[inline(always)]
    pub fn root(&self) -> (usize, &[Lanes]) {
        let root = self.nodes[self.nodes.len() - 1];
        (root.first, &self.cells[root.start..][..root.length])
    }

    /// The multiply-adds and multiplications per lane in the last build.
    pub fn multiply_adds(&self) -> usize {
        let of_node = |(index, node): (usize, &Node)| match node.leaves {
            1 => LEAF * (LEAF + 1),
            _ => self.children(index).0.length * self.children(index).1.length,
        };
        self.nodes.iter().enumerate().map(of_node).sum()
    }

    #[inline(always)]
    fn children(&self, parent: usize) -> (Node, Node) {
        let right = self.nodes[parent - 1];
        (self.nodes[parent - 2 * right.leaves], right)
    }

    #[inline(always)]
    pub fn build<S: Simd>(&mut self, simd: S, chances: &[LaneChance], live: u8) -> Result<()> {
        let (leaves, mut next_leaf, mut used) = (chances.as_chunks::<LEAF>().0, 0, 0);
        for index in 0..self.nodes.len() {
            let (mut first, mut length) = (0, LEAF + 1);
            if self.nodes[index].leaves == 1 {
                grow(&mut self.cells, used + length)?;
                for (cell, probability) in
                    self.cells[used..][..length].iter_mut().zip(leaf::law(simd, &leaves[next_leaf]))
                {
                    *cell = probability.lanes;
                }
                next_leaf += 1;
            } else {
                let (left, right) = self.children(index);
                let (short, long) = if left.length < right.length { (left, right) } else { (right, left) };
                (first, length) = (left.first + right.first, left.length + right.length - 1);
                grow(&mut self.cells, used + length)?;
                grow(&mut self.reversed, 2 * length)?;
                let (done, free) = self.cells.split_at_mut(used);
                let (short, long) = (&done[short.start..][..short.length], &done[long.start..][..long.length]);
                outline!(simd, convolve(simd, short, long, &mut free[..length]));
            }
            let mut kept = &self.cells[used..][..length];
            let mut skipped = 0;
            while kept.len() > 1 && is_negligible(simd, kept[0], live) {
                (kept, skipped) = (&kept[1..], skipped + 1);
            }
            while kept.len() > 1 && is_negligible(simd, kept[kept.len() - 1], live) {
                kept = &kept[..kept.len() - 1];
            }
            let node = &mut self.nodes[index];
            (node.first, node.start, node.length) = (first + skipped, used + skipped, kept.len());
            used = node.start + node.length;
        }
        Ok(())
    }

    /// Draws which agents make up `counts`.
    #[inline(always)]
    pub fn descend<S: Simd>(
        &mut self,
        simd: S,
        counts: Lanes,
        chances: &[LaneChance],
        streams: &mut LaneStreams<S>,
        chosen: &mut [u8],
    ) {
        let (leaves, chosen) = (chances.as_chunks::<LEAF>().0, chosen.as_chunks_mut::<LEAF>().0);
        let mut next_leaf = leaves.len();
        // The counts of the subtrees still to visit. A tree within the limit on agents is less deep than this.
        let (mut pending, mut depth) = ([counts; 24], 1);
        let mut local = *streams;
        for index in (0..self.nodes.len()).rev() {
            let node = self.nodes[index];
            depth -= 1;
            let count = simd.load(pending[depth]);
            let target = local.uniform() * self.probability(&node, count);
            if node.leaves == 1 {
                next_leaf -= 1;
                chosen[next_leaf] = outline!(simd, leaf::choose(&leaves[next_leaf], count, target));
            } else {
                let (left, right) = self.children(index);
                let in_right = outline!(simd, self.split(&right, &left, count, target));
                (pending[depth], pending[depth + 1]) = ((count - in_right).lanes, in_right.lanes);
                depth += 2;
            }
        }
        *streams = local;
    }

    /// Each lane's probability of its own count.
    #[inline(always)]
    fn probability<S: Simd>(&self, node: &Node, count: Vector<S>) -> Vector<S> {
        let offsets = (count - node.first as f64).clamp(0.0, (node.length - 1) as f64).whole_numbers();
        let cells = flat(&self.cells[node.start..][..node.length]);
        count.simd.load(Lanes::from_fn(|lane| cells[offsets[lane] * LANES + lane]))
    }

    /// The part of `count` that falls in `one`, by inversion.
    #[inline(always)]
    fn split<S: Simd>(&mut self, one: &Node, other: &Node, count: Vector<S>, target: Vector<S>) -> Vector<S> {
        let simd = count.simd;
        // Counted from the first cells of the two nodes, lane l pairs cell a of one with cell sums[l] − a of other.
        let sums = (count - (one.first + other.first) as f64).clamp(0.0, (one.length + other.length - 2) as f64);
        let whole = sums.whole_numbers();
        let (least, most) = (whole.into_iter().fold(usize::MAX, usize::min), whole.into_iter().fold(0, usize::max));
        let (start, end) = (least.saturating_sub(other.length - 1), one.length.min(most + 1));

        // Reversed and padded with zeros, other is read forwards by every lane, with no checks in the loop.
        let (cells, length) = (&self.cells[other.start..][..other.length], end - start);
        let reversed = &mut self.reversed[..length + most - least];
        for (index, cell) in reversed.iter_mut().enumerate() {
            *cell = *cells.get((most - start).wrapping_sub(index)).unwrap_or(&Lanes::ZERO);
        }
        let partners = per_lane(|lane| &reversed[most - whole[lane]..][..length]);
        let (own, mut cumulative, mut passed) =
            (&self.cells[one.start + start..][..length], simd.splat(0.0), simd.splat(0.0));
        for index in 0..length {
            let partner = simd.load(Lanes::from_fn(|lane| partners[lane][index].0[lane]));
            cumulative = simd.load(own[index]).mul_add(partner, cumulative);
            passed += simd.splat(1.0).only(target.less(cumulative));
        }
        // If rounding leaves the target unspent, the last split in range stands.
        (end as f64 - passed.max(simd.splat(1.0))).min(sums) + one.first as f64
    }
}

#[inline(always)]
fn is_negligible<S: Simd>(simd: S, cell: Lanes, live: u8) -> bool {
    simd.bits(simd.splat(NEGLIGIBLE).less(simd.load(cell))) & live == 0
}

fn lay_out(leaves: usize, nodes: &mut Vec<Node>) {
    if leaves > 1 {
        lay_out(leaves - leaves / 2, nodes);
        lay_out(leaves / 2, nodes);
    }
    nodes.push(Node { leaves, ..Node::default() });
}
