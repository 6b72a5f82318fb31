//! Results for people: the same tables in the terminal and on the HTML page.

mod page;
mod plots;
pub(crate) mod tables;

pub(crate) use page::Page;
