//! The fit on the end groups, and its repeats.

use anyhow::Result;
use lmcore::{Cuts, GroupTable, Lambdas, Loss, Status, Surrogate, Trainer};
use ndarray::Array2;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use riskmodel::internal::{Case, Search, Study};

use crate::cohort::Cohort;
use crate::config::Config;
use crate::pca::Components;

pub(crate) struct Analysis {
    pub surrogate: Surrogate,
    pub feature_count: usize,
    /// The first repeat's λ gives the reported fit.
    pub repeats: Vec<Repeat>,
    /// Per subject.
    pub scores: Vec<f64>,
    /// Per subject: the share of repeats whose λ puts it in the same group.
    pub stability: Vec<f64>,
    /// Subjects by components.
    pub components: Array2<f64>,
    pub explained_variance: [f64; 2],
    /// The loss of putting every training subject in the base rate's group.
    pub base_rate_loss: f64,
}

pub(crate) struct Repeat {
    pub lambda: f64,
    /// Nested out-of-fold theoretical losses on the same folds: piecewise, then logistic.
    pub nested_losses: [f64; 2],
    uncertified: usize,
}

pub(crate) fn run(
    config: &Config,
    cohort: &Cohort,
    cuts: &Cuts,
    lambdas: &Lambdas,
) -> Result<Analysis> {
    let (features, last) = (cohort.features()?, config.diagnoses.len() - 1);
    let ends = cohort.subjects.iter().filter(|subject| [0, last].contains(&subject.diagnosis));
    let cases = ends.map(|subject| Case {
        row: subject.row,
        positive: subject.diagnosis == last,
        weight: 1.0,
        count: 1.0,
        subject: None,
    });
    let study = Study::new(&cohort.table, &features, cases.collect(), true);
    let preparation = study.preparation()?;
    let sample = study.sample(preparation)?;
    let rows = Vec::from_iter(cohort.subjects.iter().map(|subject| subject.row));
    let encoder = preparation.encoder(&cohort.table)?;
    let notes =
        [features.notes(), &Vec::from_iter(preparation.note()), &encoder.notes(&rows)].concat();
    notes.iter().for_each(|note| runkit::warn(format!("{}: {note}", cohort.table.source())));

    let searches = [Loss::Piecewise, Loss::Logistic].map(|loss| {
        Search::ridge(
            Trainer::new(Surrogate::new(loss, cuts.clone())),
            lambdas.clone(),
            config.folds,
        )
    });
    let mut rng = ChaCha8Rng::seed_from_u64(config.seed);
    let seeds = Vec::from_iter((0..config.replications).map(|_| rng.random()));
    let progress = runkit::progress_bar(seeds.len(), "repeats");
    let repeats =
        seeds.par_iter().map(|&seed| repeat(&study, &searches, seed)).inspect(|_| progress.inc(1));
    let repeats = repeats.collect::<Result<Vec<_>>>()?;
    drop(progress);

    // Every repeat refits on the same rows, so one path serves them all.
    let (trainer, everyone) = (&searches[0].candidates[0], encoder.encode(&rows));
    let (mut scores_by_lambda, mut uncertified) =
        (Vec::new(), repeats.iter().map(|repeat| repeat.uncertified).sum::<usize>());
    for fit in trainer.path(&sample, lambdas)? {
        let fit = fit?;
        uncertified += usize::from(fit.status != Status::Converged);
        scores_by_lambda.push(fit.model.scores(everyone.view())?);
    }
    if uncertified > 0 {
        runkit::warn(format!("{uncertified} fits are not certified, so their scores may be off"));
    }
    let scores_of = |repeat: &Repeat| {
        &scores_by_lambda[lambdas.values().partition_point(|&lambda| lambda > repeat.lambda)]
    };
    let (surrogate, scores) = (trainer.surrogate().clone(), scores_of(&repeats[0]).clone());
    let stability = scores.iter().enumerate().map(|(subject, &score)| {
        let agrees = |repeat: &&Repeat| {
            surrogate.group(scores_of(repeat)[subject]) == surrogate.group(score)
        };
        repeats.iter().filter(agrees).count() as f64 / repeats.len() as f64
    });
    let components = Components::fit(sample.features(), sample.labels())?;
    Ok(Analysis {
        feature_count: preparation.feature_count(),
        stability: stability.collect(),
        components: components.project(everyone.view()),
        explained_variance: components.explained,
        base_rate_loss: cuts
            .bayes_risk(readout::mean(&study.each(|case| f64::from(case.positive)))),
        surrogate,
        scores,
        repeats,
    })
}

fn repeat(study: &Study<'_>, searches: &[Search; 2], seed: u64) -> Result<Repeat> {
    let folds = study.folds(searches[0].folds, seed)?;
    let best = searches[0].tune(study, &folds, &|| ())?.best;
    let mut repeat =
        Repeat { lambda: best.lambda, nested_losses: [0.0; 2], uncertified: best.uncertified };
    for (loss, search) in repeat.nested_losses.iter_mut().zip(searches) {
        let nested = search.nested_scores(study, &folds, seed)?;
        let surrogate = search.candidates[0].surrogate();
        let groups = Vec::from_iter(nested.scores.iter().map(|&score| surrogate.group(score)));
        *loss =
            GroupTable::new(surrogate.cuts(), &groups, &study.each(|case| case.positive), None)?
                .theoretical_loss();
        repeat.uncertified += nested.uncertified;
    }
    Ok(repeat)
}
