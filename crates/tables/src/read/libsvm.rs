//! LIBSVM's sparse text: `label index:value …`. The columns are `label`, `1`, `2`, and so on.

use std::collections::HashMap;
use std::io::BufRead;

use super::assembler::Assembler;
use super::batch::Batch;
use crate::error::{quoted, unreadable};
use crate::limits::{check_shape, check_sparse, is_sparse};
use crate::table::numbers::Numbers;
use crate::{Column, Error, Result};

fn tokens(line: &str) -> impl Iterator<Item = &str> {
    let words = line.split('#').next().unwrap_or_default().split_whitespace();
    // A ranking file's query is no feature.
    words.filter(|word| !word.starts_with("qid:"))
}

fn entry(token: &str) -> Option<(usize, f64)> {
    let (index, value) = token.split_once(':')?;
    Some((index.parse().ok()?, value.parse().ok()?))
}

pub(super) fn recognises<'a>(head: impl Iterator<Item = &'a str>) -> bool {
    let mut rows = head.map(|line| Vec::from_iter(tokens(line).take(2)));
    let first = rows
        .find(|row| row.len() == 2 || row.first().is_some_and(|only| only.parse::<f64>().is_err()));
    first.is_some_and(|row| entry(row[row.len() - 1]).is_some())
}

pub(super) fn read(text: impl BufRead, assembler: &mut Assembler<'_>) -> Result<()> {
    let name = &assembler.name;
    let mut label = Column::empty("label".into(), false);
    // For each index, the rows that have it and their values.
    let mut features = HashMap::<usize, (Vec<u32>, Vec<f64>)>::new();
    let mut lines = Vec::new();
    let mut entries = 0;
    for (line, content) in (1..).zip(text.lines()).skip(assembler.options.skip.unwrap_or(0)) {
        let content = content.map_err(|cause| unreadable(name, cause))?;
        let refuse = |problem: String| Error::at(format!("{name}, line {line}"), problem);
        let (mut tokens, row) = (tokens(&content).peekable(), lines.len());
        if tokens.peek().is_none() {
            continue;
        }
        label.push(tokens.next_if(|token| !token.contains(':')).unwrap_or_default());
        for token in tokens {
            let (index, value) = entry(token).ok_or_else(|| {
                refuse(format!("{} is not index:value; correct it", quoted(token)))
            })?;
            entries += 1;
            check_sparse(row + 1, features.len(), entries).map_err(refuse)?;
            let (rows, values) = features.entry(index).or_default();
            if rows.last() == Some(&(row as u32)) {
                return Err(refuse(format!("the index {index} appears twice; remove one")));
            }
            rows.push(row as u32);
            values.push(value);
        }
        lines.push(line);
    }
    let stays_sparse = is_sparse(entries as f64 / lines.len() as f64, features.len())
        || check_shape(lines.len(), features.len()).is_err();
    let mut features = Vec::from_iter(features);
    features.sort_unstable_by_key(|feature| feature.0);
    let features = features.into_iter().map(|(index, (rows, values))| {
        let numbers = Numbers::sparse(lines.len(), rows, values);
        Column::holding(
            index.to_string(),
            if stays_sparse { numbers } else { Numbers::Dense(numbers.to_vec()) },
        )
    });
    let columns = [label].into_iter().chain(features).collect();
    assembler.line_noun = "line";
    assembler.is_libsvm = true;
    assembler.push(Batch { lines, ..Batch::of(columns) })
}
