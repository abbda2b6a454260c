//! Divides the terminal among the panels.

use ratatui::buffer::Buffer;
use ratatui::layout::{Rect, Size};
use ratatui::style::{Color, Style};

use super::app::{App, Overlay};
use super::area::{cut_bottom, cut_left, cut_right, cut_top};
use super::keys::Page;
use super::panels::{
    buses, chips, detail, dialog, events, footer, header, help, problems, sign, wall,
};
use super::text::to_u16;
use super::theme::{self, Palette};
use super::viewport::Projection;

/// The smallest useful size of each panel, including its border.
const CHIPS: Size = Size::new(45, 8);
const DETAIL: Size = Size::new(48, 12);
const BUSES_WIDTH: u16 = 14;
const STRIP_HEIGHT: u16 = 5;

pub(super) fn draw(app: &mut App, buffer: &mut Buffer) {
    let screen = buffer.area;
    buffer.set_style(screen, Style::new().fg(theme::TEXT).bg(theme::BACKGROUND));
    let mut body = screen;
    header::draw(app, cut_top(&mut body, 1), buffer);
    footer::draw(app, cut_bottom(&mut body, 1), buffer);

    let page = body;
    if app.status.tiles.is_empty() {
        if !app.status.problems.is_empty() {
            problems::draw_page(app, body, buffer);
        }
    } else {
        match app.page {
            Page::Overview => overview(app, body, buffer),
            Page::Health => problems::draw_page(app, body, buffer),
            Page::Sign => sign::draw(app, body, buffer),
            Page::Wall => wall_page(app, body, buffer),
            Page::Chips => chips_page(app, body, buffer),
            Page::Events => {
                let height = buses::height(&app.status).min(body.height / 2);
                buses::draw(app, cut_top(&mut body, height), buffer);
                events::draw(app, body, buffer);
            }
        }
    }

    let above_footer = Rect {
        height: screen.height.saturating_sub(1),
        ..screen
    };
    if !app.is_connected() || matches!(app.overlay, Some(Overlay::Help)) {
        buffer.set_style(page, Style::new().fg(theme::BORDER).bg(theme::BACKGROUND));
    }
    if !app.is_connected() {
        dialog::draw_disconnected(app, above_footer, buffer);
    }
    match &app.overlay {
        Some(Overlay::Help) => help::draw(app, above_footer, buffer),
        Some(Overlay::Prompt(prompt)) => dialog::draw_prompt(app, prompt, above_footer, buffer),
        Some(Overlay::Menu(menu)) => dialog::draw_menu(app, menu, above_footer, buffer),
        None => {}
    }
    if let Some((reason, _)) = &app.refusal {
        dialog::draw_refusal(reason, above_footer, buffer);
    }

    if app.palette == Palette::Plain {
        buffer.set_style(screen, Style::new().fg(Color::Reset).bg(Color::Reset));
    }
}

/// The sign takes what it needs, and the other panels fill in around it:
///
/// ```text
/// (health)
/// sign            | wall, or else buses
/// (wall) | chips  | (detail)
/// (events)        | (buses)
/// ```
fn overview(app: &mut App, mut rest: Rect, buffer: &mut Buffer) {
    problems::draw_strip(app, &mut rest, buffer);
    let below = match rest.height {
        0..9 => 0,
        9..16 => rest.height / 2,
        _ => CHIPS.height.max(rest.height * 2 / 5),
    };
    let room = Size::new(
        rest.width.saturating_sub(2),
        (rest.height - below).saturating_sub(2),
    );
    let picture = Projection::fit(app.status.canvas, room).cells();
    let spare = room.width.saturating_sub(picture.width);
    let wall_size = wall::size(&app.status);

    let wall_on_top = spare >= wall_size.width && wall_size.height <= room.height + 2;
    let buses_on_top = !wall_on_top && spare >= BUSES_WIDTH;
    let mut top_height = picture.height.saturating_add(2);
    if wall_on_top {
        top_height = top_height.max(wall_size.height);
    }
    if below == 0 || app.viewport.is_zoomed() {
        top_height = rest.height - below;
    }
    let mut top = cut_top(&mut rest, top_height);
    let side_width = if wall_on_top {
        let width = spare.min(wall_size.width.max(top.width * 9 / 20));
        wall::draw(app, cut_right(&mut top, width), buffer);
        width
    } else {
        if buses_on_top {
            let width = spare.min(top.width / 3);
            buses::draw(app, cut_right(&mut top, width), buffer);
        }
        top.width * 2 / 5
    };
    sign::draw(app, top, buffer);

    let side_width = side_width.max(DETAIL.width).min(rest.width / 2);
    if rest.height >= CHIPS.height + STRIP_HEIGHT {
        let wanted = buses::height(&app.status).max(rest.height / 4);
        let height = wanted.min(rest.height / 3).max(STRIP_HEIGHT);
        let mut strip = cut_bottom(&mut rest, height);
        if !buses_on_top {
            buses::draw(app, cut_right(&mut strip, side_width), buffer);
        }
        events::draw(app, strip, buffer);
    }
    let wall_width = if wall_on_top {
        0
    } else {
        wall_size.width.min(rest.width.saturating_sub(CHIPS.width))
    };
    if rest.width >= wall_width + CHIPS.width + side_width && rest.height >= DETAIL.height {
        detail::draw(app, cut_right(&mut rest, side_width), buffer);
    }
    if wall_width >= wall::MIN_WIDTH {
        wall::draw(app, cut_left(&mut rest, wall_width), buffer);
    }
    chips::draw(app, rest, buffer);
}

fn wall_page(app: &App, mut rest: Rect, buffer: &mut Buffer) {
    let wall = wall::size(&app.status);
    let (spare_width, spare_height) = (
        rest.width.saturating_sub(wall.width),
        rest.height.saturating_sub(wall.height),
    );
    if spare_height >= DETAIL.height {
        let height = DETAIL.height.max(rest.height * 2 / 5).min(spare_height);
        detail::draw(app, cut_bottom(&mut rest, height), buffer);
    } else if spare_width >= DETAIL.width {
        detail::draw(app, cut_right(&mut rest, DETAIL.width), buffer);
    }
    wall::draw(app, rest, buffer);
}

fn chips_page(app: &mut App, mut rest: Rect, buffer: &mut Buffer) {
    let area = if rest.width >= 110 {
        let width = DETAIL.width.max(rest.width * 2 / 5);
        cut_right(&mut rest, width)
    } else {
        let beyond_table = rest
            .height
            .saturating_sub(to_u16(app.status.tiles.len() + 3));
        let height = (rest.height * 3 / 5).max(beyond_table);
        cut_bottom(&mut rest, height)
    };
    detail::draw(app, area, buffer);
    chips::draw(app, rest, buffer);
}
