//! Files that are written whole or not at all.
//!
//! It serves this workspace, and is no interface for other programs.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

use std::fs::{self, File};
use std::io;
use std::path::Path;

use atomic_write_file::AtomicWriteFile;

/// A file that takes its place only at [`WholeFile::commit`], with the permissions of any that was there.
#[derive(Debug)]
pub struct WholeFile(Target);

#[derive(Debug)]
enum Target {
    Staged(AtomicWriteFile),
    /// A device or a pipe must be written to, not replaced.
    Direct(File),
}

impl WholeFile {
    /// A link is followed, so that it stays a link.
    pub fn create(path: &Path) -> io::Result<Self> {
        if fs::metadata(path).is_ok_and(|found| !found.is_file()) {
            return Ok(Self(Target::Direct(File::create(path)?)));
        }
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        Ok(Self(Target::Staged(AtomicWriteFile::open(target)?)))
    }

    /// To write to.
    pub fn file(&self) -> &File {
        match &self.0 {
            Target::Staged(staged) => staged.as_file(),
            Target::Direct(file) => file,
        }
    }

    /// Moves it into place.
    pub fn commit(self) -> io::Result<()> {
        match self.0 {
            Target::Staged(staged) => staged.commit(),
            Target::Direct(_) => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn nothing_changes_before_the_commit() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("model.json");
        fs::write(&path, "old").unwrap();
        let whole = WholeFile::create(&path).unwrap();
        whole.file().write_all(b"new").unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"old");
        whole.commit().unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"new");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
}
