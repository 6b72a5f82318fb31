//! Figures 2 and 3: the theoretical loss, over the predicted interval and over the margin.

use charts::theme::class;
use charts::{Axis, Figure, Pen, Plot, Point};
use lmcore::{Cuts, Loss, Surrogate, soft_loss};
use readout::short_number;

use super::{PANEL, class_name, task_title};
use crate::config::Task;

/// The negative class is dashed, so that the positive one shows through where they coincide.
fn class_pen(positive: bool) -> Pen {
    if positive { class(true).width(2.6) } else { class(false).width(2.0).dashed() }
}

fn loss_axis(label: &str, tasks: &[Task]) -> Axis {
    let worst = tasks.iter().map(|task| match task {
        Task::Cuts(cuts) => {
            cuts.theoretical_loss(true, 0).max(cuts.theoretical_loss(false, cuts.values().len()))
        }
        Task::Soft => soft_loss(true, 0.0),
    });
    Axis::around(label, worst.chain([0.0]))
}

/// A step function with the given value in each stretch between `edges`.
fn steps(edges: &[f64], value: impl Fn(usize) -> f64) -> Vec<Point> {
    edges
        .windows(2)
        .enumerate()
        .flat_map(|(k, edge)| [(edge[0], value(k)), (edge[1], value(k))])
        .collect()
}

pub(super) fn over_intervals(tasks: &[Task]) -> Figure {
    let plots = tasks.iter().enumerate().map(|(index, task)| {
        let x = Axis::linear("Predicted interval g(x)", (0.0, 1.0));
        let mut plot =
            Plot::new(task_title(task), x, loss_axis("Theoretical loss ℓ", tasks)).lettered(index);
        for positive in [true, false] {
            let (name, pen) = (class_name(positive), class_pen(positive));
            let Task::Cuts(cuts) = task else {
                plot.curve(name, pen, |probability| soft_loss(positive, probability));
                continue;
            };
            let edges = [&[0.0], cuts.values(), &[1.0]].concat();
            plot.line(name, pen, steps(&edges, |group| cuts.theoretical_loss(positive, group)));
            plot.x = plot.x.with_ticks(edges.iter().map(|&edge| (edge, short_number(edge))));
        }
        if let Task::Cuts(cuts) = task {
            for group in 0..cuts.group_count() {
                let (low, high) = cuts.interval(group);
                plot.flag(low.midpoint(high), format!("ω{}", subscript(group)));
            }
        }
        plot
    });
    Figure::new(PANEL.0, PANEL.1).row([plots.collect()])
}

pub(super) fn subscript(number: usize) -> String {
    number
        .to_string()
        .chars()
        .filter_map(|digit| char::from_u32(u32::from('₀') + digit.to_digit(10)?))
        .collect()
}

/// A symmetric axis of margins that shows all of these scores.
pub(super) fn margin_axis(scores: impl IntoIterator<Item = f64>) -> Axis {
    let reach = scores.into_iter().map(f64::abs).fold(2.0, f64::max) + 1.0;
    Axis::linear("Margin y f(x)", (-reach, reach))
}

/// The margin of a case with this score. It is its own inverse.
pub(super) fn margin(positive: bool, score: f64) -> f64 {
    if positive { score } else { -score }
}

/// One class's theoretical loss over the margin, across a symmetric axis.
pub(super) fn margin_steps(surrogate: &Surrogate, positive: bool, axis: &Axis) -> Vec<Point> {
    let edges = [&[axis.range.0], surrogate.thresholds(), &[axis.range.1]].concat();
    let points = steps(&edges, |group| surrogate.cuts().theoretical_loss(positive, group));
    points.into_iter().map(|(score, loss)| (margin(positive, score), loss)).collect()
}

pub(super) fn over_margins(tasks: &[Task]) -> Figure {
    let logistic = |task: &Task| match task {
        Task::Cuts(cuts) => Surrogate::new(Loss::Logistic, cuts.clone()),
        Task::Soft => {
            Surrogate::new(Loss::Logistic, Cuts::evenly_spaced(1).expect("one cut is valid"))
        }
    };
    let x = margin_axis(tasks.iter().flat_map(|task| logistic(task).thresholds().to_vec()));
    let plots = tasks.iter().enumerate().map(|(index, task)| {
        let mut plot =
            Plot::new(task_title(task), x.clone(), loss_axis("Theoretical loss L", tasks))
                .lettered(index);
        let surrogate = logistic(task);
        for positive in [true, false] {
            let (name, pen) = (class_name(positive), class_pen(positive));
            let probability =
                |z: f64| surrogate.probability(margin(positive, z)).unwrap_or(f64::NAN);
            match task {
                Task::Cuts(_) => plot.line(name, pen, margin_steps(&surrogate, positive, &x)),
                Task::Soft => plot.curve(name, pen, |z| soft_loss(positive, probability(z))),
            }
        }
        plot
    });
    Figure::new(PANEL.0, PANEL.1).row([plots.collect()])
}
