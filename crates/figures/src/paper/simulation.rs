//! Figures 6 and 7: a sample with its Bayes boundaries, and each setting's median losses.

use anyhow::Result;
use charts::theme::{GREY, INK, class, series};
use charts::{Axis, Figure, Marker, Pen, Plot, Point};

use super::{class_name, count_axis};
use crate::results::{Results, SamplePoint, Summary, Vertex, grouped};

const SETTINGS_PER_ROW: usize = 3;

/// The sample in the plane.
pub(super) struct Scene {
    pub points: Vec<SamplePoint>,
    /// The rotated box, as a closed line.
    pub outline: Vec<Point>,
    pub bayes_boundaries: Vec<Vec<Point>>,
}

impl Scene {
    pub fn read(results: &Results) -> Result<Self> {
        let vertices: Vec<Vertex> = results.csv("boundaries.csv")?;
        let lines = |kind: &str| {
            let lines =
                grouped(vertices.iter().filter(|vertex| vertex.kind == kind), |vertex| vertex.line);
            Vec::from_iter(
                lines
                    .iter()
                    .map(|line| Vec::from_iter(line.iter().map(|vertex| (vertex.x1, vertex.x2)))),
            )
        };
        Ok(Self {
            points: results.csv("sample.csv")?,
            outline: lines("box").concat(),
            bayes_boundaries: lines("bayes"),
        })
    }

    /// With the rotation undone, and each side stretched to fill the frame.
    fn upright_plot(mut self, boundary_pen: Pen) -> Plot {
        let [first, second, ..] = self.outline[..] else { return self.plot(boundary_pen) };
        let (sine, cosine) = (second.1 - first.1).atan2(second.0 - first.0).sin_cos();
        let turned = |(x, y): Point| (cosine * x + sine * y, cosine * y - sine * x);
        self.points
            .iter_mut()
            .for_each(|point| (point.x1, point.x2) = turned((point.x1, point.x2)));
        let vertices = self.outline.iter_mut().chain(self.bayes_boundaries.iter_mut().flatten());
        vertices.for_each(|vertex| *vertex = turned(*vertex));
        self.draw(["x₁, before rotation", "x₂, before rotation"], boundary_pen)
    }

    pub fn plot(&self, boundary_pen: Pen) -> Plot {
        self.draw(["x₁", "x₂"], boundary_pen).with_equal_scales()
    }

    fn draw(&self, [across, up]: [&str; 2], boundary_pen: Pen) -> Plot {
        let title = format!("Setting {}, {} points", self.points[0].setting, self.points.len());
        let (x, y): (Vec<_>, Vec<_>) = self.outline.iter().copied().unzip();
        let mut plot = Plot::new(title, Axis::around(across, x), Axis::around(up, y)).lettered(0);
        plot.line("", Pen::new(GREY).width(0.5), self.outline.clone());
        for (positive, marker) in [(true, Marker::Triangle), (false, Marker::Dot)] {
            let points = self.points.iter().filter(|point| (point.label == 1) == positive);
            plot.points(
                class_name(positive),
                class(positive).marker(marker, 1.6),
                points.map(|point| (point.x1, point.x2)),
            );
        }
        for line in &self.bayes_boundaries {
            let line = match line[..] {
                // Drawn on past the box, where the points do not hide it.
                [a, b] => [-0.6, 1.6]
                    .map(|share| (a.0 + share * (b.0 - a.0), a.1 + share * (b.1 - a.1)))
                    .to_vec(),
                _ => line.clone(),
            };
            plot.line("Bayes boundary", boundary_pen, line);
        }
        plot
    }
}

/// One setting's medians with their standard errors, against whichever size varies.
pub(super) fn loss_plot(rows: &[&Summary]) -> Plot {
    let by_dimension = rows.iter().any(|row| row.dimension != rows[0].dimension)
        || rows.iter().all(|row| row.training_rows == rows[0].training_rows);
    let size = |row: &Summary| if by_dimension { row.dimension } else { row.training_rows };
    let x = count_axis(
        if by_dimension { "Dimension p" } else { "Training rows n" },
        rows.iter().map(|row| size(row)),
    );
    let error = |row: &Summary| row.standard_error.unwrap_or(0.0);
    let y = Axis::around(
        "Median test loss ± s.e.",
        rows.iter().flat_map(|row| [row.bayes, row.median - error(row), row.median + error(row)]),
    );
    let mut plot = Plot::new(format!("Setting {}", rows[0].setting), x, y);

    let (left, right) = plot.x.range;
    let several_sizes =
        by_dimension && rows.iter().any(|row| row.training_rows != rows[0].training_rows);
    let lines = grouped(rows.iter().copied(), |row| {
        (&row.method, several_sizes.then_some(row.training_rows))
    });
    for (index, line) in lines.iter().enumerate() {
        // Series are moved a little apart, so that their error bars do not cover each other.
        let offset = |steps: f64| (right / left).powf(0.018 * steps);
        let at = |row: &Summary| {
            size(row) as f64
                * offset((index as f64 - (lines.len() - 1) as f64 / 2.0) * 3.0 / lines.len() as f64)
        };
        let mut line = line.clone();
        line.sort_by_key(|row| size(row));
        for row in &line {
            let (pen, ends) =
                (series(index).width(1.1), [row.median - error(row), row.median + error(row)]);
            plot.line("", pen, ends.map(|end| (at(row), end)));
            ends.into_iter().for_each(|end| {
                plot.line("", pen, [-0.7, 0.7].map(|steps| (at(row) * offset(steps), end)))
            });
        }
        let name = if several_sizes {
            format!("{}, n = {}", line[0].method, line[0].training_rows)
        } else {
            line[0].method.clone()
        };
        plot.line_with_points(
            &name,
            series(index).width(1.5),
            line.iter().map(|row| (at(row), row.median)),
        );
    }
    for same in grouped(rows.iter().copied(), |row| row.bayes) {
        plot.line("Bayes loss", Pen::new(INK), [(left, same[0].bayes), (right, same[0].bayes)]);
    }
    plot
}

pub(super) fn figure(results: &Results) -> Result<Figure> {
    let summary: Vec<Summary> = results.csv("summary.csv")?;
    let mut plots =
        Vec::from_iter(grouped(&summary, |row| &row.setting).iter().map(|rows| loss_plot(rows)));
    plots[0] = plots[0].clone().lettered(1);
    let mut rows = plots.chunks(SETTINGS_PER_ROW).map(<[Plot]>::to_vec);
    let sample = vec![Scene::read(results)?.upright_plot(Pen::new(INK).width(1.6))];
    let figure = Figure::new(290.0, 230.0).row([sample].into_iter().chain(rows.next()));
    Ok(rows.fold(figure, |figure, row| figure.row([row])))
}
