//! An open file that can be read more than once. Pipes and compressed files go through a temporary
//! one, which has no name and vanishes with the process.

use std::fs::File;
use std::io;
use std::io::{Read, Seek, Write};
use std::path::Path;

use crate::error::unreadable;
use crate::limits::Expansion;
use crate::{Error, Result};

const CHUNK_BYTES: u64 = 1 << 20;
/// Of a file that its reader holds whole.
#[cfg(any(feature = "statistical", feature = "xlsx"))]
pub(super) const MAX_HELD_BYTES: u64 = 4 << 30;

pub(super) fn name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

pub(super) struct Source {
    pub name: String,
    pub file: File,
}

impl Source {
    pub fn open(path: &Path) -> Result<Self> {
        let spool = |mut pipe: &mut dyn Read| {
            let mut file = tempfile::tempfile()?;
            io::copy(&mut pipe, &mut file).map(|_| file)
        };
        let open = || {
            if path == Path::new("-") {
                return spool(&mut io::stdin().lock());
            }
            let mut file = File::open(path)?;
            if file.metadata()?.is_file() { Ok(file) } else { spool(&mut file) }
        };
        let name = name(path);
        Ok(Self { file: open().map_err(|cause| unreadable(&name, cause))?, name })
    }

    pub fn failed(&self, cause: io::Error) -> Error {
        unreadable(&self.name, cause)
    }

    pub fn error(&self, problem: impl Into<String>) -> Error {
        Error::at(&self.name, problem)
    }

    pub fn rewound(&self) -> Result<&File> {
        (&self.file).rewind().map(|()| &self.file).map_err(|cause| self.failed(cause))
    }

    pub fn start(&self, length: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.rewound()?.take(length).read_to_end(&mut bytes).map_err(|cause| self.failed(cause))?;
        Ok(bytes)
    }

    #[cfg(any(feature = "statistical", feature = "xlsx"))]
    pub fn whole(&self) -> Result<Vec<u8>> {
        if self.file.metadata().map_err(|cause| self.failed(cause))?.len() > MAX_HELD_BYTES {
            return Err(self.error("it is past the limit of 4 GB; save it as CSV or Parquet"));
        }
        self.start(MAX_HELD_BYTES)
    }

    /// What `decoder` makes of it, unless that passes the limits on a table.
    pub fn expanded(&self, mut decoder: impl Read, format: &str) -> Result<Self> {
        let mut file = tempfile::tempfile().map_err(|cause| self.failed(cause))?;
        let mut expansion = Expansion::default();
        let mut chunk = Vec::new();
        let mut is_text = None;
        loop {
            chunk.clear();
            decoder.by_ref().take(CHUNK_BYTES).read_to_end(&mut chunk).map_err(|cause| {
                self.error(format!(
                    "its {format} data is damaged or cut short ({cause}); fetch it again"
                ))
            })?;
            if chunk.is_empty() {
                return Ok(Self { name: self.name.clone(), file });
            }
            let is_text = *is_text.get_or_insert_with(|| super::format::is_text(&chunk));
            expansion.add(&chunk, is_text).map_err(|problem| self.error(problem))?;
            file.write_all(&chunk).map_err(|cause| self.failed(cause))?;
        }
    }
}
