use lmcore::{Cuts, Lambdas, Loss, Method, Sample, SparseRows, Status, Surrogate, Trainer};
use ndarray::Array2;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::data::{QUARTILES, assert_close, trainer, whole_path};

/// A matrix with about this share of non-zeros, in both forms.
fn random(shape: (usize, usize), density: f64, rng: &mut ChaCha8Rng) -> (Array2<f64>, SparseRows) {
    let entry = |_| if rng.random_bool(density) { rng.random_range(-1.0..2.0) } else { 0.0 };
    let dense = Array2::from_shape_fn(shape, entry);
    let mut sparse = SparseRows::new(shape.1);
    dense.outer_iter().for_each(|row| sparse.push(row.iter().copied().enumerate()).unwrap());
    (dense, sparse)
}

#[test]
fn a_factored_sample_has_the_fits_of_its_product() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for (rows, columns) in [(1_500, 12), (60, 40), (15, 30)] {
        let (left, sparse_left) = random((rows, 25), 0.2, &mut rng);
        let (right, sparse_right) = random((25, columns), 0.3, &mut rng);
        let product = left.dot(&right);
        let labels =
            Vec::from_iter(product.column(0).iter().map(|x| x + rng.random_range(-2.0..2.0) > 0.0));
        let weights = Vec::from_iter((0..rows).map(|row| (row % 4) as f64));
        let dense = Sample::new(product.view(), &labels[..]).unwrap();
        let factored = Sample::factored(sparse_left, sparse_right, labels).unwrap();
        let [dense, factored] =
            [dense, factored].map(|sample| sample.with_weights(&weights[..]).unwrap());
        for &loss in Loss::ALL {
            let trainer = Trainer::new(Surrogate::new(loss, Cuts::evenly_spaced(3).unwrap()));
            let lambdas = Lambdas::new([1.0, 0.01]).unwrap();
            let paths = trainer
                .path(&dense, &lambdas)
                .unwrap()
                .zip(trainer.path(&factored, &lambdas).unwrap());
            for (expected, found) in paths.map(|(a, b)| (a.unwrap(), b.unwrap())) {
                assert_eq!(found.status, Status::Converged);
                assert!((found.objective / expected.objective - 1.0).abs() < 2e-6, "{loss}");
            }
        }
        assert!((&factored.features() - &product).iter().all(|gap| gap.abs() < 1e-12));
    }
}

#[test]
fn a_bad_row_is_refused_and_leaves_the_matrix_as_it_was() {
    let mut rows = SparseRows::new(3);
    for entries in [[(1, 1.0), (1, 2.0)], [(0, 1.0), (3, 2.0)], [(0, 1.0), (2, f64::NAN)]] {
        assert!(rows.push(entries).is_err());
    }
    assert_eq!(rows, SparseRows::new(3));
}

#[test]
fn a_sparse_sample_has_the_fits_of_its_dense_form() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for (shape, density) in [((400, 60), 0.1), ((150, 1_200), 0.02), ((1_300, 1_010), 0.003)] {
        let (x, rows) = random(shape, density, &mut rng);
        let signal = |row: ndarray::ArrayView1<'_, f64>| {
            row.iter().step_by(2).sum::<f64>() - row.sum() / 2.0
        };
        let labels = Vec::from_iter(
            x.outer_iter().map(|row| signal(row) + rng.random_range(-1.0..1.0) > 0.2),
        );
        let dense = Sample::new(x.view(), &labels[..]).unwrap();
        let sparse = Sample::sparse(rows.clone(), labels).unwrap();
        for (loss, ratio) in [Loss::Piecewise, Loss::Logistic]
            .into_iter()
            .flat_map(|loss| [(loss, 0.0), (loss, 0.8)])
        {
            let trainer = Trainer::new(Surrogate::new(loss, Cuts::evenly_spaced(3).unwrap()))
                .with_l1_ratio(ratio)
                .unwrap();
            let lambdas = Lambdas::new([0.1, 0.01, 0.002]).unwrap();
            let paths = trainer
                .path(&dense, &lambdas)
                .unwrap()
                .zip(trainer.path(&sparse, &lambdas).unwrap());
            for (expected, found) in paths.map(|(a, b)| (a.unwrap(), b.unwrap())) {
                assert_eq!(found.status, Status::Converged, "{shape:?} {loss} {ratio}");
                assert!(
                    (found.objective / expected.objective - 1.0).abs() < 2e-6,
                    "{shape:?} {loss} {ratio}"
                );
                let scores = found.model.sparse_scores(&rows).unwrap();
                assert_close(&scores, &found.model.scores(x.view()).unwrap(), 1e-12);
            }
        }
    }
}

#[test]
fn a_sparse_ridge_path_finds_its_intercept_at_any_share_of_positives() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let (x, rows) = random((300, 1_100), 0.02, &mut rng);
    let noisy = Vec::from_iter(x.outer_iter().map(|row| row.sum() + rng.random_range(-4.0..4.0)));
    let mut sorted = noisy.clone();
    sorted.sort_by(f64::total_cmp);
    // With 150 a whole interval of intercepts is optimal, and with 149 hardly a row is on a hinge.
    for (negatives, cuts) in [(150, 1), (149, 1), (149, 3), (290, 3)] {
        let labels = Vec::from_iter(noisy.iter().map(|&value| value >= sorted[negatives]));
        let dense = Sample::new(x.view(), &labels[..]).unwrap();
        let sparse = Sample::sparse(rows.clone(), labels).unwrap();
        let trainer = trainer(Loss::Piecewise, Cuts::evenly_spaced(cuts).unwrap().values());
        let by_descent = whole_path(&trainer, &sparse);
        assert_eq!(by_descent[0].method(), Method::DualCoordinateDescent);
        let paths = whole_path(&trainer, &dense).into_iter().zip(by_descent);
        for (expected, found) in paths {
            let place = format!("{negatives} negatives, {cuts} cuts, λ = {}", found.lambda);
            assert_eq!(found.status, Status::Converged, "{place}");
            assert!((found.objective / expected.objective - 1.0).abs() < 2e-6, "{place}");
            assert!((found.model.intercept() - expected.model.intercept()).abs() < 0.02, "{place}");
        }
    }
}

#[test]
fn sparse_columns_of_very_different_sizes_are_certified() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    let (x, _) = random((120, 1_100), 0.03, &mut rng);
    let mut rows = SparseRows::new(x.ncols());
    for row in x.outer_iter() {
        let scaled = row
            .iter()
            .enumerate()
            .map(|(j, value)| (j, value * 10f64.powi(j as i32 % 97 / 16 - 2)));
        rows.push(scaled).unwrap();
    }
    let sample = Sample::sparse(rows, Vec::from_iter((0..120).map(|row| row % 3 == 0))).unwrap();
    let fits = whole_path(&trainer(Loss::Piecewise, QUARTILES), &sample);
    assert!(fits.iter().all(|fit| fit.status == Status::Converged));
    assert_eq!(fits[fits.len() - 1].method(), Method::DualCoordinateDescent);
}

/// Only the dense form starts from the fit of a share of its rows.
#[test]
fn a_very_tall_table_has_the_same_fit_in_either_form() {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    let (x, rows) = random((9_000, 3), 0.9, &mut rng);
    let noisy = Vec::from_iter(x.outer_iter().map(|row| row.sum() + rng.random_range(-2.0..2.0)));
    let weights = Vec::from_iter((0..9_000).map(|row| f64::from(1 + row % 8)));
    for (threshold, lambda) in [(1.3, 100.0), (1.3, 1e-4), (4.0, 0.01), (6.8, 0.01)] {
        let labels = Vec::from_iter(noisy.iter().map(|&value| value > threshold));
        let dense = Sample::new(x.view(), &labels[..]).unwrap();
        let sparse = Sample::sparse(rows.clone(), labels).unwrap();
        let [found, expected] = [dense, sparse].map(|sample| {
            let sample = sample.with_weights(&weights[..]).unwrap();
            trainer(Loss::Piecewise, QUARTILES).fit(&sample, lambda).unwrap()
        });
        assert_eq!(found.status, Status::Converged);
        assert!(found.plan.starts_from_subsample && !expected.plan.starts_from_subsample);
        assert!((found.objective / expected.objective - 1.0).abs() < 2e-6, "{threshold} {lambda}");
    }
}
