use charts::theme::{BLUE, PALE, RED, RGBColor};
use charts::{Axis, Figure, Marker, Pen, Plot, score_densities};

use crate::cases::Case;
use crate::{Assessment, RiskModel};

const WIDTH: f64 = 420.0;
pub(crate) const HEIGHT: f64 = 250.0;

pub(crate) fn alone(plot: Plot, height: f64) -> Figure {
    Figure::new(WIDTH, height).row([vec![plot]])
}

/// A bar for each named value, from the top down, and the height that they need.
///
/// `style` gives the legend's entry and the colour of the n-th.
pub(crate) fn bars(
    x: Axis,
    values: &[(String, f64)],
    style: impl Fn(usize) -> (&'static str, RGBColor),
) -> (Plot, f64) {
    let level = |index: usize| -(index as f64);
    let names = values.iter().enumerate().map(|(index, pair)| (level(index), pair.0.clone()));
    let y = Axis::linear("", (level(values.len()) + 0.3, 0.7)).with_ticks(names);
    let mut plot = Plot::new("", x, y);
    for (index, &(_, value)) in values.iter().enumerate() {
        let (label, colour) = style(index);
        plot.rectangle(label, colour, (0.0, value), (level(index) - 0.35, level(index) + 0.35));
    }
    (plot, 10.0 + 16.0 * values.len().max(4) as f64)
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

pub(super) fn densities(model: &RiskModel, scores: &[f64], cases: &[Case]) -> Figure {
    let sets = [(&model.labels.negative, false), (&model.labels.positive, true)].map(
        |(name, positive)| {
            (
                name.clone(),
                scores
                    .iter()
                    .zip(cases)
                    .filter(|(_, case)| case.positive == positive)
                    .map(|(&score, _)| score)
                    .collect(),
            )
        },
    );
    let surrogate = model.surrogate();
    alone(
        score_densities("", &sets, surrogate.cuts().values(), surrogate.thresholds()),
        HEIGHT - 14.0,
    )
}
