//! Which tiles a command is for.

use crate::command::KeptLine;
use crate::engine::error::CommandError;
use crate::layout::Tile;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    Wall,
    Tile(usize),
}

impl Scope {
    pub(crate) fn find(name: Option<&str>, tiles: &[Tile]) -> Result<Self, CommandError> {
        let Some(name) = name else {
            return Ok(Self::Wall);
        };
        if let Some(index) = tiles.iter().position(|tile| tile.name == name) {
            return Ok(Self::Tile(index));
        }
        // Comparing costs the product of the lengths, and the name may come from a network.
        let name: String = name.chars().take(80).collect();
        let nearest = tiles
            .iter()
            .min_by_key(|tile| strsim::levenshtein(&tile.name, &name));
        let nearest = nearest.map(|tile| tile.name.clone()).unwrap_or_default();
        Err(CommandError::UnknownTile { name, nearest })
    }

    /// Refuses a line that one of the tiles does not have.
    pub(crate) fn check_line(self, keep: KeptLine, tiles: &[Tile]) -> Result<(), CommandError> {
        let in_scope = |&(index, _): &(usize, _)| self == Self::Wall || self == Self::Tile(index);
        for (_, tile) in tiles.iter().enumerate().filter(in_scope) {
            let (line, index, count) = match keep {
                KeptLine::Row(row) => ("row", row, tile.board.size.height),
                KeptLine::Column(column) => ("column", column, tile.board.size.width),
            };
            if u16::from(index) >= count {
                let (tile, last) = (tile.name.clone(), count - 1);
                return Err(CommandError::NoSuchLine {
                    tile,
                    line,
                    index,
                    last,
                });
            }
        }
        Ok(())
    }
}
