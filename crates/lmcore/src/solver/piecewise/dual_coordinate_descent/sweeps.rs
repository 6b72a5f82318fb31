//! Sweeps that move one row's slope at a time to its best value, on implicitly centred rows.
//!
//! The intercept is the multiplier of Σ cᵢuᵢ = 0 in an augmented Lagrangian.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::loss::{Piecewise, Polyline};
use crate::simd::{dot, largest_size, prefetch};
use crate::solver::NullFit;
use crate::solver::linalg::gradients::ClassGradients;
use crate::solver::line_search::step_length;
use crate::sparse::SparseRows;
use crate::training_set::TrainingSet;

/// The weight of the squared imbalance, over a row's mean squared length. More would couple the
/// rows, and less would leave the intercept to crawl.
const AUGMENTATION: f64 = 0.03;
/// The share of the multiplier's step that is taken. A whole one can swing with the momentum.
const LEVEL_STEP: f64 = 0.5;
/// Rows are visited at random, so each is loaded this many visits ahead.
const LOOKAHEAD: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct SweepRow {
    pub positive: bool,
    pub weight: f64,
    pub slope: f64,
    /// The slope as it was before the last push.
    unpushed: f64,
    /// Its product with the mean row.
    overlap: f64,
    /// Its squared distance from the mean row, and the augmentation.
    square: f64,
}

/// What a sweep found.
#[derive(Default)]
pub(super) struct Sweep {
    /// The sum of each row's part in the gap, as it was when the row was visited.
    pub gap: f64,
    /// The root mean square distance of the rows that moved from where their slopes held.
    pub violation: f64,
    pub moved: usize,
}

pub(super) struct Sweeps<'a> {
    pub set: TrainingSet<'a>,
    pub loss: &'a Piecewise,
    pub lambda: f64,
    pub rows: Vec<SweepRow>,
    /// Sweeps leave them stale.
    pub scores: Vec<f64>,
    /// The score at the mean row.
    pub level: f64,
    mean: Vec<f64>,
    mean_square: f64,
    /// A row's mean squared distance from the mean row.
    spread: f64,
    /// Σ cᵢuᵢxᵢ, its product with the mean, and Σ cᵢuᵢ.
    loss_gradient: Vec<f64>,
    mean_gradient: f64,
    imbalance: f64,
    /// The gradient as it was before the last push. Empty while there is no momentum.
    gradient_before_momentum: Vec<f64>,
    rng: ChaCha8Rng,
}

impl<'a> Sweeps<'a> {
    /// With the null fit's slopes. Their gradient is yet to be [set](Self::set_loss_gradient).
    pub fn new(set: TrainingSet<'a>, loss: &'a Piecewise, null: NullFit) -> Self {
        let features = sparse(&set);
        let mut mean = vec![0.0; set.columns];
        set.add_rows(&mut mean, set.weights.iter().copied().enumerate());
        let mean_square = dot(&mean, &mean);
        let mut rows = Vec::from_iter((0..set.rows()).map(|row| {
            let overlap = features.dot(row, &mean);
            let square: f64 = features.row(row).map(|entry| entry.1 * entry.1).sum();
            SweepRow {
                positive: set.labels[row],
                weight: set.weights[row],
                slope: null.slopes[usize::from(set.labels[row])],
                unpushed: 0.0,
                overlap,
                square: (square - 2.0 * overlap + mean_square).max(0.0),
            }
        }));
        let spread: f64 = rows.iter().map(|row| row.weight * row.square).sum();
        let spread = spread.max(f64::MIN_POSITIVE);
        rows.iter_mut().for_each(|row| row.square += AUGMENTATION * spread);
        Self {
            lambda: 1.0,
            scores: vec![null.intercept; set.rows()],
            level: null.intercept,
            loss_gradient: vec![0.0; set.columns],
            mean_gradient: 0.0,
            imbalance: 0.0,
            gradient_before_momentum: Vec::new(),
            rng: ChaCha8Rng::seed_from_u64(0),
            set,
            loss,
            rows,
            mean,
            mean_square,
            spread,
        }
    }

    /// Replaces the running sums.
    pub fn set_loss_gradient(&mut self, class_gradients: &ClassGradients) {
        self.loss_gradient
            .iter_mut()
            .zip(class_gradients.combined([1.0; 2]))
            .for_each(|(old, new)| *old = new);
        self.mean_gradient = dot(&self.loss_gradient, &self.mean);
        self.imbalance = class_gradients.sums().iter().sum();
    }

    /// The coefficients and the intercept that the slopes imply.
    pub fn function(&self) -> (Vec<f64>, f64) {
        let scale = self.lambda.recip();
        let pairs = self.loss_gradient.iter().zip(&self.mean);
        let w = Vec::from_iter(
            pairs.map(|(loss_gradient, mean)| scale * (self.imbalance * mean - loss_gradient)),
        );
        let intercept = self.level - dot(&w, &self.mean);
        (w, intercept)
    }

    /// Replaces each score f by stretch × f + shift.
    pub fn transform(&mut self, stretch: f64, shift: f64) {
        self.scores.iter_mut().for_each(|score| *score = stretch * *score + shift);
        self.level = stretch * self.level + shift;
    }

    /// Shifts the scores to where the slopes would balance, if each row moved as though alone.
    ///
    /// The multiplier's own steps would crawl across a stretch where no row is on a hinge.
    pub fn find_level(&mut self) {
        let imbalance_at = |shift: f64| {
            let (mut imbalance, mut rate) = (0.0, 0.0);
            for (row, score) in self.rows.iter().zip(&self.scores) {
                let line = self.loss.class(row.positive);
                let sigma = self.lambda / (row.weight * row.square);
                let slope = best_slope(line, row.slope, score + shift, sigma);
                imbalance += row.weight * slope;
                rate += row.weight * sigma * f64::from(!line.slopes.contains(&slope));
            }
            (imbalance, rate)
        };
        let (first, _) = imbalance_at(0.0);
        if first == 0.0 {
            return;
        }
        let past_every_hinge = largest_size(&self.scores) + largest_size(&self.loss.hinges);
        let reach = -past_every_hinge.copysign(first);
        let share = step_length(reach * first, |share| {
            let (imbalance, rate) = imbalance_at(share * reach);
            (reach * imbalance, reach * reach * rate)
        });
        self.transform(1.0, share * reach);
    }

    /// Updates these rows in a random order, and keeps those within `radius` of having to move.
    pub fn run(&mut self, order: &mut Vec<usize>, radius: f64) -> Sweep {
        order.shuffle(&mut self.rng);
        let features = sparse(&self.set);
        let augmentation = AUGMENTATION * self.spread;
        let scale = self.lambda.recip();
        let has_momentum = !self.gradient_before_momentum.is_empty();
        let mut sweep = Sweep::default();
        let mut kept = 0;
        for visit in 0..order.len() {
            if let Some(&coming) = order.get(visit + LOOKAHEAD) {
                features.prefetch(coming);
                prefetch(&self.rows[coming..=coming]);
            }
            let index = order[visit];
            let row = &mut self.rows[index];
            let shared = self.imbalance * (self.mean_square + augmentation - row.overlap)
                - self.mean_gradient;
            let score = self.level - scale * (features.dot(index, &self.loss_gradient) + shared);
            let line = self.loss.class(row.positive);
            let room = line.room(row.slope, score);
            order[kept] = index;
            // A push moves the whole gradient, so it must meet every row that had a part in that.
            kept += usize::from(room <= radius || (has_momentum && row.slope != row.unpushed));
            if room >= 0.0 {
                continue;
            }
            sweep.gap += row.weight * line.gap(row.slope, score);
            sweep.violation += room * room;
            sweep.moved += 1;
            let slope = best_slope(line, row.slope, score, self.lambda / (row.weight * row.square));
            let shift = row.weight * (slope - std::mem::replace(&mut row.slope, slope));
            features.add_row(index, shift, &mut self.loss_gradient);
            self.mean_gradient += shift * row.overlap;
            self.imbalance += shift;
        }
        order.truncate(kept);
        self.level -= LEVEL_STEP * scale * augmentation * self.imbalance;
        sweep.violation = (sweep.violation / sweep.moved.max(1) as f64).sqrt();
        sweep
    }

    /// Nesterov's momentum: moves the slopes on by a share of their way since the last push.
    pub fn push(&mut self, order: &[usize], share: f64) {
        if self.gradient_before_momentum.is_empty() {
            self.gradient_before_momentum.extend(&self.loss_gradient);
            order.iter().for_each(|&index| self.rows[index].unpushed = self.rows[index].slope);
            return;
        }
        for (loss_gradient, before) in
            self.loss_gradient.iter_mut().zip(&mut self.gradient_before_momentum)
        {
            *loss_gradient += share * (*loss_gradient - std::mem::replace(before, *loss_gradient));
        }
        for &index in order {
            let row = &mut self.rows[index];
            let line = self.loss.class(row.positive);
            let old = row.slope;
            let wanted = old + share * (old - std::mem::replace(&mut row.unpushed, old));
            let (low, high) = line.corners(old);
            if low < old && old < high {
                row.slope = wanted.clamp(low, high);
            }
            if row.slope != wanted {
                sparse(&self.set).add_row(
                    index,
                    row.weight * (row.slope - wanted),
                    &mut self.loss_gradient,
                );
            }
            let shift = row.weight * (row.slope - old);
            self.mean_gradient += shift * row.overlap;
            self.imbalance += shift;
        }
    }

    pub fn drop_momentum(&mut self) {
        self.gradient_before_momentum.clear();
    }

    /// Says whether the imbalance now costs less than `budget`. If so, the gradient may be stale.
    ///
    /// At a large λ the rows on a hinge can take it up, and the scores hardly notice.
    pub fn balance_within(&mut self, order: &[usize], budget: f64) -> bool {
        let size = self.imbalance.abs();
        if size <= budget {
            return true;
        }
        if size * self.spread > budget * self.lambda * self.rows.len() as f64 {
            return false;
        }
        let leeway = |row: &SweepRow| self.loss.class(row.positive).leeway(row.slope);
        let rows = order.iter().map(|&index| &self.rows[index]);
        let capacity: f64 = rows.map(|row| row.weight * leeway(row)).sum();
        if capacity <= size {
            return false;
        }
        for &index in order {
            self.rows[index].slope -= self.imbalance / capacity * leeway(&self.rows[index]);
        }
        true
    }
}

/// The slope u that minimises φ*(u) − uf + (u − old)² / 2σ.
#[inline]
fn best_slope(line: &Polyline, old: f64, score: f64, sigma: f64) -> f64 {
    for (hinge, corners) in line.hinges.iter().zip(line.slopes.windows(2)) {
        let slope = old + sigma * (score - hinge);
        if slope < corners[1] {
            return slope.max(corners[0]);
        }
    }
    line.slopes[line.hinges.len()]
}

fn sparse<'s>(set: &'s TrainingSet<'_>) -> &'s SparseRows {
    set.sparse_rows().expect("this solver is chosen only for sparse rows")
}
