//! Results for people: the same tables in the terminal and on the HTML page.

mod page;
mod plots;
pub mod tables;

pub use page::Page;
