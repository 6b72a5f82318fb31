//! The points in the plane that a figure shows, with their Bayes boundaries and any fits.

use std::path::Path;

use anyhow::{Context, Result};
use lmcore::Model;
use ndarray::aview1;
use runkit::{Outputs, to_csv};
use serde::Serialize;

use crate::config::{Cell, Plan};
use crate::random::{Purpose, rotation, stream};

/// A row of `sample.csv`.
#[derive(Serialize)]
struct Point<'a> {
    setting: &'a str,
    x1: f64,
    x2: f64,
    label: u8,
    probability: f64,
}

/// A row of `boundaries.csv`: a vertex of the box or of a Bayes boundary.
#[derive(Serialize)]
struct Vertex {
    kind: &'static str,
    line: usize,
    x1: f64,
    x2: f64,
}

/// An entry of `sample-fits.json`.
#[derive(Serialize)]
struct NamedFit<'a> {
    method: &'a str,
    lambda: f64,
    model: Model,
}

pub(crate) fn write(plan: &Plan, folder: &Path, outputs: &mut Outputs) -> Result<()> {
    let setting = plan.setting(&plan.sample.setting).context("the sample's setting is missing")?;
    let mut rng = stream(
        plan.seed,
        Cell { setting, dimension: 2, training_rows: plan.sample.rows },
        Purpose::Sample,
    );
    let rotation = rotation(2, &mut rng);
    let draw = setting.population.draw(plan.sample.rows, &rotation, &mut rng)?;
    let features = draw.sample.features();
    let points = (0..plan.sample.rows).map(|row| Point {
        setting: &setting.name,
        x1: features[[row, 0]],
        x2: features[[row, 1]],
        label: u8::from(draw.sample.labels()[row]),
        probability: draw.probabilities[row],
    });
    outputs.add(folder.join("sample.csv"), to_csv(points)?)?;

    let boundaries =
        setting.population.bayes_boundaries(&setting.cuts).into_iter().map(|line| ("bayes", line));
    let mut vertices = Vec::new();
    for (line, (kind, points)) in
        [("box", setting.population.outline())].into_iter().chain(boundaries).enumerate()
    {
        let turned = points.iter().map(|point| rotation.dot(&aview1(point)));
        vertices.extend(turned.map(|point| Vertex { kind, line, x1: point[0], x2: point[1] }));
    }
    outputs.add(folder.join("boundaries.csv"), to_csv(vertices)?)?;

    let mut fits = Vec::new();
    let tuning = setting.population.draw(plan.tuning_rows, &rotation, &mut rng)?.sample;
    for method in plan.methods.iter().filter(|_| plan.sample.fit) {
        match method.trainer(&setting.cuts)?.tune(&draw.sample, &tuning, &plan.lambdas) {
            Ok(fit) => {
                fits.push(NamedFit { method: &method.name, lambda: fit.lambda, model: fit.model })
            }
            Err(error) => runkit::warn(format!(
                "{} is not fitted to the figure's sample: {error}",
                method.name
            )),
        }
    }
    outputs.add(folder.join("sample-fits.json"), serde_json::to_string(&fits)? + "\n")
}
