//! Choosing a workbook's sheet, and taking its cells as a person sees them.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};

use calamine::{
    Data, Dimensions, Range, Reader, SheetType, SheetVisible, Sheets, open_workbook_auto_from_rs,
};

use crate::error::{counted, listed, quoted};
use crate::limits::check_shape;
use crate::parse::cell;
use crate::read::footer;
use crate::read::source::MAX_HELD_BYTES;

/// The formulas that a totals row is made of.
const AGGREGATES: [&str; 5] = ["SUBTOTAL(", "SUM(", "AVERAGE(", "COUNT(", "COUNTA("];

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

pub(super) struct Sheet {
    pub cells: Range<Data>,
    pub notes: Vec<String>,
    /// By column of `cells`, the number of formulas that have no result, and the sheet's row of the first.
    pub uncalculated: BTreeMap<usize, (usize, usize)>,
}

fn damaged(error: impl std::fmt::Display) -> String {
    format!("it is not a workbook that can be read ({error}); save it again as xlsx or CSV")
}

impl Sheet {
    pub fn choose(bytes: &[u8], wanted: Option<&str>) -> Result<Self, String> {
        let mut notes = inspect_archive(bytes)?;
        let mut workbook = open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(damaged)?;
        let (name, mut cells) = match wanted {
            Some(wanted) => {
                let names = workbook.sheet_names();
                let name = names.iter().find(|name| cell::fold(name) == cell::fold(wanted));
                let name = name.ok_or_else(|| {
                    format!(
                        "there is no sheet {}; the sheets are {}",
                        quoted(wanted),
                        listed(names.iter())
                    )
                })?;
                (name.clone(), workbook.worksheet_range(name).map_err(damaged)?)
            }
            None => only_table(&mut workbook, &mut notes)?,
        };
        check_shape(cells.height(), cells.width())?;
        merged_ranges(&mut workbook, &name).iter().for_each(|merged| fill(&mut cells, merged));
        let formulas = workbook.worksheet_formula(&name).unwrap_or_default();
        if let (Some(start), Some(end)) = (cells.start(), cells.end())
            && let Some(totals) = totals_row(&cells, &formulas)
        {
            let rows = counted((end.0 + 1 - totals) as usize, "row");
            notes.push(format!(
                "skipped {rows} of totals or notes under the table, from row {}",
                totals + 1
            ));
            cells = cells.range(start, (totals - 1, end.1));
        }
        let uncalculated = uncalculated(&cells, &formulas, awaits_calculation(bytes));
        Ok(Self { cells, notes, uncalculated })
    }
}

/// Programs that write formulas without evaluating them ask the next one to.
fn awaits_calculation(bytes: &[u8]) -> bool {
    let mut settings = String::new();
    if let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(bytes))
        && let Ok(member) = archive.by_name("xl/workbook.xml")
    {
        // If it cannot be read, calamine has already said so.
        let _ = member.take(MAX_HELD_BYTES).read_to_string(&mut settings);
    }
    ["fullCalcOnLoad=\"1\"", "fullCalcOnLoad=\"true\""].iter().any(|flag| settings.contains(flag))
}

/// The columns whose formulas all hold nothing or 0, which such programs write for a result.
fn uncalculated(
    cells: &Range<Data>,
    formulas: &Range<String>,
    awaits_calculation: bool,
) -> BTreeMap<usize, (usize, usize)> {
    let (Some(origin), Some(start), true) = (cells.start(), formulas.start(), awaits_calculation)
    else {
        return BTreeMap::new();
    };
    let mut columns = BTreeMap::new();
    for (row, column, _) in formulas.used_cells() {
        let place = (start.0 + row as u32, start.1 + column as u32);
        let Some(value) = cells.get_value(place) else { continue };
        let first = Some((0, place.0 as usize + 1));
        let found = columns.entry((place.1 - origin.1) as usize).or_insert(first);
        let is_placeholder = matches!(value.to_string().as_str(), "" | "0");
        *found = found.filter(|_| is_placeholder).map(|(count, first)| (count + 1, first));
    }
    columns.into_iter().filter_map(|(column, found)| Some((column, found?))).collect()
}

/// Refuses a zipped workbook that expands too far, and says what calamine will not see in it.
fn inspect_archive(bytes: &[u8]) -> Result<Vec<String>, String> {
    let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(bytes)) else { return Ok(Vec::new()) };
    if archive.decompressed_size().is_some_and(|size| size > u128::from(MAX_HELD_BYTES)) {
        return Err("it expands past the limit of 4 GB; save it as CSV".into());
    }
    let mut content = String::new();
    if let Ok(member) = archive.by_name("content.xml") {
        member.take(MAX_HELD_BYTES).read_to_string(&mut content).map_err(damaged)?;
    }
    let spans =
        content.split("number-rows-spanned=\"").skip(1).filter(|rest| !rest.starts_with("1\""));
    Ok(match spans.count() {
        0 => Vec::new(),
        count => vec![format!(
            "it has {}, which in ods fill only their first row; save it as xlsx",
            counted(count, "merged range")
        )],
    })
}

/// The one sheet that a person would take for the data.
fn only_table(
    workbook: &mut Workbook<'_>,
    notes: &mut Vec<String>,
) -> Result<(String, Range<Data>), String> {
    let mut filled = Vec::new();
    for sheet in workbook
        .sheets_metadata()
        .to_vec()
        .into_iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet)
    {
        let cells = workbook.worksheet_range(&sheet.name).map_err(damaged)?;
        // A sheet of one row or one column is a cover or a note, and a hidden one a helper.
        let rank =
            (cells.height() > 1 && cells.width() > 1, sheet.visible == SheetVisible::Visible);
        filled.extend((!cells.is_empty()).then_some((sheet.name, cells, rank)));
    }
    let best = filled.iter().map(|sheet| (sheet.2.1, sheet.2.0)).max();
    let (visible, is_table) =
        best.ok_or("the workbook is empty; it needs a header and at least one row")?;
    let chosen = Vec::from_iter((0..filled.len()).filter(|&k| filled[k].2 == (is_table, visible)));
    if is_table && chosen.len() > 1 {
        let names = listed(chosen.iter().map(|&k| &filled[k].0));
        return Err(format!("several sheets hold tables: {names}; name the sheet to read"));
    }
    let (name, cells, _) = filled.remove(chosen[0]);
    if !filled.is_empty() {
        let others = listed(filled.iter().map(|sheet| &sheet.0));
        notes.push(format!("read the sheet {}, and not {others}", quoted(&name)));
    }
    Ok((name, cells))
}

fn merged_ranges(workbook: &mut Workbook<'_>, name: &str) -> Vec<Dimensions> {
    let ranges = match workbook {
        Sheets::Xlsx(book) => book.merge_cells_by_sheet_name(name).ok(),
        Sheets::Xlsb(book) => book.merge_cells_by_sheet_name(name).ok(),
        Sheets::Xls(book) => book.merge_cells_by_sheet_name(name).ok(),
        _ => None,
    };
    ranges.unwrap_or_default()
}

/// Gives a merged range's value to all of its cells, unless it is a title or a note on its own line.
fn fill(cells: &mut Range<Data>, &Dimensions { start, end }: &Dimensions) {
    let (Some(first), Some(last), Some(value)) =
        (cells.start(), cells.end(), cells.get_value(start).cloned())
    else {
        return;
    };
    let is_filled =
        |column: &u32| cells.get_value((start.0, *column)).is_some_and(|cell| *cell != Data::Empty);
    if end.1 > start.1 && (first.1..=last.1).filter(is_filled).count() == 1 {
        return;
    }
    for row in start.0..=end.0.min(last.0) {
        (start.1..=end.1.min(last.1))
            .for_each(|column| cells.set_value((row, column), value.clone()));
    }
}

/// The row near the end where a formula sums its column, as no formula in the rows above does.
fn totals_row(cells: &Range<Data>, formulas: &Range<String>) -> Option<u32> {
    let (first, last) = (cells.start()?.0, cells.end()?.0);
    let aggregate = |place: (u32, u32)| {
        let formula = formulas.get_value(place)?.to_uppercase();
        let formula = formula.trim_start_matches("OF:").trim_start_matches('=');
        let kind = AGGREGATES.into_iter().find(|kind| formula.starts_with(kind))?;
        // A sum along its own row names that row, or says so in a table's terms.
        let own_row = (place.0 + 1).to_string();
        let is_along = formula.split(|c: char| !c.is_ascii_digit()).any(|number| number == own_row);
        (kind == "SUBTOTAL(" || !(is_along || formula.contains("THIS ROW"))).then_some(kind)
    };
    let columns = formulas.start()?.1..=formulas.end()?.1;
    let earliest = last.saturating_sub(footer::MAX_ROWS as u32).max(first + 3);
    let is_total = |row: &u32| {
        let is_new = |column: u32| (first..*row).all(|above| aggregate((above, column)).is_none());
        columns.clone().any(|column| aggregate((*row, column)).is_some() && is_new(column))
    };
    let totals = (earliest..=last).find(is_total)?;
    // A typed number shows a row to be data.
    let has_typed_number = |row: u32| {
        let is_typed = |column| formulas.get_value((row, column)).is_none_or(String::is_empty);
        let is_number = |column| matches!(cells.get_value((row, column)), Some(Data::Float(_)));
        (0..=cells.end().map_or(0, |end| end.1)).any(|column| is_number(column) && is_typed(column))
    };
    (!(totals..=last).any(has_typed_number)).then_some(totals)
}
