//! The columns that drive a cohort's score, and how often the repeats choose them.

use anyhow::Result;
use charts::theme::{BLUE, GREY, INK, PALE, RED};
use charts::{Axis, Figure, Plot};

use super::name_axis;
use crate::results::{CohortSummary, Region, Results};

const DRAWN: usize = 20;
const LINE_HEIGHT: f64 = 17.0;

pub(super) fn figure(results: &Results) -> Result<Figure> {
    let mut regions: Vec<Region> = results.csv("regions.csv")?;
    let CohortSummary { title, .. } = results.json("summary.json")?;
    let heading =
        format!("The {} strongest of {} columns", regions.len().min(DRAWN), regions.len());
    regions.truncate(DRAWN);
    let names = || name_axis(regions.iter().map(|region| region.column.clone()).collect());
    let reach = regions.iter().map(|region| region.importance).fold(1e-6, f64::max);
    let mut effects = Plot::new(
        heading,
        Axis::linear("Mean size of the effect on the score", (0.0, 1.05 * reach)),
        names(),
    )
    .lettered(0);
    let mut shares = Plot::new(
        "Over the repeats",
        Axis::linear("Share of the folds' fits", (0.0, 1.0)),
        names(),
    )
    .lettered(1);
    for (place, region) in regions.iter().enumerate() {
        let bar = |half: f64| (-(place as f64) - half, -(place as f64) + half);
        let (label, colour) = match region.direction {
            1 => ("Risk rises with it", RED),
            -1 => ("Risk falls with it", BLUE),
            _ => ("No direction", GREY),
        };
        effects.rectangle(label, colour, (0.0, region.importance), bar(0.35));
        shares.rectangle("Chosen", PALE, (0.0, region.chosen), bar(0.4));
        shares.rectangle("Among the ten strongest", INK, (0.0, region.in_top_ten), bar(0.18));
    }
    let height = LINE_HEIGHT * regions.len().max(4) as f64;
    Ok(Figure::new(460.0, height).with_heading(title).row([vec![effects], vec![shares]]))
}
