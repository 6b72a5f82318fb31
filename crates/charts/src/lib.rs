//! Plots described in data coordinates, and drawn in one theme.
//!
//! It serves this workspace, and is no interface for other programs.

#![forbid(unsafe_code)]

mod axis;
mod canvas;
mod clip;
mod density;
mod error;
mod figure;
mod legend;
mod panel;
mod plot;
#[cfg(feature = "png")]
mod raster;
pub mod theme;

pub use axis::Axis;
pub use density::score_densities;
pub use error::{Error, Result};
pub use figure::Figure;
pub use plot::{Marker, Pen, Plot, Point};
#[cfg(feature = "png")]
pub use raster::to_png;
