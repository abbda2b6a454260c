//! Plays scenes in a loop in one part of the canvas.

use std::sync::Arc;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::transition::ActiveTransition;
use crate::canvas::Rect;
use crate::content::data::{Values, ValuesVersion};
use crate::content::placed_scene::PlacedScene;
use crate::content::scene::Scene;
use crate::content::spec::TimeWindow;
use crate::content::surface::Surface;
use crate::content::text::Typesetting;
use crate::content::timeline::{Nanos, UNKNOWN_TIME};
use crate::content::view::View;

/// Everything that decides what a player shows.
#[derive(Clone, Copy)]
pub(in crate::content) struct RenderContext<'a> {
    pub time: Nanos,
    pub wall: Timestamp,
    pub time_zone: &'a TimeZone,
    pub values: &'a Values,
    pub typesetting: Typesetting,
    /// When a new value changes the length of a pass, a player that notices within this time
    /// carries on from the same place. One that notices later has missed the place at which the
    /// other hosts were.
    pub keep_position_within: Nanos,
}

/// When one scene plays, counted from the start of the loop.
#[derive(Clone, Copy, Debug)]
struct Turn {
    scene: usize,
    start: Nanos,
    end: Nanos,
}

#[derive(Clone, Debug)]
pub(in crate::content) struct Player {
    pub area: Rect,
    scenes: Vec<PlacedScene>,
    /// When the loop began.
    pub origin: Nanos,
    /// How far the origin has been moved to keep the position as values changed.
    pub offset: Nanos,
    has_moved: bool,
    /// A turn for each scene that its schedule allows now.
    turns: Vec<Turn>,
    /// The second and the values for which `turns` and the scenes' text were worked out.
    cached_for: Option<(Timestamp, ValuesVersion)>,
}

impl Player {
    pub(in crate::content) fn new(scenes: &[Arc<Scene>], area: Rect, surface: &Surface) -> Self {
        let place_scene = |scene: &Arc<Scene>| PlacedScene::new(scene, area, surface);
        Self {
            area,
            scenes: scenes.iter().map(place_scene).collect(),
            origin: 0,
            offset: 0,
            has_moved: false,
            turns: Vec::with_capacity(scenes.len()),
            cached_for: None,
        }
    }

    /// Takes the offset that another host has found.
    pub(in crate::content) fn set_offset(&mut self, offset: Nanos) {
        if std::mem::replace(&mut self.offset, offset) != offset {
            // It allows for the latest values already.
            self.cached_for = None;
        }
    }

    /// The offset, if the player has changed it since this was last called.
    pub(in crate::content) fn take_moved(&mut self) -> Option<Nanos> {
        std::mem::take(&mut self.has_moved).then_some(self.offset)
    }

    /// An offset that lies ahead was found before the clock was set back, and does not count.
    fn loop_start(&self, time: Nanos) -> Nanos {
        let moved = self.origin + self.offset;
        if moved <= time { moved } else { self.origin }
    }

    /// How long its first scene takes to scroll through or to play its animation once.
    pub(in crate::content) fn pass_length(&mut self, now: RenderContext<'_>) -> Nanos {
        self.refresh(now);
        let placed = &self.scenes[0];
        let cycle = placed.scene.picture.as_ref().and_then(|it| it.cycle());
        (cycle.filter(|_| placed.pass_pixels().is_none())).unwrap_or_else(|| placed.turn_length())
    }

    /// Catches up with clocks, values and schedules. It does work only when the second or a value
    /// changes.
    fn refresh(&mut self, now: RenderContext<'_>) {
        let is_behind = |turn: &Turn| self.scenes[turn.scene].is_behind();
        let values_changed = match &self.cached_for {
            // Text that comes late from the typesetting threads counts as a new value.
            Some(_) if self.turns.iter().any(is_behind) => true,
            Some((wall, version)) if now.values.unchanged(version, now.time) => {
                if *wall == now.wall {
                    return;
                }
                false
            }
            known => known.is_some(),
        };
        let version = now.values.version(now.time);
        let is_recent = now.time.saturating_sub(version.since()) < now.keep_position_within;
        let saved = self
            .current_turn(now.time)
            .filter(|_| values_changed && is_recent);
        let saved = saved.map(|(turn, elapsed)| self.playback_position(turn, elapsed));

        let local = (now.wall != UNKNOWN_TIME).then(|| now.time_zone.to_datetime(now.wall));
        self.turns.clear();
        for (scene, placed) in self.scenes.iter_mut().enumerate() {
            let when = &placed.scene.when;
            if local.map_or(when.is_empty(), |local| TimeWindow::any_open(when, local)) {
                placed.refresh(now.wall, now.values, now.time, now.typesetting);
                let start = self.turns.last().map_or(0, |turn| turn.end);
                let end = start + placed.turn_length();
                self.turns.push(Turn { scene, start, end });
            }
        }
        self.cached_for = Some((now.wall, version));
        if let Some(position) = saved {
            self.resume(&position, now.time);
        }
    }

    /// Which of `turns` is playing, and how far into it. A scene that is alone plays for ever.
    fn current_turn(&self, time: Nanos) -> Option<(usize, Nanos)> {
        let elapsed = (time - self.loop_start(time)).max(0);
        if self.turns.len() == 1 {
            return Some((0, elapsed));
        }
        let elapsed = elapsed % self.turns.last()?.end;
        let index = self.turns.partition_point(|turn| turn.end <= elapsed);
        Some((index, elapsed - self.turns[index].start))
    }

    fn playback_position(&self, turn: usize, elapsed: Nanos) -> PlaybackPosition {
        let scene = self.turns[turn].scene;
        PlaybackPosition {
            scene,
            elapsed,
            pass_pixels: self.scenes[scene].pass_pixels(),
            loop_length: self.turns.last().map_or(0, |last| last.end),
            start: self.turns[turn].start,
        }
    }

    /// Moves the origin so that the scene at `position` goes on from where it was.
    fn resume(&mut self, position: &PlaybackPosition, time: Nanos) {
        let Some(turn) = self.turns.iter().find(|turn| turn.scene == position.scene) else {
            return;
        };
        let placed = &self.scenes[position.scene];
        let loop_length = self.turns.last().map_or(0, |last| last.end);
        if (position.pass_pixels, position.loop_length, position.start)
            == (placed.pass_pixels(), loop_length, turn.start)
        {
            return;
        }
        let start = if self.turns.len() > 1 {
            time - (turn.start + position.elapsed).min(turn.end)
        } else if let (Some(old), Some(new)) = (position.pass_pixels, placed.pass_pixels()) {
            let speed = placed.scene.spec.speed.unwrap_or_default();
            let moved = speed.pixels_in(position.elapsed);
            let dropped = if moved % old < new {
                moved / old * old
            } else {
                moved
            };
            self.loop_start(time) + speed.time_for(dropped)
        } else {
            time
        };
        (self.offset, self.has_moved) = (start - self.origin, true);
    }

    /// Covers its area, unless no scene is scheduled.
    pub(in crate::content) fn draw(&mut self, view: &mut View<'_>, now: RenderContext<'_>) {
        self.refresh(now);
        let Some((index, elapsed)) = self.current_turn(now.time) else {
            return;
        };
        let count = self.turns.len();
        let (turn, before) = (self.turns[index], self.turns[(index + count - 1) % count]);
        let transition = self.scenes[turn.scene]
            .scene
            .spec
            .transition
            .filter(|_| count > 1);
        let active_transition =
            transition.and_then(|kind| ActiveTransition::new(kind, elapsed, turn.end - turn.start));
        // The very first turn has nothing to take over from.
        match active_transition.filter(|_| now.time - self.loop_start(now.time) > elapsed) {
            Some(active_transition) => {
                let last_moment = before.end - before.start - 1;
                self.scenes[before.scene].draw(view, last_moment, now.typesetting);
                let view = &mut active_transition.incoming_view(view, self.area.size);
                self.scenes[turn.scene].draw(view, elapsed, now.typesetting);
            }
            None => self.scenes[turn.scene].draw(view, elapsed, now.typesetting),
        }
    }

    /// What was playing at `time`, by the scenes' lengths as last drawn: a summary, and which scene
    /// of how many.
    pub(in crate::content) fn playing(&self, time: Nanos) -> Option<(String, usize, usize)> {
        let scene = match self.cached_for {
            Some(_) => self.turns[self.current_turn(time)?.0].scene,
            None => 0,
        };
        Some((
            self.scenes.get(scene)?.summary(),
            scene + 1,
            self.scenes.len(),
        ))
    }
}

/// Where a player was before a value changed.
struct PlaybackPosition {
    scene: usize,
    elapsed: Nanos,
    /// The scene's pass, the length of the whole loop and the start of the scene's turn in it.
    pass_pixels: Option<Nanos>,
    loop_length: Nanos,
    start: Nanos,
}
