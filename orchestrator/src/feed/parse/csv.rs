//! CSV as spreadsheets save it: a list of rows, keyed by the header.

use std::collections::{BTreeMap, BTreeSet};

use csv::{ReaderBuilder, StringRecord};
use serde_json::{Map, Value};

use super::allowance::Allowance;
use super::decimal;
use crate::feed::error::FeedError;
use crate::layout::FeedSyntax;

/// Among those that fit equally well the last wins, since a comma may be a decimal mark.
const SEPARATORS: [u8; 4] = *b",|;\t";
/// How many rows are looked at to find the separator and the header.
const SAMPLE_ROWS: usize = 50;
const MAX_COLUMNS: usize = 1000;

/// The rows that are not empty.
fn rows(text: &str, separator: u8) -> impl Iterator<Item = StringRecord> {
    let mut reader = ReaderBuilder::new();
    reader
        .has_headers(false)
        .flexible(true)
        .delimiter(separator);
    // Valid text in memory, with rows of any length, gives no errors.
    let rows = reader.from_reader(text.as_bytes()).into_records().flatten();
    rows.filter(|row| row.iter().any(|cell| !cell.trim().is_empty()))
}

/// The commonest of the counts, and how often it occurs. Among equals it is the highest.
fn commonest(counts: impl Iterator<Item = usize>) -> (usize, usize) {
    let mut occurrences = BTreeMap::new();
    for count in counts {
        *occurrences.entry(count).or_default() += 1;
    }
    let commonest = occurrences.into_iter().max_by_key(|&(_, times)| times);
    commonest.unwrap_or_default()
}

/// The separator that splits the most rows alike, and how many those are.
fn find_separator(text: &str) -> (u8, usize) {
    let fits = SEPARATORS.map(|separator| {
        let lengths = rows(text, separator).take(SAMPLE_ROWS).map(|row| row.len());
        (separator, commonest(lengths.filter(|&it| it > 1)).1)
    });
    let best = fits.into_iter().max_by_key(|&(_, alike)| alike);
    best.unwrap_or_default()
}

/// Whether text of no stated format is a table. In sentences, a space follows each comma.
pub(super) fn is_likely(text: &str) -> bool {
    let (separator, alike) = find_separator(text);
    let sample = || rows(text, separator).take(SAMPLE_ROWS);
    let is_prose = |row: StringRecord| row.iter().skip(1).all(|cell| cell.starts_with(' '));
    alike >= 2 && 2 * alike > sample().count() && !sample().all(is_prose)
}

pub(super) fn parse(
    text: &str,
    syntax: &FeedSyntax,
    allowance: &mut Allowance,
) -> Result<Value, FeedError> {
    // DOS programs end a file with this, and Excel may name the separator on the first line.
    let text = text.trim_end_matches('\x1A');
    let (declared, text) = match text.strip_prefix("sep=").map(str::as_bytes) {
        Some(&[separator, b'\r' | b'\n', ..]) => (Some(separator), &text["sep=,".len()..]),
        _ => (None, text),
    };
    let separator = syntax.separator.or(declared).unwrap_or_else(|| {
        let (separator, alike) = find_separator(text);
        // With one column, a separator is in no row, or in a few as a decimal mark or in words.
        let first = rows(text, separator).next().unwrap_or_default();
        let is_number = |line: &str| decimal::is_number(line.trim());
        let is_one_column = alike == 0 || (first.len() == 1 && text.lines().skip(1).all(is_number));
        if is_one_column { 0 } else { separator }
    });

    let (header, names) = find_header(text, separator)?;
    let mut table = Vec::new();
    for row in rows(text, separator).skip(header + 1) {
        allowance.spend_map()?;
        let mut cells = row.iter().map(clean);
        let cell_for = |name: &String| {
            let cell = cells.next().unwrap_or_default();
            allowance.spend_item(name.len() + cell.len()).map(|()| cell)
        };
        table.push(names.iter().map(cell_for).collect::<Result<Vec<_>, _>>()?);
    }
    decimal::normalize(&mut table, syntax.decimal);
    let keyed = |row: Vec<String>| {
        let cells = row.into_iter().map(Value::from);
        Value::from(names.iter().cloned().zip(cells).collect::<Map<_, _>>())
    };
    Ok(table.into_iter().map(keyed).collect())
}

/// Without the space around it, and without the quotes that the reader keeps after a space.
fn clean(cell: &str) -> String {
    let trimmed = cell.trim();
    let unquoted = trimmed
        .strip_prefix('"')
        .and_then(|it| it.strip_suffix('"'));
    let cell = unquoted
        .filter(|_| cell.starts_with(' '))
        .unwrap_or(trimmed);
    cell.replace("\r\n", "\n")
}

/// The header is the first row that reaches as far as most rows do, which a title does not.
/// Returns its place and a name for each column.
fn find_header(text: &str, separator: u8) -> Result<(usize, Vec<String>), FeedError> {
    let sample = || rows(text, separator).take(SAMPLE_ROWS);
    let reach = |row: &StringRecord| {
        let filled = (1..).zip(row).filter(|(_, cell)| !cell.trim().is_empty());
        filled.last().map_or(0, |(place, _)| place)
    };
    let reaches: Vec<usize> = sample().map(|row| reach(&row)).collect();
    let widest = reaches.iter().copied().max().unwrap_or_default();
    if widest > MAX_COLUMNS {
        let cause = format!("the table is over the limit of {MAX_COLUMNS} columns");
        return Err(FeedError::new(
            cause,
            "check its \"format\" and \"separator\"",
        ));
    }
    let (usual, _) = commonest(reaches.iter().copied().filter(|&reach| reach > 1));
    let place = reaches.iter().position(|&reach| reach >= usual);
    let place = place.unwrap_or_default();
    let header = sample().nth(place).unwrap_or_default();

    let mut taken = BTreeSet::new();
    let name = |column: usize| {
        let mut name = clean(header.get(column - 1).unwrap_or_default());
        if name.is_empty() {
            name = format!("column{column}");
        }
        while !taken.insert(name.clone()) {
            name = format!("{name}_{column}");
        }
        name
    };
    Ok((place, (1..=widest).map(name).collect()))
}
