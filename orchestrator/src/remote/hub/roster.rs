//! Every host's tiles and buses, as the layout has them.

use std::collections::HashMap;

use crate::address::ChipAddress;
use crate::canvas::Size;
use crate::command::{Command, KeptLine, Setting};
use crate::engine::CommandError;
use crate::layout::{BusSpec, Layout, Tile};
use crate::status::{BusState, BusStatus, Status, TileState, TileStatus};

#[derive(Debug)]
pub(super) struct Roster {
    canvas: Size,
    tiles: Vec<Tile>,
    buses: Vec<BusSpec>,
}

/// What is known of one host's part.
#[derive(Clone, Copy)]
pub(super) enum Part<'a> {
    Reported(&'a Status),
    /// The host is there, and has yet to report.
    Awaited,
    /// With its last report, if any.
    Silent(Option<&'a Status>),
}

impl Roster {
    pub(super) fn new(whole: &Layout) -> Self {
        Self {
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

    /// Whether `host` has a part in a command. It is refused if any host would refuse its tile.
    pub(super) fn involves(&self, host: &str, command: &Command) -> Result<bool, CommandError> {
        let (name, keep) = match command {
            Command::Sleep { keep, tile } => (tile, *keep),
            Command::Set { tile, .. } | Command::Wake { tile } => (tile, None),
            Command::Show(_) | Command::Pattern { .. } => return Ok(true),
        };
        let named = name.as_deref().map(|name| self.find(name)).transpose()?;
        if let Some(keep) = keep {
            let tiles = named.map_or(&self.tiles[..], std::slice::from_ref);
            tiles.iter().try_for_each(|tile| check_line(tile, keep))?;
        }
        match (command, named) {
            (Command::Set { setting, .. }, Some(_)) if is_wall_wide(*setting) => {
                Err(CommandError::WallWide("that setting"))
            }
            _ => Ok(named.is_none_or(|tile| self.host_of(tile) == host)),
        }
    }

    fn find(&self, name: &str) -> Result<&Tile, CommandError> {
        (self.tiles.iter().find(|tile| tile.name == name)).ok_or_else(|| {
            // Comparing costs the product of the lengths, and the name may come from a network.
            let name: String = name.chars().take(80).collect();
            let names = self.tiles.iter().map(|tile| &tile.name);
            let nearest = names.min_by_key(|known| strsim::levenshtein(known, &name));
            let nearest = nearest.cloned().unwrap_or_default();
            CommandError::UnknownTile { name, nearest }
        })
    }

    /// All tiles and buses in the layout's order.
    pub(super) fn join<'a>(
        &self,
        part_of: impl Fn(&str) -> Part<'a>,
    ) -> (Vec<TileStatus>, Vec<BusStatus>) {
        let mut known = HashMap::new();
        let mut hosts: Vec<_> = self.buses.iter().flat_map(|bus| &bus.host).collect();
        hosts.sort();
        hosts.dedup();
        for host in hosts {
            if let Part::Reported(status) | Part::Silent(Some(status)) = part_of(host) {
                let tiles = status.tiles.iter();
                known.extend(tiles.map(|tile| ((host.as_str(), tile.name.as_str()), tile)));
            }
        }
        let tiles = self.tiles.iter().map(|tile| {
            let host = self.host_of(tile);
            let last = known.get(&(host, tile.name.as_str()));
            let last = last.map_or_else(|| self.unheard_of(tile), |&last| last.clone());
            match part_of(host) {
                Part::Reported(_) | Part::Awaited => last,
                Part::Silent(_) => TileStatus {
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
            let part = part_of(bus.host.as_deref().unwrap_or_default());
            let (reported, state) = match part {
                Part::Reported(status) => (&status.buses[..], BusState::Unplugged),
                Part::Awaited => (&[][..], BusState::Running),
                Part::Silent(_) => (&[][..], BusState::Unplugged),
            };
            let reported = reported.iter().find(|reported| reported.name == bus.name);
            reported.cloned().unwrap_or_else(|| BusStatus {
                name: bus.name.clone(),
                host: bus.host.clone(),
                device: bus.device.to_string(),
                clock_hz: bus.clock_hz,
                state,
                ..BusStatus::default()
            })
        });
        (tiles.collect(), buses.collect())
    }

    fn unheard_of(&self, tile: &Tile) -> TileStatus {
        let bus = &self.buses[tile.bus.0];
        let strapped =
            (tile.route.address()).filter(|_| tile.board.family.facts().pullup_addressing);
        TileStatus {
            name: tile.name.clone(),
            board: tile.board.name.clone(),
            depth: Some(tile.board.depth),
            bus: bus.name.clone(),
            host: bus.host.clone(),
            address: tile.route.address(),
            mux: tile.route.mux(),
            position: tile.route.position(),
            pullups: strapped.map(ChipAddress::pullups),
            area: tile.area(),
            scan: true,
            adc: true,
            ..TileStatus::default()
        }
    }
}

const fn is_wall_wide(setting: Setting) -> bool {
    matches!(
        setting,
        Setting::ScanUs(_) | Setting::BlinkMs(_) | Setting::Sync(_)
    )
}

fn check_line(tile: &Tile, keep: KeptLine) -> Result<(), CommandError> {
    let (line, index, count) = match keep {
        KeptLine::Row(row) => ("row", row, tile.board.size.height),
        KeptLine::Column(column) => ("column", column, tile.board.size.width),
    };
    if u16::from(index) < count {
        return Ok(());
    }
    Err(CommandError::NoSuchLine {
        tile: tile.name.clone(),
        line,
        index,
        last: count - 1,
    })
}
