//! What differs between AVR cores.

/// A core: its instruction set, its cycle counts and where it keeps I/O.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// As in the ATtiny85: no multiplier, JMP or CALL.
    Tiny,
    /// As in the ATmega328P.
    Mega,
    /// As in the ATxmega8E5.
    Xmega,
}

/// Cycles of the instructions whose counts differ.
pub(super) struct Cycles {
    /// LD, plain or post-increment. Other loads always take two.
    pub(super) load: u8,
    /// What any load takes longer when it is from SRAM.
    pub(super) sram_wait: u8,
    /// ST, plain or post-increment, and PUSH.
    pub(super) store: u8,
    /// SBI and CBI.
    pub(super) change_io_bit: u8,
    /// SBIS and SBIC, before any skip.
    pub(super) test_io_bit: u8,
    /// RCALL and ICALL. CALL takes one more.
    pub(super) call: u8,
    /// Entering an interrupt, up to the vector's first instruction.
    pub(super) interrupt: u8,
}

impl Family {
    pub(super) const fn cycles(self) -> Cycles {
        match self {
            Self::Tiny | Self::Mega => Cycles {
                load: 2,
                sram_wait: 0,
                store: 2,
                change_io_bit: 2,
                test_io_bit: 1,
                call: 3,
                interrupt: 4,
            },
            Self::Xmega => Cycles {
                load: 1,
                sram_wait: 1,
                store: 1,
                change_io_bit: 1,
                test_io_bit: 2,
                call: 2,
                interrupt: 2,
            },
        }
    }

    /// The data address of I/O address 0. A classic core keeps r0-r31 below it.
    pub(super) const fn io_base(self) -> u16 {
        match self {
            Self::Tiny | Self::Mega => 0x20,
            Self::Xmega => 0,
        }
    }
}
