//! The files in the results folder.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use anyhow::Result;
use runkit::{Outputs, csv_text, to_csv};
use serde::Serialize;

use crate::analysis::Analysis;
use crate::cohort::Cohort;
use crate::summary::Summary;

const SUBJECTS: &str = "subjects.csv";
const REPLICATIONS: &str = "replications.csv";
const EXCLUDED: &str = "excluded.csv";
const REGIONS: &str = "regions.csv";
const SUMMARY: &str = "summary.json";

#[derive(Serialize)]
struct SubjectRow<'a> {
    id: Cow<'a, str>,
    diagnosis: Cow<'a, str>,
    score: f64,
    group: usize,
    pc1: f64,
    pc2: f64,
    stability: f64,
    data: &'a str,
}

#[derive(Serialize)]
struct ReplicationRow<'a> {
    replication: usize,
    lambda: f64,
    piecewise_loss: f64,
    logistic_loss: f64,
    data: &'a str,
}

#[derive(Serialize)]
struct RegionRow<'a> {
    column: Cow<'a, str>,
    importance: f64,
    direction: i8,
    chosen: f64,
    in_top_ten: f64,
    data: &'a str,
}

pub(crate) fn refuse_overwriting(folder: &Path, cohort: &Cohort) -> Result<()> {
    let inputs = Vec::from_iter(cohort.inputs.iter().map(PathBuf::as_path));
    [SUBJECTS, REPLICATIONS, EXCLUDED, REGIONS, SUMMARY]
        .iter()
        .try_for_each(|file| runkit::refuse_overwrite(&folder.join(file), &inputs))
}

pub(crate) fn write(
    folder: &Path,
    cohort: &Cohort,
    analysis: &Analysis,
    summary: &Summary,
) -> Result<()> {
    let data = if cohort.synthetic { "synthetic" } else { "supplied" };
    let subjects = cohort.subjects.iter().enumerate().map(|(k, subject)| SubjectRow {
        id: csv_text(&subject.id),
        diagnosis: csv_text(&summary.diagnoses[subject.diagnosis]),
        score: analysis.scores[k],
        group: analysis.surrogate.group(analysis.scores[k]),
        pc1: analysis.components[[k, 0]],
        pc2: analysis.components[[k, 1]],
        stability: analysis.stability[k],
        data,
    });
    let replications =
        analysis.repeats.iter().zip(1..).map(|(repeat, replication)| ReplicationRow {
            replication,
            lambda: repeat.fit.lambda,
            piecewise_loss: repeat.nested_losses[0],
            logistic_loss: repeat.nested_losses[1],
            data,
        });
    let regions = analysis.regions.iter().map(|region| RegionRow {
        column: csv_text(&region.column),
        importance: region.importance,
        direction: region.direction,
        chosen: region.chosen,
        in_top_ten: region.in_top_ten,
        data,
    });
    let excluded =
        cohort.selection.excluded.iter().map(|(id, reason)| [csv_text(id), csv_text(reason)]);
    let mut outputs = Outputs::default();
    outputs.add(
        folder.join(EXCLUDED),
        to_csv([["id".into(), "reason".into()]].into_iter().chain(excluded))?,
    )?;
    outputs.add(folder.join(REGIONS), to_csv(regions)?)?;
    outputs.add(folder.join(SUBJECTS), to_csv(subjects)?)?;
    outputs.add(folder.join(REPLICATIONS), to_csv(replications)?)?;
    outputs.add(folder.join(SUMMARY), serde_json::to_string_pretty(summary)? + "\n")?;
    outputs.commit()
}
