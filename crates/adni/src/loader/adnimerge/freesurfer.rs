//! A UCSF FreeSurfer table: one accepted baseline scan per subject, and its regional measures.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use tables::{Column, same_value};

use super::visits::{Measure, Visits, measurements, per_volume, text};
use crate::config::{FreesurferConfig, UNRATED};

const VOLUME_KINDS: [&str; 3] = ["SV", "CV", "HS"];
const INTRACRANIAL: &str = "ST10CV";

pub(super) struct Scans<'a> {
    settings: &'a FreesurferConfig,
    visits: Visits,
    /// For each subject with a baseline scan, the row of the accepted one, if any.
    chosen: BTreeMap<u32, Option<usize>>,
}

impl<'a> Scans<'a> {
    pub fn read(settings: &'a FreesurferConfig) -> Result<Self> {
        let mut scans =
            Self { settings, visits: Visits::read(&settings.file)?, chosen: BTreeMap::new() };
        let (quality, image) = (scans.column("OVERALLQC")?, scans.find("IMAGEUID")?);
        let mut chosen = BTreeMap::new();
        for (&rid, rows) in &scans.visits.by_subject {
            let mut rows = scans.visits.early_rows(rows);
            if rows.is_empty() {
                continue;
            }
            // A later run of a scan replaces the earlier ones, even if it is rated worse.
            let mut latest_runs = Vec::new();
            let scan =
                |row: usize| (&scans.visits.codes[row], image.and_then(|image| text(image, row)));
            while let Some(&first) = rows.first() {
                latest_runs.push(scans.latest(&Vec::from_iter(
                    rows.extract_if(.., |row| scan(*row) == scan(first)),
                ))?);
            }
            let is_accepted = |row: &usize| {
                let rating = text(quality, *row).unwrap_or(UNRATED.into());
                settings.quality.iter().any(|accepted| same_value(accepted, &rating))
            };
            chosen.insert(rid, latest_runs.into_iter().find(is_accepted));
        }
        scans.chosen = chosen;
        Ok(scans)
    }

    fn latest(&self, runs: &[usize]) -> Result<usize> {
        if let [only] = runs {
            return Ok(*only);
        }
        let column = self.column("RUNDATE")?;
        let dated = runs.iter().map(|&row| {
            let written = text(column, row).unwrap_or_default();
            match Vec::from_iter(
                written.split(['-', '/', ' ', 'T']).take(3).map(|part| part.parse::<u32>().ok()),
            )[..]
            {
                [Some(year @ 1900..), Some(month), Some(day)] => {
                    Ok((Some((year, month, day)), Reverse(row)))
                }
                _ if written.is_empty() => Ok((None, Reverse(row))),
                _ => Err(self.visits.table.error_at(
                    row,
                    column,
                    format!(
                        "{written:?} must tell repeated runs apart; write it as year-month-day"
                    ),
                )),
            }
        });
        Ok(dated
            .collect::<Result<Vec<_>, _>>()?
            .into_iter()
            .max()
            .map_or(runs[0], |(_, Reverse(row))| row))
    }

    /// The columns with the configured suffix, each under its name without TADPOLE's addition.
    fn columns(&self) -> impl Iterator<Item = (String, &Column)> {
        self.visits.table.columns().iter().filter_map(|column| {
            let name = column.name().to_uppercase();
            let stem = name.split("_UCSF").next().unwrap_or_default().to_string();
            name.ends_with(&self.settings.suffix.to_uppercase()).then_some((stem, column))
        })
    }

    fn find(&self, stem: &str) -> Result<Option<&Column>> {
        match Vec::from_iter(self.columns().filter(|column| column.0 == stem))[..] {
            [] => Ok(None),
            [(_, only)] => Ok(Some(only)),
            [(_, first), (_, second), ..] => {
                let problem = format!(
                    "{} and {} are two sets of measures; choose one with `suffix`",
                    first.name(),
                    second.name()
                );
                Err(self.visits.table.error(problem).into())
            }
        }
    }

    fn column(&self, stem: &str) -> Result<&Column> {
        self.find(stem)?.map_or_else(
            || Ok(self.visits.table.column(&format!("{stem}{}", self.settings.suffix))?),
            Ok,
        )
    }

    pub fn has_scan(&self, rid: u32) -> bool {
        self.chosen.contains_key(&rid)
    }

    pub fn has_accepted_scan(&self, rid: u32) -> bool {
        self.row(rid).is_some()
    }

    fn row(&self, rid: u32) -> Option<usize> {
        *self.chosen.get(&rid)?
    }

    /// The wanted measures of these subjects, with volumes divided by the intracranial volume.
    pub fn measures(&self, rids: &[u32]) -> Result<Vec<Measure>> {
        let table = &self.visits.table;
        let intracranial = measurements(table, self.column(INTRACRANIAL)?)?;
        let mut measures = Vec::new();
        for (stem, column) in self.columns().filter(|column| column.0 != INTRACRANIAL) {
            let kind = stem
                .strip_prefix("ST")
                .unwrap_or_default()
                .trim_start_matches(|c: char| c.is_ascii_digit());
            if !self.settings.measures.iter().any(|wanted| same_value(wanted, kind)) {
                continue;
            }
            let mut values = measurements(table, column)?;
            if VOLUME_KINDS.contains(&kind) {
                values = per_volume(&values, &intracranial);
            }
            measures.push((
                stem,
                rids.iter().map(|&rid| self.row(rid).map_or(f64::NAN, |row| values[row])).collect(),
            ));
        }
        ensure!(
            !measures.is_empty(),
            "{}: no column such as ST29SV has one of the config's `measures`",
            table.source()
        );
        Ok(measures)
    }
}
