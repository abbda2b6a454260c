//! The `[canvas]` table.

use super::document::TomlTable;
use crate::layout::bounds;
use crate::layout::draft::StatedCanvas;

pub(in crate::layout) fn read_canvas(root: &mut TomlTable<'_>) -> StatedCanvas {
    let Some(mut table) = root.table("canvas") else {
        return StatedCanvas::default();
    };
    let [width, height] = ["width", "height"].map(|key| {
        let value = table.get(key)?;
        Some((value.integer(1..=bounds::CANVAS_SIDE)?, value.span()))
    });
    table.finish();
    StatedCanvas { width, height }
}
