//! Newton's method for a logistic regression on a few inputs, with an offset.

use super::links::sigmoid;

pub(crate) struct Observation<const N: usize> {
    pub inputs: [f64; N],
    pub offset: f64,
    pub positive: bool,
    pub weight: f64,
}

impl<const N: usize> Observation<N> {
    pub fn probability(&self, coefficients: &[f64; N]) -> f64 {
        sigmoid(self.offset + dot(coefficients, &self.inputs))
    }
}

/// Those of the summed log loss, at some coefficients.
pub(crate) struct Derivatives<const N: usize> {
    pub gradient: [f64; N],
    pub hessian: [[f64; N]; N],
}

impl<const N: usize> Derivatives<N> {
    pub fn at(coefficients: &[f64; N], observations: &[Observation<N>]) -> Self {
        let (mut gradient, mut hessian) = ([0.0; N], [[0.0; N]; N]);
        for observation @ Observation { inputs, positive, weight, .. } in observations {
            let probability = observation.probability(coefficients);
            let curvature = weight * probability * (1.0 - probability);
            for i in 0..N {
                gradient[i] += weight * (probability - f64::from(*positive)) * inputs[i];
                (0..N).for_each(|j| hessian[i][j] += curvature * inputs[i] * inputs[j]);
            }
        }
        Self { gradient, hessian }
    }
}

pub(crate) struct Newton {
    pub max_steps: usize,
    /// The most that one step moves any coefficient, so that it cannot overshoot far.
    pub longest_step: f64,
    /// A step that moves no coefficient by this much is the last.
    pub tolerance: f64,
}

impl Newton {
    /// Moves the coefficients to the optimum, and says whether they reached it.
    ///
    /// `direction` solves for a step, with any penalty or bounds, or finds that there is none.
    pub fn minimise<const N: usize>(
        &self,
        coefficients: &mut [f64; N],
        observations: &[Observation<N>],
        direction: impl Fn(&[f64; N], Derivatives<N>) -> Option<[f64; N]>,
    ) -> bool {
        for _ in 0..self.max_steps {
            let step = direction(coefficients, Derivatives::at(coefficients, observations));
            let Some(step) = step.filter(|step| step.iter().all(|by| by.is_finite())) else {
                return false;
            };
            let length = step.iter().map(|by| by.abs()).fold(0.0, f64::max);
            let share = (self.longest_step / length).min(1.0);
            coefficients.iter_mut().zip(step).for_each(|(at, by)| *at += share * by);
            if length < self.tolerance {
                return true;
            }
        }
        false
    }
}

pub(crate) fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}
