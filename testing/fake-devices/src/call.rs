//! System calls as data: what crosses the socket, a line of JSON each way, and what the log holds.

use serde::{Deserialize, Serialize};
use tilesign_orchestrator::bus::Device;

/// Numbers of ioctls, from the kernel's `i2c-dev.h` and `spidev.h`.
pub mod request {
    /// Sets the adapter's retry count.
    pub const I2C_RETRIES: u32 = 0x0701;
    /// Sets the adapter's timeout.
    pub const I2C_TIMEOUT: u32 = 0x0702;
    /// Sets the address, unless a driver has it.
    pub const I2C_SLAVE: u32 = 0x0703;
    /// Switches 10-bit addresses.
    pub const I2C_TENBIT: u32 = 0x0704;
    /// Asks what the adapter can do.
    pub const I2C_FUNCS: u32 = 0x0705;
    /// Sets the address regardless.
    pub const I2C_SLAVE_FORCE: u32 = 0x0706;
    /// Sends messages joined by repeated STARTs.
    pub const I2C_RDWR: u32 = 0x0707;
    /// Switches packet error checking.
    pub const I2C_PEC: u32 = 0x0708;
    /// Sends transfers. Their size in bytes is added from bit 16 up.
    pub const SPI_IOC_MESSAGE: u32 = 0x4000_6B00;
    /// Sets the word length.
    pub const SPI_IOC_WR_BITS_PER_WORD: u32 = 0x4001_6B03;
    /// Sets the clock.
    pub const SPI_IOC_WR_MAX_SPEED_HZ: u32 = 0x4004_6B04;
    /// Sets the mode.
    pub const SPI_IOC_WR_MODE32: u32 = 0x4004_6B05;
}

/// A system call on a device file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Call {
    /// `open`.
    Open,
    /// `close`.
    Close,
    /// `write`, of these bytes.
    Write(Vec<u8>),
    /// `read`, of so many bytes.
    Read(usize),
    /// An ioctl that carries at most one number: its [`request`], and the number or else zero.
    Ioctl(u32, u64),
    /// `I2C_RDWR`.
    I2cMessages(Vec<Message>),
    /// `SPI_IOC_MESSAGE`.
    SpiMessage(Vec<SpiTransfer>),
}

/// A message of `I2C_RDWR`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Message {
    /// To this address, these bytes.
    Write(u16, Vec<u8>),
    /// From this address, so many bytes.
    Read(u16, usize),
}

/// A transfer of `SPI_IOC_MESSAGE`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SpiTransfer {
    /// What it sends.
    pub bytes: Vec<u8>,
    /// The wait after it.
    pub delay_us: u16,
    /// Pulses the select after an inner transfer, and holds it after the last.
    pub cs_change: bool,
}

/// An entry of the log.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Logged {
    /// The file.
    pub device: Device,
    /// What was asked.
    pub call: Call,
    /// The error number, if it failed.
    pub errno: Option<i32>,
}

/// What a call that succeeds hands back.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Answer {
    pub(crate) value: usize,
    /// For the caller's buffers.
    pub(crate) data: Vec<u8>,
}

impl Answer {
    /// An answer that is only a return value.
    pub(crate) fn returning(value: usize) -> Self {
        let data = Vec::new();
        Self { value, data }
    }
}

/// An answer or an error number.
pub(crate) type Reply = Result<Answer, i32>;
