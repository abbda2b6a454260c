//! Plays the worked example in docs/protocol.md against the chip's logic, so that it stays true.

use tilesign_matrix::{Calibration, Chip, Row, TICK_US};

const PAGE: &str = include_str!("../../../../docs/protocol.md");

/// The example's chip, on an exact oscillator.
struct Tile {
    chip: Chip,
    row: Row,
    ticks_into_row: u16,
    /// Each row as it was when last scanned, drawn as on the page.
    leds: [String; 8],
}

impl Tile {
    fn new() -> Self {
        let calibration = Calibration {
            room_c: 25,
            hot_c: 85,
            room_code: 1000,
            hot_code: 1200,
        };
        let mut chip = Chip::new(0x21, calibration);
        Self {
            row: chip.next_row().expect("the chip scans after a reset"),
            chip,
            ticks_into_row: 0,
            leds: Default::default(),
        }
    }

    fn play(&mut self, line: &str) {
        let words: Vec<_> = line
            .split([' ', ':'])
            .filter(|word| !word.is_empty())
            .collect();
        match words[..] {
            ["write", address, ref bytes @ ..] => {
                assert!(self.chip.start(hex(address)), "{line}");
                for byte in bytes {
                    self.chip.receive(hex(byte), self.ticks_into_row);
                }
                self.chip.stop();
            }
            ["read", address, ref bytes @ ..] => {
                assert!(self.chip.start(hex(address)), "{line}");
                let sent = bytes
                    .iter()
                    .map(|_| format!("{:02X}", self.chip.transmit()));
                assert_eq!(sent.collect::<Vec<_>>(), bytes, "{line}");
                self.chip.stop();
            }
            ["wait", micros, "us"] => self.wait(micros.parse().expect(line)),
            ["row", index, leds] => {
                let index: usize = index.parse().expect(line);
                assert_eq!(self.leds[index], leds, "{line}");
            }
            _ => panic!("cannot play `{line}`"),
        }
    }

    fn wait(&mut self, micros: u16) {
        self.ticks_into_row += micros / TICK_US;
        while self.ticks_into_row >= self.row.length_ticks {
            self.ticks_into_row -= self.row.length_ticks;
            self.row = self.chip.next_row().expect("the chip is scanning");
            self.leds[usize::from(self.row.index())] = draw(self.row);
        }
    }
}

fn draw(row: Row) -> String {
    let led = |column: u8| match (row.on_columns >> column & 1, row.dim_columns >> column & 1) {
        (1, _) => '#',
        (_, 1) => '+',
        _ => '.',
    };
    (0..16).map(led).collect()
}

fn hex(byte: &str) -> u8 {
    u8::from_str_radix(byte.trim_start_matches("0x"), 16).expect(byte)
}

#[test]
fn the_chip_does_what_the_worked_example_says() {
    let (_, example) = PAGE
        .split_once("\n## A worked example\n")
        .expect("the page has an example");
    let blocks: Vec<_> = example.split("```").skip(1).step_by(2).collect();
    assert!(!blocks.is_empty(), "the example has no lines to play");

    let mut tile = Tile::new();
    for block in blocks {
        // The first line is the rest of the opening fence.
        block.lines().skip(1).for_each(|line| tile.play(line));
    }
}
