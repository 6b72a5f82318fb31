//! A hash of each row's cells, which is the same whatever table or format the row comes in.

use rayon::prelude::*;

use super::codebook::{Codebook, Scale};
use crate::parse::cell;
use crate::table::levels::{Distinct, positions};
use crate::{Column, Table};

/// Columns that one thread hashes together.
const CHUNK_COLUMNS: usize = 64;

/// SplitMix64's finaliser. Model files hold its results, so it must not change.
pub fn stir(bits: u64) -> u64 {
    let bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}

fn of_text(text: &str) -> u64 {
    text.bytes().fold(1, |hash, byte| stir(hash ^ u64::from(byte)))
}

impl Codebook {
    /// For each row of a table that it has been applied to, over these of the model's columns.
    ///
    /// A hash is a sum over the cells, to which a 0 adds nothing, so sparse columns cost little.
    pub fn row_hashes(&self, table: &Table, columns: &[&str]) -> Vec<u64> {
        let zeros = || vec![0; table.row_count()];
        let size = CHUNK_COLUMNS.max(columns.len().div_ceil(rayon::current_num_threads()));
        let chunks = columns.par_chunks(size).map(|names| {
            let mut sums = zeros();
            for (name, column) in names.iter().filter_map(|name| Some((name, table.find(name)?))) {
                self.add_hashes(name, column, &mut sums);
            }
            sums
        });
        chunks.reduce(zeros, |a, b| a.iter().zip(b).map(|(a, b)| a.wrapping_add(b)).collect())
    }

    fn add_hashes(&self, name: &str, column: &Column, sums: &mut [u64]) {
        let seed = of_text(name);
        let mut add = |row: usize, bits: u64| sums[row] = sums[row].wrapping_add(stir(seed ^ bits));
        let Some(coding) = self.coding(name).filter(|coding| coding.scale == Scale::Nominal) else {
            for (row, value) in column.numbers.stored().filter(|cell| cell.1 != 0.0) {
                // To 4 bytes, which is all that some formats keep. NaN has many bit patterns.
                add(row, if value.is_nan() { u64::MAX } else { (value as f32).to_bits().into() });
            }
            return;
        };
        let known = Vec::from_iter(coding.spellings.iter().map(|one| cell::key(one)));
        let places = positions(Some(column), known.iter(), 0);
        let Distinct { indices, examples } = Distinct::of(column);
        let hash = |&row: &usize| match places[row] {
            Some(place) => of_text(&known[place as usize]),
            None => of_text(&column.key(row)),
        };
        let hashes = Vec::from_iter(examples.iter().map(hash));
        indices.iter().enumerate().for_each(|(row, &index)| add(row, hashes[index as usize]));
    }
}
