//! One message: a scene that lies over the playlists for a time.

use std::num::NonZeroU16;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use super::player::{Player, RenderContext};
use super::transition::ActiveTransition;
use crate::canvas::{Canvas, Rect};
use crate::content::check::check_placed;
use crate::content::cue::MessageSpec;
use crate::content::scene::Scene;
use crate::content::surface::Surface;
use crate::content::timeline::{NEVER, Nanos, nanos, wall_second};
use crate::content::view::View;
use crate::content::warning::ContentWarning;
use crate::time::Moment;

/// A message whose picture is decoded and whose text is typeset.
#[derive(Clone, Debug)]
pub(crate) struct Message {
    /// None once it has been withdrawn or replaced, while it shows its last frames.
    pub id: Option<String>,
    /// Among messages of one strength, the highest lies on top.
    pub order: Nanos,
    /// Whether its sender chose the id, and so may come back to it.
    pub(super) is_named: bool,
    pub(super) strength: Strength,
    pub(super) shows: Range<Nanos>,
    pub(super) player: Player,
    pub(super) scene: Arc<Scene>,
    /// The size of its picture's file, which the state keeps.
    pub(super) file_bytes: usize,
    pub(in crate::content) queues: bool,
    length: MessageLength,
}

/// Of two messages, the stronger lies on top.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Strength {
    pub urgent: bool,
    pub priority: u8,
}

#[derive(Clone, Copy, Debug)]
enum MessageLength {
    Open,
    Timed(Nanos),
    Passes(NonZeroU16),
}

impl Message {
    pub(super) fn new(spec: &MessageSpec, scene: Scene, area: Rect, surface: &Surface) -> Self {
        let passes = spec.repeat.or(spec.queue.then_some(NonZeroU16::MIN));
        let length = match (spec.duration.or(spec.scene.duration), passes) {
            (Some(duration), _) => MessageLength::Timed(nanos(duration.get())),
            (None, Some(passes)) => MessageLength::Passes(passes),
            (None, None) => MessageLength::Open,
        };
        let scene = Arc::new(scene);
        Self {
            id: spec.id.clone(),
            order: 0,
            is_named: spec.id.is_some(),
            strength: Strength {
                urgent: spec.urgent,
                priority: spec.priority,
            },
            shows: 0..NEVER,
            player: Player::new(std::slice::from_ref(&scene), area, surface),
            scene,
            file_bytes: (spec.scene.image.as_ref()).map_or(0, |file| file.bytes().len()),
            queues: spec.queue,
            length,
        }
    }

    /// What cannot come out as meant in it. This typesets it again.
    pub(crate) fn warnings(&self, surface: &Surface, now: Moment) -> Vec<ContentWarning> {
        let turn = match self.length {
            MessageLength::Timed(length) => u64::try_from(length).ok(),
            _ => None,
        };
        let turn = turn.map(|length| Duration::from_nanos(length).into());
        check_placed(
            &self.scene,
            self.player.area,
            surface,
            turn,
            wall_second(now),
        )
    }

    pub(crate) fn set_time(&mut self, shows: Range<Nanos>) {
        // Frame times are rounded up to the nanosecond. Counted from one of them, others
        // would fall just short of a whole pixel, and the scrolling would be uneven.
        self.player.origin = shows.start - 1;
        self.shows = shows;
    }

    /// Keeps its length, and gives it another start.
    pub(in crate::content) fn move_to(&mut self, start: Nanos) {
        self.set_time(start..self.shows.end - (self.shows.start - start));
    }

    /// Sets the same scene in another area.
    pub(super) fn relocate(&mut self, area: Rect, surface: &Surface) {
        self.player = Player::new(std::slice::from_ref(&self.scene), area, surface);
        self.set_time(self.shows.clone());
    }

    /// How long it lasts with the values as they are `now`; none if it has no end.
    pub(in crate::content) fn length(&mut self, now: RenderContext<'_>) -> Option<Nanos> {
        match self.length {
            MessageLength::Open => None,
            MessageLength::Timed(length) => Some(length),
            MessageLength::Passes(count) => {
                Some(self.player.pass_length(now) * Nanos::from(count.get()))
            }
        }
    }

    pub(super) fn has_id(&self, id: &str) -> bool {
        self.id.as_deref() == Some(id)
    }

    /// Its place from the bottom up. The id breaks a tie alike on every host.
    pub(super) fn rank(&self) -> (Strength, Nanos, Option<&str>) {
        (self.strength, self.order, self.id.as_deref())
    }

    pub(super) fn covers(&self, area: Rect) -> bool {
        let own = self.player.area;
        own.origin.x <= area.origin.x
            && own.origin.y <= area.origin.y
            && own.right() >= area.right()
            && own.bottom() >= area.bottom()
    }

    /// Whether nothing of `area` shows through it at `time`.
    pub(super) fn hides(&self, area: Rect, time: Nanos) -> bool {
        self.shows.contains(&time) && self.covers(area) && self.active_transition(time).is_none()
    }

    pub(super) fn draw(&mut self, canvas: &mut Canvas, now: RenderContext<'_>) {
        let area = self.player.area;
        let mut view = View::new(canvas, area);
        match self.active_transition(now.time) {
            Some(transition) => {
                (self.player).draw(&mut transition.incoming_view(&mut view, area.size), now);
            }
            None => self.player.draw(&mut view, now),
        }
    }

    fn active_transition(&self, time: Nanos) -> Option<ActiveTransition> {
        let length = self.shows.end.saturating_sub(self.shows.start);
        ActiveTransition::new(self.scene.spec.transition?, time - self.shows.start, length)
    }
}
