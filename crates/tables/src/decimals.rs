//! Whether 1,234 is a thousand and more or one and a bit: decided by the whole file, or refused.

use crate::Column;
use crate::error::quoted;

/// Marks each column whose numbers might have been misread.
pub(crate) fn settle(columns: &mut [Column], semicolons: bool) {
    let seen = |mark: usize| columns.iter().filter_map(move |column| column.marks[mark].as_ref());
    let [certain_point, certain_comma] =
        [0, 1].map(|mark| seen(mark).any(|sighting| sighting.certain));
    let comma_is_decimal =
        !certain_point && (certain_comma || (semicolons && seen(0).count() == 0));
    for column in columns {
        let doubt = |text: &str| {
            format!(
                "{} may have a thousands separator or a decimal mark; save the numbers without thousands separators",
                quoted(text)
            )
        };
        column.fault = match &column.marks {
            [Some(point), Some(comma)] => {
                let (point_text, comma_text) = (quoted(&point.text), quoted(&comma.text));
                let problem = format!(
                    "the column mixes {point_text} and {comma_text}; use one decimal mark and no thousands separators"
                );
                Some((point.row.max(comma.row), problem))
            }
            [None, Some(comma)] if !comma.certain && !comma_is_decimal => {
                Some((comma.row, doubt(&comma.text)))
            }
            [Some(point), None] if comma_is_decimal => Some((point.row, doubt(&point.text))),
            _ => None,
        };
    }
}
