//! Rewrites a table's numbers, such as `1.234,50`, in the form that scenes read: `1234.50`.

const MARKS: [char; 2] = ['.', ','];
/// What may stand between thousands, besides whichever of `MARKS` is not the decimal one.
const SPACERS: [char; 5] = [' ', '\u{A0}', '\u{202F}', '\'', '’'];

/// The cell in the plain form, if it is a number with that decimal mark.
fn plain(cell: &str, mark: char) -> Option<String> {
    let unsigned = cell.strip_prefix(['-', '−']);
    let sign = if unsigned.is_some() { "-" } else { "" };
    let unsigned = unsigned.unwrap_or(cell);
    let (whole, fraction) = match unsigned.split_once(mark) {
        Some((whole, fraction)) => (whole, Some(fraction)),
        None => (unsigned, None),
    };
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|it| it.is_ascii_digit());
    let is_spacer = |letter| MARKS.contains(&letter) || SPACERS.contains(&letter);
    let mut groups = whole.split(is_spacer);
    let first = groups.next()?;
    let is_grouped = first.len() <= 3
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3 && is_digits(group))
        // With no fraction, "555 123 456" is as likely to be a telephone number.
        && (fraction.is_some() || !whole.contains(' '));
    let is_valid = is_digits(first) && (first == whole || is_grouped);
    (is_valid && fraction.is_none_or(is_digits)).then(|| {
        let point = if fraction.is_some() { "." } else { "" };
        [
            sign,
            &whole.replace(is_spacer, ""),
            point,
            fraction.unwrap_or_default(),
        ]
        .concat()
    })
}

pub(super) fn is_number(cell: &str) -> bool {
    MARKS.iter().any(|&mark| plain(cell, mark).is_some())
}

/// The one mark that some cells can only be read with, if the cells agree.
fn evident_mark<'a>(cells: impl Iterator<Item = &'a String>) -> Option<char> {
    let mut marks = cells.filter_map(|cell| match MARKS.map(|it| plain(cell, it).is_some()) {
        [true, false] => Some('.'),
        [false, true] => Some(','),
        _ => None,
    });
    let first = marks.next()?;
    marks.all(|mark| mark == first).then_some(first)
}

/// Changes only columns that are mostly numbers. `1,234` could mean two things: unless the mark is
/// `stated` or other cells show it, such a cell stays as it is written. Rows have one length.
pub(super) fn normalize(table: &mut [Vec<String>], stated: Option<char>) {
    let cells = |column: usize| table.iter().map(move |row| &row[column]);
    let is_numeric = |&column: &usize| {
        let filled = || cells(column).filter(|cell| !cell.is_empty());
        2 * filled().filter(|cell| is_number(cell)).count() >= filled().count()
    };
    let columns: Vec<_> = (0..table.first().map_or(0, Vec::len))
        .filter(is_numeric)
        .collect();
    let of_table = evident_mark(columns.iter().flat_map(|&column| cells(column)));
    let marks = columns.iter().filter_map(|&column| {
        let of_column = evident_mark(cells(column));
        Some((column, stated.or(of_column).or(of_table)?))
    });
    for (column, mark) in marks.collect::<Vec<_>>() {
        for row in &mut *table {
            if let Some(number) = plain(&row[column], mark) {
                row[column] = number;
            }
        }
    }
}
