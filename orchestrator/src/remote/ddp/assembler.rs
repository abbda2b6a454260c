//! Puts packets together into frames.

use std::ops::Range;
use std::time::{Duration, Instant};

use super::packet::{self, Format, Pixels};
use crate::canvas::{Canvas, Size};

/// After this long the playlist is back, and the next packet is taken for a new sender's.
const SILENCE: Duration = Duration::from_millis(2500);
/// The least time between frames. One that is pushed sooner waits, and may be overtaken.
const SPACING: Duration = Duration::from_millis(5);

#[derive(Debug)]
pub(super) struct Assembler {
    stated_first_offset: Option<u32>,
    stream: Stream,
    last_packet: Option<Instant>,
    last_frame: Option<Instant>,
    frame_due: Option<Instant>,
    complaint: Option<String>,
}

/// What is known of the sender since the last silence.
#[derive(Debug, Default)]
struct Stream {
    canvas: Size,
    format: Format,
    /// Kept between frames, since a sender may send only what has changed.
    bytes: Vec<u8>,
    first_offset: u64,
    /// Until it has pushed once, it may be a sender that never does.
    pushes: bool,
    /// The offsets that have come since the last push, and how many bytes.
    span: Option<Range<u64>>,
    received: u64,
    /// What had not come by the last push.
    overdue: Option<Overdue>,
    has_complained: bool,
}

#[derive(Debug)]
struct Overdue {
    bytes: u64,
    push_sequence: u8,
    push_offset: u64,
}

impl Assembler {
    pub(super) fn new(first_offset: Option<u32>) -> Self {
        Self {
            stated_first_offset: first_offset,
            stream: Stream::default(),
            last_packet: None,
            last_frame: None,
            frame_due: None,
            complaint: None,
        }
    }

    pub(super) fn handle_pixels(&mut self, packet: &Pixels<'_>, canvas: Size, now: Instant) {
        let last_packet = self.last_packet.replace(now);
        if last_packet.is_none_or(|then| now - then >= SILENCE) || canvas != self.stream.canvas {
            self.frame_due = None;
            self.stream = Stream {
                canvas,
                first_offset: self.stated_first_offset.map_or(0, u64::from),
                ..Stream::default()
            };
        }

        let mut show = false;
        // An empty push is only a signal: its type and offset mean nothing.
        if !packet.data.is_empty() {
            let Some(format) = packet.format else {
                self.complain("pixels that are not 8-bit RGB, RGBW or grey");
                return;
            };
            let stream = &mut self.stream;
            let landed = stream.store(packet, format);
            let is_late = stream.count(packet);
            show = landed && (is_late || !stream.pushes);
        }
        if packet.push {
            show = self.end_frame(packet);
        }
        if show {
            let earliest = self.last_frame.map_or(now, |then| then + SPACING);
            self.frame_due = Some(earliest);
        }
    }

    /// Whether there is anything to show.
    fn end_frame(&mut self, push: &Pixels<'_>) -> bool {
        let stream = &mut self.stream;
        stream.pushes = true;
        let received = std::mem::take(&mut stream.received);
        let Some(span) = stream.span.take() else {
            return !stream.bytes.is_empty();
        };
        let (room, sent) = (stream.bytes.len() as u64, span.end - span.start);
        // xLights may count from the start of the whole show. A frame of just the canvas's size
        // gives that away; the next one will be in its place.
        if self.stated_first_offset.is_none() && sent == room && span.start != stream.first_offset {
            stream.first_offset = span.start;
            stream.bytes.fill(0);
            self.frame_due = None;
            return false;
        }
        stream.overdue = Some(Overdue {
            bytes: (span.end.saturating_sub(stream.first_offset)).saturating_sub(received),
            push_sequence: push.sequence,
            push_offset: push.offset,
        });
        let end = stream.first_offset + room;
        let landed = span.start < end && span.end > stream.first_offset;
        if span.end > end && (self.stated_first_offset.is_none() || !landed) {
            let (first, last, canvas) = (span.start + 1, span.end, stream.canvas);
            self.complain(&format!(
                "channels {first} to {last}, and the canvas of {canvas} takes {room}: \
                 check the sender's size, or give [ddp] a start_channel"
            ));
        }
        landed
    }

    fn complain(&mut self, what: &str) {
        if !std::mem::replace(&mut self.stream.has_complained, true) {
            self.complaint = Some(format!("a DDP sender sends {what}"));
        }
    }

    /// When [`Assembler::poll_frame`] will have one.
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
    pub(super) fn poll_complaint(&mut self) -> Option<String> {
        self.complaint.take()
    }
}

impl Stream {
    /// Whether any of the packet fell on the canvas.
    fn store(&mut self, packet: &Pixels<'_>, format: Format) -> bool {
        if self.bytes.is_empty() || format != self.format {
            self.format = format;
            self.bytes = vec![0; self.canvas.area() * format.bytes()];
        }
        let index = |offset: u64| usize::try_from(offset).unwrap_or(usize::MAX);
        let skipped = index(self.first_offset.saturating_sub(packet.offset));
        let start = index(packet.offset.saturating_sub(self.first_offset));
        let data = packet.data.get(skipped..).unwrap_or_default();
        let room = self.bytes.get_mut(start..).unwrap_or_default();
        let length = data.len().min(room.len());
        room[..length].copy_from_slice(&data[..length]);
        length > 0
    }

    /// Books a packet to its frame, and says whether that is one whose push overtook it.
    fn count(&mut self, packet: &Pixels<'_>) -> bool {
        let length = packet.data.len() as u64;
        if let Some(overdue) = &mut self.overdue {
            // Some senders number frames and some packets; either way the numbers run from 1 to 15.
            let behind = (overdue.push_sequence + 15 - packet.sequence) % 15;
            let is_late =
                packet.sequence != 0 && behind <= 7 && packet.offset < overdue.push_offset;
            if is_late && !packet.push && length <= overdue.bytes {
                overdue.bytes -= length;
                return true;
            }
        }
        self.overdue = None;
        let (start, end) = (packet.offset, packet.offset + length);
        let span = self.span.get_or_insert(start..end);
        *span = span.start.min(start)..span.end.max(end);
        self.received += length;
        false
    }
}
