//! What is wrong now and why tiles are dark or dim, each with its remedy.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Stylize;
use ratatui::text::Line;
use tilesign_orchestrator::status::{
    Dimming, DimmingCause, FullStatus, HiddenBy, Problem, Severity,
};

use super::panel::{Panel, draw_lines, padded};
use crate::dashboard::app::App;
use crate::dashboard::area::cut_top;
use crate::dashboard::keys::Page;
use crate::dashboard::text::{elide, to_u16, wrap};
use crate::dashboard::theme;
use crate::format::{alike_problems, dimming_text, hidden_words, problem_text};

/// A problem, a reason for dimming, or a hidden message.
struct Entry<'a> {
    severity: Severity,
    text: String,
    remedy: &'a str,
}

/// How much of an entry is written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum EntryForm {
    Whole,
    /// A line for the text, and one for the remedy.
    TwoLines,
    TextOnly,
}

impl<'a> Entry<'a> {
    fn of_problem(problem: &'a Problem) -> Self {
        Self {
            severity: problem.severity,
            text: problem_text(problem),
            remedy: &problem.remedy,
        }
    }

    fn of_dimming(dimming: &'a Dimming, status: &FullStatus) -> Self {
        Self {
            severity: Severity::Info,
            text: dimming_text(dimming, status.tiles.len()),
            remedy: &dimming.remedy,
        }
    }

    /// The top message, if something other than a message keeps it from being seen.
    fn of_hidden_message(status: &FullStatus) -> Option<Self> {
        let message = status.messages.first()?;
        let by = message.hidden_by;
        let by = by.filter(|by| matches!(by, HiddenBy::Pattern | HiddenBy::LivePixels))?;
        let (reason, remedy) = hidden_words(by);
        Some(Self {
            severity: Severity::Info,
            text: format!("the message {} is hidden: {reason}", message.summary),
            remedy,
        })
    }

    fn lines(&self, form: EntryForm, width: u16) -> Vec<Line<'static>> {
        let (symbol, symbol_colour, colour) = theme::severity(self.severity);
        let marked = |mark: String, text: &str, colour| {
            let indent = mark.chars().count();
            let room = width.saturating_sub(to_u16(indent));
            let parts = match form {
                EntryForm::Whole => wrap(text, room),
                _ => vec![elide(text, room)],
            };
            let marks = std::iter::once(mark).chain(std::iter::repeat(" ".repeat(indent)));
            (marks.zip(parts)).map(move |(mark, part)| mark.fg(symbol_colour) + part.fg(colour))
        };
        let mut lines: Vec<_> = marked(format!("{symbol} "), &self.text, colour).collect();
        if form != EntryForm::TextOnly {
            lines.extend(marked("  › ".into(), self.remedy, theme::MUTED));
        }
        lines
    }
}

pub(in crate::dashboard) fn draw_page(app: &App, area: Rect, buffer: &mut Buffer) {
    let status = &app.status;
    let count = status.problems.len() + status.dimmed.len();
    let skipped = app.entries_skipped.min(count.saturating_sub(1));
    let mut panel = Panel::of(Page::Health);
    if skipped > 0 {
        panel = panel.note(format!("↑ {skipped} more"));
    }
    let inside = padded(panel.draw(area, buffer));
    let hidden = Entry::of_hidden_message(status);
    if count == 0 && hidden.is_none() {
        draw_lines(
            ["Nothing is wrong.".fg(theme::MUTED).into()],
            inside,
            buffer,
        );
    }
    let dimmed = status.dimmed.iter().map(|it| Entry::of_dimming(it, status));
    let entries = status.problems.iter().map(Entry::of_problem);
    let entries = entries.chain(dimmed).chain(hidden);
    let lines = (entries.skip(skipped)).flat_map(|it| it.lines(EntryForm::Whole, inside.width));
    draw_lines(lines, inside, buffer);
}

/// Takes up to a third of `rest`, and nothing while there is nothing to say.
pub(in crate::dashboard) fn draw_strip(app: &App, rest: &mut Rect, buffer: &mut Buffer) {
    let entries = summary(&app.status);
    let (width, rows) = (
        rest.width.saturating_sub(4),
        (rest.height / 3).saturating_sub(2),
    );
    if entries.is_empty() || rows == 0 {
        return;
    }
    // Each entry gets a line, and then the gravest get their remedies while there is room.
    let shown = &entries[..entries.len().min(rows.into())];
    let mut spare = usize::from(rows) - shown.len();
    let mut lines = Vec::new();
    for (index, entry) in shown.iter().enumerate() {
        let whole = entry.lines(EntryForm::Whole, width);
        let own = match spare {
            0 => entry.lines(EntryForm::TextOnly, width),
            _ if whole.len() + (shown.len() - index - 1) <= spare + 1 => whole,
            _ => entry.lines(EntryForm::TwoLines, width),
        };
        spare = (spare + 1).saturating_sub(own.len());
        lines.extend(own);
    }
    let mut panel = Panel::of(Page::Health);
    if entries.len() > shown.len() {
        panel = panel.footnote(format!("{} more", entries.len() - shown.len()));
    }
    let area = cut_top(rest, to_u16(lines.len() + 2));
    draw_lines(lines, padded(panel.draw(area, buffer)), buffer);
}

/// One entry for each run of like problems. Offline tiles have problems of their own, and the
/// layout's own brightness is no surprise unless it is zero.
fn summary(status: &FullStatus) -> Vec<Entry<'_>> {
    let problems = alike_problems(&status.problems).map(|alike| {
        let mut entry = Entry::of_problem(&alike[0]);
        if alike.len() > 1 {
            entry.text = format!("{} like this: {}", alike.len(), entry.text);
        }
        entry
    });
    let dimmed = status.dimmed.iter().filter(|dimming| match dimming.cause {
        DimmingCause::Offline => false,
        DimmingCause::LayoutBrightness => dimming.dark,
        _ => true,
    });
    let dimmed = dimmed.map(|dimming| Entry::of_dimming(dimming, status));
    problems
        .chain(dimmed)
        .chain(Entry::of_hidden_message(status))
        .collect()
}
