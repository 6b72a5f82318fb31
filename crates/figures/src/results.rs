//! The files that `sims` and `adni` write, as far as the figures need them.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use lmcore::{Cuts, Model};
use serde::Deserialize;
use serde::de::DeserializeOwned;

/// One experiment's folder, and the command that fills it.
pub(crate) struct Results {
    pub folder: PathBuf,
    pub command: String,
}

#[derive(Deserialize)]
pub(crate) struct Summary {
    pub setting: String,
    pub dimension: usize,
    pub method: String,
    pub median: f64,
    pub standard_error: Option<f64>,
    pub bayes: f64,
    pub training_rows: usize,
    pub cut_count: usize,
    pub excess_risk: Option<f64>,
    pub excess_surrogate_risk: Option<f64>,
    pub risk_bound: Option<f64>,
    pub score_distance: Option<f64>,
    /// Older files lack these.
    pub gain: Option<f64>,
    pub gain_low: Option<f64>,
    pub gain_high: Option<f64>,
}

#[derive(Deserialize)]
pub(crate) struct Region {
    pub column: String,
    pub importance: f64,
    pub direction: i8,
    pub chosen: f64,
    pub in_top_ten: f64,
}

#[derive(Deserialize)]
pub(crate) struct SamplePoint {
    pub setting: String,
    pub x1: f64,
    pub x2: f64,
    pub label: u8,
}

#[derive(Deserialize)]
pub(crate) struct Vertex {
    pub kind: String,
    pub line: usize,
    pub x1: f64,
    pub x2: f64,
}

#[derive(Deserialize)]
pub(crate) struct SampleFit {
    pub method: String,
    pub model: Model,
}

#[derive(Deserialize)]
pub(crate) struct Subject {
    pub diagnosis: String,
    pub score: f64,
    pub group: usize,
    pub pc1: f64,
    pub pc2: f64,
}

#[derive(Deserialize)]
pub(crate) struct CohortSummary {
    pub title: String,
    /// From the negative end to the positive one.
    pub diagnoses: Vec<String>,
    pub cuts: Cuts,
    pub thresholds: Vec<f64>,
    pub explained_variance: [f64; 2],
}

impl Results {
    pub fn new(root: &Path, name: &str, package: &str) -> Self {
        let folder = root.join(name);
        let out = if root == Path::new("results") {
            String::new()
        } else {
            format!(" --out {}", folder.display())
        };
        Self { command: format!("cargo run -p {package} -- configs/{name}.toml{out}"), folder }
    }

    fn read<T>(&self, file: &str, parse: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
        let path = self.folder.join(file);
        let parsed = std::fs::read(&path).map_err(Into::into).and_then(|bytes| parse(&bytes));
        parsed.with_context(|| {
            format!("cannot use {}; make it with `{}`", path.display(), self.command)
        })
    }

    /// At least one row.
    pub fn csv<T: DeserializeOwned>(&self, file: &str) -> Result<Vec<T>> {
        self.read(file, |bytes| {
            let rows =
                csv::Reader::from_reader(bytes).deserialize().collect::<Result<Vec<T>, _>>()?;
            ensure!(!rows.is_empty(), "it has no rows");
            Ok(rows)
        })
    }

    pub fn json<T: DeserializeOwned>(&self, file: &str) -> Result<T> {
        self.read(file, |bytes| Ok(serde_json::from_slice(bytes)?))
    }

    /// The fits to the figure's sample, of which there must be some.
    pub fn sample_fits(&self) -> Result<Vec<SampleFit>> {
        let fits: Vec<SampleFit> = self.json("sample-fits.json")?;
        ensure!(
            !fits.is_empty(),
            "this figure shows fits: set `fit = true` under [sample], and run `{}`",
            self.command
        );
        Ok(fits)
    }
}

/// Rows that share a key, in order of first appearance.
pub(crate) fn grouped<'a, T, K: PartialEq>(
    rows: impl IntoIterator<Item = &'a T>,
    key: impl Fn(&'a T) -> K,
) -> Vec<Vec<&'a T>> {
    let mut groups = Vec::<Vec<&T>>::new();
    for row in rows {
        match groups.iter_mut().find(|group| key(group[0]) == key(row)) {
            Some(group) => group.push(row),
            None => groups.push(vec![row]),
        }
    }
    groups
}
