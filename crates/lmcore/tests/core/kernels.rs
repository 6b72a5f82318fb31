use lmcore::{Kernel, Loss, Status};
use proptest::prelude::*;

use crate::data::*;
use crate::oracle::{assert_optimal, logistic_tangents, recomputed_objective};

const RBF: Kernel = Kernel::Rbf { gamma: 0.5 };
const CUBIC: Kernel = Kernel::Polynomial { gamma: 0.3, degree: 3, offset: 1.0 };

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn matches_the_qp(cuts in any_cuts(), cubic: bool, rows in 4..30usize, seed: u64, kind in 0..3usize, power in -10..=6) {
        let sample = hard_samples(rows, 3, seed).swap_remove(kind).1;
        let trainer = trainer(Loss::Piecewise, cuts.values()).with_kernel(if cubic { CUBIC } else { RBF }).unwrap();
        assert_optimal(&trainer.fit(&sample, 2f64.powi(power)).unwrap(), &sample, &logistic_tangents(&cuts));
    }

    #[test]
    fn a_linear_kernel_gives_the_linear_fit(loss in any_loss(), seed: u64, power in -12..6) {
        let (sample, linear) = (noisy_sample(60, 4, seed), trainer(loss, QUARTILES).with_tolerance(1e-10).unwrap());
        let kernel = linear.clone().with_kernel(Kernel::Polynomial { gamma: 1.0, degree: 1, offset: 0.0 }).unwrap();
        let [a, b] = [linear, kernel].map(|trainer| trainer.fit(&sample, 2f64.powi(power)).unwrap());
        assert_close(&[a.objective], &[b.objective], 1e-8);
        assert_close(&scores(&a, &sample), &scores(&b, &sample), 2e-3);
    }
}

#[test]
fn certifies_the_whole_grid_on_hard_data() {
    let mut failures = Vec::new();
    for seed in 0..2 {
        for (name, sample) in hard_samples(100, 3, seed) {
            let unit_scale = sample.features().iter().all(|value| value.abs() < 10.0)
                && !name.starts_with("wide");
            for &kernel in if unit_scale { &[RBF, CUBIC][..] } else { &[RBF] } {
                for &loss in Loss::ALL {
                    for fit in
                        whole_path(&trainer(loss, QUARTILES).with_kernel(kernel).unwrap(), &sample)
                    {
                        let drift =
                            (recomputed_objective(&fit, &sample) / fit.objective - 1.0).abs();
                        if fit.status != Status::Converged || drift > 1e-6 {
                            let lmcore::Fit { lambda, gap, iterations, .. } = fit;
                            failures.push(format!("{name} {kernel:?} {loss}: λ {lambda:.1e}, gap {gap:.1e}, drift {drift:.1e}, {iterations} steps"));
                        }
                    }
                }
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn the_smallest_cache_gives_the_same_fit() {
    let sample = noisy_sample(120, 3, 3);
    for loss in [Loss::Piecewise, Loss::Logistic] {
        let roomy = trainer(loss, QUARTILES).with_kernel(RBF).unwrap();
        let [a, b] =
            [roomy.clone().with_cache_megabytes(0), roomy].map(|t| t.fit(&sample, 0.01).unwrap());
        assert_eq!(a.status, Status::Converged);
        assert_close(&[a.objective], &[b.objective], 1e-6);
    }
}

#[test]
fn only_support_rows_are_kept() {
    let sample = hard_samples(200, 2, 1).swap_remove(5).1;
    for loss in [Loss::Piecewise, Loss::SquaredHinge] {
        let fit = trainer(loss, &[0.5]).with_kernel(RBF).unwrap().fit(&sample, 1e-3).unwrap();
        assert!((2..100).contains(&fit.model.support().len()), "{loss}");
    }
}
