//! Minimising a quadratic plus the L1 penalty, under the signs, with the intercept eliminated.

use super::StepSettings;
use crate::penalty::{Penalty, Sign, length};
use crate::simd::{add_scaled, dot};

/// Newton's step is tried at these lengths, with any coefficient that passes 0 held there.
const LENGTHS: [f64; 3] = [1.0, 0.5, 0.125];
/// A group's norm is not quadratic, so even the step to the first zero may need halving.
const MAX_HALVINGS: i32 = 8;
/// Where rounds are dear, a fresh model gains more than a third would.
const FEW_ROUNDS: usize = 2;

/// The curvature of w once the intercept follows it.
pub(super) trait Quadratic {
    /// Relaxations in each round.
    const RELAXATIONS: usize;
    /// Newton's steps in each round, at most.
    const NEWTON_STEPS: usize = 1;

    /// Rounds of relaxation and Newton's steps that are worth spending on one model.
    fn rounds(&self) -> usize {
        FEW_ROUNDS
    }

    /// The intercept's curvature, and for each column its weighted mean, by which the two couple.
    fn intercept(&self) -> (f64, &[f64]);

    fn times(&self, vector: &[f64]) -> Vec<f64>;

    /// A cheap descent that can move coefficients to and from 0.
    fn relax(&self, model: &mut QuadraticModel<'_>);

    /// Newton's step for the `free` coefficients, as a vector over all. `descent` is 0 elsewhere.
    fn newton(
        &self,
        model: &QuadraticModel<'_>,
        free: &[usize],
        descent: Vec<f64>,
    ) -> Option<Vec<f64>>;
}

pub(super) struct QuadraticModel<'a> {
    pub penalty: &'a Penalty,
    pub lasso: f64,
    pub w: Vec<f64>,
    /// The sum of the moves, kept apart from `w`, in which small ones would be rounded.
    pub step: Vec<f64>,
    /// Of the quadratic.
    pub gradient: Vec<f64>,
    /// The [`Self::residual`] at which to stop.
    pub goal: f64,
}

impl<'a> QuadraticModel<'a> {
    pub fn solve<Q: Quadratic>(
        quadratic: &Q,
        settings: &StepSettings<'a>,
        vector: &mut [f64],
    ) -> bool {
        let (curvature, means) = quadratic.intercept();
        let columns = means.len();
        let (start, push) = (&settings.point[..columns], vector[columns]);
        let mut model = QuadraticModel {
            penalty: settings.penalty,
            lasso: settings.lasso,
            w: start.to_vec(),
            step: vec![0.0; columns],
            gradient: vector
                .iter()
                .zip(means)
                .map(|(descent, mean)| mean * push - descent)
                .collect(),
            goal: 0.0,
        };
        model.goal = settings.forcing * model.residual();
        let solved = model.minimise(quadratic);
        for (j, entry) in vector[..columns].iter_mut().enumerate() {
            let end = start[j] + model.step[j];
            let is_zero = model.w[j] == 0.0 || model.penalty.sign(j).clamp(end) != end;
            *entry = if is_zero { -start[j] } else { model.step[j] };
        }
        vector[columns] = push / curvature - dot(means, vector);
        solved
    }

    fn minimise<Q: Quadratic>(&mut self, quadratic: &Q) -> bool {
        let goal = self.goal;
        let is_smooth = self.penalty.is_ridge();
        for _ in 0..if is_smooth { 1 } else { quadratic.rounds() } {
            for _ in 0..if is_smooth { 0 } else { Q::RELAXATIONS } {
                quadratic.relax(self);
                if self.residual() <= goal {
                    return true;
                }
            }
            if !self.descend_on_support(quadratic) || self.residual() <= goal {
                break;
            }
        }
        self.residual() <= goal
    }

    /// The squared length of the shortest sub-gradient.
    fn residual(&self) -> f64 {
        let squares = self.penalty.groups(self.w.len()).map(|group| {
            let size = length(&self.w[group.clone()]);
            if size == 0.0 {
                return (self.penalty.dual_norm(group, &self.gradient) - self.lasso)
                    .max(0.0)
                    .powi(2);
            }
            let square = |j: usize| match self.w[j] {
                0.0 => self.penalty.sign(j).clamp(-self.gradient[j]).powi(2),
                value => (self.gradient[j] + self.lasso * value / size).powi(2),
            };
            group.map(square).sum()
        });
        squares.sum()
    }

    /// One coefficient's best move, if its own curvature were all.
    #[inline]
    pub fn coordinate_move(&self, j: usize, curvature: f64) -> f64 {
        let push = curvature * self.w[j] - self.gradient[j];
        if self.penalty.sign(j).clamp(push).abs() <= self.lasso {
            return -self.w[j];
        }
        -(self.gradient[j] + self.lasso.copysign(push)) / curvature
    }

    /// Makes a move if it lowers the model.
    pub fn try_move(&mut self, quadratic: &impl Quadratic, by: &[f64]) -> bool {
        self.try_known_move(by, &quadratic.times(by))
    }

    /// The same, given the quadratic's matrix times the move.
    fn try_known_move(&mut self, by: &[f64], response: &[f64]) -> bool {
        let smooth = dot(&self.gradient, by) + dot(response, by) / 2.0;
        let descends = smooth + self.lasso * self.penalty.norm_change(&self.w, by) < 0.0;
        if descends {
            add_scaled(&mut self.w, 1.0, by);
            add_scaled(&mut self.step, 1.0, by);
            add_scaled(&mut self.gradient, 1.0, response);
        }
        descends
    }

    /// Newton's steps until one leaves the support as it is, since a relaxation any sooner would
    /// only bring back what they drop. Says whether it moved.
    fn descend_on_support<Q: Quadratic>(&mut self, quadratic: &Q) -> bool {
        let support = |model: &Self| model.w.iter().filter(|&&value| value != 0.0).count();
        for step in 0..Q::NEWTON_STEPS {
            let before = support(self);
            if !self.newton_step(quadratic) {
                return step > 0;
            }
            if support(self) >= before {
                break;
            }
        }
        true
    }

    /// Says whether it moved.
    fn newton_step(&mut self, quadratic: &impl Quadratic) -> bool {
        let columns = self.w.len();
        let mut free = Vec::new();
        let mut descent = vec![0.0; columns];
        // Whether a coefficient meets a kink or a bound at 0.
        let mut stops = vec![false; columns];
        for group in self.penalty.groups(columns) {
            let size = length(&self.w[group.clone()]);
            for j in group.clone() {
                stops[j] =
                    self.penalty.sign(j) != Sign::Free || (self.lasso > 0.0 && group.len() == 1);
                if self.w[j] != 0.0 || (!stops[j] && (size > 0.0 || self.lasso == 0.0)) {
                    free.push(j);
                    descent[j] =
                        -self.gradient[j] - self.lasso * self.w[j] / size.max(f64::MIN_POSITIVE);
                }
            }
        }
        let Some(direction) = quadratic.newton(self, &free, descent) else { return false };
        let room = |j: usize| match stops[j] && self.w[j] * direction[j] < 0.0 {
            true => -self.w[j] / direction[j],
            false => f64::INFINITY,
        };
        let rooms = Vec::from_iter((0..columns).map(room));
        let first_zero = rooms.iter().copied().fold(1.0, f64::min);
        let long = LENGTHS.into_iter().filter(|&length| length > first_zero);
        let short = (0..MAX_HALVINGS).map(|halvings| first_zero * 0.5f64.powi(halvings));
        let mut last = (1.0, vec![0.0; columns], vec![0.0; columns]);
        long.chain(short).any(|length| {
            let by = |j: usize| if rooms[j] <= length { -self.w[j] } else { length * direction[j] };
            let by = Vec::from_iter((0..columns).map(by));
            // A trial is a multiple of the last but for the held coefficients, which are few.
            let (last_length, last_by, last_response) = &last;
            let ratio = length / last_length;
            let differs = |j: usize| last_by[j] == 0.0 || rooms[j] <= *last_length;
            let rest = |j: usize| if differs(j) { by[j] - ratio * last_by[j] } else { 0.0 };
            let mut response = quadratic.times(&Vec::from_iter((0..columns).map(rest)));
            add_scaled(&mut response, ratio, last_response);
            last = (length, by, response);
            self.try_known_move(&last.1, &last.2)
        })
    }
}
