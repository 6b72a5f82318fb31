//! Figure 8: the training groups' first two components by risk group, and scores by diagnosis.

use anyhow::Result;
use charts::theme::ordered;
use charts::{Axis, Figure, Plot, score_densities};
use readout::interval_label;

use super::LARGE_PANEL;
use crate::results::{CohortSummary, Results, Subject};

pub(super) fn figure(results: &Results) -> Result<Figure> {
    let subjects: Vec<Subject> = results.csv("subjects.csv")?;
    let CohortSummary { title, diagnoses, cuts, thresholds, explained_variance } =
        results.json("summary.json")?;
    anyhow::ensure!(diagnoses.len() >= 2, "summary.json names fewer than two diagnoses");
    let is = |subject: &Subject, diagnosis: &str| subject.diagnosis == runkit::csv_text(diagnosis);
    let ends = [&diagnoses[0], &diagnoses[diagnoses.len() - 1]];
    let training =
        Vec::from_iter(subjects.iter().filter(|subject| ends.iter().any(|end| is(subject, end))));

    let label =
        |k: usize| format!("PC{} ({:.0}% of variance)", k + 1, 100.0 * explained_variance[k]);
    let (x, y) = (
        Axis::around(label(0), training.iter().map(|s| s.pc1)),
        Axis::around(label(1), training.iter().map(|s| s.pc2)),
    );
    let mut components =
        Plot::new(format!("{} and {}, by risk group", ends[0], ends[1]), x, y).lettered(0);
    for group in 0..cuts.group_count() {
        let name = interval_label(cuts.interval(group));
        let members = training.iter().filter(|subject| subject.group == group);
        components.points(
            &name,
            ordered(group, cuts.group_count()),
            members.map(|subject| (subject.pc1, subject.pc2)),
        );
    }

    let sets = diagnoses.iter().map(|diagnosis| {
        let scores = Vec::from_iter(
            subjects.iter().filter(|subject| is(subject, diagnosis)).map(|subject| subject.score),
        );
        (format!("{diagnosis} (n = {})", scores.len()), scores)
    });
    let densities =
        score_densities("Scores by diagnosis", &Vec::from_iter(sets), cuts.values(), &thresholds)
            .lettered(1);
    Ok(Figure::new(LARGE_PANEL.0 + 30.0, LARGE_PANEL.1)
        .with_heading(title)
        .row([vec![components], vec![densities]]))
}
