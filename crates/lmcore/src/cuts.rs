use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// Probability cuts 0 < π₁ < … < π_K < 1, which split [0, 1] into the groups 0…K.
///
/// The cuts fix the task, so the theoretical loss and its risk live here.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<f64>", into = "Vec<f64>")]
pub struct Cuts(Vec<f64>);

impl Cuts {
    /// Takes one or more rising values strictly between 0 and 1.
    pub fn new(values: impl Into<Vec<f64>>) -> Result<Self> {
        let values = values.into();
        let refuse = |reason: String| Err(Error::setting("cuts", reason));
        if values.is_empty() {
            return refuse("give at least one, such as 0.5".into());
        }
        if let Some(cut) = values.iter().find(|&&cut| !(cut > 0.0 && cut < 1.0)) {
            return refuse(format!("{cut} is not strictly between 0 and 1 (write 25% as 0.25)"));
        }
        if let Some(pair) = values.windows(2).find(|pair| pair[0] >= pair[1]) {
            return refuse(format!("they must rise, but {} comes before {}", pair[0], pair[1]));
        }
        Ok(Self(values))
    }

    /// The cuts k / (count + 1). One is hard classification; many approach soft classification.
    pub fn evenly_spaced(count: usize) -> Result<Self> {
        Self::new(Vec::from_iter((1..=count).map(|k| k as f64 / (count + 1) as f64)))
    }

    /// The cuts {cost, 1 − cost}: group 1 declines to decide, at that cost against 1 for an error.
    pub fn reject(cost: f64) -> Result<Self> {
        if !(cost > 0.0 && cost < 0.5) {
            let reason = format!("{cost} is not strictly between 0 and 0.5");
            return Err(Error::setting("reject cost", reason));
        }
        Self::new([cost, 1.0 - cost])
    }

    /// The cost of declining to decide, if these are the cuts of a reject option.
    pub fn reject_cost(&self) -> Option<f64> {
        match self.0[..] {
            [low, high] if (low + high - 1.0).abs() < 1e-9 => Some(low),
            _ => None,
        }
    }

    /// The cuts, rising.
    pub fn values(&self) -> &[f64] {
        &self.0
    }

    /// K + 1.
    pub fn group_count(&self) -> usize {
        self.0.len() + 1
    }

    /// The range of probabilities (low, high] that a group promises.
    ///
    /// # Panics
    /// If there is no such group.
    pub fn interval(&self, group: usize) -> (f64, f64) {
        let (below, above) = self.0.split_at(group);
        (*below.last().unwrap_or(&0.0), *above.first().unwrap_or(&1.0))
    }

    /// The Bayes rule (Theorem 1): the group whose interval holds the probability.
    pub fn bayes_group(&self, probability: f64) -> usize {
        self.0.partition_point(|&cut| cut < probability)
    }

    /// The theoretical loss of putting a case in a group.
    ///
    /// # Panics
    /// If there is no such group.
    pub fn theoretical_loss(&self, positive: bool, group: usize) -> f64 {
        let (below, above) = self.0.split_at(group);
        let total = if positive {
            above.iter().fold(0.0, |sum, cut| sum + (1.0 - cut))
        } else {
            below.iter().fold(0.0, |sum, cut| sum + cut)
        };
        2.0 * total / self.0.len() as f64
    }

    /// The expected theoretical loss of a group for a case that is positive with this probability.
    pub fn conditional_risk(&self, probability: f64, group: usize) -> f64 {
        probability * self.theoretical_loss(true, group)
            + (1.0 - probability) * self.theoretical_loss(false, group)
    }

    /// The least conditional risk of any group.
    pub fn bayes_risk(&self, probability: f64) -> f64 {
        self.conditional_risk(probability, self.bayes_group(probability))
    }

    /// How far a group's conditional risk lies above the Bayes rule's.
    pub fn excess_risk(&self, probability: f64, group: usize) -> f64 {
        self.conditional_risk(probability, group) - self.bayes_risk(probability)
    }
}

/// The limit of the theoretical loss as evenly spaced cuts grow dense: the Brier score.
pub fn soft_loss(positive: bool, probability: f64) -> f64 {
    (f64::from(positive) - probability).powi(2)
}

impl TryFrom<Vec<f64>> for Cuts {
    type Error = Error;

    fn try_from(values: Vec<f64>) -> Result<Self> {
        Self::new(values)
    }
}

impl From<Cuts> for Vec<f64> {
    fn from(cuts: Cuts) -> Self {
        cuts.0
    }
}
