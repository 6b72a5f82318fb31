//! An Arrow array as a column.

use arrow::array::{Array, AsArray};
use arrow::compute::cast;
use arrow::datatypes::{DataType, Float32Type, Float64Type, Int64Type, TimeUnit};
use arrow::error::ArrowError;
use arrow::util::display::{ArrayFormatter, FormatOptions};

use crate::Column;
use crate::parse::floats::shortest_decimal;
use crate::parse::formatted;

/// Adds an array's cells to a column.
pub(super) fn fill(column: &mut Column, array: &dyn Array) -> Result<(), ArrowError> {
    match array.data_type() {
        DataType::Dictionary(_, values) => fill(column, &cast(array, values)?)?,
        DataType::Float32 => {
            let floats = array.as_primitive::<Float32Type>().iter();
            floats.for_each(|short| column.push_number(short.map_or(f64::NAN, shortest_decimal)));
        }
        kind if kind.is_numeric() && !column.is_verbatim() => {
            let floats = cast(array, &DataType::Float64)?;
            let floats = floats.as_primitive::<Float64Type>();
            let first = column.numbers.len();
            column.numbers.extend(floats.values());
            let nulls = floats.nulls().into_iter().flat_map(|nulls| nulls.iter().enumerate());
            nulls
                .filter(|cell| !cell.1)
                .for_each(|(row, _)| column.numbers.set(first + row, f64::NAN));
        }
        DataType::Duration(unit) | DataType::Time32(unit) | DataType::Time64(unit) => {
            let is_short = matches!(array.data_type(), DataType::Time32(_));
            let ticks = cast(array, if is_short { &DataType::Int32 } else { &DataType::Int64 })?;
            let per_second = 10f64.powi(decimals(unit));
            for tick in cast(&ticks, &DataType::Int64)?.as_primitive::<Int64Type>() {
                column.push_number(
                    tick.map_or(f64::NAN, |tick| formatted::span(tick as f64 / per_second)),
                );
            }
        }
        // Arrow holds zoned times in UTC.
        DataType::Timestamp(unit, Some(_)) => {
            let ticks = cast(array, &DataType::Int64)?;
            fill(column, &cast(&ticks, &DataType::Timestamp(*unit, None))?)?;
        }
        DataType::Utf8 => {
            array.as_string::<i32>().iter().for_each(|text| column.push(text.unwrap_or_default()))
        }
        DataType::LargeUtf8 | DataType::Utf8View => fill(column, &cast(array, &DataType::Utf8)?)?,
        DataType::Binary | DataType::LargeBinary | DataType::BinaryView
            if let Ok(text) = cast(array, &DataType::Utf8)
                && text.null_count() == array.null_count() =>
        {
            fill(column, &text)?
        }
        kind => {
            let digits =
                if let DataType::Timestamp(unit, _) = kind { decimals(unit).max(3) } else { 3 };
            let pattern = format!("%Y-%m-%d %H:%M:%S%.{digits}f");
            let options = FormatOptions::new().with_timestamp_format(Some(&pattern));
            let formatter = ArrayFormatter::try_new(array, &options)?;
            for row in 0..array.len() {
                column.push(&formatter.value(row).try_to_string()?);
            }
        }
    }
    Ok(())
}

fn decimals(unit: &TimeUnit) -> i32 {
    match unit {
        TimeUnit::Second => 0,
        TimeUnit::Millisecond => 3,
        TimeUnit::Microsecond => 6,
        TimeUnit::Nanosecond => 9,
    }
}

/// The categories of a dictionary array, in the order in which they are stored.
#[cfg(feature = "parquet")]
pub(super) fn categories(array: &dyn Array) -> Result<Vec<String>, ArrowError> {
    let Some(dictionary) = array.as_any_dictionary_opt() else { return Ok(Vec::new()) };
    let texts = cast(dictionary.values(), &DataType::Utf8)?;
    Ok(texts.as_string::<i32>().iter().flatten().map(String::from).collect())
}
