use std::collections::BTreeMap;

use riskmodel::{GuaranteeOptions, Promise, RecalibrationOptions};

use super::*;

fn counted(rows: &Rows) -> Rows {
    let mut counts = BTreeMap::<_, usize>::new();
    rows.cells.iter().for_each(|row| *counts.entry(row.clone()).or_default() += 1);
    let distinct = Rows { cells: counts.keys().cloned().collect(), ..rows.clone() };
    distinct.with("n", |_, row| counts[row].to_string())
}

#[test]
fn counts_are_repeats() {
    for (name, mut options) in every_model() {
        let [rows, later] = [(2_000, 1), (600, 2)]
            .map(|(count, seed)| Rows::discrete(count, seed, 1.0).for_outcome_of(&options));
        let (written_out, counts) = (rows.table(), counted(&rows).table());
        let plain = fit(&written_out, &options);
        options.weights = Some("n".into());
        let weighted = fit(&counts, &options);
        let [own, other] = [&plain, &weighted].map(|fitted| fitted.out_of_fold.as_ref().unwrap());
        assert!((own.auc.unwrap() - other.auc.unwrap()).abs() < 0.015, "{name}");
        assert!((own.theoretical_loss.value - other.theoretical_loss.value).abs() < 0.01, "{name}");

        // Without the folds' choice of λ, only a random learner can differ.
        if options.model == ModelKind::Linear {
            options.lambdas = Some(riskmodel::Lambdas::new([0.01]).unwrap());
        }
        let model = fit(&counts, &options).model;
        options.weights = None;
        let same = fit(&written_out, &options).model;
        let difference = largest_difference(&scores(&model, &counts), &scores(&same, &counts));
        assert!(
            difference < if options.model == ModelKind::Blend { 0.4 } else { 0.02 },
            "{name}: {difference}"
        );

        let results = [later.table(), counted(&later).table()].map(|table| {
            let promises =
                GuaranteeOptions::new([Promise::Sensitivity(0.8), Promise::RiskAbove(0.4)]);
            let ruled = model.with_guarantee(&table, &promises, &Monitor::default()).unwrap();
            let mut json = evaluation(&ruled, &table, &Default::default());
            json["rows"].take();
            numbers(&json)
        });
        assert!(largest_difference(&results[0], &results[1]) < 1e-9, "{name}");

        let mut local = RecalibrationOptions::default();
        local.slope = true;
        let changes = [later.table(), counted(&later).table()].map(|table| {
            let change = model.recalibrate(&table, &local, &Monitor::default()).unwrap();
            [vec![change.intercept, change.slope], change.thresholds].concat()
        });
        assert!(largest_difference(&changes[0], &changes[1]) < 1e-9, "{name}: {changes:?}");

        options.sampling_weights = Some("w".into());
        let surveyed = [1, 1_000].map(|scale| {
            let table = later.with("w", |row, _| (scale * (1 + row % 3)).to_string()).table();
            scores(&fit(&table, &options).model, &table)
        });
        assert!(largest_difference(&surveyed[0], &surveyed[1]) < 1e-9, "{name}");
    }
}

#[test]
fn counts_are_repeats_in_a_validation() {
    for (name, mut options) in every_model() {
        if options.model == ModelKind::Linear {
            options.lambdas = Some(riskmodel::Lambdas::new([0.01]).unwrap());
        }
        let rows = Rows::discrete(900, 3, 1.0).for_outcome_of(&options);
        let rows = rows.with("place", |row, _| (row / 300).to_string());
        let mut weighted = options.clone();
        weighted.weights = Some("n".into());
        for scheme in every_scheme("place") {
            let [own, other] = [(rows.table(), &options), (counted(&rows).table(), &weighted)].map(
                |(table, options)| {
                    let found = validation(&table, options, &scheme);
                    let sites = found.sites.iter().map(|site| &site.results.assessment);
                    let results =
                        sites.flat_map(|site| [site.auc.unwrap(), site.theoretical_loss.value]);
                    Vec::from_iter(results.chain(found.stability.map(|found| found.changed)))
                },
            );
            let noise = if matches!(scheme, Scheme::Bootstrap(_)) { 0.05 } else { 0.02 };
            assert!(largest_difference(&own, &other) < noise, "{name}: {own:?}, {other:?}");
        }
    }
}
