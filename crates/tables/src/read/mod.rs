//! From a file to a [`Table`]. The format is told from the content, never from the name.

mod builder;
mod delimited;
mod libsvm;
#[cfg(feature = "parquet")]
mod parquet;
mod text;
#[cfg(feature = "xlsx")]
mod workbook;

use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::path::Path;

use crate::{Error, Result, Table, cell};

/// Choices for [`Table::read`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Columns to keep exactly as written, such as ids, where `007` is not `7`.
    pub verbatim: Vec<String>,
    /// The sheet of a workbook. Needed only if several hold data.
    pub sheet: Option<String>,
}

impl ReadOptions {
    fn is_verbatim(&self, name: &str) -> bool {
        self.verbatim.iter().any(|wanted| cell::fold_name(wanted) == cell::fold_name(name))
    }
}

trait Input: Read + Seek {}

impl<T: Read + Seek> Input for T {}

/// An open file that can be read more than once.
struct Source {
    name: String,
    input: Box<dyn Input>,
}

impl Source {
    fn open(path: &Path) -> io::Result<Self> {
        let mut file = File::open(path)?;
        let input: Box<dyn Input> = if file.metadata()?.is_file() {
            Box::new(file)
        } else {
            // A pipe cannot be rewound.
            let mut bytes = Vec::new();
            file.read_to_end(&mut bytes)?;
            Box::new(Cursor::new(bytes))
        };
        Ok(Self { name: path.display().to_string(), input })
    }

    fn start(&mut self, length: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let read = self
            .input
            .rewind()
            .and_then(|()| self.input.by_ref().take(length).read_to_end(&mut bytes));
        read.map_err(|cause| unreadable(&self.name, cause))?;
        Ok(bytes)
    }
}

fn unreadable(file: &str, cause: io::Error) -> Error {
    Error::Unreadable { file: file.into(), cause }
}

#[cfg(not(all(feature = "parquet", feature = "xlsx")))]
fn left_out(source: Source, format: &str, feature: &str) -> Error {
    let problem = format!(
        "it is {format}, which this build does not read; save it as CSV, \
         or build with the Cargo feature `{feature}`"
    );
    Error::at(source.name, problem)
}

impl Table {
    /// Reads delimited text, LIBSVM text, Parquet or a workbook.
    pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        let mut source =
            Source::open(path).map_err(|cause| unreadable(&path.display().to_string(), cause))?;
        match &source.start(4)?[..] {
            #[cfg(feature = "xlsx")]
            b"PK\x03\x04" | b"\xd0\xcf\x11\xe0" => workbook::read(source, options),
            #[cfg(not(feature = "xlsx"))]
            b"PK\x03\x04" | b"\xd0\xcf\x11\xe0" => Err(left_out(source, "a workbook", "xlsx")),
            _ if options.sheet.is_some() => {
                Err(Error::at(source.name, "it is not a workbook, so it has no sheets"))
            }
            #[cfg(feature = "parquet")]
            b"PAR1" => parquet::read(source, options),
            #[cfg(not(feature = "parquet"))]
            b"PAR1" => Err(left_out(source, "Parquet", "parquet")),
            [0x1f, 0x8b, ..] => {
                Err(Error::at(source.name, "it is compressed with gzip; unpack it first"))
            }
            _ => text::read(source, options),
        }
    }
}
