//! Files as people save them.

mod basics;
mod cells;
mod clean;
mod formats;
mod layout;
mod properties;
#[cfg(feature = "xlsx")]
mod workbooks;
