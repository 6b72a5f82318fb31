//! Plots described in data coordinates, and drawn in one theme.

mod axis;
mod canvas;
mod clip;
mod density;
mod figure;
mod legend;
mod panel;
mod plot;
mod raster;
pub mod theme;

pub use axis::Axis;
pub use density::score_densities;
pub use figure::Figure;
pub use plot::{Marker, Pen, Plot, Point};
pub use raster::to_png;
