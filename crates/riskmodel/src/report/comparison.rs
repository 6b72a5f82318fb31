use std::fmt;

use readout::{TextTable, signed};

use super::tables::{estimate, optional, percent};
use crate::data::cuts;
use crate::data::sampling_design::Estimate;
use crate::train::compare::Comparison;

impl Comparison {
    fn summary(&self) -> TextTable {
        let mut headings =
            vec!["model", "theoretical loss [95% interval]", "AUC", "groups flagged"];
        if self.contenders[0].assessment.reject_option.is_some() {
            headings.extend(["coverage", "error among the decided"]);
        }
        headings.extend(self.timed.then_some("seconds"));
        let mut table = TextTable::new(headings);
        for contender in &self.contenders {
            let assessment = &contender.assessment;
            let mut cells = vec![
                contender.name.clone(),
                estimate(assessment.theoretical_loss),
                optional(contender.auc),
                assessment.groups.iter().filter(|group| group.flagged).count().to_string(),
            ];
            if let Some(option) = &assessment.reject_option {
                cells.extend([percent(Some(option.coverage)), percent(option.error_among_decided)]);
            }
            cells.extend(self.timed.then(|| format!("{:.2}", contender.seconds)));
            table.push(cells);
        }
        table
    }

    fn paired(&self) -> TextTable {
        let mut table =
            TextTable::new(["first", "second", "first minus second [95% interval]", "better"]);
        let name = |index: usize| self.contenders[index].name.as_str();
        for difference in &self.differences {
            let Estimate { value, low, high } = difference.loss;
            table.push([
                name(difference.first),
                name(difference.second),
                &format!("{} [{}, {}]", signed(value, 4), signed(low, 4), signed(high, 4)),
                difference.better().map_or("no clear difference", name),
            ]);
        }
        table
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", self.usage)?;
        if self.auto_cuts {
            writeln!(
                formatter,
                "Cuts from the base rate: {}.",
                cuts::listed(&self.contenders[0].assessment.cuts)
            )?;
        }
        writeln!(
            formatter,
            "\nNested {}-fold cross-validation; a lower loss is better\n{}\n\
             With everyone in the base rate's group, the loss is {:.4}.",
            self.folds,
            self.summary(),
            self.contenders[0].assessment.base_rate_loss.value
        )?;
        if !self.differences.is_empty() {
            write!(formatter, "\nPaired differences in loss\n{}", self.paired())?;
        }
        writeln!(
            formatter,
            "\nThe intervals resample the cases and hold the fitted models fixed, \
             so they are a little narrow."
        )
    }
}
