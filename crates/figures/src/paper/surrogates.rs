//! Figures 4 and 5: piecewise linear surrogates, and how the logistic loss gives them.

use anyhow::Result;
use charts::theme::{BLUE, GREY, INK, RED};
use charts::{Axis, Figure, Marker, Pen, Plot};
use lmcore::{Cuts, Loss, Surrogate};

use super::losses::{margin, margin_axis, margin_steps, subscript};
use super::{LARGE_PANEL, PANEL, class_name, cuts_title};
use crate::config::PiecewiseLoss;

/// Draws one class's surrogate with its hinges circled, and flags its thresholds.
fn draw_surrogate(plot: &mut Plot, surrogate: &Surrogate, positive: bool, labelled: bool) {
    let label = |text: &'static str| if labelled { text } else { "" };
    let all = surrogate.hinges();
    let hinges = if positive { &all[1..] } else { &all[..all.len() - 1] };
    let point = |&score: &f64| (margin(positive, score), surrogate.value(positive, score));
    let corners = [&[plot.x.range.0], hinges, &[plot.x.range.1]].concat();
    plot.line(label("Piecewise linear surrogate φ"), Pen::new(INK), corners.iter().map(point));
    plot.points(label("Hinge"), Pen::new(INK).marker(Marker::Ring, 4.5), hinges.iter().map(point));
    let mut flags = Vec::from_iter(surrogate.thresholds().iter().zip(1..));
    if !positive {
        flags.reverse();
    }
    for (&threshold, k) in flags {
        plot.flag(
            margin(positive, threshold),
            format!("{}δ{}", if positive { "" } else { "−" }, subscript(k)),
        );
    }
}

/// High enough to show every hinge, and the first segment rising from it.
fn loss_axis<'a>(label: &str, surrogates: impl IntoIterator<Item = &'a Surrogate>) -> Axis {
    let heights = surrogates.into_iter().flat_map(|surrogate| {
        let hinges = surrogate.hinges();
        [surrogate.value(true, hinges[1]), surrogate.value(false, hinges[hinges.len() - 2])]
    });
    Axis::around(label, [0.0, heights.fold(1.4, f64::max) + 1.2])
}

pub(super) fn over_theoretical_losses(losses: &[PiecewiseLoss]) -> Result<Figure> {
    let surrogates = losses.iter().map(PiecewiseLoss::surrogate).collect::<Result<Vec<_>, _>>()?;
    let x = margin_axis(surrogates.iter().flat_map(Surrogate::hinges).map(|hinge| 0.85 * hinge));
    let row = |positive: bool| {
        let y = loss_axis(&format!("Loss, {}", class_name(positive).to_lowercase()), &surrogates);
        let plots = surrogates.iter().enumerate().map(|(index, surrogate)| {
            let mut plot = match positive {
                true => {
                    Plot::new(cuts_title(surrogate.cuts()), x.clone(), y.clone()).lettered(index)
                }
                false => Plot::new("", x.clone(), y.clone()),
            };
            plot.line(
                if positive { "" } else { "Theoretical loss L" },
                Pen::new(BLUE).width(2.6),
                margin_steps(surrogate, positive, &x),
            );
            draw_surrogate(&mut plot, surrogate, positive, !positive);
            plot
        });
        [plots.collect()]
    };
    Ok(Figure::new(PANEL.0 + 20.0, 190.0).row(row(true)).row(row(false)))
}

pub(super) fn with_tangents(cuts: &Cuts) -> Figure {
    let [piecewise, logistic] =
        [Loss::Piecewise, Loss::Logistic].map(|loss| Surrogate::new(loss, cuts.clone()));
    let plots = [true, false].into_iter().enumerate().map(|(index, positive)| {
        let title = format!("{}, {}", class_name(positive), cuts_title(cuts));
        let (x, y) =
            (margin_axis(piecewise.hinges().iter().copied()), loss_axis("Loss", [&piecewise]));
        let mut plot = Plot::new(title, x, y).lettered(index);
        let touching = Vec::from_iter(
            piecewise
                .thresholds()
                .iter()
                .map(|&at| (margin(positive, at), logistic.value(positive, at))),
        );
        for (&(at, height), &threshold) in touching.iter().zip(piecewise.thresholds()) {
            // The surrogate follows the tangent as far as the next hinge, which gives its slope.
            let hinge = piecewise.hinges()[piecewise.group(threshold)];
            let slope =
                (piecewise.value(positive, hinge) - height) / (margin(positive, hinge) - at);
            plot.vertical("", Pen::new(GREY).width(0.6), at);
            plot.line(
                "Tangent line",
                Pen::new(BLUE).width(1.0).dashed(),
                [plot.x.range.0, plot.x.range.1].map(|z| (z, height + slope * (z - at))),
            );
        }
        plot.curve("Logistic loss", Pen::new(RED).width(2.0).dotted(), |z| {
            logistic.value(positive, margin(positive, z))
        });
        draw_surrogate(&mut plot, &piecewise, positive, true);
        plot.points("Tangent point", Pen::new(RED).marker(Marker::Diamond, 3.0), touching);
        plot
    });
    Figure::new(LARGE_PANEL.0, LARGE_PANEL.1).row([plots.collect()])
}
