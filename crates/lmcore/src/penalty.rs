//! The penalty λ[(1 − r)/2 ‖w‖² + r Σ ‖w_G‖], with optional signs for the coefficients.

use std::ops::Range;

use crate::error::check_size;
use crate::simd::dot;
use crate::{Error, Result};

/// Which values a coefficient may take.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Sign {
    /// Any.
    #[default]
    Free,
    /// 0 or more.
    NonNegative,
    /// 0 or less.
    NonPositive,
}

impl Sign {
    /// The nearest value that it allows.
    #[inline]
    pub(crate) fn clamp(self, value: f64) -> f64 {
        match self {
            Self::NonNegative if value < 0.0 => 0.0,
            Self::NonPositive if value > 0.0 => 0.0,
            _ => value,
        }
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Penalty {
    pub l1_ratio: f64,
    /// Where each group of features begins, and the last ends. Empty if each feature is alone.
    bounds: Vec<usize>,
    /// Empty if all are free.
    signs: Vec<Sign>,
}

/// The penalty's part in a certificate.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Dual {
    /// The slopes are shrunk by this, which a pure L1 penalty needs to give any bound.
    pub scale: f64,
    /// At the shrunk gradient.
    pub conjugate: f64,
    /// About how much of the absolute gap is due to the gradient.
    pub gap: f64,
}

impl Penalty {
    pub fn set_groups(&mut self, sizes: &[usize]) -> Result<()> {
        if sizes.contains(&0) {
            return Err(Error::setting("groups", "each needs at least one feature"));
        }
        self.bounds = vec![0];
        for (index, &size) in sizes.iter().enumerate() {
            self.bounds.push(self.bounds[index].saturating_add(size));
        }
        Ok(())
    }

    pub fn set_signs(&mut self, signs: Vec<Sign>) {
        self.signs = signs;
    }

    pub fn check(&self, features: usize) -> Result<()> {
        if let Some(&grouped) = self.bounds.last() {
            check_size("features in the groups", features, grouped)?;
        }
        if self.signs.is_empty() {
            return Ok(());
        }
        check_size("signs, one per feature", features, self.signs.len())
    }

    pub fn is_ridge(&self) -> bool {
        self.l1_ratio == 0.0 && self.signs.iter().all(|&sign| sign == Sign::Free)
    }

    pub fn has_groups(&self) -> bool {
        !self.bounds.is_empty()
    }

    /// The weight of ½‖w‖².
    pub fn ridge(&self, lambda: f64) -> f64 {
        lambda * (1.0 - self.l1_ratio)
    }

    /// The weight of Σ ‖w_G‖.
    pub fn lasso(&self, lambda: f64) -> f64 {
        lambda * self.l1_ratio
    }

    #[inline]
    pub fn sign(&self, feature: usize) -> Sign {
        self.signs.get(feature).copied().unwrap_or_default()
    }

    #[inline]
    pub fn group(&self, index: usize) -> Range<usize> {
        if self.has_groups() {
            self.bounds[index]..self.bounds[index + 1]
        } else {
            index..index + 1
        }
    }

    #[inline]
    pub fn groups(&self, features: usize) -> impl Iterator<Item = Range<usize>> {
        let count = if self.has_groups() { self.bounds.len() - 1 } else { features };
        (0..count).map(|index| self.group(index))
    }

    /// Σ ‖w_G‖.
    pub fn norm(&self, w: &[f64]) -> f64 {
        self.groups(w.len()).map(|group| length(&w[group])).sum()
    }

    /// How Σ ‖w_G‖ changes over a step, group by group so that a small change is not rounded away.
    pub fn norm_change(&self, w: &[f64], step: &[f64]) -> f64 {
        let change = |group: Range<usize>| {
            if let ([at], [by]) = (&w[group.clone()], &step[group.clone()]) {
                return if at * (at + by) > 0.0 {
                    at.signum() * by
                } else {
                    (at + by).abs() - at.abs()
                };
            }
            let (mut before, mut after, mut growth) = (0.0, 0.0, 0.0);
            for (at, by) in w[group.clone()].iter().zip(&step[group]) {
                before += at * at;
                after += (at + by).powi(2);
                growth += by * (2.0 * at + by);
            }
            growth / (before.sqrt() + after.sqrt()).max(f64::MIN_POSITIVE)
        };
        self.groups(w.len()).map(change).sum()
    }

    pub fn value(&self, lambda: f64, w: &[f64]) -> f64 {
        self.ridge(lambda) * dot(w, w) / 2.0 + self.lasso(lambda) * self.norm(w)
    }

    /// The norm of a group's loss gradient Σ cᵢuᵢxᵢ, in the directions that its signs allow. The group
    /// stays at 0 while this is within the L1 weight.
    #[inline]
    pub fn dual_norm(&self, group: Range<usize>, loss_gradient: &[f64]) -> f64 {
        if group.len() == 1 {
            return self.sign(group.start).clamp(-loss_gradient[group.start]).abs();
        }
        group.map(|j| self.sign(j).clamp(-loss_gradient[j]).powi(2)).sum::<f64>().sqrt()
    }

    /// The better of two ways to bound the optimum: by the slopes as they are, or shrunk until no
    /// dual norm passes the L1 weight. `loss_gap` is what shrinking by a share would cost in the loss.
    pub fn dual(
        &self,
        lambda: f64,
        w: &[f64],
        loss_gradient: &[f64],
        loss_gap: impl Fn(f64) -> f64,
    ) -> Dual {
        let (ridge, lasso) = (self.ridge(lambda), self.lasso(lambda));
        let (mut largest, mut excess) = (lasso, 0.0);
        for dual_norm in self.groups(w.len()).map(|group| self.dual_norm(group, loss_gradient)) {
            largest = largest.max(dual_norm);
            excess += (dual_norm - lasso).max(0.0).powi(2);
        }
        let (value, work) = (self.value(lambda, w), dot(w, loss_gradient));
        let conjugate = if excess > 0.0 { excess / (2.0 * ridge) } else { 0.0 };
        let plain = Dual { scale: 1.0, conjugate, gap: (value + conjugate + work).abs() };
        if lasso == 0.0 {
            return plain;
        }
        let scale = lasso / largest;
        let gap = (value + scale * work).abs() + loss_gap(1.0 - scale);
        if gap < plain.gap { Dual { scale, conjugate: 0.0, gap } } else { plain }
    }

    /// The penalty on these groups alone.
    pub fn restricted(&self, groups: &[usize]) -> Self {
        let mut restricted = Self { l1_ratio: self.l1_ratio, ..Self::default() };
        if self.has_groups() {
            let sizes = Vec::from_iter(groups.iter().map(|&index| self.group(index).len()));
            restricted.set_groups(&sizes).expect("no group is empty");
        }
        if !self.signs.is_empty() {
            restricted.signs =
                groups.iter().flat_map(|&k| self.group(k)).map(|j| self.signs[j]).collect();
        }
        restricted
    }
}

/// Keeps a step from taking any of `w` past 0, or away from it. Says whether it had to.
pub(crate) fn stop_at_zero(w: &[f64], step: &mut [f64]) -> bool {
    let mut is_changed = false;
    for (by, at) in step.iter_mut().zip(w) {
        if *by != 0.0 && (at + *by) * at <= 0.0 {
            *by = -at;
            is_changed = true;
        }
    }
    is_changed
}

/// The Euclidean norm.
#[inline]
pub(crate) fn length(values: &[f64]) -> f64 {
    match values {
        [only] => only.abs(),
        _ => values.iter().map(|value| value * value).sum::<f64>().sqrt(),
    }
}
