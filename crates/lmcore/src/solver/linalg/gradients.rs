use crate::simd::each_marked;
use crate::solver::certificate::balance;
use crate::training_set::TrainingSet;

/// Rows that are scored and then summed while they are still in the fastest cache.
const PLAIN_BLOCK: usize = 32;
/// Each block of factored rows also pays for a pass over the basis, so it must be longer.
const FACTORED_BLOCK: usize = 1_024;
/// Once the changes come to this many times the sums, their rounding is cleared.
const MAX_TURNOVER: f64 = 4.0;

pub(crate) fn block_rows(set: &TrainingSet<'_>) -> usize {
    if set.is_dense() || set.is_sparse() { PLAIN_BLOCK } else { FACTORED_BLOCK }
}

/// Σ cᵢuᵢ(xᵢ, 1) for each class. They are kept apart so that the certificate can balance them.
#[derive(Clone)]
pub(crate) struct ClassGradients([Vec<f64>; 2]);

impl ClassGradients {
    pub fn new(columns: usize) -> Self {
        Self([vec![0.0; columns + 1], vec![0.0; columns + 1]])
    }

    pub fn clear(&mut self) {
        self.0.iter_mut().for_each(|loss_gradient| loss_gradient.fill(0.0));
    }

    /// Adds up to [`block_rows`] rows from `start` on, given their slopes.
    pub fn add(&mut self, set: &TrainingSet<'_>, start: usize, slopes: impl Iterator<Item = f64>) {
        if block_rows(set) == PLAIN_BLOCK {
            self.add_block::<PLAIN_BLOCK>(set, start, slopes);
        } else {
            self.add_block::<FACTORED_BLOCK>(set, start, slopes);
        }
    }

    /// Adds every row.
    fn add_all(&mut self, set: &TrainingSet<'_>, slopes: &[f64]) {
        let size = block_rows(set);
        slopes
            .chunks(size)
            .enumerate()
            .for_each(|(block, slopes)| self.add(set, block * size, slopes.iter().copied()));
    }

    fn add_block<const BLOCK: usize>(
        &mut self,
        set: &TrainingSet<'_>,
        start: usize,
        slopes: impl Iterator<Item = f64>,
    ) {
        // Sorted by class without a branch, which labels in random order would defeat.
        let (mut members, mut counts) = ([[(0, 0.0); BLOCK]; 2], [0; 2]);
        for (row, slope) in (start..).zip(slopes) {
            let class = usize::from(set.labels[row]);
            members[class][counts[class]] = (row, set.weights[row] * slope);
            counts[class] += usize::from(slope != 0.0);
        }
        for class in 0..2 {
            self.add_to_class(set, class, &members[class][..counts[class]]);
        }
    }

    /// Adds each row times its factor.
    fn add_to_class(&mut self, set: &TrainingSet<'_>, class: usize, rows: &[(usize, f64)]) {
        let (w, b) = self.0[class].split_at_mut(set.columns);
        b[0] += rows.iter().map(|row| row.1).sum::<f64>();
        set.add_rows_at(w, rows);
    }

    /// Each class's Σ cᵢuᵢ.
    pub fn sums(&self) -> [f64; 2] {
        self.0.each_ref().map(|loss_gradient| loss_gradient[loss_gradient.len() - 1])
    }

    pub fn balance(&self) -> [f64; 2] {
        balance(self.sums())
    }

    /// The slopes that these are the gradients of, each times its class's [`Self::balance`].
    pub fn balanced(&self, set: &TrainingSet<'_>, slopes: &[f64]) -> Vec<f64> {
        let balance = self.balance();
        let rows = slopes.iter().zip(&set.labels);
        rows.map(|(slope, &label)| slope * balance[usize::from(label)]).collect()
    }

    /// Both classes together, each times its factor.
    pub fn combined(&self, factors: [f64; 2]) -> impl Iterator<Item = f64> {
        self.0[0]
            .iter()
            .zip(&self.0[1])
            .map(move |(minus, plus)| factors[0] * minus + factors[1] * plus)
    }

    /// ‖Σ cᵢuᵢxᵢ‖² at the balanced slopes.
    pub fn squared_norm(&self) -> f64 {
        self.combined(self.balance()).take(self.0[0].len() - 1).map(|value| value * value).sum()
    }
}

/// The gradients of slopes of which only a few change from one certificate to the next.
pub(crate) struct RunningGradients {
    pub class_gradients: ClassGradients,
    pub slopes: Vec<f64>,
    /// The sizes of the changes since the gradients were summed afresh, which bound their rounding.
    turnover: f64,
    /// Scratch: each class's changed rows, with their weighted changes.
    changed: [Vec<(usize, f64)>; 2],
}

impl RunningGradients {
    /// With every slope 0.
    pub fn new(set: &TrainingSet<'_>) -> Self {
        let slopes = vec![0.0; set.rows()];
        Self {
            class_gradients: ClassGradients::new(set.columns),
            slopes,
            turnover: 0.0,
            changed: Default::default(),
        }
    }

    pub fn update(&mut self, set: &TrainingSet<'_>, slopes: &[f64]) {
        self.changed.iter_mut().for_each(Vec::clear);
        each_marked(
            [slopes, &self.slopes],
            #[inline(always)]
            |[new, old]| new != old,
            |row| {
                let change = set.weights[row] * (slopes[row] - self.slopes[row]);
                self.turnover += change.abs();
                self.changed[usize::from(set.labels[row])].push((row, change));
            },
        );
        self.slopes.copy_from_slice(slopes);
        if self.changed.iter().map(Vec::len).sum::<usize>() < set.rows() / 2 {
            for (class, changed) in self.changed.iter().enumerate() {
                self.class_gradients.add_to_class(set, class, changed);
            }
            let size: f64 = self.class_gradients.sums().map(f64::abs).iter().sum();
            if self.turnover <= MAX_TURNOVER * size {
                return;
            }
        }
        self.class_gradients.clear();
        self.class_gradients.add_all(set, slopes);
        self.turnover = 0.0;
    }
}
