//! The paper's QP, solved by Clarabel, and objectives recomputed from a model alone.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettingsBuilder, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus,
};
use lmcore::{Cuts, Fit, Kernel, Sample, Segment};
use ndarray::Array2;

/// Each class's lines in the margin, negative class first.
pub type Lines = [Vec<Segment>; 2];

pub fn logistic_tangents(cuts: &Cuts) -> Lines {
    [0.0, 1.0].map(|label: f64| {
        let line =
            |&p: &f64| Segment::new(-p * p.ln() - (1.0 - p) * (1.0 - p).ln(), -(p - label).abs());
        cuts.values().iter().map(line).collect()
    })
}

pub fn kernel_value(kernel: Kernel, a: &[f64], b: &[f64]) -> f64 {
    let product: f64 = a.iter().zip(b).map(|(a, b)| a * b).sum();
    match kernel {
        Kernel::Rbf { gamma } => {
            (-gamma * a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>()).exp()
        }
        Kernel::Polynomial { gamma, degree, offset } => {
            (gamma * product + offset).powi(degree as i32)
        }
        _ => product,
    }
}

/// The least objective. The variables are the coefficients, the intercept and one slack per row.
pub fn optimum(sample: &Sample, lines: &Lines, kernel: Kernel, lambda: f64) -> f64 {
    let (x, rows) = (sample.features(), sample.labels().len());
    let (design, penalty) = if kernel == Kernel::Linear {
        (x.to_owned(), Array2::eye(x.ncols()))
    } else {
        let entry = |(i, j)| kernel_value(kernel, &x.row(i).to_vec(), &x.row(j).to_vec());
        (Array2::from_shape_fn((rows, rows), entry), Array2::from_shape_fn((rows, rows), entry))
    };
    let (count, size) = (design.ncols(), design.ncols() + 1 + rows);
    let mut quadratic = vec![vec![0.0; size]; size];
    penalty
        .indexed_iter()
        .filter(|((i, j), _)| i <= j)
        .for_each(|((i, j), v)| quadratic[i][j] = lambda * v);
    let total: f64 = sample.weights().iter().sum();
    let mut linear = vec![0.0; count + 1];
    linear.extend(sample.weights().iter().map(|weight| weight / total));
    let (mut constraints, mut limits) = (Vec::new(), Vec::new());
    for (i, &label) in sample.labels().iter().enumerate() {
        for line in lines[usize::from(label)].iter().chain([&Segment::new(0.0, 0.0)]) {
            let slope = if label { line.slope } else { -line.slope };
            let mut row =
                Vec::from_iter(design.row(i).iter().chain([&1.0]).map(|value| slope * value));
            row.resize(size, 0.0);
            row[count + 1 + i] = -1.0;
            constraints.push(row);
            limits.push(-line.intercept);
        }
    }
    let settings = DefaultSettingsBuilder::default()
        .verbose(false)
        .tol_gap_abs(1e-10)
        .tol_gap_rel(1e-10)
        .build()
        .unwrap();
    let (quadratic, constraints) = (CscMatrix::from(&quadratic), CscMatrix::from(&constraints));
    let cones = [NonnegativeConeT(limits.len())];
    let mut solver =
        DefaultSolver::new(&quadratic, &linear, &constraints, &limits, &cones, settings).unwrap();
    solver.solve();
    assert!(matches!(solver.solution.status, SolverStatus::Solved | SolverStatus::AlmostSolved));
    solver.solution.obj_val
}

pub fn recomputed_objective(fit: &Fit, sample: &Sample) -> f64 {
    let model = &fit.model;
    let squared_norm: f64 = match model.coefficients() {
        Some(w) => w.iter().map(|value| value * value).sum(),
        None => model
            .support()
            .flat_map(|(a, x)| {
                model.support().map(move |(b, y)| x * y * kernel_value(model.kernel(), a, b))
            })
            .sum(),
    };
    let rows = model
        .scores(sample.features())
        .unwrap()
        .into_iter()
        .zip(sample.labels())
        .zip(sample.weights());
    let loss: f64 =
        rows.map(|((score, &label), weight)| weight * model.surrogate().value(label, score)).sum();
    loss / sample.weights().iter().sum::<f64>() + fit.lambda * squared_norm / 2.0
}

/// The fit is within the tolerance of the optimum, and the lower bound it claims is true.
#[track_caller]
pub fn assert_optimal(fit: &Fit, sample: &Sample, lines: &Lines) {
    let best = optimum(sample, lines, fit.model.kernel(), fit.lambda);
    let found = recomputed_objective(fit, sample);
    assert_eq!(fit.status, lmcore::Status::Converged);
    assert!((found - best).abs() <= 1.01e-6 * best + 1e-8, "{found} against {best}");
    assert!(fit.objective * (1.0 - fit.gap) <= best + 1e-8);
}
