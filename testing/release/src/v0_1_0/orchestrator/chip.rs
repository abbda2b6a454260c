//! `tilesign_orchestrator::chip`

use std::fmt::Debug;
use std::hash::Hash;

use tilesign_orchestrator::canvas::{Depth, Size};
use tilesign_orchestrator::chip::{Board, Family, Outputs, Wiring};

use crate::checks::AutoTraits;

closed_struct! { Board {
    name: String, family: Family, size: Size, depth: Depth, wiring: Wiring, led_ua: u32,
} }
implements! { Board: Clone + Debug + Eq + AutoTraits }
const _: fn() -> Vec<Board> = Board::built_in;
const _: fn(&Board) -> usize = Board::full_frame_clocks;

open_enum! { Family {
    Xmega, Ht16k33, Is31fl3731, Ssd1306, Sh1106, Pca9622, Neopixel, RgbBackpack, Max7219,
} }
implements! { Family: Copy + Debug + Eq + Hash + AutoTraits }

const _: fn(Outputs) -> Vec<Option<u8>> = |it| it;

closed_enum! { Wiring {
    Single(Outputs), RedGreen { red: Outputs, green: Outputs },
    Panel { first_column: u8, interleaved: bool },
} }
implements! { Wiring: Clone + Debug + Eq + AutoTraits }
