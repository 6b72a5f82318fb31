//! The files that ADNI hands out, with a row per visit, made into one row per subject.

mod diagnosis;
mod freesurfer;
mod visits;

use std::path::Path;

use anyhow::Result;
use tables::{Column, Table};

use self::diagnosis::{Diagnoser, Outcome};
use self::freesurfer::Scans;
use self::visits::{Visits, measurements, per_volume};
use super::source::{GROUP, ID, Step};
use crate::config::AdnimergeConfig;

struct Participant {
    rid: u32,
    /// Baseline visits, then screening ones: where baseline values are looked for.
    early_rows: Vec<usize>,
    outcome: Outcome,
}

pub(crate) fn load(path: &Path, settings: &AdnimergeConfig) -> Result<(Table, Vec<Step>)> {
    let visits = Visits::read(path)?;
    let mut steps = vec![Step::new("subjects in the table", visits.by_subject.len())];
    let diagnoser = Diagnoser::new(&visits, settings.window_months, settings.smc_is_normal)?;
    let mut people = Vec::new();
    for (&rid, rows) in &visits.by_subject {
        if rows.iter().any(|&row| visits.is_baseline(row)) {
            let early_rows = visits.early_rows(rows);
            people.push(Participant {
                rid,
                outcome: diagnoser.outcome(rows, &early_rows)?,
                early_rows,
            });
        }
    }
    steps.push(Step::new("with a baseline visit", people.len()));
    people.retain(|person| person.outcome != Outcome::Excluded);
    steps.push(Step::new("with a baseline diagnosis that is analysed", people.len()));
    people.retain(|person| person.outcome != Outcome::Undetermined);
    steps.push(Step::new(
        format!("not MCI with its outcome at {} months unknown", settings.window_months),
        people.len(),
    ));

    let mut measures = Vec::new();
    if let Some(settings) = &settings.freesurfer {
        let scans = Scans::read(settings)?;
        people.retain(|person| scans.has_scan(person.rid));
        steps.push(Step::new("with a baseline FreeSurfer scan", people.len()));
        people.retain(|person| scans.has_accepted_scan(person.rid));
        steps.push(Step::new("whose scan has an accepted quality", people.len()));
        measures = scans.measures(&Vec::from_iter(people.iter().map(|person| person.rid)))?;
    }
    for (names, is_volume) in [(&settings.volumes, true), (&settings.numeric, false)] {
        for name in names {
            measures.push((name.clone(), baseline_values(&visits, name, is_volume, &people)?));
        }
    }
    // A subject with no volume at all would be scored on nothing but imputed medians.
    let required = if measures.len() > settings.numeric.len() {
        measures.len() - settings.numeric.len()
    } else {
        measures.len()
    };
    let kept = Vec::from_iter(
        (0..people.len())
            .filter(|&k| measures[..required].iter().any(|measure| !measure.1[k].is_nan())),
    );
    steps.push(Step::new("with baseline measurements", kept.len()));
    if kept.is_empty() {
        let counts =
            Vec::from_iter(steps.iter().map(|step| format!("{} {}", step.kept, step.step)));
        return Err(visits
            .table
            .error(format!("no subject is left: {}", counts.join("; ")))
            .into());
    }

    let people = Vec::from_iter(kept.iter().map(|&k| &people[k]));
    let mut columns = vec![
        Column::from_texts(ID, people.iter().map(|person| person.rid.to_string())),
        Column::from_texts(GROUP, people.iter().map(|person| person.outcome.name())),
    ];
    columns.extend(measures.into_iter().map(|(name, values)| {
        Column::from_numbers(name, kept.iter().map(|&k| values[k]).collect())
    }));
    for name in &settings.categorical {
        let column = visits.table.column(name)?;
        let texts = people.iter().map(|person| {
            person.early_rows.iter().find_map(|&row| visits::text(column, row)).unwrap_or_default()
        });
        columns.push(Column::from_texts(name, texts));
    }
    Ok((Table::new(visits.table.source(), columns)?, steps))
}

/// From the baseline or screening visit, or else from the column's `_bl` twin.
///
/// A volume is divided by the ICV from the same place, so both come from one scan.
fn baseline_values(
    visits: &Visits,
    name: &str,
    is_volume: bool,
    people: &[Participant],
) -> Result<Vec<f64>> {
    let table = &visits.table;
    let pairs = [
        (table.find(name), table.find("ICV")),
        (visits.baseline_twin(name), visits.baseline_twin("ICV").or(table.find("ICV"))),
    ];
    let mut sources = Vec::new();
    for (column, icv) in pairs.into_iter().filter_map(|(column, icv)| Some((column?, icv))) {
        let values = measurements(table, column)?;
        match icv {
            _ if !is_volume => sources.push(values),
            Some(icv) => sources.push(per_volume(&values, &measurements(table, icv)?)),
            None => {}
        }
    }
    if sources.is_empty() {
        table.column(name).and_then(|_| table.column("ICV"))?;
    }
    let first_found = |person: &Participant| {
        let mut candidates =
            sources.iter().flat_map(|values| person.early_rows.iter().map(|&row| values[row]));
        candidates.find(|value| !value.is_nan()).unwrap_or(f64::NAN)
    };
    Ok(people.iter().map(first_found).collect())
}
