//! Drawing in pixels with plotters, and measuring text in the embedded font.

use std::sync::LazyLock;

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::theme::{FONT_FAMILY, INK};
use super::{Marker, Pen, Point};
use crate::Result;

/// Plotters has whole-number coordinates only, so it draws this much larger and the SVG scales down.
const OVERSAMPLING: f64 = 10.0;
/// Plotters divides a font's size by this when it writes SVG.
const PLOTTERS_FONT_RATIO: f64 = 1.24;

static FACE: LazyLock<ttf_parser::Face<'static>> = LazyLock::new(|| {
    ttf_parser::Face::parse(dejavu::sans::regular(), 0).expect("the embedded font is valid")
});

pub(super) fn text_width(text: &str, size: f64) -> f64 {
    let advance = |c: char| {
        FACE.glyph_index(c)
            .and_then(|glyph| FACE.glyph_hor_advance(glyph))
            .unwrap_or(FACE.units_per_em())
    };
    size * text.chars().map(|c| f64::from(advance(c))).sum::<f64>() / f64::from(FACE.units_per_em())
}

/// The text, with its middle left out if it is wider than `room`: long names differ at their ends.
pub(super) fn fitted(text: &str, size: f64, room: f64) -> String {
    if text_width(text, size) <= room {
        return text.into();
    }
    let half = |characters: &mut dyn Iterator<Item = char>| {
        let mut used = text_width("…", size) / 2.0;
        Vec::from_iter(characters.take_while(|c| {
            used += text_width(c.encode_utf8(&mut [0; 4]), size);
            used <= room / 2.0
        }))
    };
    let (start, end) = (half(&mut text.chars()), half(&mut text.chars().rev()));
    start.iter().chain(&['…']).chain(end.iter().rev()).collect()
}

pub(super) struct Canvas<'a>(DrawingArea<SVGBackend<'a>, Shift>);

fn units(pixels: f64) -> i32 {
    (pixels * OVERSAMPLING).round() as i32
}

fn place(point: Point) -> (i32, i32) {
    (units(point.0), units(point.1))
}

impl Canvas<'_> {
    /// An SVG document of this size, on white.
    pub fn render(size: Point, draw: impl FnOnce(&Canvas<'_>) -> Result<()>) -> Result<String> {
        let (width, height) = (size.0.ceil(), size.1.ceil());
        let large = (units(width) as u32, units(height) as u32);
        let mut svg = String::new();
        {
            let canvas = Canvas(SVGBackend::with_string(&mut svg, large).into_drawing_area());
            canvas.0.fill(&WHITE)?;
            draw(&canvas)?;
            canvas.0.present()?;
        }
        let written = format!("<svg width=\"{}\" height=\"{}\"", large.0, large.1);
        let wanted =
            format!("<svg width=\"{width}\" height=\"{height}\" stroke-linejoin=\"round\"");
        Ok(svg.replacen(&written, &wanted, 1))
    }

    pub fn line(&self, points: &[Point], pen: Pen) -> Result<()> {
        let (points, style) = (
            Vec::from_iter(points.iter().copied().map(place)),
            pen.colour.stroke_width(units(pen.width) as u32),
        );
        match pen.dash {
            Some((dash, gap)) => {
                self.0.draw(&DashedPathElement::new(points, units(dash), units(gap), style))?
            }
            None => self.0.draw(&PathElement::new(points, style))?,
        }
        Ok(())
    }

    pub fn polygon(&self, points: &[Point], colour: RGBColor) -> Result<()> {
        Ok(self.0.draw(&Polygon::new(
            Vec::from_iter(points.iter().copied().map(place)),
            colour.filled(),
        ))?)
    }

    pub fn marker(&self, (x, y): Point, pen: Pen) -> Result<()> {
        let corners: &[Point] = match pen.marker {
            Marker::Dot => {
                return Ok(self.0.draw(&Circle::new(
                    place((x, y)),
                    units(pen.radius),
                    pen.colour.filled(),
                ))?);
            }
            Marker::Ring => {
                let outline = pen.colour.stroke_width(units(1.3) as u32);
                return Ok(self.0.draw(&Circle::new(place((x, y)), units(pen.radius), outline))?);
            }
            Marker::Triangle => &[(0.0, -1.4), (1.2, 0.7), (-1.2, 0.7)],
            Marker::Square => &[(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)],
            Marker::Diamond => &[(0.0, -1.3), (1.3, 0.0), (0.0, 1.3), (-1.3, 0.0)],
        };
        self.polygon(
            &Vec::from_iter(
                corners.iter().map(|corner| (x + pen.radius * corner.0, y + pen.radius * corner.1)),
            ),
            pen.colour,
        )
    }

    /// Text whose middle is at the height of `at`.
    pub fn text(&self, text: &str, at: Point, size: f64, anchor: HPos) -> Result<()> {
        self.write(text, at, font(size), anchor)
    }

    pub fn bold_text(&self, text: &str, at: Point, size: f64) -> Result<()> {
        self.write(text, at, font(size).style(FontStyle::Bold), HPos::Left)
    }

    pub fn upright_text(&self, text: &str, at: Point, size: f64) -> Result<()> {
        self.write(text, at, font(size).transform(FontTransform::Rotate270), HPos::Center)
    }

    fn write(&self, text: &str, at: Point, font: FontDesc<'_>, anchor: HPos) -> Result<()> {
        // Plotters escapes markup, but XML has no way at all to hold these.
        let text =
            text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
        Ok(self.0.draw_text(
            &text,
            &font.color(&INK).pos(Pos::new(anchor, VPos::Center)),
            place(at),
        )?)
    }
}

fn font(size: f64) -> FontDesc<'static> {
    (FONT_FAMILY, size * OVERSAMPLING * PLOTTERS_FONT_RATIO).into_font()
}
