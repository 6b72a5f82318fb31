use std::rc::Rc;

use crate::kernel::SupportRows;
use crate::simd::add_scaled;
use crate::solver::Limits;
use crate::training_set::TrainingSet;
use crate::{Error, Result};

/// Sums of squares of larger kernel values could overflow.
const MAX_VALUE: f64 = 1e100;
/// Smaller factors add nothing but slow subnormal products.
const NEGLIGIBLE_FACTOR: f64 = 1e-150;

/// The kernel matrix of a training set, computed a row at a time into a bounded cache.
pub(crate) struct KernelCache<'a> {
    set: Rc<TrainingSet<'a>>,
    basis: Rc<SupportRows>,
    diagonal: Vec<f64>,
    slots: Vec<Slot>,
    slot_of_row: Vec<Option<usize>>,
    capacity: usize,
    /// Where the search for a slot to reuse goes on from.
    hand: usize,
    uncached: Vec<f64>,
}

struct Slot {
    row: usize,
    recently_used: bool,
    values: Vec<f64>,
}

impl<'a> KernelCache<'a> {
    pub fn new(set: Rc<TrainingSet<'a>>, basis: Rc<SupportRows>, megabytes: usize) -> Result<Self> {
        let (rows, diagonal) = (set.rows(), basis.diagonal());
        if !diagonal.iter().all(|value| *value < MAX_VALUE) {
            let reason = "its values overflow; standardise the features, or lower gamma or degree";
            return Err(Error::setting("kernel", reason));
        }
        Ok(Self {
            set,
            basis,
            diagonal,
            slots: Vec::new(),
            slot_of_row: vec![None; rows],
            capacity: (megabytes.saturating_mul(1_000_000) / (8 * rows)).max(2),
            hand: 0,
            uncached: vec![0.0; rows],
        })
    }

    /// How many rows the cache holds.
    pub fn capacity(&self) -> usize {
        self.capacity
    }

    pub fn row(&mut self, row: usize) -> &[f64] {
        self.row_and_diagonal(row).0
    }

    /// When the cache is full, a new row replaces one not used lately (the clock algorithm).
    pub fn row_and_diagonal(&mut self, row: usize) -> (&[f64], &[f64]) {
        let slot = self.slot_of_row[row].unwrap_or_else(|| {
            let slot = self.vacate();
            self.slots[slot].row = row;
            self.basis.evaluate(self.set.row(row), &mut self.slots[slot].values);
            self.slot_of_row[row] = Some(slot);
            slot
        });
        self.slots[slot].recently_used = true;
        (&self.slots[slot].values, &self.diagonal)
    }

    fn vacate(&mut self) -> usize {
        if self.slots.len() < self.capacity {
            self.slots.push(Slot {
                row: 0,
                recently_used: true,
                values: vec![0.0; self.set.rows()],
            });
            return self.slots.len() - 1;
        }
        loop {
            self.hand = (self.hand + 1) % self.slots.len();
            let slot = &mut self.slots[self.hand];
            if !std::mem::take(&mut slot.recently_used) {
                self.slot_of_row[slot.row] = None;
                return self.hand;
            }
        }
    }

    /// `product = K × vector`. It evicts nothing, or each sweep would flush what the next needs.
    pub fn multiply(&mut self, vector: &[f64], product: &mut [f64], limits: &Limits) -> Result<()> {
        product.fill(0.0);
        for (row, &factor) in
            vector.iter().enumerate().filter(|(_, factor)| factor.abs() > NEGLIGIBLE_FACTOR)
        {
            limits.check_interrupt()?;
            if self.slot_of_row[row].is_some() || self.slots.len() < self.capacity {
                add_scaled(product, factor, self.row(row));
            } else {
                self.basis.evaluate(self.set.row(row), &mut self.uncached);
                add_scaled(product, factor, &self.uncached);
            }
        }
        Ok(())
    }
}
