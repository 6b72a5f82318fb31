//! Each term's effect, as an expression of the cleaned columns.

use std::collections::BTreeSet;

use tables::Schema;

use super::cleaning::comparable;
use super::input;
use super::text::{number, string};
use crate::kinds::additive::axis::{Axis, Grid};
use crate::kinds::formula::Part;

pub(super) fn effect(schema: &Schema, part: &Part) -> String {
    match part {
        &Part::Line { column, slope, origin, missing } => {
            let [slope, origin, missing] = [slope, origin, missing].map(number);
            format!("COALESCE({slope} * ({} - {origin}), {missing})", input(column))
        }
        Part::Grid { axes, effects } => match &axes[..] {
            [first, second] => {
                let rows = effects
                    .chunks(second.slots())
                    .map(|row| along(schema, second, &numbers(row), " "));
                along(schema, first, &Vec::from_iter(rows), "\n      ")
            }
            _ => along(schema, &axes[0], &numbers(effects), "\n      "),
        },
    }
}

fn numbers(values: &[f64]) -> Vec<String> {
    values.iter().copied().map(number).collect()
}

/// Picks among an axis's slots, or runs straight between two. `gap` parts the cases.
fn along(schema: &Schema, axis: &Axis, slots: &[String], gap: &str) -> String {
    let value = input(axis.column);
    let rest = &slots[axis.rest()];
    let (subject, cases, otherwise) = match &axis.grid {
        Grid::Categories(listed) => {
            let names = schema.fields()[axis.column].categories.as_deref().unwrap_or_default();
            let mut seen = BTreeSet::new();
            let cases = listed
                .iter()
                .map(|&place| comparable(&names[place]))
                .zip(slots)
                .filter(|case| seen.insert(case.0.clone()));
            (
                format!(" {value}"),
                Vec::from_iter(
                    cases.map(|(name, effect)| format!("WHEN {} THEN {effect}", string(&name))),
                ),
                rest,
            )
        }
        Grid::Knots(knots) => {
            let mut cases = vec![
                format!("WHEN {value} IS NULL THEN {rest}"),
                format!("WHEN {value} < {} THEN {}", number(knots[0]), slots[0]),
            ];
            for (ends, effects) in knots.windows(2).zip(slots.windows(2)) {
                let [low, high, width] = [ends[0], ends[1], ends[1] - ends[0]].map(number);
                let [from, to] = [&effects[0], &effects[1]];
                let rise = format!(" + ({value} - {low}) / {width} * ({to} - {from})");
                cases.push(format!(
                    "WHEN {value} < {high} THEN {from}{}",
                    if from == to { "" } else { &rise }
                ));
            }
            (String::new(), cases, &slots[knots.len() - 1])
        }
    };
    format!("CASE{subject}{gap}{}{gap}ELSE {otherwise} END", cases.join(gap))
}
