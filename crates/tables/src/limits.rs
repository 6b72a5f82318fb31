//! Sizes past which a table is refused rather than left to exhaust the memory.

pub(crate) const MAX_ROWS: usize = 50_000_000;
pub(crate) const MAX_COLUMNS: usize = 100_000;
/// Rows × columns that are held in full, before and after encoding: 4 GB as numbers.
pub(crate) const MAX_CELLS: usize = 500_000_000;
/// A sparse column costs about 500 bytes however empty it is.
pub(crate) const MAX_SPARSE_COLUMNS: usize = 2_000_000;
/// Each entry is held a few times over while folds are fitted: about 8 GB.
pub(crate) const MAX_ENTRIES: usize = 100_000_000;
pub(crate) const MAX_CATEGORIES: usize = 100_000;
pub(crate) const MAX_LINE_BYTES: usize = 64 << 20;

/// Whether rows with this many entries each, among these features, are better held sparsely.
///
/// With fewer features or more entries, the dense solvers are quicker.
pub(crate) fn is_sparse(entries_per_row: f64, features: usize) -> bool {
    features > 200 && entries_per_row < 0.2 * features as f64
}

pub(crate) fn check_sparse(rows: usize, columns: usize, entries: usize) -> Result<(), String> {
    if columns > MAX_SPARSE_COLUMNS {
        Err(format!(
            "{columns} sparse columns are past the limit of {MAX_SPARSE_COLUMNS}; keep fewer"
        ))
    } else if rows > MAX_ROWS || entries > MAX_ENTRIES {
        Err(format!(
            "{rows} rows with {entries} values are past the limit of {MAX_ROWS} rows and \
             {MAX_ENTRIES} values other than 0; split the file"
        ))
    } else {
        Ok(())
    }
}

pub(crate) fn check_shape(rows: usize, columns: usize) -> Result<(), String> {
    if columns > MAX_COLUMNS {
        Err(format!("{columns} columns are past the limit of {MAX_COLUMNS}; keep fewer"))
    } else if rows > MAX_ROWS || rows * columns > MAX_CELLS {
        Err(format!(
            "{rows} rows of {columns} columns are past the limit of {MAX_ROWS} rows \
             and {MAX_CELLS} cells; split the file"
        ))
    } else {
        Ok(())
    }
}

/// Checked as a compressed file is expanded, long before its cells would fill the memory.
#[derive(Default)]
pub(crate) struct Expansion {
    bytes: u64,
    lines: usize,
    /// Of commas, semicolons and tabs.
    separators: [usize; 3],
    line_bytes: usize,
}

impl Expansion {
    pub const MAX_BYTES: u64 = 12 << 30;

    pub fn add(&mut self, chunk: &[u8], is_text: bool) -> Result<(), String> {
        let count = |wanted: u8| memchr::memchr_iter(wanted, chunk).count();
        self.bytes += chunk.len() as u64;
        if is_text {
            self.lines += count(b'\n').max(count(b'\r'));
            self.separators.iter_mut().zip(b",;\t").for_each(|(sum, &byte)| *sum += count(byte));
            let line_end = memchr::memrchr2(b'\n', b'\r', chunk);
            self.line_bytes =
                line_end.map_or(self.line_bytes + chunk.len(), |end| chunk.len() - end);
        }
        let past = if self.bytes > Self::MAX_BYTES {
            format!("{} GB", Self::MAX_BYTES >> 30)
        } else if self.line_bytes > MAX_LINE_BYTES {
            format!("{} MB in one line", MAX_LINE_BYTES >> 20)
        } else if self.lines > MAX_ROWS {
            format!("{MAX_ROWS} rows")
        } else if self.separators.iter().any(|&count| count > MAX_CELLS) {
            format!("{MAX_CELLS} cells")
        } else {
            return Ok(());
        };
        Err(format!("it expands past the limit of {past}; split the file"))
    }
}
