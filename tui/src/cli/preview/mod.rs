//! `tilesign preview`

mod feeds;
mod file;
mod leds;
mod playback;

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, value_parser};
use tilesign_orchestrator::canvas::Pixel;
use tilesign_orchestrator::content::{ParseValueError, Period};
use tilesign_orchestrator::layout::Layout;

use self::feeds::FeedOptions;
use self::file::Format;
use self::leds::LedPainter;
use self::playback::{Date, Playback};
use crate::failure::{Failure, Outcome, render_diagnostic};
use crate::settings::Settings;

const MAX_GIF_DURATION: Duration = Duration::from_secs(600);

#[derive(Debug, Args)]
pub(super) struct PreviewArgs {
    /// The layout file [default: the `layout` setting]
    layout: Option<PathBuf>,
    /// The file to write, ending in .png or .gif
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// How long after the playlist's start
    #[arg(long, value_name = "TIME", default_value = "0s", value_parser = offset)]
    at: Duration,
    /// Pixels across each LED; at 1, black is off [default: up to 8, to suit the sign's size]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=64))]
    scale: Option<u16>,
    /// When the playlist starts, for clocks and schedules: "2027-01-31 17:30" [default: now]
    #[arg(long, value_name = "WHEN")]
    date: Option<Date>,
    /// What {NAME} stands for; may be given again
    #[arg(long = "value", value_name = "NAME=VALUE", value_parser = assignment)]
    values: Vec<(String, String)>,
    #[command(flatten)]
    feeds: FeedOptions,
    /// How long a GIF plays
    #[arg(long, value_name = "TIME", default_value = "5s")]
    duration: Period,
    /// A GIF's frames a second, up to 50
    #[arg(long, value_name = "N", default_value_t = 25, value_parser = value_parser!(u32).range(1..=50))]
    fps: u32,
}

/// A period, or zero.
fn offset(word: &str) -> Result<Duration, ParseValueError> {
    if word.trim_end_matches(['h', 'm', 's']).parse() == Ok(0.0) {
        return Ok(Duration::ZERO);
    }
    word.parse().map(Period::get)
}

fn assignment(word: &str) -> Result<(String, String), &'static str> {
    let (name, value) = word.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok((name.into(), value.into()))
}

impl PreviewArgs {
    pub(super) fn execute(self, settings: &Settings) -> Outcome {
        let format = Format::of(&self.output)?;
        if self.duration.get() > MAX_GIF_DURATION {
            return Err(Failure::new(
                format!("a GIF of {} is too long", self.duration),
                format!("give --duration at most {}", Period::from(MAX_GIF_DURATION)),
            ));
        }
        let layout = Layout::load(settings.layout(self.layout)?)?;
        for warning in &layout.warnings {
            let _ = writeln!(io::stderr(), "{}", render_diagnostic(warning));
        }
        let painter = LedPainter::new(&layout, self.scale)?;
        let readings = self.feeds.cues(&layout, &self.values, settings)?;
        let mut playback = Playback::new(&layout, self.date, self.values)?;
        for (name, cue) in readings {
            playback.apply(cue, &format!("feed {name}"))?;
        }

        let mut any_lit = false;
        let mut leds_at = |time| {
            let leds = playback.leds(self.at + time);
            any_lit |= leds.pixels().iter().any(|&led| led != Pixel::BLACK);
            leds
        };
        file::write(&self.output, |file| match format {
            Format::Png => file::png(file, &painter.draw(&leds_at(Duration::ZERO))),
            Format::Gif => file::gif(file, &painter, leds_at, self.duration.get(), self.fps),
        })?;
        if !any_lit {
            explain_darkness(playback.is_switched_off(self.at));
        }
        Ok(())
    }
}

fn explain_darkness(is_switched_off: bool) {
    let hint = if is_switched_off {
        "the sign is asleep or at 0 % brightness then; --date chooses another time of day"
    } else {
        "the content is dark at that moment; --at chooses another"
    };
    let _ = writeln!(io::stderr(), "warning: no LED is lit\nhint: {hint}");
}
