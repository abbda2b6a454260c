//! Identify, and the patterns that find dead LEDs.

use std::time::Duration;

use tilesign_orchestrator::canvas::{Canvas, Pixel};
use tilesign_orchestrator::command::{Command, Pattern};
use tilesign_orchestrator::content::Cue;
use tilesign_simulator::Conditions;

use crate::rig::{BUS, Rig, grid};

#[test]
fn identify_shows_each_address_under_a_mark_at_the_top_left() {
    let source = format!(
        "{BUS}[[tile]]\nboard = 'xmega-16x8'\nbus = 'main'\naddress = 0x1E\n\
         [[tile]]\nboard = 'xmega-16x8'\nbus = 'main'\naddress = 0x47\nat = [16, 0]\nrotate = 180\n\
         mux = {{ address = 0x70, channel = 1 }}"
    );
    let mut rig = Rig::warm(&source, Conditions::default());
    let duration = Some(Duration::from_secs(2).into());
    rig.command(Command::Pattern {
        pattern: Some(Pattern::Identify),
        duration,
    });
    rig.run(200);
    let one_e_and_channel_one_47 = Canvas::from_ascii(
        "########........########........
         #...............#...............
         ................................
         .#..###..........#......#.#.###.
         ##..#...........##...#..#.#...#.
         .#..##...........#......###..#..
         .#..#............#........#.#...
         ###.###.........###..#....#.#...",
    );
    assert_eq!(rig.leds(), one_e_and_channel_one_47.to_ascii());
    assert_eq!(rig.status().showing, "test pattern: identify");
    rig.run(2000);
    rig.assert_shows_held();
}

#[test]
fn the_moving_patterns_light_every_led_and_darken_it_too() {
    for pattern in [Pattern::Checker, Pattern::Rows, Pattern::Columns] {
        let mut rig = Rig::warm(&grid(1, 1, ""), Conditions::default());
        rig.command(Command::Pattern {
            pattern: Some(pattern),
            duration: None,
        });
        let mut seen = [[false; 2]; 128];
        for _ in 0..35 {
            rig.run(200);
            for (seen, &pixel) in seen.iter_mut().zip(rig.view("t-1").picture.pixels()) {
                seen[usize::from(pixel == Pixel::WHITE)] = true;
            }
        }
        assert_eq!(seen, [[true; 2]; 128], "{pattern:?}");

        rig.command(Command::Show(Cue::Playlist));
        rig.run(100);
        rig.assert_shows_held();
    }
}
