use super::*;

fn noise(rows: usize, seed: u64, options: &Options) -> Table {
    let mut all = columns(rows, 12, seed, |_| -0.5);
    let labels = values(&all[12], rows).into_iter().enumerate();
    let times = labels.map(|(row, label)| follow_up_time(row, label == 1.0)).collect();
    all.extend(options.time.as_ref().map(|name| Column::from_numbers(name, times)));
    table(all)
}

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
                let judged = fit(&noise(100, seed, &options), &options).out_of_fold.unwrap();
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

#[test]
fn on_pure_noise_no_site_or_period_beats_chance() {
    const ROWS: usize = 600;
    let place = Column::from_numbers("place", (0..ROWS).map(|row| (row / 200) as f64).collect());
    for (name, mut options) in every_model() {
        options.max_columns = Some(2);
        let all = [noise(ROWS, 0, &options).columns(), std::slice::from_ref(&place)].concat();
        for scheme in [Scheme::Site, Scheme::Period].map(|scheme| scheme("place".into())) {
            let overall = validation(&table(all.clone()), &options, &scheme).overall.unwrap();
            let (low, _) = overall.assessment.auc_interval.unwrap();
            assert!(low <= 0.5, "{name}, {scheme:?}: {low}");
        }
    }
}
