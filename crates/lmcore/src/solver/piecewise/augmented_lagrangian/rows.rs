//! A piecewise fit's rows, split so that most cost one comparison a step.
//!
//! A **quiet** row lies on a flat piece, and is centred on its slope. Nothing about it changes
//! while its score stays between two hinges, so only that is watched. The others are **live**.
//! A working set watches only the quiet rows near a hinge, and leaves the rest frozen.

use super::pieces::{Pieces, Row};
use crate::simd::{add_scaled, dot, each_marked};
use crate::training_set::TrainingSet;

/// Below this many rows, plus so many per column, factoring costs more than passes over the rows.
const FEW_ROWS: usize = 300;
const FEW_ROWS_PER_COLUMN: usize = 4;
/// Rows that are looked at to judge a working set's size, to within a few percent.
const PROBED_ROWS: usize = 128;
/// A working set with more than this share of the rows does not repay its copying.
const MAX_WORKING_SHARE: f64 = 0.5;

/// The rows of one working set, by place.
#[derive(Default)]
pub(super) struct Watched {
    pub scores: Vec<f64>,
    /// How each score moves along the current direction.
    pub changes: Vec<f64>,
    /// The hinges on either side of a quiet row. NaN for a live one, which so never passes them.
    lows: Vec<f64>,
    highs: Vec<f64>,
    /// Of the quiet rows.
    pieces: Vec<u32>,
    /// In the table, and in the working set around this one. Both are empty for the whole table.
    indices: Vec<usize>,
    outer_places: Vec<usize>,
}

pub(super) struct Rows {
    pub live: Vec<Row>,
    pub watched: Watched,
    /// The working sets around it, from the whole table inward.
    outer: Vec<Watched>,
    spare: Vec<Watched>,
    /// Scratch, by place.
    inner_places: Vec<usize>,
}

impl Rows {
    /// Every row at the score 0 and the slope 0, on the piece where its loss is 0.
    pub fn at_rest(set: &TrainingSet<'_>, pieces: &Pieces) -> Self {
        let count = set.rows();
        let resting = Vec::from_iter(set.labels.iter().map(|&label| pieces.resting(label)));
        let hinges = resting.iter().map(|&piece| pieces.at(piece).hinges);
        let (lows, highs) = hinges.unzip();
        let watched = Watched {
            scores: vec![0.0; count],
            changes: vec![0.0; count],
            lows,
            highs,
            pieces: resting,
            ..Watched::default()
        };
        Self {
            live: Vec::new(),
            watched,
            outer: Vec::new(),
            spare: Vec::new(),
            inner_places: vec![0; count],
        }
    }

    /// Gives the rows of the whole table these slopes, which makes all of them live.
    pub fn set_slopes(&mut self, set: &TrainingSet<'_>, pieces: &Pieces, slopes: &[f64]) {
        self.live.clear();
        for (place, &slope) in slopes.iter().enumerate() {
            self.live.push(Row { slope, ..self.watched.row(set, pieces, place) });
        }
        self.watched.lows.fill(f64::NAN);
        self.watched.highs.fill(f64::NAN);
    }

    /// Gives the quiet rows of the whole table the slopes of their scores. Those within half a ramp
    /// of a hinge go on that ramp, so that Newton's first step has some curvature to go by.
    pub fn follow_scores(&mut self, set: &TrainingSet<'_>, pieces: &Pieces) {
        let Self { live, watched, .. } = self;
        for place in 0..set.rows() {
            let resting = watched.row(set, pieces, place);
            let (index, slope) = pieces.centred(&resting);
            let piece = pieces.at(index);
            watched.pieces[place] = index;
            (watched.lows[place], watched.highs[place]) = piece.hinges;
            if piece.is_ramp() {
                live.push(Row { centre: slope, slope, piece: index, ..resting });
                (watched.lows[place], watched.highs[place]) = (f64::NAN, f64::NAN);
            }
        }
    }

    /// Of the whole table.
    pub fn write_slopes(&self, pieces: &Pieces, slopes: &mut Vec<f64>) {
        slopes.clear();
        slopes.extend(self.watched.pieces.iter().map(|&piece| pieces.at(piece).slopes.0));
        self.live.iter().for_each(|row| slopes[row.index] = row.slope);
    }

    /// Computes the watched scores of a point (w, b).
    pub fn rescore(&mut self, set: &TrainingSet<'_>, point: &[f64]) {
        multiply(set, point, &self.watched.indices, &mut self.watched.scores);
        self.live.iter_mut().for_each(|row| row.score = self.watched.scores[row.place]);
    }

    /// Computes the watched changes along a direction (w, b).
    pub fn aim(&mut self, set: &TrainingSet<'_>, direction: &[f64]) {
        multiply(set, direction, &self.watched.indices, &mut self.watched.changes);
    }

    /// The root mean square of the watched changes.
    pub fn movement(&self) -> f64 {
        let changes = &self.watched.changes;
        (dot(changes, changes) / changes.len() as f64).sqrt()
    }

    /// Replaces each watched score f by stretch × f + shift.
    pub fn transform(&mut self, stretch: f64, shift: f64) {
        let live = self.live.iter_mut().map(|row| &mut row.score);
        self.watched
            .scores
            .iter_mut()
            .chain(live)
            .for_each(|score| *score = stretch * *score + shift);
    }

    /// Makes live the rows that are off their piece after `step` times their change.
    pub fn wake(&mut self, set: &TrainingSet<'_>, pieces: &Pieces, step: f64) {
        let Self { live, watched, .. } = self;
        live.iter_mut().for_each(|row| row.change = watched.changes[row.place]);
        let before = live.len();
        each_marked(
            [&watched.scores, &watched.changes, &watched.lows, &watched.highs],
            #[inline(always)]
            |[score, change, low, high]| {
                (score + step * change < low) | (score + step * change > high)
            },
            |place| live.push(watched.row(set, pieces, place)),
        );
        for row in &live[before..] {
            watched.lows[row.place] = f64::NAN;
            watched.highs[row.place] = f64::NAN;
        }
    }

    /// Moves the watched scores. The live rows' own copies are the caller's to move.
    pub fn advance(&mut self, step: f64) {
        add_scaled(&mut self.watched.scores, step, &self.watched.changes);
    }

    /// Makes quiet the live rows that can be.
    pub fn rest(&mut self, pieces: &Pieces) {
        let Self { live, watched, .. } = self;
        for position in (0..live.len()).rev() {
            let row = &live[position];
            let piece = pieces.of(row);
            if (row.slope == row.centre) & !row.in_hessian & !piece.is_ramp() {
                (watched.lows[row.place], watched.highs[row.place]) = piece.hinges;
                watched.pieces[row.place] = row.piece;
                live.swap_remove(position);
            }
        }
    }

    /// Watches only the rows that are live or within `radius` of a hinge, if they are few enough
    /// to pay. Says whether they were.
    pub fn narrow(&mut self, radius: f64, columns: usize) -> bool {
        let Watched { scores, lows, highs, .. } = &self.watched;
        if scores.len() < FEW_ROWS + FEW_ROWS_PER_COLUMN * columns || radius == 0.0 {
            return false;
        }
        let is_far =
            |score: f64, low: f64, high: f64| (low <= score - radius) & (score + radius <= high);
        let sample = (0..scores.len()).step_by(scores.len() / PROBED_ROWS);
        let near =
            sample.clone().filter(|&place| !is_far(scores[place], lows[place], highs[place]));
        if near.count() as f64 > MAX_WORKING_SHARE * sample.len() as f64 {
            return false;
        }
        let mut inner = self.spare.pop().unwrap_or_default();
        inner.outer_places.clear();
        each_marked(
            [scores, lows, highs],
            #[inline(always)]
            |[score, low, high]| !is_far(score, low, high),
            |place| inner.outer_places.push(place),
        );
        // With no row to watch, no step could be measured.
        if inner.outer_places.is_empty() {
            return false;
        }
        inner.fill_from(&self.watched);
        inner
            .outer_places
            .iter()
            .enumerate()
            .for_each(|(place, &outer)| self.inner_places[outer] = place);
        self.live.iter_mut().for_each(|row| row.place = self.inner_places[row.place]);
        self.outer.push(std::mem::replace(&mut self.watched, inner));
        true
    }

    /// Undoes the last [`Self::narrow`]. The watched scores are then stale.
    pub fn widen(&mut self) {
        let outer = self.outer.pop().expect("each widening follows a narrowing");
        let inner = std::mem::replace(&mut self.watched, outer);
        for (place, &outer) in inner.outer_places.iter().enumerate() {
            self.watched.lows[outer] = inner.lows[place];
            self.watched.highs[outer] = inner.highs[place];
            self.watched.pieces[outer] = inner.pieces[place];
        }
        self.live.iter_mut().for_each(|row| row.place = inner.outer_places[row.place]);
        self.spare.push(inner);
    }
}

impl Watched {
    #[inline(always)]
    fn index(&self, place: usize) -> usize {
        self.indices.get(place).copied().unwrap_or(place)
    }

    /// A quiet row's whole state.
    #[inline(always)]
    fn row(&self, set: &TrainingSet<'_>, pieces: &Pieces, place: usize) -> Row {
        let index = self.index(place);
        let slope = pieces.at(self.pieces[place]).slopes.0;
        Row {
            score: self.scores[place],
            change: self.changes[place],
            centre: slope,
            slope,
            weight: set.weights[index],
            index,
            place,
            piece: self.pieces[place],
            positive: set.labels[index],
            in_hessian: false,
        }
    }

    /// Copies the rows at `outer_places`.
    fn fill_from(&mut self, outer: &Self) {
        fn gather<T>(into: &mut Vec<T>, places: &[usize], value: impl Fn(usize) -> T) {
            into.clear();
            into.extend(places.iter().map(|&place| value(place)));
        }
        let places = &self.outer_places;
        gather(&mut self.scores, places, |place| outer.scores[place]);
        gather(&mut self.lows, places, |place| outer.lows[place]);
        gather(&mut self.highs, places, |place| outer.highs[place]);
        gather(&mut self.pieces, places, |place| outer.pieces[place]);
        gather(&mut self.indices, places, |place| outer.index(place));
        self.changes.resize(places.len(), 0.0);
    }
}

/// Sets the outputs to (x, 1) · vector for these rows, or for all rows if none is named.
fn multiply(set: &TrainingSet<'_>, vector: &[f64], indices: &[usize], outputs: &mut [f64]) {
    let (w, b) = (&vector[..set.columns], vector[set.columns]);
    if indices.is_empty() {
        set.dots_from(0, w, b, outputs);
    } else {
        set.dots_at(indices, w, b, outputs);
    }
}
