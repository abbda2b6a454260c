//! The words for what can be wrong with a tile or a bus.

use super::flap_filter::FlapFilter;
use crate::bus::BusError;
use crate::chip::{Family, Readings};
use crate::engine::io::OpenBus;
use crate::engine::report::EventLog;
use crate::layout::Tile;
use crate::status::{BusState, Problem};
use crate::time::Moment;

/// Raises each of a tile's problems if it is given a cause, and otherwise clears it.
pub(super) struct TileProblems<'a> {
    pub tile: &'a Tile,
    /// What messages call it.
    pub name: &'a str,
    pub events: &'a EventLog,
    pub now: Moment,
}

impl TileProblems<'_> {
    pub(super) fn offline(&self, cause: Option<(FlapFilter, BusError)>) {
        let problem = cause.map(|(filter, error)| {
            let remedy = match (error, self.tile.route.mux()) {
                (BusError::Stuck, Some(port)) => {
                    format!("SDA or SCL is held low on mux channel {port}: look for a short there")
                }
                (BusError::Claimed, _) => {
                    "remove the overlay or kernel module that has its address".into()
                }
                _ => "check its power, its address, and its wires and their joints".into(),
            };
            (format!("{} offline: {error}", filter.verb()), remedy)
        });
        self.set(Problem::error, "tile-offline", problem, "is online");
    }

    /// In place of [`Self::offline`], for a tile that is known to be so for this reason.
    pub(super) fn waits_for_firmware(&self) {
        let message = "is offline: it waits in its boot loader for firmware";
        let remedy = "stop the sign, and run `tilesign firmware update` with its layout";
        let problem = Some((message.into(), remedy.into()));
        self.set(Problem::error, "tile-offline", problem, "is online");
    }

    pub(super) fn unreadable(&self, is_so: bool) {
        // Its datasheet describes no read on I2C, so nothing is wrong with one that has none.
        let is_so = is_so && self.tile.board.family != Family::Ssd1306;
        let problem = is_so.then(|| {
            let remedy = "some modules are made so, and work: this one is set up again every 4 s, \
                          but has no readings or heat alarm; otherwise check its SDA wire and any \
                          level shifter";
            ("refuses reads, and is driven blind".into(), remedy.into())
        });
        self.set(Problem::warning, "tile-unreadable", problem, "can be read");
    }

    pub(super) fn misses_broadcasts(&self, is_so: bool) {
        let problem = is_so.then(|| {
            let message = "does not take broadcasts to its group address, and is driven without \
                           them, out of step with the wall";
            let remedy = "give its bus another `group_address`, in case something filters this \
                          one; or accept it with `protocol = \"base\"` on the tile";
            (message.into(), remedy.into())
        });
        let ended = "is no longer missing broadcasts";
        self.set(Problem::warning, "tile-misses-broadcasts", problem, ended);
    }

    pub(super) fn impossible_readings(&self, readings: Option<Readings>) {
        let problem = readings.map(|it| {
            let message = format!(
                "gives impossible readings, which raise no alarm: {}, {}",
                it.temperature, it.supply
            );
            let remedy =
                "check its AVCC pin and its firmware, and that no other chip has its address";
            (message, remedy.into())
        });
        let ended = "gives possible readings again";
        self.set(Problem::warning, "tile-bad-readings", problem, ended);
    }

    fn set(
        &self,
        new: fn(&str, String, String) -> Problem,
        kind: &str,
        problem: Option<(String, String)>,
        ended: &str,
    ) {
        let (name, subject) = (self.name, &self.tile.name);
        match problem {
            Some((what, remedy)) => {
                let problem = new(kind, format!("{name} {what}"), remedy);
                self.events.raise(self.now, problem.on_tile(subject));
            }
            None => (self.events).clear(self.now, kind, subject, &format!("{name} {ended}")),
        }
    }
}

/// The problems of one bus.
#[derive(Debug, Default)]
pub(super) struct BusProblems {
    filter: FlapFilter,
    /// The state of its last outage.
    outage: BusState,
}

impl BusProblems {
    /// Follows the bus's state, and says whether an outage has begun or ended.
    pub(super) fn follow(&mut self, now: Moment, state: BusState) -> bool {
        let (stood, before) = (self.filter.stands(now.uptime), self.outage);
        self.filter.set(now.uptime, state != BusState::Running);
        if state != BusState::Running {
            self.outage = state;
        }
        (stood, before) != (self.filter.stands(now.uptime), self.outage)
    }

    /// `slowest` is the family on the bus with the lowest top clock.
    pub(super) fn publish(
        &self,
        now: Moment,
        bus: &OpenBus,
        slowest: Option<Family>,
        events: &EventLog,
    ) {
        let name = &bus.spec.name;
        let set =
            |new: fn(&str, String, String) -> Problem, kind, problem, ended: &str| match problem {
                Some((message, remedy)) => {
                    events.raise(now, new(kind, message, remedy).on_bus(name));
                }
                None => events.clear(now, kind, name, &format!("bus {name} {ended}")),
            };

        let stands = self.filter.stands(now.uptime);
        for (kind, state) in [
            ("bus-stuck", BusState::Stuck),
            ("bus-missing", BusState::Unplugged),
        ] {
            let problem = (stands && self.outage == state).then(|| self.describe_outage(bus));
            let ended = if stands {
                format!("is no longer {state}")
            } else {
                "is running".into()
            };
            set(Problem::error, kind, problem, &ended);
        }

        let differs = (bus.adapter.as_ref()).and_then(|adapter| bus.spec.clock_warning(adapter));
        let ended = "runs at the layout's clock";
        set(Problem::warning, "bus-clock-differs", differs, ended);

        let (slowest, clock_hz) = (slowest.map(Family::facts), bus.clock_hz());
        let too_fast = slowest.filter(|it| clock_hz > it.max_clock_hz).map(|it| {
            (
                format!(
                    "bus {name} runs at {clock_hz} Hz, faster than the {} is made for",
                    it.chip
                ),
                format!("lower its clock to {} Hz", it.max_clock_hz),
            )
        });
        let ended = "is slow enough for its chips";
        set(Problem::warning, "bus-too-fast", too_fast, ended);
    }

    fn describe_outage(&self, bus: &OpenBus) -> (String, String) {
        const SHORT: &str = "look for a short or a module without power, unplug modules until it \
                             clears, or switch them all off and on";
        const PLUG_IN: &str = "plug the adapter in; the sign takes it up by itself";
        let message = format!(
            "bus {} {} {}",
            bus.spec.name,
            self.filter.verb(),
            self.outage
        );
        match (self.outage, &bus.open_error) {
            (BusState::Unplugged, Some(error)) => (
                format!("{message}: {error}"),
                error.remedy.as_deref().unwrap_or(PLUG_IN).into(),
            ),
            (BusState::Unplugged, None) => (message, PLUG_IN.into()),
            _ if bus.is_sda_low() => (format!("{message}: SDA is held low"), SHORT.into()),
            _ => (message, format!("SDA or SCL is held low: {SHORT}")),
        }
    }
}
