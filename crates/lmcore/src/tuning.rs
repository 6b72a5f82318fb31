//! Choosing λ, and among kernels, on rows that the fit has not seen.

use ndarray::{Array2, ArrayView1};
use rayon::prelude::*;

use crate::error::check_size;
use crate::solver::{Engine, Solution};
use crate::{Error, Fit, Lambdas, Loss, Result, Sample, Status, Surrogate, Trainer};

/// Held-out losses this close, relative to their size, tie: rounding must not pick the winner.
const TIE: f64 = 1e-10;

/// One candidate at one λ.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Trial {
    /// The index of the trainer among the candidates.
    pub candidate: usize,
    /// The penalty.
    pub lambda: f64,
    /// The weighted mean over all held-out rows: of the theoretical loss for a piecewise
    /// surrogate, and of the surrogate itself for a smooth one (for logistic, the likelihood).
    pub loss: f64,
    /// The splits whose fit was not certified.
    pub uncertified: usize,
}

/// The outcome of [`cross_validate`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Tuning {
    /// Every candidate at every λ, by candidate and then from the largest λ.
    pub trials: Vec<Trial>,
    /// The least held-out loss. Ties go to the largest λ, then to the earliest candidate.
    pub best: Trial,
    /// For each split, the best trial's scores of the held-out rows.
    pub held_out_scores: Vec<Vec<f64>>,
    /// The same, each from the trial that is best on the other splits. A split then has no say in
    /// its own choice, which would flatter it.
    pub cross_fitted_scores: Vec<Vec<f64>>,
}

/// One path, judged on one held-out sample.
#[derive(Debug)]
pub struct HeldOut {
    /// λ by row.
    scores: Array2<f64>,
    loss_sums: Vec<f64>,
    weight: f64,
    statuses: Vec<Status>,
}

impl HeldOut {
    /// From a row of `scores` and a status for each λ.
    pub fn new(
        surrogate: &Surrogate,
        labels: &[bool],
        weights: &[f64],
        scores: Array2<f64>,
        statuses: Vec<Status>,
    ) -> Self {
        let loss = match surrogate.loss() {
            Loss::Piecewise => Surrogate::theoretical_loss,
            _ => Surrogate::value,
        };
        let sum = |scores: ArrayView1<'_, f64>| {
            let rows = labels.iter().zip(weights).zip(scores);
            rows.map(|((&label, weight), &score)| weight * loss(surrogate, label, score)).sum()
        };
        Self {
            loss_sums: scores.outer_iter().map(sum).collect(),
            weight: weights.iter().sum(),
            statuses,
            scores,
        }
    }
}

impl Tuning {
    /// From each candidate's paths on each split, the splits running fastest.
    #[doc(hidden)]
    pub fn new(paths: &[HeldOut], lambdas: &Lambdas, split_count: usize) -> Self {
        let trials_without = |left_out: Option<usize>| {
            let of_candidate = |(candidate, splits): (usize, &[HeldOut])| {
                let kept = (0..split_count)
                    .filter(|&split| Some(split) != left_out)
                    .map(|split| &splits[split]);
                pooled(candidate, lambdas, &Vec::from_iter(kept))
            };
            Vec::from_iter(paths.chunks(split_count).enumerate().flat_map(of_candidate))
        };
        let scores = |trial: usize, split: usize| {
            let (candidate, lambda) =
                (trial / lambdas.values().len(), trial % lambdas.values().len());
            paths[candidate * split_count + split].scores.row(lambda).to_vec()
        };
        let trials = trials_without(None);
        let best = best_of(&trials);
        let held_out_scores = (0..split_count).map(|split| scores(best, split)).collect();
        let others_best = |split: usize| {
            if split_count > 1 { best_of(&trials_without(Some(split))) } else { best }
        };
        let cross_fitted_scores =
            (0..split_count).map(|split| scores(others_best(split), split)).collect();
        Self { best: trials[best].clone(), trials, held_out_scores, cross_fitted_scores }
    }
}

impl Trainer {
    /// Fits the grid on `training`, and returns the fit with the least [`Trial::loss`] on `held_out`.
    pub fn tune(
        &self,
        training: &Sample<'_>,
        held_out: &Sample<'_>,
        lambdas: &Lambdas,
    ) -> Result<Fit> {
        let mut engine = Engine::new(self, training, lambdas)?;
        let (mut solutions, validation) = validate(&mut engine, &self.surrogate, held_out)?;
        let best = best_of(&pooled(0, lambdas, &[&validation]));
        Ok(engine.fit(solutions.swap_remove(best)))
    }
}

/// Tunes over candidates and λ, with the splits in parallel.
///
/// `split(k)` gives the k-th training and held-out samples, so the caller can prepare features
/// inside each fold. It is called once per candidate. The candidates must share a loss and cuts.
pub fn cross_validate<'a, E: From<Error> + Send>(
    candidates: &[Trainer],
    lambdas: &Lambdas,
    split_count: usize,
    split: impl Fn(usize) -> Result<(Sample<'a>, Sample<'a>), E> + Sync,
) -> Result<Tuning, E> {
    let task = |trainer: &Trainer| (trainer.surrogate.loss(), trainer.surrogate.cuts().clone());
    if candidates.is_empty() || candidates.iter().any(|other| task(other) != task(&candidates[0])) {
        return Err(
            Error::setting("candidates", "give one or more with the same loss and cuts").into()
        );
    }
    if split_count == 0 {
        return Err(Error::setting("splits", "give at least one").into());
    }
    let jobs = (0..candidates.len() * split_count).into_par_iter().with_max_len(1).map(|job| {
        let trainer = &candidates[job / split_count];
        let (training, held_out) = split(job % split_count)?;
        let mut engine = Engine::new(trainer, &training, lambdas)?;
        Ok(validate(&mut engine, &trainer.surrogate, &held_out)?.1)
    });
    Ok(Tuning::new(&jobs.collect::<Result<Vec<_>, E>>()?, lambdas, split_count))
}

fn validate(
    engine: &mut Engine<'_>,
    surrogate: &Surrogate,
    held_out: &Sample<'_>,
) -> Result<(Vec<Solution>, HeldOut)> {
    check_size("held-out feature columns", engine.feature_count(), held_out.feature_count())?;
    let solutions = engine.by_ref().collect::<Result<Vec<_>>>()?;
    let scores = engine.scores(&solutions, held_out)?;
    let statuses = solutions.iter().map(|solution| solution.status).collect();
    Ok((
        solutions,
        HeldOut::new(surrogate, held_out.labels(), held_out.weights(), scores, statuses),
    ))
}

fn pooled(candidate: usize, lambdas: &Lambdas, splits: &[&HeldOut]) -> Vec<Trial> {
    let weight: f64 = splits.iter().map(|split| split.weight).sum();
    let trials = lambdas.values().iter().enumerate().map(|(k, &lambda)| Trial {
        candidate,
        lambda,
        loss: splits.iter().map(|split| split.loss_sums[k]).sum::<f64>() / weight,
        uncertified: splits.iter().filter(|split| split.statuses[k] != Status::Converged).count(),
    });
    trials.collect()
}

fn best_of(trials: &[Trial]) -> usize {
    let least = trials.iter().map(|trial| trial.loss).fold(f64::INFINITY, f64::min);
    let tied = (0..trials.len()).filter(|&k| trials[k].loss <= least * (1.0 + TIE));
    tied.min_by(|&a, &b| trials[b].lambda.total_cmp(&trials[a].lambda)).unwrap_or(0)
}
