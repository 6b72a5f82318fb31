//! A card of small whole numbers that a person can add up.
//!
//! It is made when the model is, since its bands and its cost come from the training rows.

mod bands;
mod rounding;
mod writing;

pub use self::writing::PointsCard;
use crate::card::check_size;
use crate::{Error, Result, RiskModel};

impl RiskModel {
    /// Its points card, if it is a linear or additive model of up to 30 columns.
    pub fn points(&self) -> Result<PointsCard<'_>> {
        check_size(&self.exact_formula("points")?)?;
        let card = self.card.as_ref().ok_or_else(|| {
            Error::Invalid(
                "a card is made from the training rows, and this older model has none; refit it"
                    .into(),
            )
        })?;
        Ok(PointsCard { model: self, card })
    }
}
