//! Sampling designs, subgroups, rivals and drift. The Python tests check the numbers against peers.

use serde_json::Value;

use crate::scratch::*;

#[track_caller]
fn number(json: &Value, pointer: &str) -> f64 {
    json.pointer(pointer).and_then(Value::as_f64).expect(pointer)
}

const INTERVALS: [&str; 6] = [
    "/auc_interval/0",
    "/groups/0/rate_interval/1",
    "/by_cut/1/sensitivity_interval/0",
    "/by_cut/1/npv_interval/0",
    "/by_cut/0/net_benefit_interval/1",
    "/calibration/slope/low",
];

#[test]
fn neither_the_scale_of_sampling_weights_nor_a_subjects_copies_narrow_an_interval() {
    let scratch = Scratch::fitted(&plain(200), "--loss logistic");
    let ends = |data: String, flags: &str| {
        scratch.write("test.csv", &data);
        let json = scratch.json(&format!("evaluate model.json test.csv {flags}"));
        INTERVALS.map(|pointer| number(&json, pointer))
    };
    let weighted = |weight: &dyn Fn(usize) -> usize| {
        table("a,b,y,w", 200, |k, a, b, y| format!("{a},{b},{y},{}", weight(k)))
    };
    let copies = table("a,b,y,s", 200, |k, a, b, y| vec![format!("{a},{b},{y},{k}"); 3].join("\n"));
    let unweighted = ends(plain(200), "");
    assert_close(&ends(weighted(&|_| 20_000), "--sampling-weights w"), &unweighted, 1e-9);
    assert_close(&ends(copies.clone(), "--subject s"), &unweighted, 1e-9);
    assert_close(&ends(weighted(&|_| 3), "--weights w"), &ends(copies, ""), 1e-9);
    let [small, large] =
        [1, 20_000].map(|scale| ends(weighted(&|k| scale * (1 + k % 5)), "--sampling-weights w"));
    assert_close(&small, &large, 1e-9);
}

#[test]
fn equal_sampling_weights_give_the_unweighted_comparison() {
    let scratch = Scratch::new(&table("a,w,y", 60, |_, a, _, y| format!("{a},20000,{y}")));
    let compare = |flags: &str| {
        scratch.ok(&format!("compare data.csv --label y --kernel linear {flags}")).out
    };
    assert_eq!(compare("--sampling-weights w"), compare("--drop w"));
}

#[test]
fn a_prevalence_shifts_the_log_odds_and_every_rate() {
    let fit = |flags: &str| {
        Scratch::fitted(&plain(4_000), &format!("--loss logistic --lambda 1e-6 {flags}"))
    };
    let (sample, population) = (fit(""), fit("--prevalence 0.1"));
    let rate = number(&sample.json("evaluate model.json data.csv"), "/base_rate");
    let mean = |scratch: &Scratch| scratch.scores("data.csv").iter().sum::<f64>() / 4_000.0;
    assert_close(&[mean(&population) - mean(&sample)], &[((1.0 - rate) / rate / 9.0).ln()], 0.05);

    let json = population.json("evaluate model.json data.csv");
    let [sensitivity, specificity, ppv] =
        ["sensitivity", "specificity", "ppv"].map(|key| number(&json, &format!("/by_cut/0/{key}")));
    let by_bayes = sensitivity / (sensitivity + 9.0 * (1.0 - specificity));
    assert_close(&[number(&json, "/base_rate"), ppv], &[0.1, by_bayes], 1e-9);
    population.refuses("evaluate model.json data.csv --prevalence 10", "between 0 and 1");
    assert!(population.ok("drift model.json data.csv").err.contains("prevalence of 0.1"));
}

#[test]
fn a_subgroup_has_the_numbers_of_its_rows_alone() {
    let scratch = Scratch::fitted(&plain(300), "");
    scratch.write(
        "all.csv",
        &table("a,b,y,ward", 300, |k, a, b, y| {
            format!("{a},{b},{y},{}", if k < 280 { "east" } else { "west" })
        }),
    );
    scratch.write("east.csv", &plain(280));
    let levels = &scratch.json("evaluate model.json all.csv --by ward")["by"]["levels"];
    let alone = scratch.json("evaluate model.json east.csv");
    assert!(
        ["auc_interval", "groups", "theoretical_loss"]
            .iter()
            .all(|key| levels[0][key] == alone[key])
    );
    assert_eq!([&levels[0]["too_small"], &levels[1]["too_small"]], [false, true]);
    assert_eq!(scratch.json("evaluate model.json all.csv --by a")["by"]["levels"][3]["rows"], 75);
}

#[test]
fn the_models_own_verdicts_tie_with_it_in_any_form() {
    let scratch = Scratch::fitted(&plain(300), "--loss logistic");
    let out = scratch.ok("predict model.json data.csv").out;
    let [score, group, probability] =
        ["score", "group", "probability"].map(|name| column(&out, name));
    scratch.write(
        "both.csv",
        &table("a,b,y,credit,p,band", 300, |k, a, b, y| {
            let band = ["Very low", "Low", "Medium", "High"][group[k] as usize];
            format!("{a},{b},{y},{},{},{band}", 600.0 - 50.0 * score[k], probability[k])
        }),
    );
    for name in ["credit", "p", "band"] {
        let json = scratch.json(&format!("evaluate model.json both.csv --against {name}"));
        assert_eq!(number(&json, "/against/theoretical_loss/difference/value"), 0.0, "{name}");
        assert!(number(&json, "/against/theoretical_loss/difference/high") < 0.01, "{name}");
        assert_eq!(
            number(&json, "/against/cross_table/2/2/count"),
            number(&json, "/groups/2/count")
        );
    }
    assert!(
        number(
            &scratch.json("evaluate model.json both.csv --against b"),
            "/against/auc/difference/low"
        ) > 0.2
    );
}

#[test]
fn drift_puts_the_worst_column_first() {
    let scratch = Scratch::fitted(
        &table("a,b,c,y", 400, |k, a, b, y| format!("{a},{b},{},{y}", ["p", "q"][k % 2])),
        "",
    );
    let same = scratch.json("drift model.json data.csv");
    assert_close(
        &[number(&same, "/groups_psi"), number(&same, "/columns/0/psi")],
        &[0.0; 2],
        1e-12,
    );

    scratch.write(
        "new.csv",
        &table("a,b,c", 400, |k, a, b, _| {
            format!(
                "{a},{},{}",
                if k % 10 == 0 { String::new() } else { b.to_string() },
                ["p", "p", "q", "r"][k % 4]
            )
        }),
    );
    let json = scratch.json("drift model.json new.csv");
    let by_hand = -0.25 * 0.5f64.ln() + (0.25 - 1e-4) * 2_500f64.ln();
    let found = ["/columns/0/psi", "/columns/0/unseen", "/columns/1/missing"]
        .map(|pointer| number(&json, pointer));
    assert_close(&found, &[by_hand, 0.25, 0.1], 1e-9);
    assert!(scratch.ok("drift model.json new.csv").out.contains("25.0%: \"r\""));

    scratch.write("old.json", include_str!("../fixtures/format-1/linear.json"));
    scratch.refuses("drift old.json new.csv", "refit");
}

#[test]
fn subgroups_and_rivals_are_read_as_the_model_or_the_user_says() {
    let data = table("a,site,risk,percent,y", 600, |k, a, _, y| {
        let risk = (a + 3.0) / 8.0;
        format!("{a},{},{risk},{},{y}", k % 20, 100.0 * risk)
    });
    let scratch = Scratch::fitted(&data, "--categorical site --drop risk percent");
    let json = |flags: &str| scratch.json(&format!("evaluate model.json data.csv {flags}"));
    let levels = |flags: &str| json(flags)["by"]["levels"].as_array().unwrap().len();
    assert_eq!(["--by site", "--by site --by-as numbers"].map(levels), [20, 4]);
    let loss = |flags: &str| json(flags)["against"]["theoretical_loss"].clone();
    assert_eq!(loss("--against percent --against-as percent"), loss("--against risk"));
    assert_ne!(loss("--against percent"), loss("--against risk"));
    scratch.refuses(
        "evaluate model.json data.csv --against percent --against-as probability",
        "from 0 to 1",
    );
    scratch.refuses("evaluate model.json data.csv --by-as numbers", "needs --by");
}
