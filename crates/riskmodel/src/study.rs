//! Tuning and fitting on a table's rows, with features prepared inside each fold.

use anyhow::{Context, Result};
use lmcore::{Folds, Lambdas, Sample, Trainer, Tuning, cross_validate};
use rayon::prelude::*;
use tables::{Features, Preparation, Table};

/// One labelled row of a table.
#[derive(Debug, Clone, Copy)]
pub struct Case {
    /// Its place in the table.
    pub row: usize,
    /// Its label.
    pub positive: bool,
    /// Above 0.
    pub weight: f64,
    /// Cases that share one stay in one fold.
    pub subject: Option<usize>,
}

/// Cases to learn from, and the columns that describe them.
#[derive(Debug, Clone)]
pub struct Study<'t> {
    table: &'t Table,
    features: &'t Features<'t>,
    standardize: bool,
    cases: Vec<Case>,
}

/// What is tuned over, and how.
#[derive(Debug, Clone)]
pub struct Search {
    /// One loss, with one or more kernels.
    pub candidates: Vec<Trainer>,
    /// The penalties.
    pub lambdas: Lambdas,
    /// The number of folds.
    pub folds: usize,
}

impl Search {
    /// Whether there is more than one thing to choose from.
    pub fn has_choice(&self) -> bool {
        self.candidates.len() * self.lambdas.values().len() > 1
    }
}

/// Each case's score from a model that was tuned and fitted without its fold.
#[derive(Debug, Clone)]
pub struct NestedScores {
    /// In the order of [`Study::cases`].
    pub scores: Vec<f64>,
    /// How many of the folds' final fits were not certified.
    pub uncertified: usize,
}

impl<'t> Study<'t> {
    /// Sorts the cases by their content, so that the order of the table's rows changes nothing.
    pub fn new(
        table: &'t Table,
        features: &'t Features<'t>,
        mut cases: Vec<Case>,
        standardize: bool,
    ) -> Self {
        cases.par_sort_by(|a, b| {
            let rest = || {
                (a.positive, a.subject)
                    .cmp(&(b.positive, b.subject))
                    .then(a.weight.total_cmp(&b.weight))
            };
            features.compare_rows(a.row, b.row).then_with(rest)
        });
        Self { table, features, standardize, cases }
    }

    /// The cases, sorted.
    pub fn cases(&self) -> &[Case] {
        &self.cases
    }

    /// One field of every case.
    pub fn each<T>(&self, field: impl Fn(&Case) -> T) -> Vec<T> {
        self.cases.iter().map(field).collect()
    }

    /// Stratified folds of the cases.
    pub fn folds(&self, count: usize, seed: u64) -> Result<Folds> {
        let labels = self.each(|case| case.positive);
        let folds = match self.cases.iter().map(|case| case.subject).collect::<Option<Vec<_>>>() {
            Some(subjects) => Folds::by_subject(&labels, &subjects, count, seed),
            None => Folds::stratified(&labels, count, seed),
        };
        folds.with_context(|| format!("{}: too few cases for the folds", self.table.source()))
    }

    fn split(&self, folds: &Folds, fold: usize) -> [Self; 2] {
        let (training, held_out) = folds.split(fold);
        [training, held_out].map(|members| Self {
            cases: members.iter().map(|&k| self.cases[k]).collect(),
            ..*self
        })
    }

    /// Learns the preparation from these cases, and applies it to them.
    pub fn prepare(&self) -> Result<(Preparation, Sample<'static>)> {
        let (rows, weights) = (self.each(|case| case.row), self.each(|case| case.weight));
        let preparation = Preparation::fit(self.features, &rows, Some(&weights), self.standardize)?;
        let sample = self.sample(&preparation)?;
        Ok((preparation, sample))
    }

    fn sample(&self, preparation: &Preparation) -> Result<Sample<'static>> {
        let features = preparation.encoder(self.table)?.encode(&self.each(|case| case.row));
        let sample = Sample::new(features, self.each(|case| case.positive))
            .with_context(|| self.table.source().to_string())?;
        Ok(sample.with_weights(self.each(|case| case.weight))?)
    }

    /// Cross-validates on these folds. `tick` is called as each candidate's path on a fold begins.
    pub fn tune(&self, search: &Search, folds: &Folds, tick: &(dyn Fn() + Sync)) -> Result<Tuning> {
        cross_validate(&search.candidates, &search.lambdas, folds.count(), |fold| {
            tick();
            let [training, held_out] = self.split(folds, fold);
            let (preparation, sample) = training.prepare()?;
            Ok((sample, held_out.sample(&preparation)?))
        })
    }

    /// Nested cross-validation: the whole search is repeated inside each of the `outer` folds.
    pub fn nested_scores(
        &self,
        search: &Search,
        outer: &Folds,
        seed: u64,
        tick: &(dyn Fn() + Sync),
    ) -> Result<NestedScores> {
        let (mut by_fold, mut uncertified) = (Vec::new(), 0);
        // Pairs of outer folds keep the threads busy without holding every fold's features at once.
        for pair in Vec::from_iter(0..outer.count()).chunks(2) {
            let results = pair.par_iter().map(|&fold| {
                let [training, held_out] = self.split(outer, fold);
                let (mut trainer, mut lambda) = (&search.candidates[0], search.lambdas.values()[0]);
                if search.has_choice() {
                    let inner = training
                        .folds(search.folds, seed)
                        .context("inside one fold of the nested cross-validation")?;
                    let best = training.tune(search, &inner, tick)?.best;
                    (trainer, lambda) = (&search.candidates[best.candidate], best.lambda);
                }
                let (preparation, sample) = training.prepare()?;
                let fit = trainer.fit(&sample, lambda)?;
                Ok((fit.model.scores(held_out.sample(&preparation)?.features())?, fit.status))
            });
            for (scores, status) in results.collect::<Result<Vec<_>>>()? {
                by_fold.push(scores);
                uncertified += usize::from(status != lmcore::Status::Converged);
            }
        }
        Ok(NestedScores { scores: outer.in_row_order(&by_fold)?, uncertified })
    }
}
