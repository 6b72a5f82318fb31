//! A Cholesky factor that follows the non-zero coefficients as a few come and go.

use crate::solver::linalg::cholesky::Cholesky;

/// Changes, as a share of the support, past which factoring afresh is quicker.
const MAX_CHANGED_SHARE: f64 = 0.1;
/// Room for this many newcomers, beside a share of the support.
const SPARE_PLACES: usize = 8;

#[derive(Default)]
pub(super) struct SupportFactor {
    cholesky: Option<Cholesky>,
    /// The coefficient at each of the factor's places, or none where one has left.
    members: Vec<Option<usize>>,
}

impl SupportFactor {
    /// Starts afresh on `free`. `fill` is as for [`Cholesky::factor`].
    pub fn factor(&mut self, free: &[usize], fill: impl FnMut(usize, &mut [f64])) -> bool {
        let kept = self.cholesky.take().filter(|old| old.capacity() >= free.len());
        let capacity = free.len() + free.len() / SPARE_PLACES + SPARE_PLACES;
        let mut cholesky = kept.unwrap_or_else(|| Cholesky::new(capacity));
        self.members = free.iter().copied().map(Some).collect();
        self.cholesky = cholesky.factor(free.len(), fill).then_some(cholesky);
        self.cholesky.is_some()
    }

    /// Brings it in line with `free`, which rises, unless starting afresh is better.
    pub fn follow<'m>(&mut self, free: &[usize], column: impl Fn(usize) -> &'m [f64]) -> bool {
        let Some(cholesky) = &mut self.cholesky else { return false };
        let mut is_member = vec![false; free.len()];
        let mut leaving = Vec::new();
        for (place, member) in self.members.iter().enumerate() {
            match member.map(|member| free.binary_search(&member)) {
                Some(Ok(found)) => is_member[found] = true,
                Some(Err(_)) => leaving.push(place),
                None => {}
            }
        }
        let entering = Vec::from_iter((0..free.len()).filter(|&k| !is_member[k]).map(|k| free[k]));
        if (leaving.len() + entering.len()) as f64 > MAX_CHANGED_SHARE * free.len() as f64
            || self.members.len() + entering.len() > cholesky.capacity()
        {
            return false;
        }
        for place in leaving {
            cholesky.detach(place);
            self.members[place] = None;
        }
        entering.into_iter().all(|j| {
            let source = column(j);
            let mut border = self.gather(source);
            self.members.push(Some(j));
            self.cholesky.as_mut().is_some_and(|factor| factor.append(&mut border, source[j]))
        })
    }

    /// Replaces the members' entries of a right-hand side by the solution.
    pub fn solve(&self, vector: &mut [f64]) {
        let mut side = self.gather(vector);
        self.cholesky.iter().for_each(|cholesky| cholesky.solve(&mut side));
        let solved = self.members.iter().zip(side).filter_map(|(j, value)| Some(((*j)?, value)));
        solved.for_each(|(j, value)| vector[j] = value);
    }

    fn gather(&self, vector: &[f64]) -> Vec<f64> {
        self.members.iter().map(|member| member.map_or(0.0, |j| vector[j])).collect()
    }
}
