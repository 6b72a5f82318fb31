//! One UCSF FreeSurfer table: its baseline scans, and their regional measures.

use std::cmp::Reverse;
use std::path::Path;

use anyhow::{Result, ensure};
use tables::{Column, same_value};

use super::visits::{Measure, Visits, date, measurements, per_volume, text};
use crate::config::{FreesurferConfig, QUALITIES, UNRATED};

const VOLUME_KINDS: [&str; 3] = ["SV", "CV", "HS"];
const INTRACRANIAL: &str = "ST10CV";

pub(super) struct ScanTable<'a> {
    settings: &'a FreesurferConfig,
    visits: Visits,
    /// The wanted ones for every row, with volumes divided by the intracranial volume.
    pub measures: Vec<Measure>,
}

/// The least is the best.
#[derive(Debug, PartialEq, PartialOrd)]
pub(super) struct Rank {
    /// A place among [`QUALITIES`].
    pub quality: usize,
    /// Of the run, and then the image's number.
    recency: Reverse<[Option<f64>; 2]>,
}

impl<'a> ScanTable<'a> {
    pub fn read(path: &Path, settings: &'a FreesurferConfig) -> Result<Self> {
        let mut table = Self { settings, visits: Visits::read(path)?, measures: Vec::new() };
        table.measures = table.read_measures()?;
        Ok(table)
    }

    /// A subject's baseline and screening scans, each as the row of its latest run.
    pub fn scans(&self, rid: u32) -> Result<Vec<(Rank, usize)>> {
        let mut rows = self
            .visits
            .by_subject
            .get(&rid)
            .map_or(Vec::new(), |rows| self.visits.early_rows(rows));
        // TADPOLE has a row for every visit, blank where there was no scan.
        rows.retain(|&row| self.measures.iter().any(|measure| !measure.1[row].is_nan()));
        let (quality, image) = (self.column("OVERALLQC")?, self.find("IMAGEUID")?);
        // A date matters, and so must be readable, only where there is a choice.
        let dates = self.find("RUNDATE")?.filter(|_| rows.len() > 1);
        let mut scans: Vec<(Rank, usize)> = Vec::new();
        for row in rows {
            let rating = text(quality, row).unwrap_or(UNRATED.into());
            let quality = QUALITIES
                .iter()
                .position(|known| same_value(known, &rating))
                .unwrap_or(QUALITIES.len());
            let run =
                dates.map(|dates| date(&self.visits.table, dates, row)).transpose()?.flatten();
            let rank = Rank {
                quality,
                recency: Reverse([run, image.and_then(|image| image.number(row))]),
            };
            let key =
                |row: usize| (&self.visits.codes[row], image.and_then(|image| text(image, row)));
            // A later run of a scan replaces the earlier ones, even if it is rated worse.
            match scans.iter_mut().find(|other| key(other.1) == key(row)) {
                Some(other) if (rank.recency, quality) < (other.0.recency, other.0.quality) => {
                    *other = (rank, row)
                }
                Some(_) => {}
                None => scans.push((rank, row)),
            }
        }
        Ok(scans)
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

    fn read_measures(&self) -> Result<Vec<Measure>> {
        let table = &self.visits.table;
        let intracranial = measurements(table, self.column(INTRACRANIAL)?)?;
        let mut measures = Vec::new();
        for (stem, column) in self.columns().filter(|column| column.0 != INTRACRANIAL) {
            let kind = stem
                .strip_prefix("ST")
                .unwrap_or_default()
                .trim_start_matches(|c: char| c.is_ascii_digit());
            if self.settings.measures.iter().any(|wanted| same_value(wanted, kind)) {
                let values = measurements(table, column)?;
                let is_volume = VOLUME_KINDS.contains(&kind);
                measures.push((
                    stem,
                    if is_volume { per_volume(&values, &intracranial) } else { values },
                ));
            }
        }
        ensure!(
            !measures.is_empty(),
            "{}: no column such as ST29SV has one of the config's `measures`",
            table.source()
        );
        Ok(measures)
    }
}
