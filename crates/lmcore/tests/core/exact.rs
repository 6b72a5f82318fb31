use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use lmcore::{Cuts, Error, Kernel, Lambdas, Loss, Model, Sample, Status, Surrogate, Trainer};
use ndarray::{Array2, array};
use proptest::prelude::*;

use crate::data::*;
use crate::oracle::{assert_optimal, logistic_tangents, recomputed_objective};

#[test]
fn reaches_the_reference_optima() {
    let three: &[f64] = &[0.2, 0.4, 0.6];
    for (cuts, lambda, objective, point) in [
        (&[0.5][..], 1.0, 0.6262526493, [0.34375, -0.125, 0.03125]),
        (&[0.5], 0.1, 0.4710322604, [0.9375, -0.3125, -0.3324556389]),
        (three, 0.1, 0.5053085596, [0.8088190983, -0.5235276393, -0.1968728486]),
        (three, 0.001, 0.4283564690, [1.1216861117, -1.1216861117, 0.0]),
    ] {
        let trainer = trainer(Loss::Piecewise, cuts).with_tolerance(1e-10).unwrap();
        let fit = trainer.fit(&eight_points(), lambda).unwrap();
        assert_eq!(fit.status, Status::Converged);
        assert_close(&[fit.objective], &[objective], 1e-9);
        assert_close(fit.model.coefficients().unwrap(), &point[..2], 1e-7);
        assert_close(&[fit.model.intercept()], &point[2..], 1e-7);
    }
}

#[test]
fn certifies_the_whole_grid_on_hard_data() {
    let mut failures = Vec::new();
    for seed in 0..2 {
        for (rows, columns) in [(12, 2), (100, 8), (60, 40), (1_500, 12)] {
            for (name, sample) in hard_samples(rows, columns, seed) {
                let piecewise = [1, 3, 19].map(|count| (Loss::Piecewise, count));
                for (loss, count) in
                    piecewise.into_iter().chain(Loss::ALL[1..].iter().map(|&loss| (loss, 3)))
                {
                    let trainer =
                        Trainer::new(Surrogate::new(loss, Cuts::evenly_spaced(count).unwrap()));
                    let cold = trainer.fit(&sample, 2f64.powi(-15)).unwrap();
                    for fit in whole_path(&trainer, &sample).into_iter().chain([cold]) {
                        let drift = ((recomputed_objective(&fit, &sample) - fit.objective).abs()
                            - 1e-15)
                            / fit.objective;
                        // Scoring a column shifted by a million rounds at 1e-10.
                        let allowed = if name == "shifted" { 1e-4 } else { 1e-6 };
                        if fit.status != Status::Converged || fit.gap > 1e-6 || drift > allowed {
                            let lmcore::Fit { lambda, gap, iterations, .. } = fit;
                            failures.push(format!("{name} {rows}×{columns} {loss} K={count}: λ {lambda:.1e}, gap {gap:.1e}, drift {drift:.1e}, {iterations} steps"));
                        }
                    }
                }
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn a_table_tall_enough_for_working_sets_matches_the_qp() {
    let (sample, trainer) = (noisy_sample(900, 3, 5), trainer(Loss::Piecewise, QUARTILES));
    for fit in whole_path(&trainer, &sample).iter().step_by(8) {
        assert_optimal(fit, &sample, &logistic_tangents(trainer.surrogate().cuts()));
    }
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn matches_the_qp(cuts in any_cuts(), rows in 4..40usize, columns in 2..12usize, seed: u64, kind in 0..6usize, power in -15..=10) {
        let sample = hard_samples(rows, columns, seed).swap_remove(kind).1;
        let sample = sample.with_weights(Vec::from_iter((0..rows).map(|i| 0.5 + (i % 3) as f64))).unwrap();
        let fit = trainer(Loss::Piecewise, cuts.values()).fit(&sample, 2f64.powi(power)).unwrap();
        assert_optimal(&fit, &sample, &logistic_tangents(&cuts));
    }

    #[test]
    fn a_weight_is_a_repeat_count(loss in any_loss(), curved: bool, seed: u64, power in -8..4) {
        let sample = noisy_sample(24, 3, seed);
        let counts = Vec::from_iter((0..24).map(|i| (i + 1) % 4));
        let repeats = Vec::from_iter((0..24).flat_map(|i| std::iter::repeat_n(i, counts[i])));
        let repeated = sample.select(&repeats).unwrap();
        let weighted = sample.clone().with_weights(Vec::from_iter(counts.iter().map(|&c| c as f64))).unwrap();
        let kernel = if curved { Kernel::Rbf { gamma: 0.5 } } else { Kernel::Linear };
        let trainer = trainer(loss, QUARTILES).with_kernel(kernel).unwrap().with_tolerance(1e-11).unwrap();
        let [a, b] = [&weighted, &repeated].map(|sample| trainer.fit(sample, 2f64.powi(power)).unwrap());
        assert_close(&[a.objective], &[b.objective], 1e-9);
        assert_close(&scores(&a, &sample), &scores(&b, &sample), 1e-3);
    }

    #[test]
    fn shifts_and_row_order_change_no_score(loss in any_loss(), seed: u64, power in -10..8) {
        let sample = noisy_sample(30, 3, seed);
        let reversed = sample.select(&Vec::from_iter((0..30).rev())).unwrap();
        let moved = Sample::new(&reversed.features() + 1e4, reversed.labels()).unwrap();
        let trainer = trainer(loss, QUARTILES).with_tolerance(1e-10).unwrap();
        let [a, b] = [&sample, &moved].map(|sample| trainer.fit(sample, 2f64.powi(power)).unwrap());
        assert_close(&scores(&a, &reversed), &scores(&b, &moved), 1e-3);
    }

    /// The gradient comes from differences of the loss's values, which the solver's steps never use.
    #[test]
    fn smooth_fits_are_stationary(loss in prop::sample::select(&Loss::ALL[1..]), seed: u64, power in -12..4) {
        let sample = noisy_sample(50, 4, seed);
        let fit = trainer(loss, QUARTILES).with_tolerance(1e-12).unwrap().fit(&sample, 2f64.powi(power)).unwrap();
        let mut gradient = Vec::from_iter(fit.model.coefficients().unwrap().iter().map(|w| fit.lambda * w).chain([0.0]));
        for ((row, &label), score) in sample.features().outer_iter().zip(sample.labels()).zip(scores(&fit, &sample)) {
            let value = |score| fit.model.surrogate().value(label, score);
            let slope = (value(score + 1e-6) - value(score - 1e-6)) / 2e-6;
            gradient.iter_mut().zip(row.iter().chain([&1.0])).for_each(|(sum, x)| *sum += slope * x / 50.0);
        }
        assert_close(&gradient, &[0.0; 5], 1e-5);
    }
}

#[test]
fn an_interval_of_intercepts_gives_its_midpoint() {
    let sample =
        Sample::new(array![[-1.0], [0.0], [1.0], [4.0]], [false, false, true, true]).unwrap();
    let fit = trainer(Loss::Piecewise, &[0.5]).fit(&sample, 100.0).unwrap();
    // No row reaches its hinge, so w = Σ ±x / 2nλ, and the outermost rows bound b.
    let w = 6.0 / 800.0;
    assert_close(
        &[fit.model.coefficients().unwrap()[0], fit.model.intercept()],
        &[w, -1.5 * w],
        1e-9,
    );
}

#[test]
fn a_fit_cut_short_says_so_and_the_path_goes_on() {
    for &loss in Loss::ALL {
        let trainer = trainer(loss, QUARTILES).with_max_iterations(1).unwrap();
        let fits = whole_path(&trainer, &noisy_sample(80, 10, 1));
        assert_eq!(fits.len(), 26);
        assert!(fits.iter().any(|fit| fit.status == Status::IterationLimit));
        assert!(fits.iter().all(|fit| (fit.status == Status::Converged) == (fit.gap <= 1e-6)));
    }
}

#[test]
fn a_raised_flag_interrupts() {
    let trainer =
        trainer(Loss::Piecewise, QUARTILES).with_interrupt(Arc::new(AtomicBool::new(true)));
    assert_eq!(trainer.fit(&eight_points(), 1.0).unwrap_err(), Error::Interrupted);
}

#[test]
fn bad_input_is_named() {
    let trainer = trainer(Loss::Piecewise, QUARTILES);
    let one_class = eight_points().with_weights([1., 1., 0., 1., 0., 1., 0., 0.]).unwrap();
    let model = trainer.fit(&eight_points(), 1.0).unwrap().model;
    for (error, expected) in [
        (Sample::new(array![[1.0, f64::NAN]], [true]).unwrap_err(), "row index 0, column index 1"),
        (Sample::new(array![[1.0]], [true, false]).unwrap_err(), "expected 1 labels"),
        (eight_points().with_weights([-1.0; 8]).unwrap_err(), "weights"),
        (trainer.fit(&one_class, 1.0).unwrap_err(), "one class"),
        (trainer.fit(&eight_points(), 0.0).unwrap_err(), "lambda"),
        (Lambdas::powers_of_two(3, 1).unwrap_err(), "must rise"),
        (
            model.scores(Array2::zeros((1, 3)).view()).unwrap_err(),
            "expected 2 feature columns, found 3",
        ),
        (trainer.with_kernel(Kernel::Rbf { gamma: -1.0 }).unwrap_err(), "gamma"),
    ] {
        assert!(error.to_string().contains(expected), "{error}");
    }
}

#[test]
fn a_stored_model_scores_the_same_and_a_damaged_one_is_refused() {
    let sample = noisy_sample(40, 3, 2);
    for kernel in [Kernel::Linear, Kernel::Rbf { gamma: 0.3 }] {
        let fit = trainer(Loss::Piecewise, QUARTILES)
            .with_kernel(kernel)
            .unwrap()
            .fit(&sample, 0.01)
            .unwrap();
        let mut stored = serde_json::to_value(&fit.model).unwrap();
        let read: Model = serde_json::from_str(&stored.to_string()).unwrap();
        assert_eq!(read.scores(sample.features()).unwrap(), scores(&fit, &sample));
        stored["coefficients"].as_array_mut().unwrap().pop();
        assert!(
            serde_json::from_value::<Model>(stored)
                .unwrap_err()
                .to_string()
                .contains("coefficients")
        );
    }
}

/// Such a table is reduced through its rows' products, or by reflections if those are too alike.
#[test]
fn a_wide_table_has_the_fits_of_its_rows_repeated_until_it_is_tall() {
    let (x, labels) = noisy(20, 50, 11);
    for likeness in [0.0, 30.0, 1e5] {
        let wide =
            ndarray::Array2::from_shape_fn(x.dim(), |(i, j)| x[[i, j]] + likeness * x[[i % 2, j]]);
        let weights = Vec::from_iter((0..20).map(|row| f64::from(1 + row % 3)));
        let wide = Sample::new(wide, &labels[..]).unwrap().with_weights(weights).unwrap();
        let tall = wide.select(&Vec::from_iter((0..60).map(|row| row % 20))).unwrap();
        for loss in [Loss::Piecewise, Loss::Logistic] {
            let [found, expected] =
                [&wide, &tall].map(|sample| trainer(loss, QUARTILES).fit(sample, 0.5).unwrap());
            assert_eq!(found.plan.columns, lmcore::internal::Columns::Rotated);
            assert!((found.objective / expected.objective - 1.0).abs() < 2e-6, "{loss} {likeness}");
            assert_close(&scores(&found, &wide), &scores(&expected, &wide), 1e-2);
        }
    }
}
