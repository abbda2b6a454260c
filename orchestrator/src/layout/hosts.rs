//! One layout shared by several machines, each of which drives the buses that name it.

use std::collections::BTreeSet;

use super::model::{BusId, Layout, Tile};
use super::problem::{did_you_mean, one_of, quoted};

/// Why a machine cannot tell which part of a layout is its own.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error, miette::Diagnostic)]
#[error("{message}")]
pub struct HostError {
    message: String,
    #[help]
    help: String,
}

impl Layout {
    /// The hosts that its buses name; none for the sign of one machine.
    pub fn hosts(&self) -> BTreeSet<&str> {
        self.buses
            .iter()
            .filter_map(|bus| bus.host.as_deref())
            .collect()
    }

    /// The buses and tiles of one host, on the whole canvas. A layout with no hosts is all one part.
    pub fn for_host(mut self, host: Option<&str>) -> Result<Self, HostError> {
        let hosts = self.hosts();
        let refuse = |message, help| Err(HostError { message, help });
        match host {
            None if hosts.is_empty() => return Ok(self),
            None => {
                let help = format!(
                    "say which this machine is, with --host and {}",
                    one_of(hosts)
                );
                return refuse("the layout is shared by several hosts".into(), help);
            }
            Some(host) if !hosts.contains(host) => {
                let help = if hosts.is_empty() {
                    "give each bus a host, or leave out --host".into()
                } else {
                    did_you_mean(host, hosts.iter().copied())
                };
                return refuse(
                    format!("no bus of the layout has the host {}", quoted(host)),
                    help,
                );
            }
            Some(_) => {}
        }

        let own: Vec<_> = (0..self.buses.len())
            .filter(|&index| self.buses[index].host.as_deref() == host)
            .collect();
        let renumbered = |tile: Tile| {
            Some(Tile {
                bus: BusId(own.binary_search(&tile.bus.0).ok()?),
                ..tile
            })
        };
        self.tiles = self.tiles.into_iter().filter_map(renumbered).collect();
        self.buses.retain(|bus| bus.host.as_deref() == host);
        self.host = host.map(str::to_owned);
        Ok(self)
    }
}
