//! A `[[grid]]`: many equal tiles.

mod arrangement;
mod routes;

use self::arrangement::Arrangement;
use self::routes::GridRoutes;
use super::document::TomlTable;
use super::tile::CommonKeys;
use crate::layout::draft::{TileDraft, WallDraft};

pub(super) fn read(mut table: TomlTable<'_>, wall: &mut WallDraft<'_>) {
    let entry = table.span();
    let common = CommonKeys::read(&mut table, wall, true);
    let arrangement = Arrangement::read(&mut table);
    let routes = GridRoutes::read(&mut table, &common);
    let misspelt = table.finish();
    let Some(arrangement) =
        arrangement.filter(|arrangement| wall.has_room(arrangement.count(), entry))
    else {
        return;
    };

    let connections = routes
        .filter(|_| !misspelt.any_of(&["mux", "tiles_per_channel", "first_position"]))
        .and_then(|routes| routes.assign(arrangement.count(), &common));
    let placements = common
        .placement()
        .filter(|_| !misspelt.any_of(&["at", "rotate", "gap"]))
        .and_then(|top_left| arrangement.placements(top_left, entry, wall.problems));
    let tiles = (0..arrangement.count()).map(|index| TileDraft {
        entry,
        name: common
            .name
            .map(|(name, span)| (format!("{name}-{}", index + 1), span)),
        board: common.board.clone(),
        connection: connections.as_ref().map(|connections| connections[index]),
        placement: placements.as_ref().map(|placements| placements[index]),
        base_protocol: common.base_protocol,
    });
    wall.tiles.extend(tiles);
}
