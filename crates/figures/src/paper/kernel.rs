//! The curved boundaries of a kernel fit, and its loss beside the linear fit's.

use anyhow::{Context, Result};
use charts::theme::{BLUE, INK};
use charts::{Figure, Pen, Plot, Point};
use contour::ContourBuilder;
use lmcore::Model;
use ndarray::Array2;

use super::LARGE_PANEL;
use super::simulation::{Scene, loss_plot};
use crate::results::{Results, Summary};

const GRID: usize = 160;

pub(super) fn figure(results: &Results) -> Result<Figure> {
    let (scene, fits) = (Scene::read(results)?, results.sample_fits()?);
    let mut plot = scene.plot(Pen::new(INK).width(1.3).dashed());
    for line in threshold_lines(&fits[0].model, &plot)? {
        // Outside the box there were no data, so the boundaries there mean nothing.
        for run in line.split(|&point| !is_inside(&scene.outline, point)) {
            plot.line(&format!("Fit: {}", fits[0].method), Pen::new(BLUE).width(2.2), run.to_vec());
        }
    }
    let summary: Vec<Summary> = results.csv("summary.csv")?;
    let rows = Vec::from_iter(summary.iter().filter(|row| row.setting == scene.points[0].setting));
    rows.first().context("summary.csv lacks the sample's setting")?;
    Ok(Figure::new(LARGE_PANEL.0, LARGE_PANEL.1)
        .row([vec![plot], vec![loss_plot(&rows).lettered(1)]]))
}

/// Where the score crosses each threshold, within the plot's axes.
fn threshold_lines(model: &Model, plot: &Plot) -> Result<Vec<Vec<Point>>> {
    let ranges = [plot.x.range, plot.y.range];
    // The contour crate puts a cell's value at its centre.
    let coordinate = |axis: usize, cells: f64| {
        ranges[axis].0 + (ranges[axis].1 - ranges[axis].0) * cells / GRID as f64
    };
    let grid = Array2::from_shape_fn((GRID * GRID, 2), |(cell, axis)| {
        coordinate(axis, [cell % GRID, cell / GRID][axis] as f64 + 0.5)
    });
    let levels = ContourBuilder::new(GRID, GRID, true)
        .lines(&model.scores(grid.view())?, model.surrogate().thresholds())?;
    let lines = levels.iter().flat_map(|level| level.geometry().iter());
    Ok(lines
        .map(|line| line.coords().map(|at| (coordinate(0, at.x), coordinate(1, at.y))).collect())
        .collect())
}

/// For a closed, convex, anticlockwise outline.
fn is_inside(outline: &[Point], (x, y): Point) -> bool {
    outline.windows(2).all(|edge| {
        (edge[1].0 - edge[0].0) * (y - edge[0].1) >= (edge[1].1 - edge[0].1) * (x - edge[0].0)
    })
}
