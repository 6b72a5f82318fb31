use std::f64::consts::TAU;

use readout::{quantile, short_number, standard_deviation};

use super::theme::{INK, ordered};
use super::{Axis, Pen, Plot, Point};

const GRID: usize = 300;

/// The density of the scores in each named set, with a line at each threshold.
pub fn score_densities(
    title: &str,
    sets: &[(String, Vec<f64>)],
    cuts: &[f64],
    thresholds: &[f64],
) -> Plot {
    let filled = sets.iter().enumerate().filter(|(_, set)| !set.1.is_empty());
    // A few wild scores must not squeeze the rest into a sliver.
    let ends = filled.clone().flat_map(|(_, (_, scores))| {
        let (low, high, room) =
            (quantile(scores, 0.25), quantile(scores, 0.75), 2.0 * bandwidth(scores));
        [
            quantile(scores, 0.0).max(low - 3.0 * (high - low)) - room,
            quantile(scores, 1.0).min(high + 3.0 * (high - low)) + room,
        ]
    });
    let x = Axis::around("Score f(x)", ends.chain(thresholds.iter().copied()));
    let curves = Vec::from_iter(
        filled.map(|(index, (name, scores))| (index, name, density(scores, x.range))),
    );
    let peak = curves.iter().flat_map(|curve| &curve.2).map(|point| point.1).fold(1e-9, f64::max);
    let mut plot = Plot::new(title, x, Axis::linear("Density", (0.0, 1.06 * peak)));
    for (index, name, curve) in curves {
        let pen = ordered(index, sets.len()).width(2.0);
        plot.line(
            name,
            if index == 0 || index + 1 == sets.len() { pen } else { pen.dashed() },
            curve,
        );
    }
    for (&cut, &threshold) in cuts.iter().zip(thresholds) {
        plot.vertical("Threshold, with its cut above", Pen::new(INK).width(0.9), threshold);
        plot.flag(threshold, short_number(cut));
    }
    plot
}

/// Silverman's rule of thumb.
fn bandwidth(values: &[f64]) -> f64 {
    let (deviation, quartiles) =
        (standard_deviation(values), (quantile(values, 0.75) - quantile(values, 0.25)) / 1.34);
    0.9 * if quartiles > 0.0 { deviation.min(quartiles) } else { deviation }
        * (values.len() as f64).powf(-0.2)
}

/// A Gaussian kernel estimate, from counts on the grid so that millions of scores cost little.
fn density(values: &[f64], (low, high): Point) -> Vec<Point> {
    let step = (high - low) / GRID as f64;
    let width = bandwidth(values).max(1.5 * step);
    let mut counts = [0.0; GRID + 1];
    for value in values.iter().filter(|value| (low..=high).contains(*value)) {
        counts[((value - low) / step).round() as usize] += 1.0;
    }
    let height = |at: usize| {
        let bumps = counts.iter().enumerate().map(|(bin, count)| {
            count * (-0.5 * (at.abs_diff(bin) as f64 * step / width).powi(2)).exp()
        });
        bumps.sum::<f64>() / (values.len() as f64 * width * TAU.sqrt())
    };
    (0..=GRID).map(|at| (low + at as f64 * step, height(at))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_density_has_the_mass_and_mean_of_its_values() {
        let curve = density(&[-1.0, 0.5, 0.5, 2.0], (-6.0, 6.0));
        let moment =
            |power| curve.iter().map(|(x, y)| x.powi(power) * y * 12.0 / GRID as f64).sum::<f64>();
        assert!((moment(0) - 1.0).abs() < 1e-6 && (moment(1) - 0.5).abs() < 0.02);
    }
}
