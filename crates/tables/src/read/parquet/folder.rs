//! A folder of parts, whose subfolders may name further columns: `town=Bonn`.

use std::path::{Path, PathBuf};

use super::read;
use crate::Result;
use crate::error::unreadable;
use crate::read::assembler::Assembler;
use crate::read::source;
use crate::read::source::Source;

/// Tables whose log says which parts still count: its folder, the format, and a way to convert it.
const LOGGED: [(&str, &str, &str); 3] = [
    ("_delta_log", "Delta Lake", "polars' read_delta"),
    (".hoodie", "Hudi", "Spark"),
    ("metadata/version-hint.text", "Iceberg", "polars' scan_iceberg"),
];

/// The log may lie above a partition's folder, or above Iceberg's `data`.
fn refuse_logged(folder: &Path, assembler: &Assembler<'_>) -> Result<()> {
    let folder = folder.canonicalize().unwrap_or(folder.into());
    let is_inner = |path: &&Path| {
        path.file_name().is_some_and(|name| name == "data" || name.to_string_lossy().contains('='))
    };
    let depth = folder.ancestors().take_while(is_inner).count();
    let has = |log: &str| folder.ancestors().take(depth + 1).any(|root| root.join(log).exists());
    let Some((_, format, reader)) = LOGGED.into_iter().find(|logged| has(logged.0)) else {
        return Ok(());
    };
    Err(assembler.error(format!(
        "it is a {format} table, whose parts include deleted and replaced rows; \
         read it with {reader}, and save it as one Parquet file"
    )))
}

pub(in crate::read) fn read_folder(folder: &Path, assembler: &mut Assembler<'_>) -> Result<()> {
    refuse_logged(folder, assembler)?;
    let mut files = Vec::new();
    list_files(folder, &mut files).map_err(|cause| unreadable(&source::name(folder), cause))?;
    // Shorter names first, so that part-10 follows part-9.
    files.sort_by_cached_key(|path| {
        (path.parent().map(Path::to_path_buf), path.as_os_str().len(), path.clone())
    });
    if files.is_empty() {
        return Err(assembler.error("it is a folder with no Parquet parts; name a file"));
    }
    for path in files {
        let source = Source::open(&path)?;
        if source.start(4)? != b"PAR1" {
            return Err(source.error(
                "only Parquet parts are read from a folder; name one file, or move this one",
            ));
        }
        let folders = path.parent().and_then(|parent| parent.strip_prefix(folder).ok());
        let partitions = folders.into_iter().flatten().filter_map(|name| {
            let (column, value) = name.to_str()?.split_once('=')?;
            Some((unescaped(column), unescaped(value)))
        });
        read(source, &Vec::from_iter(partitions), assembler)?;
    }
    Ok(())
}

/// Passes over names such as `_SUCCESS` and `.part-0.crc`, and links to folders.
fn list_files(folder: &Path, files: &mut Vec<PathBuf>) -> std::io::Result<()> {
    for entry in std::fs::read_dir(folder)? {
        let entry = entry?;
        if entry.file_name().to_string_lossy().starts_with(['_', '.']) {
        } else if entry.file_type()?.is_dir() {
            list_files(&entry.path(), files)?;
        } else if entry.path().is_file() {
            files.push(entry.path());
        }
    }
    Ok(())
}

fn unescaped(text: &str) -> String {
    percent_encoding::percent_decode_str(text).decode_utf8_lossy().into_owned()
}
