//! An active-set step on the dual, over the rows that sit on a hinge.
//!
//! Pair updates crawl when the kernel matrix of those rows is ill conditioned; one factorisation
//! puts all of them on their hinges at once.

use crate::simd::{add_rows, add_scaled, dot};
use crate::solver::linalg::cholesky::Cholesky;

/// Added to the diagonal, as a share of it, so that repeated rows leave the matrix definite.
const JITTER: f64 = 1e-13;

/// Minimises ½ sᵀKs + gᵀs subject to Σs = 0 and bounds on each sᵢ, from s = 0.
///
/// `kernel` is row-major. A variable that reaches a bound stays there, so the result is an
/// improvement and not always the minimum. At most `rounds` systems are factored.
pub(crate) fn improve(
    kernel: &[f64],
    mut gradient: Vec<f64>,
    bounds: &[(f64, f64)],
    rounds: usize,
) -> Vec<f64> {
    let size = bounds.len();
    let (mut total, mut free) = (vec![0.0; size], Vec::from_iter(0..size));
    let (mut cholesky, mut response) = (Cholesky::new(size), vec![0.0; size]);
    for _ in 0..rounds {
        // Adding a constant to K changes nothing where Σs = 0, and keeps it definite there.
        let constant = free.iter().map(|&i| kernel[i * size + i]).fold(0.0, f64::max);
        let fill = |j: usize, column: &mut [f64]| {
            let row = &kernel[free[j] * size..];
            column.iter_mut().zip(&free[j..]).for_each(|(entry, &i)| *entry = row[i] + constant);
            column[0] += JITTER * constant;
        };
        if free.len() < 2 || !cholesky.factor(free.len(), fill) {
            break;
        }
        let level = free.iter().map(|&i| gradient[i]).sum::<f64>() / free.len() as f64;
        let descent = Vec::from_iter(free.iter().map(|&i| level - gradient[i]));
        let (mut direction, mut ones) = (descent.clone(), vec![1.0; free.len()]);
        cholesky.solve(&mut direction);
        cholesky.solve(&mut ones);
        let excess = direction.iter().sum::<f64>() / ones.iter().sum::<f64>();
        add_scaled(&mut direction, -excess, &ones);

        response.fill(0.0);
        add_rows(
            &mut response,
            free.iter().map(|&i| &kernel[i * size..][..size]).zip(direction.iter().copied()),
        );
        let curvature: f64 = free.iter().zip(&direction).map(|(&i, step)| response[i] * step).sum();
        let best = dot(&descent, &direction) / curvature.max(f64::MIN_POSITIVE);
        let limit =
            |k: usize| if direction[k] > 0.0 { bounds[free[k]].1 } else { bounds[free[k]].0 };
        let rooms =
            (0..free.len()).map(|k| (((limit(k) - total[free[k]]) / direction[k]).abs(), k));
        let (room, blocked) =
            rooms.min_by(|a, b| a.0.total_cmp(&b.0)).expect("two or more are free");
        let length = best.min(room);
        if !(best > 0.0 && length.is_finite()) {
            break;
        }
        free.iter().zip(&direction).for_each(|(&i, step)| total[i] += length * step);
        add_scaled(&mut gradient, length, &response);
        if best < room {
            break;
        }
        total[free[blocked]] = limit(blocked);
        free.remove(blocked);
    }
    total
}
