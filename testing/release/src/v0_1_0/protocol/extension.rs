//! `tilesign_protocol::extension`

use std::fmt::Debug;

use tilesign_protocol::Bitmap;
use tilesign_protocol::extension::{
    BRIGHTNESS, CHECKSUM, Checksum, FULL_BRIGHTNESS, GROUP_ADDRESS, IDENTITY, KEY, MARK, MONO,
    PHASE_ERROR, QUEUE_DEPTH, SCAN_MODULUS, SHOW_AT, SIGNATURE, STATUS, SYNC, Sequence, Shift,
    Status, TIME, TimeReport, UNLOCK, VERSION, checksum, expand_mono,
};

use crate::checks::AutoTraits;

constant! { STATUS: u8 = 0x52 }
constant! { CHECKSUM: u8 = 0x53 }
constant! { PHASE_ERROR: u8 = 0x54 }
constant! { IDENTITY: u8 = 0x58 }
constant! { UNLOCK: u8 = 0x5C }
constant! { GROUP_ADDRESS: u8 = 0x5D }
constant! { BRIGHTNESS: u8 = 0x5E }
constant! { SYNC: u8 = 0x5F }
constant! { MONO: u8 = 0x60 }
constant! { SHOW_AT: u8 = 0x68 }
constant! { MARK: u8 = 0x6A }
constant! { TIME: u8 = 0x6B }
const _: [u16; 3] = SIGNATURE;
constant! { VERSION: u16 = 1 }
constant! { KEY: u16 = 0xC35A }
constant! { FULL_BRIGHTNESS: u16 = 255 }
constant! { QUEUE_DEPTH: usize = 4 }
constant! { SCAN_MODULUS: u16 = 8192 }

implements! { Checksum: Copy + Debug + Eq + AutoTraits }
const _: Checksum = Checksum::START;
const _: fn(Checksum, u16) -> Checksum = Checksum::push;
const_fn! { Checksum::get: fn(Checksum) -> u16 }

implements! { Sequence: Copy + Debug + Default + Eq + AutoTraits }
constant! { Sequence::LONGEST_BURST: usize = 15 }
const_fn! { Sequence::new: fn(u8) -> Sequence }
const_fn! { Sequence::get: fn(Sequence) -> u8 }
const_fn! { Sequence::next: fn(Sequence) -> Sequence }

closed_enum! { Shift {
    Left = 128, Right = 144, UpMono = 160, DownMono = 176, Up = 192, Down = 208,
} }
implements! { Shift: Copy + Debug + Eq + AutoTraits }
const_fn! { Shift::from_register: fn(u8) -> Option<(Shift, Sequence)> }
const_fn! { Shift::register: fn(Shift, Sequence) -> u8 }
const_fn! { Shift::words: fn(Shift) -> usize }
const _: fn(Shift, &mut Bitmap, u16, u16) = Shift::apply;

closed_struct! { Status { 0: u16 } }
const _: fn(u16) -> Status = Status;
implements! { Status: Copy + Debug + Eq + AutoTraits }
const _: u16 = Status::UNLOCKED;
const _: u16 = Status::SYNC;
const _: u16 = Status::IN_STEP;
const _: u16 = Status::UNCALIBRATED;
const_fn! { Status::contains: fn(Status, u16) -> bool }
const_fn! { Status::sequence: fn(Status) -> Sequence }

closed_struct! { TimeReport { row: u16, into_row_us: u16, blink_phase_us: u32 } }
implements! { TimeReport: Copy + Debug + Eq + AutoTraits }
const_fn! { TimeReport::encode: fn(TimeReport, u16) -> [u16; 5] }
const_fn! { TimeReport::decode: fn([u16; 5], u16) -> Option<TimeReport> }

const _: fn(&Bitmap) -> u16 = checksum;

const_fn! { expand_mono: fn(u8) -> u16 }
