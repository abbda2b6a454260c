//! The sort order of the table of chips.

use std::cmp::Ordering;

use tilesign_orchestrator::status::{TileState, TileStatus};

use super::reading::Reading;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum SortKey {
    #[default]
    Layout,
    Reading(Reading),
    Errors,
    State,
    Name,
}

impl SortKey {
    pub(super) const fn next(self) -> Self {
        match self {
            Self::Layout => Self::Reading(Reading::Temperature),
            Self::Reading(Reading::Temperature) => Self::Reading(Reading::Supply),
            Self::Reading(Reading::Supply) => Self::Reading(Reading::Phase),
            Self::Reading(Reading::Phase) => Self::Errors,
            Self::Errors => Self::State,
            Self::State => Self::Name,
            Self::Name => Self::Layout,
        }
    }

    pub(super) const fn name(self) -> &'static str {
        match self {
            Self::Layout => "layout",
            Self::Reading(reading) => reading.name(),
            Self::Errors => "errors",
            Self::State => "state",
            Self::Name => "name",
        }
    }

    /// The worse value sorts first.
    fn compare(self, a: &TileStatus, b: &TileStatus) -> Ordering {
        let concern = |tile: &TileStatus| match tile.state {
            TileState::Offline => 0,
            TileState::Probing => 1,
            TileState::Asleep => 2,
            TileState::Online => 3,
        };
        let drift = |tile: &TileStatus| tile.phase_error_us.map(i32::unsigned_abs);
        match self {
            Self::Layout => Ordering::Equal,
            Self::Reading(Reading::Temperature) => b.temperature_c.cmp(&a.temperature_c),
            Self::Reading(Reading::Supply) => a.supply_mv.cmp(&b.supply_mv),
            Self::Reading(Reading::Phase) => drift(b).cmp(&drift(a)),
            Self::Errors => b.errors.cmp(&a.errors),
            Self::State => concern(a).cmp(&concern(b)),
            Self::Name => a.name.cmp(&b.name),
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct SortOrder {
    pub key: SortKey,
    pub reversed: bool,
}

impl SortOrder {
    /// The sorted indices into `tiles`. Tiles without the reading come last in either direction.
    pub(super) fn of(self, tiles: &[TileStatus]) -> Vec<usize> {
        let mut order: Vec<_> = (0..tiles.len()).collect();
        order.sort_by(|&a, &b| self.key.compare(&tiles[a], &tiles[b]));
        if self.reversed {
            order.reverse();
        }
        if let SortKey::Reading(reading) = self.key {
            order.sort_by_key(|&index| reading.of(&tiles[index]).is_none());
        }
        order
    }
}
