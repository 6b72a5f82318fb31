//! L1 penalties, groups and signs, against a conic program solved by Clarabel.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettingsBuilder, DefaultSolver, ExponentialConeT, IPSolver, NonnegativeConeT,
    SecondOrderConeT, SolverStatus, SupportedConeT,
};
use lmcore::{Fit, Kernel, Lambdas, Loss, Sample, Sign, Status, Trainer};
use ndarray::Array2;

use crate::data::*;
use crate::oracle::logistic_tangents;

const CUTS: [f64; 3] = [0.2, 0.45, 0.7];

struct Problem<'a> {
    sample: &'a Sample<'static>,
    loss: Loss,
    ratio: f64,
    /// Each group has this many features.
    group: usize,
    signs: Vec<Sign>,
}

/// Affine expressions that must lie in cones.
#[derive(Default)]
struct Constraints {
    entries: (Vec<usize>, Vec<usize>, Vec<f64>),
    constants: Vec<f64>,
    cones: Vec<SupportedConeT<f64>>,
}

type Affine = (Vec<(usize, f64)>, f64);

impl Constraints {
    fn add(&mut self, cone: SupportedConeT<f64>, expressions: impl IntoIterator<Item = Affine>) {
        for (terms, constant) in expressions {
            for (variable, factor) in terms {
                self.entries.0.push(self.constants.len());
                self.entries.1.push(variable);
                self.entries.2.push(-factor);
            }
            self.constants.push(constant);
        }
        self.cones.push(cone);
    }
}

impl<'a> Problem<'a> {
    fn new(sample: &'a Sample<'static>, loss: Loss, ratio: f64) -> Self {
        Self { sample, loss, ratio, group: 1, signs: Vec::new() }
    }

    fn trainer(&self) -> Trainer {
        trainer(self.loss, &CUTS).with_l1_ratio(self.ratio).unwrap()
    }

    fn structured(&self) -> Sample<'static> {
        let plain = self.sample.clone().with_signs(&self.signs[..]).unwrap();
        let sizes = vec![self.group; self.sample.features().ncols() / self.group];
        if self.group > 1 { plain.with_groups(&sizes).unwrap() } else { plain }
    }

    /// The variables are w, b, each group's length, and for each row its loss and two helpers.
    fn optimum(&self, lambda: f64) -> f64 {
        let x = self.sample.features();
        let (rows, columns) = x.dim();
        let first_row = columns + 1 + columns / self.group;
        let size = first_row + 3 * rows;
        let mut linear = vec![0.0; size];
        let mut diagonal = vec![0.0; size];
        diagonal[..columns].fill(lambda * (1.0 - self.ratio));
        linear[columns + 1..first_row].fill(lambda * self.ratio);
        let mut constraints = Constraints::default();
        let alone = |variable: usize| (vec![(variable, 1.0)], 0.0);
        for group in 0..columns / self.group {
            let members = (group * self.group..).take(self.group).map(alone);
            let cone = SecondOrderConeT(self.group + 1);
            constraints.add(cone, [alone(columns + 1 + group)].into_iter().chain(members));
        }
        for (j, sign) in self.signs.iter().enumerate().filter(|sign| *sign.1 != Sign::Free) {
            let factor = if *sign == Sign::NonNegative { 1.0 } else { -1.0 };
            constraints.add(NonnegativeConeT(1), [(vec![(j, factor)], 0.0)]);
        }
        let lines = logistic_tangents(self.trainer().surrogate().cuts());
        for (i, &label) in self.sample.labels().iter().enumerate() {
            let [loss, first, second] = [0, 1, 2].map(|k| first_row + 3 * i + k);
            let with_margin = |times: f64, own: f64| {
                let factor = if label { times } else { -times };
                let terms =
                    x.row(i).into_iter().chain([&1.0]).map(|value| factor * value).enumerate();
                Vec::from_iter(terms.chain([(loss, own)]))
            };
            linear[loss] = 1.0 / rows as f64;
            if self.loss == Loss::Logistic {
                let one = (Vec::new(), 1.0);
                constraints.add(
                    ExponentialConeT(),
                    [(vec![(loss, -1.0)], 0.0), one.clone(), alone(first)],
                );
                constraints
                    .add(ExponentialConeT(), [(with_margin(-1.0, -1.0), 0.0), one, alone(second)]);
                constraints.add(NonnegativeConeT(1), [(vec![(first, -1.0), (second, -1.0)], 1.0)]);
            } else {
                let above = lines[usize::from(label)]
                    .iter()
                    .map(|line| (with_margin(-line.slope, 1.0), -line.intercept));
                constraints.add(NonnegativeConeT(CUTS.len() + 1), above.chain([alone(loss)]));
                (diagonal[first], diagonal[second]) = (1.0, 1.0);
            }
        }
        let Constraints { entries, constants, cones } = constraints;
        let matrix =
            CscMatrix::new_from_triplets(constants.len(), size, entries.0, entries.1, entries.2);
        let quadratic = CscMatrix::new_from_triplets(
            size,
            size,
            (0..size).collect(),
            (0..size).collect(),
            diagonal,
        );
        let settings = DefaultSettingsBuilder::default()
            .verbose(false)
            .tol_gap_abs(1e-10)
            .tol_gap_rel(1e-9)
            .build()
            .unwrap();
        let mut solver =
            DefaultSolver::new(&quadratic, &linear, &matrix, &constants, &cones, settings).unwrap();
        solver.solve();
        assert!(matches!(
            solver.solution.status,
            SolverStatus::Solved | SolverStatus::AlmostSolved
        ));
        solver.solution.obj_val
    }

    fn objective(&self, fit: &Fit) -> f64 {
        let w = fit.model.coefficients().unwrap();
        let square = |part: &[f64]| part.iter().map(|value| value * value).sum::<f64>();
        let lengths: f64 = w.chunks(self.group).map(|part| square(part).sqrt()).sum();
        let losses = scores(fit, self.sample).into_iter().zip(self.sample.labels());
        let loss: f64 =
            losses.map(|(score, &label)| fit.model.surrogate().value(label, score)).sum();
        loss / self.sample.labels().len() as f64
            + fit.lambda * ((1.0 - self.ratio) * square(w) / 2.0 + self.ratio * lengths)
    }

    /// Runs a path, and a cold fit at its end.
    #[track_caller]
    fn assert_optimal(&self, name: &str) -> Vec<Fit> {
        let trainer = self.trainer();
        let sample = &self.structured();
        let lambdas = Lambdas::new([0.1, 0.03, 0.01, 0.001]).unwrap();
        let mut fits = Vec::from_iter(trainer.path(sample, &lambdas).unwrap().map(Result::unwrap));
        fits.push(trainer.fit(sample, 0.002).unwrap());
        for fit in &fits {
            let place = format!("{name}, {} at r = {}, λ = {}", self.loss, self.ratio, fit.lambda);
            let (best, found) = (self.optimum(fit.lambda), self.objective(fit));
            assert_eq!(fit.status, Status::Converged, "{place}");
            assert!((found / best - 1.0).abs() < 1e-5, "{place}: {found} against {best}");
            assert!((found / fit.objective - 1.0).abs() < 1e-9, "{place}");
        }
        fits
    }
}

fn used(fit: &Fit) -> usize {
    fit.model.coefficients().unwrap().iter().filter(|&&value| value != 0.0).count()
}

#[test]
fn the_elastic_net_matches_clarabel() {
    let (x, labels) = noisy(80, 12, 1);
    let duplicated = Array2::from_shape_fn(x.dim(), |(i, j)| x[[i, j % 5]]);
    let samples = [
        ("plain", noisy_sample(80, 12, 1)),
        ("duplicated columns", Sample::new(duplicated, &labels[..]).unwrap()),
        ("heavy tails", Sample::new(x.mapv(|value| (1.5 * value).exp()), labels).unwrap()),
        ("wide", noisy_sample(25, 160, 2)),
    ];
    for (name, sample) in &samples {
        for (loss, ratio) in [Loss::Piecewise, Loss::Logistic]
            .into_iter()
            .flat_map(|loss| [(loss, 0.5), (loss, 1.0)])
        {
            let fits = Problem::new(sample, loss, ratio).assert_optimal(name);
            // A lasso uses no more coefficients than there are rows, which only exact zeros meet.
            assert!(ratio < 1.0 || fits.iter().all(|fit| used(fit) <= sample.labels().len()));
        }
    }
}

/// Steps on this many columns are aimed with a rounded copy of the table, which must leave no trace.
#[test]
fn many_columns_in_use_match_clarabel() {
    let (x, labels) = noisy(90, 135, 9);
    let reshape =
        |cell: &dyn Fn(usize, usize) -> f64| Array2::from_shape_fn(x.dim(), |(i, j)| cell(i, j));
    let tables = [
        ("plain", x.clone()),
        ("nearly equal columns", reshape(&|i, j| 1e3 * x[[i, j % 3]] + x[[i, j]])),
        ("mixed scales", reshape(&|i, j| x[[i, j]] * 10f64.powi(j as i32 % 4 - 1))),
    ];
    for (name, table) in tables {
        let sample = Sample::new(table, &labels[..]).unwrap();
        for loss in [Loss::Piecewise, Loss::Logistic] {
            let fits = Problem::new(&sample, loss, 0.1).assert_optimal(name);
            assert!(used(&fits[3]) > 40, "{name}");
            assert_eq!(fits[3].plan.columns, lmcore::internal::Columns::Screened);
        }
    }
}

#[test]
fn groups_and_signs_match_clarabel_and_are_kept_exactly() {
    for sample in &[noisy_sample(70, 12, 3), noisy_sample(25, 132, 4)] {
        for loss in [Loss::Piecewise, Loss::Logistic] {
            let kinds = [Sign::NonPositive, Sign::Free, Sign::NonNegative, Sign::NonNegative];
            let signs = Vec::from_iter(kinds.into_iter().cycle().take(sample.features().ncols()));
            for (ratio, group, signs) in
                [(1.0, 3, vec![]), (0.0, 1, signs.clone()), (0.7, 3, signs)]
            {
                let problem = Problem { group, signs, ..Problem::new(sample, loss, ratio) };
                for fit in problem.assert_optimal("constrained") {
                    let w = fit.model.coefficients().unwrap();
                    assert!(problem.signs.iter().zip(w).all(|(sign, &value)| match sign {
                        Sign::NonNegative => value >= 0.0,
                        Sign::NonPositive => value <= 0.0,
                        Sign::Free => true,
                    }));
                    let is_whole =
                        |part: &[f64]| part.iter().all(|&value| (value == 0.0) == (part[0] == 0.0));
                    assert!(!problem.signs.is_empty() || w.chunks(group).all(is_whole));
                }
            }
        }
    }
}

#[test]
fn the_default_grid_starts_where_the_first_coefficient_enters() {
    for sample in &[noisy_sample(300, 10, 5), noisy_sample(40, 300, 6)] {
        for (&loss, ratio) in Loss::ALL.iter().flat_map(|loss| [(loss, 0.3), (loss, 1.0)]) {
            let trainer = Problem::new(sample, loss, ratio).trainer();
            let lambdas = trainer.default_lambdas(sample).unwrap();
            let fits = Vec::from_iter(trainer.path(sample, &lambdas).unwrap().map(Result::unwrap));
            assert_eq!((fits.len(), used(&fits[0])), (50, 0), "{loss} {ratio}");
            // Where the classes balance, DWD is straight, and like a piecewise loss stays at 0 longer.
            assert!(used(&fits[1]) > 0 || loss == Loss::Dwd, "{loss} {ratio}");
            assert!(fits.iter().all(|fit| fit.status == Status::Converged), "{loss} {ratio}");
        }
    }
}

#[test]
fn hard_tables_are_certified() {
    let mut failures = Vec::new();
    for (name, sample) in &hard_samples(150, 8, 7) {
        for (&loss, ratio) in Loss::ALL.iter().flat_map(|loss| [(loss, 0.5), (loss, 1.0)]) {
            let trainer = Problem::new(sample, loss, ratio).trainer();
            let lambdas = trainer.default_lambdas(sample).unwrap();
            let fits = trainer.path(sample, &lambdas).unwrap().map(Result::unwrap);
            let failed = Vec::from_iter(
                fits.filter(|fit| fit.status != Status::Converged)
                    .map(|fit| (fit.lambda, fit.status, fit.gap)),
            );
            failures.extend(
                failed
                    .first()
                    .map(|first| format!("{name} {loss} {ratio}: {} from {first:?}", failed.len())),
            );
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn settings_that_cannot_hold_are_refused() {
    let plain = || trainer(Loss::Logistic, &CUTS);
    let sample = noisy_sample(20, 3, 8);
    assert!(plain().with_l1_ratio(1.5).is_err() && plain().with_l1_ratio(f64::NAN).is_err());
    assert!(plain().with_l1_ratio(0.5).unwrap().with_kernel(Kernel::Rbf { gamma: 1.0 }).is_err());
    assert!(sample.clone().with_groups(&[1, 1]).is_err());
    assert!(sample.clone().with_signs([Sign::NonNegative]).is_err());
    let signed = sample.with_signs([Sign::NonNegative; 3]).unwrap();
    assert!(plain().with_kernel(Kernel::Rbf { gamma: 1.0 }).unwrap().fit(&signed, 1.0).is_err());
}
