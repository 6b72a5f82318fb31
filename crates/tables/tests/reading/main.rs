//! Files as people save them.

mod basics;
mod cells;
mod clean;
mod formats;
#[cfg(feature = "statistical")]
mod labels;
mod layout;
mod properties;
#[cfg(feature = "xlsx")]
mod workbooks;
