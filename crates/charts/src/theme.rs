//! Colours from Okabe and Ito's palette for colour-blind readers, each paired with a shape or a dash.

pub use plotters::style::RGBColor;

use super::{Marker, Pen};

pub const INK: RGBColor = RGBColor(25, 25, 25);
pub const GREY: RGBColor = RGBColor(125, 125, 125);
pub const PALE: RGBColor = RGBColor(232, 232, 232);
pub const BLUE: RGBColor = RGBColor(0, 114, 178);
pub const SKY: RGBColor = RGBColor(86, 180, 233);
pub const GREEN: RGBColor = RGBColor(0, 158, 115);
pub const ORANGE: RGBColor = RGBColor(230, 159, 0);
pub const RED: RGBColor = RGBColor(213, 94, 0);
pub const PURPLE: RGBColor = RGBColor(204, 121, 167);

pub(super) const FONT_FAMILY: &str = "DejaVu Sans, Verdana, sans-serif";
pub(super) const TICK_TEXT: f64 = 11.5;
pub(super) const LABEL_TEXT: f64 = 13.0;

const MARKERS: [Marker; 4] = [Marker::Dot, Marker::Triangle, Marker::Square, Marker::Diamond];

/// The pen of the n-th of several unordered series.
pub fn series(index: usize) -> Pen {
    let colours = [BLUE, RED, GREEN, PURPLE, SKY, ORANGE, GREY];
    Pen::new(colours[index % colours.len()]).marker(MARKERS[index % MARKERS.len()], 3.4)
}

/// The pen of the n-th of `count` ordered series, from blue to red.
pub fn ordered(index: usize, count: usize) -> Pen {
    let position = index as f64 / (count.max(2) - 1) as f64;
    Pen::new(blend(&[BLUE, SKY, ORANGE, RGBColor(170, 50, 0)], position))
        .marker(MARKERS[index % MARKERS.len()], 2.6)
}

/// The paper's orange for the positive class and green for the negative.
pub fn class(positive: bool) -> Pen {
    if positive {
        Pen::new(ORANGE).marker(Marker::Triangle, 2.6)
    } else {
        Pen::new(GREEN).marker(Marker::Dot, 2.6)
    }
}

/// The colour at `position`, from 0 to 1, along evenly spaced stops.
pub fn blend(stops: &[RGBColor], position: f64) -> RGBColor {
    let scaled = position.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
    let index = (scaled as usize).min(stops.len() - 2);
    let mix = |from: u8, to: u8| {
        (f64::from(from) + (scaled - index as f64) * (f64::from(to) - f64::from(from))).round()
            as u8
    };
    let (from, to) = (stops[index], stops[index + 1]);
    RGBColor(mix(from.0, to.0), mix(from.1, to.1), mix(from.2, to.2))
}
