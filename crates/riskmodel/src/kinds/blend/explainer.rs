//! A blend's score by column: each member's own split, times that member's weight.

use tables::Schema;

use super::Blend;
use super::shapley::Leaves;
use crate::kinds::formula::Formula;
use crate::kinds::frame::Columns;
use crate::kinds::{Explainer, add_scaled};

struct BlendExplainer<'a> {
    blend: &'a Blend,
    additive: Formula,
    leaves: Leaves<'a>,
}

impl Blend {
    pub fn explainer(&self) -> impl Explainer {
        BlendExplainer {
            blend: self,
            additive: Formula::of_additive(&self.additive),
            leaves: Leaves::of(&self.forest),
        }
    }
}

impl Explainer for BlendExplainer<'_> {
    fn schema(&self) -> &Schema {
        &self.additive.schema
    }

    fn baseline(&self) -> f64 {
        let members =
            [self.additive.baseline, self.leaves.baseline, self.blend.rbf.central_score()];
        self.blend.weights.combine(&members.map(|baseline| vec![baseline]))[0]
    }

    fn terms(&self) -> Vec<Vec<usize>> {
        (0..self.schema().fields().len()).map(|column| vec![column]).collect()
    }

    fn effects(&self, columns: &Columns) -> Vec<Vec<f64>> {
        let Blend { weights, rbf, .. } = self.blend;
        let mut sums = vec![vec![0.0; columns[0].len()]; columns.len()];
        for (weight, member) in [
            (weights.additive, self.additive.effects_by_column(columns)),
            (weights.trees, self.leaves.effects(columns)),
            (weights.rbf, rbf.effects(columns)),
        ] {
            sums.iter_mut()
                .zip(member)
                .for_each(|(sums, effects)| add_scaled(sums, weight, &effects));
        }
        sums
    }
}
