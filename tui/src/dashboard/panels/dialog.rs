//! Small boxes over the page: a prompt, a menu, a refusal and a lost connection.

use ratatui::buffer::Buffer;
use ratatui::layout::{Rect, Size};
use ratatui::style::{Color, Stylize};
use ratatui::text::Line;

use super::panel::{Panel, draw_lines};
use crate::dashboard::app::App;
use crate::dashboard::area::{centre, cut_bottom};
use crate::dashboard::menu::Menu;
use crate::dashboard::prompt::Prompt;
use crate::dashboard::text::{clean, elide, elide_start, to_u16, wrap};
use crate::dashboard::theme;

const MAX_LINES: usize = 8;

pub(in crate::dashboard) fn draw_prompt(
    app: &App,
    prompt: &Prompt,
    screen: Rect,
    buffer: &mut Buffer,
) {
    let columns = text_width(screen);
    let mut after = prompt.after.chars();
    let under_cursor = after.next().unwrap_or(' ');
    let mut lines = vec![Line::from(vec![
        "› ".fg(theme::ACCENT),
        elide_start(&prompt.before, columns.saturating_sub(4)).fg(theme::BRIGHT),
        clean(&under_cursor.to_string()).reversed(),
        clean(after.as_str()).fg(theme::BRIGHT),
    ])];
    lines.extend(match &prompt.error {
        Some(error) => paragraph(&format!("× {error}"), theme::BAD, columns),
        None => paragraph(&prompt.kind.advice(&app.status), theme::MUTED, columns),
    });
    draw_at_bottom(prompt.kind.title(), theme::ACCENT, lines, screen, buffer);
}

/// On a short terminal, the entries scroll to keep the chosen one in view.
pub(in crate::dashboard) fn draw_menu(app: &App, menu: &Menu, screen: Rect, buffer: &mut Buffer) {
    let columns = text_width(screen);
    let rows = usize::from(screen.height.saturating_sub(2)).max(1);
    let entries = menu.entries.iter().enumerate();
    let shown = entries
        .skip((menu.chosen + 1).saturating_sub(rows))
        .take(rows);
    let lines = shown.map(|(index, entry)| {
        let name = format!(" {:15}", entry.name).fg(theme::ACCENT).bold();
        let line = name + entry.meaning.clone().into();
        if index == menu.chosen {
            line.style(app.palette.selection())
        } else {
            line
        }
    });
    let title = elide(&menu.title, columns.saturating_sub(2));
    draw_at_bottom(&title, theme::ACCENT, lines.collect(), screen, buffer);
}

pub(in crate::dashboard) fn draw_refusal(reason: &str, screen: Rect, buffer: &mut Buffer) {
    let lines = paragraph(reason, theme::TEXT, text_width(screen));
    draw_at_bottom("refused", theme::BAD, lines, screen, buffer);
}

pub(in crate::dashboard) fn draw_disconnected(app: &App, screen: Rect, buffer: &mut Buffer) {
    let (title, words) = if app.status.tiles.is_empty() {
        ("connecting", "Waiting for the sign.")
    } else {
        ("reconnecting", "The sign has stopped or cannot be reached.")
    };
    let area = centre(screen, Size::new(to_u16(words.len() + 8), 5));
    let inside = Panel::new(title).draw_on_top(theme::WARNING, area, buffer);
    draw_lines(
        [Line::default(), Line::from(words).centered()],
        inside,
        buffer,
    );
}

fn text_width(screen: Rect) -> u16 {
    screen.width.min(80).saturating_sub(4)
}

fn paragraph(text: &str, colour: Color, columns: u16) -> Vec<Line<'static>> {
    let lines = wrap(text, columns).into_iter().take(MAX_LINES);
    lines.map(|line| line.fg(colour).into()).collect()
}

/// At the bottom, a box leaves the sign in view.
fn draw_at_bottom(
    title: &str,
    border: Color,
    lines: Vec<Line>,
    mut screen: Rect,
    buffer: &mut Buffer,
) {
    let size = Size::new(text_width(screen) + 4, to_u16(lines.len() + 2));
    let area = centre(cut_bottom(&mut screen, size.height), size);
    let inside = Panel::new(title).draw_on_top(border, area, buffer);
    draw_lines(lines, inside, buffer);
}
