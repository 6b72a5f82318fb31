use std::time::Instant;

use serde::Serialize;
use tables::Table;

use crate::error::require;
use crate::kinds::linear::Search;
use crate::kinds::{Recipe, Solution};
use crate::training::TrainingData;
use crate::{Lambdas, Monitor, Options, Result};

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
    let data = TrainingData::new(table, options, monitor)?;
    let (study, _) = data.study(monitor)?;
    let preparation = study.preparation()?;
    monitor.warn_of(table, preparation.encoder(table)?.notes(&study.rows()));

    let lambdas = options.lambdas.clone().unwrap_or_default();
    // A search of one λ has one γ.
    let untuned =
        Options { lambdas: Some(Lambdas::new(&lambdas.values()[..1])?), ..options.clone() };
    let search = Search::new(Recipe::of(options), &untuned, &study, monitor)?;
    let sample = study.sample(preparation)?;

    let task = monitor.begin("path", lambdas.values().len());
    let mut points = Vec::new();
    let mut start = Instant::now();
    for fit in search.candidates[0].path(&sample, &lambdas)? {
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
