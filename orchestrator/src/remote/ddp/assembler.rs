//! Puts packets together into frames.

use std::ops::Range;
use std::time::{Duration, Instant};

use super::packet::{self, PixelFormat, PixelPacket};
use crate::canvas::{Canvas, Size};

/// After this long without a packet the playlist returns, and the next packet starts a new stream.
const STREAM_TIMEOUT: Duration = Duration::from_millis(2500);
/// The minimum time between frames. A frame that is pushed sooner waits, and a newer one may
/// replace it.
const MIN_FRAME_INTERVAL: Duration = Duration::from_millis(5);

#[derive(Debug)]
pub(super) struct Assembler {
    configured_offset: Option<u32>,
    stream: DdpStream,
    last_packet: Option<Instant>,
    last_frame: Option<Instant>,
    frame_due: Option<Instant>,
    warning: Option<String>,
}

/// What is known about the current sender. It is reset when the stream times out.
#[derive(Debug, Default)]
struct DdpStream {
    canvas: Size,
    format: PixelFormat,
    /// Kept between frames, since a sender may send only what has changed.
    bytes: Vec<u8>,
    first_offset: u64,
    /// Whether the sender has set the push flag yet. Some senders never do.
    pushes: bool,
    /// The offsets that have come since the last push, and how many bytes.
    span: Option<Range<u64>>,
    received: u64,
    /// The data that was still missing at the last push.
    missing: Option<MissingData>,
    has_warned: bool,
}

#[derive(Debug)]
struct MissingData {
    bytes: u64,
    push_sequence: u8,
    push_offset: u64,
}

impl Assembler {
    pub(super) fn new(first_offset: Option<u32>) -> Self {
        Self {
            configured_offset: first_offset,
            stream: DdpStream::default(),
            last_packet: None,
            last_frame: None,
            frame_due: None,
            warning: None,
        }
    }

    pub(super) fn handle_pixels(&mut self, packet: &PixelPacket<'_>, canvas: Size, now: Instant) {
        let last_packet = self.last_packet.replace(now);
        if last_packet.is_none_or(|then| now - then >= STREAM_TIMEOUT)
            || canvas != self.stream.canvas
        {
            self.frame_due = None;
            self.stream = DdpStream {
                canvas,
                first_offset: self.configured_offset.map_or(0, u64::from),
                ..DdpStream::default()
            };
        }

        let mut show = false;
        // An empty push is only a signal: its type and offset mean nothing.
        if !packet.data.is_empty() {
            let Some(format) = packet.format else {
                self.warn_once("pixels that are not 8-bit RGB, RGBW or grey");
                return;
            };
            let stream = &mut self.stream;
            let is_on_canvas = stream.store(packet, format);
            let is_late = stream.count(packet);
            show = is_on_canvas && (is_late || !stream.pushes);
        }
        if packet.push {
            show = self.end_frame(packet);
        }
        if show {
            let earliest = self
                .last_frame
                .map_or(now, |then| then + MIN_FRAME_INTERVAL);
            self.frame_due = Some(earliest);
        }
    }

    /// Whether there is anything to show.
    fn end_frame(&mut self, push: &PixelPacket<'_>) -> bool {
        let stream = &mut self.stream;
        stream.pushes = true;
        let received = std::mem::take(&mut stream.received);
        let Some(span) = stream.span.take() else {
            return !stream.bytes.is_empty();
        };
        let (capacity, sent) = (stream.bytes.len() as u64, span.end - span.start);
        // xLights may count offsets from the start of the whole show. A frame of exactly the
        // canvas's size reveals its first offset, so the next frame is placed correctly.
        if self.configured_offset.is_none() && sent == capacity && span.start != stream.first_offset
        {
            stream.first_offset = span.start;
            stream.bytes.fill(0);
            self.frame_due = None;
            return false;
        }
        stream.missing = Some(MissingData {
            bytes: (span.end.saturating_sub(stream.first_offset)).saturating_sub(received),
            push_sequence: push.sequence,
            push_offset: push.offset,
        });
        let end = stream.first_offset + capacity;
        let is_on_canvas = span.start < end && span.end > stream.first_offset;
        if span.end > end && (self.configured_offset.is_none() || !is_on_canvas) {
            let (first, last, canvas) = (span.start + 1, span.end, stream.canvas);
            self.warn_once(&format!(
                "channels {first} to {last}, and the canvas of {canvas} takes {capacity}: \
                 check the sender's size, or give [ddp] a start_channel"
            ));
        }
        is_on_canvas
    }

    fn warn_once(&mut self, what: &str) {
        if !std::mem::replace(&mut self.stream.has_warned, true) {
            self.warning = Some(format!("a DDP sender sends {what}"));
        }
    }

    /// When [`Assembler::poll_frame`] will return a frame.
    pub(super) const fn frame_due(&self) -> Option<Instant> {
        self.frame_due
    }

    pub(super) fn poll_frame(&mut self, now: Instant) -> Option<Canvas> {
        self.frame_due.take_if(|due| *due <= now)?;
        self.last_frame = Some(now);
        let mut frame = Canvas::new(self.stream.canvas);
        let sent = self.stream.bytes.chunks_exact(self.stream.format.bytes());
        for (pixel, bytes) in frame.pixels_mut().iter_mut().zip(sent) {
            *pixel = packet::pixel(bytes);
        }
        Some(frame)
    }

    /// What is wrong with the sender's set-up, once for each sender.
    pub(super) fn poll_warning(&mut self) -> Option<String> {
        self.warning.take()
    }
}

impl DdpStream {
    /// Whether any of the packet fell on the canvas.
    fn store(&mut self, packet: &PixelPacket<'_>, format: PixelFormat) -> bool {
        if self.bytes.is_empty() || format != self.format {
            self.format = format;
            self.bytes = vec![0; self.canvas.area() * format.bytes()];
        }
        let index = |offset: u64| usize::try_from(offset).unwrap_or(usize::MAX);
        let skipped = index(self.first_offset.saturating_sub(packet.offset));
        let start = index(packet.offset.saturating_sub(self.first_offset));
        let data = packet.data.get(skipped..).unwrap_or_default();
        let capacity = self.bytes.get_mut(start..).unwrap_or_default();
        let length = data.len().min(capacity.len());
        capacity[..length].copy_from_slice(&data[..length]);
        length > 0
    }

    /// Counts a packet towards its frame. Returns true if it arrived after that frame's push.
    fn count(&mut self, packet: &PixelPacket<'_>) -> bool {
        let length = packet.data.len() as u64;
        if let Some(missing) = &mut self.missing {
            // Some senders number frames and some packets; either way the numbers run from 1 to 15.
            let behind = (missing.push_sequence + 15 - packet.sequence) % 15;
            let is_late =
                packet.sequence != 0 && behind <= 7 && packet.offset < missing.push_offset;
            if is_late && !packet.push && length <= missing.bytes {
                missing.bytes -= length;
                return true;
            }
        }
        self.missing = None;
        let (start, end) = (packet.offset, packet.offset + length);
        let span = self.span.get_or_insert(start..end);
        *span = span.start.min(start)..span.end.max(end);
        self.received += length;
        false
    }
}
