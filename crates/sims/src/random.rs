use ndarray::{Array2, Axis};
use ndarray_linalg::krylov::{Strategy, mgs};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::config::Cell;

/// What a stream of random numbers is for, so that no two uses share one.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Replication(usize),
    Bootstrap,
    Sample,
}

/// The stream for one cell and purpose. It goes by the setting's name, not its place in the config.
pub(crate) fn stream(seed: u64, cell: Cell<'_>, purpose: Purpose) -> ChaCha8Rng {
    // FNV-1a, since the standard library's hash may change between releases.
    let name = cell.setting.name.bytes().fold(0xcbf2_9ce4_8422_2325, |hash: u64, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    });
    let words =
        [seed, name, cell.dimension as u64, cell.training_rows as u64].map(u64::to_le_bytes);
    let mut rng =
        ChaCha8Rng::from_seed(words.as_flattened().try_into().expect("four words are 32 bytes"));
    rng.set_stream(match purpose {
        Purpose::Replication(index) => index as u64,
        Purpose::Bootstrap => u64::MAX,
        Purpose::Sample => u64::MAX - 1,
    });
    rng
}

/// A uniformly random rotation: the Q of a Gaussian matrix's QR, with R's diagonal positive and det Q = 1.
pub(crate) fn rotation(dimension: usize, rng: &mut ChaCha8Rng) -> Array2<f64> {
    loop {
        let gaussian = Array2::from_shape_simple_fn((dimension, dimension), || {
            rng.sample::<f64, _>(StandardNormal)
        });
        let (mut q, _) = mgs(gaussian.axis_iter(Axis(0)), dimension, 1e-6, Strategy::Terminate);
        // Nearly dependent vectors cut the factorisation short; that is as likely for every Q.
        if q.ncols() == dimension {
            if is_reflection(&q) {
                q.column_mut(0).mapv_inplace(|value| -value);
            }
            return q;
        }
    }
}

/// Whether the determinant is negative, by Gaussian elimination. ndarray-linalg's needs LAPACK.
fn is_reflection(matrix: &Array2<f64>) -> bool {
    let mut rows = Vec::from_iter(matrix.outer_iter().map(|row| row.to_vec()));
    let mut negative = false;
    for k in 0..rows.len() {
        let best = (k..rows.len())
            .max_by(|&a, &b| rows[a][k].abs().total_cmp(&rows[b][k].abs()))
            .unwrap_or(k);
        rows.swap(k, best);
        negative ^= (best != k) ^ (rows[k][k] < 0.0);
        let (above, below) = rows.split_at_mut(k + 1);
        for row in below {
            let factor = row[k] / above[k][k];
            row.iter_mut().zip(&above[k]).for_each(|(value, pivot)| *value -= factor * pivot);
        }
    }
    negative
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rotations_are_orthogonal_proper_and_uniform() {
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let mut sum = Array2::<f64>::zeros((3, 3));
        for _ in 0..2_000 {
            let q = rotation(3, &mut rng);
            assert!((q.t().dot(&q) - Array2::<f64>::eye(3)).iter().all(|error| error.abs() < 1e-9));
            let term = |j: usize| {
                q[[0, j]]
                    * (q[[1, (j + 1) % 3]] * q[[2, (j + 2) % 3]]
                        - q[[1, (j + 2) % 3]] * q[[2, (j + 1) % 3]])
            };
            assert!((term(0) + term(1) + term(2) - 1.0).abs() < 1e-9);
            sum += &q;
        }
        // Each entry has mean 0 and variance 1/3, so this is four standard errors.
        assert!(sum.iter().all(|total| total.abs() < 4.0 * (2_000.0f64 / 3.0).sqrt()));
    }
}
