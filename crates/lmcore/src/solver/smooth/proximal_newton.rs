//! The linear solver for a smooth loss with an L1 penalty, signs, or very many sparse columns.
//!
//! Each λ starts from the [`PathExtrapolation`]'s forecast, and each step is [`composite`](super::composite)'s.
//! A formed Hessian is kept, and corrected by BFGS updates, while its steps still close the gap
//! quickly. It stops when the duality gap is within the tolerance, at the end of a whole step,
//! where the zeros are exact.

use super::extrapolation::{Forecast, PathExtrapolation};
use super::iterate::{INTERCEPT_FLOOR, Iterate};
use crate::loss::SmoothLoss;
use crate::penalty::{Dual, Penalty, stop_at_zero};
use crate::simd::{add_scaled, dot};
use crate::solver::certificate::Certificate;
use crate::solver::l1::quadratic_model::{StepHessian, StepSettings};
use crate::solver::l1::strong_rules::{ColumnMap, Restricted};
use crate::solver::linalg::design_matrix::DesignMatrix;
use crate::solver::null_fit::NullFit;
use crate::solver::{Limits, PathSolver, Solution};
use crate::{Result, Status};

/// The Hessian is kept while each step shrinks the gap by at least this factor. An L1 gap is of
/// first order in the gradient, so this is looser than for a ridge.
const GOOD_PROGRESS: f64 = 0.25;
/// The model's squared residual shrinks by this. Without a matrix, accuracy costs passes over the
/// rows, so a step aims at a share of the tolerance, within these limits.
const FORMED_FORCING: f64 = 1e-4;
const FORCINGS: (f64, f64) = (1e-3, 0.1);
const AIM: f64 = 0.3;
/// If one λ takes more steps on a rough copy of the table, its columns are too alike for that.
const MAX_BFLOAT16_STEPS: usize = 12;
/// With no ridge term, this share of the L1 weight stands in, where the loss itself is straight.
const DAMPING: f64 = 1e-6;

pub(crate) struct ProximalNewton<'a> {
    design: DesignMatrix<'a>,
    loss: &'a dyn SmoothLoss,
    penalty: Penalty,
    limits: &'a Limits,
    step_hessian: StepHessian,
    stale: bool,
    here: Iterate,
    trial: Iterate,
    scratch: Vec<f64>,
    /// The last objective computed, which sets the scale of the gap.
    objective: f64,
    extrapolation: PathExtrapolation,
}

impl<'a> ProximalNewton<'a> {
    pub fn new(
        design: DesignMatrix<'a>,
        loss: &'a dyn SmoothLoss,
        penalty: Penalty,
        null: NullFit,
        limits: &'a Limits,
    ) -> Self {
        let point = null.point(design.set.columns);
        let step_hessian = StepHessian::new(&design.set, &penalty);
        Self::starting_at(design, loss, penalty, step_hessian, point, limits)
    }

    fn starting_at(
        design: DesignMatrix<'a>,
        loss: &'a dyn SmoothLoss,
        penalty: Penalty,
        step_hessian: StepHessian,
        point: Vec<f64>,
        limits: &'a Limits,
    ) -> Self {
        let here = Iterate::new(point, &design, loss);
        Self {
            step_hessian,
            extrapolation: PathExtrapolation::default(),
            stale: true,
            trial: here.clone(),
            scratch: vec![0.0; design.set.rows()],
            objective: 1.0,
            here,
            design,
            loss,
            penalty,
            limits,
        }
    }

    fn dual(&self, lambda: f64) -> Dual {
        let Iterate { point, class_gradients, .. } = &self.here;
        let loss_gradient = Vec::from_iter(class_gradients.combined(class_gradients.balance()));
        let mass = class_gradients.sums()[0];
        let w = &point[..self.design.set.columns];
        let mut dual =
            self.penalty.dual(lambda, w, &loss_gradient, |shrinkage| mass * shrinkage.powi(2));
        dual.gap += self.here.imbalance_gap();
        dual
    }

    fn certify(&mut self, lambda: f64, dual: Dual) -> Certificate {
        let totals = self.here.totals(&self.design, self.loss, dual.scale, &mut self.scratch);
        let w = &self.here.point[..self.design.set.columns];
        Certificate::penalised(totals, self.penalty.value(lambda, w), dual.conjugate)
    }

    fn solve_to(&mut self, lambda: f64, iterations: &mut usize) -> Result<(Certificate, Status)> {
        let mut stalled = false;
        let mut last_gap = f64::INFINITY;
        let mut forecast = self.forecast(lambda);
        // Part of a step leaves small remains where its end has zeros.
        let mut is_whole = true;
        // A formed Hessian can improve on a forecast before any pass over the rows is spent on it.
        if !(self.step_hessian.is_formed()
            && forecast.as_ref().is_some_and(|ahead| ahead.loss_gradient.is_some()))
            && let Some(Forecast { point, .. }) = forecast.take()
        {
            is_whole = self.leap(lambda, point) == 1.0;
        }
        loop {
            let dual = self.dual(lambda);
            let exhausted = *iterations >= self.limits.newton_steps();
            let looks_done = dual.gap <= self.limits.tolerance * self.objective;
            if (looks_done && (is_whole || last_gap <= self.limits.tolerance * self.objective))
                || exhausted
                || stalled
            {
                let certificate = self.certify(lambda, dual);
                self.objective = certificate.objective;
                if let Some(status) = self.limits.verdict(&certificate, exhausted, stalled) {
                    return Ok((certificate, status));
                }
            }
            self.limits.check_interrupt()?;
            // The first step at a new λ changes the support, and the gap says little of its quality.
            let is_slow = dual.gap > GOOD_PROGRESS * last_gap && *iterations > 1;
            let fresh = self.stale || is_slow || !self.step_hessian.is_formed();
            if fresh {
                self.build_hessian()?;
            }
            *iterations += 1;
            let is_plain = forecast.is_none();
            let needed = self.limits.tolerance * self.objective / dual.gap;
            let length = self.step(lambda, forecast.take(), needed);
            stalled = fresh && is_plain && length == 0.0;
            is_whole = length == 1.0;
            self.stale = !is_whole;
            last_gap = dual.gap;
            if (stalled || *iterations > MAX_BFLOAT16_STEPS) && self.leave_bfloat16() {
                stalled = false;
            }
        }
    }

    /// None if the point at hand looks good enough already.
    fn forecast(&self, lambda: f64) -> Option<Forecast> {
        let is_near = self.dual(lambda).gap <= self.limits.tolerance * self.objective;
        if is_near { None } else { self.extrapolation.forecast(lambda) }
    }

    /// Says whether the Hessian was rough.
    fn leave_bfloat16(&mut self) -> bool {
        let is_rounded = matches!(self.step_hessian, StepHessian::Bfloat16(..));
        if is_rounded {
            self.step_hessian = StepHessian::new(&self.design.set, &self.penalty);
            self.stale = true;
        }
        is_rounded
    }

    fn build_hessian(&mut self) -> Result<()> {
        let (set, step_hessian) = (&self.design.set, &mut self.step_hessian);
        step_hessian.clear();
        self.here
            .each_curvature(set, self.loss, self.limits, |row, by| step_hessian.add(set, row, by))
    }

    /// Moves toward a forecast, as far as that descends. No coefficient leaves or passes 0.
    fn leap(&mut self, lambda: f64, mut direction: Vec<f64>) -> f64 {
        add_scaled(&mut direction, -1.0, &self.here.point);
        stop_at_zero(&self.here.point[..self.design.set.columns], &mut direction);
        self.search(lambda, &mut direction)
    }

    /// Moves along a direction, and returns the share of it that it took.
    fn search(&mut self, lambda: f64, direction: &mut [f64]) -> f64 {
        let w = &self.here.point[..self.design.set.columns];
        let l1_change = self.penalty.lasso(lambda) * self.penalty.norm_change(w, direction);
        self.here.search(
            &mut self.trial,
            (&self.design, self.loss),
            (self.penalty.ridge(lambda), l1_change),
            direction,
            &mut self.scratch,
        )
    }

    /// Takes one step, and returns the share of the full step that it was.
    ///
    /// `needed` is the factor by which the gap has yet to shrink.
    fn step(&mut self, lambda: f64, forecast: Option<Forecast>, needed: f64) -> f64 {
        let columns = self.design.set.columns;
        let (ridge, lasso) = (self.penalty.ridge(lambda), self.penalty.lasso(lambda));
        let mut gradient = self.here.gradient(ridge, [1.0; 2]);
        if let (
            Some(Forecast { mut point, loss_gradient: Some(loss_gradient) }),
            StepHessian::Formed(hessian),
        ) = (forecast, &mut self.step_hessian)
        {
            // The model is taken about the forecast, which is much nearer to where the step ends.
            add_scaled(&mut point, -1.0, &self.here.point);
            gradient = loss_gradient;
            add_scaled(&mut gradient, -1.0, &hessian.times(&point));
            add_scaled(&mut gradient[..columns], ridge, &self.here.point);
        }
        let mut direction = Vec::from_iter(gradient.iter().map(|slope| -slope));
        let settings = StepSettings {
            penalty: &self.penalty,
            point: &self.here.point,
            scale: 1.0,
            ridge: ridge.max(DAMPING * lasso),
            lasso,
            floor: INTERCEPT_FLOOR * self.here.total_slope() + f64::MIN_POSITIVE,
            forcing: if self.step_hessian.is_formed() {
                FORMED_FORCING
            } else {
                (AIM * needed).clamp(FORCINGS.0, FORCINGS.1)
            },
        };
        self.step_hessian.step(&self.design.set, &settings, &mut direction);
        let length = self.search(lambda, &mut direction);
        if length > 0.0
            && let StepHessian::Formed(hessian) = &mut self.step_hessian
        {
            let mut change = self.here.gradient(0.0, [1.0; 2]);
            add_scaled(&mut change, -1.0, &self.trial.gradient(0.0, [1.0; 2]));
            if dot(&direction, &change) > 0.0 {
                hessian.correct(&direction, &change);
            }
        }
        length
    }
}

impl PathSolver for ProximalNewton<'_> {
    fn solve(&mut self, lambda: f64) -> Result<Solution> {
        let mut iterations = 0;
        let (certificate, status) = self.solve_to(lambda, &mut iterations)?;
        self.extrapolation.record(
            lambda,
            self.here.point.clone(),
            self.here.gradient(0.0, [1.0; 2]),
        );
        let (coefficients, intercept) = self.design.restore(&self.here.point);
        Ok(Solution { lambda, coefficients, intercept, certificate, iterations, status })
    }
}

impl<'a> Restricted<'a> for ProximalNewton<'a> {
    const MAX_SHARE: f64 = 0.4;

    fn balanced_slopes(&self) -> Vec<f64> {
        self.here.class_gradients.balanced(&self.design.set, &self.here.slopes)
    }

    fn change_columns(
        &mut self,
        design: DesignMatrix<'a>,
        penalty: Penalty,
        column_map: &ColumnMap,
    ) {
        let point = column_map.carry(&self.here.point);
        let objective = self.objective;
        let mut extrapolation = std::mem::take(&mut self.extrapolation);
        extrapolation.change_columns(column_map);
        let step_hessian = StepHessian::short_lived(&design, &penalty);
        *self = Self {
            objective,
            extrapolation,
            ..Self::starting_at(design, self.loss, penalty, step_hessian, point, self.limits)
        };
    }
}
