//! The one table behind the keys, the footer's hints and the help screen.

use super::decoder::Key::{self, Char, Ctrl};
use super::direction::Direction::{self, Down, Left, Right, Up};
use super::prompt::PromptKind;

/// A screenful of panels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Page {
    #[default]
    Overview,
    Sign,
    Wall,
    Chips,
    Events,
    Health,
}

impl Page {
    pub(super) const ALL: [Self; 6] = [
        Self::Overview,
        Self::Sign,
        Self::Wall,
        Self::Chips,
        Self::Events,
        Self::Health,
    ];

    pub(super) const fn name(self) -> &'static str {
        match self {
            Self::Overview => "overview",
            Self::Sign => "sign",
            Self::Wall => "wall",
            Self::Chips => "chips",
            Self::Events => "events",
            Self::Health => "health",
        }
    }

    /// The digit that opens it.
    pub(super) const fn number(self) -> usize {
        self as usize + 1
    }

    pub(super) const fn next(self) -> Self {
        Self::ALL[self.number() % Self::ALL.len()]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    Ask(PromptKind),
    Playlist,
    Identify,
    ChoosePattern,
    ChooseFault,
    /// By this many percent.
    Brighten(i8),
    ToggleSync,
    Sleep(Target),
    Wake(Target),
    Open(Page),
    NextPage,
    Move(Direction),
    /// By this many rows of a list.
    Jump(isize),
    Pan(Direction),
    ZoomIn,
    ZoomOut,
    ZoomToFit,
    NextMapMode,
    NextSortKey,
    ReverseOrder,
    Repaint,
    Help,
    Quit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Target {
    Wall,
    Selected,
}

/// Keys that belong together, and what is said about them.
pub(super) struct Binding {
    keys: &'static [(Key, Action)],
    pub label: &'static str,
    pub help: &'static str,
    pub hint: Option<Hint>,
}

/// A word in the footer.
#[derive(Clone, Copy)]
pub(super) struct Hint {
    pub word: &'static str,
    /// When space is short, the hint with the highest rank is dropped first.
    pub rank: u8,
    pub pages: &'static [Page],
}

impl Binding {
    const fn new(label: &'static str, help: &'static str, keys: &'static [(Key, Action)]) -> Self {
        Self {
            keys,
            label,
            help,
            hint: None,
        }
    }

    const fn hint(mut self, word: &'static str, rank: u8, pages: &'static [Page]) -> Self {
        self.hint = Some(Hint { word, rank, pages });
        self
    }

    pub(super) fn does(&self, wanted: Action) -> bool {
        self.keys.iter().any(|&(_, action)| action == wanted)
    }
}

const EVERYWHERE: &[Page] = &Page::ALL;
const OVERVIEW: &[Page] = &[Page::Overview];

/// The bindings, under their headings in the help screen.
#[rustfmt::skip]
pub(super) const GROUPS: &[(&str, &[Binding])] = &[
    ("Control", &[
        Binding::new("m", "show a message", &[(Char('m'), Action::Ask(PromptKind::Message))])
            .hint("message", 2, EVERYWHERE),
        Binding::new("p", "back to the playlist", &[(Char('p'), Action::Playlist)])
            .hint("playlist", 6, EVERYWHERE),
        Binding::new("r", "set the scan rate", &[(Char('r'), Action::Ask(PromptKind::ScanUs))])
            .hint("scan", 5, OVERVIEW),
        Binding::new("b", "set the blink rate", &[(Char('b'), Action::Ask(PromptKind::BlinkMs))])
            .hint("blink", 5, OVERVIEW),
        Binding::new("[ ]", "dimmer, brighter", &[
            (Char('['), Action::Brighten(-10)), (Char(']'), Action::Brighten(10)),
        ]).hint("brightness", 9, EVERYWHERE),
        Binding::new("y", "synchronisation off, on", &[(Char('y'), Action::ToggleSync)])
            .hint("sync", 8, EVERYWHERE),
        Binding::new("s", "put the sign to sleep", &[(Char('s'), Action::Sleep(Target::Wall))])
            .hint("sleep", 4, OVERVIEW),
        Binding::new("w", "wake the sign", &[(Char('w'), Action::Wake(Target::Wall))])
            .hint("wake", 4, OVERVIEW),
        Binding::new("S W", "sleep, wake one chip", &[
            (Char('S'), Action::Sleep(Target::Selected)), (Char('W'), Action::Wake(Target::Selected)),
        ]).hint("sleep, wake chip", 7, &[Page::Wall, Page::Chips]),
        Binding::new("i", "identify the tiles", &[(Char('i'), Action::Identify)])
            .hint("identify", 7, &[Page::Sign, Page::Wall]),
        Binding::new("t", "show a test pattern", &[(Char('t'), Action::ChoosePattern)])
            .hint("test", 8, &[Page::Sign, Page::Wall]),
        Binding::new("f", "break a simulated chip", &[(Char('f'), Action::ChooseFault)])
            .hint("fault", 9, &[Page::Overview, Page::Wall, Page::Chips, Page::Events]),
    ]),
    ("Move", &[
        Binding::new("←↓↑→", "select, scroll or pan", &[
            (Key::Left, Action::Move(Left)), (Key::Down, Action::Move(Down)),
            (Key::Up, Action::Move(Up)), (Key::Right, Action::Move(Right)),
        ]).hint("move", 3, &[Page::Sign, Page::Wall, Page::Chips, Page::Events, Page::Health]),
        Binding::new("hjkl", "the same", &[
            (Char('h'), Action::Move(Left)), (Char('j'), Action::Move(Down)),
            (Char('k'), Action::Move(Up)), (Char('l'), Action::Move(Right)),
        ]),
        Binding::new("PgUp PgDn", "ten rows up, down", &[
            (Key::PageUp, Action::Jump(-10)), (Key::PageDown, Action::Jump(10)),
        ]),
        Binding::new("g G", "first, last row", &[
            (Char('g'), Action::Jump(isize::MIN)), (Char('G'), Action::Jump(isize::MAX)),
            (Key::Home, Action::Jump(isize::MIN)), (Key::End, Action::Jump(isize::MAX)),
        ]),
    ]),
    ("View", &[
        Binding::new("+ -", "zoom in, out", &[
            (Char('+'), Action::ZoomIn), (Char('='), Action::ZoomIn), (Char('-'), Action::ZoomOut),
        ]).hint("zoom", 7, &[Page::Overview, Page::Sign]),
        Binding::new("0", "fit the sign", &[(Char('0'), Action::ZoomToFit)])
            .hint("fit", 8, &[Page::Sign]),
        Binding::new("HJKL", "pan the sign", &[
            (Char('H'), Action::Pan(Left)), (Char('J'), Action::Pan(Down)),
            (Char('K'), Action::Pan(Up)), (Char('L'), Action::Pan(Right)),
        ]),
        Binding::new("c", "what colours the wall", &[(Char('c'), Action::NextMapMode)])
            .hint("colour", 6, &[Page::Overview, Page::Wall]),
        Binding::new("o", "what sorts the chips", &[(Char('o'), Action::NextSortKey)])
            .hint("sort", 6, &[Page::Overview, Page::Chips]),
        Binding::new("O", "reverse their order", &[(Char('O'), Action::ReverseOrder)]),
    ]),
    ("Pages", &[
        Binding::new("tab", "next page", &[(Key::Tab, Action::NextPage)])
            .hint("page", 1, EVERYWHERE),
        Binding::new("1-6", "go to a page", &[
            (Char('1'), Action::Open(Page::Overview)), (Char('2'), Action::Open(Page::Sign)),
            (Char('3'), Action::Open(Page::Wall)), (Char('4'), Action::Open(Page::Chips)),
            (Char('5'), Action::Open(Page::Events)), (Char('6'), Action::Open(Page::Health)),
        ]),
        Binding::new("enter", "the selected chip", &[(Key::Enter, Action::Open(Page::Chips))])
            .hint("chip", 9, OVERVIEW),
        Binding::new("esc", "back to the overview", &[(Key::Escape, Action::Open(Page::Overview))]),
        Binding::new("ctrl-l", "draw the screen again", &[(Ctrl('l'), Action::Repaint)]),
        Binding::new("?", "this help", &[(Char('?'), Action::Help)])
            .hint("help", 0, EVERYWHERE),
        Binding::new("q", "quit", &[(Char('q'), Action::Quit), (Ctrl('c'), Action::Quit)])
            .hint("quit", 0, EVERYWHERE),
    ]),
];

pub(super) fn bindings() -> impl Iterator<Item = &'static Binding> {
    GROUPS.iter().flat_map(|&(_, bindings)| bindings)
}

pub(super) fn action(key: Key) -> Option<Action> {
    let mut all = bindings().flat_map(|binding| binding.keys);
    all.find(|(bound, _)| *bound == key)
        .map(|&(_, action)| action)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_key_has_two_meanings() {
        for &(key, meant) in bindings().flat_map(|binding| binding.keys) {
            assert_eq!(action(key), Some(meant), "{key:?}");
        }
    }

    #[test]
    fn the_manual_lists_every_binding() {
        let manual = include_str!("../../../docs/dashboard.md");
        for Binding { label, .. } in bindings() {
            assert!(manual.contains(&format!("`{label}`")), "{label}");
        }
    }
}
