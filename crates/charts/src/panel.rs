//! Drawing one plot into its place in a figure.

use plotters::style::text_anchor::HPos;

use super::canvas::{Canvas, fitted, text_width};
use super::plot::{Form, Mark};
use super::theme::{GREY, LABEL_TEXT, TICK_TEXT};
use super::{Axis, Pen, Plot, Point, clip};
use crate::Result;

const TICK: f64 = 4.0;
const MOST_TICKS: usize = 7;
const MAX_TICK_LABEL: f64 = 190.0;
pub(super) const BOTTOM: f64 = 44.0;
const RIGHT: f64 = 18.0;

/// A plot with its frame placed, in pixels.
pub(super) struct Panel {
    plot: Plot,
    left: f64,
    top: f64,
    size: Point,
}

/// The room that a plot's title and flags need above its frame.
pub(super) fn top_margin(plot: &Plot) -> f64 {
    let heading = if plot.title.is_empty() && plot.letter.is_none() { 10.0 } else { 32.0 };
    heading + if plot.flags.is_empty() { 0.0 } else { 14.0 }
}

fn widest_label(axis: &Axis) -> f64 {
    axis.ticks(MOST_TICKS).iter().map(|tick| text_width(&tick.1, TICK_TEXT)).fold(0.0, f64::max)
}

impl Panel {
    /// Fits a plot across `width` from `corner`, the top left of the space for its frame.
    pub fn new(plot: &Plot, corner: Point, width: f64, height: f64) -> Self {
        let margin = widest_label(&plot.y).clamp(22.0, MAX_TICK_LABEL)
            + if plot.y.label.is_empty() { 14.0 } else { 36.0 };
        let (mut plot, size) = (plot.clone(), (width - margin - RIGHT, height));
        if plot.equal_scales {
            let length = |range: Point| range.1 - range.0;
            let per_pixel = (length(plot.x.range) / size.0).max(length(plot.y.range) / size.1);
            for (axis, pixels) in [(&mut plot.x, size.0), (&mut plot.y, size.1)] {
                let middle = axis.range.0.midpoint(axis.range.1);
                axis.range = (middle - per_pixel * pixels / 2.0, middle + per_pixel * pixels / 2.0);
            }
        }
        Self { plot, left: corner.0 + margin, top: corner.1, size }
    }

    /// From the unit square to pixels.
    fn pixel(&self, (x, y): Point) -> Point {
        (self.left + x * self.size.0, self.top + (1.0 - y) * self.size.1)
    }

    /// `edge` and `heading` place the panel letter and the title.
    pub fn draw(&self, canvas: &Canvas<'_>, edge: f64, heading: f64) -> Result<()> {
        self.plot.marks.iter().try_for_each(|mark| self.draw_mark(canvas, mark))?;
        self.draw_axes(canvas, edge)?;
        let room = self.size.0 + 2.0 * RIGHT - 4.0;
        let size = (LABEL_TEXT * (room - 1.0) / text_width(&self.plot.title, LABEL_TEXT))
            .clamp(TICK_TEXT, LABEL_TEXT);
        canvas.text(
            &fitted(&self.plot.title, size, room),
            (self.pixel((0.5, 0.0)).0, heading),
            size,
            HPos::Center,
        )?;
        match self.plot.letter {
            Some(letter) => canvas.bold_text(&letter.to_string(), (edge + 6.0, heading), 16.0),
            None => Ok(()),
        }
    }

    fn draw_mark(&self, canvas: &Canvas<'_>, mark: &Mark) -> Result<()> {
        let unit = Vec::from_iter(
            mark.points.iter().map(|&(x, y)| (self.plot.x.position(x), self.plot.y.position(y))),
        );
        let pixels =
            |points: Vec<Point>| Vec::from_iter(points.into_iter().map(|point| self.pixel(point)));
        if mark.form == Form::Area {
            let corners = pixels(clip::polygon(&unit));
            return if corners.is_empty() {
                Ok(())
            } else {
                canvas.polygon(&corners, mark.pen.colour)
            };
        }
        if mark.form != Form::Points {
            clip::line(&unit)
                .into_iter()
                .try_for_each(|run| canvas.line(&pixels(run), mark.pen))?;
        }
        if mark.form != Form::Line {
            unit.into_iter()
                .filter(|&point| clip::contains(point))
                .try_for_each(|point| canvas.marker(self.pixel(point), mark.pen))?;
        }
        Ok(())
    }

    fn draw_axes(&self, canvas: &Canvas<'_>, edge: f64) -> Result<()> {
        let (Plot { x, y, flags, .. }, pen) = (&self.plot, Pen::new(GREY).width(0.9));
        canvas.line(
            &[(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0), (0.0, 0.0)]
                .map(|corner| self.pixel(corner)),
            pen,
        )?;
        let bottom = self.top + self.size.1;
        let room = widest_label(x) + 6.0;
        let x_ticks = x.ticks(((self.size.0 / room) as usize).clamp(3, MOST_TICKS));
        for &(value, _) in &x_ticks {
            let at = self.pixel((x.position(value), 0.0));
            canvas.line(&[at, (at.0, bottom + TICK)], pen)?;
        }
        self.draw_spaced_labels(canvas, &x_ticks, bottom + 13.0)?;
        self.draw_spaced_labels(canvas, flags, self.top - 9.0)?;
        for (value, label) in y.ticks(MOST_TICKS) {
            let at = self.pixel((0.0, y.position(value)));
            canvas.line(&[at, (at.0 - TICK, at.1)], pen)?;
            canvas.text(
                &fitted(&label, TICK_TEXT, MAX_TICK_LABEL),
                (at.0 - 7.0, at.1),
                TICK_TEXT,
                HPos::Right,
            )?;
        }
        let middle = self.pixel((0.5, 0.5));
        canvas.text(
            &fitted(&x.label, LABEL_TEXT, self.size.0 + RIGHT),
            (middle.0, bottom + 32.0),
            LABEL_TEXT,
            HPos::Center,
        )?;
        canvas.upright_text(
            &fitted(&y.label, LABEL_TEXT, self.size.1 + 10.0),
            (edge + 14.0, middle.1),
            LABEL_TEXT,
        )
    }

    /// Labels along the x axis, from the left, leaving out any that would touch the one before.
    fn draw_spaced_labels(
        &self,
        canvas: &Canvas<'_>,
        labels: &[(f64, String)],
        height: f64,
    ) -> Result<()> {
        let mut free_from = f64::MIN;
        for (value, label) in labels {
            let position = self.plot.x.position(*value);
            let (centre, half) =
                (self.pixel((position, 0.0)).0, text_width(label, TICK_TEXT) / 2.0);
            let inside =
                clip::contains((position, 0.0)) && centre + half <= self.left + self.size.0 + RIGHT;
            if inside && centre - half >= free_from {
                canvas.text(label, (centre, height), TICK_TEXT, HPos::Center)?;
                free_from = centre + half + 4.0;
            }
        }
        Ok(())
    }
}
