use std::process::{Command, Stdio};

use lmcore::{Cuts, Loss, Sample, Surrogate, Trainer};
use ndarray::Array2;

use crate::scratch::*;

#[test]
fn the_readme_example_fits_and_tells_what_it_did() {
    let scratch = Scratch::new(include_str!("../../../../data/alzheimer-csf.csv"));
    let out = scratch.ok("fit data.csv --label Class --positive Impaired -o model.json").out;
    for expected in [
        "333 of 333 rows",
        "130 columns",
        "\"Impaired\" in 91 rows",
        "5-fold",
        "(0.75, 1]",
        "converged",
        "Ab_42",
    ] {
        assert!(out.contains(expected), "{expected}: {out}");
    }
    let predictions = scratch.ok("predict model.json data.csv").out;
    assert!(
        predictions.starts_with("score,group,p_low,p_high\n") && predictions.lines().count() == 334
    );
}

#[test]
fn saved_scores_are_bit_identical_to_those_of_a_fit_in_memory() {
    let mut rows = rows(80);
    rows.sort_by(|a, b| a.partial_cmp(b).unwrap());
    let x = Array2::from_shape_fn((80, 2), |(i, j)| [rows[i].0, rows[i].1][j]);
    let sample = Sample::new(x.view(), Vec::from_iter(rows.iter().map(|row| row.2 == 1))).unwrap();
    let fit = Trainer::new(Surrogate::new(Loss::Piecewise, Cuts::new([1. / 3., 2. / 3.]).unwrap()))
        .fit(&sample, 0.1)
        .unwrap();
    let data =
        rows.iter().fold("a,b,y\n".to_string(), |text, (a, b, y)| text + &format!("{a},{b},{y}\n"));
    assert_eq!(
        Scratch::fitted(&data, "--cuts 1/3,2/3 --lambda 0.1 --no-standardize").scores("data.csv"),
        fit.model.scores(x.view()).unwrap()
    );
}

#[test]
fn ids_stay_text_and_unseen_categories_are_counted() {
    let data = table("Case,a,town,y", 60, |k, a, b, y| {
        format!(
            "{k:03},{},{},{y}",
            if k == 7 { "NA".into() } else { a.to_string() },
            if b > 0.0 { "north" } else { "south" }
        )
    });
    let scratch = Scratch::fitted(&data, "--id case");
    scratch.write("new.csv", "town,a,Case\neast,1,=SUM(A1)\nwest,,007\nNorth,1,\"@a,b\"\n");
    let Printed { out, err } = scratch.ok("predict model.json new.csv");
    assert!(
        out.lines()
            .zip(["Case,score", "'=SUM(A1),", "007,", "\"'@a,b\","])
            .all(|(line, start)| line.starts_with(start)),
        "{out}"
    );
    assert!(err.contains("unseen category in 2 rows") && err.contains("1 missing cell"), "{err}");
}

#[test]
fn weights_count_as_repeats() {
    let weighted = Scratch::fitted(
        &table("a,b,w,y", 60, |k, a, b, y| format!("{a},{b},{},{y}", k % 3)),
        "--weights w --lambda 0.05 --tolerance 1e-10",
    );
    let repeated = Scratch::fitted(
        &table("a,b,y", 60, |k, a, b, y| format!("{a},{b},{y}\n").repeat(k % 3)),
        "--lambda 0.05 --tolerance 1e-10",
    );
    repeated.write("all.csv", &plain(60));
    assert_close(&weighted.scores("data.csv"), &repeated.scores("all.csv"), 1e-4);
}

#[test]
fn a_subjects_rows_stay_in_one_fold() {
    // The labels have nothing to do with b, but a narrow kernel recognises a subject's other rows.
    let data = table("who,b,y", 40, |k, _, _, y| format!("s{k},{k},{y}\n").repeat(4));
    let loss = |flags: &str| {
        Scratch::fitted(&data, &format!("--kernel rbf --gamma 500 {flags}")).model()["training"]["tuning"]["out_of_fold_loss"].as_f64().unwrap()
    };
    assert!(loss("--drop who") < 0.05 && loss("--subject who") > 0.25);
}

#[test]
fn the_edge_of_the_grid_warns() {
    let err =
        Scratch::new(&plain(100)).ok("fit data.csv --label y --lambda 100,0.1 -o model.json").err;
    assert!(err.contains("edge of the grid"), "{err}");
}

#[test]
fn compare_finds_that_a_kernel_wins_on_a_curved_problem() {
    let scratch = Scratch::new(&table("a,b,y", 150, |_, a, b, _| {
        format!("{a},{b},{}", u8::from(a.abs() < 1.5))
    }));
    let out = scratch.ok("compare data.csv --label y --folds 3").out;
    for loss in ["piecewise", "logistic"] {
        let is_win = |line: &str| {
            line.trim().starts_with(&format!("{loss} linear"))
                && line.ends_with(&format!("{loss} rbf"))
        };
        assert!(out.lines().any(is_win), "{out}");
    }
    assert_eq!(out, scratch.ok("compare data.csv --label y --folds 3 --threads 1").out);
}

#[test]
fn path_certifies_each_lambda() {
    let out = Scratch::new(&plain(100)).ok("path data.csv --label y").out;
    assert!(out.starts_with("lambda,objective,gap,iterations,seconds,columns\n"));
    assert_eq!(
        column(&out, "lambda"),
        Vec::from_iter((-15..=10).rev().map(|power| 2f64.powi(power)))
    );
    assert!(column(&out, "gap").iter().all(|&gap| gap <= 1e-6));
    assert!(column(&out, "objective").is_sorted_by(|a, b| *a >= b * (1.0 - 1e-6)));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let scratch = Scratch::fitted(&plain(20_000), "--lambda 1");
    let mut command = Command::new(env!("CARGO_BIN_EXE_lmc"));
    let mut child = command
        .current_dir(&scratch.0)
        .args(["predict", "model.json", "data.csv"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}
