use crate::scratch::*;

/// Rows `from` up to `to` of one long table, with a subject and a weight.
fn part(from: usize, to: usize, extra: impl Fn(usize) -> String) -> String {
    let all = table("a,b,y,s,w", to, |k, a, b, y| format!("{a},{b},{y},{}", extra(k)));
    let lines = all.lines().take(1).chain(all.lines().skip(1 + from));
    lines.flat_map(|line| [line, "\n"]).collect()
}

fn fresh(k: usize) -> String {
    format!("{k},1")
}

fn fitted(flags: &str) -> Scratch {
    let scratch =
        Scratch::fitted(&part(0, 300, fresh), &format!("--subject s --weights w {flags}"));
    scratch.write("new.csv", &part(300, 1_300, fresh));
    scratch
}

#[test]
fn the_rules_are_stated_stored_and_shown_for_every_kind() {
    for flags in ["", "--model additive", "--model blend", "--kernel rbf"] {
        let scratch = fitted(flags);
        let out = scratch
            .ok("guarantee model.json new.csv --sensitivity 0.95 --risk-above 0.85 -o model.json")
            .out;
        assert!(out.contains("With 95% confidence") && out.contains("misses at most 5%"), "{out}");

        let predictions = scratch.ok("predict model.json new.csv").out;
        let [out, into] = ["ruled_out", "ruled_in"].map(|name| column(&predictions, name));
        let labels = column(&scratch.read("new.csv"), "y");
        let events =
            |flags: &[f64]| flags.iter().zip(&labels).map(|(flag, y)| flag * y).sum::<f64>();
        let missed = events(&out) / labels.iter().sum::<f64>();
        let risk = events(&into) / into.iter().sum::<f64>();
        assert!(
            (0.02..0.05).contains(&missed) && (0.85..0.92).contains(&risk),
            "{flags}: {missed}, {risk}"
        );

        let checks = &scratch.json("evaluate model.json new.csv")["guarantee"];
        let observed = [0, 1].map(|rule| checks[rule]["observed"]["value"].as_f64().unwrap());
        assert_close(&observed, &[1.0 - missed, risk], 1e-12);
        assert!(scratch.ok("evaluate model.json new.csv").err.contains("no test of it"));
    }
}

#[test]
fn no_case_is_ruled_both_out_and_in() {
    let scratch = fitted("");
    scratch.ok("guarantee model.json new.csv --sensitivity 0.5 -o model.json");
    scratch.ok("guarantee model.json new.csv --specificity 0.5 -o model.json");
    let out = scratch.ok("predict model.json new.csv").out;
    assert!(out.contains(",1,0\n") && out.contains(",0,1\n") && !out.contains(",1,1\n"));
}

#[test]
fn rows_that_would_void_the_promise_are_refused() {
    let scratch = fitted("--prevalence 0.05");
    let before = scratch.read("model.json");
    for (rows, flags, expected) in [
        (part(0, 300, fresh), "--sensitivity 0.9", "was trained on"),
        (
            part(200, 900, fresh),
            "--sensitivity 0.9",
            "% of these are rows that the model was trained on",
        ),
        (
            part(300, 900, |k| format!("{},1", k / 2)),
            "--sensitivity 0.9",
            "300 of its rows repeat a subject",
        ),
        (part(300, 900, |k| format!("{k},{}", 1 + k % 2)), "--sensitivity 0.9", "unequal weights"),
        (part(300, 380, fresh), "--sensitivity 0.95", "at least 59 positive rows"),
        (part(300, 900, fresh), "--risk-below 0.1", "case-control"),
        (part(300, 900, fresh), "--sensitivity 95", "between 0 and 1"),
        (part(300, 900, fresh), "--sensitivity 0.9 --risk-below 0.1", "one of each"),
    ] {
        scratch.write("rows.csv", &rows);
        scratch.refuses(&format!("guarantee model.json rows.csv {flags} -o model.json"), expected);
    }
    assert_eq!(scratch.read("model.json"), before);
}
