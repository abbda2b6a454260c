//! The wall: its buses, how they are opened, and how they are broken.

mod observe;

use std::sync::Arc;
use std::{fmt, io};

use fastrand::Rng;
use parking_lot::Mutex;
use tilesign_orchestrator::bus::{Bus, Connector, Device, Gpio, OpenError};
use tilesign_orchestrator::canvas::Size;
use tilesign_orchestrator::layout::{BusSpec, Layout, Tile};
use tilesign_orchestrator::time::{Clock, Moment};

pub use self::observe::TileView;
use crate::chip::{self, Specimen};
use crate::conditions::Conditions;
use crate::fault::{Fault, FaultError, Target};
use crate::time::nanos;
use crate::wire::{Handle, Scope, Wire};

/// The hardware that a layout describes. Clones are the same wall.
///
/// The chips have had power since uptime zero, and keep their state when a bus is closed. They run
/// only when a transfer or an observer needs them to, and never backwards: asking about an earlier
/// time gives the latest state. So do not ask about a time that a bus has yet to send at.
#[derive(Clone)]
pub struct Wall(Arc<Parts>);

struct Parts {
    canvas: Size,
    buses: Vec<WiredBus>,
    tiles: Vec<WiredTile>,
}

struct WiredBus {
    spec: BusSpec,
    wire: Arc<Mutex<Wire>>,
}

struct WiredTile {
    spec: Tile,
    /// Its place on its bus's wire.
    node: usize,
}

impl Wall {
    /// The wall under the default [`Conditions`].
    pub fn new(layout: &Layout) -> Self {
        Self::with_conditions(layout, Conditions::default())
    }

    /// The wall under other conditions.
    #[expect(clippy::needless_pass_by_value, reason = "built in the call")]
    pub fn with_conditions(layout: &Layout, conditions: Conditions) -> Self {
        let mut rng = Rng::with_seed(conditions.seed);
        let errors = conditions.oscillator_errors(layout.tiles.len(), &mut rng);
        let wire_bus = |spec: &BusSpec| {
            let wire = Wire::new(spec.name.clone(), conditions.lateness, rng.fork());
            WiredBus {
                spec: spec.clone(),
                wire: Arc::new(Mutex::new(wire)),
            }
        };
        let buses: Vec<_> = layout.buses.iter().map(wire_bus).collect();
        let wire_tile = |(tile, oscillator_error): (&Tile, f64)| {
            let chip = chip::build(Specimen {
                tile,
                conditions: &conditions,
                oscillator_error,
                rng: rng.fork(),
            });
            WiredTile {
                spec: tile.clone(),
                node: buses[tile.bus.0].wire.lock().attach(tile, chip),
            }
        };
        let tiles = layout.tiles.iter().zip(errors).map(wire_tile).collect();
        Self(Arc::new(Parts {
            canvas: layout.canvas,
            buses,
            tiles,
        }))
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
        for bus in &self.0.buses {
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
        let (bus, scope) = self
            .locate(target)
            .ok_or_else(|| FaultError::NoSuchTarget(target.clone()))?;
        let mut wire = bus.wire.lock();
        if wire.set_fault(nanos(now.uptime), scope, fault, on) {
            Ok(())
        } else {
            Err(FaultError::DoesNotApply(fault, target.clone()))
        }
    }

    fn locate(&self, target: &Target) -> Option<(&WiredBus, Scope)> {
        let with_mux = |bus, mux| {
            self.bus_named(bus)
                .filter(|bus| bus.wire.lock().has_mux(mux))
        };
        Some(match target {
            Target::Tile(name) => {
                let tile = self.tile_named(name)?;
                (self.bus_of(tile), Scope::Node(tile.node))
            }
            Target::Channel { bus, port } => (with_mux(bus, port.address)?, Scope::Channel(*port)),
            Target::Mux { bus, address } => (with_mux(bus, *address)?, Scope::Mux(*address)),
            Target::Bus(name) => (self.bus_named(name)?, Scope::Whole),
        })
    }

    fn bus_named(&self, name: &str) -> Option<&WiredBus> {
        self.0.buses.iter().find(|bus| bus.spec.name == name)
    }

    fn tile_named(&self, name: &str) -> Option<&WiredTile> {
        self.0.tiles.iter().find(|tile| tile.spec.name == name)
    }

    fn bus_of(&self, tile: &WiredTile) -> &WiredBus {
        &self.0.buses[tile.spec.bus.0]
    }
}

impl Connector for Wall {
    fn open(&self, device: Device, clock_hz: u32, clock: Arc<dyn Clock>) -> Result<Bus, OpenError> {
        let refusal = |reason: &str| OpenError {
            device,
            reason: reason.into(),
            remedy: None,
        };
        let bus = self.0.buses.iter().find(|bus| bus.spec.device == device);
        let bus = bus.ok_or_else(|| refusal("the simulated wall has no such bus"))?;
        let handle = Handle::open(&bus.wire, clock_hz, clock)
            .ok_or_else(|| refusal("the simulated adapter is unplugged"))?;
        Ok(match device {
            Device::I2c(_) => Bus::I2c(Box::new(handle)),
            Device::Spi { .. } => Bus::Spi(Box::new(handle)),
        })
    }

    fn pulse_low(&self, gpio: Gpio) -> io::Result<()> {
        for bus in &self.0.buses {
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
        f.debug_struct("Wall")
            .field("buses", &self.0.buses.len())
            .field("tiles", &self.0.tiles.len())
            .finish()
    }
}
