/// The constants C and s of Theorem 4: |p − π_k|ˢ ≤ Cˢ ΔQ_p(δ_k) at every cut.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct RiskBound {
    /// C.
    pub constant: f64,
    /// s.
    pub exponent: f64,
}

impl RiskBound {
    pub(super) fn new(constant: f64, exponent: f64) -> Self {
        Self { constant, exponent }
    }

    /// The most excess risk ΔR that an excess surrogate risk ΔQ allows: 2C ΔQ^(1/s).
    ///
    /// The paper prints C (2ΔQ)^(1/s), which is the same for s = 1 and fails for s = 2.
    pub fn max_excess_risk(&self, excess_surrogate_risk: f64) -> f64 {
        2.0 * self.constant * excess_surrogate_risk.max(0.0).powf(1.0 / self.exponent)
    }
}
