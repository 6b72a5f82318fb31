//! Options that come from a file or from another language.

use riskmodel::{CutChoice, Direction, GuaranteeOptions, ModelKind, Options, Promise};
use serde_json::from_str;

#[test]
fn options_deserialise_over_their_defaults() {
    let json = r#"{"label": "y", "model": "additive", "cuts": "auto", "lambdas": [1, 4],
                   "monotone": [["age", "up"]]}"#;
    let options: Options = from_str(json).unwrap();
    assert_eq!(
        (options.model, options.cuts, options.folds),
        (ModelKind::Additive, CutChoice::Auto, 5)
    );
    assert_eq!(options.monotone, [("age".to_owned(), Direction::Up)]);
    let guarantee: GuaranteeOptions = from_str(r#"{"promises": [{"sensitivity": 0.9}]}"#).unwrap();
    assert_eq!((guarantee.promises, guarantee.confidence), (vec![Promise::Sensitivity(0.9)], 0.95));
}

#[test]
fn a_misspelt_or_impossible_option_is_refused() {
    for (json, cause) in
        [(r#"{"fold": 3}"#, "fold"), (r#"{"cuts": [2]}"#, "cut"), (r#"{"lambdas": [0]}"#, "lambda")]
    {
        let error = from_str::<Options>(json).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
