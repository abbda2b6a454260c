//! Decides what is on the canvas.

use std::sync::Arc;
use std::time::Duration;

use super::data::Values;
use super::error::ContentError;
use super::playlist::{
    Messages, Player, PreparedAction, PreparedCue, Programme, RenderContext, Scheduled,
};
use super::surface::Surface;
use super::timeline::{NEVER, Nanos, TimeOrigin, wall_second};
use super::view::View;
use crate::canvas::{Canvas, Pixel, Point, Rect};
use crate::time::Moment;

/// How long live pixels outlast their sender, as in WLED.
const LIVE_PIXELS_TIMEOUT: Duration = Duration::from_millis(2500);

/// Plays a programme, and whatever interrupts it.
#[derive(Debug)]
pub struct Compositor {
    programme: Programme,
    surface: Arc<Surface>,
    time_origin: TimeOrigin,
    players: Vec<Player>,
    messages: Messages,
    values: Values,
    /// The last live frame, and the uptime at which it lapses.
    live: Option<(Canvas, Duration)>,
}

impl Compositor {
    /// Begins with the programme's playlists.
    pub fn new(programme: Programme, surface: Arc<Surface>, time_origin: TimeOrigin) -> Self {
        Self {
            players: programme.players(&surface),
            programme,
            surface,
            time_origin,
            messages: Messages::default(),
            values: Values::default(),
            live: None,
        }
    }

    /// Takes on a changed layout, keeping messages and values.
    /// A message whose zone has gone takes the whole canvas.
    pub fn reload(&mut self, programme: Programme, surface: Arc<Surface>) {
        self.players = programme.players(&surface);
        (self.messages).relocate(&surface, |zone| programme.area_of(zone, surface.size()));
        (self.programme, self.surface) = (programme, surface);
    }

    /// Draws the whole canvas as it is `at` any moment, and gives it the surface's size.
    pub fn render(&mut self, at: Moment, canvas: &mut Canvas) {
        let whole = Rect::new(Point::default(), self.surface.size());
        canvas.resize(whole.size);
        canvas.fill(Pixel::BLACK);
        if let Some(frame) = self.live_frame(at) {
            View::new(canvas, whole).paste(frame);
            return;
        }
        let now = RenderContext {
            time: self.time_origin.time_of(at),
            wall: wall_second(at),
            time_zone: self.programme.time_zone(),
            values: &self.values,
            keep_position: self.time_origin != TimeOrigin::Epoch,
        };
        for player in &mut self.players {
            if !self.messages.hide(player.area, now.time) {
                player.draw(&mut View::new(canvas, player.area), now);
            }
        }
        self.messages.draw(canvas, now);
    }

    /// Takes a cue that holds from `since`, which may lie in the past.
    /// If it is refused, nothing has changed.
    pub fn apply(&mut self, cue: PreparedCue, since: Moment) -> Result<(), ContentError> {
        let since = self.time_origin.time_of_cue(since);
        let lasting = |length: Option<Nanos>| since..length.map_or(NEVER, |length| since + length);
        match cue.0 {
            PreparedAction::Playlist => {
                self.messages.end_all(since);
                self.live = None;
                Ok(())
            }
            PreparedAction::Message { message, duration } => {
                self.messages.add(message.during(lasting(duration)))
            }
            PreparedAction::Value {
                name,
                text,
                expires,
            } => self.values.set(name, text, lasting(expires)),
        }
    }

    /// Shows live pixels over all else, until 2.5 s of silence or [`Cue::Playlist`](super::Cue).
    pub fn show_frame(&mut self, frame: Canvas, now: Moment) {
        self.live = Some((frame, now.uptime.saturating_add(LIVE_PIXELS_TIMEOUT)));
    }

    /// A few words on what is showing, safe to print. Clocks and values read as last rendered.
    pub fn describe(&self, at: Moment) -> String {
        if self.live_frame(at).is_some() {
            return "live pixels".to_owned();
        }
        let time = self.time_origin.time_of(at);
        self.messages.describe(time).unwrap_or_else(|| {
            let playing: Vec<_> = (self.players.iter())
                .filter_map(|p| p.playing(time))
                .collect();
            match playing.as_slice() {
                [] => "playlist, nothing scheduled".to_owned(),
                [(summary, _, 1)] => format!("playlist {summary}"),
                [(summary, scene, count)] => format!("playlist {scene}/{count} {summary}"),
                zones => format!("playlist, {} zones", zones.len()),
            }
        })
    }

    /// What the layout's schedules ask for `at` a moment.
    pub fn scheduled(&self, at: Moment) -> Scheduled {
        self.programme.scheduled(at)
    }

    fn live_frame(&self, at: Moment) -> Option<&Canvas> {
        let (frame, lapses) = self.live.as_ref()?;
        (at.uptime < *lapses).then_some(frame)
    }
}
