use crate::scratch::*;

#[test]
fn bad_tables_and_flags_exit_2_and_leave_files_whole() {
    let scratch = Scratch::fitted(&plain(60), "");
    let before = [scratch.read("model.json"), scratch.read("data.csv")];
    scratch.write("empty.csv", "");
    scratch.write("one.csv", "a,y\n1,1\n2,1\n");
    scratch.write("three.csv", &(plain(60) + "1,1,2\n"));
    scratch.write("many.csv", &table("c,y", 100_001, |k, _, _, y| format!("c{k},{y}")));
    for (words, expected) in [
        ("empty.csv", "empty.csv: the file is empty"),
        ("absent.csv", "absent.csv: cannot read"),
        ("one.csv", "only one class"),
        ("three.csv", "3 classes"),
        ("many.csv --categorical c", "past the limit of 100000"),
        ("data.csv --folds 50", "too few cases"),
        ("data.csv --cuts 0.7,0.2", "--cuts"),
        ("data.csv --reject 0.6", "--reject"),
        ("data.csv --lambda -1", "--lambda"),
        ("data.csv --gamma 1", "--kernel"),
        ("data.csv --loss probit", "squared_hinge"),
        ("data.csv --drop a,b", "no column is left"),
        ("data.csv --drop c", "no column \"c\""),
        ("data.csv --weights a", "a weight must be"),
        ("data.csv --positive 7", "no label \"7\""),
    ] {
        scratch.refuses(&format!("fit {words} --label y -o model.json"), expected);
    }
    for words in [
        "fit data.csv --label y -o ./data.csv",
        "predict model.json data.csv -o model.json",
        "evaluate model.json data.csv --report data.csv",
    ] {
        scratch.refuses(words, "same file as the input");
    }
    scratch.refuses("evaluate model.json three.csv", "neither");
    assert_eq!([scratch.read("model.json"), scratch.read("data.csv")], before);
}

#[test]
fn a_damaged_or_newer_model_is_refused() {
    let scratch = Scratch::fitted(&plain(60), "");
    let changed = |pointer: &str, value: serde_json::Value| {
        let mut model = scratch.model();
        *model.pointer_mut(pointer).unwrap() = value;
        model.to_string()
    };
    for (text, expected) in [
        (scratch.read("model.json")[..300].to_string(), "damaged"),
        ("[]".into(), "damaged"),
        (changed("/format", 99.into()), "newer format 99"),
        (changed("/model/coefficients", vec![1.0].into()), "expected 2 coefficients"),
        (changed("/model/surrogate/thresholds", vec![1.0, 0.0, -1.0].into()), "damaged"),
        (changed("/preparation/columns/0/scaling/scale", 0.into()), "scale"),
        (changed("/preparation/columns", Vec::<u8>::new().into()), "make 0 features"),
    ] {
        scratch.write("bad.json", &text);
        scratch.refuses("predict bad.json data.csv -o out.csv", expected);
    }
    assert!(!scratch.0.path().join("out.csv").exists());
}
