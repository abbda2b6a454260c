//! `tilesign show`

mod frames;
mod style;

use std::fs::File;
use std::io::{self, Read};
use std::num::NonZeroU16;
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use tilesign_orchestrator::command::Command;
use tilesign_orchestrator::content::{Cue, MessageSpec, Period, PictureData};

use self::frames::FramesArgs;
use self::style::StyleArgs;
use crate::control_socket::send_command;
use crate::failure::{Failure, Outcome};
use crate::settings::Settings;

#[derive(Debug, Subcommand)]
pub(super) enum ShowArgs {
    /// Show text
    Text {
        #[arg(help = "The words, with [red]tags[/] and {values}")]
        #[arg(allow_hyphen_values = true)]
        text: String,
        /// A picture to put at their left
        #[arg(long, value_name = "FILE")]
        image: Option<PathBuf>,
        #[command(flatten)]
        message: MessageArgs,
    },
    /// Show a picture or an animation: PNG, JPEG, GIF, WebP, BMP or Netpbm
    Image {
        /// The picture, or - for standard input
        file: PathBuf,
        /// Words to put at its right
        #[arg(long, allow_hyphen_values = true)]
        text: Option<String>,
        #[command(flatten)]
        message: MessageArgs,
    },
    /// End all messages and go back to the layout's playlist
    Playlist,
    /// Show raw RGB24 frames of the canvas's size from standard input, as ffmpeg writes them
    Frames(FramesArgs),
}

#[derive(Debug, Args)]
pub(super) struct MessageArgs {
    /// Give way after this long, such as 30s [default: at `show playlist`]
    #[arg(long = "for", alias = "duration", value_name = "TIME")]
    duration: Option<Period>,
    /// From 0 to 255; the highest shows, and among equals the newest
    #[arg(long, value_name = "N", default_value_t = 0)]
    priority: u8,
    /// A name for it, by which a later message replaces it or `dismiss` ends it
    #[arg(long, value_name = "NAME")]
    id: Option<String>,
    /// Wait for the timed messages before it; then show for one pass, unless told how long
    #[arg(long)]
    queue: bool,
    /// Give way after this many whole passes
    #[arg(long, value_name = "N", conflicts_with = "duration")]
    repeat: Option<NonZeroU16>,
    /// Show it even over live pixels, and on a sign that is asleep or dimmed
    #[arg(long)]
    urgent: bool,
    #[command(flatten)]
    style: StyleArgs,
}

impl ShowArgs {
    pub(super) async fn execute(self, settings: &Settings) -> Outcome {
        match self {
            Self::Text {
                text,
                image,
                message,
            } => message.send(Some(text), image.as_deref(), settings).await,
            Self::Image {
                file,
                text,
                message,
            } => message.send(text, Some(&file), settings).await,
            Self::Playlist => send_command(Command::Show(Cue::Playlist), settings).await,
            Self::Frames(frames) => frames.execute(settings).await,
        }
    }
}

impl MessageArgs {
    async fn send(
        self,
        text: Option<String>,
        picture: Option<&Path>,
        settings: &Settings,
    ) -> Outcome {
        let mut message = MessageSpec::new(self.style.0);
        message.scene.text = text;
        message.scene.image = picture.map(read_picture).transpose()?;
        (message.duration, message.repeat) = (self.duration, self.repeat);
        (message.priority, message.urgent) = (self.priority, self.urgent);
        (message.id, message.queue) = (self.id, self.queue);
        let cue = Cue::from(message);
        // The sign receives only bytes, so the file's name is added to the error here.
        match (send_command(Command::Show(cue), settings).await, picture) {
            (Err(Failure::Plain { message, hint }), Some(path)) => Err(Failure::Plain {
                message: format!("cannot show {}: {message}", path.display()),
                hint,
            }),
            (outcome, _) => outcome,
        }
    }
}

/// The client reads the file with its own permissions. A sign never opens a path for a client.
fn read_picture(path: &Path) -> Outcome<PictureData> {
    let mut bytes = Vec::new();
    let limit = PictureData::MAX_BYTES as u64 + 1;
    let read = if path == Path::new("-") {
        io::stdin().take(limit).read_to_end(&mut bytes)
    } else {
        File::open(path).and_then(|file| file.take(limit).read_to_end(&mut bytes))
    };
    let path = path.display();
    match read {
        Err(error) => Err(Failure::new(
            format!("cannot read {path}: {error}"),
            "name a PNG, JPEG, GIF, WebP, BMP or Netpbm file",
        )),
        Ok(length) if length > PictureData::MAX_BYTES => Err(Failure::new(
            format!("{path} is larger than {} MiB", PictureData::MAX_BYTES >> 20),
            "scale it down to about the size of the sign",
        )),
        Ok(_) => Ok(bytes.into()),
    }
}
