//! SAS's transport files, versions 5 and 8, through the sas_xport crate.

use std::io::BufReader;

use sas_xport::sas::xport::{XportReader, XportValue, XportVariable};
use sas7bdat::LogicalType;

use super::assembler::Assembler;
use super::batch::Batch;
use super::guard::damaged;
use super::sas::push_number;
use super::source::Source;
use crate::Result;
use crate::error::listed;
use crate::limits::check_shape;
use crate::parse::floats::before_truncation;

const FORMAT: &str = "a SAS transport file";
/// The file is padded to a whole number of such records.
const RECORD_BYTES: u64 = 80;

/// How the names of SAS's formats begin. The first that fits decides.
const TEMPORAL_FORMATS: [(LogicalType, &[&str]); 3] = [
    (
        LogicalType::DateTime,
        &[
            "DATETIME", "DATEAMPM", "DT", "MDYAMPM", "NLDATM", "E8601DT", "E8601DN", "E8601DZ",
            "B8601DT", "B8601DN", "B8601DZ", "IS8601DT", "IS8601DN", "IS8601DZ",
        ],
    ),
    (
        LogicalType::Time,
        &["TIME", "TOD", "HHMM", "MMSS", "HOUR", "NLTIM", "E8601TM", "B8601TM", "IS8601TM"],
    ),
    (
        LogicalType::Date,
        &[
            "DATE", "DDMMYY", "MMDDYY", "YYMM", "MMYY", "MONYY", "YYMON", "YYQ", "JULIAN",
            "WEEKDAT", "WORDDAT", "NLDATE", "E8601DA", "B8601DA", "IS8601DA",
        ],
    ),
];

fn kind(variable: &XportVariable) -> LogicalType {
    let format = variable.full_format().to_ascii_uppercase();
    let fits = |stems: &[&str]| stems.iter().any(|stem| format.starts_with(stem));
    TEMPORAL_FORMATS.iter().find(|known| fits(known.1)).map_or(LogicalType::Float, |known| known.0)
}

/// An IBM float has a byte for its sign and its power of 16, and then as many bits as fit.
fn typed(number: f64, bytes: u16) -> f64 {
    if bytes >= 8 || !number.is_normal() {
        return number;
    }
    let leading_zeros = 3 - (number.abs().log2().floor() as i32).rem_euclid(4);
    before_truncation(number, 8 * (i32::from(bytes) - 1) - leading_zeros)
}

pub(super) fn read(source: &Source, assembler: &mut Assembler<'_>) -> Result<()> {
    let failed = |cause| damaged(&source.name, FORMAT, cause);
    if source.file.metadata().map_err(|cause| source.failed(cause))?.len() % RECORD_BYTES != 0 {
        return Err(damaged(&source.name, FORMAT, "it is cut short"));
    }
    let reader = XportReader::options()
        .add_fallback_encoding(encoding_rs::WINDOWS_1252)
        .from_reader(BufReader::new(source.rewound()?));
    let mut next = reader.and_then(XportReader::next_dataset).map_err(failed)?;
    let wanted = assembler.options.sheet.as_deref();
    let (mut names, mut found) = (Vec::new(), None);
    while let Some(mut dataset) = next {
        let name = dataset.schema().dataset_name().to_string();
        if found.is_none() && wanted.is_none_or(|wanted| crate::same_value(wanted, &name)) {
            let variables = dataset.schema().variables().to_vec();
            let kinds = Vec::from_iter(variables.iter().map(kind));
            let columns = variables.iter().map(|one| assembler.options.column(one.full_name()));
            let mut batch = Batch::of(columns.collect());
            while let Some(record) = dataset.next_record().map_err(failed)? {
                check_shape(batch.rows() + 1, kinds.len())
                    .map_err(|problem| source.error(problem))?;
                for (place, (column, value)) in
                    batch.columns.iter_mut().zip(record.iter()).enumerate()
                {
                    match value {
                        XportValue::Character(text) => column.push(text.trim_end_matches('\0')),
                        &XportValue::Number(number) => push_number(
                            column,
                            kinds[place],
                            typed(number, variables[place].value_length()),
                        ),
                    }
                }
            }
            found = Some(batch);
        }
        names.push(name);
        dataset.skip_to_end().map_err(failed)?;
        next = dataset.next_dataset().map_err(failed)?;
    }
    match found.filter(|_| wanted.is_some() || names.len() == 1) {
        Some(batch) => assembler.push(batch),
        None if names.is_empty() => Err(source.error("it holds no data set")),
        None => Err(source.error(format!(
            "it holds the data sets {}; name one of them with --sheet",
            listed(names.iter())
        ))),
    }
}
