//! A short list to choose from, and the request that each entry becomes.

use tilesign_orchestrator::command::{Command, Pattern};
use tilesign_orchestrator::remote::FaultRequest;
use tilesign_simulator::Fault;

use super::direction::Direction;
use super::keys::Action;

/// What the user asks of the sign.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Request {
    Command(Command),
    Fault(FaultRequest),
}

#[derive(Debug)]
pub(super) struct Menu {
    pub title: String,
    pub entries: Vec<MenuEntry>,
    pub chosen: usize,
}

#[derive(Debug)]
pub(super) struct MenuEntry {
    pub name: &'static str,
    pub meaning: String,
    pub request: Request,
}

impl Menu {
    pub(super) fn of_patterns() -> Self {
        let entry = |pattern: Option<Pattern>| MenuEntry {
            name: pattern.map_or("off", Pattern::name),
            meaning: (pattern.map_or("back to what was showing", Pattern::purpose)).into(),
            request: Request::Command(Command::Pattern {
                pattern,
                duration: None,
            }),
        };
        let patterns = Pattern::ALL.into_iter().map(Some).chain([None]);
        Self::new("test pattern".into(), patterns.map(entry))
    }

    pub(super) fn of_faults(tile: &str) -> Self {
        let entry = |fault: Fault| MenuEntry {
            name: fault.name(),
            meaning: format!("{fault}{}", if fault.lasts() { "" } else { ", once" }),
            request: Request::Fault(FaultRequest::Inject {
                fault: fault.name().into(),
                tile: tile.into(),
            }),
        };
        let clear = MenuEntry {
            name: "clear",
            meaning: "end every fault on the wall".into(),
            request: Request::Fault(FaultRequest::Clear),
        };
        let entries = Fault::MENU.into_iter().map(entry).chain([clear]);
        Self::new(format!("break {tile}"), entries)
    }

    fn new(title: String, entries: impl Iterator<Item = MenuEntry>) -> Self {
        Self {
            title,
            entries: entries.collect(),
            chosen: 0,
        }
    }

    /// Steps wrap round, so the last entry is one step up from the first.
    pub(super) fn move_selection(&mut self, action: Action) {
        let count = self.entries.len();
        self.chosen = match action {
            Action::Move(Direction::Up) => (self.chosen + count - 1) % count,
            Action::Move(Direction::Down) | Action::NextPage => (self.chosen + 1) % count,
            Action::Jump(rows) => self.chosen.saturating_add_signed(rows).min(count - 1),
            _ => self.chosen,
        };
    }

    pub(super) fn request(&self) -> Request {
        self.entries[self.chosen].request.clone()
    }
}
