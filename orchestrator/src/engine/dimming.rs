//! Works out why each tile is dark or dim, for the status.

use super::policy::Config;
use crate::chip::Power;
use crate::status::{Alarm, Dimming, DimmingCause, TileState};
use crate::units::Brightness;

pub(super) fn reasons(config: &Config) -> Vec<Dimming> {
    let tiles = config.active.layout.tiles.iter().enumerate();
    let of_tiles = tiles.flat_map(|(index, tile)| {
        let causes = causes(config, index).into_iter();
        causes.map(|(cause, left)| Dimming::new(cause, left.percent()).of(&tile.name))
    });
    Dimming::merge(of_tiles)
}

/// Each cause, with the brightness that it leaves. A dark tile has only the causes that darken it.
fn causes(config: &Config, index: usize) -> Vec<(DimmingCause, Brightness)> {
    let Config { active, settings } = config;
    let (requested, by_schedule) = (settings.requested(index), settings.by_schedule(index));
    let heat = settings.protection.heat.get(index);
    let heat = heat.filter(|heat| heat.trusted).and_then(|heat| heat.level);

    let sleep = if by_schedule.asleep {
        DimmingCause::ScheduledSleep
    } else {
        DimmingCause::Sleep
    };
    let setting = if by_schedule.brightness {
        DimmingCause::ScheduledBrightness
    } else if requested.brightness == active.layout.brightness {
        DimmingCause::LayoutBrightness
    } else {
        DimmingCause::Brightness
    };
    let state = active.reports.tile_state(&active.layout, index);
    let (dark, asked) = (Brightness::DARK, requested.brightness);
    let safe = settings.before_current_limit(index).brightness;
    let actual = settings.of_tile(index).brightness;
    let is_supply_low = settings.protection.supply.is_some();
    let all = [
        (state == TileState::Offline, DimmingCause::Offline, dark),
        (requested.power != Power::Awake, sleep, dark),
        (!requested.scan, DimmingCause::ScanOff, dark),
        (heat == Some(Alarm::Critical), DimmingCause::Heat, dark),
        (asked < Brightness::FULL, setting, asked),
        (safe < asked && is_supply_low, DimmingCause::Supply, safe),
        (safe < asked && !is_supply_low, DimmingCause::Heat, safe),
        (actual < safe, DimmingCause::CurrentLimit, actual),
    ];
    let is_dark = all
        .iter()
        .any(|&(applies, _, left)| applies && left == dark);
    let listed =
        |(applies, cause, left)| (applies && is_dark == (left == dark)).then_some((cause, left));
    all.into_iter().filter_map(listed).collect()
}
