use anyhow::Result;
use lmcore::{Folds, Loss, auc};
use readout::TextTable;
use riskmodel::study::Case;

use crate::arguments::{KernelName, Training};
use crate::input::Prepared;
use crate::search::Choices;
use riskmodel::assessment::{Assessment, losses};
use riskmodel::bootstrap::Estimate;
use riskmodel::report::tables::{estimate, optional, percent};

struct Contender {
    loss: Loss,
    kernel: KernelName,
    losses: Vec<f64>,
}

impl Contender {
    fn name(&self) -> String {
        format!("{} {}", self.loss, format!("{:?}", self.kernel).to_lowercase())
    }
}

pub(crate) fn compare(flags: &Training) -> Result<()> {
    let choices = Choices::new(
        flags,
        &[Loss::Piecewise, Loss::Logistic],
        &[KernelName::Linear, KernelName::Rbf],
    )?;
    let table = flags.read_table()?;
    let data = flags.data(&table)?;
    let Prepared { study, preparation, sample } = data.prepare()?;
    let kinds = Vec::from_iter(
        choices
            .kernels
            .iter()
            .flat_map(|&kernel| choices.losses.iter().map(move |&loss| (loss, kernel))),
    );
    let searches = kinds
        .iter()
        .map(|&(loss, kernel)| choices.search(loss, kernel, &sample, true))
        .collect::<Result<Vec<_>>>()?;
    drop(sample);

    let (outer, cases) = (study.folds(flags.folds as usize, flags.seed)?, study.cases());
    let paths =
        searches.iter().map(|search| search.candidates.len() * search.folds * outer.count());
    let progress = runkit::progress_bar(paths.sum(), "nested cross-validation");
    let rejects = choices.cuts.reject_cost().is_some();
    let extra_headings = ["coverage", "error among the decided"].into_iter().filter(|_| rejects);
    let mut summary = TextTable::new(
        ["model", "theoretical loss [95% interval]", "AUC", "groups flagged"]
            .into_iter()
            .chain(extra_headings),
    );
    let (mut contenders, mut base_rate_loss) = (Vec::new(), 0.0);
    for ((loss, kernel), search) in kinds.into_iter().zip(&searches) {
        let (nested, surrogate) = (
            study.nested_scores(search, &outer, flags.seed, &|| progress.inc(1))?,
            search.candidates[0].surrogate(),
        );
        let contender =
            Contender { loss, kernel, losses: losses(surrogate, &nested.scores, cases) };
        if nested.uncertified > 0 {
            progress.suspend(|| {
                runkit::warn(format!(
                    "{}: the fits of {} outer folds are not certified",
                    contender.name(),
                    nested.uncertified
                ))
            });
        }
        let assessment = Assessment::new(surrogate, &nested.scores, cases, flags.seed)?;
        let flagged = assessment.groups.iter().filter(|group| group.flagged).count();
        let cells = [
            contender.name(),
            estimate(assessment.theoretical_loss),
            optional(mean_auc(&nested.scores, cases, &outer)?),
            flagged.to_string(),
        ];
        let extras = assessment.reject_option.iter().flat_map(|option| {
            [percent(Some(option.coverage)), percent(option.error_among_decided)]
        });
        summary.push(cells.into_iter().chain(extras));
        base_rate_loss = assessment.base_rate_loss.value;
        contenders.push(contender);
    }
    drop(progress);

    let mut text = format!(
        "{}\nNested {}-fold cross-validation; a lower loss is better\n{summary}\nWith everyone in the base rate's group, the loss is {base_rate_loss:.4}.\n",
        data.describe(&preparation),
        outer.count()
    );
    if contenders.len() > 1 {
        text += &format!(
            "\nPaired differences in loss\n{}",
            differences(&contenders, cases, flags.seed)
        );
    }
    runkit::print(
        text + "\nThe intervals resample the cases and hold the fitted models fixed, so they are a little narrow.\n",
    )
}

/// Averaged over the folds, since scores from different fits are not on one scale.
fn mean_auc(scores: &[f64], cases: &[Case], folds: &Folds) -> Result<Option<f64>> {
    let mut total = Some(0.0);
    for members in (0..folds.count()).map(|fold| folds.split(fold).1) {
        let (scores, (labels, weights)): (Vec<_>, (Vec<_>, Vec<_>)) =
            members.iter().map(|&k| (scores[k], (cases[k].positive, cases[k].weight))).unzip();
        total = total.zip(auc(&scores, &labels, Some(&weights))?).map(|(total, auc)| total + auc);
    }
    Ok(total.map(|total| total / folds.count() as f64))
}

/// Every pair that differs in the loss alone, or in the kernel alone.
fn differences(contenders: &[Contender], cases: &[Case], seed: u64) -> TextTable {
    let mut table =
        TextTable::new(["first", "second", "first minus second [95% interval]", "better"]);
    for (index, first) in contenders.iter().enumerate() {
        for second in contenders[index + 1..]
            .iter()
            .filter(|second| second.loss == first.loss || second.kernel == first.kernel)
        {
            let values =
                Vec::from_iter(first.losses.iter().zip(&second.losses).map(|(a, b)| a - b));
            let difference = Estimate::of_mean(&values, cases, seed);
            let better = match difference {
                Estimate { high, .. } if high < -1e-12 => first.name(),
                Estimate { low, .. } if low > 1e-12 => second.name(),
                _ => "no clear difference".into(),
            };
            let Estimate { value, low, high } = difference;
            table.push([
                first.name(),
                second.name(),
                format!("{value:+.4} [{low:+.4}, {high:+.4}]"),
                better,
            ]);
        }
    }
    table
}
