//! Sheets: text files of drawings, side by side under their names.
//!
//! ```text
//! // A comment.
//!
//! T    L
//! ###  #..
//! .#.  #..
//! .#.  ###
//! ```
//!
//! Blank lines part the blocks, and spaces part the drawings of a block. A full stop is an unlit
//! pixel, and any other character a lit one.

/// One drawing of a sheet.
#[derive(Debug, PartialEq, Eq)]
pub(in crate::content) struct Drawing {
    pub name: &'static str,
    pub rows: Vec<&'static str>,
}

impl Drawing {
    /// Every drawing of a sheet. Sheets are part of the program, so tests check their form.
    pub(in crate::content) fn read_all(sheet: &'static str) -> Vec<Self> {
        let lines = sheet.lines().filter(|line| !line.starts_with("//"));
        let lines: Vec<_> = lines.map(str::trim).collect();
        let blocks = (lines.split(|line| line.is_empty())).filter_map(<[_]>::split_first);
        let mut drawings = Vec::new();
        for (names, rows) in blocks {
            let mut rows: Vec<_> = rows.iter().map(|row| row.split_whitespace()).collect();
            drawings.extend(names.split_whitespace().map(|name| Self {
                name,
                rows: rows.iter_mut().filter_map(Iterator::next).collect(),
            }));
            debug_assert!(
                rows.iter_mut().all(|row| row.next().is_none()),
                "more drawings than names under {names}"
            );
        }
        drawings
    }

    pub(in crate::content) fn width(&self) -> i16 {
        let width = self.rows.first().map_or(0, |row| row.len());
        width.try_into().unwrap_or(i16::MAX)
    }

    /// The pixels that are drawn with `letter`, as (x, y) from the top left.
    pub(in crate::content) fn pixels(&self, letter: char) -> Vec<(i16, i16)> {
        let cells = (0..)
            .zip(&self.rows)
            .flat_map(|(y, row)| (0..).zip(row.chars()).map(move |(x, cell)| (cell, (x, y))));
        cells
            .filter_map(|(cell, at)| (cell == letter).then_some(at))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn drawings_are_read_from_under_their_names() {
        let sheet = "// Two blocks.\n\n#   long-name\n#.  r\n.#  .\n\n\n// More.\n.\n.r#\n";
        let drawings = Drawing::read_all(sheet);
        let read: Vec<_> = (drawings.iter())
            .map(|drawing| (drawing.name, drawing.rows.join("/"), drawing.width()))
            .collect();
        let expected = [("#", "#./.#", 2), ("long-name", "r/.", 1), (".", ".r#", 3)];
        assert_eq!(read, expected.map(|(a, b, c)| (a, b.to_owned(), c)));
        assert_eq!(drawings[0].pixels('#'), [(0, 0), (1, 1)]);
        assert_eq!(drawings[2].pixels('r'), [(1, 0)]);
    }
}
