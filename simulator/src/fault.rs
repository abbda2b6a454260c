//! What can be made to go wrong.

use std::fmt;

use tilesign_orchestrator::address::{ChipAddress, MuxPort};

/// Something that goes wrong. Most last until cleared; those that say "once" leave nothing to clear.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// The chip or mux has no power. It returns in its power-on state.
    Absent,
    /// The chip or mux stops acknowledging, at its address or part-way through a write.
    Naks {
        /// The share of its transfers that fail.
        percent: u8,
    },
    /// One data bit of a transfer is inverted on the wire, with no error.
    Noise {
        /// The share of its transfers that are damaged.
        percent: u8,
    },
    /// Once: the chip or mux returns to its power-on state, with no error.
    Reset,
    /// Once: bits chosen at random are inverted in the chip's picture and settings.
    FlippedBits {
        /// How many.
        count: u8,
    },
    /// Once: one chosen bit is inverted.
    FlippedBit {
        /// Its register.
        register: u8,
        /// Its place, with 0 the lowest.
        bit: u8,
    },
    /// The air round the chip is hotter. The chip follows within half a minute.
    Heat {
        /// By how much.
        rise_c: u8,
    },
    /// The chip's supply is lower.
    Sag {
        /// By how much.
        drop_mv: u16,
    },
    /// Once: the next write to the chip's own address is acknowledged, and has no effect.
    LostWrite,
    /// Once: the next write to the chip's own address arrives twice.
    DoubledWrite,
    /// Once: the next write to the chip's own address takes effect, and is reported as failed.
    UnconfirmedWrite,
    /// Once: the mux closes all its channels, as its RESET pin makes it.
    MuxReset,
    /// A line of the bus is held low. Each call fails, after a second.
    StuckBus,
    /// A line of one mux channel is held low, which sticks the bus while that channel is open.
    StuckChannel,
    /// The adapter is gone and cannot be opened. What was open stays dead when it returns.
    Unplugged,
    /// SDA is held low, as a Pi 0-4 or a software bus sees it: every transfer seems to work, none
    /// reaches a chip, and every byte reads as zero.
    LowSda,
    /// The same for one mux channel, which holds the whole bus low while it is open.
    LowChannelSda,
    /// The chip takes writes, but does not acknowledge its address for a read.
    RefusedReads,
    /// The chip acknowledges no address but its own.
    RefusedBroadcasts,
    /// One word of an XMEGA chip reads wrongly, as from a broken sensor.
    FalseWord {
        /// Its register.
        register: u8,
        /// What it reads as.
        word: u16,
    },
}

impl Fault {
    /// One of each fault that a person might try, at a strength that shows.
    pub const MENU: [Self; 11] = [
        Self::Absent,
        Self::Naks { percent: 20 },
        Self::Noise { percent: 5 },
        Self::Reset,
        Self::FlippedBits { count: 8 },
        Self::Heat { rise_c: 60 },
        Self::Sag { drop_mv: 600 },
        Self::MuxReset,
        Self::StuckBus,
        Self::StuckChannel,
        Self::Unplugged,
    ];

    /// The word for its kind, by which a running sign is asked for one from [`Self::MENU`].
    pub const fn name(self) -> &'static str {
        match self {
            Self::Absent => "absent",
            Self::Naks { .. } => "naks",
            Self::Noise { .. } => "noise",
            Self::Reset => "reset",
            Self::FlippedBits { .. } => "flipped-bits",
            Self::FlippedBit { .. } => "flipped-bit",
            Self::Heat { .. } => "heat",
            Self::Sag { .. } => "sag",
            Self::LostWrite => "lost-write",
            Self::DoubledWrite => "doubled-write",
            Self::UnconfirmedWrite => "unconfirmed-write",
            Self::MuxReset => "mux-reset",
            Self::StuckBus => "stuck-bus",
            Self::StuckChannel => "stuck-channel",
            Self::Unplugged => "unplugged",
            Self::LowSda => "low-sda",
            Self::LowChannelSda => "low-channel-sda",
            Self::RefusedReads => "refused-reads",
            Self::RefusedBroadcasts => "refused-broadcasts",
            Self::FalseWord { .. } => "false-word",
        }
    }

    /// Whether it lasts until it is cleared.
    pub const fn lasts(self) -> bool {
        matches!(
            self,
            Self::Absent
                | Self::Naks { .. }
                | Self::Noise { .. }
                | Self::Heat { .. }
                | Self::Sag { .. }
                | Self::StuckBus
                | Self::StuckChannel
                | Self::Unplugged
                | Self::LowSda
                | Self::LowChannelSda
                | Self::RefusedReads
                | Self::RefusedBroadcasts
                | Self::FalseWord { .. }
        )
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Absent => f.write_str("chip absent"),
            Self::Naks { percent } => write!(f, "NAKs in {percent}% of transfers"),
            Self::Noise { percent } => write!(f, "noise in {percent}% of transfers"),
            Self::Reset => f.write_str("silent reset"),
            Self::FlippedBits { count } => write!(f, "{count} flipped bits"),
            Self::FlippedBit { register, bit } => write!(f, "bit {bit} of {register:#04x} flipped"),
            Self::Heat { rise_c } => write!(f, "{rise_c} °C hotter"),
            Self::Sag { drop_mv } => write!(f, "supply {drop_mv} mV lower"),
            Self::LostWrite => f.write_str("next write lost"),
            Self::DoubledWrite => f.write_str("next write doubled"),
            Self::UnconfirmedWrite => f.write_str("next write unconfirmed"),
            Self::MuxReset => f.write_str("mux reset"),
            Self::StuckBus => f.write_str("bus stuck"),
            Self::StuckChannel => f.write_str("mux channel stuck"),
            Self::Unplugged => f.write_str("adapter unplugged"),
            Self::LowSda => f.write_str("SDA held low"),
            Self::LowChannelSda => f.write_str("mux channel's SDA held low"),
            Self::RefusedReads => f.write_str("reads refused"),
            Self::RefusedBroadcasts => f.write_str("broadcasts refused"),
            Self::FalseWord { register, word } => write!(f, "{register:#04x} reads {word:#06x}"),
        }
    }
}

/// Where a fault strikes.
///
/// A fault of a chip strikes every chip in the target. A fault of a channel, mux or bus strikes the
/// ones that the target hangs on, so naming a tile is enough for any fault.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    /// The tile of this name.
    Tile(String),
    /// A mux channel and the tiles on it.
    Channel {
        /// The bus's name.
        bus: String,
        /// The channel.
        port: MuxPort,
    },
    /// A mux itself, and not the tiles behind it.
    Mux {
        /// The bus's name.
        bus: String,
        /// The mux's address.
        address: ChipAddress,
    },
    /// The bus of this name, and all its tiles.
    Bus(String),
}

impl Target {
    /// The tile of this name.
    pub fn tile(name: impl Into<String>) -> Self {
        Self::Tile(name.into())
    }

    /// The bus of this name.
    pub fn bus(name: impl Into<String>) -> Self {
        Self::Bus(name.into())
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Tile(name) => write!(f, "tile \"{name}\""),
            Self::Channel { bus, port } => write!(f, "mux channel {bus}/{port}"),
            Self::Mux { bus, address } => write!(f, "mux {bus}/{address}"),
            Self::Bus(name) => write!(f, "bus \"{name}\""),
        }
    }
}

/// Why a fault could not be injected or cleared.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FaultError {
    /// The layout has no such part.
    #[error("the simulated wall has no {0}")]
    NoSuchTarget(Target),
    /// Such as a mux reset for a tile that is not behind a mux.
    #[error("\"{0}\" cannot happen to {1}")]
    DoesNotApply(Fault, Target),
}
