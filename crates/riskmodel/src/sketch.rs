//! Short tags of some training rows, by which a table that shares many of them is recognised.
//!
//! A tag is too short to give its row back: one in 256 of all possible rows may match some tag.

use serde::{Deserialize, Serialize};
use statrs::distribution::{Binomial, DiscreteCDF};

const MAX_TAGS: usize = 4_096;
const TAG_DIGITS: usize = 5;
const TAG_VALUES: u64 = 1 << (4 * TAG_DIGITS);
/// How often fresh rows may be taken for training rows.
const FALSE_ALARM: f64 = 1e-6;
/// Room for error in the rate at which rows recur by chance.
const MARGIN: f64 = 1.5;

/// Model files hold it, so its fields are a stored format.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Sketch {
    /// The rows whose hash, as a share of all hashes, is at most this were tagged.
    reach: f64,
    /// In hexadecimal, run together.
    tags: String,
    /// Good and Turing's chance that a fresh row equals a training row.
    recurrence: f64,
}

/// A row's place from 0 to 1, and its tag.
fn place_and_tag(hash: u64) -> (f64, u64) {
    // A row's hash is weak in its low bits, so it is stirred as SplitMix64 does.
    let hash = (hash ^ hash >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let hash = (hash ^ hash >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    (hash as f64 / u64::MAX as f64, (hash ^ hash >> 31) % TAG_VALUES)
}

impl Sketch {
    pub fn new(hashes: &[u64]) -> Self {
        let mut rows = Vec::from_iter(hashes.iter().map(|&hash| place_and_tag(hash)));
        rows.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let kept = Vec::from_iter(rows.chunk_by(|a, b| a == b).take(MAX_TAGS));
        let count: usize = kept.iter().map(|alike| alike.len()).sum();
        let single = kept.iter().filter(|alike| alike.len() == 1).count();
        let mut tags = Vec::from_iter(kept.iter().map(|alike| alike[0].1));
        tags.sort_unstable();
        Self {
            reach: if count == rows.len() { 1.0 } else { rows[count - 1].0 },
            tags: tags.iter().map(|tag| format!("{tag:0TAG_DIGITS$x}")).collect(),
            recurrence: 1.0 - single as f64 / (count + 1) as f64,
        }
    }

    /// About the share of these rows that are training rows, if chance cannot explain it.
    pub fn overlap(&self, hashes: &[u64]) -> Option<f64> {
        let tags = Vec::from_iter(self.tags.as_bytes().chunks(TAG_DIGITS));
        let tagged =
            hashes.iter().map(|&hash| place_and_tag(hash)).filter(|row| row.0 <= self.reach);
        let is_known = |row: (f64, u64)| {
            tags.binary_search(&format!("{:0TAG_DIGITS$x}", row.1).as_bytes()).is_ok()
        };
        let known = Vec::from_iter(tagged.map(is_known));
        let matches = known.iter().filter(|&&is_known| is_known).count() as u64;
        let chance = MARGIN * (self.recurrence + tags.len() as f64 / TAG_VALUES as f64);
        let tail = Binomial::new(chance, known.len() as u64).ok()?.sf(matches.checked_sub(1)?);
        (tail < FALSE_ALARM).then(|| matches as f64 / known.len() as f64)
    }
}
