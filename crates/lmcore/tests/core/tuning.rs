use lmcore::{Error, Folds, Lambdas, Loss, Sample, cross_validate};
use proptest::prelude::*;

use crate::data::*;

#[test]
fn piecewise_is_tuned_by_theoretical_loss_and_logistic_by_likelihood() {
    let (training, held_out) = (noisy_sample(60, 8, 1), noisy_sample(60, 8, 2));
    for loss in [Loss::Piecewise, Loss::Logistic] {
        let trainer = trainer(loss, QUARTILES);
        let judge = |score: f64, label: bool| match trainer.surrogate().probability(score) {
            Some(p) => -(if label { p } else { 1.0 - p }).ln(),
            // In twelfths, so that ties are exact.
            None => (12.0 * trainer.surrogate().theoretical_loss(label, score)).round(),
        };
        let total = |fit: &lmcore::Fit| {
            scores(fit, &held_out)
                .iter()
                .zip(held_out.labels())
                .map(|(&f, &y)| judge(f, y))
                .sum::<f64>()
        };
        let best = whole_path(&trainer, &training)
            .into_iter()
            .min_by(|a, b| total(a).total_cmp(&total(b)))
            .unwrap();
        assert_eq!(
            trainer.tune(&training, &held_out, &Lambdas::default()).unwrap().lambda,
            best.lambda
        );
    }
}

#[test]
fn a_tie_goes_to_the_largest_lambda() {
    let sample = Sample::new(ndarray::array![[-1.0], [1.0]], [false, true]).unwrap();
    assert_eq!(
        trainer(Loss::Piecewise, &[0.5])
            .tune(&sample, &sample, &Lambdas::default())
            .unwrap()
            .lambda,
        1024.0
    );
}

#[test]
fn held_out_weights_count_as_repeats() {
    let (training, held_out) = (noisy_sample(40, 3, 3), noisy_sample(4, 3, 4));
    let losses = |held_out: Sample<'static>| {
        let split = |_| Ok::<_, Error>((training.clone(), held_out.clone()));
        let tuning =
            cross_validate(&[trainer(Loss::Piecewise, QUARTILES)], &Lambdas::default(), 1, split)
                .unwrap();
        Vec::from_iter(tuning.trials.iter().map(|trial| trial.loss))
    };
    let repeated = losses(held_out.select(&[0, 0, 2, 3, 3, 3]).unwrap());
    assert_close(&losses(held_out.with_weights([2.0, 0.0, 1.0, 3.0]).unwrap()), &repeated, 1e-12);
}

#[test]
fn too_few_cases_for_the_folds_are_counted() {
    let error = Folds::stratified(eight_points().labels(), 5, 0).unwrap_err();
    assert!(matches!(error, Error::TooFewForFolds { folds: 5, found: 4, .. }));
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn folds_are_stratified(positives in 5..40usize, negatives in 5..40usize, count in 2..=5usize, seed: u64) {
        let labels = [vec![true; positives], vec![false; negatives]].concat();
        let folds = Folds::stratified(&labels, count, seed).unwrap();
        let members = Vec::from_iter((0..count).map(|fold| folds.split(fold).1));
        for rows in &members {
            let found = rows.iter().filter(|&&row| labels[row]).count();
            prop_assert!((positives / count..=positives.div_ceil(count)).contains(&found));
            prop_assert!((negatives / count..=negatives.div_ceil(count)).contains(&(rows.len() - found)));
        }
        prop_assert_eq!(folds.in_row_order(&members).unwrap(), Vec::from_iter(0..labels.len()));
    }

    #[test]
    fn a_subject_stays_in_one_fold(rows in prop::collection::vec((any::<bool>(), 0..25usize), 30..60), seed: u64) {
        let (labels, subjects): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        let folds = Folds::by_subject(&labels, &subjects, 3, seed).unwrap();
        for (training, held_out) in (0..3).map(|fold| folds.split(fold)) {
            prop_assert!(held_out.iter().all(|&a| training.iter().all(|&b| subjects[a] != subjects[b])));
            prop_assert!(held_out.iter().any(|&row| labels[row]) && held_out.iter().any(|&row| !labels[row]));
        }
    }
}
