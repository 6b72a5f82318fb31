//! Tables as people save them, turned into a feature matrix and labels.
//!
//! [`Table::read`] takes delimited, LIBSVM and ARFF text, and with the default features `parquet`,
//! `xlsx` and `statistical` also Parquet, workbooks, Stata, SPSS and SAS. [`Table::read_parts`] gives
//! a long file a part at a time. [`Table::new`] takes [`Column`]s made in memory. [`Classes`] reads the
//! outcome, [`Features`] decides what each other column is, and a [`Preparation`], fitted on
//! training rows alone, encodes any rows as numbers. A [`Schema`] gives the cells as they are
//! instead. What is ambiguous is an [`Error`], and what is left out is told in `notes()`.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod cell;
mod census;
mod codebook;
mod column;
mod effects;
mod encoder;
mod error;
mod features;
mod flags;
mod floats;
mod formatted;
mod labels;
mod levels;
mod limits;
mod missing;
mod notation;
mod numbers;
mod numeric;
mod order;
mod plain;
mod preparation;
mod read;
mod row_hashes;
mod schema;
mod statistics;
mod table;
mod tally;
mod value_labels;

pub use cell::same_value;
pub use column::Column;
pub use effects::Effect;
pub use encoder::Encoder;
pub use error::{Error, Result};
pub use features::Features;
pub use labels::Classes;
pub use missing::MissingCodes;
pub use preparation::Preparation;
pub use read::Parts;
pub use read::options::ReadOptions;
pub use schema::{Cells, Field, Schema};
pub use table::Table;
pub use tally::Tally;

/// What `riskmodel` and its bindings need. It serves this workspace, and is no interface for other programs.
#[doc(hidden)]
pub mod internal {
    pub use crate::cell::same_header;
    pub use crate::codebook::{Codebook, Coding, Request, Scale};
    pub use crate::flags::{FLAG_SPELLINGS, truth};
    pub use crate::floats::shortest_decimal;
    pub use crate::notation::Notation;
    pub use crate::order::grade;
    pub use crate::read::format::Format;
    pub use crate::row_hashes::stir;
}
