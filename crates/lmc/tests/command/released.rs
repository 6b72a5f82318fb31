//! The flags, columns and keys of the first release. Lists here may grow, and never shrink.

use serde_json::Value;

use crate::scratch::*;

const TRAINING_FLAGS: &str = "--label y --positive 1 --id id --drop note --categorical site \
    --weights w --subject who --no-standardize --cuts 0.25,3/4 --loss logistic --kernel poly \
    --gamma 0.5 --degree 2 --lambda 0.1,1 --folds 2 --seed 1 --tolerance 1e-5 --cache 8 --threads 1";

fn scratch() -> Scratch {
    Scratch::new(&table("id,who,w,note,site,a,y", 80, |k, a, _, y| {
        format!("r{k},s{},{},x,{},{a},{y}", k / 2, 1 + k % 2, k % 3)
    }))
}

#[track_caller]
fn assert_keys(json: &Value, parent: &str, keys: &str) {
    for key in keys.split_whitespace() {
        assert!(json.pointer(&format!("{parent}/{key}")).is_some(), "{parent}/{key}");
    }
}

#[test]
fn every_flag_is_still_taken_and_every_column_is_in_its_place() {
    let scratch = scratch();
    scratch.ok(&format!("fit data.csv {TRAINING_FLAGS} --output model.json"));
    scratch.ok(&format!("compare data.csv {TRAINING_FLAGS}"));
    let path = scratch.ok(&format!("path data.csv {TRAINING_FLAGS}")).out;
    assert!(path.starts_with("lambda,objective,gap,iterations,seconds"));
    scratch.ok("predict model.json data.csv --id who --output groups.csv");
    assert!(scratch.read("groups.csv").starts_with("who,score,group,p_low,p_high,probability"));
    scratch.ok("evaluate model.json data.csv --weights w --subject who --seed 1 --report r.html");
    for command in ["predict model.json", "evaluate model.json", "path", "compare", "fit -o m"] {
        scratch.refuses(&format!("{command} data.csv --sheet one"), "not a workbook");
    }
    for kernel in ["linear", "rbf", "polynomial"] {
        scratch.ok(&format!("path data.csv --label y --lambda 1 --kernel {kernel}"));
    }
}

#[test]
fn evaluations_and_models_keep_their_keys() {
    let scratch = Scratch::fitted(&plain(80), "--reject 0.25");
    let json = scratch.ok("evaluate model.json data.csv --json").out;
    let json: Value = serde_json::from_str(&json).unwrap();
    assert_keys(&json, "", "positive on_training_rows rows cuts base_rate auc");
    assert_keys(&json, "/theoretical_loss", "value low high");
    assert_keys(&json, "/base_rate_loss", "value low high");
    assert_keys(&json, "/groups/0", "group p_low p_high count events rate rate_interval flagged");
    assert_keys(&json, "/by_cut/0", "cut sensitivity specificity net_benefit net_benefit_of_all");
    assert_keys(&json, "/reject_option", "cost coverage error_among_decided");

    let model = scratch.model();
    assert!(model["format"].is_u64());
    assert_keys(&model, "/labels", "column positive negative");
    assert_keys(&model, "/roles", "id weights subject");
    assert_keys(&model, "/training", "rows fingerprint standardized lambda status objective gap");
    assert_keys(&model, "/training", "iterations tuning/folds tuning/seed tuning/out_of_fold_loss");
    assert_keys(&model, "/training/tuning/curve/0", "gamma lambda loss");
    assert_keys(&model, "/preparation", "constant_columns");
    assert_keys(&model, "/preparation/columns/0", "kind name median scaling/centre scaling/scale");
    assert_keys(&model, "/model", "kernel/name feature_count intercept coefficients support_rows");
    assert_keys(&model, "/model/surrogate", "loss cuts thresholds");
}
