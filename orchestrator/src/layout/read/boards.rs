//! `[board.NAME]`, and the keys by which a tile adapts its board.

use std::sync::Arc;

use super::document::{TomlTable, TomlValue};
use super::leds;
use crate::canvas::Size;
use crate::chip::{Board, Family, Wiring};
use crate::layout::bounds;
use crate::layout::draft::WallDraft;
use crate::layout::problem::{did_you_mean, quoted};

/// Adds the layout's own boards to those that its tiles can name.
pub(super) fn read<'a>(root: &mut TomlTable<'a>, wall: &mut WallDraft<'a>) {
    let Some(value) = root.get("board") else {
        return;
    };
    let Some(entries) = value
        .table_titled("[board.NAME]")
        .map(TomlTable::into_entries)
    else {
        return;
    };
    if entries.iter().any(|entry| !entry.raw().is_table()) {
        value.reject::<()>("this board has no name", "give it one, as in [board.mine]");
        return;
    }
    if let Some(extra) = entries.get(bounds::BOARDS) {
        let (count, limit) = (entries.len(), bounds::BOARDS);
        extra.reject::<()>(
            format!("there are {count} boards, and the limit is {limit}"),
            "describe each kind of board once",
        );
    }
    for entry in entries.into_iter().take(bounds::BOARDS) {
        match read_own(entry, wall) {
            Some(board) => wall.boards.push(Arc::new(board)),
            None => wall.broken_boards.push(entry.key()),
        }
    }
}

fn read_own(entry: TomlValue<'_>, wall: &WallDraft<'_>) -> Option<Board> {
    let name = entry.check_name(entry.key())?.trim();
    if let Some(other) = find(name, wall) {
        return entry.reject(
            format!("there is a board {} already", quoted(&other.name)),
            "choose another name",
        );
    }
    let mut table = entry.table_titled(&format!("[board.{name}]"))?;
    let family = table.require("chip", "\"ht16k33\"");
    let keywords = Family::ALL.map(|family| (family.facts().keyword, family));
    let family = family.and_then(|value| value.choice(&keywords));
    let size = table.require("size", "[8, 8]");
    let size = size.and_then(|value| Some((read_size(value)?, value)));
    let led_ua = table.get("led_ma").and_then(read_led_ua);
    let wiring = leds::read(&mut table, family, size);
    table.finish();
    let board = Board::new(name, family?, size?.0, wiring?);
    Some(Board {
        led_ua: led_ua.unwrap_or(board.led_ua),
        ..board
    })
}

/// The board of a `[[tile]]` or a `[[grid]]`. A grid's `serpentine` and `order` are about its tiles.
pub(super) fn read_for_tiles(
    table: &mut TomlTable<'_>,
    wall: &WallDraft<'_>,
    is_grid: bool,
) -> Option<Arc<Board>> {
    let board = table.require("board", "\"xmega-16x8\"");
    let board = board.and_then(|value| read_name(value, wall));
    let led_ua = table.get("led_ma").and_then(read_led_ua);
    let size = table.get("size");
    let may_be_strip = board.as_ref().is_none_or(|board| board.is_resizable());
    let path = if may_be_strip && !is_grid {
        leds::StripPath::read(table)
    } else {
        Some(leds::StripPath::default())
    };

    let mut board = board?;
    match size {
        Some(value) if may_be_strip => {
            let size = read_size(value)?;
            let strip = Arc::make_mut(&mut board);
            let outputs = path?.outputs(strip.family, (size, value))?;
            (strip.size, strip.wiring) = (size, Wiring::Single(outputs));
        }
        Some(value) => value.reject(
            format!("{} is always {}", board.name, board.size),
            "remove the key, or describe a board of your own under [board.NAME]",
        )?,
        None => {}
    }
    if let Some(led_ua) = led_ua {
        Arc::make_mut(&mut board).led_ua = led_ua;
    }
    Some(board)
}

fn find<'a>(name: &str, wall: &'a WallDraft<'_>) -> Option<&'a Arc<Board>> {
    let mut boards = wall.boards.iter();
    boards.find(|board| board.name.eq_ignore_ascii_case(name))
}

fn read_name(value: TomlValue<'_>, wall: &WallDraft<'_>) -> Option<Arc<Board>> {
    let typed = value.string()?.trim();
    let mut broken = wall.broken_boards.iter();
    match find(typed, wall) {
        Some(board) => Some(Arc::clone(board)),
        // The board's own error has been reported already.
        None if broken.any(|name| name.eq_ignore_ascii_case(typed)) => None,
        None => value.reject(
            format!("unknown board {}", quoted(typed)),
            did_you_mean(typed, wall.boards.iter().map(|board| board.name.as_str())),
        ),
    }
}

fn read_size(value: TomlValue<'_>) -> Option<Size> {
    let (width, height) = value.pair(1..=bounds::BOARD_SIDE)?;
    Some(Size::new(width, height))
}

#[expect(
    clippy::cast_possible_truncation,
    clippy::cast_sign_loss,
    reason = "the range is checked"
)]
fn read_led_ua(value: TomlValue<'_>) -> Option<u32> {
    Some((value.number(0.001..=1000.0)? * 1000.0).round() as u32)
}
