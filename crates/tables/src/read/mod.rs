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
mod dispatch;
mod footer;
pub(crate) mod format;
#[cfg(feature = "polars")]
mod frame;
pub(crate) mod guard;
mod gzip;
#[cfg(feature = "statistical")]
mod labelled;
mod layout;
mod libsvm;
pub(crate) mod options;
#[cfg(feature = "parquet")]
mod parquet;
mod prose;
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
use self::options::ReadOptions;
use crate::{Result, Table};

impl Table {
    /// Reads a file, a folder of Parquet parts, or for the path `-` standard input.
    pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        let mut assembler = Assembler::new(source::name(path), options, None);
        dispatch::read(path, &mut assembler)?;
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
            let last = dispatch::read(&path, &mut assembler).and_then(|()| assembler.finish());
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
