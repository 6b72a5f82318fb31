//! Excess risk, excess surrogate risk and Theorem 4's bound against the training size, log-log.

use anyhow::{Result, ensure};
use charts::theme::series;
use charts::{Axis, Figure, Plot};

use super::{PANEL, count_axis};
use crate::results::{Results, Summary, grouped};

const NAMES: [&str; 3] = ["Excess risk ΔR", "Excess surrogate risk ΔQ", "Theorem 4's bound on ΔR"];

fn measures(row: &Summary) -> [Option<f64>; 3] {
    [row.excess_risk, row.excess_surrogate_risk, row.risk_bound]
}

pub(super) fn figure(results: &Results) -> Result<Figure> {
    let summary: Vec<Summary> = results.csv("summary.csv")?;
    let values = Vec::from_iter(summary.iter().flat_map(measures).flatten());
    ensure!(
        !values.is_empty(),
        "this figure needs `measures = [\"excess_risk\"]`; set it, and run `{}`",
        results.command
    );
    let x = count_axis("Training rows n", summary.iter().map(|row| row.training_rows));
    let y = Axis::log_around("Median over replications", values);

    let (mut figure, mut letters) = (Figure::new(PANEL.0 + 20.0, PANEL.1 + 20.0), 0..);
    for cell in grouped(&summary, |row| (&row.setting, row.dimension)) {
        let plots = grouped(cell, |row| &row.method).into_iter().zip(&mut letters).map(
            |(mut rows, letter)| {
                rows.sort_by_key(|row| row.training_rows);
                let title =
                    format!("{} ({}, p = {})", rows[0].method, rows[0].setting, rows[0].dimension);
                let mut plot = Plot::new(title, x.clone(), y.clone()).lettered(letter);
                for (k, name) in NAMES.into_iter().enumerate() {
                    plot.line_with_points(
                        name,
                        series(k),
                        rows.iter()
                            .filter_map(|row| Some((row.training_rows as f64, measures(row)[k]?))),
                    );
                }
                plot
            },
        );
        figure = figure.row([plots.collect()]);
    }
    Ok(figure)
}
