use riskmodel::{Column, Loss, ModelKind, Monitor, RiskModel};

use crate::data::*;

const KINDS: [ModelKind; 3] = [ModelKind::Linear, ModelKind::Additive, ModelKind::Blend];

fn three_matter(x: &[f64]) -> f64 {
    2.5 * (x[1] - x[4] + x[7])
}

#[test]
fn a_limit_keeps_the_columns_that_matter_and_prediction_needs_no_others() {
    for (kind, count) in KINDS.into_iter().zip([150, 12, 12]) {
        let mut all = columns(500, count, 1, three_matter);
        // A near copy must not take a place, and a column's many categories take only one.
        let copy = values(&all[1], 500)
            .into_iter()
            .zip(values(&all[0], 500))
            .map(|(x, noise)| x + 0.4 * noise);
        all[0] = Column::from_numbers("x0", copy.collect());
        all[7] = Column::from_texts(
            "x7",
            values(&all[7], 500).iter().map(|x| format!("c{}", (3.0 * x).floor())),
        );
        let mut options = options(kind);
        options.max_columns = Some(3);
        let model = fit(&table(all.clone()), &options).model;
        assert_eq!(model.columns(), ["x1", "x4", "x7"], "{kind:?}");
        let few = table([1, 4, 7].map(|column| all[column].clone()).into());
        assert_eq!(scores(&model, &few), scores(&model, &table(all)));
    }
}

#[test]
fn columns_chosen_from_noise_do_not_flatter_the_out_of_fold_results() {
    for kind in KINDS {
        let aucs = (0..3).map(|seed| {
            let mut options = options(kind);
            options.max_columns = Some(5);
            options.loss = Some(Loss::Logistic);
            fit(&table(columns(100, 200, seed, |_| 0.0)), &options)
                .out_of_fold
                .unwrap()
                .auc
                .unwrap()
        });
        // Chosen on all rows, five of these columns reach about 0.8.
        assert!(aucs.sum::<f64>() / 3.0 < 0.62, "{kind:?}");
    }
}

#[test]
fn an_l1_path_starts_with_no_columns_and_its_model_needs_only_those_in_use() {
    let all = columns(400, 20, 2, three_matter);
    let data = table(all.clone());
    for kind in [ModelKind::Linear, ModelKind::Additive] {
        let mut options = options(kind);
        options.l1_ratio = 1.0;
        let path = riskmodel::path(&data, &options, &Monitor::default()).unwrap();
        assert!(path[0].columns == 0 && path[path.len() - 1].columns >= 3, "{kind:?}");
        assert!(path.iter().all(|point| point.gap <= 1e-6));

        let fitted = fit(&data, &options);
        assert!(fitted.to_html().unwrap().contains("Coefficient paths"));
        let model = RiskModel::from_json(&fitted.model.to_json()).unwrap();
        let used = model.columns();
        assert!(
            used.len() < 20 && ["x1", "x4", "x7"].iter().all(|name| used.contains(name)),
            "{used:?}"
        );
        let few =
            table(all.iter().filter(|column| used.contains(&column.name())).cloned().collect());
        let pairs = scores(&model, &few).into_iter().zip(scores(&model, &data));
        assert!(pairs.into_iter().all(|(a, b)| (a - b).abs() < 1e-12));
    }
}

#[test]
fn a_kept_column_stays_under_every_way_of_choosing() {
    let data = table(columns(400, 70, 3, three_matter));
    let mut all = Vec::from_iter(ModelKind::ALL.map(|kind| {
        let mut options = options(kind);
        options.max_columns = Some(3);
        options
    }));
    all.push(options(ModelKind::Points));
    for (kind, loss) in
        KINDS[..2].iter().flat_map(|&kind| [(kind, Loss::Piecewise), (kind, Loss::Logistic)])
    {
        let mut options = options(kind);
        (options.loss, options.l1_ratio) = (Some(loss), 1.0);
        options.lambdas = Some(riskmodel::Lambdas::new([0.03]).unwrap());
        all.push(options);
    }
    for mut options in all {
        options.keep = vec!["X9".into()];
        let monitor = Monitor::default();
        let model = riskmodel::fit(&data, &options, &monitor).unwrap().model;
        let (used, said) = (model.columns(), format!("{:?}", monitor.take_warnings()));
        assert!(used.contains(&"x9") && (3..20).contains(&used.len()), "{options:?}: {used:?}");
        assert!(
            used.len() <= options.max_columns.unwrap_or(20) && !said.contains("certified"),
            "{said}"
        );
        assert!(error(&model, 70, three_matter) < 2.2, "{options:?}");
    }
}
