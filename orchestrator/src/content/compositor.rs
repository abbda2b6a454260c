//! Decides what is on the canvas.

use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::data::Values;
use super::error::{ContentError, excerpt};
use super::playlist::{
    Message, Messages, Player, PreparedAction, PreparedCue, Programme, RenderContext, Scheduled,
    WhenFull,
};
use super::surface::Surface;
use super::text::Typesetting;
use super::timeline::{NEVER, Nanos, SECOND, TimeOrigin, UNKNOWN_TIME, nanos, wall_second};
use super::view::View;
use crate::canvas::{Canvas, Pixel, Point, Rect};
use crate::time::Moment;

/// How long live pixels outlast their sender, as in WLED.
const LIVE_PIXELS_TIMEOUT: Duration = Duration::from_millis(2500);

/// How long a frame waits for text that has changed. It is enough for all but very long text.
const TYPESETTING_WAIT: Duration = Duration::from_millis(3);
/// How long a message that repeats waits to be measured. Frames are rendered further ahead.
const MEASURING_WAIT: Duration = Duration::from_millis(25);

/// Names a player alike on every host.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum PlayerId {
    /// By its place among the zones that have scenes.
    Zone(u16),
    Message(String),
}

/// Plays a programme, and whatever interrupts it.
#[derive(Debug)]
pub struct Compositor {
    pub(crate) messages: Messages,
    pub(crate) values: Values,
    /// If false, clocks show dashes and scenes with hours of their own are left out.
    pub(crate) is_clock_set: bool,
    programme: Programme,
    surface: Arc<Surface>,
    time_origin: TimeOrigin,
    players: Vec<Player>,
    /// See [`RenderContext::keep_position_within`].
    keep_position_within: Nanos,
    /// Counts the messages that [`Compositor::apply`] has taken.
    applied: u32,
    /// Whether changed text is left to other threads. It may then show a few frames late.
    pub(crate) typesets_in_background: bool,
    /// The last live frame, and the uptime at which it lapses.
    live: Option<(Canvas, Duration)>,
}

impl Compositor {
    /// Begins with the programme's playlists.
    pub fn new(programme: Programme, surface: Arc<Surface>, time_origin: TimeOrigin) -> Self {
        Self {
            messages: Messages::default(),
            values: Values::default(),
            is_clock_set: true,
            players: programme.players(&surface),
            programme,
            surface,
            time_origin,
            keep_position_within: match time_origin {
                TimeOrigin::Start(_) => NEVER,
                TimeOrigin::Epoch => 0,
            },
            applied: 0,
            typesets_in_background: false,
            live: None,
        }
    }

    /// Takes on a changed layout, keeping messages and values.
    /// A message whose zone has gone takes the whole canvas.
    pub fn reload(&mut self, programme: Programme, surface: Arc<Surface>) {
        self.take_layout_of(Self::new(programme, surface, self.time_origin), Vec::new());
    }

    /// The same, with the slow work done beforehand: `new` plays the changed layout, and `messages`
    /// have been prepared for it.
    pub(crate) fn take_layout_of(&mut self, new: Self, messages: Vec<Message>) {
        let area_of = |zone: Option<&str>| new.programme.area_of(zone, new.surface.size());
        self.messages.reload(messages, &new.surface, area_of);
        (self.programme, self.surface, self.players) = (new.programme, new.surface, new.players);
    }

    /// Draws the whole canvas as it is `at` any moment, and gives it the surface's size.
    pub fn render(&mut self, at: Moment, canvas: &mut Canvas) {
        let whole = Rect::new(Point::default(), self.surface.size());
        canvas.resize(whole.size);
        canvas.fill(Pixel::BLACK);
        let live_frame = self.live_frame(at);
        let is_live = live_frame.is_some();
        if let Some(frame) = live_frame {
            View::new(canvas, whole).paste(frame);
        }
        let (now, players, messages) = self.context(at);
        for player in players {
            if !is_live && !messages.hide(player.area, now.time) {
                player.draw(&mut View::new(canvas, player.area), now);
            }
        }
        messages.draw(canvas, now, is_live);
    }

    /// Takes a cue that holds from `since`, which may lie in the past.
    /// If it is refused, nothing has changed.
    pub fn apply(&mut self, cue: PreparedCue, since: Moment) -> Result<(), ContentError> {
        let time = self.time_origin.time_of_cue(since);
        match cue.0 {
            PreparedAction::Playlist => {
                self.messages.end_all(time);
                self.end_live_pixels();
            }
            PreparedAction::Message(mut message) => {
                self.applied = self.applied.wrapping_add(1);
                message.id.get_or_insert(format!("@{:x}", self.applied));
                // By their times, and then by arrival.
                message.order = (time << u32::BITS) + Nanos::from(self.applied);
                self.find_turn(&mut message, time, since);
                self.messages.add(*message, time, WhenFull::Refuse)?;
            }
            PreparedAction::Dismiss(id) => {
                if !self.messages.end(&id, time) {
                    return Err(ContentError::UnknownMessage(excerpt(&id)));
                }
            }
            PreparedAction::Value {
                name,
                data,
                expires,
            } => {
                if data.is_some() {
                    self.values.make_room(&name, time)?;
                }
                let end = expires.map_or(NEVER, |expires| time + nanos(expires.get()));
                self.values.set(&name, data, time..end);
            }
        }
        while let Some((id, turn)) = self.messages.next_to_move_up(time) {
            self.messages
                .find(&id)
                .into_iter()
                .for_each(|it| it.move_to(turn));
        }
        self.messages.sweep(time);
        self.messages.take_dropped();
        Ok(())
    }

    /// Sets the time of a new message that is given for `since`: after the queue if it waits its
    /// turn, and for as long as it asks. Returns how long it waits, and how long it lasts.
    pub(crate) fn find_turn(
        &mut self,
        message: &mut Message,
        since: Nanos,
        now: Moment,
    ) -> (Nanos, Option<Nanos>) {
        let typesetting = self.typesetting(MEASURING_WAIT);
        let (context, _, messages) = self.context(now);
        let length = message.length(RenderContext {
            time: since,
            typesetting,
            ..context
        });
        let free_from = messages.free_from(message).filter(|_| message.queues);
        let start = free_from.map_or(since, |free| free.max(since));
        message.set_time(start..length.map_or(NEVER, |length| start + length));
        (start - since, length)
    }

    /// Shows live pixels over all but urgent messages, until 2.5 s of silence or
    /// [`Cue::Playlist`](super::Cue).
    pub fn show_frame(&mut self, frame: Canvas, now: Moment) {
        self.live = Some((frame, now.uptime.saturating_add(LIVE_PIXELS_TIMEOUT)));
    }

    pub(crate) fn end_live_pixels(&mut self) {
        self.live = None;
    }

    /// A few words on what is showing, safe to print. Clocks and values read as last rendered.
    pub fn describe(&self, at: Moment) -> String {
        let time = self.time_of(at);
        if self.live_frame(at).is_some() && !self.messages.has_urgent(time) {
            return "live pixels".to_owned();
        }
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

    fn typesetting(&self, wait: Duration) -> Typesetting {
        if self.typesets_in_background {
            Typesetting::Background(Instant::now() + wait)
        } else {
            Typesetting::Inline
        }
    }

    /// What the layout's schedules ask for `at` a moment.
    pub fn scheduled(&self, at: Moment) -> Scheduled {
        self.programme.scheduled(at)
    }

    /// The time on which messages and values run.
    pub(crate) fn time_of(&self, at: Moment) -> Nanos {
        self.time_origin.time_of(at)
    }

    pub(crate) fn live_frame(&self, at: Moment) -> Option<&Canvas> {
        let (frame, lapses) = self.live.as_ref()?;
        (at.uptime < *lapses).then_some(frame)
    }

    /// Lets players keep their position when a value changes, even though hosts must agree. The
    /// caller passes each [`Player::offset`] on to the other hosts.
    pub(crate) fn share_positions(&mut self) {
        self.keep_position_within = SECOND;
    }

    /// The players that have moved their offsets since this was last called, and where to.
    pub(crate) fn take_moved(&mut self) -> Vec<(PlayerId, Nanos)> {
        let zones = (0..=u16::MAX).zip(&mut self.players);
        let zones = zones.filter_map(|(zone, it)| Some((PlayerId::Zone(zone), it.take_moved()?)));
        let messages = self.messages.players().filter_map(|(id, player)| {
            let offset = player.take_moved()?;
            Some((PlayerId::Message(id.to_owned()), offset))
        });
        zones.chain(messages).collect()
    }

    pub(crate) fn set_offset(&mut self, id: &PlayerId, offset: Nanos) {
        let player = match id {
            PlayerId::Zone(zone) => self.players.get_mut(usize::from(*zone)),
            PlayerId::Message(id) => (self.messages.players().find(|it| it.0 == id)).map(|it| it.1),
        };
        if let Some(player) = player {
            player.set_offset(offset);
        }
    }

    /// What decides the picture `at` a moment, beside the parts that draw it.
    fn context(&mut self, at: Moment) -> (RenderContext<'_>, &mut [Player], &mut Messages) {
        let context = RenderContext {
            time: self.time_of(at),
            wall: if self.is_clock_set {
                wall_second(at)
            } else {
                UNKNOWN_TIME
            },
            time_zone: self.programme.time_zone(),
            values: &self.values,
            typesetting: self.typesetting(TYPESETTING_WAIT),
            keep_position_within: self.keep_position_within,
        };
        (context, &mut self.players, &mut self.messages)
    }
}
