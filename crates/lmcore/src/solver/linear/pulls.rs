use crate::solver::certificate::balance;
use crate::training_set::TrainingSet;

/// Rows that are scored and then summed while they are still in the fastest cache.
const PLAIN_BLOCK: usize = 32;
/// Each block of factored rows also pays for a pass over the basis, so it must be longer.
const FACTORED_BLOCK: usize = 1_024;

pub(super) fn block_rows(set: &TrainingSet<'_>) -> usize {
    if set.is_dense() || set.is_sparse() { PLAIN_BLOCK } else { FACTORED_BLOCK }
}

/// Σ cᵢuᵢ(xᵢ, 1) for each class. They are kept apart so that the certificate can balance them.
#[derive(Clone)]
pub(super) struct Pulls([Vec<f64>; 2]);

impl Pulls {
    pub fn new(columns: usize) -> Self {
        Self([vec![0.0; columns + 1], vec![0.0; columns + 1]])
    }

    pub fn clear(&mut self) {
        self.0.iter_mut().for_each(|pull| pull.fill(0.0));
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
    pub fn add_all(&mut self, set: &TrainingSet<'_>, slopes: &[f64]) {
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
        for ((pull, members), count) in self.0.iter_mut().zip(&members).zip(counts) {
            let members = members[..count].iter();
            pull[set.columns] += members.clone().map(|member| member.1).sum::<f64>();
            set.add_rows(&mut pull[..set.columns], members.copied());
        }
    }

    /// Each class's Σ cᵢuᵢ.
    pub fn sums(&self) -> [f64; 2] {
        self.0.each_ref().map(|pull| pull[pull.len() - 1])
    }

    pub fn balance(&self) -> [f64; 2] {
        balance(self.sums())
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
