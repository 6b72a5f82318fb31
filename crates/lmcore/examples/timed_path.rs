//! Our side of `scripts/benchmark`: times one job on raw arrays, and prints the result as JSON.
//!
//! `timed_path JOB.json`. The job names a file of little-endian f64: for each row its label
//! (0 or 1), then its features; or if it is sparse, their count and then each column and value.

use std::error::Error;
use std::fs::File;
use std::io::{BufReader, Read};
use std::time::Instant;

use lmcore::{
    Cuts, Fit, Folds, Kernel, Lambdas, Loss, Sample, SparseRows, Surrogate, Trainer, cross_validate,
};
use ndarray::Array2;
use serde::Deserialize;
use serde_json::{Value, json};

#[derive(Deserialize)]
struct Job {
    data: String,
    rows: usize,
    columns: usize,
    sparse: bool,
    l1_ratio: f64,
    loss: Loss,
    cuts: Cuts,
    kernel: Kernel,
    lambdas: Vec<f64>,
    /// Time a cross-validation with this many folds instead of one path.
    folds: Option<usize>,
    /// Repeat until this long has passed, and report the fastest run.
    min_seconds: f64,
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("usage: timed_path JOB.json")?;
    let job: Job = serde_json::from_reader(File::open(path)?)?;
    let sample = read_sample(&job)?;
    let trainer = Trainer::new(Surrogate::new(job.loss, job.cuts))
        .with_kernel(job.kernel)?
        .with_l1_ratio(job.l1_ratio)?;
    let lambdas = Lambdas::new(job.lambdas)?;

    let (began, mut seconds, mut fits) = (Instant::now(), f64::INFINITY, Vec::new());
    while seconds.is_infinite() || began.elapsed().as_secs_f64() < job.min_seconds {
        fits.clear();
        let start = Instant::now();
        if let Some(count) = job.folds {
            let folds = Folds::stratified(sample.labels(), count, 0)?;
            cross_validate(std::slice::from_ref(&trainer), &lambdas, count, |fold| {
                let (training, held_out) = folds.split(fold);
                Ok::<_, lmcore::Error>((sample.select(&training)?, sample.select(&held_out)?))
            })?;
        } else {
            fits = trainer.path(&sample, &lambdas)?.collect::<Result<_, _>>()?;
        }
        seconds = seconds.min(start.elapsed().as_secs_f64());
    }
    let peak_bytes = peak_bytes();
    let fits = Vec::from_iter(fits.iter().map(describe));
    println!("{}", json!({ "seconds": seconds, "peak_bytes": peak_bytes, "fits": fits }));
    Ok(())
}

fn read_sample(job: &Job) -> Result<Sample<'static>, Box<dyn Error>> {
    let mut reader = BufReader::new(File::open(&job.data)?);
    let mut next = || {
        let mut bytes = [0; 8];
        reader.read_exact(&mut bytes).map(|()| f64::from_le_bytes(bytes))
    };
    let mut labels = Vec::new();
    if job.sparse {
        let mut rows = SparseRows::new(job.columns);
        for _ in 0..job.rows {
            labels.push(next()? > 0.0);
            let entries = (0..next()? as usize).map(|_| Ok((next()? as usize, next()?)));
            rows.push(entries.collect::<std::io::Result<Vec<_>>>()?)?;
        }
        return Ok(Sample::sparse(rows, labels)?);
    }
    let mut features = Array2::zeros((job.rows, job.columns));
    for row in features.rows_mut() {
        labels.push(next()? > 0.0);
        for value in row {
            *value = next()?;
        }
    }
    Ok(Sample::new(features, labels)?)
}

/// The process's peak resident memory, on Linux.
fn peak_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find(|line| line.starts_with("VmHWM:"))?;
    Some(line.split_whitespace().nth(1)?.parse::<u64>().ok()? * 1024)
}

fn describe(fit: &Fit) -> Value {
    json!({ "status": fit.status, "iterations": fit.iterations, "model": fit.model })
}
