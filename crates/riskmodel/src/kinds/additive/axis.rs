//! Where a column's values fall on a term's grid.

use serde::{Deserialize, Serialize};

use crate::kinds::frame::Frame;

/// One column's slots: a slot per knot or category, then one for the rest.
///
/// The rest are the missing numbers, or the categories that are not listed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Axis {
    /// Its place among the schema's fields.
    pub column: usize,
    pub grid: Grid,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Grid {
    /// Rising. The effect is straight between them, and flat beyond the ends.
    Knots(Vec<f64>),
    /// Places among the field's categories, rising.
    Categories(Vec<usize>),
}

/// A value lies in `slot` by the share 1 − `upper`, and in the next slot by `upper`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Place {
    pub slot: usize,
    pub upper: f64,
}

impl Place {
    /// Of a number. It takes no branch on the value, which a processor could not predict.
    #[inline]
    pub fn among(knots: &[f64], value: f64) -> Self {
        let slot = knots[1..].partition_point(|&knot| knot <= value);
        let (low, high) = (knots[slot], knots[(slot + 1).min(knots.len() - 1)]);
        let upper = (value.min(high).max(low) - low) / (high - low).max(f64::MIN_POSITIVE);
        Self { slot, upper }
    }

    /// Its slots and their shares, without a share of 0.
    #[inline]
    pub fn shares(self) -> impl Iterator<Item = (usize, f64)> + Clone {
        let shares = [(self.slot, 1.0 - self.upper), (self.slot + 1, self.upper)];
        shares.into_iter().take(1 + usize::from(self.upper > 0.0))
    }

    /// The value here of a function with these values at the slots.
    #[inline]
    pub fn read(self, values: &[f64]) -> f64 {
        let next = values[self.slot + usize::from(self.upper > 0.0)];
        values[self.slot] + self.upper * (next - values[self.slot])
    }
}

impl Axis {
    pub fn slots(&self) -> usize {
        self.rest() + 1
    }

    /// The last slot.
    pub fn rest(&self) -> usize {
        match &self.grid {
            Grid::Knots(knots) => knots.len(),
            Grid::Categories(categories) => categories.len(),
        }
    }

    #[inline]
    pub fn place(&self, value: f64) -> Place {
        let at = |slot| Place { slot, upper: 0.0 };
        match &self.grid {
            _ if value.is_nan() => at(self.rest()),
            // Where all are listed, each has its own place.
            Grid::Categories(listed) if listed.get(value as usize) == Some(&(value as usize)) => {
                at(value as usize)
            }
            Grid::Categories(listed) => {
                at(listed.binary_search(&(value as usize)).unwrap_or(listed.len()))
            }
            Grid::Knots(knots) => Place::among(knots, value),
        }
    }

    /// A value that lies in each slot. The rest are `missing`.
    pub fn slot_values(&self, missing: f64) -> Vec<f64> {
        match &self.grid {
            Grid::Knots(knots) => knots.iter().copied().chain([missing]).collect(),
            Grid::Categories(listed) => {
                listed.iter().map(|&place| place as f64).chain([f64::NAN]).collect()
            }
        }
    }

    /// With the knots or categories of both.
    pub fn joined(&self, other: &Self) -> Self {
        let mut values = [self.slot_values(f64::NAN), other.slot_values(f64::NAN)].concat();
        values.retain(|value| !value.is_nan());
        values.sort_by(f64::total_cmp);
        values.dedup();
        let grid = match self.grid {
            Grid::Knots(_) => Grid::Knots(values),
            Grid::Categories(_) => Grid::Categories(values.iter().map(|&at| at as usize).collect()),
        };
        Self { column: self.column, grid }
    }

    pub fn places(&self, values: &[f64]) -> Vec<Place> {
        values.iter().map(|&value| self.place(value)).collect()
    }

    /// The share of the frame's weight in each slot.
    pub fn shares(&self, frame: &Frame<'_>) -> Vec<f64> {
        let total: f64 = frame.weights.iter().sum();
        let mut shares = vec![0.0; self.slots()];
        for (&value, weight) in frame.columns[self.column].iter().zip(&frame.weights) {
            self.place(value).shares().for_each(|(slot, by)| shares[slot] += by * weight / total);
        }
        shares
    }
}
