//! The messages that lie over the playlists, and the one rule for which of them hides which.

use std::collections::BTreeMap;
use std::ops::Range;

use super::message::Message;
use super::player::{Player, RenderContext};
use crate::canvas::{Canvas, Rect};
use crate::content::error::ContentError;
use crate::content::limit::{Limit, LimitUnit};
use crate::content::surface::Surface;
use crate::content::timeline::{NEVER, Nanos, SECOND};

const REMEDY: &str = "dismiss some, or give this one a higher priority";

const COUNT: Limit = Limit {
    what: "the number waiting to be seen",
    max: 64,
    unit: LimitUnit::Other("messages"),
    remedy: REMEDY,
};

const MEMORY: Limit = Limit {
    what: "the memory taken by the messages' images",
    max: 48 << 20,
    unit: LimitUnit::Bytes,
    remedy: REMEDY,
};

const FILES: Limit = Limit {
    what: "the size of the messages' image files",
    max: 24 << 20,
    unit: LimitUnit::Bytes,
    remedy: REMEDY,
};

/// How long a message is kept after it was last in view, for frames that are rendered late.
const HIDDEN_MESSAGE_TTL: Nanos = SECOND;

/// Why a message has left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DropReason {
    /// Its time is up.
    Expired,
    /// It lies under a message that will outlast it.
    Covered,
    /// A stronger message needed its room.
    Evicted,
}

/// Who gives way when a new message finds no room, and none is weaker than it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WhenFull {
    /// The new one is refused, so that its sender learns of it.
    Refuse,
    /// The oldest of its equals goes. Hosts then agree, whichever message they had first.
    DropOldest,
}

/// A message as the status lists it.
#[derive(Debug)]
pub(crate) struct MessageSummary<'a> {
    pub id: &'a str,
    pub order: Nanos,
    pub words: String,
    pub zone: Option<&'a str>,
    pub priority: u8,
    pub urgent: bool,
    pub shows: Range<Nanos>,
    /// Whether another message lies over all of it.
    pub is_covered: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Messages {
    /// From the bottom up.
    stack: Vec<Message>,
    /// The ids of those that have left by themselves, until they are taken.
    dropped: Vec<(String, DropReason)>,
}

impl Messages {
    /// Adds a message that takes effect at `since`, in place of any with its id. If it is refused,
    /// nothing has changed.
    pub(crate) fn add(
        &mut self,
        message: Message,
        since: Nanos,
        when_full: WhenFull,
    ) -> Result<(), ContentError> {
        let id = message.id.as_deref();
        let replaced = id.and_then(|id| self.stack.iter().position(|old| old.has_id(id)));
        let position = (self.stack).partition_point(|other| other.rank() <= message.rank());
        let replaced = replaced.map(|index| index + usize::from(index >= position));
        self.stack.insert(position, message);

        // Of a burst of messages, each replacing the last, only the newest two are worth keeping.
        let mut leaving = self.obsolete(since);
        leaving.retain(|&index, reason| {
            *reason == DropReason::Covered || self.stack[index].id.is_none()
        });
        leaving.pop_last();
        leaving.pop_last();
        if self.check_limits(&leaving).is_err() {
            leaving = self.obsolete(since);
            leaving.extend(replaced.map(|index| (index, DropReason::Covered)));
        }
        leaving.remove(&position);
        if let Err(error) = self.make_room(position, &mut leaving, when_full) {
            self.stack.remove(position);
            return Err(error);
        }
        if let Some(index) = replaced {
            withdraw(&mut self.stack[index], since);
        }
        self.remove(&leaving);
        Ok(())
    }

    /// Adds the weakest messages to those `leaving`, until the one at `position` fits.
    fn make_room(
        &self,
        position: usize,
        leaving: &mut BTreeMap<usize, DropReason>,
        when_full: WhenFull,
    ) -> Result<(), ContentError> {
        while let Err(error) = self.check_limits(leaving) {
            let are_too_many = self.stack.len() - leaving.len() > COUNT.max;
            let can_go = |index: &usize| {
                let old = &self.stack[*index];
                !leaving.contains_key(index)
                    && (are_too_many || old.file_bytes > 0)
                    && (when_full == WhenFull::DropOldest
                        || old.strength < self.stack[position].strength)
            };
            let weakest = (0..position).find(can_go).ok_or(error)?;
            leaving.insert(weakest, DropReason::Evicted);
        }
        Ok(())
    }

    fn check_limits(&self, leaving: &BTreeMap<usize, DropReason>) -> Result<(), ContentError> {
        let staying = || {
            let indices = (0..self.stack.len()).filter(|index| !leaving.contains_key(index));
            indices.map(|index| &self.stack[index])
        };
        COUNT.check(staying().count())?;
        FILES.check(staying().map(|message| message.file_bytes).sum())?;
        MEMORY.check(staying().map(|it| it.scene.picture_bytes()).sum())
    }

    /// The messages that cannot show after `time`, by index. A named message may be dismissed or
    /// replaced alone, so it neither ends another nor is ended by one.
    fn obsolete(&self, time: Nanos) -> BTreeMap<usize, DropReason> {
        let reason = |(index, lower): (usize, &Message)| {
            let outlasts = |upper: &Message| {
                !upper.is_named
                    && upper.id.is_some()
                    && upper.shows.start <= time
                    && upper.shows.end >= lower.shows.end
                    && upper.covers(lower.player.area)
            };
            if !lower.is_named && self.stack[index + 1..].iter().any(outlasts) {
                Some((index, DropReason::Covered))
            } else {
                (lower.shows.end <= time).then_some((index, DropReason::Expired))
            }
        };
        self.stack.iter().enumerate().filter_map(reason).collect()
    }

    fn remove(&mut self, leaving: &BTreeMap<usize, DropReason>) {
        for (&index, &reason) in leaving.iter().rev() {
            let id = self.stack.remove(index).id;
            self.dropped.extend(id.map(|id| (id, reason)));
        }
    }

    /// Lets go of the messages that have been out of view for a while at `time`, and always will be.
    pub(crate) fn sweep(&mut self, time: Nanos) {
        self.remove(&self.obsolete(time - HIDDEN_MESSAGE_TTL));
    }

    pub(crate) fn take_dropped(&mut self) -> Vec<(String, DropReason)> {
        std::mem::take(&mut self.dropped)
    }

    /// Ends a message at `time`. Returns whether there was one with that id.
    pub(crate) fn end(&mut self, id: &str, time: Nanos) -> bool {
        let found = self.find(id);
        found.map(|message| withdraw(message, time)).is_some()
    }

    pub(in crate::content) fn end_all(&mut self, time: Nanos) {
        for message in &mut self.stack {
            withdraw(message, time);
        }
    }

    /// Drops at once the messages that were only showing their last frames.
    pub(crate) fn drop_withdrawn(&mut self) {
        self.stack.retain(|message| message.id.is_some());
    }

    pub(crate) fn find(&mut self, id: &str) -> Option<&mut Message> {
        self.stack.iter_mut().find(|message| message.has_id(id))
    }

    /// When the timed messages that are ahead of `message` in the queue have all ended.
    pub(in crate::content) fn free_from(&self, message: &Message) -> Option<Nanos> {
        let is_ahead = |other: &&Message| {
            other.id.is_some()
                && other.id != message.id
                && (other.order, &other.id) < (message.order, &message.id)
                && other.strength >= message.strength
                && other.shows.end != NEVER
                && other.player.area.overlaps(message.player.area)
        };
        let ahead = self.stack.iter().filter(is_ahead);
        ahead.map(|other| other.shows.end).max()
    }

    /// The first message that waits at `time` for a turn that it could now have sooner, and the
    /// start of that turn.
    pub(crate) fn next_to_move_up(&self, time: Nanos) -> Option<(String, Nanos)> {
        let waiting = self.stack.iter().filter(|message| message.queues);
        let turns = waiting.filter_map(|message| {
            let turn = self.free_from(message).map_or(time, |free| free.max(time));
            // Times that have been through the state are rounded to the microsecond.
            (turn + SECOND / 1000 < message.shows.start).then_some((message, turn))
        });
        let (message, turn) = turns.min_by_key(|(message, _)| message.order)?;
        Some((message.id.clone()?, turn))
    }

    /// Takes on a new layout. Each message gives way to its counterpart among `prepared`, or else
    /// moves to where `area_of` now puts its zone.
    pub(in crate::content) fn reload(
        &mut self,
        mut prepared: Vec<Message>,
        surface: &Surface,
        area_of: impl Fn(Option<&str>) -> Rect,
    ) {
        for message in &mut self.stack {
            let mut counterparts = prepared.iter();
            if let Some(index) = counterparts.position(|new| new.rank() == message.rank()) {
                let mut new = prepared.swap_remove(index);
                new.set_time(message.shows.clone());
                *message = new;
                continue;
            }
            let area = area_of(message.scene.spec.zone.as_deref());
            if area != message.player.area {
                message.relocate(area, surface);
            }
        }
    }

    /// Each message's id and player.
    pub(in crate::content) fn players(&mut self) -> impl Iterator<Item = (&str, &mut Player)> {
        let messages = self.stack.iter_mut();
        messages.filter_map(|message| Some((message.id.as_deref()?, &mut message.player)))
    }

    /// Whether nothing of `area` shows through at `time`.
    pub(in crate::content) fn hide(&self, area: Rect, time: Nanos) -> bool {
        self.stack.iter().any(|message| message.hides(area, time))
    }

    pub(crate) fn has_urgent(&self, time: Nanos) -> bool {
        let mut urgent = self.stack.iter().filter(|it| it.strength.urgent);
        urgent.any(|message| message.shows.contains(&time))
    }

    pub(in crate::content) fn draw(
        &mut self,
        canvas: &mut Canvas,
        now: RenderContext<'_>,
        only_urgent: bool,
    ) {
        let mut rest = self.stack.as_mut_slice();
        while let [message, above @ ..] = rest {
            let area = message.player.area;
            if message.shows.contains(&now.time)
                && (message.strength.urgent || !only_urgent)
                && !above.iter().any(|upper| upper.hides(area, now.time))
            {
                message.draw(canvas, now);
            }
            rest = above;
        }
    }

    /// Those that have not ended by `time`, from the top down.
    pub(crate) fn summaries(&self, time: Nanos) -> impl Iterator<Item = MessageSummary<'_>> {
        let from_top = self.stack.iter().enumerate().rev();
        let current = from_top.filter(move |(_, message)| message.shows.end > time);
        current.filter_map(move |(index, message)| {
            let start = message.shows.start.max(time);
            let covers =
                |upper: &Message| upper.shows.contains(&start) && upper.covers(message.player.area);
            Some(MessageSummary {
                id: message.id.as_deref()?,
                order: message.order,
                words: message.player.playing(start)?.0,
                zone: message.scene.spec.zone.as_deref(),
                priority: message.strength.priority,
                urgent: message.strength.urgent,
                shows: message.shows.clone(),
                is_covered: self.stack[index + 1..].iter().any(covers),
            })
        })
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

fn withdraw(message: &mut Message, time: Nanos) {
    message.id = None;
    message.shows.end = message.shows.end.min(time);
}
