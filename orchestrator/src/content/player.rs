//! Plays scenes in a loop in one part of the canvas.

use std::sync::Arc;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::scene::Scene;
use super::staged::Staged;
use super::timeline::Nanos;
use super::transition::Passage;
use super::values::{Stamp, Values};
use super::view::View;
use super::{Surface, Window};
use crate::canvas::Rect;

/// All that decides what a player shows.
#[derive(Clone, Copy)]
pub(super) struct Now<'a> {
    pub time: Nanos,
    pub wall: Timestamp,
    pub time_zone: &'a TimeZone,
    pub values: &'a Values,
    /// Whether to carry on from the same place when a new value changes the length of a pass.
    /// That takes a memory of earlier values, which hosts that must agree do not share.
    pub keep_place: bool,
}

/// A scene's place in the loop.
#[derive(Clone, Copy, Debug)]
struct Turn {
    scene: usize,
    start: Nanos,
    end: Nanos,
}

#[derive(Clone, Debug)]
pub(super) struct Player {
    pub area: Rect,
    scenes: Vec<Staged>,
    /// When the loop began.
    origin: Nanos,
    /// Of the scenes that their schedules allow.
    turns: Vec<Turn>,
    /// The second and the values that `turns` and the scenes' words are good for.
    fresh_for: Option<(Timestamp, Stamp)>,
}

impl Player {
    pub(super) fn new(scenes: &[Arc<Scene>], area: Rect, surface: &Surface) -> Self {
        let stage = |scene: &Arc<Scene>| Staged::new(scene, area, surface);
        Self {
            area,
            scenes: scenes.iter().map(stage).collect(),
            origin: 0,
            turns: Vec::with_capacity(scenes.len()),
            fresh_for: None,
        }
    }

    pub(super) fn starting_at(self, origin: Nanos) -> Self {
        Self { origin, ..self }
    }

    /// Catches up with clocks, values and schedules. It has work at most once a second or a value.
    fn refresh(&mut self, now: Now<'_>) {
        let values_changed = match &self.fresh_for {
            Some((wall, stamp)) if now.values.unchanged(stamp, now.time) => {
                if *wall == now.wall {
                    return;
                }
                false
            }
            known => known.is_some(),
        };
        let place = self
            .place(now.time)
            .filter(|_| values_changed && now.keep_place);
        let place = place.map(|(turn, elapsed)| self.bookmark(turn, elapsed));

        let local = now.time_zone.to_datetime(now.wall);
        self.turns.clear();
        for (scene, staged) in self.scenes.iter_mut().enumerate() {
            if Window::any_open(&staged.scene.when, local) {
                staged.refresh(now.wall, now.values, now.time);
                let start = self.turns.last().map_or(0, |turn| turn.end);
                let end = start + staged.turn();
                self.turns.push(Turn { scene, start, end });
            }
        }
        self.fresh_for = Some((now.wall, now.values.stamp(now.time)));
        if let Some(bookmark) = place {
            self.resume(&bookmark, now.time);
        }
    }

    /// Which of `turns` it is, and how far into it. A scene with no rival stays for ever.
    fn place(&self, time: Nanos) -> Option<(usize, Nanos)> {
        let elapsed = (time - self.origin).max(0);
        if self.turns.len() == 1 {
            return Some((0, elapsed));
        }
        let elapsed = elapsed % self.turns.last()?.end;
        let index = self.turns.partition_point(|turn| turn.end <= elapsed);
        Some((index, elapsed - self.turns[index].start))
    }

    fn bookmark(&self, turn: usize, elapsed: Nanos) -> Bookmark {
        let scene = self.turns[turn].scene;
        Bookmark {
            scene,
            elapsed,
            pass: self.scenes[scene].pass(),
            round: self.turns.last().map_or(0, |last| last.end),
            start: self.turns[turn].start,
        }
    }

    /// Moves the origin so that the marked scene goes on from where it was.
    fn resume(&mut self, mark: &Bookmark, time: Nanos) {
        let Some(turn) = self.turns.iter().find(|turn| turn.scene == mark.scene) else {
            return;
        };
        let staged = &self.scenes[mark.scene];
        let round = self.turns.last().map_or(0, |last| last.end);
        if (mark.pass, mark.round, mark.start) == (staged.pass(), round, turn.start) {
            return;
        }
        if self.turns.len() > 1 {
            self.origin = time - (turn.start + mark.elapsed).min(turn.end);
        } else if let (Some(old), Some(new)) = (mark.pass, staged.pass()) {
            let speed = staged.scene.spec.speed.unwrap_or_default();
            let moved = speed.pixels_in(mark.elapsed);
            let dropped = if moved % old < new {
                moved / old * old
            } else {
                moved
            };
            self.origin += speed.time_for(dropped);
        } else {
            self.origin = time;
        }
    }

    /// Covers its area, unless no scene is scheduled.
    pub(super) fn draw(&mut self, view: &mut View<'_>, now: Now<'_>) {
        self.refresh(now);
        let Some((index, elapsed)) = self.place(now.time) else {
            return;
        };
        let count = self.turns.len();
        let (turn, before) = (self.turns[index], self.turns[(index + count - 1) % count]);
        let staged = &self.scenes[turn.scene];
        let transition = staged.scene.spec.transition.filter(|_| count > 1);
        let passage =
            transition.and_then(|kind| Passage::new(kind, elapsed, turn.end - turn.start));
        // The very first turn has nothing to take over from.
        match passage.filter(|_| now.time - self.origin > elapsed) {
            Some(passage) => {
                self.scenes[before.scene].draw(view, before.end - before.start - 1);
                staged.draw(&mut passage.make_way(view, self.area.size), elapsed);
            }
            None => staged.draw(view, elapsed),
        }
    }

    /// What was playing at `time`, by the scenes' lengths as last drawn: a summary, and which scene
    /// of how many.
    pub(super) fn playing(&self, time: Nanos) -> Option<(String, usize, usize)> {
        let scene = match self.fresh_for {
            Some(_) => self.turns[self.place(time)?.0].scene,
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
struct Bookmark {
    scene: usize,
    elapsed: Nanos,
    /// The scene's pass, the length of the whole loop and the start of the scene's turn in it.
    pass: Option<Nanos>,
    round: Nanos,
    start: Nanos,
}
