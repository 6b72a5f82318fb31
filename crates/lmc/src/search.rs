//! From the flags to what is tuned over.

use anyhow::{Context, Result, bail, ensure};
use lmcore::{Cuts, Kernel, Lambdas, Loss, Sample, Surrogate, Trainer};
use riskmodel::study::Search;
use runkit::Fraction;

use crate::arguments::{KernelName, Training};

/// The RBF kernel's default γ values, as multiples of 1 / the features' total variance.
const GAMMA_FACTORS: [f64; 4] = [1.0 / 16.0, 0.25, 1.0, 4.0];
/// A linear fit factors a square matrix of the smaller of the rows and the features.
const MAX_LINEAR_SIDE: usize = 10_000;
const MAX_KERNEL_ROWS: usize = 500_000;
const SLOW_KERNEL_ROWS: usize = 20_000;

/// Checked flags, from which a [`Search`] follows once the data are known.
pub(crate) struct Choices<'a> {
    flags: &'a Training,
    pub cuts: Cuts,
    lambdas: Lambdas,
    pub losses: Vec<Loss>,
    pub kernels: Vec<KernelName>,
}

impl<'a> Choices<'a> {
    /// For `fit` and `path`: one loss and one kernel.
    pub fn single(flags: &'a Training) -> Result<Self> {
        ensure!(
            flags.loss.len() <= 1 && flags.kernel.len() <= 1,
            "give one --loss and one --kernel; `lmc compare` takes several"
        );
        Self::new(flags, &[Loss::Piecewise], &[KernelName::Linear])
    }

    pub fn new(flags: &'a Training, losses: &[Loss], kernels: &[KernelName]) -> Result<Self> {
        let cuts = match flags.reject {
            Some(cost) => Cuts::reject(cost.0).context("--reject")?,
            None => Fraction::cuts(&flags.cuts).context("--cuts")?,
        };
        let lambdas = match &flags.lambda[..] {
            [] => Lambdas::default(),
            given => Lambdas::new(Vec::from_iter(given.iter().map(|value| value.0)))
                .context("--lambda")?,
        };
        let choices = Self {
            flags,
            cuts,
            lambdas,
            losses: given_or(&flags.loss, losses),
            kernels: given_or(&flags.kernel, kernels),
        };
        ensure!(
            flags.gamma.is_empty() || choices.kernels != [KernelName::Linear],
            "--gamma needs --kernel rbf or --kernel polynomial"
        );
        ensure!(
            flags.degree.is_none() || choices.kernels.contains(&KernelName::Polynomial),
            "--degree needs --kernel polynomial"
        );
        // So that a bad flag fails before a large table is read.
        for &kernel in &choices.kernels {
            choices.candidates(choices.losses[0], kernel, 1.0, false)?;
        }
        Ok(choices)
    }

    /// With `tune_gamma` off, or a single λ, the RBF kernel gets one γ unless several are given.
    pub fn search(
        &self,
        loss: Loss,
        kernel: KernelName,
        sample: &Sample<'_>,
        tune_gamma: bool,
    ) -> Result<Search> {
        let (rows, features) = sample.features().dim();
        let mut gamma = 1.0;
        if kernel == KernelName::Linear && rows.min(features) > MAX_LINEAR_SIDE {
            bail!(
                "{rows} rows of {features} features: one of the two must be within the limit of {MAX_LINEAR_SIDE}; drop some columns"
            );
        } else if kernel != KernelName::Linear {
            ensure!(
                rows <= MAX_KERNEL_ROWS,
                "{rows} rows are past the limit of {MAX_KERNEL_ROWS} for a kernel; use --kernel linear"
            );
            if rows > SLOW_KERNEL_ROWS {
                runkit::warn(format!(
                    "a kernel on {rows} rows is slow; one --lambda and one --gamma, or --kernel linear, are much faster"
                ));
            }
            gamma = 1.0
                / if self.flags.no_standardize { total_variance(sample) } else { features as f64 };
        }
        let candidates =
            self.candidates(loss, kernel, gamma, tune_gamma && self.lambdas.values().len() > 1)?;
        Ok(Search { candidates, lambdas: self.lambdas.clone(), folds: self.flags.folds as usize })
    }

    fn candidates(
        &self,
        loss: Loss,
        kernel: KernelName,
        usual_gamma: f64,
        tune_gamma: bool,
    ) -> Result<Vec<Trainer>> {
        let mut gammas = match &self.flags.gamma[..] {
            [] if kernel == KernelName::Rbf && tune_gamma => {
                GAMMA_FACTORS.map(|factor| factor * usual_gamma).to_vec()
            }
            [] => vec![usual_gamma],
            given => given.iter().map(|gamma| gamma.0).collect(),
        };
        // Ties go to the earliest candidate, which should be the smoothest.
        gammas.sort_by(f64::total_cmp);
        let mut kernels = Vec::from_iter(gammas.into_iter().map(|gamma| match kernel {
            KernelName::Linear => Kernel::Linear,
            KernelName::Rbf => Kernel::Rbf { gamma },
            KernelName::Polynomial => {
                Kernel::Polynomial { gamma, degree: self.flags.degree.unwrap_or(3), offset: 1.0 }
            }
        }));
        kernels.dedup();
        let trainer = Trainer::new(Surrogate::new(loss, self.cuts.clone()))
            .with_cache_megabytes(self.flags.cache);
        let trainer = trainer.with_tolerance(self.flags.tolerance).context("--tolerance")?;
        kernels.into_iter().map(|kernel| Ok(trainer.clone().with_kernel(kernel)?)).collect()
    }
}

/// The values given, each once, or else the defaults.
fn given_or<T: Copy + PartialEq>(given: &[T], defaults: &[T]) -> Vec<T> {
    let all = if given.is_empty() { defaults } else { given };
    (0..all.len()).filter(|&k| !all[..k].contains(&all[k])).map(|k| all[k]).collect()
}

fn total_variance(sample: &Sample<'_>) -> f64 {
    let weights = ndarray::aview1(sample.weights());
    let shares = &weights / weights.sum();
    let variance =
        |column: ndarray::ArrayView1<'_, f64>| (&column - shares.dot(&column)).pow2().dot(&shares);
    sample.features().columns().into_iter().map(variance).sum()
}
