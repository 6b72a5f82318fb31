use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::solver::{Engine, Limits, NullFit};
use crate::training_set::TrainingSet;
use crate::{Error, Fit, Kernel, Lambdas, Loss, Result, Sample, Surrogate};

/// An L1 path has this many values of λ, as is customary since glmnet.
const PATH_LENGTH: i32 = 50;
/// Its last λ over its first. With fewer rows than features, smaller ones only fit noise.
const TALL_DEPTH: f64 = 1e-4;
const WIDE_DEPTH: f64 = 1e-2;
/// Keeps rounding from letting a coefficient in at the first λ.
const HEADROOM: f64 = 1.0 + 1e-9;

/// How the objective is minimised.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Solver {
    /// Runs until the duality gap is within the tolerance. Takes any loss and kernel.
    #[default]
    Exact,
    /// The paper's projected sub-gradient method, for linear fits of a piecewise loss.
    ///
    /// It stops well short of the optimum at small λ, and is here to reproduce the paper.
    Subgradient,
}

/// Checked settings from which models are fitted.
///
/// A fit minimises the weighted mean surrogate loss plus (λ/2)‖w‖², with a free intercept, or
/// plus the elastic net's penalty after [`Trainer::with_l1_ratio`].
/// Features are used as given: standardise them first if their scales differ.
#[derive(Debug, Clone)]
pub struct Trainer {
    pub(crate) surrogate: Surrogate,
    pub(crate) kernel: Kernel,
    pub(crate) solver: Solver,
    pub(crate) l1_ratio: f64,
    pub(crate) cache_megabytes: usize,
    pub(crate) limits: Limits,
}

impl Trainer {
    /// A linear, exact trainer for this loss.
    pub fn new(surrogate: Surrogate) -> Self {
        Self {
            surrogate,
            kernel: Kernel::Linear,
            solver: Solver::Exact,
            l1_ratio: 0.0,
            cache_megabytes: 256,
            limits: Limits { tolerance: 1e-6, max_iterations: None, interrupt: None },
        }
    }

    /// Default: [`Kernel::Linear`].
    pub fn with_kernel(mut self, kernel: Kernel) -> Result<Self> {
        self.kernel = kernel.checked()?;
        self.checked()
    }

    /// Default: [`Solver::Exact`].
    pub fn with_solver(mut self, solver: Solver) -> Result<Self> {
        self.solver = solver;
        self.checked()
    }

    /// Makes the penalty λ[(1 − r)/2 ‖w‖² + r‖w‖₁], as in glmnet, for r from 0 to 1. Default: 0.
    ///
    /// Above 0, coefficients that are left out are exactly 0.
    pub fn with_l1_ratio(mut self, ratio: f64) -> Result<Self> {
        if !(0.0..=1.0).contains(&ratio) {
            return Err(Error::setting("L1 ratio", format!("{ratio} is not from 0 to 1")));
        }
        self.l1_ratio = ratio;
        self.checked()
    }

    /// The relative duality gap that counts as converged: above 0 and below 1. Default: 1e-6.
    ///
    /// The sub-gradient method also stops at a step this short.
    pub fn with_tolerance(mut self, tolerance: f64) -> Result<Self> {
        if !(tolerance > 0.0 && tolerance < 1.0) {
            let reason = format!("{tolerance} is not strictly between 0 and 1");
            return Err(Error::setting("tolerance", reason));
        }
        self.limits.tolerance = tolerance;
        Ok(self)
    }

    /// The most iterations for one λ, at least 1.
    ///
    /// Default: 2,000 Newton steps; 1,000 sub-gradient steps; for a piecewise kernel fit,
    /// a million pair updates plus 200 per row.
    pub fn with_max_iterations(mut self, iterations: usize) -> Result<Self> {
        if iterations == 0 {
            return Err(Error::setting("iteration limit", "it must be at least 1"));
        }
        self.limits.max_iterations = Some(iterations);
        Ok(self)
    }

    /// The memory for kernel values in each running fit; two rows are always kept. Default: 256.
    pub fn with_cache_megabytes(mut self, megabytes: usize) -> Self {
        self.cache_megabytes = megabytes;
        self
    }

    /// Once this flag is raised, running fits end with [`Error::Interrupted`].
    pub fn with_interrupt(mut self, flag: Arc<AtomicBool>) -> Self {
        self.limits.interrupt = Some(flag);
        self
    }

    fn checked(self) -> Result<Self> {
        let plain = self.kernel == Kernel::Linear && self.surrogate.loss() == Loss::Piecewise;
        if self.solver == Solver::Subgradient && !plain {
            let reason = "the sub-gradient method takes only a piecewise loss and no kernel";
            return Err(Error::setting("solver", reason));
        }
        if self.l1_ratio > 0.0 && (self.kernel != Kernel::Linear || self.solver != Solver::Exact) {
            let reason = "it needs the exact solver and no kernel";
            return Err(Error::setting("L1 ratio", reason));
        }
        Ok(self)
    }

    /// The paper's grid, or with an L1 ratio 50 values down from where every coefficient is 0.
    pub fn default_lambdas(&self, sample: &Sample<'_>) -> Result<Lambdas> {
        if self.l1_ratio == 0.0 {
            return Ok(Lambdas::default());
        }
        let set = TrainingSet::new(sample)?;
        let penalty = sample.penalty(self.l1_ratio);
        let depth = if set.rows() < set.columns { WIDE_DEPTH } else { TALL_DEPTH };
        let grid = |first: f64| {
            let steps = (0..PATH_LENGTH)
                .map(|step| depth.powf(f64::from(step) / f64::from(PATH_LENGTH - 1)));
            // Within what a grid may hold, even if the loss gradient is 0.
            Lambdas::new(Vec::from_iter(steps.map(|share| share * first.clamp(1e-20, 1e30))))
        };
        let sure =
            grid(HEADROOM * NullFit::new(&self.surrogate, &set).zeroing_lambda(&set, &penalty))?;
        if self.surrogate.loss() != Loss::Piecewise {
            return Ok(sure);
        }
        // Rows on a hinge have a range of subgradients, and some keep w at 0 for a smaller λ.
        let mut first = sure.values()[0];
        for fit in self.path(sample, &sure)? {
            let fit = fit?;
            if fit.model.coefficients().is_some_and(|w| w.iter().any(|&value| value != 0.0)) {
                break;
            }
            first = fit.lambda;
        }
        grid(first)
    }

    /// The loss, cuts and thresholds.
    pub fn surrogate(&self) -> &Surrogate {
        &self.surrogate
    }

    /// The kernel.
    pub fn kernel(&self) -> Kernel {
        self.kernel
    }

    /// Fits at one λ.
    pub fn fit(&self, sample: &Sample<'_>, lambda: f64) -> Result<Fit> {
        let mut path = self.path(sample, &Lambdas::new([lambda])?)?;
        path.next().expect("a grid of one λ gives one fit")
    }

    /// Fits the grid from the largest λ down, each fit starting from the one before.
    ///
    /// A fit is computed when the iterator reaches it. One that is not certified does not end the path.
    pub fn path<'a>(
        &'a self,
        sample: &'a Sample<'_>,
        lambdas: &Lambdas,
    ) -> Result<impl Iterator<Item = Result<Fit>> + use<'a>> {
        let mut engine = Engine::new(self, sample, lambdas)?;
        Ok(std::iter::from_fn(move || {
            let solution = engine.next()?;
            Some(solution.map(|solution| engine.fit(solution)))
        }))
    }
}
