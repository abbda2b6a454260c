//! `tilesign_backpack`

use std::fmt::Debug;

use tilesign_backpack::{Columns, Frames, Panel, Scanner, Shared};

use crate::checks::{AutoTraits, any};

closed_struct! { Columns { red: u8, green: u8, blue: u8 } }
implements! { Columns: Copy + Debug + Eq + AutoTraits }

implements! { Frames: AutoTraits }
const _: Frames = Frames::POWER_ON;
const _: fn(&Frames) -> u8 = Frames::outgoing;
const _: fn(&mut Frames, u8) = Frames::handle_byte;
const _: fn(&mut Frames) = Frames::handle_deselect;

struct OutsidePanel(*const ());
impl Panel for OutsidePanel {
    fn now(&mut self) -> u16 {
        any()
    }
    fn shift(&mut self, _: Columns) {}
    fn show(&mut self) {}
    fn blank(&mut self, _: u8) {}
}
implements! { dyn Panel: Panel }

implements! { Scanner: AutoTraits }
const _: Scanner = Scanner::START;
fn scanner_scan_row<P: Panel>(it: &mut Scanner, panel: &mut P, frames: &mut impl Shared) {
    Scanner::scan_row::<P>(it, panel, frames)
}

struct OutsideShared(*const ());
impl Shared for OutsideShared {
    fn with<T>(&mut self, _: impl FnOnce(&Frames) -> T) -> T {
        any()
    }
}
