//! The messages that lie over the playlists.

use std::ops::Range;
use std::sync::Arc;

use super::player::{Player, RenderContext};
use super::transition::ActiveTransition;
use crate::canvas::{Canvas, Rect};
use crate::content::error::ContentError;
use crate::content::limit::{Limit, LimitUnit};
use crate::content::scene::Scene;
use crate::content::surface::Surface;
use crate::content::timeline::{NEVER, Nanos, SECOND};
use crate::content::view::View;

const COUNT: Limit = Limit {
    what: "the number waiting to be seen",
    max: 64,
    unit: LimitUnit::Other("messages"),
    remedy: "let some end, or go back to the playlist",
};

const MEMORY: Limit = Limit {
    what: "the memory taken by the messages' images",
    max: 48 << 20,
    unit: LimitUnit::Bytes,
    remedy: "let some end, or go back to the playlist",
};

/// How long a message is kept after it was last in view, for frames that are rendered late.
const HIDDEN_MESSAGE_TTL: Nanos = SECOND;

#[derive(Clone, Debug)]
pub(in crate::content) struct Message {
    scene: Arc<Scene>,
    player: Player,
    priority: u8,
    shows: Range<Nanos>,
}

fn covers(upper: Rect, lower: Rect) -> bool {
    upper.origin.x <= lower.origin.x
        && upper.origin.y <= lower.origin.y
        && upper.right() >= lower.right()
        && upper.bottom() >= lower.bottom()
}

impl Message {
    pub(in crate::content) fn new(
        scene: Arc<Scene>,
        area: Rect,
        surface: &Surface,
        priority: u8,
    ) -> Self {
        Self {
            player: Player::new(std::slice::from_ref(&scene), area, surface),
            scene,
            priority,
            shows: 0..NEVER,
        }
    }

    pub(in crate::content) fn during(self, shows: Range<Nanos>) -> Self {
        Self {
            // Frame times are rounded up to the nanosecond. Counted from one of them, others
            // would fall just short of a whole pixel, and the scrolling would be uneven.
            player: self.player.starting_at(shows.start - 1),
            shows,
            ..self
        }
    }

    fn active_transition(&self, time: Nanos) -> Option<ActiveTransition> {
        let length = self.shows.end.saturating_sub(self.shows.start);
        ActiveTransition::new(self.scene.spec.transition?, time - self.shows.start, length)
    }

    fn hides(&self, area: Rect, time: Nanos) -> bool {
        self.shows.contains(&time)
            && covers(self.player.area, area)
            && self.active_transition(time).is_none()
    }
}

#[derive(Debug, Default)]
pub(in crate::content) struct Messages {
    /// From the bottom up: by priority, and then by age.
    stack: Vec<Message>,
}

impl Messages {
    pub(in crate::content) fn add(&mut self, message: Message) -> Result<(), ContentError> {
        let since = message.shows.start;
        let rank = |message: &Message| (message.priority, message.shows.start);
        let position = (self.stack).partition_point(|other| rank(other) <= rank(&message));
        self.stack.insert(position, message);

        // Of a burst of messages, each replacing the last, only the newest few are worth keeping.
        let obsolete = |by| self.obsolete(by).collect::<Vec<_>>();
        let mut dropped = obsolete(since - HIDDEN_MESSAGE_TTL);
        let mut lately = obsolete(since);
        if lately.len() > dropped.len() + 2 {
            lately.truncate(lately.len() - 2);
            dropped.extend(lately);
        }
        let mut checked = self.check_limits(&dropped);
        if checked.is_err() {
            dropped = obsolete(since);
            checked = self.check_limits(&dropped);
        }
        if checked.is_err() {
            dropped = vec![position];
        }
        let mut indices = 0..;
        (self.stack).retain(|_| {
            indices
                .next()
                .is_some_and(|index| !dropped.contains(&index))
        });
        checked
    }

    /// The indices of messages that are over `by` a time, or lie under one that will outlast them.
    fn obsolete(&self, by: Nanos) -> impl Iterator<Item = usize> {
        (0..self.stack.len()).filter(move |&index| {
            let lower = &self.stack[index];
            let outlasts = |upper: &Message| {
                upper.shows.start <= by
                    && upper.shows.end >= lower.shows.end
                    && covers(upper.player.area, lower.player.area)
            };
            lower.shows.end <= by || self.stack[index + 1..].iter().any(outlasts)
        })
    }

    fn check_limits(&self, without: &[usize]) -> Result<(), ContentError> {
        let kept = || (self.stack.iter().enumerate()).filter(|(index, _)| !without.contains(index));
        COUNT.check(kept().count())?;
        MEMORY.check(
            kept()
                .map(|(_, message)| message.scene.picture_bytes())
                .sum(),
        )
    }

    pub(in crate::content) fn end_all(&mut self, time: Nanos) {
        self.stack.retain_mut(|message| {
            message.shows.end = message.shows.end.min(time);
            !message.shows.is_empty() && message.shows.end > time - HIDDEN_MESSAGE_TTL
        });
    }

    /// Moves each message to where `area_of` now puts its zone.
    pub(in crate::content) fn relocate(
        &mut self,
        surface: &Surface,
        area_of: impl Fn(Option<&str>) -> Rect,
    ) {
        for message in &mut self.stack {
            let area = area_of(message.scene.spec.zone.as_deref());
            *message = Message::new(message.scene.clone(), area, surface, message.priority)
                .during(message.shows.clone());
        }
    }

    /// Whether nothing of `area` shows through at `time`.
    pub(in crate::content) fn hide(&self, area: Rect, time: Nanos) -> bool {
        self.stack.iter().any(|message| message.hides(area, time))
    }

    pub(in crate::content) fn draw(&mut self, canvas: &mut Canvas, now: RenderContext<'_>) {
        let mut rest = self.stack.as_mut_slice();
        while let [message, above @ ..] = rest {
            let area = message.player.area;
            if message.shows.contains(&now.time)
                && !above.iter().any(|upper| upper.hides(area, now.time))
            {
                let mut view = View::new(canvas, area);
                match message.active_transition(now.time) {
                    Some(active_transition) => {
                        (message.player).draw(
                            &mut active_transition.incoming_view(&mut view, area.size),
                            now,
                        );
                    }
                    None => message.player.draw(&mut view, now),
                }
            }
            rest = above;
        }
    }

    /// A few words on the topmost message at `time`.
    pub(in crate::content) fn describe(&self, time: Nanos) -> Option<String> {
        let message = (self.stack.iter()).rfind(|message| message.shows.contains(&time))?;
        let (summary, ..) = message.player.playing(time)?;
        Some(match message.shows.end {
            NEVER => format!("message {summary}"),
            end => format!(
                "message {summary}, {} s left",
                (end - time + SECOND - 1) / SECOND
            ),
        })
    }
}
