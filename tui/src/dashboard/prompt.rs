//! A line that the user types, and the command that it becomes.

use tilesign_orchestrator::command::{Command, Setting};
use tilesign_orchestrator::content::{Cue, SceneSpec};
use tilesign_orchestrator::status::Status;
use tilesign_orchestrator::units::Rates;

use super::decoder::Key;

/// Bounds what a stray paste can put in.
const MAX_CHARS: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum PromptKind {
    Message,
    ScanUs,
    BlinkMs,
}

impl PromptKind {
    pub(super) const fn title(self) -> &'static str {
        match self {
            Self::Message => "message",
            Self::ScanUs => "scan rate",
            Self::BlinkMs => "blink rate",
        }
    }

    pub(super) fn advice(self, status: &Status) -> String {
        match self {
            Self::Message => {
                "Shown until p returns to the playlist. ↑ recalls the last.".to_owned()
            }
            Self::ScanUs => format!(
                "Microseconds from one row to the next; now {}.",
                status.scan_us
            ),
            Self::BlinkMs => format!(
                "Milliseconds of one on-and-off cycle; now {}.",
                status.blink_ms
            ),
        }
    }
}

#[derive(Debug)]
pub(super) struct Prompt {
    pub kind: PromptKind,
    /// The text on either side of the cursor.
    pub before: String,
    pub after: String,
    /// What was wrong with the answer, until it is edited.
    pub error: Option<String>,
}

impl Prompt {
    pub(super) const fn new(kind: PromptKind) -> Self {
        Self {
            kind,
            before: String::new(),
            after: String::new(),
            error: None,
        }
    }

    pub(super) fn text(&self) -> String {
        [self.before.as_str(), &self.after].concat()
    }

    pub(super) fn edit(&mut self, key: Key) {
        self.error = None;
        let first_after = |after: &mut String| (!after.is_empty()).then(|| after.remove(0));
        match key {
            Key::Char(character) | Key::Pasted(character)
                if self.text().chars().count() < MAX_CHARS =>
            {
                self.before.push(character);
            }
            Key::Char(_) | Key::Pasted(_) => {
                self.error = Some(format!("the limit is {MAX_CHARS} characters"));
            }
            Key::Backspace => _ = self.before.pop(),
            Key::Delete => _ = first_after(&mut self.after),
            Key::Left => {
                if let Some(character) = self.before.pop() {
                    self.after.insert(0, character);
                }
            }
            Key::Right => self.before.extend(first_after(&mut self.after)),
            Key::Home | Key::Ctrl('a') => (self.after, self.before) = (self.text(), String::new()),
            Key::End | Key::Ctrl('e') => (self.before, self.after) = (self.text(), String::new()),
            Key::Ctrl('u') => self.before.clear(),
            Key::Ctrl('k') => self.after.clear(),
            Key::Ctrl('w') => {
                let word = self
                    .before
                    .trim_end()
                    .rfind(' ')
                    .map_or(0, |space| space + 1);
                self.before.truncate(word);
            }
            _ => {}
        }
    }

    /// Rates are checked here as well as by the sign, so that a bad one can be corrected in place.
    pub(super) fn command(&self, status: &Status) -> Result<Command, String> {
        let text = self.text();
        let number = || {
            text.trim()
                .parse::<u16>()
                .map_err(|_| format!("give a whole number up to {}", u16::MAX))
        };
        let (rates, setting) = match self.kind {
            PromptKind::Message => return Ok(Command::Show(Cue::message(SceneSpec::text(text)))),
            PromptKind::ScanUs => (
                Rates::new(number()?, status.blink_ms),
                Setting::ScanUs(number()?),
            ),
            PromptKind::BlinkMs => (
                Rates::new(status.scan_us, number()?),
                Setting::BlinkMs(number()?),
            ),
        };
        rates.map_err(|error| error.to_string())?;
        Ok(Command::Set {
            setting,
            tile: None,
        })
    }
}
