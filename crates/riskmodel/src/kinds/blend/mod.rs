//! The additive model, small boosted trees and an approximate RBF fit, weighted out of fold.

mod bins;
mod booster;
mod centres;
mod explainer;
mod forest;
mod learner;
mod rbf;
mod shapley;
mod weights;

use charts::Axis;
use charts::theme::BLUE;
use lmcore::{Loss, Surrogate};
use readout::TextTable;
use serde::{Deserialize, Serialize};
use tables::internal::Codebook;
use tables::{Schema, Table};

use self::forest::Forest;
pub(crate) use self::learner::BlendLearner;
use self::rbf::Rbf;
use self::weights::Weights;
use super::additive::Additive;
use super::additive::term::are_moderate;
use super::frame::{ColumnScorer, Columns};
use super::{Bound, Scorer, frame};
use crate::Result;
use crate::model_file::TrainingRecord;
use crate::report::plots::{alone, bars};
use crate::report::{Exhibit, additive as exhibits};

/// Model files hold it, so its fields are a stored format. All members read the additive's schema.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Blend {
    weights: Weights,
    additive: Additive,
    forest: Forest,
    rbf: Rbf,
}

impl Blend {
    fn members(&self) -> [(String, f64); 3] {
        let Weights { additive, trees, rbf, .. } = self.weights;
        [
            ("additive model".into(), additive),
            (format!("{} boosted trees", self.forest.trees.len()), trees),
            (format!("RBF on {} centres", self.rbf.centres.len()), rbf),
        ]
    }
}

impl ColumnScorer for Blend {
    fn schema(&self) -> &Schema {
        &self.additive.schema
    }

    fn scores(&self, columns: &Columns) -> Vec<f64> {
        let Self { weights, additive, forest, rbf } = self;
        weights.combine(&[additive.scores(columns), forest.scores(columns), rbf.scores(columns)])
    }

    fn saw_missing(&self, column: usize) -> bool {
        self.additive.saw_missing(column)
    }
}

impl Scorer for Blend {
    fn surrogate(&self) -> &Surrogate {
        &self.additive.surrogate
    }

    fn bind<'a>(&'a self, table: &'a Table) -> Result<Box<dyn Bound + 'a>> {
        frame::bind(self, table)
    }

    fn damage(&self) -> Option<String> {
        let Weights { additive, trees, rbf, intercept } = self.weights;
        let checks = [
            ("loss", self.surrogate().loss() == Loss::Logistic),
            ("weights", are_moderate(&[additive, trees, rbf, intercept])),
            ("trees", self.forest.is_intact(self.schema().fields().len())),
            ("RBF fit", self.rbf.is_intact(self.schema())),
        ];
        let broken = checks.iter().find(|check| !check.1);
        self.additive
            .damage()
            .or(broken.map(|check| format!("the blend's {} cannot be used", check.0)))
    }

    fn usage(&self) -> (usize, Option<usize>) {
        self.additive.usage()
    }

    fn columns(&self) -> Vec<&str> {
        self.additive.columns()
    }

    fn note(&self) -> Option<String> {
        self.additive.note()
    }

    fn shape(&self) -> String {
        "blend of an additive model, boosted trees and an RBF fit".into()
    }

    fn findings(&self, _: &TrainingRecord, _: &Codebook) -> String {
        let mut table = TextTable::new(["member", "weight"]);
        self.members()
            .into_iter()
            .for_each(|(name, weight)| table.push([name, format!("{weight:.3}")]));
        format!(
            "\nBlend weights, learnt on out-of-fold scores\n{table}\n\
             Most important terms of the additive member\n{}",
            exhibits::ranking_table(&self.additive)
        )
    }

    fn exhibits(&self, _: &TrainingRecord, _: &Codebook) -> Vec<Exhibit> {
        let members = self.members();
        let reach = members.iter().map(|member| member.1).fold(1.0, f64::max);
        let (plot, height) = bars(Axis::linear("Weight", (0.0, reach)), &members, |_| ("", BLUE));
        let note = "The score is a weighted sum of the members' log-odds.";
        vec![
            Exhibit::new("The blend's members", note, alone(plot, height)),
            exhibits::ranking(
                &self.additive,
                "Terms of the additive member",
                "They describe that member alone. For a model that can be read whole, use --model additive.",
            ),
        ]
    }
}
