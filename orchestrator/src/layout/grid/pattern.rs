//! Where each tile of a grid hangs.

use crate::canvas::{Point, Rotation};
use crate::layout::draft::Place;
use crate::layout::limits;
use crate::layout::reader::{Problems, Span, Table, Value};

#[derive(Clone, Copy, Default)]
struct Corner {
    right: bool,
    bottom: bool,
}

/// Whether a run of tiles is a row or a column.
#[derive(Clone, Copy, Default)]
enum Order {
    #[default]
    Rows,
    Columns,
}

/// What every second run does.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Return {
    SameWay,
    Backwards,
    BackwardsUpsideDown,
}

pub(super) struct Pattern {
    columns: u16,
    rows: u16,
    start: Corner,
    order: Order,
    second_runs: Return,
    gap: (u16, u16),
}

impl Pattern {
    pub(super) fn read(table: &mut Table<'_>) -> Option<Self> {
        let count = |value: Value<'_>| value.integer(1..=limits::TILES);
        let columns = table.require("columns", "4").and_then(count);
        let rows = table.require("rows", "1").and_then(count);
        let start = table.get("start").and_then(|value| {
            let corner = |right, bottom| Corner { right, bottom };
            value.choice(&[
                ("top-left", corner(false, false)),
                ("top-right", corner(true, false)),
                ("bottom-left", corner(false, true)),
                ("bottom-right", corner(true, true)),
            ])
        });
        let order = table
            .get("order")
            .and_then(|value| value.choice(&[("rows", Order::Rows), ("columns", Order::Columns)]));
        let second_runs = read_return(table);
        let gap = table.get("gap").and_then(|value| match value.as_integer() {
            Some(_) => value.integer(0..=limits::CANVAS_SIDE).map(|gap| (gap, gap)),
            None => value.pair(0..=limits::CANVAS_SIDE),
        });
        // Defaults for the rest cover no space that the right values would not.
        Some(Self {
            columns: columns?,
            rows: rows?,
            start: start.unwrap_or_default(),
            order: order.unwrap_or_default(),
            second_runs: second_runs.unwrap_or(Return::SameWay),
            gap: gap.unwrap_or_default(),
        })
    }

    pub(super) fn count(&self) -> usize {
        usize::from(self.columns) * usize::from(self.rows)
    }

    /// Every tile's place in the order of filling, given that of the top left one.
    pub(super) fn places(
        &self,
        top_left: Place,
        entry: Span,
        problems: &Problems,
    ) -> Option<Vec<Place>> {
        let (origin, size) = (top_left.area.origin, top_left.area.size);
        let offset = |start: u16, cell: u16, side: u16, gap: u16| {
            let offset = cell
                .checked_mul(side.checked_add(gap)?)?
                .checked_add(start)?;
            (offset < limits::CANVAS_SIDE).then_some(offset)
        };
        let place = |(cell, is_return): (Point, bool)| {
            let mut place = top_left;
            place.area.origin.x = offset(origin.x, cell.x, size.width, self.gap.0)?;
            place.area.origin.y = offset(origin.y, cell.y, size.height, self.gap.1)?;
            if is_return && self.second_runs == Return::BackwardsUpsideDown {
                place.orientation.rotation = half_turned(place.orientation.rotation);
            }
            Some(place)
        };
        let places: Option<_> = self.cells().map(place).collect();
        if places.is_none() {
            problems.error(
                entry,
                format!(
                    "this grid reaches past {}, the limit of a canvas's side",
                    limits::CANVAS_SIDE
                ),
                "check its \"columns\", \"rows\", \"gap\" and \"at\"",
            );
        }
        places
    }

    /// Each cell's column and row, and whether its run goes backwards.
    fn cells(&self) -> impl Iterator<Item = (Point, bool)> {
        let (runs, length) = match self.order {
            Order::Rows => (self.rows, self.columns),
            Order::Columns => (self.columns, self.rows),
        };
        let from_end = |reversed, index, count| if reversed { count - 1 - index } else { index };
        let steps = (0..runs).flat_map(move |run| (0..length).map(move |step| (run, step)));
        steps.map(move |(run, step)| {
            let is_return = run % 2 == 1 && self.second_runs != Return::SameWay;
            let step = from_end(is_return, step, length);
            let (column, row) = match self.order {
                Order::Rows => (step, run),
                Order::Columns => (run, step),
            };
            let cell = Point::new(
                from_end(self.start.right, column, self.columns),
                from_end(self.start.bottom, row, self.rows),
            );
            (cell, is_return)
        })
    }
}

fn read_return(table: &mut Table<'_>) -> Option<Return> {
    let serpentine = table.read_or("serpentine", false, Value::boolean);
    let turned = table.get("upside_down_returns");
    match (
        turned.filter(|value| value.boolean() == Some(true)),
        serpentine?,
    ) {
        (None, false) => Some(Return::SameWay),
        (None, true) => Some(Return::Backwards),
        (Some(_), true) => Some(Return::BackwardsUpsideDown),
        (Some(value), false) => value.reject(
            "only a serpentine grid has return runs",
            "add serpentine = true, or remove this key",
        ),
    }
}

fn half_turned(rotation: Rotation) -> Rotation {
    Rotation::ALL[(rotation as usize + 2) % 4]
}
