//! Decides what is on the canvas.

use std::sync::Arc;
use std::time::Duration;

use embedded_graphics::image::GetPixel;
use embedded_graphics::mono_font::ascii::FONT_5X8;

use super::{ContentError, Cue, PreparedCue, Programme, Surface};
use crate::canvas::{Canvas, Pixel};
use crate::time::Moment;
use crate::units::Brightness;

/// Where a playlist's time is counted from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    /// From this moment, on a clock that never jumps.
    Start(Moment),
    /// From the Unix epoch, on the wall clock, so that hosts agree without talking.
    Epoch,
}

/// What the layout's schedules ask for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Scheduled {
    /// None outside every brightness schedule.
    pub brightness: Option<Brightness>,
    /// Whether the sign should be asleep.
    pub asleep: bool,
}

/// Plays a programme, and whatever interrupts it.
#[derive(Debug)]
pub struct Director {
    programme: Programme,
    surface: Arc<Surface>,
    anchor: Anchor,
    message: Option<String>,
    live: Option<(Canvas, Duration)>,
}

impl Director {
    /// Begins with the programme's playlists.
    pub fn new(programme: Programme, surface: Arc<Surface>, anchor: Anchor) -> Self {
        Self {
            programme,
            surface,
            anchor,
            message: None,
            live: None,
        }
    }

    /// Takes on a changed layout, keeping messages and values.
    pub fn reload(&mut self, programme: Programme, surface: Arc<Surface>) {
        (self.programme, self.surface) = (programme, surface);
    }

    /// Draws the whole canvas as it is `at` any moment.
    pub fn render(&mut self, at: Moment, canvas: &mut Canvas) {
        if let Some((frame, _)) = self.live.as_ref().filter(|live| at.uptime < live.1) {
            canvas.clone_from(frame);
            return;
        }
        let time = match self.anchor {
            Anchor::Start(start) => at.uptime.saturating_sub(start.uptime),
            Anchor::Epoch => at.wall,
        };
        let text: Vec<_> = self
            .message
            .as_deref()
            .unwrap_or("tilesign")
            .chars()
            .chain([' '])
            .collect();
        let moved = usize::try_from(time.as_millis() * 30 / 1000).unwrap_or(0);
        for point in canvas.size().points() {
            let x = (moved + usize::from(point.x)) % (text.len() * 5);
            let glyph = FONT_5X8.glyph_mapping.index(text[x / 5]);
            let [x, y] = [
                glyph % 16 * 5 + x % 5,
                glyph / 16 * 8 + usize::from(point.y),
            ]
            .map(|n| i32::try_from(n).unwrap_or(0));
            let lit = point.y < 8
                && FONT_5X8
                    .image
                    .pixel((x, y).into())
                    .is_some_and(embedded_graphics::pixelcolor::BinaryColor::is_on);
            canvas.set(point, if lit { Pixel::WHITE } else { Pixel::BLACK });
        }
    }

    /// Takes a cue that holds from `since`, which may lie in the past.
    pub fn apply(&mut self, cue: PreparedCue, _since: Moment) -> Result<(), ContentError> {
        match cue.0 {
            Cue::Playlist => (self.message, self.live) = (None, None),
            Cue::Message { scene, .. } => self.message = scene.text,
            Cue::Value { .. } => {}
        }
        Ok(())
    }

    /// Shows live pixels over all else, until 2.5 s of silence or [`Cue::Playlist`].
    pub fn show_frame(&mut self, frame: Canvas, now: Moment) {
        self.live = Some((frame, now.uptime + Duration::from_millis(2500)));
    }

    /// A few words on what is showing, safe to print.
    pub fn describe(&self, _at: Moment) -> String {
        if self.message.is_some() {
            "message"
        } else {
            "playlist"
        }
        .to_owned()
    }

    /// What the layout's schedules ask for `at` a moment.
    pub fn scheduled(&self, _at: Moment) -> Scheduled {
        Scheduled::default()
    }
}
