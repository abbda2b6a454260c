//! Decides when to redraw, so that the output stays within a budget of bytes per second.
//!
//! Each redraw updates either the readings or the picture, and is followed by a pause in proportion
//! to its bytes. So the output stays within its budget whatever the sign shows, and a complex
//! picture only lowers the redraw rate.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect, Size};
use tilesign_orchestrator::canvas::Canvas;
use tilesign_orchestrator::status::FullStatus;

use super::app::{App, Effect};
use super::decoder::Key;
use super::painter::Painter;
use super::screen;

/// For everything but the picture. With one frame to spare, this stays under 2 kB/s.
const READINGS_BYTES_PER_S: f64 = 1_400.0;
/// For all output at 80x24, to stay under 30 kB/s. A bigger terminal gets more in proportion.
const BYTES_PER_S: f64 = 26_000.0;
const DEFAULT_CELLS: f64 = 80.0 * 24.0;
const READINGS_PAUSE: Duration = Duration::from_millis(450);
const FRAME_PAUSE: Duration = Duration::from_millis(30);
/// Readings are not held back for this long after a command, so that its effect shows at once.
const COMMAND_FEEDBACK_WINDOW: Duration = Duration::from_millis(600);

/// The longest that the readings' budget may delay a change in a tile's state, or a new problem.
const MAX_HEALTH_DELAY: Duration = Duration::from_secs(1);

pub(super) struct Presenter {
    app: App,
    painter: Painter,
    new_picture: Option<Arc<Canvas>>,
    new_readings: bool,
    /// The user has done something, and waits to see it.
    urgent: bool,
    /// The picture has changed since the last readings were drawn.
    moving: bool,
    last_frame: Instant,
    frame_due: Instant,
    readings_due: Instant,
    feedback_until: Instant,
}

impl Presenter {
    pub(super) fn new(app: App, now: Instant) -> Self {
        Self {
            app,
            painter: Painter::default(),
            new_picture: None,
            new_readings: false,
            urgent: true,
            moving: false,
            last_frame: now,
            frame_due: now,
            readings_due: now,
            feedback_until: now,
        }
    }

    pub(super) fn handle_status(&mut self, status: Option<Arc<FullStatus>>, now: Instant) {
        self.urgent |= status.is_some() != self.app.is_connected() || now < self.feedback_until;
        self.new_readings = true;
        if (status.as_ref()).is_some_and(|status| !has_same_health(status, &self.app.status)) {
            self.readings_due = self.readings_due.min(now + MAX_HEALTH_DELAY);
        }
        self.app.handle_status(status);
    }

    pub(super) fn handle_picture(&mut self, picture: Arc<Canvas>) {
        self.new_picture = (picture != self.app.picture).then_some(picture);
    }

    pub(super) fn handle_key(&mut self, key: Key, now: Instant) -> Option<Effect> {
        self.urgent = true;
        let effect = self.app.handle_key(key, now);
        match effect {
            Some(Effect::Send(_)) => self.feedback_until = now + COMMAND_FEEDBACK_WINDOW,
            Some(Effect::Repaint) => self.repaint(),
            Some(Effect::Quit) | None => {}
        }
        effect
    }

    pub(super) fn handle_refusal(&mut self, reason: &str, now: Instant) {
        self.urgent = true;
        self.app.handle_refusal(reason, now);
    }

    pub(super) fn repaint(&mut self) {
        self.urgent = true;
        self.painter.invalidate();
    }

    /// When to call [`Presenter::poll_frame`]; none while there is nothing new.
    pub(super) fn due(&self) -> Option<Instant> {
        if self.urgent {
            Some(self.last_frame + FRAME_PAUSE)
        } else if self.new_picture.is_some() {
            Some(self.frame_due)
        } else {
            self.new_readings
                .then(|| self.frame_due.max(self.readings_due))
        }
    }

    /// The bytes of the next frame.
    pub(super) fn poll_frame(&mut self, size: Size, now: Instant) -> io::Result<Vec<u8>> {
        let urgent = std::mem::take(&mut self.urgent);
        let readings_turn = !urgent && self.new_readings && now >= self.readings_due;
        if urgent || readings_turn {
            self.new_readings = false;
            self.app.refresh(now);
        }
        if !readings_turn && let Some(picture) = self.new_picture.take() {
            self.app.picture = picture;
            self.moving = !urgent;
        }

        let mut buffer = Buffer::empty(Rect::from((Position::ORIGIN, size)));
        screen::draw(&mut self.app, &mut buffer);
        let bytes = self.painter.paint(buffer)?;

        let cost = |bytes_per_s: f64| Duration::from_secs_f64(bytes.len() as f64 / bytes_per_s);
        let cells = f64::from(size.width) * f64::from(size.height);
        let size_factor = (cells / DEFAULT_CELLS).max(1.0);
        let pause = cost(BYTES_PER_S * size_factor);
        self.last_frame = now;
        if readings_turn {
            self.frame_due = now + pause;
            // A still sign's budget holds at any size.
            let share = if std::mem::take(&mut self.moving) {
                size_factor
            } else {
                1.0
            };
            self.readings_due = now + cost(READINGS_BYTES_PER_S * share).max(READINGS_PAUSE);
        } else {
            self.frame_due = now + pause.max(FRAME_PAUSE);
        }
        Ok(bytes)
    }
}

/// The words of a problem may hold a reading, so only which problems stand is compared.
fn has_same_health(new: &FullStatus, old: &FullStatus) -> bool {
    let [new_states, old_states] = [new, old].map(|it| it.tiles.iter().map(|tile| tile.state));
    let [new_problems, old_problems] =
        [new, old].map(|it| it.problems.iter().map(|it| (&it.kind, &it.subject)));
    new_states.eq(old_states) && new_problems.eq(old_problems)
}
