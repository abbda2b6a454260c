//! Every host's tiles and buses, as the layout has them.

use std::collections::HashMap;

use flate2::Crc;

use crate::canvas::Size;
use crate::layout::{BusSpec, Layout, Tile};
use crate::status::{BusState, BusStatus, Status, TileState, TileStatus};

#[derive(Debug)]
pub(super) struct Inventory {
    canvas: Size,
    pub tiles: Vec<Tile>,
    buses: Vec<BusSpec>,
    /// Of all else that decides what the tiles show.
    pub checksum: u32,
}

/// What is known of one host's part.
#[derive(Clone, Copy)]
pub(super) enum HostStatus<'a> {
    Reported(&'a Status),
    /// The host is online but has not reported yet.
    Pending,
    /// The host is offline. This holds its last report, if there was one.
    Offline(Option<&'a Status>),
}

impl Inventory {
    pub(super) fn new(whole: &Layout) -> Self {
        let mut checksum = Crc::new();
        let shared = (
            whole.programme.checksum(),
            whole.brightness,
            whole.rates,
            whole.fps,
        );
        checksum.update(format!("{shared:?}").as_bytes());
        Self {
            checksum: checksum.sum(),
            canvas: whole.canvas,
            tiles: whole.tiles.clone(),
            buses: whole.buses.clone(),
        }
    }

    fn host_of(&self, tile: &Tile) -> &str {
        self.buses[tile.bus.0].host.as_deref().unwrap_or_default()
    }

    /// Whether a host's status could have come from this layout.
    pub(super) fn agrees_with(&self, host: &str, status: &Status) -> bool {
        let expected = self.tiles.iter().filter(|tile| self.host_of(tile) == host);
        let reported = status.tiles.iter().map(|tile| (&tile.name, tile.area));
        status.canvas == self.canvas && reported.eq(expected.map(|tile| (&tile.name, tile.area())))
    }

    /// All tiles and buses in the layout's order.
    pub(super) fn join<'a>(
        &self,
        status_of: impl Fn(&str) -> HostStatus<'a>,
    ) -> (Vec<TileStatus>, Vec<BusStatus>) {
        let mut known = HashMap::new();
        let mut hosts: Vec<_> = self.buses.iter().flat_map(|bus| &bus.host).collect();
        hosts.sort();
        hosts.dedup();
        for host in hosts {
            if let HostStatus::Reported(status) | HostStatus::Offline(Some(status)) =
                status_of(host)
            {
                let tiles = status.tiles.iter();
                known.extend(tiles.map(|tile| ((host.as_str(), tile.name.as_str()), tile)));
            }
        }
        let tiles = self.tiles.iter().map(|tile| {
            let host = self.host_of(tile);
            let last = known.get(&(host, tile.name.as_str()));
            let last = last.map_or_else(
                || tile.blank_status(&self.buses[tile.bus.0]),
                |&last| last.clone(),
            );
            match status_of(host) {
                HostStatus::Reported(_) | HostStatus::Pending => last,
                HostStatus::Offline(_) => TileStatus {
                    state: TileState::Offline,
                    stale: last.temperature_c.is_some(),
                    heat_alarm: None,
                    phase_error_us: None,
                    last_error: Some(format!("no word from host {host}")),
                    ..last
                },
            }
        });
        let buses = self.buses.iter().map(|bus| {
            let host_status = status_of(bus.host.as_deref().unwrap_or_default());
            let (reported, state) = match host_status {
                HostStatus::Reported(status) => (&status.buses[..], BusState::Unplugged),
                HostStatus::Pending => (&[][..], BusState::Running),
                HostStatus::Offline(_) => (&[][..], BusState::Unplugged),
            };
            let reported = reported.iter().find(|reported| reported.name == bus.name);
            reported.cloned().unwrap_or_else(|| BusStatus {
                state,
                ..bus.blank_status()
            })
        });
        (tiles.collect(), buses.collect())
    }
}
