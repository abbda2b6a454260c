//! What the fuzz targets share: a sign with no hardware, on which to use whatever was accepted.
//!
//! A parser that lets a bad value through does its harm later, so each target goes on to draw.

use std::path::Path;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use serde_json::Value;
use tempfile::TempDir;
use tilesign_orchestrator::address::ChipAddress;
use tilesign_orchestrator::bus::{Bus, BusError, Connector, Device, I2cBus, OpenError, SpiBus};
use tilesign_orchestrator::command::Command;
use tilesign_orchestrator::engine::{SavedState, SteppedSign};
use tilesign_orchestrator::layout::Layout;
use tilesign_orchestrator::time::{Clock, Moment};

/// A wall of 32x16 pixels, with the tile names that the seeds use.
pub const WALL: &str = r#"
    bus.main.device = "/dev/i2c-1"
    sync.fps = 10
    tile = [
      { name = "door", board = "xmega-16x8", bus = "main", address = 0x10 },
      { name = "tile-1", board = "adafruit-bicolor-8x8", bus = "main", address = 0x70, at = [24, 8] },
    ]
"#;

const START: Moment = Moment {
    uptime: Duration::ZERO,
    wall: Duration::from_secs(1_800_000_000),
};

static LAYOUT: LazyLock<Layout> =
    LazyLock::new(|| Layout::parse(WALL, Path::new("sign.toml")).expect("the wall is valid"));

/// A sign with any layout and state.
///
/// # Panics
///
/// Never: every bus opens.
pub fn resume(layout: Layout, saved: SavedState) -> SteppedSign {
    SteppedSign::resume(layout, Arc::new(EmptyBus), saved, START).expect("every bus opens")
}

/// A sign on [`WALL`].
pub fn sign(saved: SavedState) -> SteppedSign {
    resume(LAYOUT.clone(), saved)
}

/// What the JSON of a state file holds, if it can be read.
pub fn state_in(file: &[u8]) -> Option<SavedState> {
    let mut json: Value = serde_json::from_slice(file).ok()?;
    // Version 1 keeps it under this key.
    let state = json.get_mut("memory").map(Value::take).unwrap_or(json);
    serde_json::from_value(state).ok()
}

/// Gives a new sign each of `commands`, which it may refuse, and plays it.
pub fn obey(commands: impl IntoIterator<Item = Command>) {
    let sign = sign(SavedState::default());
    for command in commands {
        drop(
            sign.handle()
                .command(command)
                .map_err(|why| why.to_string()),
        );
    }
    play(sign);
}

/// Plays `scenes`, which name a file, if the layout accepts its `content`. A file's format is found
/// from its content, and not from its name.
///
/// # Panics
///
/// If the temporary folder cannot be written.
pub fn play_with_file(scenes: &str, name: &str, content: &[u8]) {
    static FOLDER: LazyLock<TempDir> = LazyLock::new(|| TempDir::new().expect("a folder"));
    std::fs::write(FOLDER.path().join(name), content).expect("the folder is writable");
    if let Ok(layout) = Layout::parse(&format!("{scenes}{WALL}"), &FOLDER.path().join("sign.toml"))
    {
        play(resume(layout, SavedState::default()));
    }
}

/// Draws a few frames, and asks for all that a sign reports.
///
/// # Panics
///
/// If what it would save cannot be read again.
pub fn play(mut sign: SteppedSign) {
    sign.run_for(Duration::from_millis(150));
    let handle = sign.handle();
    drop((handle.full_status(), handle.picture()));
    let saved = serde_json::to_vec(&handle.saved_state()).expect("the state can be written");
    serde_json::from_slice::<SavedState>(&saved).expect("what is saved can be read");
}

/// A bus on which no chip answers.
struct EmptyBus;

impl Connector for EmptyBus {
    fn open(&self, device: Device, _: u32, _: Arc<dyn Clock>) -> Result<Bus, OpenError> {
        Ok(match device {
            Device::I2c(_) => Bus::I2c(Box::new(Self)),
            Device::Spi { .. } => Bus::Spi(Box::new(Self)),
        })
    }
}

impl I2cBus for EmptyBus {
    fn write(&mut self, _: ChipAddress, _: &[u8]) -> Result<(), BusError> {
        Err(BusError::Nak)
    }

    fn read(&mut self, _: ChipAddress, _: &mut [u8]) -> Result<(), BusError> {
        Err(BusError::Nak)
    }

    fn write_read(&mut self, _: ChipAddress, _: &[u8], _: &mut [u8]) -> Result<(), BusError> {
        Err(BusError::Nak)
    }
}

impl SpiBus for EmptyBus {
    fn send(&mut self, _: &[u8], _: Duration) -> Result<(), BusError> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FILES: [&str; 3] = [
        include_str!("../../tui/tests/release/0.1.0/state/asleep.json"),
        include_str!("../../tui/tests/release/0.1.0/state/messages.json"),
        include_str!("../../tui/tests/release/0.1.0/state/settings.json"),
    ];
    const REPLACEMENTS: &str =
        r#"0 -1 255 65535 9223372036854775807 -9223372036854775808 1e99 null "" "{" [] {}"#;

    /// Each file is damaged as it was released, and as a sign saves it today.
    #[test]
    fn a_damaged_state_is_refused_or_played() {
        let saved_again = FILES.map(|file| {
            let sign = sign(state_in(file.as_bytes()).unwrap());
            serde_json::to_string_pretty(&sign.handle().saved_state()).unwrap()
        });
        let files: Vec<_> = (saved_again.iter().map(String::as_str).chain(FILES)).collect();
        let replacements: Vec<_> = REPLACEMENTS.split(' ').collect();
        let (mut rng, mut played) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..600 {
            let file = rng.choice(&files).unwrap();
            let mut lines: Vec<_> = file.lines().map(String::from).collect();
            let line = rng.choice(&mut lines).unwrap();
            if let Some((key, value)) = line.split_once(": ") {
                let comma = if value.ends_with(',') { "," } else { "" };
                *line = format!("{key}: {}{comma}", rng.choice(&replacements).unwrap());
            } else {
                line.clear();
            }
            if let Some(saved) = state_in(lines.concat().as_bytes()) {
                play(sign(saved));
                played += 1;
            }
        }
        assert!((30..570).contains(&played), "{played}");
    }
}
