//! `tilesign_protocol`

use std::fmt::Debug;
use std::ops::BitOr;

use tilesign_protocol::{
    Bitmap, COLUMNS, Control, DEFAULT_ADDRESS, Led, MIN_SCAN_PERIOD_US, ROWS, StaticLine,
};

use crate::checks::AutoTraits;

constant! { COLUMNS: usize = 16 }
constant! { ROWS: usize = 8 }
constant! { DEFAULT_ADDRESS: u8 = 0x39 }
constant! { MIN_SCAN_PERIOD_US: u16 = 250 }

closed_struct! { Bitmap { columns: [u16; 16] } }
implements! { Bitmap: Copy + Debug + Eq + AutoTraits }
const _: Bitmap = Bitmap::DARK;
const_fn! { Bitmap::get: fn(&Bitmap, usize, usize) -> Led }
const_fn! { Bitmap::set: fn(&mut Bitmap, usize, usize, Led) }

implements! { Control: BitOr<Output = Control> + Copy + Debug + Default + Eq + AutoTraits }
const _: Control = Control::NONE;
const _: Control = Control::LP_EN;
const _: Control = Control::LP_ROW_EN;
const _: Control = Control::LP_COL_EN;
const _: Control = Control::ADC_EN;
const _: Control = Control::SCAN_EN;
const_fn! { Control::from_word: fn(u16) -> Control }
const_fn! { Control::word: fn(Control) -> u16 }
const_fn! { Control::contains: fn(Control, Control) -> bool }
const_fn! { Control::with: fn(Control, Control, bool) -> Control }
const_fn! { Control::static_line: fn(Control) -> Option<StaticLine> }

closed_enum! { Led { Off = 0, Dim = 1, Blink = 2, On = 3 } }
implements! { Led: Copy + Debug + Eq + AutoTraits }

closed_enum! { StaticLine { Row = 0, Column = 1 } }
implements! { StaticLine: Copy + Debug + Eq + AutoTraits }
