use crate::error::check_size;
use crate::sample::check_weights;
use crate::{Cuts, Error, Result};

/// The 97.5% point of the standard normal distribution.
pub const Z: f64 = 1.959_963_984_540_054;

/// What happened to the cases in one group. Counts are sums of weights.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct GroupCount {
    /// All cases.
    pub count: f64,
    /// Positive cases.
    pub events: f64,
}

impl GroupCount {
    /// The observed share of events, unless the group is empty.
    pub fn rate(&self) -> Option<f64> {
        (self.count > 0.0).then(|| self.events / self.count)
    }

    /// Wilson's 95% interval for the rate, which takes the cases to be independent.
    pub fn rate_interval(&self) -> Option<(f64, f64)> {
        Some(wilson(self.rate()?, self.count))
    }
}

/// Wilson's 95% interval for a share of this many independent cases.
pub fn wilson(share: f64, count: f64) -> (f64, f64) {
    let centre = (share * count + Z * Z / 2.0) / (count + Z * Z);
    let half = Z * (count * share * (1.0 - share) + Z * Z / 4.0).sqrt() / (count + Z * Z);
    ((centre - half).clamp(0.0, share), (centre + half).clamp(share, 1.0))
}

/// Cases and events per group, from any model's groups.
#[derive(Debug, Clone, PartialEq)]
pub struct GroupTable {
    cuts: Cuts,
    groups: Vec<GroupCount>,
}

impl GroupTable {
    /// Tallies each row's group against its label. Weights count as repeats.
    pub fn new(
        cuts: &Cuts,
        groups: &[usize],
        labels: &[bool],
        weights: Option<&[f64]>,
    ) -> Result<Self> {
        check_size("groups, one per label", labels.len(), groups.len())?;
        check_rows(labels, weights)?;
        let mut counts = vec![GroupCount::default(); cuts.group_count()];
        for (row, (&group, &label)) in groups.iter().zip(labels).enumerate() {
            let Some(running) = counts.get_mut(group) else {
                let reason = format!("{group} is not from 0 to {}", cuts.values().len());
                return Err(Error::setting("group", reason));
            };
            let weight = weights.map_or(1.0, |weights| weights[row]);
            running.count += weight;
            running.events += weight * f64::from(label);
        }
        Ok(Self { cuts: cuts.clone(), groups: counts })
    }

    /// The groups 0…K.
    pub fn groups(&self) -> &[GroupCount] {
        &self.groups
    }

    /// All groups together.
    pub fn total(&self) -> GroupCount {
        self.groups.iter().fold(GroupCount::default(), |sum, group| GroupCount {
            count: sum.count + group.count,
            events: sum.events + group.events,
        })
    }

    /// The mean theoretical loss.
    pub fn theoretical_loss(&self) -> f64 {
        let sums = self.groups.iter().enumerate().map(|(group, running)| {
            running
                .rate()
                .map_or(0.0, |rate| running.count * self.cuts.conditional_risk(rate, group))
        });
        sums.sum::<f64>() / self.total().count
    }

    /// Whether a group's [`GroupCount::rate_interval`] lies wholly outside the range it promises.
    ///
    /// # Panics
    /// If there is no such group.
    pub fn misses_promise(&self, group: usize) -> bool {
        let (low, high) = self.cuts.interval(group);
        self.groups[group].rate_interval().is_some_and(|(from, to)| to < low || from > high)
    }
}

/// The chance that a positive case outscores a negative one, ties counting half.
///
/// `None` if a class is absent.
pub fn auc(scores: &[f64], labels: &[bool], weights: Option<&[f64]>) -> Result<Option<f64>> {
    check_size("scores, one per label", labels.len(), scores.len())?;
    check_rows(labels, weights)?;
    if let Some(row) = scores.iter().position(|score| score.is_nan()) {
        return Err(Error::setting("scores", format!("row index {row} is NaN")));
    }
    let mut order = Vec::from_iter(0..scores.len());
    order.sort_by(|&a, &b| scores[a].total_cmp(&scores[b]));
    let ties = order.chunk_by(|&a, &b| scores[a] == scores[b]).map(|tied| {
        let mut here = [0.0; 2];
        for &row in tied {
            here[usize::from(labels[row])] += weights.map_or(1.0, |weights| weights[row]);
        }
        here
    });
    Ok(mann_whitney(ties, |_| ()))
}

/// The AUC, from the weight of negative and of positive cases at each score, in rising order.
///
/// `visit` gets each score's mid-rank within either class, from which DeLong's variance follows.
pub fn mann_whitney(
    ties: impl IntoIterator<Item = [f64; 2]>,
    mut visit: impl FnMut([f64; 2]),
) -> Option<f64> {
    let (mut below, mut wins) = ([0.0; 2], 0.0);
    for here in ties {
        let mid_ranks = [0, 1].map(|class| below[class] + here[class] / 2.0);
        visit(mid_ranks);
        wins += here[1] * mid_ranks[0];
        below = [below[0] + here[0], below[1] + here[1]];
    }
    (below[0] * below[1] > 0.0).then(|| wins / (below[0] * below[1]))
}

fn check_rows(labels: &[bool], weights: Option<&[f64]>) -> Result<()> {
    match weights {
        Some(weights) => check_weights(weights, labels.len()),
        None if labels.is_empty() => Err(Error::NoRows),
        None => Ok(()),
    }
}
