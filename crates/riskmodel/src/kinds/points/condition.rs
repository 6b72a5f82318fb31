use serde::{Deserialize, Serialize};
use tables::Field;

/// A yes-or-no question about one column. A missing number or an unseen category answers no, unless
/// being missing is the question. Model files hold it, so it is a stored format.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Condition {
    AtLeast(f64),
    Above(f64),
    AtMost(f64),
    Below(f64),
    Missing,
    /// Places among the field's categories, rising.
    Among(Vec<usize>),
}

impl Condition {
    pub fn holds(&self, value: f64) -> bool {
        match *self {
            Self::AtLeast(limit) => value >= limit,
            Self::Above(limit) => value > limit,
            Self::AtMost(limit) => value <= limit,
            Self::Below(limit) => value < limit,
            Self::Missing => value.is_nan(),
            Self::Among(ref places) => !value.is_nan() && places.contains(&(value as usize)),
        }
    }

    pub fn threshold(&self) -> Option<f64> {
        match *self {
            Self::AtLeast(limit)
            | Self::Above(limit)
            | Self::AtMost(limit)
            | Self::Below(limit) => Some(limit),
            Self::Missing | Self::Among(_) => None,
        }
    }

    pub fn suits(&self, field: &Field) -> bool {
        match (self, &field.categories) {
            (Self::Among(places), Some(all)) => places.iter().all(|&place| place < all.len()),
            (Self::Among(_), None) | (_, Some(_)) => false,
            (_, None) => true,
        }
    }
}
