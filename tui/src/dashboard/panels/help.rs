//! Every key, in two columns where they fit.

use ratatui::buffer::Buffer;
use ratatui::layout::{Rect, Size};
use ratatui::style::Stylize;
use ratatui::text::Line;

use super::panel::{Panel, draw_lines};
use crate::dashboard::app::App;
use crate::dashboard::area::{centre, cut_left};
use crate::dashboard::keys::{Action, Binding, GROUPS};
use crate::dashboard::text::to_u16;
use crate::dashboard::theme;

const COLUMN_WIDTH: u16 = 36;

pub(in crate::dashboard) fn draw(app: &App, screen: Rect, buffer: &mut Buffer) {
    let column_count = if screen.width >= 2 * COLUMN_WIDTH {
        2
    } else {
        1
    };
    let columns: Vec<Vec<_>> = GROUPS
        .chunks(GROUPS.len().div_ceil(column_count))
        .map(|groups| groups.iter().flat_map(|group| lines(app, group)).collect())
        .collect();
    let height = columns.iter().map(Vec::len).max().unwrap_or(0);
    let size = Size::new(to_u16(column_count) * COLUMN_WIDTH + 4, to_u16(height + 3));

    let panel = Panel::new("keys").footnote(concat!("tilesign ", env!("CARGO_PKG_VERSION")));
    let mut rest = panel.draw_on_top(theme::ACCENT, centre(screen, size), buffer);
    for column in columns {
        draw_lines(column, cut_left(&mut rest, COLUMN_WIDTH), buffer);
    }
}

fn lines(app: &App, &(heading, bindings): &(&'static str, &[Binding])) -> Vec<Line<'static>> {
    let line = |binding: &Binding| {
        let help = match (binding.does(Action::Quit), app.options.owns_sign) {
            (true, true) => "quit, and end the sign",
            (true, false) => "quit; the sign carries on",
            (false, _) => binding.help,
        };
        format!("{:>9}  ", binding.label).fg(theme::ACCENT).bold() + help.into()
    };
    let heading = format!("{:11}{heading}", "").fg(theme::BRIGHT).bold();
    [Line::default(), heading.into()]
        .into_iter()
        .chain(bindings.iter().map(line))
        .collect()
}
