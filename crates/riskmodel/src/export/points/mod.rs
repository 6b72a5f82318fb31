//! A card of small whole numbers that a person can add up.
//!
//! It is made when the model is, since its bands and its cost come from the training rows.

mod bands;
mod rounding;
mod writing;

use serde::{Deserialize, Serialize};
use tables::Table;
use tables::internal::Codebook;

pub use self::writing::PointsCard;
use crate::cases::Case;
use crate::error::require;
use crate::kinds::Kind;
use crate::kinds::formula::Formula;
use crate::{Error, Result, RiskModel};

/// Nobody adds up more by hand.
const MAX_COLUMNS: usize = 30;
const MAX_CATEGORIES: usize = 100;

/// Model files hold it, so its fields are a stored format.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Card {
    items: Vec<Item>,
    /// Of the groups that some total reaches.
    tiers: Vec<Tier>,
    rows: usize,
    changed_rows: usize,
    /// The theoretical loss on the training rows.
    model_loss: f64,
    card_loss: f64,
}

/// A column's table, or a pair's.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Item {
    columns: Vec<String>,
    /// The labels along each column.
    bands: Vec<Vec<String>>,
    /// The last column runs fastest.
    points: Vec<usize>,
}

/// The totals that give one group.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Tier {
    group: usize,
    least: usize,
    most: usize,
}

fn check_size(formula: &Formula) -> Result<()> {
    let fields = formula.schema.fields();
    require!(
        fields.len() <= MAX_COLUMNS,
        "the model has {} columns, and a card holds at most {MAX_COLUMNS}; fit with --max-columns 6 or so",
        fields.len()
    );
    for field in fields {
        let count = field.categories.as_ref().map_or(0, Vec::len);
        require!(
            count <= MAX_CATEGORIES,
            "column {:?} has {count} categories, and a card holds at most {MAX_CATEGORIES}; merge them or drop it",
            field.name
        );
    }
    Ok(())
}

impl Card {
    /// None if the model is not of a kind or a size for one. `scores` are the model's of the `cases`.
    pub fn new(
        kind: &Kind,
        codebook: &Codebook,
        table: &Table,
        cases: &[Case],
        scores: &[f64],
    ) -> Result<Option<Self>> {
        let Some(formula) = kind.formula().filter(|formula| check_size(formula).is_ok()) else {
            return Ok(None);
        };
        rounding::card(&formula, codebook, kind.scorer().surrogate(), table, cases, scores)
            .map(Some)
    }

    pub fn is_intact(&self, groups: usize) -> bool {
        let is_whole = |Item { columns, bands, points }: &Item| {
            (1..=2).contains(&columns.len())
                && bands.len() == columns.len()
                && !points.is_empty()
                && points.len() == bands.iter().map(Vec::len).product::<usize>()
        };
        self.items.iter().all(is_whole) && self.tiers.iter().all(|tier| tier.group < groups)
    }
}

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
