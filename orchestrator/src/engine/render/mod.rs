//! Draws frames, and queues them for the workers.

mod queue;
mod renderer;
mod test_pattern;

pub(super) use queue::{Frame, FrameQueue};
pub(super) use renderer::Renderer;
pub(super) use test_pattern::TestPattern;
