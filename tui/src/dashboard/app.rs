//! What the dashboard knows, and what keys do to it.

use std::sync::Arc;
use std::time::Instant;

use tilesign_orchestrator::canvas::Canvas;
use tilesign_orchestrator::command::Command;
use tilesign_orchestrator::status::Status;

use super::Options;
use super::input::Key;

pub(super) enum Effect {
    Send(Command),
    Repaint,
    Quit,
}

pub(super) struct App {
    pub options: Options,
    pub status: Arc<Status>,
    pub picture: Arc<Canvas>,
    pub notice: String,
    latest: Option<Arc<Status>>,
}

impl App {
    pub(super) fn new(options: Options) -> Self {
        Self {
            options,
            status: Arc::default(),
            picture: Arc::default(),
            notice: String::new(),
            latest: None,
        }
    }

    pub(super) const fn is_connected(&self) -> bool {
        self.latest.is_some()
    }

    pub(super) fn handle_status(&mut self, status: Option<Arc<Status>>, _now: Instant) {
        self.latest = status;
    }

    pub(super) fn refresh(&mut self, _now: Instant) {
        if let Some(latest) = &self.latest {
            self.status = Arc::clone(latest);
        }
    }

    pub(super) fn handle_refusal(&mut self, reason: &str, _now: Instant) {
        reason.clone_into(&mut self.notice);
    }

    pub(super) fn handle_key(&mut self, key: Key, _now: Instant) -> Option<Effect> {
        self.notice.clear();
        match key {
            Key::Char('q') | Key::Ctrl('c') => Some(Effect::Quit),
            Key::Ctrl('l') => Some(Effect::Repaint),
            Key::Char('s') => Some(Effect::Send(Command::Sleep {
                keep: None,
                tile: None,
            })),
            Key::Char('w') => Some(Effect::Send(Command::Wake { tile: None })),
            _ => None,
        }
    }
}
