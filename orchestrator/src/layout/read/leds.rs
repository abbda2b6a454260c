//! How the LEDs of a layout's own board are wired, in the forms that a person can write.

use super::document::{TomlTable, TomlValue};
use crate::canvas::Size;
use crate::chip::{Family, Outputs, Wiring, WiringForm, outputs};
use crate::layout::problem::counted;

/// A size, and where it is given.
type StatedSize<'a> = (Size, TomlValue<'a>);

/// Every key that [`read`] may ask for.
const KEYS: [&str; 7] = [
    "leds",
    "red",
    "green",
    "serpentine",
    "order",
    "first_column",
    "interleaved",
];

/// Asks only for the keys that `family` has, so that the others are reported as unknown.
pub(super) fn read(
    table: &mut TomlTable<'_>,
    family: Option<Family>,
    size: Option<StatedSize<'_>>,
) -> Option<Wiring> {
    let Some((family, size)) = family.zip(size) else {
        for key in KEYS {
            table.get(key);
        }
        return None;
    };
    let mut chip = OutputAllocator::of(family);
    match (family.facts().wiring, table.get("leds")) {
        (WiringForm::Panel { min_rows }, leds) => {
            let panel = read_panel(table, family, min_rows, size);
            leds.map_or(panel, |leds| {
                leds.reject(
                    "an OLED panel's pixels cannot be wired one by one",
                    "remove the key; give first_column if the picture is shifted",
                )
            })
        }
        (_, Some(leds)) => chip.read(leds, size.0).map(Wiring::Single),
        (WiringForm::Strip, None) => StripPath::read(table)?
            .outputs(family, size)
            .map(Wiring::Single),
        (WiringForm::MatrixOrRedGreen, None)
            if table.get("red").or(table.get("green")).is_some() =>
        {
            let [red, green] = ["red", "green"].map(|key| {
                let value = table.require(key, "{ columns = [0, 1], rows = [0, 16] }")?;
                chip.read(value, size.0)
            });
            Some(Wiring::RedGreen {
                red: red?,
                green: green?,
            })
        }
        (_, None) => plain(family, size).map(Wiring::Single),
    }
}

/// The chip's own rows and columns, from its output 0 at the top left.
fn plain(family: Family, (size, value): StatedSize<'_>) -> Option<Outputs> {
    let facts = family.facts();
    let Size { width, height } = facts.matrix;
    if size.width > width || size.height > height {
        return value.reject(
            format!("the {} drives {}, not {size}", facts.chip, facts.matrix),
            "give a smaller size, or say with \"leds\" which output lights each pixel",
        );
    }
    Some(outputs(size, |x, y| width * y + x))
}

fn read_panel(
    table: &mut TomlTable<'_>,
    family: Family,
    min_rows: u16,
    (size, value): StatedSize<'_>,
) -> Option<Wiring> {
    let facts = family.facts();
    let spare = facts.matrix.width.saturating_sub(size.width);
    let spare = u8::try_from(spare).unwrap_or(u8::MAX);
    // Narrow panels are usually bonded to the middle of the chip.
    let first_column = table.read_or("first_column", spare / 2, |value| value.integer(0..=spare));
    let interleaved = table.read_or("interleaved", size.height > 32, TomlValue::boolean);
    if size.width > facts.matrix.width || !(min_rows..=facts.matrix.height).contains(&size.height) {
        return value.reject(
            format!("the {} cannot drive a panel of {size}", facts.chip),
            format!(
                "use up to {} columns, and {min_rows} to {} rows",
                facts.matrix.width, facts.matrix.height
            ),
        );
    }
    Some(Wiring::Panel {
        first_column: first_column?,
        interleaved: interleaved?,
    })
}

/// The way that a strip runs through a matrix, from the top left.
#[derive(Clone, Copy, Default)]
pub(super) struct StripPath {
    by_columns: bool,
    serpentine: bool,
}

impl StripPath {
    pub(super) fn read(table: &mut TomlTable<'_>) -> Option<Self> {
        let orders = [("rows", false), ("columns", true)];
        let by_columns = table.read_or("order", false, |value| value.choice(&orders));
        let serpentine = table.read_or("serpentine", false, TomlValue::boolean);
        Some(Self {
            by_columns: by_columns?,
            serpentine: serpentine?,
        })
    }

    pub(super) fn outputs(self, family: Family, (size, value): StatedSize<'_>) -> Option<Outputs> {
        let max = family.facts().matrix.area();
        if size.area() > max {
            return value.reject(
                format!(
                    "{size} is {} LEDs, and a {} board can set {max}",
                    size.area(),
                    family.facts().keyword
                ),
                "split them between several boards",
            );
        }
        Some(outputs(size, |x, y| {
            let (line, along, length) = if self.by_columns {
                (x, y, size.height)
            } else {
                (y, x, size.width)
            };
            let is_return = self.serpentine && line % 2 == 1;
            line * length + if is_return { length - 1 - along } else { along }
        }))
    }
}

/// A chip's outputs, and whether each has been given an LED.
struct OutputAllocator {
    chip: &'static str,
    taken: Vec<bool>,
}

impl OutputAllocator {
    fn of(family: Family) -> Self {
        let facts = family.facts();
        Self {
            chip: facts.chip,
            taken: vec![false; facts.matrix.area()],
        }
    }

    /// A list of rows, or `{ columns = [...], rows = [...] }`, whose numbers are added.
    fn read(&mut self, value: TomlValue<'_>, size: Size) -> Option<Outputs> {
        let outputs = if value.raw().is_table() {
            self.read_sums(value, size)?
        } else {
            let mut read_row = |row| {
                let cells = items(row, size.width, "column")?;
                let read_cell = |cell: TomlValue<'_>| match cell.raw().as_str() {
                    Some("-") => Some(None),
                    _ => self.take(cell.as_integer(), cell).map(Some),
                };
                cells.map(read_cell).collect::<Option<Outputs>>()
            };
            let rows = items(value, size.height, "row")?.map(&mut read_row);
            rows.collect::<Option<Vec<_>>>()?.concat()
        };
        if outputs.iter().all(Option::is_none) {
            return value.reject("this board has no LEDs", "give at least one an output");
        }
        Some(outputs)
    }

    fn read_sums(&mut self, value: TomlValue<'_>, size: Size) -> Option<Outputs> {
        let mut table = value.table_titled(&format!("\"{}\"", value.key()))?;
        let mut terms = |key, count, noun| {
            let terms = items(table.require(key, "[0, 1, 2]")?, count, noun)?;
            let terms = terms.map(|term| term.integer(0..=255_i64));
            terms.collect::<Option<Vec<_>>>()
        };
        let columns = terms("columns", size.width, "column");
        let rows = terms("rows", size.height, "row");
        table.finish();
        let (columns, rows) = columns.zip(rows)?;
        let sums = rows
            .iter()
            .flat_map(|row| columns.iter().map(move |column| row + column));
        sums.map(|sum| self.take(Some(sum), value).map(Some))
            .collect()
    }

    fn take(&mut self, number: Option<i64>, at: TomlValue<'_>) -> Option<u8> {
        let last = self.taken.len() - 1;
        let Some(number) = number else {
            let help = format!("write a number from 0 to {last}, or \"-\" where there is no LED");
            return at.expected("outputs", help);
        };
        let output = u8::try_from(number).ok();
        match output.and_then(|output| self.taken.get_mut(usize::from(output))) {
            None => at.reject(
                format!("the {} has no output {number}", self.chip),
                format!("use 0 to {last}, or \"-\" where there is no LED"),
            ),
            Some(true) => at.reject(
                format!("output {number} is used twice"),
                "give each LED its own output",
            ),
            Some(taken) => {
                *taken = true;
                output
            }
        }
    }
}

/// A list with an item for each of the board's `count` rows or columns.
fn items<'a>(
    value: TomlValue<'a>,
    count: u16,
    noun: &str,
) -> Option<impl Iterator<Item = TomlValue<'a>> + use<'a>> {
    let (items, count) = (value.array()?, usize::from(count));
    if items.len() != count {
        return value.reject(
            format!(
                "the board has {}, but this lists {}",
                counted(count, noun),
                items.len()
            ),
            format!("list one for each {noun}, or change the size"),
        );
    }
    Some(items)
}
