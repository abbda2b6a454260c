//! The buses and chips that a layout describes.

use std::sync::Arc;

use fastrand::Rng;
use parking_lot::Mutex;
use tilesign_orchestrator::canvas::Size;
use tilesign_orchestrator::layout::{BusSpec, Layout, Tile};

use crate::chip::{self, ChipConfig};
use crate::conditions::Conditions;
use crate::fault::Target;
use crate::wire::{Node, Scope, Wire};

#[derive(Default)]
pub(super) struct Hardware {
    pub canvas: Size,
    pub buses: Vec<WiredBus>,
    pub tiles: Vec<WiredTile>,
}

pub(super) struct WiredBus {
    pub spec: BusSpec,
    pub wire: Arc<Mutex<Wire>>,
}

pub(super) struct WiredTile {
    pub spec: Tile,
    /// Its place on its bus's wire.
    pub node: usize,
}

impl Hardware {
    /// Those of `layout`, taking over the wires and chips that it has in common with these.
    pub(super) fn rewired(&self, layout: &Layout, conditions: &Conditions) -> Self {
        let mut rng = Rng::with_seed(conditions.seed);
        let errors = conditions.oscillator_errors(layout.tiles.len(), &mut rng);
        let wire_bus = |spec: &BusSpec| {
            let fresh = Wire::new(spec.name.clone(), conditions.lateness, rng.fork());
            let old = self.buses.iter().find(|old| old.spec.device == spec.device);
            WiredBus {
                spec: spec.clone(),
                wire: old.map_or_else(|| Arc::new(Mutex::new(fresh)), |old| Arc::clone(&old.wire)),
            }
        };
        let buses: Vec<_> = layout.buses.iter().map(wire_bus).collect();

        // All stay locked, so that no transfer runs while its chip is detached.
        let mut wires: Vec<_> = buses.iter().map(|bus| bus.wire.lock()).collect();
        let mut spares: Vec<_> = wires.iter_mut().map(|wire| wire.detach_all()).collect();
        let wire_tile = |(tile, oscillator_error): (&Tile, f64)| {
            let rng = rng.fork();
            let node = match spares[tile.bus.0].remove(&tile.route) {
                Some(node) if node.board == tile.board => node,
                _ => {
                    let config = ChipConfig {
                        tile,
                        conditions,
                        oscillator_error,
                        rng,
                    };
                    Node::new(tile, chip::build(config))
                }
            };
            WiredTile {
                spec: tile.clone(),
                node: wires[tile.bus.0].attach(&tile.name, node),
            }
        };
        let tiles = layout.tiles.iter().zip(errors).map(wire_tile).collect();
        for wire in &mut wires {
            wire.drop_idle_muxes();
        }
        drop(wires);
        Self {
            canvas: layout.canvas,
            buses,
            tiles,
        }
    }

    pub(super) fn locate(&self, target: &Target) -> Option<(&WiredBus, Scope)> {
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

    pub(super) fn bus_named(&self, name: &str) -> Option<&WiredBus> {
        self.buses.iter().find(|bus| bus.spec.name == name)
    }

    pub(super) fn tile_named(&self, name: &str) -> Option<&WiredTile> {
        self.tiles.iter().find(|tile| tile.spec.name == name)
    }

    pub(super) fn bus_of(&self, tile: &WiredTile) -> &WiredBus {
        &self.buses[tile.spec.bus.0]
    }
}
