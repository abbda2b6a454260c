//! `tilesign_matrix`

use std::fmt::Debug;

use tilesign_matrix::{
    BLANKING_TICKS, Calibration, Chip, Lines, Row, TICK_US, address_from_straps,
};
use tilesign_protocol::Bitmap;

use crate::checks::AutoTraits;

constant! { TICK_US: u16 = 2 }
constant! { BLANKING_TICKS: u16 = 5 }

closed_struct! { Calibration { room_c: u8, hot_c: u8, room_code: u16, hot_code: u16 } }
implements! { Calibration: Copy + Debug + Eq + AutoTraits }
const _: Calibration = Calibration::BLANK;

implements! { Chip: Clone + Debug + AutoTraits }
const _: fn(u8, Calibration) -> Chip = Chip::new;
const _: fn(&Chip) -> u8 = Chip::address;
const _: fn(&Chip, u8) -> bool = Chip::answers;
const _: fn(&mut Chip, u8) -> bool = Chip::start;
const _: fn(&mut Chip, u8, u16) = Chip::receive;
const _: fn(&mut Chip) -> u8 = Chip::transmit;
const _: fn(&mut Chip) = Chip::stop;
const _: fn(&mut Chip) -> Option<Row> = Chip::next_row;
const _: fn(&Chip) -> bool = Chip::is_scanning;
const _: fn(&Chip) -> Lines = Chip::static_lines;
const _: fn(&Chip) -> bool = Chip::is_asleep;
const _: fn(&Chip) -> bool = Chip::is_measuring;
const _: fn(&mut Chip, i16, i16) = Chip::measure;
const _: fn(&Chip) -> &Bitmap = Chip::shown;
const _: fn(&mut Chip, u8) -> u16 = Chip::register;
const _: fn(&mut Chip, u8, u8) = Chip::flip_bit;

closed_struct! { Lines { rows: u8, columns: u16 } }
implements! { Lines: Copy + Debug + Default + Eq + AutoTraits }

closed_struct! { Row {
    number: u16, length_ticks: u16, on_columns: u16, dim_columns: u16, on_ticks: u16,
    dim_ticks: u16, blink_lit: bool,
} }
implements! { Row: Copy + Debug + Eq + AutoTraits }
const_fn! { Row::index: fn(&Row) -> u8 }

const_fn! { address_from_straps: fn(u8) -> u8 }
