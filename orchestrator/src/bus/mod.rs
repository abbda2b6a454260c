//! Buses as the engine sees them, whether real or simulated.

mod device;
mod error;
mod interface;
mod linux;
mod wire_time;

pub use self::device::{Device, Gpio};
pub use self::error::{BusError, OpenError};
pub use self::interface::{Bus, Connector, I2cBus, SpiBus};
pub use self::linux::{Adapter, AdapterKind, Linux};
pub(crate) use self::wire_time::i2c_clocks;
pub use self::wire_time::wire_time;
