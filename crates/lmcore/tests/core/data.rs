use lmcore::{Cuts, Fit, Lambdas, Loss, Sample, Surrogate, Trainer};
use ndarray::{Array2, array};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}

pub fn any_cuts() -> impl Strategy<Value = Cuts> {
    prop::collection::btree_set(1..100u32, 1..6).prop_map(|set| {
        Cuts::new(Vec::from_iter(set.iter().map(|&k| f64::from(k) / 100.0))).unwrap()
    })
}

pub fn any_loss() -> impl Strategy<Value = Loss> {
    prop::sample::select(Loss::ALL)
}

pub fn trainer(loss: Loss, cuts: &[f64]) -> Trainer {
    Trainer::new(Surrogate::new(loss, Cuts::new(cuts).unwrap()))
}

pub const QUARTILES: &[f64] = &[0.25, 0.5, 0.75];

pub fn eight_points() -> Sample<'static> {
    let x = array![
        [-2., 1.],
        [-1., -1.],
        [-0.5, 0.5],
        [0., 0.],
        [0.5, -1.],
        [1., 1.],
        [1.5, 0.],
        [2., -0.5]
    ];
    Sample::new(x, [false, false, true, false, true, false, true, true]).unwrap()
}

/// Gaussian features, and labels that follow the first one noisily. Both classes are present.
pub fn noisy(rows: usize, columns: usize, seed: u64) -> (Array2<f64>, Vec<bool>) {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let x = Array2::from_shape_simple_fn((rows, columns), || rng.sample::<f64, _>(StandardNormal));
    let mut labels =
        Vec::from_iter(x.column(0).iter().map(|v| rng.random_bool(1.0 / (1.0 + (-2.0 * v).exp()))));
    (labels[0], labels[1]) = (true, false);
    (x, labels)
}

pub fn noisy_sample(rows: usize, columns: usize, seed: u64) -> Sample<'static> {
    let (x, labels) = noisy(rows, columns, seed);
    Sample::new(x, labels).unwrap()
}

/// Tables that trouble solvers, by name.
pub fn hard_samples(
    rows: usize,
    columns: usize,
    seed: u64,
) -> Vec<(&'static str, Sample<'static>)> {
    let (x, labels) = noisy(rows, columns, seed);
    let reshape =
        |cell: &dyn Fn(usize, usize) -> f64| Array2::from_shape_fn(x.dim(), |(i, j)| cell(i, j));
    let mut separable = Vec::from_iter(x.column(0).iter().map(|&value| value > 0.0));
    separable[0] ^= !(separable.contains(&true) && separable.contains(&false));
    let wide = noisy(rows.min(40), 150, seed);
    let cases = [
        ("plain", x.clone(), labels.clone()),
        ("duplicate rows", reshape(&|i, j| x[[i % 7, j]]), labels.clone()),
        ("binary", x.mapv(|value| f64::from(value > 0.3)), labels.clone()),
        ("collinear", reshape(&|i, j| x[[i, j % 2]] * (j + 1) as f64), labels.clone()),
        ("constant", x.mapv(|_| 14.62), labels.clone()),
        ("separable", x.clone(), separable.clone()),
        ("separable and large", &x * 1e4, separable),
        ("rare", x.clone(), Vec::from_iter((0..rows).map(|i| i % 100 == 0))),
        ("balanced noise", x.clone(), Vec::from_iter((0..rows).map(|i| i % 2 == 0))),
        ("shifted", &x + 1e6, labels.clone()),
        ("tiny", &x * 1e-6, labels.clone()),
        ("mixed scales", reshape(&|i, j| x[[i, j]] * 10f64.powi(j as i32 % 6 - 2)), labels.clone()),
        ("heavy tails", x.mapv(|value| (2.0 * value).exp()), labels),
        (
            "wide with duplicates",
            Array2::from_shape_fn(wide.0.dim(), |(i, j)| wide.0[[i % 9, j]]),
            wide.1.clone(),
        ),
        ("wide", wide.0, wide.1),
    ];
    cases.into_iter().map(|(name, x, labels)| (name, Sample::new(x, labels).unwrap())).collect()
}

pub fn whole_path(trainer: &Trainer, sample: &Sample) -> Vec<Fit> {
    trainer.path(sample, &Lambdas::default()).unwrap().map(Result::unwrap).collect()
}

pub fn scores(fit: &Fit, sample: &Sample) -> Vec<f64> {
    fit.model.scores(sample.features()).unwrap()
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (a, b) in found.iter().zip(expected) {
        assert!((a - b).abs() <= tolerance, "{a} is not within {tolerance} of {b}");
    }
}
