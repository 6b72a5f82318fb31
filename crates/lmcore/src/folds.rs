use std::collections::BTreeMap;

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::error::check_size;
use crate::{Error, Result};

/// A seeded division of rows into folds, each of which holds both classes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Folds {
    count: usize,
    fold_of_row: Vec<usize>,
}

#[derive(Default)]
struct Unit {
    rows: Vec<usize>,
    class_counts: [usize; 2],
}

impl Folds {
    /// Spreads each class evenly over `count` folds, at least 2.
    pub fn stratified(labels: &[bool], count: usize, seed: u64) -> Result<Self> {
        Self::deal(labels, &Vec::from_iter(0..labels.len()), "rows", count, seed)
    }

    /// The same, keeping rows with equal `subjects` in one fold.
    pub fn by_subject(
        labels: &[bool],
        subjects: &[usize],
        count: usize,
        seed: u64,
    ) -> Result<Self> {
        check_size("subjects, one per row", labels.len(), subjects.len())?;
        Self::deal(labels, subjects, "subjects", count, seed)
    }

    /// Folds that the caller has dealt: each row's is from 0 to below `count`.
    #[doc(hidden)]
    pub fn assigned(fold_of_row: Vec<usize>, count: usize) -> Self {
        assert!(fold_of_row.iter().all(|&fold| fold < count), "there are only {count} folds");
        Self { count, fold_of_row }
    }

    fn deal(
        labels: &[bool],
        owners: &[usize],
        unit: &'static str,
        count: usize,
        seed: u64,
    ) -> Result<Self> {
        if count < 2 {
            return Err(Error::setting("folds", format!("{count} is fewer than 2")));
        }
        let mut units = BTreeMap::<usize, Unit>::new();
        for (row, (&label, &owner)) in labels.iter().zip(owners).enumerate() {
            let entry = units.entry(owner).or_default();
            entry.rows.push(row);
            entry.class_counts[usize::from(label)] += 1;
        }
        let mut units = Vec::from_iter(units.into_values());
        for (index, class) in ["negative", "positive"].into_iter().enumerate() {
            let found = units.iter().filter(|unit| unit.class_counts[index] > 0).count();
            if found < count {
                return Err(Error::TooFewForFolds { folds: count, unit, class, found });
            }
        }
        units.shuffle(&mut ChaCha8Rng::seed_from_u64(seed));
        // Units with both classes go first, then large ones, so that the rest can even things out.
        units.sort_by_key(|unit| (unit.class_counts.contains(&0), usize::MAX - unit.rows.len()));
        let mut loads = vec![[0; 2]; count];
        let mut fold_of_row = vec![0; labels.len()];
        for Unit { rows, class_counts: [negative, positive] } in units {
            let crowding = |load: &&mut [usize; 2]| {
                (load[0] * negative + load[1] * positive, load[0] + load[1])
            };
            let emptiest = loads.iter_mut().enumerate().min_by_key(|(_, load)| crowding(load));
            let (fold, load) = emptiest.expect("there are at least two folds");
            *load = [load[0] + negative, load[1] + positive];
            rows.into_iter().for_each(|row| fold_of_row[row] = fold);
        }
        Ok(Self { count, fold_of_row })
    }

    /// The number of folds.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The rows outside a fold, for training, and the rows in it. Both rise.
    pub fn split(&self, fold: usize) -> (Vec<usize>, Vec<usize>) {
        (0..self.fold_of_row.len()).partition(|&row| self.fold_of_row[row] != fold)
    }

    /// Puts values that were computed fold by fold, for the rows in each, back in row order.
    pub fn in_row_order<T: Clone>(&self, by_fold: &[Vec<T>]) -> Result<Vec<T>> {
        check_size("folds of values", self.count, by_fold.len())?;
        let mut folds = Vec::from_iter(by_fold.iter().map(|values| values.iter()));
        let values =
            Vec::from_iter(self.fold_of_row.iter().map_while(|&k| folds[k].next().cloned()));
        check_size("values, one per row", self.fold_of_row.len(), values.len())?;
        Ok(values)
    }
}
