use lmcore::{Kernel, Loss, Sample, Solver, Status};

use crate::data::*;
use crate::oracle::{logistic_tangents, optimum, recomputed_objective};

/// The paper's three steps, one λ and one row at a time.
fn as_in_the_paper(
    sample: &Sample,
    lines: &crate::oracle::Lines,
    lambda: f64,
    steps: u32,
) -> [f64; 3] {
    let mut point = [0.0; 3];
    for step in 1..=steps {
        let mut gradient = [lambda * point[0], lambda * point[1], 0.0];
        for (row, &label) in sample.features().outer_iter().zip(sample.labels()) {
            let (y, x) = (if label { 1.0 } else { -1.0 }, [row[0], row[1], 1.0]);
            let margin = y * (0..3).map(|j| point[j] * x[j]).sum::<f64>();
            let values = lines[usize::from(label)]
                .iter()
                .map(|line| (line.intercept + line.slope * margin, line.slope));
            let (_, slope) =
                values.fold((0.0, 0.0), |best, line| if line.0 > best.0 { line } else { best });
            (0..3).for_each(|j| gradient[j] += slope * y * x[j] / sample.labels().len() as f64);
        }
        (0..3).for_each(|j| point[j] -= gradient[j] / (lambda * f64::from(step)));
        let norm = point.iter().map(|value| value * value).sum::<f64>().sqrt();
        point = point.map(|value| value * (lambda.powf(-0.5) / norm).min(1.0));
    }
    point
}

#[test]
fn follows_the_papers_steps_and_reports_an_honest_gap() {
    let sample = noisy_sample(30, 2, 7);
    let trainer = trainer(Loss::Piecewise, QUARTILES).with_solver(Solver::Subgradient).unwrap();
    let trainer = trainer.with_max_iterations(25).unwrap().with_tolerance(1e-14).unwrap();
    let lines = logistic_tangents(trainer.surrogate().cuts());
    let fits = whole_path(&trainer, &sample);
    for fit in &fits {
        let expected = as_in_the_paper(&sample, &lines, fit.lambda, 25);
        assert_close(fit.model.coefficients().unwrap(), &expected[..2], 1e-8);
        assert_close(
            &[fit.model.intercept(), fit.objective],
            &[expected[2], recomputed_objective(fit, &sample)],
            1e-8,
        );
        assert!(
            fit.objective * (1.0 - fit.gap)
                <= optimum(&sample, &lines, Kernel::Linear, fit.lambda) + 1e-8
        );
    }
    assert_eq!(fits[25].status, Status::IterationLimit);
}

#[test]
fn nears_the_optimum_at_a_moderate_penalty() {
    let trainer =
        trainer(Loss::Piecewise, &[0.2, 0.4, 0.6]).with_solver(Solver::Subgradient).unwrap();
    assert_close(&[trainer.fit(&eight_points(), 0.1).unwrap().objective], &[0.5053085596], 1e-3);
}

#[test]
fn takes_no_kernel_and_no_smooth_loss() {
    assert!(trainer(Loss::Logistic, QUARTILES).with_solver(Solver::Subgradient).is_err());
    let plain = trainer(Loss::Piecewise, QUARTILES).with_solver(Solver::Subgradient).unwrap();
    assert!(plain.with_kernel(Kernel::Rbf { gamma: 1.0 }).is_err());
}
