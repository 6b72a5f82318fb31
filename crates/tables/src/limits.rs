//! Sizes past which a table is refused rather than left to exhaust the memory.

pub(crate) const MAX_ROWS: usize = 50_000_000;
pub(crate) const MAX_COLUMNS: usize = 100_000;
/// Rows × columns, before and after encoding: 4 GB as numbers.
pub(crate) const MAX_CELLS: usize = 500_000_000;
pub(crate) const MAX_CATEGORIES: usize = 1_000;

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
