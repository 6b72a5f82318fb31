//! The choices for reading a table.

use crate::Column;
use crate::parse::cell;
use crate::parse::notation::Notation;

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
    pub(super) fn column(&self, name: &str) -> Column {
        let is_it = |wanted: &String| cell::fold_name(wanted) == cell::fold_name(name);
        Column::empty(cell::trim(name).into(), self.verbatim.iter().any(is_it))
    }
}
