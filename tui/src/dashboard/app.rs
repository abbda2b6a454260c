//! What the dashboard knows, and what keys do to it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use jiff::tz::TimeZone;
use tilesign_orchestrator::canvas::{Canvas, Point};
use tilesign_orchestrator::command::{Command, Pattern, Setting};
use tilesign_orchestrator::content::Cue;
use tilesign_orchestrator::status::{FullStatus, TileStatus};
use tilesign_orchestrator::units::Brightness;

use super::decoder::Key;
use super::direction::{Direction, neighbour};
use super::history::History;
use super::keys::{self, Action, Page, Target};
use super::menu::{Menu, Request};
use super::prompt::{Prompt, PromptKind};
use super::reading::Reading;
use super::sort::SortOrder;
use super::theme::Palette;
use super::viewport::Viewport;

const REFUSAL_TTL: Duration = Duration::from_secs(10);
/// After this long, the status can be trusted to show a setting that was sent.
const PENDING_SETTING_TTL: Duration = Duration::from_secs(1);
const NOT_SIMULATED: &str = "these chips are real; to try faults, run the layout with --sim";
const NOT_CONNECTED: &str = "the sign cannot be reached";

/// What the dashboard says about its sign.
pub(crate) struct DashboardOptions {
    /// The sign's name.
    pub title: String,
    /// Whether its chips are simulated.
    pub simulated: bool,
    /// Whether quitting ends the sign.
    pub owns_sign: bool,
}

/// What the event loop must do after a key.
#[derive(Debug, PartialEq)]
pub(super) enum Effect {
    Send(Request),
    Repaint,
    Quit,
}

impl From<Command> for Effect {
    fn from(command: Command) -> Self {
        Self::Send(Request::Command(command))
    }
}

/// What lies over the page, and takes the keys.
#[derive(Debug)]
pub(super) enum Overlay {
    Help,
    Prompt(Prompt),
    Menu(Menu),
}

pub(super) struct App {
    pub options: DashboardOptions,
    pub palette: Palette,
    pub time_zone: TimeZone,
    /// What is on the screen: it follows `latest` at [`App::refresh`], and outlasts a disconnection.
    pub status: Arc<FullStatus>,
    pub history: History,
    pub picture: Arc<Canvas>,
    pub page: Page,
    pub overlay: Option<Overlay>,
    pub viewport: Viewport,
    /// What colours the map; with none, the tiles' states do.
    pub map_reading: Option<Reading>,
    pub order: SortOrder,
    /// An index into the layout's order, so that the same tile stays selected when the table is
    /// sorted.
    pub selected: usize,
    pub first_row: usize,
    /// How many of the first events or problems are scrolled out of sight.
    pub entries_skipped: usize,
    /// Why a command was refused, and when.
    pub refusal: Option<(String, Instant)>,
    latest: Option<Arc<FullStatus>>,
    /// The setting last sent, so that a key pressed twice in a hurry counts twice.
    pending_setting: Option<(Setting, Instant)>,
    last_message: String,
}

impl App {
    pub(super) fn new(options: DashboardOptions, palette: Palette, time_zone: TimeZone) -> Self {
        Self {
            options,
            palette,
            time_zone,
            status: Arc::default(),
            history: History::default(),
            picture: Arc::default(),
            page: Page::default(),
            overlay: None,
            viewport: Viewport::default(),
            map_reading: Some(Reading::Temperature),
            order: SortOrder::default(),
            selected: 0,
            first_row: 0,
            entries_skipped: 0,
            refusal: None,
            latest: None,
            pending_setting: None,
            last_message: String::new(),
        }
    }

    pub(super) const fn is_connected(&self) -> bool {
        self.latest.is_some()
    }

    pub(super) fn selected_tile(&self) -> Option<&TileStatus> {
        self.status.tiles.get(self.selected)
    }

    /// Records a status without changing the screen.
    pub(super) fn handle_status(&mut self, status: Option<Arc<FullStatus>>) {
        if let Some(status) = &status {
            self.history.record(status);
        }
        self.latest = status;
    }

    /// Brings what is shown up to date.
    pub(super) fn refresh(&mut self, now: Instant) {
        if let Some(latest) = &self.latest {
            self.status = Arc::clone(latest);
        }
        self.history.refresh();
        self.selected = self.selected.min(self.status.tiles.len().saturating_sub(1));
        self.refusal
            .take_if(|(_, since)| now >= *since + REFUSAL_TTL);
    }

    pub(super) fn handle_refusal(&mut self, reason: &str, now: Instant) {
        self.refusal = Some((reason.to_owned(), now));
        self.pending_setting = None;
    }

    pub(super) fn handle_key(&mut self, key: Key, now: Instant) -> Option<Effect> {
        self.refusal = None;
        let action = keys::action(key);
        let effect = match (&self.overlay, action) {
            (_, Some(action)) if matches!(key, Key::Ctrl(_)) => self.act(action, now),
            (Some(Overlay::Prompt(_)), _) => self.answer(key).map(Effect::from),
            (Some(Overlay::Menu(_)), _) => self.choose(key).map(Effect::Send),
            (Some(Overlay::Help), _) => {
                self.overlay = None;
                (action == Some(Action::Quit)).then_some(Effect::Quit)
            }
            (None, _) => self.act(action?, now),
        };
        match effect {
            Some(Effect::Send(_)) if !self.is_connected() => {
                self.handle_refusal(NOT_CONNECTED, now);
                return None;
            }
            Some(Effect::Send(Request::Command(Command::Set { setting, .. }))) => {
                self.pending_setting = Some((setting, now));
            }
            _ => {}
        }
        effect
    }

    fn act(&mut self, action: Action, now: Instant) -> Option<Effect> {
        let send = |command: Command| Some(command.into());
        let set = |setting| {
            send(Command::Set {
                setting,
                tile: None,
            })
        };
        match action {
            Action::Quit => return Some(Effect::Quit),
            Action::Repaint => return Some(Effect::Repaint),
            Action::Playlist => return send(Command::Show(Cue::Playlist)),
            Action::Identify => {
                return send(Command::Pattern {
                    pattern: Some(Pattern::Identify),
                    duration: None,
                });
            }
            Action::ChoosePattern => self.overlay = Some(Overlay::Menu(Menu::of_patterns())),
            Action::ChooseFault if self.options.simulated => {
                self.overlay = Some(Overlay::Menu(Menu::of_faults(&self.selected_tile()?.name)));
            }
            Action::ChooseFault => self.handle_refusal(NOT_SIMULATED, now),
            Action::Sleep(target) => {
                return send(Command::Sleep {
                    keep: None,
                    tile: self.name_of(target),
                });
            }
            Action::Wake(target) => {
                return send(Command::Wake {
                    tile: self.name_of(target),
                });
            }
            Action::ToggleSync => return set(Setting::Sync(!self.expected(now).1)),
            Action::Brighten(step) => {
                let percent = self.expected(now).0.percent().saturating_add_signed(step);
                return set(Setting::Brightness(
                    Brightness::new(percent).unwrap_or(Brightness::FULL),
                ));
            }
            Action::Ask(kind) => self.overlay = Some(Overlay::Prompt(Prompt::new(kind))),
            Action::Help => self.overlay = Some(Overlay::Help),
            Action::Open(page) => self.open(page),
            Action::NextPage => self.open(self.page.next()),
            Action::Move(direction) => self.step(direction),
            Action::Jump(rows) => self.jump(rows),
            Action::Pan(direction) => self.viewport.pan(direction),
            Action::ZoomIn => self.viewport.zoom_in(),
            Action::ZoomOut => self.viewport.zoom_out(),
            Action::ZoomToFit => self.viewport.zoom_to_fit(),
            Action::NextMapMode => {
                let next = self.map_reading.map_or(0, |reading| reading as usize + 1);
                self.map_reading = Reading::ALL.get(next).copied();
            }
            Action::NextSortKey => self.sort(SortOrder {
                key: self.order.key.next(),
                reversed: false,
            }),
            Action::ReverseOrder => self.sort(SortOrder {
                reversed: !self.order.reversed,
                ..self.order
            }),
        }
        None
    }

    /// A key while a prompt is open. An answer that cannot be sent stays to be corrected.
    fn answer(&mut self, key: Key) -> Option<Command> {
        let Some(Overlay::Prompt(prompt)) = &mut self.overlay else {
            return None;
        };
        match key {
            Key::Escape => self.overlay = None,
            Key::Enter if prompt.text().trim().is_empty() => self.overlay = None,
            Key::Enter => {
                let status = self.latest.as_ref().ok_or_else(|| NOT_CONNECTED.to_owned());
                match status.and_then(|status| prompt.command(status)) {
                    Ok(command) => {
                        if prompt.kind == PromptKind::Message {
                            self.last_message = prompt.text();
                        }
                        self.overlay = None;
                        return Some(command);
                    }
                    Err(error) => prompt.error = Some(error),
                }
            }
            Key::Up if prompt.kind == PromptKind::Message && prompt.text().is_empty() => {
                prompt.before.clone_from(&self.last_message);
            }
            _ => prompt.edit(key),
        }
        None
    }

    /// A key while a menu is open.
    fn choose(&mut self, key: Key) -> Option<Request> {
        let Some(Overlay::Menu(menu)) = &mut self.overlay else {
            return None;
        };
        let request = (key == Key::Enter).then(|| menu.request());
        match key {
            Key::Enter | Key::Escape | Key::Char('q') => self.overlay = None,
            _ => menu.move_selection(keys::action(key)?),
        }
        request
    }

    /// The brightness and synchronisation that the sign has, or is about to have.
    fn expected(&self, now: Instant) -> (Brightness, bool) {
        let status = self.latest.as_ref().unwrap_or(&self.status);
        match self
            .pending_setting
            .filter(|&(_, when)| now < when + PENDING_SETTING_TTL)
        {
            Some((Setting::Brightness(brightness), _)) => (brightness, status.sync),
            Some((Setting::Sync(sync), _)) => (status.brightness, sync),
            _ => (status.brightness, status.sync),
        }
    }

    fn name_of(&self, target: Target) -> Option<String> {
        let tile = self.selected_tile().filter(|_| target == Target::Selected);
        tile.map(|tile| tile.name.clone())
    }

    fn open(&mut self, page: Page) {
        (self.page, self.entries_skipped) = (page, 0);
    }

    /// Sorting is for finding the worst chip, so the top one is selected.
    fn sort(&mut self, order: SortOrder) {
        self.order = order;
        self.select(order.of(&self.status.tiles).first().copied());
    }

    fn step(&mut self, direction: Direction) {
        match (self.page, direction) {
            (Page::Sign, _) => self.viewport.pan(direction),
            (Page::Wall, _) | (_, Direction::Left | Direction::Right) => {
                self.select(neighbour(&self.status.tiles, self.selected, direction));
            }
            (_, Direction::Up) => self.jump(-1),
            (_, Direction::Down) => self.jump(1),
        }
    }

    fn jump(&mut self, rows: isize) {
        let moved = |from: usize, count: usize| {
            from.saturating_add_signed(rows)
                .min(count.saturating_sub(1))
        };
        if self.page == Page::Events {
            self.entries_skipped = moved(self.entries_skipped, self.status.events.len());
        } else if self.page == Page::Health {
            let count = self.status.problems.len() + self.status.dimmed.len();
            self.entries_skipped = moved(self.entries_skipped, count);
        } else {
            let order = self.order.of(&self.status.tiles);
            let row = order.iter().position(|&index| index == self.selected);
            self.select(order.get(moved(row.unwrap_or(0), order.len())).copied());
        }
    }

    fn select(&mut self, index: Option<usize>) {
        self.selected = index.unwrap_or(self.selected);
        if let Some(area) = self.selected_tile().map(|tile| tile.area) {
            let middle = Point::new(area.size.width / 2, area.size.height / 2);
            self.viewport.look_at(area.origin.offset_by(middle));
        }
    }
}
