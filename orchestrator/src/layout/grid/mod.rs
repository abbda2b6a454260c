//! A `[[grid]]`: many equal tiles.

mod pattern;
mod routes;

use self::pattern::Pattern;
use self::routes::Routes;
use super::draft::{TileDraft, Wall};
use super::reader::Table;
use super::tile::Common;

pub(super) fn read(mut table: Table<'_>, wall: &mut Wall<'_>) {
    let entry = table.span();
    let common = Common::read(&mut table, wall, true);
    let pattern = Pattern::read(&mut table);
    let routes = Routes::read(&mut table, &common);
    let misspelt = table.finish();
    let Some(pattern) = pattern.filter(|pattern| wall.has_room(pattern.count(), entry)) else {
        return;
    };

    let wirings = routes
        .filter(|_| !misspelt.any_of(&["mux", "tiles_per_channel", "first_position"]))
        .and_then(|routes| routes.assign(pattern.count(), &common));
    let places = common
        .place()
        .filter(|_| !misspelt.any_of(&["at", "rotate", "gap"]))
        .and_then(|top_left| pattern.places(top_left, entry, wall.problems));
    let tiles = (0..pattern.count()).map(|index| TileDraft {
        entry,
        name: common
            .name
            .map(|(name, span)| (format!("{name}-{}", index + 1), span)),
        board: common.board.clone(),
        wiring: wirings.as_ref().map(|wirings| wirings[index]),
        place: places.as_ref().map(|places| places[index]),
        base_protocol: common.base_protocol,
    });
    wall.tiles.extend(tiles);
}
