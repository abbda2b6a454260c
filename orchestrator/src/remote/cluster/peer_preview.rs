//! Renders the sign's content a second time, to preview what the other hosts' tiles show.
//!
//! It renders only when a picture is requested. Asking the hosts for their pixels would cost
//! traffic, and the pixels would arrive too late to line up with this host's.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use crate::canvas::Canvas;
use crate::command::{Command, Setting};
use crate::content::{Compositor, Cue, Programme, Scheduled, Surface, TimeOrigin};
use crate::layout::Layout;
use crate::time::Moment;

const MINUTE: Duration = Duration::from_secs(60);
/// Schedules repeat each week.
const MINUTES_IN_WEEK: usize = 7 * 24 * 60;

#[derive(Debug)]
pub(super) struct PeerPreview(Mutex<Playback>);

#[derive(Debug)]
struct Playback {
    programme: Programme,
    surface: Arc<Surface>,
    compositor: Compositor,
}

impl PeerPreview {
    pub(super) fn new(layout: &Layout) -> Self {
        let (programme, surface) = (layout.programme.clone(), Arc::new(layout.surface()));
        let compositor =
            Compositor::new(programme.clone(), Arc::clone(&surface), TimeOrigin::Epoch);
        Self(Mutex::new(Playback {
            programme,
            surface,
            compositor,
        }))
    }

    pub(super) fn reload(&self, layout: &Layout) {
        let (programme, surface) = (layout.programme.clone(), Arc::new(layout.surface()));
        let mut playback = self.0.lock();
        (playback.compositor).reload(programme.clone(), Arc::clone(&surface));
        (playback.programme, playback.surface) = (programme, surface);
    }

    /// Applies a cue that the local sign has accepted.
    pub(super) fn cue(&self, cue: Cue, since: Moment) {
        let playback = self.0.lock();
        let (programme, surface) = (playback.programme.clone(), Arc::clone(&playback.surface));
        drop(playback);
        let prepared = programme.prepare(cue, &surface);
        if let Err(error) = prepared.and_then(|cue| self.0.lock().compositor.apply(cue, since)) {
            tracing::debug!("other hosts' tiles will be drawn without a cue: {error}");
        }
    }

    pub(super) fn show_frame(&self, frame: Canvas, now: Moment) {
        self.0.lock().compositor.show_frame(frame, now);
    }

    /// The whole canvas, as its boards can show it. Blink is left as a flag.
    pub(super) fn draw(&self, now: Moment) -> Canvas {
        let (mut canvas, mut playback) = (Canvas::default(), self.0.lock());
        playback.compositor.render(now, &mut canvas);
        playback.surface.reduce(&mut canvas);
        canvas
    }

    /// Whether the schedule has overruled `command` since it was given. A command overrules only
    /// the schedule period in which it was given, so a host that restarts at night must defer a
    /// daytime one.
    pub(super) fn is_overruled(&self, command: &Command, since: Duration, now: Moment) -> bool {
        let scheduled_effect: fn(Scheduled) -> Option<u8> = match command {
            Command::Wake { .. } => |scheduled| scheduled.asleep.then_some(0),
            Command::Set {
                setting: Setting::Brightness(_),
                ..
            } => |scheduled| scheduled.brightness.map(u8::from),
            _ => return false,
        };
        let playback = self.0.lock();
        let at = |wall| scheduled_effect(playback.compositor.scheduled(Moment { wall, ..now }));
        let present = at(now.wall);
        let past = std::iter::successors(Some(now.wall), |wall| wall.checked_sub(MINUTE));
        let past = past.take(MINUTES_IN_WEEK).take_while(|&wall| wall > since);
        present.is_some()
            && past
                .chain([since.min(now.wall)])
                .any(|wall| at(wall) != present)
    }
}
