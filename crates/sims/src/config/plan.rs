use anyhow::{Result, ensure};
use lmcore::Lambdas;
use runkit::check_range;

use super::{Claim, Config, Measure, Method, OneOrMany, SampleConfig, Setting};
use crate::population::Shape;

pub(crate) const MAX_REPLICATIONS: usize = 100_000;
const MAX_DIMENSION: usize = 2_000;
const MAX_ROWS: usize = 10_000_000;
/// Rows × dimension of one drawn set: 400 MB.
const MAX_CELLS: usize = 50_000_000;
/// Rows of `replications.csv`.
const MAX_RESULTS: usize = 5_000_000;

/// A config that has passed every check.
#[derive(Debug)]
pub(crate) struct Plan {
    pub seed: u64,
    pub dimensions: Vec<usize>,
    pub training_sizes: Vec<usize>,
    pub tuning_rows: usize,
    pub test_rows: usize,
    pub lambdas: Lambdas,
    pub methods: Vec<Method>,
    /// Its place among the methods, if it is run.
    pub baseline: Option<usize>,
    pub measures: Vec<Measure>,
    pub settings: Vec<Setting>,
    pub sample: SampleConfig,
    pub claims: Vec<Claim>,
    pub settled_by: Option<String>,
}

/// One setting at one dimension and training size.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cell<'a> {
    pub setting: &'a Setting,
    pub dimension: usize,
    pub training_rows: usize,
}

impl Plan {
    pub fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        self.settings.iter().flat_map(move |setting| {
            self.dimensions.iter().flat_map(move |&dimension| {
                self.training_sizes.iter().map(move |&training_rows| Cell {
                    setting,
                    dimension,
                    training_rows,
                })
            })
        })
    }

    /// Over all cells.
    pub fn replication_count(&self) -> usize {
        self.cells().map(|cell| cell.setting.replications).sum()
    }

    /// The fewest and the most that a setting has.
    pub fn replication_range(&self) -> (usize, usize) {
        let counts = self.settings.iter().map(|setting| setting.replications);
        counts.fold((usize::MAX, 0), |(fewest, most), count| (fewest.min(count), most.max(count)))
    }

    pub fn setting(&self, name: &str) -> Option<&Setting> {
        self.settings.iter().find(|setting| setting.name == name)
    }

    fn check_sizes(&self) -> Result<()> {
        check_range("sample.rows", self.sample.rows, 2..=100_000)?;
        check_distinct("dimensions", &self.dimensions)?;
        check_distinct("sizes.training", &self.training_sizes)?;
        let rings = self.settings.iter().any(|setting| setting.population.shape == Shape::Rings);
        let training = self.training_sizes.iter().map(|&rows| ("sizes.training", rows));
        let sizes =
            training.chain([("sizes.tuning", self.tuning_rows), ("sizes.test", self.test_rows)]);
        for &dimension in &self.dimensions {
            check_range("dimensions", dimension, 1 + usize::from(rings)..=MAX_DIMENSION)?;
            for (key, rows) in sizes.clone() {
                check_range(key, rows, 1..=MAX_ROWS.min(MAX_CELLS / dimension))?;
            }
        }
        let results = self.replication_count() * self.methods.len();
        ensure!(
            results <= MAX_RESULTS,
            "key `replications`: the run would have {results} results, past the limit of {MAX_RESULTS}"
        );
        Ok(())
    }

    fn check_references(&self) -> Result<()> {
        let check = |key: &str, name: &String| {
            ensure!(self.setting(name).is_some(), "key `{key}`: no setting is named {name:?}");
            Ok(())
        };
        check("sample.setting", &self.sample.setting)?;
        for (index, claim) in self.claims.iter().enumerate() {
            let key = format!("claims[{index}]");
            let is_stated = claim.gain_in.len() + claim.gain_falls.len() > 0
                && claim.gain_falls.iter().all(|chain| chain.len() > 1);
            ensure!(
                is_stated,
                "key `{key}`: give `gain_in`, or `gain_falls` with two or more settings in each chain"
            );
            claim
                .gain_in
                .iter()
                .chain(claim.gain_falls.iter().flatten())
                .try_for_each(|name| check(&key, name))?;
        }
        Ok(())
    }
}

impl Config {
    pub fn plan(&self) -> Result<Plan> {
        // TOML has no larger integers, and the resolved config must hold the seed.
        check_range("seed", self.seed, 0..=i64::MAX as u64)?;
        check_range("replications", self.replications, 1..=MAX_REPLICATIONS)?;
        check_range("subgradient_steps", self.subgradient_steps, 1..=10_000_000)?;
        let methods =
            self.methods.iter().enumerate().map(|(k, method)| {
                method.checked(&format!("methods[{k}]"), self.subgradient_steps)
            });
        let methods = methods.collect::<Result<Vec<_>>>()?;
        check_distinct("methods", &Vec::from_iter(methods.iter().map(|method| &method.name)))?;
        let settings = self
            .settings
            .iter()
            .enumerate()
            .map(|(k, setting)| setting.checked(&format!("settings[{k}]"), self.replications));
        let settings = settings.collect::<Result<Vec<_>>>()?;
        check_distinct("settings", &Vec::from_iter(settings.iter().map(|setting| &setting.name)))?;
        let baseline = methods.iter().position(|method| method.name == self.baseline);
        let needs_baseline =
            self.measures.contains(&Measure::ScoreDistance) || self.baseline != super::logistic();
        ensure!(
            baseline.is_some() || !needs_baseline,
            "key `baseline`: {:?} is not among the `methods`",
            self.baseline
        );

        let first_setting =
            || SampleConfig { setting: settings[0].name.clone(), rows: 1_000, fit: false };
        let plan = Plan {
            seed: self.seed,
            dimensions: self.dimensions.clone(),
            training_sizes: match &self.sizes.training {
                OneOrMany::One(rows) => vec![*rows],
                OneOrMany::Many(sizes) => sizes.clone(),
            },
            tuning_rows: self.sizes.tuning,
            test_rows: self.sizes.test,
            lambdas: self.lambda.lambdas()?,
            methods,
            baseline,
            measures: self.measures.clone(),
            sample: self.sample.clone().unwrap_or_else(first_setting),
            settings,
            claims: self.claims.clone(),
            settled_by: self.settled_by.clone(),
        };
        plan.check_sizes()?;
        plan.check_references()?;
        Ok(plan)
    }
}

/// Names go into CSV files as they are, so one that a spreadsheet would run is refused.
pub(super) fn check_name(key: &str, name: &str) -> Result<()> {
    let plain = !name.is_empty() && name.trim() == name && runkit::csv_text(name) == name;
    ensure!(
        plain,
        "key `{key}`: {name:?} must not be empty, be padded with spaces, or start with =, +, - or @"
    );
    Ok(())
}

fn check_distinct<T: PartialEq + std::fmt::Debug>(key: &str, items: &[T]) -> Result<()> {
    ensure!(
        (1..=1_000).contains(&items.len()),
        "key `{key}`: give from 1 to 1000, not {}",
        items.len()
    );
    for (index, item) in items.iter().enumerate() {
        ensure!(!items[..index].contains(item), "key `{key}`: {item:?} is there twice");
    }
    Ok(())
}
