//! `tilesign_protocol::register`

use tilesign_protocol::register::{
    BITMAP, BLINK_PERIOD, CONTROL, SCAN_PERIOD, STATIC_ADDRESS, STATIC_BITMAP, SUPPLY, TEMPERATURE,
};

constant! { BITMAP: u8 = 0x00 }
constant! { CONTROL: u8 = 0x20 }
constant! { STATIC_BITMAP: u8 = 0x30 }
constant! { STATIC_ADDRESS: u8 = 0x31 }
constant! { SCAN_PERIOD: u8 = 0x40 }
constant! { BLINK_PERIOD: u8 = 0x41 }
constant! { TEMPERATURE: u8 = 0x50 }
constant! { SUPPLY: u8 = 0x51 }
