//! Recovery from ten thousand faults, and the heap over a simulated week of ordinary use.

use std::time::Duration;

use anyhow::{Context, Result};
use fastrand::Rng;
use tilesign_orchestrator::canvas::{Canvas, Pixel};
use tilesign_orchestrator::command::{Command, Setting};
use tilesign_orchestrator::content::{Cue, SceneSpec};
use tilesign_orchestrator::engine::SteppedSign;
use tilesign_orchestrator::layout::Layout;
use tilesign_orchestrator::units::Brightness;
use tilesign_simulator::{Conditions, Fault, Wall};

use crate::table::{Row, Table, Target};
use crate::walls::{self, SECOND, WARM_UP};

const MIXED_WALL: &str = include_str!("../../../layouts/mixed.toml");
const FAULTS: usize = 10_000;
const DAY: Duration = Duration::from_secs(24 * 3600);
const MINUTE: Duration = Duration::from_secs(60);
/// Queues and the last hundred events vary in size, but within bounds.
const MAX_GROWTH_BYTES: i64 = 8 * 1024;

pub(crate) fn measure() -> Result<Table> {
    let storm = storm(FAULTS)?;
    let (first_day, growth) = soak(DAY, 6 * DAY)?;
    Ok(Table(vec![
        Row {
            what: format!("{FAULTS} faults on a mixed wall: wrong LEDs a minute later"),
            measured: format!("{} of {}", storm.wrong_after, storm.leds),
            baseline: format!("{} as the storm ends", storm.wrong_at_end),
            target: Some(Target::new("none", storm.wrong_after == 0)),
        },
        Row {
            what: "A simulated week: heap growth after the first day".into(),
            measured: format!("{growth} bytes"),
            baseline: format!("{} KiB in use after that day", first_day / 1024),
            target: Some(Target::new(
                "flat, within 8 KiB",
                growth <= MAX_GROWTH_BYTES,
            )),
        },
    ]))
}

#[derive(Debug)]
struct StormResult {
    leds: usize,
    wrong_at_end: usize,
    wrong_after: usize,
}

/// Ten faults a second, each lasting up to three seconds, while the picture changes. The wall is
/// then compared with a reference wall that had no faults.
fn storm(faults: usize) -> Result<StormResult> {
    const SILENT: [Fault; 3] = [
        Fault::LostWrite,
        Fault::DoubledWrite,
        Fault::UnconfirmedWrite,
    ];
    let (layout, mut rng) = (walls::parse(MIXED_WALL)?, Rng::with_seed(1));
    let (mut sign, wall) = walls::simulate(MIXED_WALL, Conditions::default())?;
    let mut picture = Canvas::new(layout.canvas);
    let mut lasting = Vec::new();
    sign.run_for(WARM_UP);

    let mut injected = 0;
    while injected < faults {
        let target =
            tilesign_simulator::Target::tile(&rng.choice(&layout.tiles).context("a tile")?.name);
        let fault = *rng
            .choice(&[&Fault::MENU[..], &SILENT].concat())
            .context("a fault")?;
        // A dead bus hides every other fault, so it is drawn less often.
        let hides_others = matches!(
            fault,
            Fault::StuckBus | Fault::StuckChannel | Fault::Unplugged
        );
        if hides_others && rng.u8(..20) > 0 || wall.inject(sign.now(), &target, fault).is_err() {
            continue;
        }
        injected += 1;
        if fault.lasts() {
            lasting.push((
                sign.now().uptime + Duration::from_millis(rng.u64(..3000)),
                target,
                fault,
            ));
        }
        if injected % 10 == 1 {
            picture
                .pixels_mut()
                .fill_with(|| Pixel::rgb(rng.u8(..), rng.u8(..), rng.u8(..)));
            picture
                .pixels_mut()
                .iter_mut()
                .filter(|_| rng.bool())
                .for_each(|pixel| *pixel = Pixel::BLACK);
            sign.handle().show_frame(picture.clone())?;
        }
        sign.run_for(SECOND / 10);
        for (_, target, fault) in lasting.extract_if(.., |(until, ..)| *until <= sign.now().uptime)
        {
            wall.clear(sign.now(), &target, fault)?;
        }
    }
    wall.clear_all(sign.now());

    let (mut reference, reference_wall) = walls::simulate(MIXED_WALL, Conditions::default())?;
    hold(&mut reference, &picture, WARM_UP)?;
    let right = reference_wall.picture(reference.now());
    let wrong = |sign: &SteppedSign| {
        let seen = wall.picture(sign.now());
        seen.pixels()
            .iter()
            .zip(right.pixels())
            .filter(|(seen, right)| seen != right)
            .count()
    };
    let wrong_at_end = wrong(&sign);
    hold(&mut sign, &picture, MINUTE)?;
    let leds = layout.tiles.iter().map(|tile| tile.board.size.area()).sum();
    Ok(StormResult {
        leds,
        wrong_at_end,
        wrong_after: wrong(&sign),
    })
}

fn hold(sign: &mut SteppedSign, picture: &Canvas, time: Duration) -> Result<()> {
    for _ in 0..time.as_secs() {
        sign.handle().show_frame(picture.clone())?;
        sign.run_for(SECOND);
    }
    Ok(())
}

/// The most bytes that a sign holds between rounds while `settling`, and how many more after that.
fn soak(settling: Duration, further: Duration) -> Result<(i64, i64)> {
    // Slow rates keep a week short to simulate; every path is still taken millions of times.
    const SOURCE: &str = "[sync]\nfps = 5\nscan_us = 8000\n[limits]\ncurrent_ma = 50\n\
        [bus.b0]\ndevice = '/dev/i2c-1'\nclock_hz = 400_000\n\
        [[grid]]\nname = 't'\nboard = 'xmega-16x8'\nbus = 'b0'\ncolumns = 2\nrows = 1\nfirst_address = 0x10\n\
        mux = { address = 0x70, channels = [0, 1] }\n\
        [[tile]]\nname = 't-3'\nboard = 'adafruit-8x8'\nbus = 'b0'\naddress = 0x71\nat = [32, 0]\n\
        [[scene]]\ntext = '{time} Next: {train}'\n[[scene]]\ntext = 'Open'\nblink = true\n";
    let mut test = None;
    let mut held = allocation_counter::measure(|| test = Some(SoakTest::new(SOURCE))).bytes_current;
    let mut test = test.context("the sign started")??;
    // The heap rises and falls, since the state lets go of old deletions 128 at a time.
    let mut peak_during = |time: Duration| -> Result<i64> {
        let mut peak = 0;
        for _ in 0..time.as_secs() / ROUND.as_secs() {
            let mut outcome = Ok(());
            held += allocation_counter::measure(|| outcome = test.run_round()).bytes_current;
            outcome?;
            peak = held.max(peak);
        }
        Ok(peak)
    };
    let before = peak_during(settling)?;
    Ok((before, peak_during(further)? - before))
}

const ROUND: Duration = Duration::from_secs(30);

struct SoakTest {
    sign: SteppedSign,
    wall: Wall,
    layout: Layout,
    rng: Rng,
}

impl SoakTest {
    fn new(source: &str) -> Result<Self> {
        let (sign, wall) = walls::simulate(source, Conditions::default())?;
        Ok(Self {
            sign,
            wall,
            layout: walls::parse(source)?,
            rng: Rng::with_seed(1),
        })
    }

    /// A message, a value, a setting, a fault, a reload and a look at the status.
    fn run_round(&mut self) -> Result<()> {
        let handle = self.sign.handle();
        let (text, brief) = (self.rng.u32(..).to_string(), Some((5 * SECOND).into()));
        handle.command(Command::Show(Cue::Message {
            scene: SceneSpec::text(&text),
            duration: brief,
            priority: 0,
        }))?;
        handle.command(Command::Show(Cue::Value {
            name: "train".into(),
            value: Some(text),
            expires: None,
        }))?;
        let setting = Setting::Brightness(Brightness::new(self.rng.u8(1..=100))?);
        handle.command(Command::Set {
            setting,
            tile: None,
        })?;
        let fault = [Fault::Absent, Fault::Reset, Fault::StuckBus][self.rng.usize(..3)];
        self.wall.inject(
            self.sign.now(),
            &tilesign_simulator::Target::tile(format!("t-{}", self.rng.u8(1..=3))),
            fault,
        )?;
        self.sign.run_for(3 * SECOND);
        self.wall.clear_all(self.sign.now());
        self.sign.reload(self.layout.clone())?;
        self.sign.run_for(ROUND.saturating_sub(3 * SECOND));
        drop((handle.status(), handle.picture()));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_storm_ends_with_every_led_right() {
        let result = storm(400).unwrap();
        assert!(
            result.wrong_at_end > 0 && result.wrong_after == 0,
            "{result:?}"
        );
    }

    #[test]
    fn an_hour_leaves_the_heap_as_it_was() {
        // The state remembers the last 256 messages that ended, and 128 minutes fill that list.
        let (held, growth) = soak(140 * MINUTE, 70 * MINUTE).unwrap();
        assert!(
            held > 0 && growth <= MAX_GROWTH_BYTES / 4,
            "{growth} more than {held}"
        );
    }
}
