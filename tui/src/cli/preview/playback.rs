//! Plays a layout's content with no chips and no clock.

use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime, civil};
use tilesign_orchestrator::canvas::Canvas;
use tilesign_orchestrator::content::{Compositor, Cue, Surface, TimeOrigin};
use tilesign_orchestrator::layout::Layout;
use tilesign_orchestrator::time::{Clock, Moment, SystemClock};
use tilesign_orchestrator::units::Brightness;

use crate::failure::{Failure, Outcome};

/// A date and time, as the user gave it.
#[derive(Clone, Copy, Debug)]
pub(super) enum Date {
    Exact(Timestamp),
    /// In the sign's time zone.
    Local(civil::DateTime),
}

impl FromStr for Date {
    type Err = &'static str;

    fn from_str(word: &str) -> Result<Self, Self::Err> {
        (word
            .parse()
            .map(|zoned: ZonedDateTime| Self::Exact(zoned.timestamp())))
        .or_else(|_| word.parse().map(Self::Exact))
        .or_else(|_| word.parse().map(Self::Local))
        .map_err(|_| "expected a date and time such as \"2027-01-31 17:30\" or 2027-01-31T16:30Z")
    }
}

impl Date {
    fn since_epoch(self, zone: &TimeZone) -> Outcome<Duration> {
        let instant = match self {
            Self::Exact(instant) => Ok(instant),
            Self::Local(local) => zone.to_timestamp(local),
        };
        let elapsed = instant.and_then(|instant| instant.as_duration().try_into());
        elapsed.map_err(|_| Failure::new("--date is out of range", "give a year from 1970 to 9998"))
    }
}

pub(super) struct Playback<'a> {
    layout: &'a Layout,
    surface: Arc<Surface>,
    compositor: Compositor,
    start: Moment,
}

impl<'a> Playback<'a> {
    pub(super) fn new(
        layout: &'a Layout,
        date: Option<Date>,
        values: Vec<(String, String)>,
    ) -> Outcome<Self> {
        let start = Moment {
            uptime: Duration::ZERO,
            wall: match date {
                Some(date) => date.since_epoch(layout.programme.time_zone())?,
                None => SystemClock.now().wall,
            },
        };
        let (programme, surface) = (&layout.programme, Arc::new(layout.surface()));
        let compositor = Compositor::new(
            programme.clone(),
            Arc::clone(&surface),
            TimeOrigin::Start(start),
        );
        let mut playback = Self {
            layout,
            surface,
            compositor,
            start,
        };
        for (name, value) in values {
            let cue = Cue::Value {
                name,
                value: Some(value),
                expires: None,
            };
            playback.apply(cue, "--value")?;
        }
        Ok(playback)
    }

    /// Gives a cue at the start. An error begins with `origin`.
    pub(super) fn apply(&mut self, cue: Cue, origin: &str) -> Outcome {
        let cue = self.layout.programme.prepare(cue, &self.surface);
        cue.and_then(|cue| self.compositor.apply(cue, self.start))
            .map_err(|error| Failure::explained(format!("{origin}: {error}")))
    }

    /// The LEDs `time` after the start, at which a blink period also begins.
    pub(super) fn leds(&mut self, time: Duration) -> Canvas {
        let mut leds = Canvas::new(self.layout.canvas);
        if !self.is_switched_off(time) {
            self.compositor.render(self.start + time, &mut leds);
            self.surface.reduce(&mut leds);
            leds.resolve_blink(self.layout.rates.blink_is_lit(time));
        }
        leds
    }

    /// Whether the schedule or the brightness keeps it dark, whatever the content.
    pub(super) fn is_switched_off(&self, time: Duration) -> bool {
        let scheduled = self.compositor.scheduled(self.start + time);
        let brightness = scheduled.brightness.unwrap_or(self.layout.brightness);
        scheduled.asleep || brightness == Brightness::DARK
    }
}
