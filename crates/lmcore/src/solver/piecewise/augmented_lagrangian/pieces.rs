//! A row's slope as a function of its score, once the proximal term has smoothed the hinges.
//!
//! With centre u⁰ and step σ, the slope depends only on the **load** u⁰ + σf. As the load rises
//! it alternates between flat pieces, where it is one of the loss's slopes, and ramps, where the
//! row sits on a hinge. A row remembers its piece, so finding the next costs the same for any K.

use crate::loss::Piecewise;

/// A live row's state.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Row {
    pub score: f64,
    /// How the score moves along the current direction.
    pub change: f64,
    pub centre: f64,
    pub slope: f64,
    pub weight: f64,
    /// In the table, and among the watched rows.
    pub index: usize,
    pub place: usize,
    pub piece: u32,
    pub positive: bool,
    pub in_hessian: bool,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Piece {
    /// The loads that it spans.
    pub loads: (f64, f64),
    /// The least and greatest slope; equal on a flat piece.
    pub slopes: (f64, f64),
    /// The hinges on either side; equal on a ramp.
    pub hinges: (f64, f64),
    /// The loss's slopes beyond those hinges.
    beyond: (f64, f64),
    /// 1 on a ramp, 0 on a flat piece.
    pub gain: f64,
    offset: f64,
}

impl Piece {
    #[inline(always)]
    pub fn holds(&self, load: f64) -> bool {
        (self.loads.0 <= load) & (load <= self.loads.1)
    }

    #[inline(always)]
    pub fn slope(&self, load: f64) -> f64 {
        let slope = load - self.offset;
        let slope = if slope > self.slopes.0 { slope } else { self.slopes.0 };
        if slope < self.slopes.1 { slope } else { self.slopes.1 }
    }

    /// A row's part in the duality gap, or less if its score is past a further hinge.
    #[inline(always)]
    pub fn gap(&self, row: &Row) -> f64 {
        let below = (row.score - self.hinges.0) * (self.beyond.0 - row.slope);
        let above = (row.score - self.hinges.1) * (self.beyond.1 - row.slope);
        // A side with no hinge gives NaN, which `max` passes over.
        below.max(above).max(0.0)
    }

    #[inline(always)]
    pub fn is_ramp(&self) -> bool {
        self.gain > 0.0
    }
}

/// Both classes' pieces, the negative class's first.
pub(super) struct Pieces {
    table: Vec<Piece>,
    sigma: f64,
}

impl Pieces {
    pub fn new(loss: &Piecewise) -> Self {
        let mut table = Vec::new();
        for line in [loss.class(false), loss.class(true)] {
            for (k, &slope) in line.slopes.iter().enumerate() {
                table.push(Piece {
                    slopes: (slope, slope),
                    hinges: line.span(k),
                    beyond: (
                        line.slopes[k.saturating_sub(1)],
                        *line.slopes.get(k + 1).unwrap_or(&slope),
                    ),
                    ..Piece::default()
                });
                if let Some(&hinge) = line.hinges.get(k) {
                    let slopes = (slope, line.slopes[k + 1]);
                    table.push(Piece {
                        slopes,
                        hinges: (hinge, hinge),
                        beyond: slopes,
                        gain: 1.0,
                        ..Piece::default()
                    });
                }
            }
        }
        let mut pieces = Self { table, sigma: 1.0 };
        pieces.set_sigma(1.0);
        pieces
    }

    /// The piece on which a class's loss is 0.
    pub fn resting(&self, positive: bool) -> u32 {
        if positive { self.table.len() as u32 - 1 } else { 0 }
    }

    pub fn ramps(&self, positive: bool) -> impl Iterator<Item = &Piece> {
        let count = self.table.len() / 2;
        self.table[usize::from(positive) * count..][..count].iter().skip(1).step_by(2)
    }

    pub fn sigma(&self) -> f64 {
        self.sigma
    }

    pub fn set_sigma(&mut self, sigma: f64) {
        self.sigma = sigma;
        for piece in &mut self.table {
            piece.loads =
                (piece.slopes.0 + sigma * piece.hinges.0, piece.slopes.1 + sigma * piece.hinges.1);
            piece.offset = if piece.is_ramp() { sigma * piece.hinges.0 } else { 0.0 };
        }
    }

    #[inline(always)]
    pub fn at(&self, piece: u32) -> &Piece {
        &self.table[piece as usize]
    }

    #[inline(always)]
    pub fn of(&self, row: &Row) -> &Piece {
        self.at(row.piece)
    }

    #[inline(always)]
    pub fn load(&self, row: &Row, step: f64) -> f64 {
        row.centre + self.sigma * (row.score + step * row.change)
    }

    /// A row's piece and slope if each ramp were centred on its hinge.
    pub fn centred(&self, row: &Row) -> (u32, f64) {
        let count = self.table.len() / 2;
        let first = usize::from(row.positive) * count;
        for index in (first + 1..first + count).step_by(2) {
            let Piece { slopes: (low, high), hinges: (hinge, _), .. } = self.table[index];
            let slope = low.midpoint(high) + self.sigma * (row.score - hinge);
            if slope < high {
                return if slope > low { (index as u32, slope) } else { (index as u32 - 1, low) };
            }
        }
        ((first + count - 1) as u32, self.table[first + count - 1].slopes.0)
    }

    /// The piece that holds a load, walking from the row's own.
    #[inline(always)]
    pub fn find(&self, row: &Row, load: f64) -> (u32, &Piece) {
        let mut index = row.piece as usize;
        while load > self.table[index].loads.1 {
            index += 1;
        }
        while load < self.table[index].loads.0 {
            index -= 1;
        }
        (index as u32, &self.table[index])
    }
}
