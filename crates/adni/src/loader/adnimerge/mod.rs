//! The files that ADNI hands out, with a row per visit, made into one row per subject.

mod diagnosis;
mod freesurfer;
mod scans;
mod visits;

use std::path::Path;

use anyhow::Result;
use tables::{Column, Table};

use self::diagnosis::{Diagnoser, Outcome};
use self::scans::Scans;
use self::visits::{Measure, Visits, measurements, per_volume};
use super::source::{GROUP, ID, Selection};
use crate::config::AdnimergeConfig;

struct Participant {
    rid: u32,
    /// Baseline visits, then screening ones: where baseline values are looked for.
    early_rows: Vec<usize>,
    outcome: Outcome,
}

impl Participant {
    /// Its id with the reason, if that applies.
    fn fault(&self, applies: bool, reason: &str) -> Option<(String, String)> {
        applies.then(|| (self.rid.to_string(), reason.into()))
    }
}

/// Those whose outcome is known.
fn diagnosed(
    visits: &Visits,
    settings: &AdnimergeConfig,
    selection: &mut Selection,
) -> Result<Vec<Participant>> {
    let mut subjects = Vec::from_iter(&visits.by_subject);
    selection.keep(&mut subjects, "with a baseline visit", |(rid, rows)| {
        (!rows.iter().any(|&row| visits.is_baseline(row)))
            .then(|| (rid.to_string(), "no baseline visit".into()))
    });
    let diagnoser = Diagnoser::new(visits, settings.window_months, settings.smc_is_normal)?;
    let mut people = Vec::new();
    let mut disagreements = 0;
    for (&rid, rows) in subjects {
        let early_rows = visits.early_rows(rows);
        let (outcome, disagrees) = diagnoser.outcome(rows, &early_rows)?;
        disagreements += usize::from(disagrees);
        people.push(Participant { rid, outcome, early_rows });
    }
    selection.disagreements = diagnoser.knows_screening().then_some(disagreements);
    selection.keep(&mut people, "with a baseline diagnosis that is analysed", |person| {
        let concern =
            person.fault(person.outcome == Outcome::MemoryConcern, "significant memory concern");
        concern.or(person.fault(person.outcome == Outcome::Undiagnosed, "no baseline diagnosis"))
    });
    let unknown = format!("MCI with its outcome at {} months unknown", settings.window_months);
    selection.keep(&mut people, format!("not {unknown}"), |person| {
        person.fault(person.outcome == Outcome::Undetermined, &unknown)
    });
    Ok(people)
}

pub(crate) fn load(path: &Path, settings: &AdnimergeConfig) -> Result<(Table, Selection)> {
    let visits = Visits::read(path)?;
    let mut selection = Selection::of("subjects in the table", visits.by_subject.len());
    let mut people = diagnosed(&visits, settings, &mut selection)?;

    let mut regional = Vec::new();
    if let Some(settings) = &settings.freesurfer {
        let scans = Scans::read(settings, people.iter().map(|person| person.rid))?;
        selection.keep(&mut people, "with a baseline FreeSurfer scan", |person| {
            person.fault(!scans.has_scan(person.rid), "no baseline FreeSurfer scan")
        });
        selection.keep(&mut people, "whose scan has an accepted quality", |person| {
            person.fault(!scans.has_accepted_scan(person.rid), "no scan of an accepted quality")
        });
        regional = scans.measures(&Vec::from_iter(people.iter().map(|person| person.rid)));
    }
    let read = |names: &[String], is_volume: bool| -> Result<Vec<Measure>> {
        names
            .iter()
            .map(|name| Ok((name.clone(), baseline_values(&visits, name, is_volume, &people)?)))
            .collect()
    };
    let (volumes, numeric) = (read(&settings.volumes, true)?, read(&settings.numeric, false)?);

    // A subject with nothing from one source of scans would be given its median brain.
    let lacks = |measures: &[Measure], k: usize| {
        !measures.is_empty() && measures.iter().all(|measure| measure.1[k].is_nan())
    };
    let has_scans = regional.len() + volumes.len() > 0;
    let mut kept = Vec::from_iter(0..people.len());
    selection.keep(&mut kept, "with baseline measurements", |&k| match has_scans {
        true => people[k].fault(lacks(&regional, k) || lacks(&volumes, k), "no baseline scan"),
        false => people[k].fault(lacks(&numeric, k), "no baseline measurements"),
    });
    if kept.is_empty() {
        let counts = Vec::from_iter(
            selection.steps.iter().map(|step| format!("{} {}", step.kept, step.step)),
        );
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
    let measures = regional.into_iter().chain(volumes).chain(numeric);
    columns.extend(measures.map(|(name, values)| {
        Column::from_numbers(name, kept.iter().map(|&k| values[k]).collect())
    }));
    for name in &settings.categorical {
        let column = visits.table.column(name)?;
        let texts = people.iter().map(|person| {
            person.early_rows.iter().find_map(|&row| visits::text(column, row)).unwrap_or_default()
        });
        columns.push(Column::from_texts(name, texts));
    }
    Ok((Table::new(visits.table.source(), columns)?, selection))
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
