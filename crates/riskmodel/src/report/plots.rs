use crate::study::Case;
use charts::theme::{BLUE, GREY, INK, PALE, RED, ordered};
use charts::{Axis, Figure, Marker, Pen, Plot, score_densities};
use lmcore::Loss;
use readout::short_number;

use super::tables::coefficient_unit;
use crate::assessment::Assessment;
use crate::model_file::ModelFile;

const WIDTH: f64 = 420.0;
const HEIGHT: f64 = 250.0;
const SHOWN_COEFFICIENTS: usize = 15;

fn alone(plot: Plot, height: f64) -> Figure {
    Figure::new(WIDTH, height).row([vec![plot]])
}

pub(super) fn rates(assessment: &Assessment) -> Figure {
    let groups = &assessment.groups;
    let x = Axis::linear("Risk group", (-0.5, groups.len() as f64 - 0.5))
        .with_ticks(groups.iter().map(|row| (row.group as f64, row.group.to_string())));
    let mut plot = Plot::new("", x, Axis::linear("Share with the outcome", (-0.03, 1.03)));
    for row in groups {
        let at = row.group as f64;
        plot.rectangle("Promised range", PALE, (at - 0.4, at + 0.4), (row.p_low, row.p_high));
        let Some((rate, (low, high))) = row.rate.zip(row.rate_interval) else { continue };
        let (label, pen) = match row.flagged {
            true => ("Misses its promise", Pen::new(RED).marker(Marker::Diamond, 4.5)),
            false => ("Observed, with 95% interval", Pen::new(BLUE).marker(Marker::Dot, 4.0)),
        };
        plot.line("", pen, [(at, low), (at, high)]);
        plot.points(label, pen, [(at, rate)]);
    }
    alone(plot, HEIGHT)
}

pub(super) fn densities(file: &ModelFile, scores: &[f64], cases: &[Case]) -> Figure {
    let sets =
        [(&file.labels.negative, false), (&file.labels.positive, true)].map(|(name, positive)| {
            (
                name.clone(),
                scores
                    .iter()
                    .zip(cases)
                    .filter(|(_, case)| case.positive == positive)
                    .map(|(&score, _)| score)
                    .collect(),
            )
        });
    let surrogate = file.model.surrogate();
    alone(
        score_densities("", &sets, surrogate.cuts().values(), surrogate.thresholds()),
        HEIGHT - 14.0,
    )
}

pub(super) fn tuning(file: &ModelFile) -> Option<Figure> {
    let curve = &file.training.tuning.as_ref()?.curve;
    let losses = Vec::from_iter(curve.iter().filter_map(|point| point.loss));
    // A smooth loss can soar at small λ; the heavily penalised end sets a scale that shows the dip.
    let ceiling = 2.0 * curve.first()?.loss?;
    let measure = if file.model.surrogate().loss() == Loss::Piecewise {
        "Held-out theoretical loss".into()
    } else {
        format!("Held-out {} loss", file.model.surrogate().loss())
    };
    let x = Axis::log_around("Penalty λ", curve.iter().map(|point| point.lambda));
    let mut plot =
        Plot::new("", x, Axis::around(measure, losses.iter().map(|loss| loss.min(ceiling))));
    let lines = Vec::from_iter(curve.chunk_by(|a, b| a.gamma == b.gamma));
    for (index, line) in lines.iter().enumerate() {
        let label =
            line[0].gamma.map(|gamma| format!("γ = {}", short_number(gamma))).unwrap_or_default();
        plot.line_with_points(
            &label,
            ordered(index, lines.len()).width(1.4),
            line.iter().filter_map(|point| Some((point.lambda, point.loss?))),
        );
    }
    let chosen = curve.iter().find(|point| {
        point.lambda == file.training.lambda && point.gamma == file.model.kernel().gamma()
    })?;
    plot.points("Chosen", Pen::new(INK).marker(Marker::Ring, 7.0), [(chosen.lambda, chosen.loss?)]);
    Some(alone(plot, HEIGHT))
}

pub(super) fn coefficients(file: &ModelFile) -> Option<Figure> {
    let largest = file.largest_coefficients(SHOWN_COEFFICIENTS);
    let reach = largest.first()?.1.abs();
    let height_of = |index: usize| -(index as f64);
    let names = largest.iter().enumerate().map(|(index, pair)| (height_of(index), pair.0.clone()));
    let y = Axis::linear("", (height_of(largest.len()) + 0.3, 0.7)).with_ticks(names);
    let mut plot = Plot::new(
        "",
        Axis::around(format!("Score {}", coefficient_unit(file)), [-reach, reach]),
        y,
    );
    for (index, &(_, value)) in largest.iter().enumerate() {
        let (label, colour) =
            if value > 0.0 { ("Raises the risk", RED) } else { ("Lowers the risk", BLUE) };
        plot.rectangle(
            label,
            colour,
            (0.0, value),
            (height_of(index) - 0.35, height_of(index) + 0.35),
        );
    }
    plot.vertical("", Pen::new(GREY).width(0.9), 0.0);
    Some(alone(plot, 10.0 + 16.0 * largest.len().max(4) as f64))
}
