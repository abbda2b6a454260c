//! The bottom line: the keys that matter most here.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Style, Stylize};
use ratatui::text::Line;
use ratatui::widgets::Widget;

use super::panel::padded;
use crate::dashboard::app::{App, Overlay};
use crate::dashboard::text::join_fitting;
use crate::dashboard::{keys, theme};

pub(in crate::dashboard) fn draw(app: &App, area: Rect, buffer: &mut Buffer) {
    let hints = match app.overlay {
        Some(Overlay::Prompt(_)) => vec![(0, hint("enter", "send")), (0, hint("esc", "cancel"))],
        Some(Overlay::Menu(_)) => [("↓↑", "choose"), ("enter", "send"), ("esc", "cancel")]
            .map(|(key, word)| (0, hint(key, word)))
            .into(),
        Some(Overlay::Help) => vec![(0, hint("esc", "close"))],
        None => keys::bindings()
            .filter(|binding| app.options.simulated || !binding.does(keys::Action::ChooseFault))
            .filter_map(|binding| {
                let shown = binding.hint.filter(|hint| hint.pages.contains(&app.page))?;
                Some((shown.rank, hint(binding.label, shown.word)))
            })
            .collect(),
    };
    buffer.set_style(area, Style::new().bg(theme::RAISED));
    let area = padded(area);
    join_fitting(hints, &"  ".into(), area.width).render(area, buffer);
}

fn hint(key: &'static str, word: &str) -> Line<'static> {
    key.fg(theme::ACCENT).bold() + format!(" {word}").fg(theme::MUTED)
}
