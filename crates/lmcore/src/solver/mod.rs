//! The solvers, behind one iterator over a grid of λ.
//!
//! Each works with one dual variable per row: its **slope** u, a sub-gradient of the row's loss in
//! its score. At the optimum Σ cᵢuᵢ = 0 and λw = −Σ cᵢuᵢxᵢ, where the weights c sum to 1.
//!
//! | | Piecewise loss | Smooth loss |
//! |---|---|---|
//! | Linear | `AugmentedLagrangian` | `Newton` |
//! | Linear, with an L1 penalty or signs | `AugmentedLagrangian` | `ProximalNewton` |
//! | Linear, on many sparse columns | `DualCoordinateDescent` | `ProximalNewton` |
//! | Kernel | [`Smo`] | [`KernelNewtonCg`] |

mod certificate;
mod l1;
pub(crate) mod linalg;
mod line_search;
mod null_fit;
mod piecewise;
mod plan;
mod smooth;

use self::piecewise::projected_subgradient::Subgradient;
use self::piecewise::smo::Smo;
use self::smooth::kernel_newton_cg::KernelNewtonCg;

use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use ndarray::Array2;

use self::certificate::Certificate;
use self::linalg::kernel_cache::KernelCache;
pub(crate) use self::null_fit::NullFit;
use crate::kernel::SupportRows;
use crate::loss::Shape;
use crate::model::{StoredModel, score_rows};
use crate::sample::Storage;
use crate::training_set::TrainingSet;
use crate::{Error, Fit, Kernel, Lambdas, Model, Result, Sample, Solver, Status, Trainer};

const MAX_NEWTON_STEPS: usize = 2_000;

/// When a solver stops.
#[derive(Debug, Clone)]
pub(crate) struct Limits {
    pub tolerance: f64,
    pub max_iterations: Option<usize>,
    pub interrupt: Option<Arc<AtomicBool>>,
}

impl Limits {
    fn check_interrupt(&self) -> Result<()> {
        match &self.interrupt {
            Some(flag) if flag.load(Ordering::Relaxed) => Err(Error::Interrupted),
            _ => Ok(()),
        }
    }

    fn newton_steps(&self) -> usize {
        self.max_iterations.unwrap_or(MAX_NEWTON_STEPS)
    }

    /// The status to stop with, if it is time to stop.
    fn verdict(&self, certificate: &Certificate, exhausted: bool, stalled: bool) -> Option<Status> {
        if certificate.gap <= self.tolerance {
            Some(Status::Converged)
        } else if exhausted {
            Some(Status::IterationLimit)
        } else {
            stalled.then_some(Status::Stalled)
        }
    }
}

/// A solver's answer at one λ.
pub(crate) struct Solution {
    lambda: f64,
    /// One per feature, or with a kernel one per training row.
    coefficients: Vec<f64>,
    intercept: f64,
    certificate: Certificate,
    iterations: usize,
    pub status: Status,
}

/// A solver that keeps its state, so that each λ starts from the one before.
pub(crate) trait PathSolver {
    fn solve(&mut self, lambda: f64) -> Result<Solution>;
}

/// The solver that suits a trainer, running down a grid.
pub(crate) struct Engine<'a> {
    trainer: &'a Trainer,
    feature_count: usize,
    /// The rows that a kernel solution's coefficients refer to.
    kernel_rows: Option<(Rc<TrainingSet<'a>>, Rc<SupportRows>)>,
    solver: Box<dyn PathSolver + 'a>,
    lambdas: std::vec::IntoIter<f64>,
}

impl<'a> Engine<'a> {
    pub fn new(trainer: &'a Trainer, sample: &'a Sample<'_>, lambdas: &Lambdas) -> Result<Self> {
        let mut set = TrainingSet::new(sample)?;
        let penalty = sample.penalty(trainer.l1_ratio);
        if trainer.kernel != Kernel::Linear || trainer.solver != Solver::Exact {
            if !penalty.is_ridge() {
                return Err(Error::setting("signs", "they need the exact solver and no kernel"));
            }
            set.make_dense();
        }
        let (feature_count, limits) = (set.columns, &trainer.limits);
        let mut kernel_rows = None;
        let solver: Box<dyn PathSolver> = match (trainer.kernel, trainer.surrogate.shape()) {
            (_, Shape::Piecewise(loss)) if trainer.solver == Solver::Subgradient => {
                Box::new(Subgradient::run(&set, loss, lambdas, limits)?)
            }
            (Kernel::Linear, _) => plan::solver(trainer, set, penalty),
            (kernel, shape) => {
                let rows = set.features.chunks(set.columns);
                let basis = Rc::new(SupportRows::new(kernel, set.columns, rows));
                let set = Rc::new(set);
                let cache = KernelCache::new(set.clone(), basis.clone(), trainer.cache_megabytes)?;
                kernel_rows = Some((set.clone(), basis));
                match shape {
                    Shape::Piecewise(loss) => Box::new(Smo::new(set, cache, loss, limits)),
                    Shape::Smooth(loss) => Box::new(KernelNewtonCg::new(set, cache, *loss, limits)),
                }
            }
        };
        let lambdas = Vec::from(lambdas.values()).into_iter();
        Ok(Self { trainer, feature_count, kernel_rows, solver, lambdas })
    }

    pub fn feature_count(&self) -> usize {
        self.feature_count
    }

    /// One row of scores per solution.
    pub fn scores(&self, solutions: &[Solution], sample: &Sample<'_>) -> Result<Array2<f64>> {
        if let (Storage::Factored(features, _), None) = (&sample.features, &self.kernel_rows) {
            let mut scores = Array2::zeros((solutions.len(), sample.labels().len()));
            for (solution, row) in solutions.iter().zip(scores.rows_mut()) {
                features.dots(
                    &solution.coefficients,
                    solution.intercept,
                    row.into_iter().enumerate(),
                );
            }
            return Ok(scores);
        }
        let functions = Vec::from_iter(solutions.iter().map(|s| (&s.coefficients, s.intercept)));
        score_rows(
            self.kernel_rows.as_ref().map(|(_, basis)| &**basis),
            &functions,
            sample.features(),
        )
    }

    pub fn fit(&self, solution: Solution) -> Fit {
        let Solution { lambda, mut coefficients, intercept, certificate, iterations, status } =
            solution;
        let mut support_rows = Vec::new();
        if let Some((set, _)) = &self.kernel_rows {
            let support = (0..set.rows()).filter(|&row| coefficients[row] != 0.0);
            support_rows = support.map(|row| set.row(row).to_vec()).collect();
            coefficients.retain(|&coefficient| coefficient != 0.0);
        }
        let model = Model::new(StoredModel {
            surrogate: self.trainer.surrogate.clone(),
            kernel: self.trainer.kernel,
            feature_count: self.feature_count,
            intercept,
            coefficients,
            support_rows,
        });
        let Certificate { objective, gap } = certificate;
        Fit { model, lambda, status, objective, gap, iterations }
    }
}

impl Iterator for Engine<'_> {
    type Item = Result<Solution>;

    fn next(&mut self) -> Option<Self::Item> {
        let lambda = self.lambdas.next()?;
        Some(self.trainer.limits.check_interrupt().and_then(|()| self.solver.solve(lambda)))
    }
}
