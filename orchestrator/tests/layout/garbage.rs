//! Whatever a file holds, the answer is a sound layout or an error that can be shown.

use std::collections::HashSet;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use tilesign_orchestrator::layout::{Layout, LayoutError, Report, Severity};

use crate::{parse, render, seeded};

const SOUND: &str = "version = 1\nbrightness = 50\non_exit = 'keep'\n\
    [sync]\nscan_us = 1000\nblink_ms = 1000\nfps = 60\nblink = 'host'\n\
    [canvas]\nwidth = 200\nheight = 100\n\
    [bus.a]\ndevice = '/dev/i2c-1'\nclock_hz = 400_000\ngroup_address = 8\n\
    [[grid]]\nname = 'g'\nboard = 'xmega-16x8'\nbus = 'a'\ncolumns = 3\nrows = 2\n\
    first_address = 0x10\nserpentine = true\nupside_down_returns = true\ngap = [1, 1]\n\
    start = 'top-left'\norder = 'rows'\nat = [0, 0]\n\
    mux = { address = 0x70, channels = [0, 1] }\ntiles_per_channel = 3\n\
    [[grid]]\nboard = 'xmega-16x8'\nbus = 'a'\ncolumns = 2\nrows = 1\n\
    addresses = [0x30, [6]]\nat = [0, 40]\n\
    [[tile]]\nname = 'é'\nboard = 'xmega-16x8'\nbus = 'a'\npullups = [0, 5]\n\
    at = [96, 0]\nrotate = 90\nmirror = true\nprotocol = 'base'\n\
    [board.own]\nchip = 'ht16k33'\nsize = [2, 2]\nled_ma = 1.5\n\
    red = [[0, 1], ['-', 2]]\ngreen = { columns = [8, 9], rows = [0, 16] }\n\
    [board.oled]\nchip = 'ssd1306'\nsize = [72, 40]\nfirst_column = 28\n\
    [bus.b]\ndevice = '/dev/i2c-2'\nscan_hz = 30\n\
    [[tile]]\nboard = 'pca9622-8x8'\nbus = 'b'\naddress = 0x50\nat = [120, 0]\n\
    [[tile]]\nboard = 'neopixel-i2c'\nbus = 'b'\naddress = 0x40\nat = [130, 0]\n\
    size = [4, 3]\nserpentine = true\n\
    [bus.c]\ndevice = '/dev/spidev0.0'\nbyte_gap_us = 20\n\
    [[tile]]\nboard = 'sparkfun-rgb-8x8'\nbus = 'c'\nposition = 0\nat = [140, 0]\n";

const VALUES: &str = "0|1|2|-1|7|0x10|0x70|0x77|255|256|8192|16383|65535|65536|\
    9223372036854775807|99999999999999999999|1.5|nan|-inf|true|''|'a'|'0x'|'é'|\"\\u001b\"|\
    '''\n'''|2026-01-01|[]|[[]]|[0, 0]|[16383, 16383]|[1, 'a']|{}|[{}]|\
    { address = 0x70, channel = 0 }|{ address = 0x70, channels = [] }";

fn judge(result: Result<Layout, LayoutError>) {
    match result {
        Ok(layout) => {
            let (mut routes, mut names) = (HashSet::new(), HashSet::new());
            for (index, tile) in layout.tiles.iter().enumerate() {
                let area = tile.area();
                assert!(routes.insert((tile.bus, tile.route)) && names.insert(&tile.name));
                assert!(
                    area.right() <= layout.canvas.width && area.bottom() <= layout.canvas.height
                );
                assert!(
                    !layout.tiles[..index]
                        .iter()
                        .any(|other| other.area().overlaps(area))
                );
            }
            assert!(!routes.is_empty());
            assert!(Report::of(&layout).buses.iter().all(|bus| bus.fps > 0.0));
        }
        Err(error) => {
            let problems = error.problems();
            assert!(
                problems
                    .iter()
                    .any(|problem| problem.severity == Severity::Error)
            );
            assert!(problems.iter().all(|problem| !problem.help.is_empty()));
            let shown = render(&error);
            assert!(
                !shown.contains(|c: char| c.is_control() && c != '\n'),
                "{shown:?}"
            );
            assert!(!shown.contains("Failed to read contents"), "{shown}");
        }
    }
}

#[test]
fn the_undamaged_layout_is_accepted() {
    assert_eq!(crate::accepted(&[SOUND]).tiles.len(), 12);
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn wrong_values_and_lost_lines(
        edits in prop::collection::vec((any::<Index>(), select(VALUES.split('|').collect::<Vec<_>>())), 1..4),
    ) {
        let mut lines: Vec<_> = SOUND.lines().map(String::from).collect();
        for (index, value) in edits {
            let line = index.get_mut(&mut lines);
            *line = line.split_once('=').map(|(key, _)| format!("{key}= {value}")).unwrap_or_default();
        }
        judge(parse(&lines.join("\n")));
    }

    #[test]
    fn stray_characters(edits in prop::collection::vec(any::<(Index, char)>(), 1..6)) {
        let mut text: Vec<_> = SOUND.chars().collect();
        for (index, character) in edits {
            *index.get_mut(&mut text) = character;
        }
        judge(parse(&String::from_iter(text)));
    }

    #[test]
    fn any_bytes_after_any_part_of_a_layout(cut: Index, tail: Vec<u8>) {
        let file = tempfile::NamedTempFile::new().unwrap();
        let head = &SOUND.as_bytes()[..cut.index(SOUND.len())];
        std::fs::write(&file, [head, &tail].concat()).unwrap();
        judge(Layout::load(&file));
    }
}
