use riskmodel::{Column, Direction, Loss, ModelKind, Monitor};

use crate::data::*;

/// The first column truly falls in places, the second truly rises, and both interact.
fn contrary(x: &[f64]) -> f64 {
    2.0 * (4.0 * x[0]).sin()
        + x[0]
        + x[1]
        + 3.0 * x[0] * x[2]
        + 3.0 * x[1] * x[3]
        + 3.0 * x[2] * x[3]
}

#[test]
fn moving_one_value_never_moves_the_score_against_its_direction() {
    let kinds = [ModelKind::Linear, ModelKind::Additive];
    let settings = [(Loss::Piecewise, 0.0), (Loss::Logistic, 0.0), (Loss::Piecewise, 0.5)];
    for (seed, (kind, (loss, l1_ratio))) in
        (0..).zip(kinds.into_iter().flat_map(|kind| settings.map(|one| (kind, one))))
    {
        let mut options = options(kind);
        options.loss = Some(loss);
        options.l1_ratio = l1_ratio;
        options.monotone = vec![("X0".into(), Direction::Up), ("x1".into(), Direction::Down)];
        let monitor = Monitor::default();
        let model = riskmodel::fit(&table(columns(600, 4, seed, contrary)), &options, &monitor)
            .unwrap()
            .model;
        assert!(
            monitor
                .take_warnings()
                .iter()
                .all(|warning| !warning.to_string().contains("certified"))
        );

        let probes = columns(200, 4, 50 + seed, contrary);
        for (column, sign) in [(0, 1.0), (1, -1.0)] {
            let at = |shift: f64| {
                let mut moved = probes.clone();
                let shifted = values(&probes[column], 200).into_iter().map(|x| x + shift);
                moved[column] = Column::from_numbers(probes[column].name(), shifted.collect());
                scores(&model, &table(moved))
            };
            let sweep = [-1e6, -0.7, -0.1, 0.0, 1e-3, 0.3, 1.0, 1e6].map(at);
            for row in 0..200 {
                assert!(
                    sweep.iter().map(|scores| sign * scores[row]).is_sorted(),
                    "{kind:?} {loss} x{column}"
                );
            }
            assert!(column == 1 || sweep[7][0] > sweep[0][0] + 0.1, "{kind:?} {loss}");
        }
    }
}
