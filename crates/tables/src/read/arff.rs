//! Weka's ARFF, dense or sparse. No kept library reads it.

use std::io::BufRead;

use super::assembler::Assembler;
use super::batch::Batch;
use crate::error::{quoted, unreadable};
use crate::limits::check_shape;
use crate::table::column::Role;
use crate::{Column, Error, Result};

const WEIGHT_COLUMN: &str = "instance weight";

fn is_passed_over(line: &str) -> bool {
    line.is_empty() || line.starts_with('%')
}

/// What follows a keyword such as `@data`, in any letter case.
fn after<'a>(keyword: &str, line: &'a str) -> Option<&'a str> {
    let (first, rest) = line.split_at_checked(keyword.len())?;
    first.eq_ignore_ascii_case(keyword).then(|| rest.trim())
}

pub(super) fn recognises(head: &str) -> bool {
    let first = head.lines().map(str::trim).find(|line| !is_passed_over(line));
    first.is_some_and(|line| after("@relation", line).is_some())
}

/// A value that may be in quotes, and what follows it. A bare one runs up to any of `ends`.
fn value<'a>(text: &'a str, ends: &[char]) -> (String, &'a str) {
    let text = text.trim_start();
    let Some(quote) = text.chars().next().filter(|first| ['"', '\''].contains(first)) else {
        let (bare, rest) = text.split_at(text.find(ends).unwrap_or(text.len()));
        return (bare.trim().into(), rest);
    };
    let mut characters = text[1..].chars();
    let mut inner = String::new();
    while let Some(character) = characters.next().filter(|&next| next != quote) {
        inner.extend(if character == '\\' { characters.next() } else { Some(character) });
    }
    (inner, characters.as_str().trim_start())
}

/// The items of a list with commas. `item` reads one, and returns the rest.
fn items<'a, T>(mut text: &'a str, item: impl Fn(&'a str) -> (T, &'a str)) -> Vec<T> {
    let mut all = Vec::new();
    loop {
        let (next, rest) = item(text);
        all.push(next);
        let Some(rest) = rest.strip_prefix(',') else { return all };
        text = rest;
    }
}

/// A row that ends with a weight in braces, without it, and the weight.
fn weighted(line: &str) -> Option<(&str, f64)> {
    let (row, rest) = line.rsplit_once('{')?;
    let (weight, after) = rest.split_once('}')?;
    let weight = weight.trim().parse().ok().filter(|_| is_passed_over(after.trim()))?;
    let row = row.trim_end();
    (!row.is_empty()).then(|| (row.strip_suffix(',').unwrap_or(row), weight))
}

/// A dense row's cells. Commas part them, or else tabs or spaces if that gives all `width`.
fn dense(line: &str, width: usize) -> Vec<String> {
    let by_commas = items(line, |text| value(text, &[',', '%']));
    let (mut by_spaces, mut rest) = (Vec::new(), line);
    while by_commas.len() < width && !is_passed_over(rest) {
        let (cell, after) = value(rest, &[',', '%', ' ', '\t']);
        by_spaces.push(cell);
        rest = after.trim_start();
        rest = rest.strip_prefix(',').unwrap_or(rest).trim_start();
    }
    if by_spaces.len() == width { by_spaces } else { by_commas }
}

/// A sparse row in full, from the cells that its columns have by default.
fn expand(row: &str, defaults: &[String]) -> Result<Vec<String>, String> {
    let entries = items(row, |text| {
        let (index, rest) = value(text, &[' ', '\t', '}']);
        let (cell, rest) = value(rest, &[',', '}']);
        ((index, cell), rest)
    });
    let mut cells = defaults.to_vec();
    for (index, cell) in entries.into_iter().filter(|entry| !entry.0.is_empty()) {
        let place = index.parse().ok().and_then(|index: usize| cells.get_mut(index));
        *place.ok_or_else(|| {
            format!("there is no attribute number {}; correct it", quoted(&index))
        })? = cell;
    }
    Ok(cells)
}

pub(super) fn read(text: impl BufRead, assembler: &mut Assembler<'_>) -> Result<()> {
    let file = assembler.name.clone();
    let mut batch = Batch::default();
    let mut defaults = Vec::new();
    let mut weights = Vec::new();
    let mut is_data = false;
    for (number, line) in (1..).zip(text.lines()) {
        let line = line.map_err(|cause| unreadable(&file, cause))?;
        let line = line.trim();
        let refuse = |problem: String| Error::at(format!("{file}, line {number}"), problem);
        if is_passed_over(line) {
        } else if is_data {
            check_shape(batch.rows() + 1, defaults.len()).map_err(refuse)?;
            let (line, weight) =
                weighted(line).map_or((line, None), |(row, weight)| (row, Some(weight)));
            weights.push(weight);
            let cells = match line.strip_prefix('{') {
                Some(row) => expand(row, &defaults).map_err(refuse)?,
                None => dense(line, defaults.len()),
            };
            batch.push_line((&file, number), cells.len(), cells.iter().map(String::as_str))?;
            weights.truncate(batch.rows());
        } else if let Some(declaration) = after("@attribute", line) {
            let (name, kind) = value(declaration, &[' ', '\t', '{']);
            let column = assembler.options.column(&name);
            let categories = kind.trim_start().strip_prefix('{');
            defaults.push(categories.map_or("0".into(), |list| value(list, &[',', '}']).0));
            batch.columns.push(if categories.is_some() {
                column.into_categorical()
            } else {
                column
            });
        } else {
            is_data = after("@data", line).is_some();
        }
    }
    if let Some(remark) = batch.remarks.drain(..).next() {
        return Err(remark.refusal);
    }
    if weights.iter().any(Option::is_some) {
        let weights = weights.iter().map(|weight| weight.unwrap_or(1.0)).collect();
        let mut column = Column::from_numbers(WEIGHT_COLUMN, weights);
        column.role = Role::Weights;
        batch.columns.push(column);
    }
    assembler.line_noun = "line";
    assembler.push(batch)
}
