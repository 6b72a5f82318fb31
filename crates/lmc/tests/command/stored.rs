//! Files saved by each format version must go on working. Never regenerate a fixture.

use crate::scratch::*;

#[test]
fn a_model_of_format_1_gives_the_scores_it_gave_when_saved() {
    let scratch = Scratch::new(include_str!("../fixtures/format-1/data.csv"));
    for (model, predictions) in [
        (
            include_str!("../fixtures/format-1/linear.json"),
            include_str!("../fixtures/format-1/linear.csv"),
        ),
        (
            include_str!("../fixtures/format-1/rbf.json"),
            include_str!("../fixtures/format-1/rbf.csv"),
        ),
    ] {
        scratch.write("model.json", model);
        let out = scratch.ok("predict model.json data.csv").out;
        assert_eq!(out.lines().next(), predictions.lines().next());
        // Another processor may round its sums differently.
        assert_close(&column(&out, "score"), &column(predictions, "score"), 1e-12);
        assert_eq!(column(&out, "group"), column(predictions, "group"));
        scratch.ok("evaluate model.json data.csv --report report.html");
    }
}
