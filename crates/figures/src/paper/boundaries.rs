//! Figure 1: the Bayes boundaries of each task, over one sample from two Gaussian classes.

use anyhow::Result;
use charts::theme::{INK, RGBColor, blend, class};
use charts::{Axis, Figure, Pen, Plot, Point};
use lmcore::{Cuts, Loss, Surrogate};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use readout::short_number;

use super::{class_name, task_title};
use crate::config::Task;

/// The classes are equally likely unit Gaussians at ± this, so the log-odds at x are 2 × MEAN·x.
const MEAN: Point = (0.55, 0.2);
const EXTENT: f64 = 3.5;
/// Far enough to leave any frame.
const FAR: f64 = 100.0;
const SHADES: [RGBColor; 3] =
    [RGBColor(178, 226, 213), RGBColor(252, 252, 250), RGBColor(250, 222, 160)];

/// The point at height y whose log-odds are `score`.
fn point_at(score: f64, y: f64) -> Point {
    ((score / 2.0 - MEAN.1 * y) / MEAN.0, y)
}

pub(super) fn figure(tasks: &[Task], count: usize, seed: u64) -> Result<Figure> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut cases = Vec::new();
    while cases.len() < count {
        let positive = rng.random_bool(0.5);
        let [x, y] = [MEAN.0, MEAN.1]
            .map(|mean| if positive { mean } else { -mean } + rng.sample::<f64, _>(StandardNormal));
        // Cutting both classes to the frame leaves the log-odds inside it as they are.
        cases.extend((x.abs().max(y.abs()) < EXTENT - 0.1).then_some((positive, (x, y))));
    }

    let mut plots = Vec::new();
    for (index, task) in tasks.iter().enumerate() {
        let (shaded, drawn, width) = match task {
            Task::Cuts(cuts) => (cuts.clone(), cuts.clone(), 1.6),
            Task::Soft => (Cuts::evenly_spaced(99)?, Cuts::evenly_spaced(19)?, 0.4),
        };
        let axis = |label| Axis::linear(label, (-EXTENT, EXTENT));
        let mut plot = Plot::new(task_title(task), axis("x₁"), axis("x₂")).lettered(index);
        let [shaded, drawn] = [shaded, drawn].map(|cuts| Surrogate::new(Loss::Logistic, cuts));
        // Each band is painted over all that lies above it, which leaves no seams.
        for (group, &from) in [-FAR].iter().chain(shaded.thresholds()).enumerate() {
            let (low, high) = shaded.cuts().interval(group);
            let corners = [(from, -FAR), (FAR, -FAR), (FAR, FAR), (from, FAR)];
            plot.area(
                "",
                blend(&SHADES, low.midpoint(high)),
                corners.map(|(score, y)| point_at(score, y)),
            );
        }
        for positive in [true, false] {
            plot.points(
                class_name(positive),
                class(positive),
                cases.iter().filter(|case| case.0 == positive).map(|case| case.1),
            );
        }
        for (k, (&cut, &threshold)) in
            drawn.cuts().values().iter().zip(drawn.thresholds()).enumerate()
        {
            plot.line(
                "Boundary p(x) = π, with π above",
                Pen::new(INK).width(width),
                [point_at(threshold, -FAR), point_at(threshold, FAR)],
            );
            if matches!(task, Task::Cuts(_)) || k % 4 == 1 {
                plot.flag(point_at(threshold, EXTENT).0, short_number(cut));
            }
        }
        plots.push(plot);
    }
    Ok(Figure::new(310.0, 234.0).row([plots]))
}
