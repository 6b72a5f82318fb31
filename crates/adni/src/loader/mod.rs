//! From a config's `data` to a table with a row per subject.

mod adnimerge;
mod source;
mod synthetic;

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use tables::ReadOptions;

use self::source::{GROUP, ID, read_table};
pub(crate) use self::source::{Selection, Source, Step};
use crate::config::{Config, Data, TableConfig};

const ADNI_ACCESS: &str =
    "ADNI's data may not be redistributed: apply for access at https://adni.loni.usc.edu.";

/// `data` replaces the config's file.
pub(crate) fn load(config: &Config, data: Option<&Path>) -> Result<Source> {
    match &config.data {
        Data::Table(layout) => {
            let path = choose_file(data, layout.file.as_deref(), layout.access.as_deref())?;
            let mut options = ReadOptions::default();
            options.verbatim = layout.id.clone();
            options.sheet = layout.sheet.clone();
            let table = read_table(path, &options)?;
            let inputs = vec![path.into()];
            Ok(Source { table, layout: layout.clone(), selection: None, synthetic: false, inputs })
        }
        Data::Adnimerge(settings) => {
            let path = choose_file(data, settings.file.as_deref(), None)?;
            let (table, selection) = adnimerge::load(path, settings)?;
            let layout = made_layout(&settings.categorical);
            let files = [path].into_iter().chain(settings.freesurfer_files());
            let inputs = files.map(PathBuf::from).collect();
            Ok(Source { table, layout, selection: Some(selection), synthetic: false, inputs })
        }
        Data::Synthetic(settings) => {
            ensure!(
                data.is_none(),
                "this config makes synthetic data, so it takes no --data; use configs/adni.toml"
            );
            let table = synthetic::table(settings, &config.diagnoses, config.seed)?;
            let selection = Some(Selection::of("synthetic subjects", table.row_count()));
            Ok(Source {
                table,
                layout: made_layout(&[]),
                selection,
                synthetic: true,
                inputs: Vec::new(),
            })
        }
    }
}

fn made_layout(categorical: &[String]) -> TableConfig {
    TableConfig {
        group: GROUP.into(),
        id: vec![ID.into()],
        categorical: categorical.to_vec(),
        ..TableConfig::default()
    }
}

fn choose_file<'a>(
    flag: Option<&'a Path>,
    configured: Option<&'a Path>,
    access: Option<&str>,
) -> Result<&'a Path> {
    let Some(path) = flag.or(configured) else {
        bail!(
            "this analysis needs its table: give it with --data FILE.\n{}\n\
             These run without: configs/alzheimer-csf.toml (real, open data) and configs/adni-synthetic.toml.",
            access.unwrap_or(ADNI_ACCESS)
        );
    };
    Ok(path)
}
