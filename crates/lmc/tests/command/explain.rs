use crate::scratch::*;

/// With gaps, a category, and a sign change that only a pair can learn.
pub fn mixed(count: usize) -> String {
    table("a,b,score,y", count, |k, a, b, y| {
        let flipped = k % 3 == 0;
        let b = if k % 11 == 0 { String::new() } else { b.to_string() };
        format!("{a},{b},{},{}", ["red", "green", "=blue"][k % 3], if flipped { 1 - y } else { y })
    })
}

#[test]
fn baseline_and_terms_sum_to_the_score_for_every_kind() {
    for flags in [
        "",
        "--no-standardize --missing-indicators",
        "--l1-ratio 1 --lambda 0.02",
        "--model additive",
        "--model blend",
    ] {
        let scratch = Scratch::fitted(&mixed(400), flags);
        scratch.write("new.csv", &(mixed(50) + ",9,mauve,0\n"));
        let out = scratch.ok("explain model.json new.csv").out;
        assert!(out.starts_with("score,baseline,") && out.contains("score_term"), "{out}");
        assert_eq!(out.contains(" × "), flags == "--model additive");
        let sums = out
            .lines()
            .skip(1)
            .map(|line| line.split(',').skip(1).map(|cell| cell.parse::<f64>().unwrap()).sum());
        assert_eq!(column(&out, "score"), scratch.scores("new.csv"));
        assert_close(&Vec::from_iter(sums), &scratch.scores("new.csv"), 1e-11);
    }
}

#[test]
fn reasons_are_the_largest_terms_that_raise_the_risk() {
    let scratch = Scratch::fitted(&plain(200), "");
    let terms = scratch.ok("explain model.json data.csv").out;
    let [a, b] = ["a", "b"].map(|name| column(&terms, name));
    let out = scratch.ok("predict model.json data.csv --reasons 3").out;
    assert!(out.starts_with("score,group,p_low,p_high,reason_1,reason_1_value,reason_2,"));
    for ((line, row), k) in out.lines().skip(1).zip(rows(200)).zip(0..) {
        let expected = match a[k].max(b[k]) {
            top if top <= 0.0 => ",".into(),
            top if top == a[k] => format!("a,{}", row.0),
            _ => format!("b,{}", row.1),
        };
        assert_eq!(Vec::from_iter(line.split(',').skip(4).take(2)).join(","), expected);
    }
}

#[test]
fn what_cannot_be_exact_is_refused() {
    let kernel = Scratch::fitted(&plain(60), "--kernel rbf --lambda 0.1");
    for words in [
        "explain model.json data.csv",
        "predict model.json data.csv --reasons 1",
        "export model.json --format sql",
    ] {
        kernel.refuses(words, "kernel model");
    }
    Scratch::fitted(&plain(60), "--model blend")
        .refuses("export model.json --format points", "blend");
    kernel.write("old.json", include_str!("../fixtures/format-1/linear.json"));
    kernel.refuses("export old.json --format points", "refit");
    assert!(kernel.ok("export old.json --format sql").out.contains("AS risk_group"));
    assert!(kernel.ok("completions bash").out.contains("--risk-below"));
}
