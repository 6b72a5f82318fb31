//! Solving an L1 problem on a working set of columns, and checking that the others stay at 0.
//!
//! If no other group's dual norm passes the L1 weight, the working set's certificate is the whole
//! problem's. Otherwise those groups join, and it is solved again.
//!
//! Reference: Tibshirani and others (2012), *Strong rules for discarding predictors in lasso-type
//! problems*.

use crate::Result;
use crate::penalty::{Penalty, length};
use crate::simd::vectorized;
use crate::solver::linalg::design_matrix::DesignMatrix;
use crate::solver::null_fit::NullFit;
use crate::solver::{PathSolver, Solution};
use crate::training_set::TrainingSet;

/// A step of more than this many times the last is too far to extrapolate.
pub(crate) const MAX_REACH: f64 = 2.5;

/// A working set has room for this many more groups than look needed, and a quarter more, so that
/// it can serve for several λ.
const SPARE_GROUPS: usize = 12;
const SPARE_SHARE: usize = 4;
/// It grows by at most its support and this many, since many violators vanish once a few are in.
const MOST_NEWCOMERS: usize = 40;

/// A solver whose columns can be exchanged between solves.
pub(crate) trait Restricted<'a>: PathSolver {
    /// Past this share of the groups, taking them all is quicker than copying ever larger parts.
    const MAX_SHARE: f64;

    /// Each row's slope in the last certificate, before any shrinking.
    fn balanced_slopes(&self) -> Vec<f64>;

    /// Every column that goes has the coefficient 0.
    fn change_columns(
        &mut self,
        design: DesignMatrix<'a>,
        penalty: Penalty,
        column_map: &ColumnMap,
    );
}

/// For each new column, its place among the old ones if it had one.
pub(crate) struct ColumnMap(Vec<Option<usize>>);

impl ColumnMap {
    /// A point (w, b) in the new columns.
    pub fn carry(&self, point: &[f64]) -> Vec<f64> {
        let w = self.0.iter().map(|place| place.map_or(0.0, |place| point[place]));
        w.chain(point.last().copied()).collect()
    }
}

pub(crate) struct Screened<'a, S> {
    whole: DesignMatrix<'a>,
    penalty: Penalty,
    /// A dense table in single precision, which halves the time of the one pass over all columns.
    single_precision: Vec<f32>,
    inner: S,
    /// The groups in play, rising.
    working: Vec<usize>,
    /// (w, b) over all columns.
    point: Vec<f64>,
    /// For each group outside the working set, no less than its dual norm at the last solution. While a
    /// new λ is set up, a guess at its dual norm there.
    dual_norms: Vec<f64>,
    /// The last L1 weight, and the one before it with its dual norms.
    lasso: f64,
    earlier: Option<(f64, Vec<f64>)>,
}

impl<'a, S: Restricted<'a>> Screened<'a, S> {
    pub fn new(
        whole: DesignMatrix<'a>,
        penalty: Penalty,
        null: NullFit,
        solver: impl FnOnce(DesignMatrix<'a>, Penalty) -> S,
    ) -> Self {
        let point = null.point(whole.set.columns);
        let inner = solver(whole.part(&Vec::from_iter(penalty.group(0))), penalty.restricted(&[0]));
        let single_precision = whole.set.features.iter().map(|&value| value as f32).collect();
        let mut screened = Self {
            whole,
            penalty,
            single_precision,
            inner,
            working: vec![0],
            point,
            dual_norms: Vec::new(),
            lasso: f64::NAN,
            earlier: None,
        };
        screened.measure_dual_norms();
        screened
    }

    fn columns(&self) -> impl Iterator<Item = usize> {
        self.working.iter().flat_map(|&group| self.penalty.group(group))
    }

    fn measure_dual_norms(&mut self) {
        if self.working.len() == self.dual_norms.len() {
            return;
        }
        let set = &self.whole.set;
        let slopes = self.inner.balanced_slopes();
        let factors =
            Vec::from_iter(slopes.iter().zip(&set.weights).map(|(slope, weight)| slope * weight));
        let mut loss_gradient = vec![0.0; set.columns];
        // Per unit of a column's root mean square, by Cauchy and Schwarz.
        let mut error = 0.0;
        if set.is_dense() {
            single_precision_gradient(set, &self.single_precision, &factors, &mut loss_gradient);
            let squares: f64 =
                slopes.iter().zip(&factors).map(|(slope, factor)| slope * factor).sum();
            error = (set.rows() + 4) as f64 * f64::from(f32::EPSILON) * squares.sqrt();
        } else {
            set.add_rows(
                &mut loss_gradient,
                factors.into_iter().enumerate().filter(|row| row.1 != 0.0),
            );
        }
        self.dual_norms.clear();
        self.dual_norms.extend(self.penalty.groups(set.columns).map(|group| {
            // A design's column has a mean no larger than its deviation, which 2 allows for.
            let size = 2.0 * length(&self.whole.deviations[group.clone()]);
            let bound = self.penalty.dual_norm(group, &loss_gradient) + error * size;
            if bound.is_nan() { f64::INFINITY } else { bound }
        }));
    }

    /// Replaces the dual norms by a guess at those for a new L1 weight, in which they are about linear.
    fn extrapolate_dual_norms(&mut self, lasso: f64) {
        let last = std::mem::replace(&mut self.lasso, lasso);
        let Some((before, earlier)) = self.earlier.replace((last, self.dual_norms.clone())) else {
            return;
        };
        let reach = (lasso - last) / (last - before);
        if reach > 0.0 && reach < MAX_REACH {
            for (dual_norm, earlier) in self.dual_norms.iter_mut().zip(earlier) {
                *dual_norm = (*dual_norm + reach * (*dual_norm - earlier)).max(0.0);
            }
        }
    }

    /// Whether a group outside the working set has a dual norm above `lasso`.
    fn is_outgrown(&self, lasso: f64) -> bool {
        let strong = self.dual_norms.iter().enumerate().filter(|group| *group.1 > lasso);
        strong.into_iter().any(|(group, _)| self.working.binary_search(&group).is_err())
    }

    /// Takes the support, the present groups if `keep`, and the strongest of the others.
    fn regroup(&mut self, lasso: f64, keep: bool) {
        let is_used = |&group: &usize| {
            keep || self.point[self.penalty.group(group)].iter().any(|&value| value != 0.0)
        };
        let mut chosen = Vec::from_iter(self.working.iter().copied().filter(is_used));
        let mut dual_norms = self.dual_norms.clone();
        chosen.iter().for_each(|&group| dual_norms[group] = -1.0);
        let violators = dual_norms.iter().filter(|&&dual_norm| dual_norm > lasso).count();
        let wanted = violators.min(chosen.len() + MOST_NEWCOMERS)
            + SPARE_GROUPS
            + chosen.len() / SPARE_SHARE;
        let mut others =
            Vec::from_iter((0..dual_norms.len()).filter(|&group| dual_norms[group] >= 0.0));
        if ((chosen.len() + wanted) as f64) < S::MAX_SHARE * dual_norms.len() as f64 {
            others.select_nth_unstable_by(wanted, |&a, &b| {
                dual_norms[b].total_cmp(&dual_norms[a]).then(a.cmp(&b))
            });
            others.truncate(wanted);
        }
        chosen.extend(others);
        chosen.sort_unstable();
        let before = Vec::from_iter(self.columns());
        self.working = chosen;

        let columns = Vec::from_iter(self.columns());
        let column_map = ColumnMap(columns.iter().map(|j| before.binary_search(j).ok()).collect());
        let penalty = self.penalty.restricted(&self.working);
        self.inner.change_columns(self.whole.part(&columns), penalty, &column_map);
    }
}

impl<'a, S: Restricted<'a>> PathSolver for Screened<'a, S> {
    fn solve(&mut self, lambda: f64) -> Result<Solution> {
        let lasso = self.penalty.lasso(lambda);
        self.extrapolate_dual_norms(lasso);
        if self.is_outgrown(lasso) {
            self.regroup(lasso, false);
        }
        let mut iterations = 0;
        loop {
            let solution = self.inner.solve(lambda)?;
            iterations += solution.iterations;
            for (j, &value) in
                Vec::from_iter(self.columns()).into_iter().zip(&solution.coefficients)
            {
                self.point[j] = value;
            }
            self.point[self.whole.set.columns] = solution.intercept;
            self.measure_dual_norms();
            if !self.is_outgrown(lasso) {
                let (coefficients, intercept) = self.whole.restore(&self.point);
                return Ok(Solution { coefficients, intercept, iterations, ..solution });
            }
            // Within one λ the set only grows, so this ends.
            self.regroup(lasso, true);
        }
    }
}

/// Σ factor × row, in single precision.
fn single_precision_gradient(
    set: &TrainingSet<'_>,
    features: &[f32],
    factors: &[f64],
    loss_gradient: &mut [f64],
) {
    let largest =
        factors.iter().fold(f64::MIN_POSITIVE, |largest, factor| largest.max(factor.abs()));
    let active = features.chunks(set.columns).zip(factors).filter(|row| *row.1 != 0.0);
    let rows = Vec::from_iter(active.map(|(row, factor)| (row, (factor / largest) as f32)));
    let mut sums = vec![0f32; set.columns];
    vectorized(
        #[inline(always)]
        || {
            // Four rows at a time, so that the sums are loaded and stored a quarter as often.
            for four in rows.chunks(4) {
                let [a, b, c, d] =
                    [0, 1, 2, 3].map(|k| four.get(k).copied().unwrap_or((four[0].0, 0.0)));
                for ((sum, (w, x)), (y, z)) in
                    sums.iter_mut().zip(a.0.iter().zip(b.0)).zip(c.0.iter().zip(d.0))
                {
                    *sum += (a.1 * w + b.1 * x) + (c.1 * y + d.1 * z);
                }
            }
        },
    );
    loss_gradient
        .iter_mut()
        .zip(sums)
        .for_each(|(loss_gradient, sum)| *loss_gradient = largest * f64::from(sum));
}
