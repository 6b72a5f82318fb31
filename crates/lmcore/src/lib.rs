//! Risk groups from one large-margin classifier, after Kimes, Hayes, Marron and Liu,
//! *Large-Margin Classification with Multiple Decision Rules*. Arrays go in and models come out.
//!
//! # A first fit
//!
//! [`Cuts`] say which boundaries matter. A [`Surrogate`] is a loss aimed at them, a [`Trainer`]
//! minimises it, and every [`Fit`] carries the duality gap that certifies it.
//!
//! ```
//! use lmcore::{Cuts, Loss, Sample, Status, Surrogate, Trainer};
//! use ndarray::array;
//!
//! let x = array![[-2.0, 1.0], [-1.0, -1.0], [-0.5, 0.5], [0.0, 0.0],
//!                [0.5, -1.0], [1.0, 1.0], [1.5, 0.0], [2.0, -0.5]];
//! let sample = Sample::new(x, [false, false, true, false, true, false, true, true])?;
//!
//! let cuts = Cuts::new([0.2, 0.4, 0.6])?;
//! let fit = Trainer::new(Surrogate::new(Loss::Piecewise, cuts.clone())).fit(&sample, 0.1)?;
//! assert_eq!(fit.status, Status::Converged);
//! assert!((fit.objective - 0.505_308_6).abs() < 1e-6);
//!
//! let groups = fit.model.groups(array![[-2.0, 1.0], [2.0, 0.0]].view())?;
//! assert_eq!(groups, [0, 3]);
//! assert_eq!(cuts.interval(3), (0.6, 1.0));
//! # Ok::<(), lmcore::Error>(())
//! ```
//!
//! # Tuning, with a kernel
//!
//! [`cross_validate`] runs a warm-started path over [`Lambdas`] for each candidate and fold.
//! [`Trainer::tune`] does the same on one held-out set.
//!
//! ```
//! use lmcore::{Cuts, Folds, Kernel, Lambdas, Loss, Sample, Surrogate, Trainer, cross_validate};
//! use ndarray::Array2;
//!
//! // Positive in the middle of a line, which no linear score can tell.
//! let x = Array2::from_shape_fn((60, 1), |(row, _)| row as f64 / 10.0 - 3.0);
//! let labels: Vec<bool> = x.iter().map(|value| value.abs() < 1.0).collect();
//! let sample = Sample::new(x, labels)?;
//!
//! let linear = Trainer::new(Surrogate::new(Loss::Piecewise, Cuts::reject(0.25)?));
//! let candidates = [linear.clone(), linear.with_kernel(Kernel::Rbf { gamma: 1.0 })?];
//! let folds = Folds::stratified(sample.labels(), 5, 0)?;
//! let tuning = cross_validate(&candidates, &Lambdas::default(), folds.count(), |fold| {
//!     let (training, held_out) = folds.split(fold);
//!     Ok::<_, lmcore::Error>((sample.select(&training)?, sample.select(&held_out)?))
//! })?;
//! assert_eq!(tuning.best.candidate, 1);
//!
//! let fit = candidates[1].fit(&sample, tuning.best.lambda)?;
//! assert!(fit.model.support().len() < 60);
//! # Ok::<(), lmcore::Error>(())
//! ```
//!
//! # Few coefficients
//!
//! ```
//! use lmcore::{Cuts, Loss, Sample, Surrogate, Trainer};
//! use ndarray::Array2;
//!
//! let x = Array2::from_shape_fn((40, 5), |(row, column)| (row * (column + 1) % 40) as f64 / 40.0);
//! let sample = Sample::new(x, Vec::from_iter((0..40).map(|row| row >= 20)))?;
//! let lasso = Trainer::new(Surrogate::new(Loss::Logistic, Cuts::new([0.5])?)).with_l1_ratio(1.0)?;
//!
//! // The default grid starts where every coefficient is 0, and the first column comes in first.
//! let fit = lasso.fit(&sample, lasso.default_lambdas(&sample)?.values()[3])?;
//! assert_eq!(fit.model.coefficients().map(|w| &w[1..]), Some(&[0.0; 4][..]));
//! # Ok::<(), lmcore::Error>(())
//! ```
//!
//! # Your own loss, and its risk bound
//!
//! ```
//! use lmcore::{Cuts, Segment, Surrogate};
//!
//! // The SVM hinge, max(0, 1 − z), targets the cut ½ and no other.
//! let hinge = [Segment::new(1.0, -1.0)];
//! let svm = Surrogate::from_segments(Cuts::new([0.5])?, &hinge, &hinge)?;
//! assert_eq!(svm.thresholds(), [0.0]);
//! assert_eq!(svm.risk_bound().max_excess_risk(0.01), 0.01);
//!
//! let error = Surrogate::from_segments(Cuts::new([0.3])?, &hinge, &hinge).unwrap_err();
//! assert!(error.to_string().contains("(C3)"));
//! # Ok::<(), lmcore::Error>(())
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod cuts;
mod error;
mod evaluation;
mod fit;
mod folds;
mod kernel;
mod lambdas;
mod links;
mod loss;
mod model;
mod penalty;
mod sample;
mod simd;
mod solver;
mod sparse;
mod trainer;
mod training_set;
mod tuning;

pub use cuts::{Cuts, soft_loss};
pub use error::{Error, Result};
pub use evaluation::{GroupCount, GroupTable, auc};
pub use fit::{Fit, Status};
pub use folds::Folds;
pub use kernel::Kernel;
pub use lambdas::Lambdas;
pub use loss::{Condition, Loss, RiskBound, Segment, Surrogate, check_consistency};
pub use model::Model;
pub use penalty::Sign;
pub use sample::Sample;
pub use solver::plan::Method;
pub use sparse::SparseRows;
pub use trainer::{Solver, Trainer};
pub use tuning::{Trial, Tuning, cross_validate};

/// What `riskmodel` needs. It serves this workspace, and is no interface for other programs.
#[doc(hidden)]
pub mod internal {
    pub use crate::evaluation::{Z, mann_whitney, wilson};
    pub use crate::links::{logit, sigmoid};
    pub use crate::solver::plan::{Columns, Plan};
    pub use crate::tuning::HeldOut;
}
