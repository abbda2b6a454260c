//! The layouts that ship.

use std::fs;
use std::path::{Path, PathBuf};

use tilesign_orchestrator::chip::Board;
use tilesign_orchestrator::layout::Layout;

use crate::{BUS, accepted, render, tile};

fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn layouts_under(path: PathBuf) -> Vec<PathBuf> {
    if path.is_dir() {
        let entries = fs::read_dir(path).unwrap();
        return entries
            .flat_map(|entry| layouts_under(entry.unwrap().path()))
            .collect();
    }
    let is_layout = path.extension().is_some_and(|ending| ending == "toml");
    Vec::from_iter(is_layout.then_some(path))
}

#[test]
fn every_example_loads_without_a_warning() {
    let paths = layouts_under(repository().join("layouts"));
    assert!(paths.len() >= 4, "{paths:?}");
    for path in paths {
        let layout = Layout::load(&path).unwrap_or_else(|error| panic!("{}", render(&error)));
        assert_eq!(layout.warnings, [], "{}", path.display());
    }
}

#[test]
fn the_lobby_is_wired_as_its_comment_draws_it() {
    let path = repository().join("layouts/lobby.toml");
    let source = fs::read_to_string(&path).unwrap();
    let drawing = source.lines().filter(|line| line.starts_with("#   "));
    let drawn = drawing.flat_map(|line| line[16..].split(' '));
    let drawn = drawn
        .enumerate()
        .map(|(index, hex)| format!("0x70.{}/0x{hex}", index / 12));

    let mut tiles = Layout::load(&path).unwrap().tiles;
    tiles.sort_by_key(|tile| (tile.at.y, tile.at.x));
    let routes: Vec<_> = tiles.iter().map(|tile| tile.route.to_string()).collect();
    assert_eq!(routes, drawn.collect::<Vec<_>>());
}

#[test]
fn the_reference_opens_with_a_layout_that_works() {
    let page = fs::read_to_string(repository().join("docs/layout.md")).unwrap();
    let example = page
        .split("```")
        .nth(1)
        .unwrap()
        .strip_prefix("toml")
        .unwrap();
    assert_eq!(accepted(&[example]).canvas.to_string(), "72x16");
}

#[test]
fn the_mixed_sign_has_every_family() {
    let layout = Layout::load(repository().join("layouts/mixed.toml")).unwrap();
    for board in Board::built_in() {
        let mut tiles = layout.tiles.iter();
        assert!(
            tiles.any(|tile| tile.board.family == board.family),
            "{}",
            board.name
        );
    }
}

#[test]
fn the_page_on_boards_names_them_all_and_its_example_works() {
    let page = fs::read_to_string(repository().join("docs/boards.md")).unwrap();
    for board in Board::built_in() {
        assert!(
            page.contains(&format!("`{}`", board.name)),
            "{}",
            board.name
        );
    }
    let example = page
        .split("```")
        .nth(1)
        .unwrap()
        .strip_prefix("toml")
        .unwrap();
    let own = tile("address = 0x70").replace("xmega-16x8", "triangle");
    assert_eq!(accepted(&[example, BUS, &own]).canvas.to_string(), "3x3");
}
