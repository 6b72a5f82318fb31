use anyhow::{Context, Result, bail, ensure};
use lmcore::Cuts;
use runkit::{Fraction, check_range};
use serde::{Deserialize, Serialize};

use super::plan::{MAX_REPLICATIONS, check_name};
use crate::population::{Population, Shape};

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SettingConfig {
    name: String,
    #[serde(default)]
    shape: Shape,
    /// [low, high] for each coordinate. The last serves all further ones.
    #[serde(rename = "box")]
    sides: Vec<Vec<Fraction>>,
    #[serde(default)]
    breakpoints: Vec<Fraction>,
    #[serde(default)]
    probabilities: Vec<Fraction>,
    /// In place of those two: the log-odds are this times the first coordinate.
    log_odds_slope: Option<Fraction>,
    cuts: Vec<Fraction>,
    /// In place of the config's.
    pub replications: Option<usize>,
}

/// A checked setting.
#[derive(Debug)]
pub(crate) struct Setting {
    pub name: String,
    pub population: Population,
    pub cuts: Cuts,
    pub replications: usize,
}

impl SettingConfig {
    pub fn checked(&self, key: &str, usual_replications: usize) -> Result<Setting> {
        check_name(&format!("{key}.name"), &self.name)?;
        let sides = self.sides.iter().map(|side| match side[..] {
            [Fraction(low), Fraction(high)] if -1e9 <= low && low < high && high <= 1e9 => Ok((low, high)),
            _ => bail!("key `{key}.box`: each side must be [low, high], with low below high and both within ±1e9"),
        });
        let sides = sides.collect::<Result<Vec<_>>>()?;
        ensure!(
            !sides.is_empty(),
            "key `{key}.box`: give at least one side, such as [[-8, 8], [-1, 1]]"
        );

        let [breakpoints, probabilities] = [&self.breakpoints, &self.probabilities]
            .map(|list| Vec::from_iter(list.iter().map(|item| item.0)));
        for &probability in &probabilities {
            check_range(&format!("{key}.probabilities"), probability, 0.0..=1.0)?;
        }
        let slope = self.log_odds_slope.map(f64::from);
        if let Some(slope) = slope {
            check_range(&format!("{key}.log_odds_slope"), slope, 1e-6..=1e6)?;
            ensure!(
                self.shape == Shape::Bands && breakpoints.len() + probabilities.len() == 0,
                "key `{key}.log_odds_slope`: it takes the place of `shape`, `breakpoints` and `probabilities`; leave those out"
            );
        }
        ensure!(
            slope.is_some() || probabilities.len() == breakpoints.len() + 1,
            "key `{key}.probabilities`: there are {}, but the {} `breakpoints` make {} regions",
            probabilities.len(),
            breakpoints.len(),
            breakpoints.len() + 1
        );
        let population = Population { shape: self.shape, sides, breakpoints, probabilities, slope };
        let (low, high) = population.breakpoint_range();
        let rising =
            [low].iter().chain(&population.breakpoints).chain([&high]).is_sorted_by(|a, b| a < b);
        ensure!(
            rising,
            "key `{key}.breakpoints`: they must rise, and lie inside the `box`, between {low} and {high}"
        );
        let cuts = Fraction::cuts(&self.cuts).with_context(|| format!("key `{key}.cuts`"))?;
        let replications = self.replications.unwrap_or(usual_replications);
        check_range(&format!("{key}.replications"), replications, 1..=MAX_REPLICATIONS)?;
        Ok(Setting { name: self.name.clone(), population, cuts, replications })
    }
}
