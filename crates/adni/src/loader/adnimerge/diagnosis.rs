//! NC, sMCI, pMCI and AD, derived from the baseline diagnosis and the follow-up.

use anyhow::Result;
use tables::Column;

use super::visits::{Visits, measurements, text};
use crate::config::DIAGNOSES;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Outcome {
    Normal,
    Stable,
    Progressive,
    Dementia,
    /// MCI at baseline, and not seen long enough to tell.
    Undetermined,
    /// No baseline diagnosis, or one that is left out.
    Excluded,
}

impl Outcome {
    pub fn name(self) -> &'static str {
        DIAGNOSES.get(self as usize).unwrap_or(&"")
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum State {
    Normal,
    MemoryConcern,
    Impaired,
    Dementia,
}

pub(super) struct Diagnoser<'a> {
    visits: &'a Visits,
    at_baseline: Option<&'a Column>,
    at_visit: &'a Column,
    /// Each row's months since baseline, NaN if unknown.
    months: Vec<f64>,
    window: f64,
    smc_is_normal: bool,
}

impl<'a> Diagnoser<'a> {
    pub fn new(visits: &'a Visits, window: f64, smc_is_normal: bool) -> Result<Self> {
        // The visit's nominal month comes first, so that an m36 visit held a week late still counts.
        let nominal = |code: &String| {
            code.strip_prefix('m')
                .and_then(|digits| digits.parse::<u16>().ok())
                .map_or(f64::NAN, f64::from)
        };
        let mut months = Vec::from_iter(visits.codes.iter().map(nominal));
        let table = &visits.table;
        let clocks = [
            (table.find("M"), 1.0),
            (table.find("Month"), 1.0),
            (visits.baseline_twin("Month"), 1.0),
            (visits.baseline_twin("Years"), 12.0),
        ];
        for (column, unit) in clocks.into_iter().filter_map(|(column, unit)| Some((column?, unit)))
        {
            let unknown = months
                .iter_mut()
                .zip(measurements(table, column)?)
                .filter(|(month, _)| month.is_nan());
            unknown.for_each(|(month, value)| *month = (unit * value).round());
        }
        Ok(Self {
            visits,
            at_baseline: visits.baseline_twin("DX"),
            at_visit: table.column("DX")?,
            months,
            window,
            smc_is_normal,
        })
    }

    fn state(&self, column: &Column, row: usize) -> Result<Option<State>> {
        let Some(written) = text(column, row) else { return Ok(None) };
        // Older files write "MCI to Dementia", whose last word is the present state.
        Ok(Some(match written.rsplit(' ').next().unwrap_or_default().to_uppercase().as_str() {
            "CN" | "NL" => State::Normal,
            "SMC" => State::MemoryConcern,
            "MCI" | "EMCI" | "LMCI" => State::Impaired,
            "AD" | "DEMENTIA" => State::Dementia,
            _ => {
                let problem = format!(
                    "{written:?} is none of CN, NL, SMC, MCI, EMCI, LMCI, AD and Dementia; correct or blank it"
                );
                return Err(self.visits.table.error_at(row, column, problem).into());
            }
        }))
    }

    pub fn outcome(&self, rows: &[usize], early_rows: &[usize]) -> Result<Outcome> {
        let cells = self
            .at_baseline
            .into_iter()
            .chain([self.at_visit])
            .flat_map(|column| early_rows.iter().map(move |&row| (column, row)));
        let first = cells
            .map(|(column, row)| self.state(column, row))
            .find_map(Result::transpose)
            .transpose()?;
        Ok(match first {
            Some(State::Normal) => Outcome::Normal,
            Some(State::MemoryConcern) if self.smc_is_normal => Outcome::Normal,
            Some(State::Dementia) => Outcome::Dementia,
            Some(State::Impaired) => self.follow_up(rows)?,
            _ => Outcome::Excluded,
        })
    }

    /// Stable needs a diagnosis short of dementia at or after the window's end: a subject last seen
    /// well before it, and next with dementia after it, may have turned on either side.
    fn follow_up(&self, rows: &[usize]) -> Result<Outcome> {
        let mut outcome = Outcome::Undetermined;
        for &row in
            rows.iter().filter(|&&row| !["f", "nv"].contains(&self.visits.codes[row].as_str()))
        {
            match self.state(self.at_visit, row)? {
                Some(State::Dementia) if self.months[row] <= self.window => {
                    return Ok(Outcome::Progressive);
                }
                Some(State::Dementia) | None => {}
                Some(_) if self.months[row] >= self.window => outcome = Outcome::Stable,
                Some(_) => {}
            }
        }
        Ok(outcome)
    }
}
