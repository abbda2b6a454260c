//! How LEDs look.

use ratatui::buffer::Cell;
use ratatui::style::{Color, Modifier};

use super::*;

const AMBER: Color = Color::Indexed(214);
const BROWN: Color = Color::Indexed(94);
const BLACK: Color = Color::Indexed(16);

/// Columns of off, dim, on, and dim above on.
const LEVELS: &str = "..++##++ ..++##++ ..++#### ..++####";

/// The top row of one 16x8 tile, in a panel that is `columns` wide inside.
fn top_row(picture: Canvas, depth: Depth, palette: Palette, columns: u16) -> Vec<Cell> {
    let mut status = wall(1, 1);
    status.tiles[0].depth = Some(depth);
    let mut app = showing(status);
    (app.picture, app.palette) = (Arc::new(picture), palette);
    press(&mut app, "2");
    let screen = render(&mut app, columns + 2, columns / 4 + 4);
    (1..=columns)
        .map(|x| screen.buffer()[(x, 2)].clone())
        .collect()
}

fn look(cell: &Cell) -> (&str, Color, Color) {
    (cell.symbol(), cell.fg, cell.bg)
}

#[test]
fn half_blocks_tell_dim_from_on() {
    let row = top_row(
        Canvas::from_ascii("+#+. +##+"),
        Depth::ThreeLevels,
        Palette::Indexed,
        16,
    );
    assert_eq!(
        row[..4].iter().map(look).collect::<Vec<_>>(),
        [
            ("█", BROWN, BLACK),
            ("█", AMBER, BLACK),
            ("▀", BROWN, AMBER),
            ("▄", BROWN, BLACK)
        ]
    );
}

#[test]
fn braille_tells_dim_from_on() {
    let row = top_row(
        Canvas::from_ascii(LEVELS),
        Depth::ThreeLevels,
        Palette::Indexed,
        8,
    );
    assert_eq!(
        row[1..4].iter().map(look).collect::<Vec<_>>(),
        [
            ("⣿", BROWN, BLACK),
            ("⣿", AMBER, BLACK),
            ("⣵", AMBER, BLACK)
        ]
    );
}

#[test]
fn dim_shows_without_colour() {
    let row = |columns| {
        top_row(
            Canvas::from_ascii(LEVELS),
            Depth::ThreeLevels,
            Palette::Plain,
            columns,
        )
    };
    assert_eq!(
        row(16)[..6].iter().map(Cell::symbol).collect::<String>(),
        "  ▒▒██"
    );
    let dots = row(8);
    assert_eq!(
        [dots[1].modifier, dots[2].modifier],
        [Modifier::DIM, Modifier::empty()]
    );
}

#[test]
fn only_colour_boards_are_drawn_in_colour() {
    let mut picture = Canvas::new(Size::new(16, 8));
    picture.fill(Pixel::rgb(0, 0, 255));
    let ink = |depth, palette| top_row(picture.clone(), depth, palette, 16)[0].fg;
    assert_eq!(ink(Depth::Rgb888, Palette::True), Color::Rgb(0, 0, 255));
    assert_eq!(ink(Depth::Rgb888, Palette::Indexed), Color::Indexed(21));
    assert_eq!(ink(Depth::Mono, Palette::True), AMBER);
}
