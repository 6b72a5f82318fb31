//! Learning an additive model's terms, and how much each of their shapes may move the score.

use lmcore::{Sample, Sign, SparseRows};

use super::axis::Axis;
use super::basis::{Basis, Part, Shape};
use super::pairs::{self, products};
use super::term::{Term, cell_count, read, visit_cells};
use crate::kinds::evidence::{Effort, Evidence, Group};
use crate::kinds::frame::Frame;
use crate::kinds::linear::is_used;
use crate::{Monitor, Result};

/// The structure is learnt from at most this many cases. Prior variances do not depend on the
/// number of cases, so they serve the last fit, which has all of them.
pub(super) const MAX_ROWS: usize = 24_000;
/// Only the strongest columns get bends, which bounds the cost on a wide table.
const MAX_BENT_COLUMNS: usize = 64;
const MAX_PAIRED_COLUMNS: usize = 50;

// The degrees of freedom that hold each scale toward 1. The overall size is left to the data.
// A column may stand far out from the rest, and a pair's size was already judged in choosing it.
const OVERALL_FIRMNESS: f64 = 0.1;
const PART_FIRMNESS: f64 = 6.0;
const COLUMN_FIRMNESS: f64 = 1.5;
const OWN_FIRMNESS: f64 = 2.0;
const PAIR_FIRMNESS: f64 = 10.0;

// Each stage starts from the one before, and has more features, so it gets fewer rounds.
const TREND_EFFORT: Effort = Effort { rounds: 4, updates: 2 };
const BEND_EFFORT: Effort = Effort { rounds: 3, updates: 3 };
const PAIR_EFFORT: Effort = Effort { rounds: 2, updates: 1 };

/// A term before its coefficients are known.
#[derive(Clone)]
struct Block {
    axes: Vec<Axis>,
    /// Each with the index of its feature while the structure is learnt.
    shapes: Vec<(usize, Shape)>,
}

impl Block {
    /// The column with which it enters or leaves under an L1 penalty: of a pair, the weaker.
    fn owner(&self) -> usize {
        self.axes[self.axes.len() - 1].column
    }
}

/// Terms whose shapes are scaled so that every coefficient has the prior variance 1.
#[derive(Clone)]
pub(crate) struct Structure {
    /// By [`Block::owner`].
    blocks: Vec<Block>,
    /// The number of independent cases that the frame is worth.
    pub cases: f64,
    /// The coefficients and intercept at which the learning ended: near the logistic optimum.
    pub estimate: (Vec<f64>, f64),
}

pub(super) struct Builder<'f> {
    frame: &'f Frame<'f>,
    evidence: Evidence<'f>,
    blocks: Vec<Block>,
    /// All curves; then each [`Part`] of all curves; then each column.
    overall: Group,
    parts: [Group; 5],
    columns: Vec<Group>,
}

impl Structure {
    pub fn learn(frame: &Frame<'_>, most_pairs: usize, monitor: &Monitor) -> Result<Self> {
        let bases =
            (0..frame.columns.len()).map(|column| Basis::fine_and_coarse(frame, column).into());
        let (fine, coarse): (Vec<_>, Vec<_>) = bases.unzip::<Basis, Basis, _, _>();
        let thinned = frame.thinned_to(MAX_ROWS);
        let mut builder =
            Builder::with_curves(thinned.as_ref().unwrap_or(frame), &fine, true, monitor)?;
        let ranking = builder.strongest(&fine);
        if most_pairs > 0 {
            // A pair could turn a monotone column's effect around, so those have none.
            let free = ranking.iter().filter(|&&column| frame.signs[column] == Sign::Free);
            let offered =
                Vec::from_iter(free.take(MAX_PAIRED_COLUMNS).map(|&column| &coarse[column]));
            builder.add_pairs(&offered, most_pairs, monitor)?;
        }

        let Builder { evidence, mut blocks, .. } = builder;
        blocks.sort_by_key(Block::owner);
        let mut estimate = Vec::new();
        for (feature, shape) in blocks.iter_mut().flat_map(|block| &mut block.shapes) {
            let deviation = evidence.variances[*feature].sqrt();
            shape.iter_mut().for_each(|value| *value *= deviation);
            estimate.push(evidence.coefficients[*feature] / deviation);
        }
        let cases = frame.weights.iter().sum::<f64>() / evidence.design_effect;
        Ok(Self { blocks, cases, estimate: (estimate, evidence.intercept_for(frame)) })
    }

    pub fn feature_count(&self) -> usize {
        self.blocks.iter().map(|block| block.shapes.len()).sum()
    }

    /// A row lies in a few cells of each term, and each cell has a value for each of its shapes.
    pub fn sample(&self, frame: &Frame<'_>) -> Result<Sample<'static>> {
        // A solver needs a column, even where nothing varies.
        let mut basis = SparseRows::new(self.feature_count().max(1));
        let mut first_cells = Vec::new();
        let mut first_feature = 0;
        for Block { axes, shapes } in &self.blocks {
            first_cells.push(basis.row_count());
            for cell in 0..cell_count(axes) {
                basis.push((first_feature..).zip(shapes.iter().map(|shape| shape.1[cell])))?;
            }
            first_feature += shapes.len();
        }
        let mut rows = SparseRows::new(basis.row_count());
        let mut entries = Vec::new();
        for row in 0..frame.rows() {
            for (block, first) in self.blocks.iter().zip(&first_cells) {
                visit_cells(&block.axes, &frame.columns, row, |cell, share| {
                    entries.push((first + cell, share))
                });
            }
            rows.push(entries.drain(..))?;
        }
        let sample =
            Sample::factored(rows, basis, &frame.labels[..])?.with_weights(&frame.weights[..])?;
        if self.feature_count() == 0 {
            return Ok(sample);
        }
        let signs =
            self.blocks.iter().flat_map(|Block { axes, shapes }| {
                let sign = frame.signs[axes[0].column];
                // Every shape of a curve rises or is level along the knots, and a level one is free.
                shapes.iter().map(move |(_, shape)| {
                    if shape[0] == shape[axes[0].rest() - 1] { Sign::Free } else { sign }
                })
            });
        let owned = self.blocks.chunk_by(|a, b| a.owner() == b.owner());
        let sizes = owned
            .map(|blocks| blocks.iter().map(|block| block.shapes.len()).sum())
            .filter(|&size| size > 0);
        Ok(sample.with_signs(Vec::from_iter(signs))?.with_groups(&Vec::from_iter(sizes))?)
    }

    /// The same without the pairs that a fit uses although it has left out their stronger column.
    pub fn without_orphans(&self, coefficients: &[f64]) -> Option<Self> {
        let mut rest = coefficients;
        let used = Vec::from_iter(
            self.blocks
                .iter()
                .map(|block| rest.split_off(..block.shapes.len()).is_some_and(is_used)),
        );
        let blocks = || self.blocks.iter().zip(&used);
        let is_in = |column: usize| blocks().any(|(block, &used)| used && block.owner() == column);
        let kept = blocks().filter(|(block, used)| {
            !**used || block.axes.len() == 1 || is_in(block.axes[0].column)
        });
        let kept = Vec::from_iter(kept.map(|(block, _)| block));
        (kept.len() < self.blocks.len())
            .then(|| Self { blocks: kept.into_iter().cloned().collect(), ..self.clone() })
    }

    /// The baseline and the centred terms of a fit to [`Self::sample`], the most important first.
    pub fn terms(
        &self,
        coefficients: &[f64],
        intercept: f64,
        frame: &Frame<'_>,
    ) -> (f64, Vec<Term>) {
        let mut coefficients = coefficients.iter();
        let total: f64 = frame.weights.iter().sum();
        let mut baseline = intercept;
        let mut terms = Vec::new();
        for Block { axes, shapes } in &self.blocks {
            let mut effects =
                combine(axes, shapes.iter().map(|shape| &shape.1).zip(&mut coefficients));
            let mut shares = vec![0.0; effects.len()];
            for (row, weight) in frame.weights.iter().enumerate() {
                visit_cells(axes, &frame.columns, row, |cell, by| {
                    shares[cell] += by * weight / total
                });
            }
            let mean: f64 = effects.iter().zip(&shares).map(|(effect, share)| effect * share).sum();
            effects.iter_mut().for_each(|effect| *effect -= mean);
            baseline += mean;
            if let [axis] = &axes[..]
                && frame.categories(axis.column).is_some()
            {
                // An unseen category is an average one.
                effects[axis.rest()] = 0.0;
            }
            let sizes = read(axes, &effects, &frame.columns).zip(&frame.weights);
            let importance =
                sizes.map(|(effect, weight)| weight * effect.abs()).sum::<f64>() / total;
            terms.push(Term { axes: axes.clone(), effects, importance, shares });
        }
        terms.sort_by(|a, b| b.importance.total_cmp(&a.importance));
        (baseline, terms)
    }
}

/// The sum of some shapes, each times its coefficient.
fn combine<'a>(axes: &[Axis], shapes: impl Iterator<Item = (&'a Shape, &'a f64)>) -> Vec<f64> {
    let mut effects = vec![0.0; cell_count(axes)];
    for (shape, coefficient) in shapes {
        effects.iter_mut().zip(shape).for_each(|(effect, value)| *effect += coefficient * value);
    }
    effects
}

impl<'f> Builder<'f> {
    /// Fits a curve on each basis, or if not `curved` only its straight trend or its categories.
    pub fn with_curves(
        frame: &'f Frame<'f>,
        bases: &[Basis],
        curved: bool,
        monitor: &Monitor,
    ) -> Result<Self> {
        let mut builder = Self::new(frame, bases);
        let parts = [Part::Trend, Part::Categories, Part::RankTrend, Part::Missing];
        for &part in &parts[..if curved { parts.len() } else { 2 }] {
            (0..bases.len()).for_each(|place| builder.add_part(bases, place, part));
        }
        builder.evidence.refine(TREND_EFFORT, monitor)?;
        if curved {
            for place in builder.strongest(bases).into_iter().take(MAX_BENT_COLUMNS) {
                builder.add_part(bases, place, Part::Bends);
            }
            builder.evidence.refine(BEND_EFFORT, monitor)?;
        }
        Ok(builder)
    }

    /// The places of the `keep` curves that the fit can least do without.
    pub fn survivors(&self, keep: usize) -> Vec<usize> {
        let features = |block: &Block| block.shapes.iter().map(|shape| shape.0).collect();
        self.evidence.survivors(&Vec::from_iter(self.blocks.iter().map(features)), keep)
    }

    fn new(frame: &'f Frame<'f>, bases: &[Basis]) -> Self {
        let mut evidence = Evidence::new(frame);
        let overall = evidence.group(OVERALL_FIRMNESS);
        let parts = [(); 5].map(|()| evidence.group(PART_FIRMNESS));
        let columns = bases.iter().map(|_| evidence.group(COLUMN_FIRMNESS)).collect();
        let empty = |basis: &Basis| Block { axes: vec![basis.axis.clone()], shapes: Vec::new() };
        Self { frame, evidence, blocks: bases.iter().map(empty).collect(), overall, parts, columns }
    }

    fn add_shapes(&mut self, block: usize, shapes: Vec<Shape>, variance: f64, groups: &[Group]) {
        let Block { axes, shapes: known } = &mut self.blocks[block];
        // Placing the rows once serves every shape.
        let mut entries = vec![[(0, 0.0); 4]; self.frame.rows()];
        for (row, cells) in entries.iter_mut().enumerate() {
            let mut free = cells.iter_mut();
            visit_cells(axes, &self.frame.columns, row, |cell, share| {
                *free.next().expect("a row lies in at most four cells") = (cell, share);
            });
        }
        for shape in shapes {
            let value =
                |cells: &[(usize, f64); 4]| cells.iter().map(|&(cell, by)| by * shape[cell]).sum();
            let feature = self.evidence.variances.len();
            self.evidence.add(entries.iter().map(value), variance, groups);
            known.push((feature, shape));
        }
    }

    fn add_part(&mut self, bases: &[Basis], column: usize, part: Part) {
        let shapes = bases[column].shapes(part);
        if shapes.is_empty() {
            return;
        }
        let own = self.evidence.group(OWN_FIRMNESS);
        let groups = [self.overall, self.parts[part as usize], self.columns[column], own];
        // Together the columns start with a variance of about 1 in log-odds.
        let start = match part {
            Part::Trend | Part::RankTrend | Part::Bends => 0.5,
            Part::Categories => 1.0,
            Part::Missing => 2.0,
        };
        self.add_shapes(column, shapes, start / self.columns.len() as f64, &groups);
    }

    /// The places of the bases, from the one whose effect so far varies most.
    fn strongest(&self, bases: &[Basis]) -> Vec<usize> {
        let strength = |(block, basis): (&Block, &Basis)| {
            let shapes =
                block.shapes.iter().map(|(j, shape)| (shape, &self.evidence.coefficients[*j]));
            let effects = basis.centred(combine(&block.axes, shapes));
            effects.iter().zip(&basis.shares).map(|(effect, share)| effect * effect * share).sum()
        };
        let strengths: Vec<f64> = self.blocks.iter().zip(bases).map(strength).collect();
        let mut columns = Vec::from_iter(0..bases.len());
        columns.sort_by(|&a, &b| strengths[b].total_cmp(&strengths[a]));
        columns
    }

    fn add_pairs(&mut self, bases: &[&Basis], most: usize, monitor: &Monitor) -> Result<()> {
        // A close fit leaves small residuals, and what they show of a pair is that much surer.
        let dispersion = self.evidence.dispersion().min(1.0);
        let mut derivatives = self.evidence.derivatives();
        derivatives.curvatures.iter_mut().for_each(|curvature| *curvature *= dispersion);
        let pairs = pairs::choose(self.frame, bases, derivatives, most, monitor)?;
        let all = self.evidence.group(PAIR_FIRMNESS);
        for pair in &pairs {
            let [first, second] = pair.sides.map(|side| bases[side]);
            let axes = vec![first.axis.clone(), second.axis.clone()];
            self.blocks.push(Block { axes, shapes: Vec::new() });
            let own = self.evidence.group(PAIR_FIRMNESS);
            let shapes = products(&first.factors(), &second.factors());
            self.add_shapes(self.blocks.len() - 1, shapes, pair.variance, &[all, own]);
        }
        if pairs.is_empty() { Ok(()) } else { self.evidence.refine(PAIR_EFFORT, monitor) }
    }
}
