//! What `adni` prints.

use readout::{TextTable, interval_label, lambda_label};

use crate::config::Kind;
use crate::summary::{STABLE, Spread, Summary};

pub(crate) fn text(summary: &Summary) -> String {
    let mut steps = TextTable::new(["step", "kept"]);
    summary.steps.iter().for_each(|step| steps.push([step.step.clone(), step.kept.to_string()]));
    let (negative, positive) =
        (&summary.diagnoses[0], &summary.diagnoses[summary.diagnoses.len() - 1]);
    let disagreements = summary.diagnosis_disagreements.map_or(String::new(), |count| {
        format!("The diagnoses at screening (DX_bl) and at baseline (DX) disagree for {count} of the subjects; DX is used.\n")
    });
    let tuning = match summary.model {
        Kind::Linear => format!(
            "λ = {} from {}-fold cross-validation",
            lambda_label(summary.lambda),
            summary.folds
        ),
        Kind::Additive => "an additive model".into(),
        Kind::Blend => "a blend".into(),
    };
    format!(
        "{}\n\n{steps}{disagreements}\nTrained on {negative} against {positive} (positive), with {} features and {tuning}.\n\n{}\n{}\n{}",
        summary.title,
        summary.feature_count,
        groups(summary),
        stability(summary),
        losses(summary),
    )
}

fn groups(summary: &Summary) -> String {
    let intervals =
        (0..summary.cuts.group_count()).map(|group| interval_label(summary.cuts.interval(group)));
    let headings = ["diagnosis".into()]
        .into_iter()
        .chain(intervals)
        .chain(["median score", "P(above previous)"].map(String::from));
    let mut table = TextTable::new(headings);
    for row in &summary.by_diagnosis {
        let extras = [row.median_score, row.above_previous]
            .map(|value| value.map_or("–".into(), |value| format!("{value:.2}")));
        table.push(
            [row.diagnosis.clone()]
                .into_iter()
                .chain(row.counts.iter().map(usize::to_string))
                .chain(extras),
        );
    }
    let present = Vec::from_iter(
        summary
            .by_diagnosis
            .iter()
            .filter(|row| row.median_score.is_some())
            .map(|row| row.diagnosis.as_str()),
    );
    let verdict = if summary.in_expected_order { "come in" } else { "do NOT come in" };
    let caveat = match present.len() {
        _ if summary.synthetic => {
            "The data are synthetic and built in this order, so this is no evidence for the paper's finding."
        }
        2 => "With no intermediate group, this does not test the paper's finding.",
        _ => "The end groups were trained on, which flatters them; the groups between were not.",
    };
    format!(
        "Diagnosis against risk group\n{table}\nThe median scores {verdict} the expected order, {}.\n{caveat}\n",
        present.join(" < ")
    )
}

fn stability(summary: &Summary) -> String {
    let mut table = TextTable::new(["λ", "times chosen"]);
    summary
        .lambda_counts
        .iter()
        .for_each(|&(lambda, count)| table.push([lambda_label(lambda), count.to_string()]));
    format!(
        "Stability over {} repeats of the cross-validation\n{table}\nA subject keeps its group in {:.1}% of repeats on average; {:.1}% of subjects keep it in {:.0}% or more.\n",
        summary.replications,
        100.0 * summary.mean_stability,
        100.0 * summary.stable_share,
        100.0 * STABLE,
    )
}

fn losses(summary: &Summary) -> String {
    let mut table = TextTable::new(["", "mean", "central 95% of repeats"]);
    let name = match summary.model {
        Kind::Linear => "piecewise",
        Kind::Additive => "additive",
        Kind::Blend => "blend",
    };
    let difference = format!("{name} minus logistic");
    let rows = [
        (name, &summary.nested_piecewise),
        ("logistic", &summary.nested_logistic),
        (&difference, &summary.nested_difference),
    ];
    for (name, Spread { mean, range }) in rows {
        table.push([
            name.into(),
            format!("{mean:.4}"),
            format!("{:.4} to {:.4}", range.0, range.1),
        ]);
    }
    table.push([
        "everyone in the base rate's group".into(),
        format!("{:.4}", summary.base_rate_loss),
        String::new(),
    ]);
    format!(
        "Nested out-of-fold theoretical loss on the end groups\n{table}\nThe repeats share their subjects, so the ranges show the effect of the folds, not of sampling.\n"
    )
}
