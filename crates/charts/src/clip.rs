//! Cutting lines and polygons to the unit square, since plotters would clamp and so bend them.

use super::Point;

/// For each side of the square, how far inside it a point lies.
const SIDES: [fn(Point) -> f64; 4] = [|p| p.0, |p| 1.0 - p.0, |p| p.1, |p| 1.0 - p.1];
const SLACK: f64 = 1e-9;

pub(super) fn contains(point: Point) -> bool {
    SIDES.iter().all(|depth| depth(point) >= -SLACK)
}

fn crossing(from: Point, to: Point, depth: fn(Point) -> f64) -> Point {
    let share = depth(from) / (depth(from) - depth(to));
    (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1))
}

/// The runs of a line that lie inside.
pub(super) fn line(points: &[Point]) -> Vec<Vec<Point>> {
    let mut runs = Vec::<Vec<Point>>::new();
    for pair in points.windows(2) {
        let inside = SIDES.into_iter().try_fold((pair[0], pair[1]), |(from, to), depth| {
            match (depth(from) >= -SLACK, depth(to) >= -SLACK) {
                (true, true) => Some((from, to)),
                (true, false) => Some((from, crossing(from, to, depth))),
                (false, true) => Some((crossing(from, to, depth), to)),
                (false, false) => None,
            }
        });
        match (inside, runs.last_mut()) {
            (Some((from, to)), Some(run)) if run.last() == Some(&from) => run.push(to),
            (Some((from, to)), _) => runs.push(vec![from, to]),
            (None, _) => {}
        }
    }
    runs
}

/// The part of a convex polygon that lies inside (Sutherland and Hodgman).
pub(super) fn polygon(points: &[Point]) -> Vec<Point> {
    SIDES.into_iter().fold(points.to_vec(), |corners, depth| {
        let mut kept = Vec::new();
        for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            kept.extend((depth(from) >= 0.0).then_some(from));
            kept.extend(
                ((depth(from) >= 0.0) != (depth(to) >= 0.0)).then(|| crossing(from, to, depth)),
            );
        }
        kept
    })
}
