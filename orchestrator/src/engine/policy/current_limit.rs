//! Keeps the LEDs within the current that the layout says its supply can give.

use std::time::Duration;

use super::settings::WallSettings;
use crate::canvas::{Canvas, Depth, Pixel};
use crate::chip::{ChipSettings, Power};
use crate::engine::active_layout::ActiveLayout;
use crate::layout::Tile;
use crate::units::Brightness;

/// The ceiling falls at once, but rises only after this long, so that blinking and scrolling do not
/// make the brightness pulse, and no brighter frame is still waiting in a chip.
const RISE_DELAY: Duration = Duration::from_secs(2);

#[derive(Debug, Default)]
pub(crate) struct CurrentLimiter {
    pub ceiling: Brightness,
    /// What the last frame draws under the ceiling.
    pub estimate_ma: Option<u32>,
    /// Since when every frame has allowed more, and the least that they allowed.
    headroom: Option<(Duration, Brightness)>,
}

/// One tile's share of a frame.
struct TileLoad<'a> {
    tile: &'a Tile,
    settings: ChipSettings,
    /// An XMEGA chip that is not known to have a brightness register.
    is_base: bool,
    at_full_ma: f32,
}

impl CurrentLimiter {
    pub(super) fn update(
        &mut self,
        frame: &Canvas,
        now: Duration,
        active: &ActiveLayout,
        settings: &WallSettings,
    ) {
        let Some(limit_ma) = active.layout.limits.current_ma else {
            *self = Self::default();
            return;
        };
        let load = |(index, tile): (usize, _)| {
            let is_extended = active.reports.tiles[index].lock().is_extended();
            TileLoad::of(
                tile,
                settings.before_current_limit(index),
                is_extended,
                frame,
            )
        };
        let loads: Vec<_> = active.layout.tiles.iter().enumerate().map(load).collect();
        let draw_ma = |ceiling| loads.iter().map(|load| load.draw_ma(ceiling)).sum::<f32>();

        // Each step costs a write to every chip, so they are coarse where the eye allows.
        let steps = (2..=20).rev().map(|step| 5 * step).chain((1..10).rev());
        let mut ceilings = steps.filter_map(|percent| Brightness::new(percent).ok());
        let allowed = ceilings
            .find(|&ceiling| draw_ma(ceiling) <= limit_ma as f32)
            .unwrap_or(Brightness::DARK);
        self.follow(allowed, now);
        #[expect(
            clippy::cast_possible_truncation,
            clippy::cast_sign_loss,
            reason = "at most the limit"
        )]
        let estimate_ma = draw_ma(self.ceiling).round() as u32;
        self.estimate_ma = Some(estimate_ma);
    }

    fn follow(&mut self, allowed: Brightness, now: Duration) {
        let (since, least) = self.headroom.take().unwrap_or((now, allowed));
        let least = least.min(allowed);
        if least <= self.ceiling || now >= since + RISE_DELAY {
            self.ceiling = least;
        } else {
            self.headroom = Some((since, least));
        }
    }
}

impl<'a> TileLoad<'a> {
    fn of(tile: &'a Tile, settings: ChipSettings, is_extended: bool, frame: &Canvas) -> Self {
        let is_base = tile.board.family.facts().extensible && !is_extended;
        // A base chip dims by making every LED dim, so one that was dim already saves nothing.
        let depth = if is_base {
            Depth::Mono
        } else {
            tile.board.depth
        };
        let area = tile.area();
        let columns = usize::from(area.origin.x)..usize::from(area.right());
        let rows = (area.origin.y..area.bottom()).filter_map(|y| frame.row(y).get(columns.clone()));
        let levels: u32 = rows.flatten().map(|&pixel| light(depth, pixel)).sum();
        let is_lit = settings.scan && settings.power == Power::Awake;
        let leds = if is_lit { levels as f32 / 255.0 } else { 0.0 };
        Self {
            tile,
            settings,
            is_base,
            at_full_ma: leds * tile.board.led_ua as f32 / 1000.0,
        }
    }

    fn draw_ma(&self, ceiling: Brightness) -> f32 {
        let brightness = self.settings.brightness.min(ceiling);
        let share = if self.is_base {
            match brightness.percent() {
                0 => 0.0,
                // The dim state; there is none that also blinks.
                1..=50 if !self.settings.own_blink => 0.25,
                _ => 1.0,
            }
        } else {
            self.tile.board.light_share(brightness)
        };
        self.at_full_ma * share
    }
}

/// 255 for each LED that is fully on. It errs high: gamma and blinking only lower the current.
fn light(depth: Depth, pixel: Pixel) -> u32 {
    let shown = depth.reduce(pixel);
    match depth {
        Depth::Mono | Depth::ThreeLevels | Depth::Grey if shown.blink => 255,
        Depth::Mono | Depth::ThreeLevels | Depth::Grey => shown.level().into(),
        Depth::RedGreen | Depth::Rgb444 | Depth::Rgb888 => {
            [shown.r, shown.g, shown.b].map(u32::from).iter().sum()
        }
    }
}
