//! A seeded stand-in with the shape of the paper's table. Its groups are ordered by construction.

use anyhow::Result;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use tables::{Column, Table};

use super::source::{GROUP, ID};
use crate::config::SyntheticConfig;

/// Shared sources of variation that have nothing to do with severity.
const FACTORS: usize = 6;

/// Each feature falls with severity, follows the shared factors, and has noise of its own.
pub(crate) fn table(settings: &SyntheticConfig, diagnoses: &[String], seed: u64) -> Result<Table> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    // The folds draw from stream 0 of the same seed.
    rng.set_stream(1);
    let mut normal = || rng.sample::<f64, _>(StandardNormal);
    let groups = Vec::from_iter(
        settings
            .subjects
            .iter()
            .enumerate()
            .flat_map(|(group, &count)| std::iter::repeat_n(group, count)),
    );
    let latent = Vec::from_iter(
        groups
            .iter()
            .map(|&group| (settings.severity[group] + normal(), [(); FACTORS].map(|()| normal()))),
    );

    let mut columns = vec![
        Column::from_texts(ID, (1..=groups.len()).map(|number| format!("synthetic-{number}"))),
        Column::from_texts(GROUP, groups.iter().map(|&group| &diagnoses[group])),
    ];
    for feature in 1..=settings.features {
        let (decline, loadings) = (0.35 * normal().abs(), [(); FACTORS].map(|()| 0.3 * normal()));
        let values = latent.iter().map(|(severity, factors)| {
            factors.iter().zip(loadings).map(|(factor, loading)| factor * loading).sum::<f64>()
                - decline * severity
                + 0.8 * normal()
        });
        columns.push(Column::from_numbers(format!("synthetic_{feature}"), values.collect()));
    }
    Ok(Table::new("synthetic data", columns)?)
}
