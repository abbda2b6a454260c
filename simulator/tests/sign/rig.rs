//! A sign and its wall, on simulated time.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;
use tilesign_orchestrator::canvas::{Canvas, Pixel, Size};
use tilesign_orchestrator::command::{Command, Setting};
use tilesign_orchestrator::engine::SteppedSign;
use tilesign_orchestrator::layout::Layout;
use tilesign_orchestrator::status::{Problem, Status, TileStatus};
use tilesign_simulator::{Conditions, Fault, Target, TileView, Tiles, Transfer, Wall};

/// A whole number of blink periods after the epoch.
pub(crate) const START: Duration = Duration::from_secs(1_800_000_000);

/// Bus `main` at 400 kHz.
pub(crate) const BUS: &str = "[bus.main]\ndevice = '/dev/i2c-1'\nclock_hz = 400_000\n";

/// Tiles `t-1`, `t-2` and so on, on `main` from 0x10, with further keys for the grid.
pub(crate) fn grid(columns: u16, rows: u16, more: &str) -> String {
    format!(
        "{BUS}[[grid]]\nname = 't'\nboard = 'xmega-16x8'\nbus = 'main'\nfirst_address = 0x10\n\
         columns = {columns}\nrows = {rows}\n{more}\n"
    )
}

/// Two buses, `main` and `other`, with tiles `t-1` to `t-4` behind a mux and `u-1` and `u-2`.
pub(crate) fn two_buses() -> String {
    grid(4, 1, "mux = { address = 0x70, channels = [0, 5] }")
        + "[bus.other]\ndevice = '/dev/i2c-3'\nclock_hz = 400_000\n\
           [[grid]]\nname = 'u'\nboard = 'xmega-16x8'\nbus = 'other'\nfirst_address = 0x10\n\
           columns = 2\nrows = 1\nat = [64, 0]\n"
}

pub(crate) fn base_chips() -> Conditions {
    Conditions {
        base_only: Tiles::All,
        ..Conditions::default()
    }
}

/// Chips with our firmware, then chips with the base protocol only.
pub(crate) fn both_firmwares() -> [Conditions; 2] {
    [Conditions::default(), base_chips()]
}

/// Off, dim and on at random.
pub(crate) fn noise(size: Size, rng: &mut Rng) -> Canvas {
    let mut canvas = Canvas::new(size);
    canvas
        .pixels_mut()
        .fill_with(|| [Pixel::BLACK, Pixel::DIM, Pixel::WHITE][rng.usize(..3)]);
    canvas
}

pub(crate) fn layout(source: &str) -> Layout {
    Layout::parse(source, Path::new("test.toml")).unwrap_or_else(|error| panic!("{error:?}"))
}

pub(crate) struct Rig {
    pub sign: SteppedSign,
    pub wall: Wall,
    pub size: Size,
    /// Sent as live pixels for as long as the test runs.
    held: Option<Canvas>,
}

impl Rig {
    /// At uptime zero, before any transfer.
    pub(crate) fn cold(source: &str, conditions: Conditions) -> Self {
        let layout = layout(source);
        let (wall, size) = (Wall::with_conditions(&layout, conditions), layout.canvas);
        let sign =
            SteppedSign::start(layout, Arc::new(wall.clone()), START).expect("the buses open");
        Self {
            sign,
            wall,
            size,
            held: None,
        }
    }

    /// After three seconds of a picture of noise.
    pub(crate) fn warm(source: &str, conditions: Conditions) -> Self {
        let mut rig = Self::cold(source, conditions);
        rig.hold(noise(rig.size, &mut Rng::with_seed(1)));
        rig.run(3000);
        rig
    }

    pub(crate) fn hold(&mut self, picture: Canvas) {
        self.held = Some(picture);
    }

    pub(crate) fn held(&self) -> &Canvas {
        self.held.as_ref().expect("a picture is held")
    }

    pub(crate) fn run(&mut self, mut milliseconds: u64) {
        while milliseconds > 0 {
            if let Some(picture) = &self.held {
                self.sign
                    .handle()
                    .show_frame(picture.clone())
                    .expect("it fits the canvas");
            }
            let step = milliseconds.min(1000);
            self.sign.run_for(Duration::from_millis(step));
            milliseconds -= step;
        }
        assert_eq!(self.wall.violations(), []);
    }

    /// The transfers on `main` during a run.
    pub(crate) fn record(&mut self, milliseconds: u64) -> Vec<Transfer> {
        self.wall.log_transfers(true);
        self.run(milliseconds);
        self.wall.take_transfers("main").expect("the log is on")
    }

    pub(crate) fn command(&self, command: Command) {
        self.sign
            .handle()
            .command(command)
            .expect("the command is accepted");
    }

    pub(crate) fn set(&self, setting: Setting) {
        self.command(Command::Set {
            setting,
            tile: None,
        });
    }

    pub(crate) fn inject(&self, tile: &str, fault: Fault) {
        self.wall
            .inject(self.sign.now(), &Target::tile(tile), fault)
            .expect("the fault applies");
    }

    pub(crate) fn clear_faults(&self) {
        self.wall.clear_all(self.sign.now());
    }

    /// With blink as `*`.
    pub(crate) fn leds(&self) -> String {
        self.wall.picture_with_blink(self.sign.now()).to_ascii()
    }

    #[track_caller]
    pub(crate) fn assert_shows_held(&self) {
        let (leds, held) = (self.leds(), self.held().to_ascii());
        assert!(leds == held, "the LEDs show\n{leds}instead of\n{held}");
    }

    pub(crate) fn view(&self, tile: &str) -> TileView {
        self.wall
            .tile(self.sign.now(), tile)
            .expect("the tile exists")
    }

    pub(crate) fn register(&self, tile: &str, register: u8) -> Option<u16> {
        self.wall.register(self.sign.now(), tile, register)
    }

    pub(crate) fn status(&self) -> Status {
        self.sign.handle().status()
    }

    pub(crate) fn tile(&self, name: &str) -> TileStatus {
        self.status()
            .tiles
            .into_iter()
            .find(|tile| tile.name == name)
            .expect("the tile exists")
    }

    /// Each standing problem's kind and subject, sorted.
    pub(crate) fn problems(&self) -> Vec<String> {
        let problems = self.sign.handle().full_status().problems;
        let key = |it: &Problem| format!("{} {}", it.kind, it.subject).trim().to_owned();
        let mut keys: Vec<_> = problems.iter().map(key).collect();
        keys.sort();
        keys
    }

    /// The events after the one that announces the start.
    pub(crate) fn events(&self) -> Vec<String> {
        self.status()
            .events
            .into_iter()
            .filter(|event| event.id > 0)
            .map(|event| event.message)
            .collect()
    }
}

/// Whether a transfer carries an XMEGA chip's pixels: columns, one-bit columns or a shift.
pub(crate) fn carries_pixels(transfer: &Transfer) -> bool {
    matches!(
        transfer.written[..],
        [0x00..=0x0F | 0x60..=0x67 | 0x80..=0xDF, _, _, ..]
    )
}
