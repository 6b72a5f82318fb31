//! A program written against the first release, using every export. It must compile unchanged.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use lmcore::{
    Condition, Cuts, Error, Fit, Folds, GroupCount, GroupTable, Kernel, Lambdas, Loss, Model,
    Result, RiskBound, Sample, Segment, Solver, Status, Surrogate, Trainer, Trial, Tuning, auc,
    check_consistency, cross_validate, soft_loss,
};
use ndarray::{Array2, ArrayView2};
use serde::Serialize;
use serde::de::DeserializeOwned;

fn shared<T: Debug + Clone + Send + Sync + Unpin>() {}
fn compared<T: Debug + Clone + Send + Sync + PartialEq>() {}
fn copied<T: Debug + Copy + Send + Sync + PartialEq>() {}
fn stored<T: Debug + Clone + Send + Sync + Serialize + DeserializeOwned>() {}
fn named<T: Copy + Eq + Display>() {}
fn keyed<T: Hash + TryFrom<String> + Into<String>>() {}
fn failure<T: std::error::Error + Clone + PartialEq + Send + Sync + 'static>() {}

/// Checked by the compiler alone.
const _: &[fn()] = &[
    shared::<(Fit, Sample<'static>, Trainer, Tuning)>,
    compared::<(Cuts, Folds, GroupTable, Lambdas, Trial)>,
    copied::<(GroupCount, Kernel, RiskBound, Segment, Solver)>,
    stored::<(Cuts, Kernel, Loss, Model, Segment, Status, Surrogate)>,
    named::<Condition>,
    named::<Loss>,
    named::<Status>,
    keyed::<Loss>,
    failure::<Error>,
];

fn line() -> Result<Sample<'static>> {
    let features = Array2::from_shape_fn((12, 1), |(row, _)| row as f64 - 5.5);
    Sample::new(features, Vec::from_iter((0..12).map(|row| row > 5)))?.with_weights([2.0; 12])
}

#[test]
fn cuts_and_losses() -> Result<()> {
    let cuts = Cuts::new([0.25, 0.75])?;
    assert_eq!(Cuts::reject(0.25)?, Cuts::try_from(Vec::<f64>::from(cuts.clone()))?);
    assert_eq!(Cuts::evenly_spaced(1)?.values(), [0.5]);
    assert_eq!(cuts.reject_cost(), Some(0.25));
    assert_eq!([cuts.group_count(), cuts.bayes_group(0.5)], [3_usize, 1]);
    assert_eq!(cuts.interval(1), (0.25, 0.75));
    assert_eq!([cuts.theoretical_loss(true, 0), cuts.conditional_risk(0.5, 0)], [1.0, 0.5]);
    assert_eq!([cuts.bayes_risk(0.5), cuts.excess_risk(0.5, 0), soft_loss(true, 0.5)], [0.25; 3]);

    let losses =
        [Loss::Piecewise, Loss::Logistic, Loss::Exponential, Loss::SquaredHinge, Loss::Dwd];
    let names = ["piecewise", "logistic", "exponential", "squared_hinge", "dwd"];
    assert!(Loss::ALL.starts_with(&losses));
    assert_eq!(losses.map(Loss::name), names);
    assert_eq!("dwd".parse::<Loss>()?, Loss::Dwd);

    let hinge = [Segment::new(1.0, -1.0)];
    assert_eq!((hinge[0].intercept, hinge[0].slope), (1.0, -1.0));
    let half = Cuts::new(vec![0.5])?;
    let svm = Surrogate::from_segments(half.clone(), &hinge, &hinge)?.with_thresholds([0.0])?;
    assert_eq!((svm.loss(), svm.cuts()), (Loss::Piecewise, &half));
    assert_eq!((svm.thresholds(), svm.hinges()), (&[0.0][..], &[-1.0, 1.0][..]));
    assert_eq!([svm.value(true, 0.0), svm.theoretical_loss(true, 0.0)], [1.0; 2]);
    assert_eq!((svm.group(1.0), svm.probability(1.0), svm.excess_risk(0.5, 0.0)), (1, None, 0.0));
    let bound: RiskBound = svm.risk_bound();
    assert_eq!([bound.constant, bound.exponent, bound.max_excess_risk(0.1)], [0.5, 1.0, 0.1]);
    check_consistency(|label, score| svm.value(label, score), &half, &[0.0])
}

#[test]
fn fits_and_models() -> Result<()> {
    let sample = line()?;
    let features: ArrayView2<'_, f64> = sample.features();
    assert_eq!(Sample::new(features, sample.labels())?.select(&[0])?.weights(), [1.0]);
    let trainer = Trainer::new(Surrogate::new(Loss::Piecewise, Cuts::new([0.5])?))
        .with_kernel(Kernel::default())?
        .with_solver(Solver::default())?
        .with_tolerance(1e-7)?
        .with_max_iterations(500)?
        .with_cache_megabytes(1)
        .with_interrupt(Arc::new(AtomicBool::new(false)));
    assert_eq!((trainer.kernel(), trainer.surrogate().loss()), (Kernel::Linear, Loss::Piecewise));
    assert_ne!(Solver::Exact, Solver::Subgradient);
    assert_ne!(Status::IterationLimit, Status::Stalled);
    assert_eq!(Kernel::Rbf { gamma: 2.0 }.gamma(), Some(2.0));
    assert_eq!(Kernel::Polynomial { gamma: 1.0, degree: 2, offset: 0.0 }.gamma(), Some(1.0));

    let Fit { model, lambda, status, objective, gap, iterations, .. } =
        trainer.fit(&sample, 0.1)?;
    assert_eq!((lambda, status), (0.1, Status::Converged));
    assert!(objective > gap && iterations > 0_usize);
    assert_eq!((model.kernel(), model.feature_count()), (Kernel::Linear, 1));
    let slope = model.coefficients().map_or(f64::NAN, |coefficients: &[f64]| coefficients[0]);
    assert!((model.scores(features)?[0] - (model.intercept() - 5.5 * slope)).abs() < 1e-12);
    assert_eq!(model.groups(features)?[11], model.surrogate().cuts().values().len());
    assert_eq!(model.support().collect::<Vec<(&[f64], f64)>>().len(), model.support().len());

    let lambdas = Lambdas::powers_of_two(-1, 0)?;
    assert_eq!(lambdas, Lambdas::new([0.5, 1.0])?);
    assert_eq!(Lambdas::default().values().len(), 26);
    assert_eq!(trainer.path(&sample, &lambdas)?.collect::<Result<Vec<Fit>>>()?.len(), 2);
    assert_eq!(trainer.tune(&sample, &sample, &lambdas)?.lambda, 1.0);
    Ok(())
}

#[test]
fn folds_tuning_and_evaluation() -> Result<()> {
    let sample = line()?;
    let folds = Folds::stratified(sample.labels(), 2, 0)?;
    assert_eq!(folds, Folds::by_subject(sample.labels(), &Vec::from_iter(0..12), 2, 0)?);
    let trainer = Trainer::new(Surrogate::new(Loss::Logistic, Cuts::new([0.5])?));
    let split = |fold: usize| -> Result<_> {
        let (training, held_out) = folds.split(fold);
        Ok((sample.select(&training)?, sample.select(&held_out)?))
    };
    let Tuning { trials, best, held_out_scores, .. } =
        cross_validate(&[trainer], &Lambdas::new([0.1])?, folds.count(), split)?;
    assert_eq!(trials, std::slice::from_ref(&best));
    let Trial { candidate, lambda, loss, uncertified, .. } = best;
    assert!((candidate, lambda, uncertified) == (0, 0.1, 0) && loss < 0.5);
    let scores: Vec<f64> = folds.in_row_order(&held_out_scores)?;
    assert!(auc(&scores, sample.labels(), Some(sample.weights()))? > Some(0.9));

    let table = GroupTable::new(&Cuts::new([0.5])?, &[0, 1], &[false, true], None)?;
    let GroupCount { count, events, .. } = table.total();
    assert_eq!([count, events, table.theoretical_loss()], [2.0, 1.0, 0.0]);
    assert_eq!((table.groups()[1].rate(), table.misses_promise(1)), (Some(1.0), false));
    assert_eq!(GroupCount::default().rate_interval(), None::<(f64, f64)>);
    Ok(())
}

#[test]
fn errors() {
    let broken = |condition| Error::Inconsistent { condition, reason: String::new() };
    let errors = [
        Error::Setting { name: "cuts", reason: String::new() },
        Error::Size { what: "rows", expected: 1, found: 2 },
        Error::Feature { row: 0, column: 0, value: f64::NAN },
        Error::NoRows,
        Error::OneClass,
        Error::TooFewForFolds { folds: 2, unit: "rows", class: "positive", found: 1 },
        Error::Interrupted,
        broken(Condition::SlopeOrder),
        broken(Condition::HingeAlignment),
        broken(Condition::SlopeRatio),
        broken(Condition::Consistency),
    ];
    assert!(errors.iter().all(|error| !error.to_string().is_empty()));
}
