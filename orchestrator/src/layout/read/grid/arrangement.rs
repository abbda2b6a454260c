//! Where each tile of a grid hangs.

use crate::canvas::{Point, Rotation};
use crate::layout::bounds;
use crate::layout::draft::Placement;
use crate::layout::problem::{ProblemCollector, Span};
use crate::layout::read::document::{TomlTable, TomlValue};

#[derive(Clone, Copy, Default)]
struct Corner {
    right: bool,
    bottom: bool,
}

/// Whether a run of tiles is a row or a column.
#[derive(Clone, Copy, Default)]
enum FillOrder {
    #[default]
    Rows,
    Columns,
}

/// The direction of every second row or column.
#[derive(Clone, Copy, PartialEq, Eq)]
enum AlternateRuns {
    SameWay,
    Backwards,
    BackwardsUpsideDown,
}

pub(super) struct Arrangement {
    columns: u16,
    rows: u16,
    start: Corner,
    order: FillOrder,
    alternate_runs: AlternateRuns,
    gap: (u16, u16),
}

impl Arrangement {
    pub(super) fn read(table: &mut TomlTable<'_>) -> Option<Self> {
        let count = |value: TomlValue<'_>| value.integer(1..=bounds::TILES);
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
        let order = table.get("order").and_then(|value| {
            value.choice(&[("rows", FillOrder::Rows), ("columns", FillOrder::Columns)])
        });
        let alternate_runs = read_alternate_runs(table);
        let gap = table.get("gap").and_then(|value| match value.as_integer() {
            Some(_) => value.integer(0..=bounds::CANVAS_SIDE).map(|gap| (gap, gap)),
            None => value.pair(0..=bounds::CANVAS_SIDE),
        });
        // After an error in an optional key, its default cannot cause a false overlap.
        Some(Self {
            columns: columns?,
            rows: rows?,
            start: start.unwrap_or_default(),
            order: order.unwrap_or_default(),
            alternate_runs: alternate_runs.unwrap_or(AlternateRuns::SameWay),
            gap: gap.unwrap_or_default(),
        })
    }

    pub(super) fn count(&self) -> usize {
        usize::from(self.columns) * usize::from(self.rows)
    }

    /// Every tile's place in the order of filling, given that of the top left one.
    pub(super) fn placements(
        &self,
        top_left: Placement,
        entry: Span,
        problems: &ProblemCollector,
    ) -> Option<Vec<Placement>> {
        let (origin, size) = (top_left.area.origin, top_left.area.size);
        let offset = |start: u16, cell: u16, side: u16, gap: u16| {
            let offset = cell
                .checked_mul(side.checked_add(gap)?)?
                .checked_add(start)?;
            (offset < bounds::CANVAS_SIDE).then_some(offset)
        };
        let placement = |(cell, is_return): (Point, bool)| {
            let mut placement = top_left;
            placement.area.origin.x = offset(origin.x, cell.x, size.width, self.gap.0)?;
            placement.area.origin.y = offset(origin.y, cell.y, size.height, self.gap.1)?;
            if is_return && self.alternate_runs == AlternateRuns::BackwardsUpsideDown {
                placement.orientation.rotation = half_turned(placement.orientation.rotation);
            }
            Some(placement)
        };
        let placements: Option<_> = self.cells().map(placement).collect();
        if placements.is_none() {
            problems.error(
                entry,
                format!(
                    "this grid reaches past {}, the limit of a canvas's side",
                    bounds::CANVAS_SIDE
                ),
                "check its \"columns\", \"rows\", \"gap\" and \"at\"",
            );
        }
        placements
    }

    /// Each cell's column and row, and whether its run goes backwards.
    fn cells(&self) -> impl Iterator<Item = (Point, bool)> {
        let (runs, length) = match self.order {
            FillOrder::Rows => (self.rows, self.columns),
            FillOrder::Columns => (self.columns, self.rows),
        };
        let from_end = |reversed, index, count| if reversed { count - 1 - index } else { index };
        let steps = (0..runs).flat_map(move |run| (0..length).map(move |step| (run, step)));
        steps.map(move |(run, step)| {
            let is_return = run % 2 == 1 && self.alternate_runs != AlternateRuns::SameWay;
            let step = from_end(is_return, step, length);
            let (column, row) = match self.order {
                FillOrder::Rows => (step, run),
                FillOrder::Columns => (run, step),
            };
            let cell = Point::new(
                from_end(self.start.right, column, self.columns),
                from_end(self.start.bottom, row, self.rows),
            );
            (cell, is_return)
        })
    }
}

fn read_alternate_runs(table: &mut TomlTable<'_>) -> Option<AlternateRuns> {
    let serpentine = table.read_or("serpentine", false, TomlValue::boolean);
    let turned = table.get("upside_down_returns");
    match (
        turned.filter(|value| value.boolean() == Some(true)),
        serpentine?,
    ) {
        (None, false) => Some(AlternateRuns::SameWay),
        (None, true) => Some(AlternateRuns::Backwards),
        (Some(_), true) => Some(AlternateRuns::BackwardsUpsideDown),
        (Some(value), false) => value.reject(
            "only a serpentine grid has return runs",
            "add serpentine = true, or remove this key",
        ),
    }
}

fn half_turned(rotation: Rotation) -> Rotation {
    Rotation::ALL[(rotation as usize + 2) % 4]
}
