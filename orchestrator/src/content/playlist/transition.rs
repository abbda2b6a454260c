//! Transitions from one scene to the next.

use crate::canvas::Size;
use crate::content::spec::Transition;
use crate::content::timeline::{MILLISECOND, Nanos};
use crate::content::view::View;

/// A transition under way.
#[derive(Clone, Copy, Debug)]
pub(super) struct ActiveTransition {
    transition: Transition,
    elapsed: Nanos,
    length: Nanos,
}

impl ActiveTransition {
    const LONGEST: Nanos = 500 * MILLISECOND;

    /// How far `transition` has got, `elapsed` into a `turn`; none once it is over.
    pub(in crate::content) fn new(
        transition: Transition,
        elapsed: Nanos,
        turn: Nanos,
    ) -> Option<Self> {
        let length = Self::LONGEST.min(turn / 2);
        (transition != Transition::Cut && (0..length).contains(&elapsed)).then_some(Self {
            transition,
            elapsed,
            length,
        })
    }

    /// Given a zone of `size` that holds the old picture, returns the view to draw the new one in.
    pub(in crate::content) fn incoming_view<'a>(
        self,
        view: &'a mut View<'_>,
        size: Size,
    ) -> View<'a> {
        let (width, height) = (i32::from(size.width), i32::from(size.height));
        let share =
            |whole| i32::try_from(Nanos::from(whole) * self.elapsed / self.length).unwrap_or(whole);
        let (across, down) = (share(width), share(height));
        match self.transition {
            Transition::Cut => view.moved(0, 0),
            Transition::Wipe => view.moved(0, 0).clipped(0..across, 0..height),
            Transition::WipeDown => view.moved(0, 0).clipped(0..width, 0..down),
            Transition::Slide => {
                view.shift(across, 0);
                view.moved(width - across, 0).clipped(0..width, 0..height)
            }
            Transition::SlideUp => {
                view.shift(0, down);
                view.moved(0, height - down).clipped(0..width, 0..height)
            }
        }
    }
}
