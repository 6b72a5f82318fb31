//! Shapley values of a forest, with absent columns following the training rows' shares.
//!
//! Reference: Lundberg and others (2020), *From local explanations to global understanding with
//! explainable AI for trees*. This is its path-dependent TreeSHAP, taken a leaf at a time.

use super::forest::{Forest, Node, Split};
use crate::kinds::frame::Columns;

/// A leaf, and what each column must satisfy to reach it.
#[derive(Clone, Default)]
struct Leaf<'a> {
    value: f64,
    conditions: Vec<Condition<'a>>,
}

#[derive(Clone)]
struct Condition<'a> {
    column: usize,
    /// Of the training rows, that meet it.
    share: f64,
    /// Each split on the column, with the child that leads on.
    turns: Vec<(&'a Split, usize)>,
}

pub(super) struct Leaves<'a> {
    /// The forest's mean score.
    pub baseline: f64,
    leaves: Vec<Leaf<'a>>,
}

fn collect<'a>(tree: &'a [Node], node: usize, path: Leaf<'a>, leaves: &mut Vec<Leaf<'a>>) {
    let split = match &tree[node] {
        Node::Leaf(value) => return leaves.push(Leaf { value: *value, ..path }),
        Node::Split(split) => split,
    };
    for (child, share) in
        [(split.left, f64::from(split.share)), (split.left + 1, 1.0 - f64::from(split.share))]
    {
        let mut path = path.clone();
        let known = path.conditions.iter().position(|condition| condition.column == split.column);
        let place = known.unwrap_or_else(|| {
            path.conditions.push(Condition { column: split.column, share: 1.0, turns: Vec::new() });
            path.conditions.len() - 1
        });
        path.conditions[place].share *= share;
        path.conditions[place].turns.push((split, child));
        collect(tree, child, path, leaves);
    }
}

impl Leaf<'_> {
    /// Each condition's Shapley value, for a row that meets those whose bits are set.
    fn values(&self, met: usize) -> Vec<f64> {
        let count = self.conditions.len();
        let is_met = |place: usize| (met >> place & 1) as f64;
        let value = |place: usize| {
            // The n-th coefficient sums over the ways in which n of the other columns are known.
            let mut ways = vec![0.0; count];
            ways[0] = 1.0;
            for (other, condition) in
                self.conditions.iter().enumerate().filter(|other| other.0 != place)
            {
                for known in (0..count).rev() {
                    let fewer = known.checked_sub(1).map_or(0.0, |fewer| ways[fewer]);
                    ways[known] = ways[known] * condition.share + fewer * is_met(other);
                }
            }
            let mut weight = 1.0 / count as f64;
            let mut sum = 0.0;
            for (known, ways) in ways.iter().enumerate() {
                sum += weight * ways;
                weight *= (known + 1) as f64 / (count - known - 1).max(1) as f64;
            }
            self.value * (is_met(place) - self.conditions[place].share) * sum
        };
        (0..count).map(value).collect()
    }
}

impl<'a> Leaves<'a> {
    pub fn of(forest: &'a Forest) -> Self {
        let mut leaves = Vec::new();
        forest.trees.iter().for_each(|tree| collect(tree, 0, Leaf::default(), &mut leaves));
        let mean = |leaf: &Leaf<'_>| {
            leaf.conditions.iter().fold(leaf.value, |value, condition| value * condition.share)
        };
        Self { baseline: forest.baseline + leaves.iter().map(mean).sum::<f64>(), leaves }
    }

    /// For each column, its value in each row.
    pub fn effects(&self, columns: &Columns) -> Vec<Vec<f64>> {
        let rows = columns[0].len();
        let mut effects = vec![vec![0.0; rows]; columns.len()];
        for leaf in &self.leaves {
            let mut by_pattern = vec![None; 1 << leaf.conditions.len()];
            for row in 0..rows {
                let meets = |Condition { column, turns, .. }: &Condition<'_>| {
                    turns.iter().all(|(split, child)| split.child(columns[*column][row]) == *child)
                };
                let met = leaf
                    .conditions
                    .iter()
                    .rev()
                    .fold(0, |bits, one| bits << 1 | usize::from(meets(one)));
                let values = by_pattern[met].get_or_insert_with(|| leaf.values(met));
                leaf.conditions
                    .iter()
                    .zip(values)
                    .for_each(|(one, value)| effects[one.column][row] += *value);
            }
        }
        effects
    }
}

#[cfg(test)]
mod tests {
    use super::super::forest::Test;
    use super::*;

    /// The tree's mean, given the columns whose bits are set.
    fn expected(tree: &[Node], node: usize, row: &[f64], known: usize) -> f64 {
        match &tree[node] {
            Node::Leaf(value) => *value,
            Node::Split(split) if known >> split.column & 1 == 1 => {
                expected(tree, split.child(row[split.column]), row, known)
            }
            Node::Split(split) => {
                let [left, right] =
                    [0, 1].map(|side| expected(tree, split.left + side, row, known));
                right + f64::from(split.share) * (left - right)
            }
        }
    }

    #[test]
    fn they_match_the_definition() {
        let split = |column, limit, left, share| {
            Node::Split(Split { column, test: Test::AtMost(limit), rest: true, left, share })
        };
        let leaf = Node::Leaf;
        let tree = vec![
            split(0, 0.0, 1, 0.4),
            split(1, 0.0, 3, 0.7),
            leaf(2.0),
            split(2, 0.0, 5, 0.2),
            leaf(-1.0),
            split(0, -1.0, 7, 0.5),
            leaf(0.5),
            leaf(3.0),
            leaf(-4.0),
        ];
        let forest = Forest { baseline: 0.0, trees: vec![tree.clone()] };
        for row in [[-2.0, -1.0, -1.0], [-0.5, 1.0, f64::NAN], [1.0, -1.0, 1.0]] {
            let found = Leaves::of(&forest).effects(&row.map(|value| vec![value]));
            for (column, found) in found.iter().enumerate() {
                let gains = (0..8_usize).filter(|known| known >> column & 1 == 0).map(|known| {
                    let weight = if known.count_ones() == 1 { 1.0 / 6.0 } else { 1.0 / 3.0 };
                    weight
                        * (expected(&tree, 0, &row, known | 1 << column)
                            - expected(&tree, 0, &row, known))
                });
                assert!((found[0] - gains.sum::<f64>()).abs() < 1e-12);
            }
        }
    }
}
