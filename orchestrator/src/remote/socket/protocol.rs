//! What goes over the socket.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};

use crate::canvas::{Canvas, Size};
use crate::command::Command;
use crate::remote::{About, FaultRequest};
use crate::status::{FullStatus, ValueStatus};

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Request {
    About,
    Status,
    Values,
    Picture,
    Watch,
    Command(Box<Command>),
    Frame(EncodedFrame),
    Simulate(FaultRequest),
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Reply {
    Done,
    Refused(String),
    About(About),
    Status(FullStatus),
    Values(Vec<ValueStatus>),
    Picture(EncodedFrame),
}

impl Reply {
    /// A reason may quote the request, which may be megabytes long.
    pub(super) fn refused(reason: &impl ToString) -> Self {
        Self::Refused(reason.to_string().chars().take(1000).collect())
    }
}

/// A message and its newline.
pub(super) fn to_line(message: &impl Serialize) -> Vec<u8> {
    // Only a map whose keys are not strings can fail, and no message has one.
    let mut line = serde_json::to_vec(message).unwrap_or_default();
    line.push(b'\n');
    line
}

/// A canvas without its blink flags.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct EncodedFrame {
    width: u16,
    height: u16,
    /// Three bytes a pixel, row by row, in base64.
    rgb: String,
}

impl From<&Canvas> for EncodedFrame {
    fn from(canvas: &Canvas) -> Self {
        let pixels = canvas.pixels().iter();
        let rgb: Vec<_> = pixels.map(|pixel| [pixel.r, pixel.g, pixel.b]).collect();
        Self {
            width: canvas.size().width,
            height: canvas.size().height,
            rgb: BASE64_STANDARD.encode(rgb.as_flattened()),
        }
    }
}

impl TryFrom<EncodedFrame> for Canvas {
    type Error = String;

    fn try_from(pixels: EncodedFrame) -> Result<Self, String> {
        let size = Size::new(pixels.width, pixels.height);
        let rgb = BASE64_STANDARD.decode(pixels.rgb);
        let rgb = rgb.map_err(|error| format!("\"rgb\" is not base64: {error}"))?;
        // Checked first, so that no more is allocated than was sent.
        let (triples, rest) = rgb.as_chunks::<3>();
        if triples.len() != size.area() || !rest.is_empty() {
            let length = rgb.len();
            return Err(format!(
                "{length} bytes are not {size} pixels of 3 bytes each"
            ));
        }
        let mut canvas = Self::new(size);
        for (pixel, &[r, g, b]) in canvas.pixels_mut().iter_mut().zip(triples) {
            (pixel.r, pixel.g, pixel.b) = (r, g, b);
        }
        Ok(canvas)
    }
}
