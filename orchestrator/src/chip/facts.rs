//! What a chip family tells the layout's reader and checks, which name no family themselves.

use std::ops::RangeInclusive;
use std::time::Duration;

use crate::canvas::{Depth, Size};

/// What a layout must know of a family in order to be read, checked and budgeted.
#[derive(Debug)]
pub(crate) struct FamilyFacts {
    /// The value of `chip` in a `[board.NAME]`.
    pub keyword: &'static str,
    /// The part's name, as error messages give it.
    pub chip: &'static str,
    /// What its LEDs can show, with one output for each pixel.
    pub depth: Depth,
    /// The default of [`Board::led_ua`](super::Board::led_ua).
    pub led_ua: u32,
    /// Its outputs as columns and rows, numbered row by row.
    pub matrix: Size,
    pub wiring: WiringForm,
    /// The built-in board whose size each tile gives, if the family is wired as a strip.
    pub resizable_board: Option<&'static str>,
    /// The I2C addresses that it can be given. None for a link in an SPI chain.
    pub addresses: Option<&'static [RangeInclusive<u8>]>,
    /// Whether each bit of its address is a pull-up on an ADDR pin.
    pub pullup_addressing: bool,
    /// A second address that it answers after a reset, until its driver switches that off.
    pub all_call_address: Option<u8>,
    /// Whether its firmware may have the extension, and with it a group address.
    pub extensible: bool,
    pub max_clock_hz: u32,
    pub stretching: ClockStretching,
    /// The bus clocks of one row, if the host must scan it.
    pub scanned_row_clocks: Option<usize>,
    /// None if it needs no pause between bytes, and so has no use for a bus's `byte_gap_us`.
    pub byte_gap: Option<ByteGap>,
    /// The pause that a chain of it needs after each frame.
    pub frame_gap: Duration,
    /// What goes wrong if its chain shares an SPI controller with another, as a warning says it.
    pub shared_controller_harm: Option<&'static str>,
}

/// Which keys of a `[board.NAME]` say where its LEDs are connected.
#[derive(Clone, Copy, Debug)]
pub(crate) enum WiringForm {
    /// `leds`, or by default the chip's own rows and columns.
    Matrix,
    /// As a matrix, or `red` and `green` for two LEDs in each pixel.
    MatrixOrRedGreen,
    /// `leds`, or `order` and `serpentine`.
    Strip,
    /// `first_column` and `interleaved`, for an OLED panel.
    Panel { min_rows: u16 },
}

/// Whether a chip holds the I2C clock low.
#[derive(Clone, Copy, Debug)]
pub(crate) enum ClockStretching {
    Never,
    /// At every byte on its segment, whichever chip that is for.
    EveryByte {
        /// What warnings call its boards.
        boards: &'static str,
    },
    /// With any firmware but tilesign's, and with that on a fast bus.
    DependsOnFirmware {
        /// What warnings call one such chip.
        culprit: &'static str,
        /// Up to this clock, tilesign's firmware releases the line before the master does.
        safe_up_to_hz: u32,
    },
}

/// The pause that a chip needs after each byte on SPI.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ByteGap {
    pub default: Duration,
    /// The least that any firmware for it can take.
    pub min_us: u64,
}

impl FamilyFacts {
    /// An on-or-off 8x8 matrix on I2C at up to 400 kHz, with no special needs.
    pub(super) const fn i2c(
        keyword: &'static str,
        chip: &'static str,
        addresses: &'static [RangeInclusive<u8>],
    ) -> Self {
        Self {
            addresses: Some(addresses),
            ..Self::spi(keyword, chip, 400_000)
        }
    }

    /// An on-or-off 8x8 matrix in an SPI chain, with no special needs.
    pub(super) const fn spi(keyword: &'static str, chip: &'static str, max_clock_hz: u32) -> Self {
        Self {
            keyword,
            chip,
            depth: Depth::Mono,
            led_ua: 0,
            matrix: Size::new(8, 8),
            wiring: WiringForm::Matrix,
            resizable_board: None,
            addresses: None,
            pullup_addressing: false,
            all_call_address: None,
            extensible: false,
            max_clock_hz,
            stretching: ClockStretching::Never,
            scanned_row_clocks: None,
            byte_gap: None,
            frame_gap: Duration::ZERO,
            shared_controller_harm: None,
        }
    }
}
