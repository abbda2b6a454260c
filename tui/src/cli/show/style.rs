//! A flag for each key that says how a scene is shown.

use clap::Args;
use clap::builder::BoolishValueParser;
use tilesign_orchestrator::content::{
    Align, Color, Deadline, Fit, SceneSpec, Scroll, Speed, Transition, VerticalAlign,
};

#[derive(Debug, Args)]
#[command(next_help_heading = "Style")]
pub(super) struct StyleArgs {
    /// left, right, up, down or none [default: only if it does not fit]
    #[arg(long, value_name = "WAY")]
    scroll: Option<Scroll>,
    /// Pixels per second [default: 30]
    #[arg(long, value_name = "N")]
    speed: Option<Speed>,
    /// Blink all of it
    #[arg(long)]
    blink: bool,
    /// Show tags and braces as they are written
    #[arg(long)]
    literal: bool,
    /// A built-in font or one from the layout [default: one that suits the height]
    #[arg(long, value_name = "NAME")]
    font: Option<String>,
    /// A name such as amber, or #rrggbb [default: white]
    #[arg(long, alias = "colour")]
    color: Option<Color>,
    /// What lies behind [default: black]
    #[arg(long, value_name = "COLOR")]
    background: Option<Color>,
    /// left, center or right [default: center]
    #[arg(long, value_name = "PLACE")]
    align: Option<Align>,
    /// top, middle or bottom [default: middle]
    #[arg(long, value_name = "PLACE")]
    valign: Option<VerticalAlign>,
    /// Break long lines [default: only in text that scrolls up or down]
    #[arg(long, value_name = "on|off", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    #[arg(num_args = 0..=1, default_missing_value = "on")]
    wrap: Option<bool>,
    /// How a picture is sized: fit, fill or center [default: fit]
    #[arg(long, value_name = "HOW")]
    fit: Option<Fit>,
    /// Dither the shades that a board lacks [default: in photographs]
    #[arg(long, value_name = "on|off", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    #[arg(num_args = 0..=1, default_missing_value = "on")]
    dither: Option<bool>,
    /// cut, wipe, wipe-down, slide or slide-up [default: cut]
    #[arg(long, value_name = "HOW")]
    transition: Option<Transition>,
    /// One of the layout's zones [default: the whole canvas]
    #[arg(long, value_name = "NAME")]
    zone: Option<String>,
    /// For its clocks, such as Europe/Berlin [default: the sign's]
    #[arg(long, value_name = "NAME")]
    time_zone: Option<String>,
    /// What {countdown} runs to: "2027-01-01 00:00", or a daily 17:30
    #[arg(long, value_name = "WHEN")]
    countdown: Option<Deadline>,
}

/// Every key is named, so that a new one does not compile until it has a flag.
impl From<StyleArgs> for SceneSpec {
    fn from(style: StyleArgs) -> Self {
        Self {
            text: None,
            image: None,
            duration: None,
            scroll: style.scroll,
            speed: style.speed,
            blink: style.blink,
            literal: style.literal,
            font: style.font,
            color: style.color,
            background: style.background,
            align: style.align,
            valign: style.valign,
            wrap: style.wrap,
            fit: style.fit,
            dither: style.dither,
            transition: style.transition,
            zone: style.zone,
            time_zone: style.time_zone,
            countdown: style.countdown,
        }
    }
}
