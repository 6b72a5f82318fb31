use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;
use readout::short_number;

#[derive(Debug, Clone)]
pub struct Axis {
    pub(super) label: String,
    pub range: (f64, f64),
    logarithmic: bool,
    ticks: Option<Vec<(f64, String)>>,
}

impl Axis {
    pub fn linear(label: impl Into<String>, range: (f64, f64)) -> Self {
        Self { label: label.into(), range, logarithmic: false, ticks: None }
    }

    /// A linear axis with a little room on either side of the values.
    pub fn around(label: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        Self::linear(label, padded(values.into_iter(), 0.06))
    }

    /// A logarithmic axis around those values that are above 0.
    pub fn log_around(label: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        let (low, high) = padded(values.into_iter().map(f64::ln), 0.08);
        Self { logarithmic: true, ..Self::linear(label, (low.exp(), high.exp())) }
    }

    pub fn with_ticks(self, ticks: impl IntoIterator<Item = (f64, String)>) -> Self {
        Self { ticks: Some(ticks.into_iter().collect()), ..self }
    }

    /// Drops the ticks past `limit`, and adds one that stands apart, such as for missing values.
    pub fn ending_with(self, limit: f64, last: (f64, String)) -> Self {
        let kept = self.ticks(6).into_iter().filter(|tick| tick.0 <= limit);
        self.with_ticks(kept.chain([last]))
    }

    pub(super) fn can_show(&self, value: f64) -> bool {
        value.is_finite() && (value > 0.0 || !self.logarithmic)
    }

    /// 0 at the low end and 1 at the high end.
    pub(super) fn position(&self, value: f64) -> f64 {
        let scale = |value: f64| if self.logarithmic { value.ln() } else { value };
        (scale(value) - scale(self.range.0)) / (scale(self.range.1) - scale(self.range.0))
    }

    /// `most` bounds the ticks that a linear axis chooses for itself.
    pub(super) fn ticks(&self, most: usize) -> Vec<(f64, String)> {
        let mut ticks = match &self.ticks {
            Some(ticks) => ticks.clone(),
            None if self.logarithmic => self.log_ticks(most),
            None => linear_ticks(self.range, most),
        };
        ticks.retain(|tick| (-1e-9..=1.0 + 1e-9).contains(&self.position(tick.0)));
        ticks
    }

    fn log_ticks(&self, most: usize) -> Vec<(f64, String)> {
        let (low, high) = (self.range.0.log10(), self.range.1.log10());
        let multiples: &[f64] = match high - low {
            ..0.7 => return linear_ticks(self.range, most),
            ..1.7 => &[1.0, 2.0, 5.0],
            ..3.0 => &[1.0, 3.0],
            _ => &[1.0],
        };
        let powers = (low.floor() as i32..=high.ceil() as i32)
            .flat_map(|power| multiples.iter().map(move |&multiple| (multiple, power)));
        let label = |multiple: f64, power: i32| match multiples {
            [_] => format!("10{}", superscript(power)),
            _ => short_number(multiple * 10f64.powi(power)),
        };
        powers
            .map(|(multiple, power)| (multiple * 10f64.powi(power), label(multiple, power)))
            .collect()
    }
}

fn padded(values: impl Iterator<Item = f64>, share: f64) -> (f64, f64) {
    let (low, high) = values
        .filter(|value| value.is_finite())
        .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
    if low > high {
        return (0.0, 1.0);
    }
    let is_flat = high - low <= 1e-9 * high.abs() + 1e-30;
    let room = if is_flat { (0.1 * high.abs()).max(0.01) } else { share * (high - low) };
    (low - room, high + room)
}

fn linear_ticks((low, high): (f64, f64), most: usize) -> Vec<(f64, String)> {
    // Widened a hair, so that a tick exactly on an end is not lost to rounding.
    let slack = 1e-9 * (high - low);
    let values = RangedCoordf64::from(low - slack..high + slack).key_points(most);
    let step = if values.len() > 1 { values[1] - values[0] } else { high - low };
    let decimals = (-(step * 1.001).log10().floor()).max(0.0) as usize;
    let label = |value: f64| match value {
        _ if value.abs() < step / 2.0 => "0".into(),
        _ if decimals > 5 || step >= 1e6 => short_number(value),
        _ => format!("{value:.decimals$}").replace('-', "−"),
    };
    values.into_iter().map(|value| (value, label(value))).collect()
}

fn superscript(power: i32) -> String {
    let raised = |c: char| {
        c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻')
    };
    power.to_string().chars().map(raised).collect()
}
