use lmcore::{Cuts, Loss, Surrogate, soft_loss};
use proptest::prelude::*;

use crate::data::*;

fn piecewise(cuts: &[f64]) -> Surrogate {
    Surrogate::new(Loss::Piecewise, Cuts::new(cuts).unwrap())
}

#[test]
fn bad_cuts_are_refused() {
    for cuts in [&[][..], &[0.0], &[1.0], &[f64::NAN], &[0.5, 0.5], &[0.6, 0.4]] {
        assert!(Cuts::new(cuts).is_err(), "{cuts:?}");
    }
    assert!(Cuts::reject(0.5).is_err());
}

#[test]
fn hard_weighted_and_reject_option_losses_are_special_cases() {
    let table = |cuts: Cuts| {
        let groups = 0..cuts.group_count();
        [true, false]
            .iter()
            .flat_map(|&y| groups.clone().map(move |g| (y, g)))
            .map(|(y, g)| cuts.theoretical_loss(y, g))
            .collect::<Vec<_>>()
    };
    assert_eq!(table(Cuts::new([0.5]).unwrap()), [1.0, 0.0, 0.0, 1.0]);
    assert_close(&table(Cuts::new([0.2]).unwrap()), &[2.0 * 0.8, 0.0, 0.0, 2.0 * 0.2], 1e-15);
    assert_close(&table(Cuts::reject(0.3).unwrap()), &[1.0, 0.3, 0.0, 0.0, 0.3, 1.0], 1e-15);
}

#[test]
fn dense_cuts_give_the_brier_score() {
    let cuts = Cuts::evenly_spaced(9_999).unwrap();
    for p in [0.03, 0.4, 0.77] {
        let losses = [true, false].map(|label| cuts.theoretical_loss(label, cuts.bayes_group(p)));
        assert_close(&losses, &[(1.0 - p) * (1.0 - p), p * p], 1e-3);
        assert_close(&losses, &[soft_loss(true, p), soft_loss(false, p)], 1e-3);
    }
}

#[test]
fn hinges_match_the_reference_values() {
    assert_close(
        piecewise(QUARTILES).hinges(),
        &[-2.2493405785, -0.5232481438, 0.5232481438, 2.2493405785],
        1e-9,
    );
    assert_close(
        piecewise(&[0.2, 0.4, 0.6]).hinges(),
        &[-2.5020121177, -0.8630462174, 0.0, 1.6825291675],
        1e-9,
    );
}

#[test]
fn a_value_on_a_boundary_belongs_to_the_lower_group() {
    let surrogate = piecewise(QUARTILES);
    assert_eq!([0.0, 1e-300].map(|score| surrogate.group(score)), [1, 2]);
    assert_eq!(surrogate.cuts().bayes_group(0.5), 1);
    assert_eq!(surrogate.probability(0.0), None);
}

#[test]
fn smooth_thresholds_match_their_formulas() {
    let half_root_three = 3f64.sqrt() / 2.0;
    for (loss, upper) in [
        (Loss::Logistic, 3f64.ln()),
        (Loss::Exponential, 3f64.ln() / 2.0),
        (Loss::SquaredHinge, 0.5),
        (Loss::Dwd, half_root_three),
    ] {
        assert_close(
            trainer(loss, QUARTILES).surrogate().thresholds(),
            &[-upper, 0.0, upper],
            1e-14,
        );
    }
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn the_surrogate_is_the_maximum_of_tangents(cuts in any_cuts(), label: bool, score in -8.0..8.0) {
        let tangent = |&p: &f64| -p * p.ln() - (1.0 - p) * (1.0 - p).ln() + (p - f64::from(label)) * score;
        let expected = cuts.values().iter().map(tangent).fold(0.0, f64::max);
        assert_close(&[piecewise(cuts.values()).value(label, score)], &[expected], 1e-12);
    }

    #[test]
    fn the_excess_risk_sums_the_cuts_crossed(cuts in any_cuts(), p in 0.0..1.0, pick in 0..60usize) {
        let (group, best) = (pick % cuts.group_count(), cuts.bayes_group(p));
        let crossed: f64 = cuts.values()[group.min(best)..group.max(best)].iter().map(|cut| (p - cut).abs()).sum();
        assert_close(&[cuts.excess_risk(p, group)], &[2.0 * crossed / cuts.values().len() as f64], 1e-12);
    }

    #[test]
    fn a_probability_lies_in_its_groups_interval(cuts in any_cuts(), loss in any_loss(), score in -5.0..5.0) {
        let surrogate = Surrogate::new(loss, cuts.clone());
        let (low, high) = cuts.interval(surrogate.group(score));
        match surrogate.probability(score) {
            Some(p) => prop_assert!(low <= p && p <= high),
            None => prop_assert_eq!(loss, Loss::Piecewise),
        }
    }
}
