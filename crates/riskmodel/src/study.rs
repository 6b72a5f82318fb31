//! Cases to learn from, and their division into folds. Whatever is learnt sees one side only.

use std::sync::OnceLock;

use lmcore::{Folds, Sample};
use rayon::prelude::*;
use tables::{Features, Preparation, Schema, Table};

use crate::Result;
use crate::cases::Case;
use crate::error::Placed;
use crate::kinds::{Learner, Tick};

/// Cases to learn from, and the columns that describe them.
#[derive(Debug, Clone)]
pub struct Study<'t> {
    pub(crate) table: &'t Table,
    features: &'t Features<'t>,
    standardize: bool,
    cases: Vec<Case>,
    preparation: OnceLock<Preparation>,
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
        Self { table, features, standardize, cases, preparation: OnceLock::new() }
    }

    /// The cases, sorted.
    pub fn cases(&self) -> &[Case] {
        &self.cases
    }

    /// One field of every case.
    pub fn each<T>(&self, field: impl Fn(&Case) -> T) -> Vec<T> {
        self.cases.iter().map(field).collect()
    }

    pub(crate) fn rows(&self) -> Vec<usize> {
        self.each(|case| case.row)
    }

    /// Stratified folds of the cases.
    pub fn folds(&self, count: usize, seed: u64) -> Result<Folds> {
        let labels = self.each(|case| case.positive);
        let folds = match self.cases.iter().map(|case| case.subject).collect::<Option<Vec<_>>>() {
            Some(subjects) => Folds::by_subject(&labels, &subjects, count, seed),
            None => Folds::stratified(&labels, count, seed),
        };
        folds.at(format_args!("{}: too few cases for the folds", self.table.source()))
    }

    /// The cases outside a fold, and those in it.
    pub(crate) fn split(&self, folds: &Folds, fold: usize) -> [Self; 2] {
        let (training, held_out) = folds.split(fold);
        [training, held_out].map(|members| Self {
            cases: members.iter().map(|&k| self.cases[k]).collect(),
            preparation: OnceLock::new(),
            ..*self
        })
    }

    /// How columns become features, learnt from these cases.
    pub fn preparation(&self) -> Result<&Preparation> {
        if let Some(preparation) = self.preparation.get() {
            return Ok(preparation);
        }
        let weights = self.each(|case| case.weight);
        let learnt =
            Preparation::fit(self.features, &self.rows(), Some(&weights), self.standardize)?;
        Ok(self.preparation.get_or_init(|| learnt))
    }

    pub(crate) fn schema(&self) -> Result<Schema> {
        Ok(Schema::fit(self.features, &self.rows())?)
    }

    /// A number per case, shared by a subject's cases, or without subjects by cases with equal features.
    pub(crate) fn clusters(&self) -> Vec<usize> {
        let alike = self.cases.chunk_by(|a, b| self.features.compare_rows(a.row, b.row).is_eq());
        let runs = alike
            .enumerate()
            .flat_map(|(run, cases)| cases.iter().map(move |case| case.subject.unwrap_or(run)));
        runs.collect()
    }

    /// These cases as the solver sees them.
    pub fn sample(&self, preparation: &Preparation) -> Result<Sample<'static>> {
        let features = preparation.encoder(self.table)?.encode(&self.rows());
        let labels = self.each(|case| case.positive);
        let sample = Sample::new(features, labels).at(self.table.source())?;
        Ok(sample.with_weights(self.each(|case| case.weight))?)
    }

    /// Nested cross-validation: all learning is repeated inside each of the `outer` folds.
    pub(crate) fn nested_scores(
        &self,
        learner: &dyn Learner,
        outer: &Folds,
        seed: u64,
        tick: Tick<'_>,
    ) -> Result<NestedScores> {
        let mut by_fold = Vec::new();
        let mut uncertified = 0;
        // Pairs of outer folds keep the threads busy without holding every fold's features at once.
        for pair in Vec::from_iter(0..outer.count()).chunks(2) {
            let results = pair.par_iter().map(|&fold| {
                let [training, held_out] = self.split(outer, fold);
                let learnt = learner
                    .learn(&training, seed, tick)
                    .at("inside one fold of the nested cross-validation")?;
                let scores = learnt.kind.scorer().bind(self.table)?.scores(&held_out.rows())?;
                Ok((scores, learnt.solution))
            });
            for (scores, solution) in results.collect::<Result<Vec<_>>>()? {
                by_fold.push(scores);
                uncertified += usize::from(!solution.is_certified());
            }
        }
        Ok(NestedScores { scores: outer.in_row_order(&by_fold)?, uncertified })
    }
}

/// The results of `count` jobs, in order. Each thread takes one job at a time.
pub(crate) fn in_parallel<T: Send>(
    count: usize,
    job: impl Fn(usize) -> Result<T> + Send + Sync,
) -> Result<Vec<T>> {
    (0..count).into_par_iter().with_max_len(1).map(job).collect::<Vec<_>>().into_iter().collect()
}
