//! The wall: its buses, how they are opened, and how they are broken.

mod flash;
mod hardware;
mod observe;
mod tile_view;

use std::sync::Arc;
use std::{fmt, io};

use parking_lot::RwLock;
use tilesign_orchestrator::bus::{Bus, Connector, Device, Gpio, OpenError};
use tilesign_orchestrator::layout::Layout;
use tilesign_orchestrator::time::{Clock, Moment};

use self::hardware::Hardware;
pub use self::tile_view::TileView;
use crate::conditions::Conditions;
use crate::fault::{Fault, FaultError, Target};
use crate::time::nanos;
use crate::wire::{BusHandle, Scope};

/// The hardware that a layout describes. Clones are the same wall.
///
/// The chips have had power since uptime zero, and keep their state when a bus is closed. They run
/// only when a transfer or an observer needs them to, and never backwards: asking about an earlier
/// time gives the latest state. So do not ask about a time that a bus has yet to send at.
#[derive(Clone)]
pub struct Wall {
    hardware: Arc<RwLock<Hardware>>,
    conditions: Arc<Conditions>,
}

impl Wall {
    /// The wall under the default [`Conditions`].
    pub fn new(layout: &Layout) -> Self {
        Self::with_conditions(layout, Conditions::default())
    }

    /// The wall under other conditions.
    pub fn with_conditions(layout: &Layout, conditions: Conditions) -> Self {
        Self {
            hardware: Arc::new(RwLock::new(
                Hardware::default().rewired(layout, &conditions),
            )),
            conditions: Arc::new(conditions),
        }
    }

    /// Becomes the hardware of another layout. A chip whose bus, route and board are the same keeps
    /// its state and its faults, and open buses stay open.
    pub fn rewire(&self, layout: &Layout) {
        let mut hardware = self.hardware.write();
        *hardware = hardware.rewired(layout, &self.conditions);
    }

    /// Makes something go wrong at `now`.
    pub fn inject(&self, now: Moment, target: &Target, fault: Fault) -> Result<(), FaultError> {
        self.set_fault(now, target, fault, true)
    }

    /// Ends a fault of this kind, whatever its strength.
    pub fn clear(&self, now: Moment, target: &Target, fault: Fault) -> Result<(), FaultError> {
        self.set_fault(now, target, fault, false)
    }

    /// Ends every fault. The damage that they did is left for the host to repair.
    pub fn clear_all(&self, now: Moment) {
        for bus in &self.hardware.read().buses {
            bus.wire.lock().clear_faults(nanos(now.uptime));
        }
    }

    fn set_fault(
        &self,
        now: Moment,
        target: &Target,
        fault: Fault,
        on: bool,
    ) -> Result<(), FaultError> {
        let hardware = self.hardware.read();
        let (bus, scope) = hardware
            .locate(target)
            .ok_or_else(|| FaultError::NoSuchTarget(target.clone()))?;
        let mut wire = bus.wire.lock();
        if wire.set_fault(nanos(now.uptime), scope, fault, on) {
            Ok(())
        } else {
            Err(FaultError::DoesNotApply(fault, target.clone()))
        }
    }
}

impl Connector for Wall {
    fn open(&self, device: Device, clock_hz: u32, clock: Arc<dyn Clock>) -> Result<Bus, OpenError> {
        let open_error = |reason: &str| OpenError {
            device,
            reason: reason.into(),
            remedy: None,
        };
        let hardware = self.hardware.read();
        let bus = hardware.buses.iter().find(|bus| bus.spec.device == device);
        let bus = bus.ok_or_else(|| open_error("the simulated wall has no such bus"))?;
        let handle = BusHandle::open(&bus.wire, clock_hz, clock)
            .ok_or_else(|| open_error("the simulated adapter is unplugged"))?;
        Ok(match device {
            Device::I2c(_) => Bus::I2c(Box::new(handle)),
            Device::Spi { .. } => Bus::Spi(Box::new(handle)),
        })
    }

    fn pulse_low(&self, gpio: Gpio) -> io::Result<()> {
        for bus in &self.hardware.read().buses {
            for reset in bus
                .spec
                .mux_resets
                .iter()
                .filter(|reset| reset.gpio == gpio)
            {
                // A mux keeps no time.
                bus.wire
                    .lock()
                    .set_fault(0, Scope::Mux(reset.address), Fault::Reset, true);
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Wall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let hardware = self.hardware.read();
        f.debug_struct("Wall")
            .field("buses", &hardware.buses.len())
            .field("tiles", &hardware.tiles.len())
            .finish_non_exhaustive()
    }
}
