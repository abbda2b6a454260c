//! Shares the terminal out among the panels.

use ratatui::buffer::Buffer;
use ratatui::widgets::{Paragraph, Widget};

use super::app::App;

pub(super) fn draw(app: &mut App, buffer: &mut Buffer) {
    let options = &app.options;
    let simulated = if options.simulated { "simulated" } else { "" };
    let quit = if options.owns_sign { "quit" } else { "leave" };
    let mut lines = vec![format!(
        "tilesign {} {simulated}  q {quit}  {}",
        options.title, app.notice
    )];
    for tile in &app.status.tiles {
        let temperature = tile
            .temperature_c
            .map(|it| it.to_string())
            .unwrap_or_default();
        let supply = tile.supply_mv.map(|it| it.to_string()).unwrap_or_default();
        lines.push(format!(
            "{} {} {temperature} {supply}",
            tile.name, tile.state
        ));
    }
    Paragraph::new(lines.join("\n")).render(buffer.area, buffer);
}
