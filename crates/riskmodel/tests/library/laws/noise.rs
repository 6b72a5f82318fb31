use super::*;

#[test]
fn on_pure_noise_nothing_beats_chance() {
    const TABLES: u64 = 24;
    let mut failures = Vec::new();
    for (name, mut options) in every_model() {
        options.cuts = riskmodel::CutChoice::Auto;
        for most in [None, Some(2)] {
            options.max_columns = most;
            let (mut auc, mut ratio) = (0.0, 0.0);
            for seed in 0..TABLES {
                let judged =
                    fit(&table(columns(100, 12, seed, |_| -0.5)), &options).out_of_fold.unwrap();
                auc += judged.auc.unwrap() / TABLES as f64;
                ratio +=
                    judged.theoretical_loss.value / judged.base_rate_loss.value / TABLES as f64;
            }
            // About three standard errors of a mean over these tables.
            failures.extend(
                (auc > 0.54 || ratio < 0.98).then(|| format!("{name}, {most:?}: {auc}, {ratio}")),
            );
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}
