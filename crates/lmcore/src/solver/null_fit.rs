//! The best fit with no coefficients, and the λ down to which an L1 penalty is sure to keep it.

use crate::Surrogate;
use crate::loss::Shape;
use crate::penalty::Penalty;
use crate::training_set::TrainingSet;

#[derive(Debug, Clone, Copy)]
pub(crate) struct NullFit {
    pub intercept: f64,
    /// For each class. They balance.
    pub slopes: [f64; 2],
}

impl NullFit {
    pub fn new(surrogate: &Surrogate, set: &TrainingSet<'_>) -> Self {
        let mut shares = [0.0; 2];
        set.labels
            .iter()
            .zip(&set.weights)
            .for_each(|(&y, weight)| shares[usize::from(y)] += weight);
        let rate = shares[1].min(1.0 - f64::EPSILON);
        let (intercept, mass) = match surrogate.shape() {
            Shape::Smooth(loss) => {
                let intercept = loss.threshold(rate);
                (intercept, -rate * loss.slope(intercept))
            }
            // On a hinge each class has a range of slopes. The smallest that balance give the smallest gradient.
            Shape::Piecewise(loss) => {
                let group = surrogate.cuts().bayes_group(rate);
                let least = |label: bool| {
                    shares[usize::from(label)] * loss.class(label).slopes[group].abs()
                };
                (loss.hinges[group], least(false).max(least(true)))
            }
        };
        Self { intercept, slopes: [mass / shares[0], -mass / shares[1]] }
    }

    /// As (w, b).
    pub fn point(&self, columns: usize) -> Vec<f64> {
        let mut point = vec![0.0; columns];
        point.push(self.intercept);
        point
    }

    /// For a smooth loss no smaller λ keeps every coefficient at 0. For a piecewise one, some may.
    pub fn zeroing_lambda(&self, set: &TrainingSet<'_>, penalty: &Penalty) -> f64 {
        let mut loss_gradient = vec![0.0; set.columns];
        let factor =
            |row: usize| (row, set.weights[row] * self.slopes[usize::from(set.labels[row])]);
        set.add_rows(&mut loss_gradient, (0..set.rows()).map(factor));
        let dual_norms =
            penalty.groups(set.columns).map(|group| penalty.dual_norm(group, &loss_gradient));
        dual_norms.fold(0.0, f64::max) / penalty.l1_ratio
    }
}
