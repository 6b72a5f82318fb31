use std::time::Instant;

use anyhow::{Result, ensure};
use serde::Serialize;

use crate::arguments::Training;
use crate::search::Choices;

#[derive(Serialize)]
struct Row {
    lambda: f64,
    objective: f64,
    gap: f64,
    iterations: usize,
    seconds: f64,
}

pub(crate) fn path(flags: &Training) -> Result<()> {
    let choices = Choices::single(flags)?;
    ensure!(flags.gamma.len() <= 1, "--gamma: a path has one value; `lmc fit` tunes over several");
    let table = flags.read_table()?;
    let sample = flags.data(&table)?.prepare()?.sample;
    let search = choices.search(choices.losses[0], choices.kernels[0], &sample, false)?;

    let (progress, mut rows) =
        (runkit::progress_bar(search.lambdas.values().len(), "path"), Vec::new());
    // The solver's set-up counts toward the first λ.
    let mut start = Instant::now();
    for fit in search.candidates[0].path(&sample, &search.lambdas)? {
        let (fit, seconds) = (fit?, start.elapsed().as_secs_f64());
        progress.suspend(|| super::warn_if_uncertified(&fit));
        progress.inc(1);
        rows.push(Row {
            lambda: fit.lambda,
            objective: fit.objective,
            gap: fit.gap,
            iterations: fit.iterations,
            seconds,
        });
        start = Instant::now();
    }
    drop(progress);
    runkit::print(runkit::to_csv(rows)?)
}
