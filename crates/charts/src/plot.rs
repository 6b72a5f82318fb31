use plotters::style::RGBColor;

use super::Axis;

pub type Point = (f64, f64);

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Marker {
    Dot,
    Ring,
    Triangle,
    Square,
    Diamond,
}

/// How a line or a point looks. Sizes are in pixels.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pen {
    pub colour: RGBColor,
    pub(super) width: f64,
    pub(super) dash: Option<(f64, f64)>,
    pub(super) marker: Marker,
    pub(super) radius: f64,
}

impl Pen {
    pub fn new(colour: RGBColor) -> Self {
        Self { colour, width: 1.8, dash: None, marker: Marker::Dot, radius: 3.0 }
    }

    pub fn width(self, width: f64) -> Self {
        Self { width, ..self }
    }

    pub fn dashed(self) -> Self {
        Self { dash: Some((6.0, 4.0)), ..self }
    }

    pub fn dotted(self) -> Self {
        Self { dash: Some((1.8, 2.6)), ..self }
    }

    pub fn marker(self, marker: Marker, radius: f64) -> Self {
        Self { marker, radius, ..self }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Form {
    Line,
    Points,
    LineWithPoints,
    Area,
}

#[derive(Debug, Clone)]
pub(super) struct Mark {
    pub form: Form,
    pub points: Vec<Point>,
    pub pen: Pen,
    /// Its entry in the legend; none if empty.
    pub label: String,
}

/// One panel: two axes, and marks that are drawn in the order given.
#[derive(Debug, Clone)]
pub struct Plot {
    pub(super) title: String,
    pub(super) letter: Option<char>,
    pub x: Axis,
    pub y: Axis,
    pub(super) marks: Vec<Mark>,
    /// Short labels above the frame, by x.
    pub(super) flags: Vec<(f64, String)>,
    pub(super) equal_scales: bool,
}

impl Plot {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self {
            title: title.into(),
            letter: None,
            x,
            y,
            marks: Vec::new(),
            flags: Vec::new(),
            equal_scales: false,
        }
    }

    /// Gives it the panel letter A for 0, B for 1, and so on.
    pub fn lettered(self, index: usize) -> Self {
        Self { letter: ('A'..='Z').nth(index), ..self }
    }

    /// Widens an axis so that a unit is as long on both, and right angles look right.
    pub fn with_equal_scales(self) -> Self {
        Self { equal_scales: true, ..self }
    }

    fn add(&mut self, form: Form, label: &str, pen: Pen, points: impl IntoIterator<Item = Point>) {
        let points = points
            .into_iter()
            .filter(|point| self.x.can_show(point.0) && self.y.can_show(point.1))
            .collect();
        self.marks.push(Mark { form, points, pen, label: label.into() });
    }

    pub fn line(&mut self, label: &str, pen: Pen, points: impl IntoIterator<Item = Point>) {
        self.add(Form::Line, label, pen, points);
    }

    pub fn points(&mut self, label: &str, pen: Pen, points: impl IntoIterator<Item = Point>) {
        self.add(Form::Points, label, pen, points);
    }

    pub fn line_with_points(
        &mut self,
        label: &str,
        pen: Pen,
        points: impl IntoIterator<Item = Point>,
    ) {
        self.add(Form::LineWithPoints, label, pen, points);
    }

    /// A filled convex polygon.
    pub fn area(&mut self, label: &str, colour: RGBColor, points: impl IntoIterator<Item = Point>) {
        self.add(Form::Area, label, Pen::new(colour), points);
    }

    pub fn rectangle(
        &mut self,
        label: &str,
        colour: RGBColor,
        (left, right): Point,
        (bottom, top): Point,
    ) {
        self.area(label, colour, [(left, bottom), (right, bottom), (right, top), (left, top)]);
    }

    /// The graph of a smooth function across the whole x axis.
    pub fn curve(&mut self, label: &str, pen: Pen, function: impl Fn(f64) -> f64) {
        let (low, high) = self.x.range;
        self.line(
            label,
            pen,
            (0..=200).map(|k| low + (high - low) * f64::from(k) / 200.0).map(|x| (x, function(x))),
        );
    }

    pub fn vertical(&mut self, label: &str, pen: Pen, x: f64) {
        self.line(label, pen, [(x, self.y.range.0), (x, self.y.range.1)]);
    }

    /// Writes a short label above the frame, unless it would run into the one before.
    pub fn flag(&mut self, x: f64, text: impl Into<String>) {
        self.flags.push((x, text.into()));
    }
}
