//! What `sims` prints.

use std::path::Path;

use readout::TextTable;

use crate::claims::{Judgement, PRECISION, Verdict};
use crate::config::{MAX_REPLICATIONS, Measure, Plan};
use crate::replication::{CellResults, ONE_CLASS};
use crate::summary::{MIN_REPLICATIONS, Summary};

pub(crate) fn with_error(median: f64, standard_error: Option<f64>) -> String {
    standard_error.map_or(format!("{median:.4}"), |error| format!("{median:.4} ({error:.4})"))
}

pub(crate) fn medians(plan: &Plan, summaries: &[Summary<'_>]) -> String {
    let place = |row: &Summary<'_>| {
        [row.setting.to_string(), row.dimension.to_string(), row.training_rows.to_string()]
    };
    let cells = summaries.chunks(plan.methods.len());
    let shares_bayes = cells.clone().all(|cell| cell.iter().all(|row| row.bayes == cell[0].bayes));
    let mut table;
    if plan.measures.is_empty() && shares_bayes {
        let methods = plan.methods.iter().map(|method| method.name.as_str());
        table = TextTable::new(["setting", "p", "n"].into_iter().chain(methods).chain(["Bayes"]));
        for cell in cells {
            let medians = cell.iter().map(|row| with_error(row.median, row.standard_error));
            table.push(
                place(&cell[0]).into_iter().chain(medians).chain([format!("{:.4}", cell[0].bayes)]),
            );
        }
    } else {
        let wanted =
            [Measure::ExcessRisk, Measure::ExcessRisk, Measure::ExcessRisk, Measure::ScoreDistance]
                .map(|measure| plan.measures.contains(&measure));
        let extras = ["excess risk", "excess surrogate", "bound", "score distance"]
            .into_iter()
            .zip(wanted)
            .filter(|extra| extra.1);
        table = TextTable::new(
            ["setting", "p", "n", "method", "test loss", "Bayes"]
                .into_iter()
                .chain(extras.map(|extra| extra.0)),
        );
        for row in summaries {
            let extras =
                [row.excess_risk, row.excess_surrogate_risk, row.risk_bound, row.score_distance]
                    .into_iter()
                    .zip(wanted)
                    .filter(|extra| extra.1);
            let extras =
                extras.map(|(value, _)| value.map_or("–".into(), |value| format!("{value:.5}")));
            let loss = [
                row.method.into(),
                with_error(row.median, row.standard_error),
                format!("{:.4}", row.bayes),
            ];
            table.push(place(row).into_iter().chain(loss).chain(extras));
        }
    }
    let count = match plan.replication_range() {
        (fewest, most) if fewest == most => most.to_string(),
        (fewest, most) => format!("{fewest} to {most}"),
    };
    format!(
        "Median test loss (standard error) over {count} replications, seed {}\n\n{table}",
        plan.seed
    )
}

pub(crate) fn claims(plan: &Plan, judgements: &[Judgement<'_>]) -> String {
    if plan.claims.is_empty() {
        return String::new();
    }
    let Some(baseline) = plan.baseline.filter(|_| !judgements.is_empty()) else {
        return "\nThe claims are not judged: that needs the baseline and one more method.\n"
            .into();
    };
    let mut text = format!(
        "\nClaims. The gain is the median test loss of {} minus the method's; brackets hold\n95% paired bootstrap intervals.\n",
        plan.methods[baseline].name
    );
    if plan.replication_range().0 < MIN_REPLICATIONS {
        text += &format!(
            "With fewer than {MIN_REPLICATIONS} replications, every claim is inconclusive.\n"
        );
    }
    for by_method in judgements.chunks(plan.methods.len() - 1) {
        let mut table = TextTable::new(
            [""].into_iter().chain(by_method.iter().map(|judgement| judgement.method)),
        );
        for (index, first) in by_method[0].parts.iter().enumerate() {
            let cells = by_method.iter().map(|judgement| &judgement.parts[index]).map(|part| {
                format!(
                    "{:+.4} [{:+.4}, {:+.4}] {:<12}",
                    part.difference,
                    part.interval.0,
                    part.interval.1,
                    part.verdict.to_string()
                )
            });
            table.push([first.name.clone()].into_iter().chain(cells));
        }
        table.push(["whole claim".into()].into_iter().chain(
            by_method.iter().map(|judgement| judgement.verdict().to_string().to_uppercase()),
        ));
        text += &format!("\n{}\n{table}", by_method[0].claim.text);
    }
    text
}

/// What to run next, if a claim is inconclusive.
pub(crate) fn how_to_settle(plan: &Plan, judgements: &[Judgement<'_>], config: &Path) -> String {
    /// Where there are too few replications to judge the spread by.
    const FIRST_GUESS: f64 = 1_000.0;
    let open = judgements.iter().filter(|judgement| judgement.verdict() == Verdict::Inconclusive);
    let parts = open
        .flat_map(|judgement| &judgement.parts)
        .filter(|part| part.verdict == Verdict::Inconclusive);
    let Some(shortfall) = parts.map(|part| part.shortfall()).reduce(f64::max) else {
        return String::new();
    };
    let (fewest, most) = plan.replication_range();
    if shortfall <= 1.0 && fewest >= MIN_REPLICATIONS {
        return format!(
            "\nWhat is inconclusive is known to within ±{PRECISION}, so it is a tie for any practical purpose.\n"
        );
    }
    let arguments = plan.settled_by.clone().unwrap_or_else(|| {
        let needed = if fewest < MIN_REPLICATIONS { FIRST_GUESS } else { shortfall * most as f64 };
        let count = ((needed / 100.0).ceil() as usize * 100).min(MAX_REPLICATIONS);
        let name = runkit::config_name(config);
        format!("{} --replications {count} --out results/{name}-settled", config.display())
    });
    format!(
        "\nAn inconclusive verdict needs more replications. To settle it, run\n  cargo run -p sims -- {arguments}\n"
    )
}

/// The sub-gradient method is not expected to reach the optimum, so it draws no warning.
pub(crate) fn warn_of_odd_fits(plan: &Plan, results: &[CellResults<'_>]) {
    let statuses = |method: usize| {
        results
            .iter()
            .flat_map(move |cell| cell.of_method(method))
            .map(|outcome| outcome.status.as_str())
    };
    let one_class = statuses(0).filter(|status| *status == ONE_CLASS).count();
    if one_class > 0 {
        runkit::warn(format!(
            "{one_class} training draws held one class; they put every case in that class's end group"
        ));
    }
    for (index, method) in
        plan.methods.iter().enumerate().filter(|(_, method)| method.subgradient_steps.is_none())
    {
        let uncertified = statuses(index)
            .filter(|status| *status != lmcore::Status::Converged.to_string())
            .count()
            - one_class;
        if uncertified > 0 {
            runkit::warn(format!(
                "{uncertified} chosen fits of {} are not certified; see `status` in replications.csv",
                method.name
            ));
        }
    }
}
