//! From a file to a [`Table`]. The format is told from the content, never from the name.
//!
//! Each format's reader hands batches of rows to an [`Assembler`], which makes the table or its parts.

mod arff;
#[cfg(any(feature = "parquet", feature = "statistical"))]
mod arrow;
mod assembler;
mod batch;
mod blocks;
mod delimited;
mod footer;
pub(crate) mod format;
#[cfg(any(feature = "parquet", feature = "statistical", feature = "xlsx"))]
mod guard;
mod gzip;
#[cfg(feature = "statistical")]
mod labelled;
mod layout;
mod libsvm;
#[cfg(feature = "parquet")]
mod parquet;
#[cfg(feature = "statistical")]
mod sas;
mod source;
#[cfg(feature = "statistical")]
mod spss;
#[cfg(feature = "statistical")]
mod stata;
mod text;
#[cfg(feature = "xlsx")]
mod workbook;
#[cfg(feature = "statistical")]
mod xpt;

use std::path::Path;
use std::sync::mpsc::{Receiver, sync_channel};
use std::thread::JoinHandle;

use self::assembler::Assembler;
use crate::notation::Notation;
use crate::{Column, Error, Result, Table, cell};

/// Choices for [`Table::read`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Columns to keep exactly as written, such as ids, where `007` is not `7`.
    pub verbatim: Vec<String>,
    /// The sheet of a workbook, or the data set of a SAS transport file. Needed only if several hold data.
    pub sheet: Option<String>,
    /// Further spellings of a missing cell: `VALUE`, or `COLUMN=VALUE` for one column.
    pub missing: Vec<String>,
    /// The first row is data, and the columns are named 1, 2, and so on.
    pub no_header: bool,
    /// The lines to pass over: those at the top, or those under the header if that is the top line.
    /// By default, titles and extra header rows are recognised.
    pub skip: Option<usize>,
    /// Columns that the table should have. Of several header rows, they pick the right one.
    pub expected: Vec<String>,
    /// That of a model's training file, which settles a number such as 1,234 if nothing else does.
    #[doc(hidden)]
    pub notation: Notation,
}

impl ReadOptions {
    fn column(&self, name: &str) -> Column {
        let is_it = |wanted: &String| cell::fold_name(wanted) == cell::fold_name(name);
        Column::empty(cell::trim(name).into(), self.verbatim.iter().any(is_it))
    }
}

fn unreadable(file: &str, cause: std::io::Error) -> Error {
    Error::Unreadable { file: file.into(), cause }
}

impl Table {
    /// Reads a file, a folder of Parquet parts, or for the path `-` standard input.
    pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        let mut assembler = Assembler::new(source::name(path), options, None);
        format::read(path, &mut assembler)?;
        assembler.finish()
    }

    /// The same rows in order, a few megabytes at a time. The last part has the notes.
    ///
    /// Only delimited text and Parquet are divided. A fault may show after some good parts.
    pub fn read_parts(path: impl AsRef<Path>, options: &ReadOptions) -> Parts {
        let (path, options) = (path.as_ref().to_path_buf(), options.clone());
        let (sender, receiver) = sync_channel(1);
        let reader = std::thread::spawn(move || {
            let send = |part| sender.send(Ok(part)).is_ok();
            let mut assembler = Assembler::new(source::name(&path), &options, Some(&send));
            let last = format::read(&path, &mut assembler).and_then(|()| assembler.finish());
            // Nobody is left to tell, if this fails.
            let _ = sender.send(last);
        });
        Parts { receiver, reader: Some(reader) }
    }
}

/// The parts of a table, from [`Table::read_parts`]. The next is read while one is in use.
#[derive(Debug)]
pub struct Parts {
    receiver: Receiver<Result<Table>>,
    reader: Option<JoinHandle<()>>,
}

impl Iterator for Parts {
    type Item = Result<Table>;

    fn next(&mut self) -> Option<Result<Table>> {
        let part = self.receiver.recv().ok();
        // A reader that died must not pass for the end of the file.
        if part.is_none()
            && let Some(Err(panic)) = self.reader.take().map(JoinHandle::join)
        {
            std::panic::resume_unwind(panic);
        }
        part
    }
}
