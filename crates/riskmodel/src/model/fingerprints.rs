//! Short tags of some training rows, by which a table that shares many of them is recognised.
//!
//! A tag is too short to give its row back: one in 256 of all possible rows may match some tag.

use serde::{Deserialize, Serialize};
use statrs::distribution::{Binomial, DiscreteCDF};
use tables::internal::stir;

use crate::data::cases::{Case, repeats};

const MAX_TAGS: usize = 4_096;
const TAG_DIGITS: usize = 5;
const TAG_VALUES: u64 = 1 << (4 * TAG_DIGITS);
/// How often fresh rows may be taken for training rows.
const FALSE_ALARM: f64 = 1e-6;
/// Room for error in the rate at which rows recur by chance.
const MARGIN: f64 = 1.5;

/// A check counts as made if it would notice this share of training rows in a table.
const NOTICEABLE: f64 = 0.25;

/// What a table's rows have in common with the training rows.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Overlap {
    /// No more than chance explains.
    None,
    /// Too few of them could be told from new rows.
    Unknown,
    /// About this share of them are training rows.
    Partial(f64),
    Same,
}

impl Overlap {
    /// If some training rows were found.
    pub fn finding(self) -> Option<String> {
        match self {
            Self::Same => Some("these are the rows that the model was trained on".into()),
            Self::Partial(share) => Some(format!(
                "about {:.0}% of these are rows that the model was trained on",
                100.0 * share
            )),
            Self::None | Self::Unknown => None,
        }
    }
}

/// Model files hold it, so its fields are a stored format.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct RowFingerprints {
    /// The rows whose hash, as a share of all hashes, is at most this were tagged.
    reach: f64,
    /// In hexadecimal, run together.
    tags: String,
    /// Good and Turing's chance that a fresh row equals a training row.
    recurrence: f64,
    /// Those that were hashed, if they are not just the model's. Since format 4.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub columns: Vec<String>,
}

/// A row's place from 0 to 1, and its tag.
fn place_and_tag(hash: u64) -> (f64, u64) {
    // The place is from before the last step of the stirring, as in format 3.
    let stirred = stir(hash);
    let before = stirred ^ stirred >> 31 ^ stirred >> 62;
    (before as f64 / u64::MAX as f64, stirred % TAG_VALUES)
}

impl RowFingerprints {
    /// From each row's hash over these `columns`, and how often it repeats.
    pub fn new(hashes: &[u64], repeats: &[f64], columns: Vec<String>) -> Self {
        let mut rows = Vec::from_iter(
            hashes.iter().zip(repeats).map(|(&hash, &repeats)| (place_and_tag(hash), repeats)),
        );
        rows.sort_unstable_by(|a, b| a.0.0.total_cmp(&b.0.0));
        let kept = Vec::from_iter(rows.chunk_by(|a, b| a.0 == b.0).take(MAX_TAGS));
        let sizes =
            Vec::from_iter(kept.iter().map(|alike| alike.iter().map(|row| row.1).sum::<f64>()));
        let count: usize = kept.iter().map(|alike| alike.len()).sum();
        let single = sizes.iter().filter(|&&size| size == 1.0).count();
        let mut tags = Vec::from_iter(kept.iter().map(|alike| alike[0].0.1));
        tags.sort_unstable();
        Self {
            columns,
            reach: if count == rows.len() { 1.0 } else { rows[count - 1].0.0 },
            tags: tags.iter().map(|tag| format!("{tag:0TAG_DIGITS$x}")).collect(),
            recurrence: 1.0 - single as f64 / (sizes.iter().sum::<f64>() + 1.0),
        }
    }

    pub fn overlap(&self, hashes: &[u64]) -> Overlap {
        let tags = Vec::from_iter(self.tags.as_bytes().chunks(TAG_DIGITS));
        let tagged =
            hashes.iter().map(|&hash| place_and_tag(hash)).filter(|row| row.0 <= self.reach);
        let is_known = |row: (f64, u64)| {
            tags.binary_search(&format!("{:0TAG_DIGITS$x}", row.1).as_bytes()).is_ok()
        };
        let known = Vec::from_iter(tagged.map(is_known));
        let matches = known.iter().filter(|&&is_known| is_known).count() as u64;
        let chance = MARGIN * (self.recurrence + tags.len() as f64 / TAG_VALUES as f64);
        let Ok(by_chance) = Binomial::new(chance, known.len() as u64) else {
            return Overlap::Unknown;
        };
        let is_beyond_chance =
            |matches: u64| matches > 0 && by_chance.sf(matches - 1) < FALSE_ALARM;
        let noticeable = (NOTICEABLE + (1.0 - NOTICEABLE) * chance / MARGIN) * known.len() as f64;
        if is_beyond_chance(matches) {
            Overlap::Partial(matches as f64 / known.len() as f64)
        } else if is_beyond_chance(noticeable as u64) || (matches == 0 && self.reach == 1.0) {
            Overlap::None
        } else {
            Overlap::Unknown
        }
    }
}

/// In hexadecimal. It is the same for the same cases in any order, as rows or as counts.
pub(crate) fn fingerprint(hashes: &[u64], cases: &[Case]) -> String {
    let rows = hashes.iter().zip(cases).zip(repeats(cases));
    let terms = rows.map(|((hash, case), repeats)| {
        stir(hash ^ u64::from(case.positive)).wrapping_mul(repeats as u64)
    });
    format!("{:x}", terms.fold(0, u64::wrapping_add))
}
