//! For tests: a sign that records what it is asked to do.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use parking_lot::Mutex;

use super::{About, SignControl};
use crate::canvas::Canvas;
use crate::command::Command;
use crate::engine::CommandError;
use crate::status::{Severity, Status};

#[derive(Default)]
pub(super) struct MockSign {
    pub picture: Mutex<Canvas>,
    pub commands: Mutex<Vec<Command>>,
    pub announcements: Mutex<Vec<String>>,
    pub samples: AtomicUsize,
}

impl SignControl for MockSign {
    fn about(&self) -> About {
        About {
            canvas: self.picture.lock().size(),
            ..About::default()
        }
    }

    fn status(&self) -> Status {
        self.samples.fetch_add(1, Ordering::Relaxed);
        Status::default()
    }

    fn picture(&self) -> Canvas {
        self.samples.fetch_add(1, Ordering::Relaxed);
        self.picture.lock().clone()
    }

    fn command(&self, command: Command) -> Result<(), CommandError> {
        if let Command::Wake { tile: Some(name) } = command {
            let nearest = "door".into();
            return Err(CommandError::UnknownTile { name, nearest });
        }
        self.commands.lock().push(command);
        Ok(())
    }

    fn command_since(&self, command: Command, _: Duration) -> Result<(), CommandError> {
        self.command(command)
    }

    fn show_frame(&self, frame: Canvas) -> Result<(), CommandError> {
        *self.picture.lock() = frame;
        Ok(())
    }

    fn announce(&self, _: Severity, message: String) {
        self.announcements.lock().push(message);
    }
}
