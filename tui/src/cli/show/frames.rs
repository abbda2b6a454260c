//! `tilesign show frames`

use std::io::{self, IsTerminal, Read};
use std::time::Duration;

use clap::Args;
use tilesign_orchestrator::canvas::{Canvas, Pixel, Size};
use tokio::time::{Instant, sleep_until};

use crate::control_socket::SignClient;
use crate::failure::{Failure, Outcome};
use crate::hidden_effect::ExpectedEffect;
use crate::settings::Settings;

#[derive(Debug, Args)]
pub(in crate::cli) struct FramesArgs {
    /// Frames a second, from 1 to 120
    #[arg(long, value_name = "N", default_value = "30", value_parser = frame_rate)]
    fps: f64,
}

fn frame_rate(word: &str) -> Result<f64, &'static str> {
    let rate = word
        .parse()
        .ok()
        .filter(|rate| (1.0..=120.0).contains(rate));
    rate.ok_or("expected a number from 1 to 120")
}

impl FramesArgs {
    pub(super) async fn execute(self, settings: &Settings) -> Outcome {
        let mut sign = SignClient::find(settings).await?;
        let about = sign.client.about().await;
        let size = about.map_err(|error| sign.failure(error))?.canvas;
        if io::stdin().is_terminal() {
            return Err(
                self.input_failure("frames come from standard input, which is a terminal", size)
            );
        }

        let period = Duration::from_secs_f64(self.fps.recip());
        let mut frame = Canvas::new(size);
        let mut due = None;
        while self.read_frame(&mut frame)? {
            // After a delay in the input, frames continue at the normal rate and do not catch up.
            let now = Instant::now();
            let show_at = due.map_or(now, |due| now.max(due));
            sleep_until(show_at).await;
            let shown = sign.client.show_frame(&frame).await;
            shown.map_err(|error| sign.failure(error))?;
            if due.is_none() {
                ExpectedEffect::LIVE_PIXELS
                    .warn_if_hidden(&mut sign.client)
                    .await;
            }
            due = Some(show_at + period);
        }
        match due {
            Some(_) => Ok(()),
            None => Err(self.input_failure("standard input held no frame", size)),
        }
    }

    /// False at the end of the input. It blocks, but this process has nothing else to do.
    fn read_frame(&self, frame: &mut Canvas) -> Outcome<bool> {
        let (size, wanted) = (frame.size(), frame.size().area() * 3);
        let mut rgb = Vec::with_capacity(wanted);
        let reason = match io::stdin().take(wanted as u64).read_to_end(&mut rgb) {
            Ok(0) => return Ok(false),
            Ok(length) if length == wanted => {
                for (pixel, &[r, g, b]) in frame.pixels_mut().iter_mut().zip(rgb.as_chunks().0) {
                    *pixel = Pixel::rgb(r, g, b);
                }
                return Ok(true);
            }
            Ok(length) => {
                format!("standard input ended {length} bytes into a {size} frame of {wanted}")
            }
            Err(error) => format!("cannot read standard input: {error}"),
        };
        Err(self.input_failure(&reason, size))
    }

    fn input_failure(&self, reason: &str, Size { width, height }: Size) -> Failure {
        let fps = self.fps;
        let example = format!(
            "ffmpeg -i VIDEO -vf fps={fps},scale={width}:{height} -f rawvideo -pix_fmt rgb24 - \
             | tilesign show frames --fps {fps}"
        );
        Failure::new(reason, example)
    }
}
