//! A legend in rows beneath its plots, where it cannot cover data.

use plotters::style::text_anchor::HPos;

use super::canvas::{Canvas, fitted, text_width};
use super::plot::{Form, Mark};
use super::{Pen, Plot, Point};
use crate::Result;

const TEXT: f64 = 12.0;
const LINE_HEIGHT: f64 = 19.0;
const GAP: f64 = 16.0;

pub(super) struct Legend<'a> {
    lines: Vec<Vec<Entry<'a>>>,
    width: f64,
}

struct Entry<'a> {
    mark: &'a Mark,
    text: String,
    key_width: f64,
}

impl Entry<'_> {
    fn width(&self) -> f64 {
        self.key_width + 6.0 + text_width(&self.text, TEXT) + GAP
    }
}

impl<'a> Legend<'a> {
    /// One entry for each label among the plots' marks.
    pub fn new(plots: &'a [Plot], width: f64) -> Self {
        let mut lines = Vec::<Vec<Entry<'a>>>::new();
        for mark in plots.iter().flat_map(|plot| &plot.marks).filter(|mark| !mark.label.is_empty())
        {
            if lines.iter().flatten().any(|entry| entry.mark.label == mark.label) {
                continue;
            }
            let key_width =
                if matches!(mark.form, Form::Points | Form::Area) { 12.0 } else { 26.0 };
            let entry = Entry { mark, text: fitted(&mark.label, TEXT, width - 60.0), key_width };
            match lines.last_mut() {
                Some(line)
                    if line.iter().map(Entry::width).sum::<f64>() + entry.width() <= width =>
                {
                    line.push(entry)
                }
                _ => lines.push(vec![entry]),
            }
        }
        Self { lines, width }
    }

    pub fn height(&self) -> f64 {
        LINE_HEIGHT * self.lines.len() as f64
    }

    pub fn draw(&self, canvas: &Canvas<'_>, corner: Point) -> Result<()> {
        for (index, line) in self.lines.iter().enumerate() {
            let y = corner.1 + LINE_HEIGHT * (index as f64 + 0.5);
            let mut x =
                corner.0 + (self.width + GAP - line.iter().map(Entry::width).sum::<f64>()) / 2.0;
            for entry in line {
                let (&Mark { form, pen, .. }, end) = (entry.mark, x + entry.key_width);
                if form == Form::Area {
                    canvas.polygon(
                        &[(x, y - 6.0), (end, y - 6.0), (end, y + 6.0), (x, y + 6.0)],
                        pen.colour,
                    )?;
                }
                if matches!(form, Form::Line | Form::LineWithPoints) {
                    canvas.line(&[(x, y), (end, y)], pen)?;
                }
                if matches!(form, Form::Points | Form::LineWithPoints) {
                    canvas
                        .marker((x.midpoint(end), y), Pen { radius: pen.radius.max(3.4), ..pen })?;
                }
                canvas.text(&entry.text, (end + 6.0, y), TEXT, HPos::Left)?;
                x += entry.width();
            }
        }
        Ok(())
    }
}
