//! One simulated bus with everything on it, and how transfers and faults act on it.

mod faults;
mod handle;
mod i2c;
mod slave;
mod spi;
mod state;
mod timeline;

pub(crate) use self::faults::Scope;
pub(crate) use self::handle::BusHandle;
pub(crate) use self::slave::Node;
pub(crate) use self::state::Wire;
