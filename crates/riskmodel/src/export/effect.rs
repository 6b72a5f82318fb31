//! A term as the choices that an export writes out: by level, or along a curve.

use super::inputs::{Input, Values};
use crate::kinds::additive::axis::{Axis, Grid};
use crate::kinds::formula::Part;
use crate::kinds::points::points_of;

/// `column` is a place among the inputs.
#[derive(serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Effect {
    Constant(f64),
    /// `slope` × (value − `origin`), or `missing`.
    Line {
        column: usize,
        slope: f64,
        origin: f64,
        missing: f64,
    },
    /// Straight between the knots, and flat beyond them.
    Curve {
        column: usize,
        knots: Vec<(f64, Effect)>,
        missing: Box<Effect>,
    },
    /// That of the first step whose limit the value is under, or else `last`.
    Steps {
        column: usize,
        steps: Vec<Step>,
        last: f64,
        missing: f64,
    },
    /// By the level's name, with "" for missing. Any other has the effect `otherwise`.
    Levels {
        column: usize,
        levels: Vec<(String, Effect)>,
        otherwise: Box<Effect>,
    },
}

#[derive(serde::Serialize)]
pub(super) struct Step {
    pub limit: f64,
    /// Whether the limit itself counts as under it.
    pub is_inclusive: bool,
    pub effect: f64,
}

impl Effect {
    /// A points model's effects are in points.
    pub fn of(part: &Part, inputs: &[Input]) -> Self {
        match *part {
            Part::Points { ref lines, .. } => {
                let (column, at) = (lines[0].column, |value| f64::from(points_of(lines, value)));
                Self::by_level(column, inputs, |value| Self::Constant(at(value))).unwrap_or_else(
                    || {
                        let mut limits = Vec::from_iter(
                            lines.iter().filter_map(|line| line.condition.threshold()),
                        );
                        limits.sort_by(f64::total_cmp);
                        limits.dedup();
                        let steps = limits.into_iter().flat_map(|limit| {
                            let sides =
                                [(false, limit.next_down(), limit), (true, limit, limit.next_up())];
                            let changes =
                                sides.into_iter().filter(move |side| at(side.1) != at(side.2));
                            changes.map(move |(is_inclusive, below, _)| Step {
                                limit,
                                is_inclusive,
                                effect: at(below),
                            })
                        });
                        Self::Steps {
                            column,
                            steps: steps.collect(),
                            last: at(f64::MAX),
                            missing: at(f64::NAN),
                        }
                    },
                )
            }
            Part::Line { column, slope, origin, missing } => {
                let at = |value: f64| {
                    Self::Constant(if value.is_nan() { missing } else { slope * (value - origin) })
                };
                Self::by_level(column, inputs, at).unwrap_or(Self::Line {
                    column,
                    slope,
                    origin,
                    missing,
                })
            }
            // With its levels outermost, a pair reads as one curve for each level.
            Part::Grid { ref axes, ref effects } => match &axes[..] {
                [first, second] if has_levels(second, inputs) && !has_levels(first, inputs) => {
                    let by_second = (0..second.slots())
                        .flat_map(|slot| effects.iter().skip(slot).step_by(second.slots()));
                    Self::on_grid(
                        &[second.clone(), first.clone()],
                        &Vec::from_iter(by_second.copied()),
                        inputs,
                    )
                }
                _ => Self::on_grid(axes, effects, inputs),
            },
        }
    }

    /// None for a column of numbers.
    fn by_level(column: usize, inputs: &[Input], at: impl Fn(f64) -> Self) -> Option<Self> {
        let Values::Levels { levels, blank } = &inputs[column].values else { return None };
        let named = levels.iter().map(|level| (level.name.clone(), at(level.value)));
        let blank = (!blank.is_nan()).then(|| (String::new(), at(*blank)));
        Some(Self::Levels {
            column,
            levels: named.chain(blank).collect(),
            otherwise: Box::new(at(f64::NAN)),
        })
    }

    fn on_grid(axes: &[Axis], effects: &[f64], inputs: &[Input]) -> Self {
        let [axis, inner @ ..] = axes else { return Self::Constant(effects[0]) };
        let width = effects.len() / axis.slots();
        let at = |value: f64| {
            let place = axis.place(value);
            let along = |k: usize| {
                place.shares().map(|(slot, share)| share * effects[slot * width + k]).sum()
            };
            Self::on_grid(inner, &Vec::from_iter((0..width).map(along)), inputs)
        };
        Self::by_level(axis.column, inputs, at).unwrap_or_else(|| {
            let knots = if let Grid::Knots(knots) = &axis.grid { &knots[..] } else { &[] };
            Self::Curve {
                column: axis.column,
                knots: knots.iter().map(|&knot| (knot, at(knot))).collect(),
                missing: Box::new(at(f64::NAN)),
            }
        })
    }
}

fn has_levels(axis: &Axis, inputs: &[Input]) -> bool {
    matches!(inputs[axis.column].values, Values::Levels { .. })
}
