use lmcore::{Kernel, Status};
use readout::{TextTable, interval_label, lambda_label, short_number};

use crate::assessment::Assessment;
use crate::bootstrap::Estimate;
use crate::model_file::ModelFile;

const ABSENT: &str = "–";

pub fn estimate(Estimate { value, low, high }: Estimate) -> String {
    format!("{value:.4} [{low:.4}, {high:.4}]")
}

pub fn optional(value: Option<f64>) -> String {
    value.map_or(ABSENT.into(), |value| format!("{value:.3}"))
}

pub fn percent(share: Option<f64>) -> String {
    share.map_or(ABSENT.into(), |share| format!("{:.1}%", 100.0 * share))
}

/// Weighted counts need not be whole.
fn count(value: f64) -> String {
    if value.fract() == 0.0 { value.to_string() } else { format!("{value:.2}") }
}

pub fn headline(file: &ModelFile, assessment: &Assessment) -> String {
    let (labels, rate) = (&file.labels, percent(Some(assessment.base_rate)));
    format!(
        "{} rows, of which {rate} have the positive label, {} = {:?}.",
        assessment.rows,
        labels.column.escape_debug(),
        labels.positive
    )
}

pub fn model_lines(file: &ModelFile) -> [String; 3] {
    let (model, training) = (&file.model, &file.training);
    let support = model.support().len();
    let kernel = match model.kernel() {
        Kernel::Rbf { gamma } => {
            format!("RBF kernel with γ = {} and {support} support rows", short_number(gamma))
        }
        Kernel::Polynomial { gamma, degree, .. } => format!(
            "polynomial kernel of degree {degree} with γ = {} and {support} support rows",
            short_number(gamma)
        ),
        _ => "linear".into(),
    };
    let cuts =
        Vec::from_iter(model.surrogate().cuts().values().iter().map(|&cut| short_number(cut)))
            .join(", ");
    let chosen = training.tuning.as_ref().map_or("as given".into(), |tuning| {
        format!("chosen by {}-fold cross-validation", tuning.folds)
    });
    let certified =
        if training.status == Status::Converged { "converged" } else { "is NOT certified" };
    [
        format!("Model: {} loss, {kernel}; cuts {cuts}.", model.surrogate().loss()),
        format!("λ = {}, {chosen}.", lambda_label(training.lambda)),
        format!(
            "The fit on {} rows {certified}, with a duality gap of {:.1e}.",
            training.rows, training.gap
        ),
    ]
}

pub fn coefficient_unit(file: &ModelFile) -> &'static str {
    if file.training.standardized { "per standard deviation" } else { "per unit" }
}

pub fn overall(assessment: &Assessment) -> TextTable {
    let mut table = TextTable::new(["measure", "value", "95% interval"]);
    for (name, loss) in [
        ("theoretical loss", assessment.theoretical_loss),
        ("… with everyone in the base rate's group", assessment.base_rate_loss),
    ] {
        table.push([
            name.into(),
            format!("{:.4}", loss.value),
            format!("{:.4} to {:.4}", loss.low, loss.high),
        ]);
    }
    table.push(["AUC", &optional(assessment.auc), ""]);
    if let Some(option) = &assessment.reject_option {
        table.push(["coverage (cases decided)", &percent(Some(option.coverage)), ""]);
        table.push(["error among the decided", &percent(option.error_among_decided), ""]);
    }
    table
}

pub fn groups(assessment: &Assessment) -> TextTable {
    let mut table =
        TextTable::new(["group", "promised", "count", "events", "observed", "95% interval", ""]);
    for row in &assessment.groups {
        table.push([
            row.group.to_string(),
            interval_label(assessment.cuts.interval(row.group)),
            count(row.count),
            count(row.events),
            optional(row.rate),
            row.rate_interval.map_or(ABSENT.into(), |(low, high)| format!("{low:.3} to {high:.3}")),
            if row.flagged { "! misses its promise" } else { "" }.into(),
        ]);
    }
    table
}

pub fn cuts(assessment: &Assessment) -> TextTable {
    let mut table =
        TextTable::new(["cut", "sensitivity", "specificity", "net benefit", "… of acting on all"]);
    for row in &assessment.by_cut {
        let benefits =
            [row.net_benefit, row.net_benefit_of_all].map(|value| optional(Some(value + 0.0)));
        table.push(
            [short_number(row.cut), percent(row.sensitivity), percent(row.specificity)]
                .into_iter()
                .chain(benefits),
        );
    }
    table
}
