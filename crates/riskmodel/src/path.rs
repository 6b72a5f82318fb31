use std::time::Instant;

use lmcore::Surrogate;
use serde::Serialize;
use tables::Table;

use crate::cases::base_rate;
use crate::error::require;
use crate::kinds::additive::AdditiveLearner;
use crate::kinds::frame::Frame;
use crate::kinds::linear::Search;
use crate::kinds::{Purpose, Recipe, Solution};
use crate::training::TrainingData;
use crate::{Lambdas, ModelKind, Monitor, Options, Result};

/// The fit at one λ. It serialises as a row of `lmc path`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PathPoint {
    /// The penalty.
    pub lambda: f64,
    /// The weighted mean loss plus the penalty's term.
    pub objective: f64,
    /// The relative duality gap.
    pub gap: f64,
    /// The solver's steps.
    pub iterations: usize,
    /// The solver's time. Its set-up counts toward the first λ.
    pub seconds: f64,
}

/// Fits every λ on all labelled rows, from the largest down.
pub fn path(table: &Table, options: &Options, monitor: &Monitor) -> Result<Vec<PathPoint>> {
    options.check()?;
    require!(
        options.gammas.len() <= 1,
        "--gamma: a path has one value; `lmc fit` tunes over several"
    );
    require!(
        options.model != ModelKind::Blend,
        "a blend has no single λ, so it has no path; use --model linear or additive"
    );
    let data = TrainingData::new(table, options, monitor)?;
    let study = data.study();
    let Recipe { model, loss, kernel } = Recipe::of(options);
    let surrogate = Surrogate::new(loss, options.cuts.resolve(base_rate(study.cases()))?);
    let lambdas = options.lambdas.clone().unwrap_or_default();
    let (trainer, sample) = if model == ModelKind::Additive {
        let schema = study.schema()?;
        monitor.warn_of(table, schema.note());
        AdditiveLearner::new(surrogate, options, Purpose::Score, monitor)?
            .problem(&Frame::new(&study, &schema)?)?
    } else {
        let preparation = study.preparation()?;
        monitor.warn_of(table, preparation.note());
        monitor.warn_of(table, preparation.encoder(table)?.notes(&study.rows()));
        // A search of one λ has one γ.
        let first = Some(Lambdas::new(&lambdas.values()[..1])?);
        let untuned = Options { lambdas: first, ..options.clone() };
        let mut search = Search::new(surrogate, kernel, &untuned, &study, monitor)?;
        (search.candidates.swap_remove(0), study.sample(preparation)?)
    };

    let task = monitor.begin("path", lambdas.values().len());
    let mut points = Vec::new();
    let mut start = Instant::now();
    for fit in trainer.path(&sample, &lambdas)? {
        let seconds = start.elapsed().as_secs_f64();
        let solution = Solution::of(&fit?);
        solution.warn_if_uncertified(monitor);
        let Solution { lambda, objective, gap, iterations, .. } = solution;
        points.push(PathPoint { lambda, objective, gap, iterations, seconds });
        task.tick();
        start = Instant::now();
    }
    Ok(points)
}
