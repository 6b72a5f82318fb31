use resvg::tiny_skia;
use resvg::usvg::{self, Font, FontData, FontKey, FontResolver};

use crate::{Error, Result};

/// Sets all text in DejaVu Sans: key 0 is regular, and 1 is bold.
struct EmbeddedFont;

impl FontResolver for EmbeddedFont {
    fn select_font(&self, font: &Font) -> Option<FontKey> {
        Some(FontKey(u64::from(font.weight() > 500)))
    }

    fn select_fallback(&self, _: char, _: &Font, _: &[FontKey]) -> Option<FontKey> {
        None
    }

    fn load(&self, key: FontKey) -> Option<FontData> {
        Some(FontData::new(
            if key.0 == 0 { dejavu::sans::regular() } else { dejavu::sans::bold() },
            0,
        ))
    }
}

/// The SVG as a PNG at twice its size, set in the embedded font. Plotters' own bitmaps are jagged.
pub fn to_png(svg: &str) -> Result<Vec<u8>> {
    let resolvers = usvg::Resolvers { font: &EmbeddedFont, ..Default::default() };
    let tree =
        usvg::Tree::from_str(svg, &usvg::Options::default(), &resolvers).map_err(Error::new)?;
    let size = tree.size().to_int_size();
    let mut pixmap = tiny_skia::Pixmap::new(2 * size.width(), 2 * size.height())
        .ok_or_else(|| Error::new("it is too large"))?;
    resvg::render(&tree, tiny_skia::Transform::from_scale(2.0, 2.0), &mut pixmap.as_mut());
    pixmap.encode_png().map_err(Error::new)
}
