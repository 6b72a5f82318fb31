//! Gradient boosting of small trees under the logistic loss, a round at a time.
//!
//! Reference: Friedman (2002), *Stochastic gradient boosting*, with Newton's steps in the leaves.

use std::ops::Range;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::Binomial;

use super::bins::{Binned, GradientSums, SplitInfo};
use super::forest::{Forest, Node, Split, Tree, leaf};
use crate::kinds::frame::Frame;
use crate::stats::links::{logit, sigmoid};

// Trees on random parts of the table, whose errors average out. They grow with the evidence.
const LEAVES: (f64, f64) = (8.0, 64.0);
const CASES_PER_LEAF: f64 = 500.0;
const RARER_CASES_PER_LEAF: f64 = 60.0;
const LEAST_DEPTH: usize = 4;
const COLUMNS_PER_NODE: f64 = 0.3;
const ROWS_PER_TREE: f32 = 0.7;
/// The share of Newton's step that a tree takes. Past `LARGE_TABLE` rows it grows with the cube
/// root of the rows, up to `MAX_RATE`, so that a large table needs no more rounds.
const RATE: f64 = 0.08;
const LARGE_TABLE: f64 = 30_000.0;
const MAX_RATE: f64 = 0.3;
/// The share of another model's scores that the trees start from. All of them would make the trees
/// too like that model to add much to it, and none would take many more rounds.
pub(super) const HEAD_START: f64 = 0.5;

pub(super) struct Booster<'s> {
    frame: Frame<'s>,
    binned: Vec<Binned>,
    /// Of one repeat of each row, with a mean of 1.
    weights: Vec<f64>,
    scores: Vec<f64>,
    rate: f64,
    max_leaves: usize,
    max_depth: usize,
    rng: ChaCha8Rng,
    /// Every column, in the order of the last draw.
    columns: Vec<usize>,
    histogram: Vec<GradientSums>,
    forest: Forest,
}

/// A leaf of the growing tree.
struct GrowingLeaf {
    node: usize,
    depth: usize,
    /// Its stretch of the drawn rows.
    span: Range<usize>,
    total: GradientSums,
    best: Option<(usize, SplitInfo)>,
}

/// How many of a row's repeats a tree gets.
#[inline]
fn draw(repeats: f64, rng: &mut ChaCha8Rng) -> f64 {
    if repeats == 1.0 {
        return f64::from(rng.random::<f32>() < ROWS_PER_TREE);
    }
    let binomial = Binomial::new(repeats.min(1e15) as u64, ROWS_PER_TREE.into());
    rng.sample(binomial.expect("the share is from 0 to 1")) as f64
}

impl<'s> Booster<'s> {
    pub fn new(frame: Frame<'s>, seed: u64) -> Self {
        let mean_weight = frame.weights.iter().sum::<f64>() / frame.cases();
        let baseline = logit(frame.base_rate());
        let positives = frame.labels.iter().zip(&frame.repeats).map(|(&y, by)| f64::from(y) * by);
        let positives: f64 = positives.sum();
        let rarer = positives.min(frame.cases() - positives);
        let leaves = (frame.cases() / CASES_PER_LEAF).min(rarer / RARER_CASES_PER_LEAF);
        let leaves = leaves.clamp(LEAVES.0, LEAVES.1);
        Self {
            binned: (0..frame.columns.len()).map(|column| Binned::new(&frame, column)).collect(),
            weights: frame
                .weights
                .iter()
                .zip(&frame.repeats)
                .map(|(weight, repeats)| weight / repeats / mean_weight)
                .collect(),
            scores: vec![baseline; frame.rows()],
            rate: (RATE * (frame.cases() / LARGE_TABLE).cbrt().max(1.0)).min(MAX_RATE),
            max_leaves: leaves as usize,
            max_depth: LEAST_DEPTH + (2.0 * (leaves / LEAVES.0).log2()).round() as usize,
            rng: ChaCha8Rng::seed_from_u64(seed),
            columns: (0..frame.columns.len()).collect(),
            histogram: Vec::new(),
            forest: Forest { baseline, trees: Vec::new() },
            frame,
        }
    }

    /// Makes its forest a correction to [`HEAD_START`] times these scores of its rows.
    pub fn correcting(mut self, scores: &[f64]) -> Self {
        self.forest.baseline *= 1.0 - HEAD_START;
        self.scores = self.start(scores);
        self
    }

    /// Where rows with such scores stand before the first tree.
    pub fn start(&self, scores: &[f64]) -> Vec<f64> {
        scores.iter().map(|score| HEAD_START * score + self.forest.baseline).collect()
    }

    pub fn baseline(&self) -> f64 {
        self.forest.baseline
    }

    /// Its first trees, grown now if they have not been.
    pub fn trees(&mut self, rounds: usize) -> &[Tree] {
        while self.forest.trees.len() < rounds {
            let tree = self.grow();
            self.forest.trees.push(tree);
        }
        &self.forest.trees[..rounds]
    }

    /// Its first trees, which must have been grown.
    pub fn forest(&self, rounds: usize) -> Forest {
        Forest { baseline: self.forest.baseline, trees: self.forest.trees[..rounds].to_vec() }
    }

    /// Draws rows, and splits the leaf with the most to gain until the tree is full.
    fn grow(&mut self) -> Tree {
        let mut rows = Vec::with_capacity(self.frame.rows());
        let mut undrawn = Vec::new();
        let mut total = GradientSums::default();
        for (row, (&label, &weight)) in self.frame.labels.iter().zip(&self.weights).enumerate() {
            let drawn = draw(self.frame.repeats[row], &mut self.rng);
            if drawn == 0.0 {
                undrawn.push(row);
                continue;
            }
            let weight = drawn * weight;
            let probability = sigmoid(self.scores[row]);
            let residual = weight * (f64::from(label) - probability);
            let sums = GradientSums {
                residual,
                curvature: weight * probability * (1.0 - probability),
                rows: drawn,
                weight,
            };
            total += sums;
            rows.push((row as u32, sums));
        }
        let mut tree = vec![Node::Leaf(0.0)];
        let root = GrowingLeaf { node: 0, depth: 0, span: 0..rows.len(), total, best: None };
        let mut frontier = vec![self.examined(root, &rows)];
        let gain = |growing: &GrowingLeaf| growing.best.map_or(0.0, |best| best.1.gain);
        while frontier.len() < self.max_leaves {
            let best_leaf = (0..frontier.len())
                .max_by(|&a, &b| gain(&frontier[a]).total_cmp(&gain(&frontier[b])));
            let Some(best_leaf) = best_leaf.filter(|&growing| frontier[growing].best.is_some())
            else {
                break;
            };
            let children = self.split(frontier.swap_remove(best_leaf), &mut rows, &mut tree);
            let is_full = frontier.len() + 2 >= self.max_leaves;
            frontier.extend(
                children.map(|child| if is_full { child } else { self.examined(child, &rows) }),
            );
        }
        for growing in frontier {
            let value = self.rate * growing.total.step();
            tree[growing.node] = Node::Leaf(value);
            rows[growing.span].iter().for_each(|row| self.scores[row.0 as usize] += value);
        }
        undrawn
            .into_iter()
            .for_each(|row| self.scores[row] += leaf(&tree, &self.frame.columns, row));
        tree
    }

    /// The leaf with its best split among a fresh draw of the columns.
    fn examined(&mut self, mut growing: GrowingLeaf, rows: &[(u32, GradientSums)]) -> GrowingLeaf {
        if growing.depth == self.max_depth {
            return growing;
        }
        let count = (COLUMNS_PER_NODE * self.columns.len() as f64).ceil() as usize;
        for &column in self.columns.partial_shuffle(&mut self.rng, count).0.iter() {
            self.binned[column].tally(&rows[growing.span.clone()], &mut self.histogram);
            if let Some(split_info) =
                self.binned[column].best_division(&self.histogram, growing.total)
                && growing.best.is_none_or(|best| split_info.gain > best.1.gain)
            {
                growing.best = Some((column, split_info));
            }
        }
        growing
    }

    fn split(
        &mut self,
        growing: GrowingLeaf,
        rows: &mut [(u32, GradientSums)],
        tree: &mut Tree,
    ) -> [GrowingLeaf; 2] {
        let (column, mut split_info) =
            growing.best.expect("only a leaf with a best split is split");
        let binned = &self.binned[column];
        binned.tally(&rows[growing.span.clone()], &mut self.histogram);
        let (test, rest, goes_left, is_swapped) =
            binned.test(split_info, &self.histogram, growing.total);
        if is_swapped {
            split_info.left = growing.total - split_info.left;
        }
        let mut middle = growing.span.start;
        for position in growing.span.clone() {
            let is_left = goes_left[binned.bins[rows[position].0 as usize] as usize];
            // Swapped always and kept sometimes: a branch here would be mispredicted.
            rows.swap(middle, position);
            middle += usize::from(is_left);
        }
        let left = tree.len();
        let share = (split_info.left.weight / growing.total.weight) as f32;
        tree[growing.node] = Node::Split(Split { column, test, rest, left, share });
        tree.extend([Node::Leaf(0.0), Node::Leaf(0.0)]);
        let child = |node, span, total| GrowingLeaf {
            node,
            depth: growing.depth + 1,
            span,
            total,
            best: None,
        };
        [
            child(left, growing.span.start..middle, split_info.left),
            child(left + 1, middle..growing.span.end, growing.total - split_info.left),
        ]
    }
}
