//! Draws frames, and queues them for the workers.

mod playback;
mod queue;
mod renderer;
mod test_pattern;

pub(super) use playback::CommandTime;
pub(super) use queue::{Frame, FrameQueue};
pub(super) use renderer::Renderer;
