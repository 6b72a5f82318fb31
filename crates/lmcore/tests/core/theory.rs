use lmcore::{Condition, Cuts, Error, Loss, Segment, Surrogate, Trainer, check_consistency};
use proptest::prelude::*;

use crate::data::*;
use crate::oracle::{assert_optimal, logistic_tangents};

fn segments(lines: &[(f64, f64)]) -> Vec<Segment> {
    lines.iter().map(|&(intercept, slope)| Segment::new(intercept, slope)).collect()
}

#[test]
fn the_svm_hinge_and_the_reject_option_hinge_are_fitted_exactly() {
    // Bartlett and Wegkamp's hinge at cost d has the slope −(1 − d) / d left of 0.
    let (steep, gentle) = ((1.0, -4.0), (1.0, -1.0));
    for (cuts, lines, thresholds) in [
        (Cuts::new([0.5]), [segments(&[gentle]), segments(&[gentle])], &[0.0][..]),
        (Cuts::reject(0.2), [segments(&[gentle, steep]), segments(&[steep, gentle])], &[-0.5, 0.5]),
    ] {
        let surrogate = Surrogate::from_segments(cuts.unwrap(), &lines[1], &lines[0]).unwrap();
        assert_eq!(surrogate.thresholds(), thresholds);
        let stored: Surrogate =
            serde_json::from_str(&serde_json::to_string(&surrogate).unwrap()).unwrap();
        let sample = noisy_sample(50, 3, 4);
        for fit in whole_path(&Trainer::new(stored), &sample).iter().step_by(5) {
            assert_optimal(fit, &sample, &lines);
        }
    }
}

#[test]
fn each_broken_condition_of_theorem_3_is_named() {
    let negative = segments(&[(1.0, -1.0), (1.0, -4.0)]);
    for (positive, expected) in [
        ([(1.0, -1.0), (1.0, -4.0)], Condition::SlopeOrder),
        ([(1.5, -4.0), (1.0, -1.0)], Condition::HingeAlignment),
        ([(-1.0, -4.0), (-1.0, -1.0)], Condition::HingeAlignment),
        ([(1.0, -3.0), (1.0, -1.0)], Condition::SlopeRatio),
    ] {
        let error =
            Surrogate::from_segments(Cuts::reject(0.2).unwrap(), &segments(&positive), &negative)
                .unwrap_err();
        assert!(
            matches!(error, Error::Inconsistent { condition, .. } if condition == expected),
            "{error}"
        );
    }
}

#[test]
fn theorem_2_refuses_a_hinge_and_a_cut_that_is_not_targeted() {
    let svm = |label: bool, score: f64| (1.0 - if label { score } else { -score }).max(0.0);
    let fault = |cut: f64, at: f64| {
        check_consistency(svm, &Cuts::new([cut]).unwrap(), &[at]).map_err(|e| e.to_string())
    };
    assert!(fault(0.5, 0.3).is_ok());
    assert!(fault(0.5, 1.0).unwrap_err().contains("no derivative"));
    assert!(fault(0.5, 2.0).unwrap_err().contains("does not fall"));
    assert!(fault(0.3, 0.0).unwrap_err().contains("target 0.5"));
    assert!(trainer(Loss::Logistic, &[0.5]).surrogate().clone().with_thresholds([0.1]).is_err());
}

#[test]
fn corollary_1_matches_the_reference_constants() {
    let constant = |cuts| trainer(Loss::Piecewise, cuts).surrogate().risk_bound().constant;
    assert_close(
        &[constant(QUARTILES), constant(&[0.2, 0.4, 0.6])],
        &[1.9111391257, 2.4663034624],
        1e-9,
    );
}

#[test]
fn theorem_4_as_printed_fails_for_the_logistic_loss() {
    let surrogate = Surrogate::new(Loss::Logistic, Cuts::new([0.5]).unwrap());
    let (excess, surrogate_excess) =
        (surrogate.cuts().excess_risk(0.51, 0), surrogate.excess_risk(0.51, 0.0));
    assert!(excess > 1.4 * surrogate.risk_bound().constant * (2.0 * surrogate_excess).sqrt());
    assert!(excess <= surrogate.risk_bound().max_excess_risk(surrogate_excess));
}

proptest! {
    #![proptest_config(seeded(1024))]

    #[test]
    fn every_named_loss_meets_theorem_2(cuts in any_cuts(), loss in any_loss()) {
        let surrogate = Surrogate::new(loss, cuts.clone());
        prop_assert_eq!(check_consistency(|y, f| surrogate.value(y, f), &cuts, surrogate.thresholds()), Ok(()));
    }

    #[test]
    fn logistic_tangents_meet_theorem_3(cuts in any_cuts()) {
        let [negative, positive] = logistic_tangents(&cuts);
        let own = Surrogate::from_segments(cuts.clone(), &positive, &negative).unwrap();
        assert_close(own.hinges(), Surrogate::new(Loss::Piecewise, cuts).hinges(), 1e-10);
    }

    #[test]
    fn the_constants_meet_theorem_4s_premise(cuts in any_cuts(), loss in any_loss(), p in 0.0..=1.0) {
        let surrogate = Surrogate::new(loss, cuts.clone());
        let bound = surrogate.risk_bound();
        for (cut, &threshold) in cuts.values().iter().zip(surrogate.thresholds()) {
            let allowed = bound.constant.powf(bound.exponent) * surrogate.excess_risk(p, threshold);
            prop_assert!((p - cut).abs().powf(bound.exponent) <= allowed + 1e-12);
        }
    }

    #[test]
    fn the_bound_holds_for_any_population(cuts in any_cuts(), loss in any_loss(), cases in prop::collection::vec((0.0..=1.0, -4.0..4.0), 1..6)) {
        let surrogate = Surrogate::new(loss, cuts.clone());
        let mean = |term: &dyn Fn(f64, f64) -> f64| cases.iter().map(|&(p, f)| term(p, f)).sum::<f64>() / cases.len() as f64;
        let excess = mean(&|p, score| cuts.excess_risk(p, surrogate.group(score)));
        prop_assert!(excess <= surrogate.risk_bound().max_excess_risk(mean(&|p, f| surrogate.excess_risk(p, f))) + 1e-12);
    }
}
