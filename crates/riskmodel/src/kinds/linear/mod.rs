//! The paper's model: a linear or kernel score of imputed, one-hot and standardised columns.

mod exhibits;
mod grid;
mod search;

use lmcore::{Kernel, Model, Surrogate};
use readout::short_number;
use tables::{Encoder, Preparation, Table};

pub(crate) use self::grid::check;
pub use self::grid::default_gammas;
pub use self::search::Search;
use super::{Bound, Scorer, row_hash};
use crate::Result;
use crate::model_file::TrainingRecord;
use crate::report::Exhibit;

#[derive(Debug, Clone)]
pub(crate) struct Linear {
    pub preparation: Preparation,
    pub model: Model,
}

impl Scorer for Linear {
    fn surrogate(&self) -> &Surrogate {
        self.model.surrogate()
    }

    fn bind<'a>(&'a self, table: &'a Table) -> Result<Box<dyn Bound + 'a>> {
        Ok(Box::new(BoundLinear { encoder: self.preparation.encoder(table)?, model: &self.model }))
    }

    fn damage(&self) -> Option<String> {
        let made = self.preparation.feature_count();
        let needed = self.model.feature_count();
        if made != needed || made == 0 {
            return Some(format!("its columns make {made} features, but it scores {needed}"));
        }
        (!self.preparation.is_intact()).then(|| "a column's scale is not above 0".into())
    }

    fn usage(&self) -> (usize, Option<usize>) {
        (self.preparation.column_names().len(), Some(self.preparation.feature_count()))
    }

    fn note(&self) -> Option<String> {
        self.preparation.note()
    }

    fn shape(&self) -> String {
        let support = self.model.support().len();
        match self.model.kernel() {
            Kernel::Rbf { gamma } => {
                format!("RBF kernel with γ = {} and {support} support rows", short_number(gamma))
            }
            Kernel::Polynomial { gamma, degree, .. } => format!(
                "polynomial kernel of degree {degree} with γ = {} and {support} support rows",
                short_number(gamma)
            ),
            _ => "linear".into(),
        }
    }

    fn findings(&self, training: &TrainingRecord) -> String {
        exhibits::coefficient_table(self, training)
    }

    fn exhibits(&self, training: &TrainingRecord) -> Vec<Exhibit> {
        vec![exhibits::tuning(self, training), exhibits::coefficients(self, training)]
    }
}

struct BoundLinear<'a> {
    encoder: Encoder<'a>,
    model: &'a Model,
}

impl Bound for BoundLinear<'_> {
    fn scores(&self, rows: &[usize]) -> Result<Vec<f64>> {
        Ok(self.model.scores(self.encoder.encode(rows).view())?)
    }

    fn notes(&self, rows: &[usize]) -> Vec<String> {
        self.encoder.notes(rows)
    }

    fn fingerprint(&self, rows: &[usize]) -> u64 {
        let features = self.encoder.encode(rows);
        features.outer_iter().map(|row| row_hash(row.iter().copied())).fold(0, u64::wrapping_add)
    }
}
