//! The border of a panel, and the words set into it.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::style::{Color, Style, Stylize};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Clear, Widget};

use crate::dashboard::keys::Page;
use crate::dashboard::text::{elide, to_u16};
use crate::dashboard::theme;

pub(super) struct Panel<'a> {
    title: Line<'a>,
    note: Line<'a>,
    footnote: Line<'a>,
    border: Color,
}

impl<'a> Panel<'a> {
    pub(super) fn new(title: impl Into<Span<'a>>) -> Self {
        Self {
            title: title.into().fg(theme::BRIGHT).bold().into(),
            note: Line::default(),
            footnote: Line::default(),
            border: theme::BORDER,
        }
    }

    /// Titled with the digit that gives the panel a page of its own.
    pub(super) fn of(page: Page) -> Self {
        let mut panel = Self::new(page.name());
        panel
            .title
            .spans
            .insert(0, format!("{} ", page.number()).fg(theme::ACCENT));
        panel
    }

    /// Follows the title, cut short if need be.
    pub(super) fn subtitle(mut self, text: &str, area: Rect) -> Self {
        let taken = to_u16(self.title.width() + self.note.width() + 12);
        let room = area.width.saturating_sub(taken);
        if room >= 4 && !text.is_empty() {
            self.title
                .extend([" · ".fg(theme::BORDER), elide(text, room).fg(theme::TEXT)]);
        }
        self
    }

    /// At the top right, if there is room.
    pub(super) fn note(mut self, note: impl Into<Line<'a>>) -> Self {
        self.note = note.into();
        self
    }

    /// At the bottom right, if there is room.
    pub(super) fn footnote(mut self, footnote: impl Into<Line<'a>>) -> Self {
        self.footnote = footnote.into();
        self
    }

    /// The most columns that a footnote can have.
    pub(super) const fn room(area: Rect) -> u16 {
        area.width.saturating_sub(6)
    }

    /// Returns the area inside.
    pub(super) fn draw(self, area: Rect, buffer: &mut Buffer) -> Rect {
        let block = Block::bordered()
            .border_type(BorderType::Rounded)
            .border_style(self.border);
        let inside = block.inner(area);
        block.render(area, buffer);
        if area.height < 2 || area.width < 7 {
            return inside;
        }

        let room = Self::room(area);
        let mut set_in = |line: &Line, from_right: bool, y: u16| {
            let width = to_u16(line.width()).min(room) + 2;
            let x = if from_right {
                area.right() - 2 - width
            } else {
                area.x + 2
            };
            buffer.set_string(x, y, " ".repeat(width.into()), theme::MUTED);
            buffer.set_line(x + 1, y, line, room);
        };
        set_in(&self.title, false, area.y);
        if self.note.width() > 0 && self.title.width() + self.note.width() + 3 <= room.into() {
            set_in(&self.note, true, area.y);
        }
        if (1..=room.into()).contains(&self.footnote.width()) {
            set_in(&self.footnote, true, area.bottom() - 1);
        }
        inside
    }

    /// Draws it over other panels, and returns the area inside its padding.
    pub(super) fn draw_on_top(mut self, border: Color, area: Rect, buffer: &mut Buffer) -> Rect {
        Clear.render(area, buffer);
        buffer.set_style(area, Style::new().fg(theme::TEXT).bg(theme::RAISED));
        self.border = border;
        padded(self.draw(area, buffer))
    }
}

/// With a blank column at each side.
pub(super) fn padded(area: Rect) -> Rect {
    area.inner(Margin::new(1, 0))
}

/// Draws a line in each row, as far as either goes.
pub(super) fn draw_lines<'a>(
    lines: impl IntoIterator<Item = Line<'a>>,
    area: Rect,
    buffer: &mut Buffer,
) {
    for (line, row) in lines.into_iter().zip(area.rows()) {
        line.render(row, buffer);
    }
}
