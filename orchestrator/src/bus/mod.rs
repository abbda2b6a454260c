//! Buses as the engine sees them, whether real or simulated.

mod adapter;
mod device;
mod error;
mod interface;
mod linux;
mod low_sda;
mod wire_time;

pub use self::adapter::{Adapter, AdapterKind};
pub use self::device::{Device, Gpio};
pub use self::error::{BusError, OpenError};
pub use self::interface::{Bus, Connector, I2cBus, SpiBus};
pub use self::linux::Linux;
pub(crate) use self::low_sda::is_sda_low;
pub(crate) use self::wire_time::i2c_clocks;
pub use self::wire_time::wire_time;
