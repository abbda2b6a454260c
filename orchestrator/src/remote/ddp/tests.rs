//! Packets as each known sender makes them.

use std::time::{Duration, Instant};

use super::assembler::Assembler;
use super::packet::Packet;
use crate::canvas::{Canvas, Pixel, Size};

const DATA: u8 = 0x40;
const PUSH: u8 = 0x41;
const PICTURE: &str = "#+..\n..#+\n";

fn packet(flags: u8, sequence: u8, kind: u8, offset: u32, data: &[u8]) -> Vec<u8> {
    let length = u16::try_from(data.len()).unwrap().to_be_bytes();
    let header = [flags, sequence, kind, 1];
    [&header[..], &offset.to_be_bytes(), &length, data].concat()
}

fn rgb(ascii: &str) -> Vec<u8> {
    let canvas = Canvas::from_ascii(ascii);
    let pixels = canvas.pixels().iter();
    pixels
        .flat_map(|pixel| [pixel.r, pixel.g, pixel.b])
        .collect()
}

struct TestReceiver {
    assembler: Assembler,
    canvas: Size,
    now: Instant,
}

impl TestReceiver {
    fn new(first_offset: Option<u32>) -> Self {
        Self {
            assembler: Assembler::new(first_offset),
            canvas: Size::new(4, 2),
            now: Instant::now(),
        }
    }

    /// A receiver to which one black frame has been pushed.
    fn started() -> Self {
        let mut receiver = Self::new(None);
        receiver.take(&packet(PUSH, 15, 0x0B, 0, &[0; 24])).unwrap();
        receiver
    }

    fn take_at_once(&mut self, datagram: &[u8]) -> Option<Canvas> {
        if let Some(Packet::PixelPacket(pixels)) = Packet::parse(datagram) {
            self.assembler.handle_pixels(&pixels, self.canvas, self.now);
        }
        self.assembler.poll_frame(self.now)
    }

    fn take(&mut self, datagram: &[u8]) -> Option<Canvas> {
        self.now += Duration::from_millis(10);
        self.take_at_once(datagram)
    }

    /// The frame that the last datagram completes. The others must complete none.
    #[track_caller]
    fn shows(&mut self, datagrams: &[Vec<u8>]) -> String {
        let (last, others) = datagrams.split_last().unwrap();
        for datagram in others {
            assert_eq!(self.take(datagram), None);
        }
        self.take(last).unwrap().to_ascii()
    }
}

#[test]
fn every_rgb_type_byte_is_accepted_and_a_packet_may_end_inside_a_pixel() {
    let bytes = rgb(PICTURE);
    for kind in [0x0B, 0x00, 0x01, 0x0D] {
        let frame = [
            packet(DATA, 1, kind, 0, &bytes[..4]),
            packet(PUSH, 2, kind, 4, &bytes[4..]),
        ];
        assert_eq!(TestReceiver::started().shows(&frame), PICTURE, "{kind:#x}");
    }
}

#[test]
fn white_is_added_to_the_colours_and_grey_is_a_byte_a_pixel() {
    let mut receiver = TestReceiver::new(None);
    let frame = receiver.take(&packet(PUSH, 0, 0x1B, 4, &[200, 10, 0, 100]));
    let expected = [Pixel::BLACK, Pixel::rgb(255, 110, 100)];
    assert_eq!(frame.unwrap().pixels()[..2], expected);
    let grey = packet(PUSH, 0, 0x23, 0, &[255, 128, 0, 0, 0, 0, 255, 128]);
    assert_eq!(receiver.shows(&[grey]), PICTURE);
}

#[test]
fn xlights_syncs_with_an_empty_push_and_may_count_from_the_start_of_the_show() {
    let frame = [
        packet(DATA, 1, 0x00, 9000, &rgb(PICTURE)),
        packet(PUSH, 0, 0x80, 0, &[]),
    ];
    assert_eq!(
        TestReceiver::new(None).shows(&[&frame[..], &frame].concat()),
        PICTURE
    );

    // Told where to start, it takes its part of a longer frame.
    let mut configured = TestReceiver::new(Some(9003));
    let longer = packet(PUSH, 1, 0x00, 9000, &rgb("##+....#+#"));
    assert_eq!(configured.shows(&[longer]), PICTURE);
    assert_eq!(configured.assembler.poll_warning(), None);
}

#[test]
fn the_buffer_persists_until_the_stream_times_out() {
    let mut receiver = TestReceiver::started();
    receiver.take(&packet(PUSH, 0, 0x0B, 0, &rgb(PICTURE)));
    let change = [packet(PUSH, 0, 0x0B, 9, &rgb("#"))];
    assert_eq!(receiver.shows(&change), "#+.#\n..#+\n");
    receiver.now += Duration::from_secs(3);
    assert_eq!(receiver.shows(&change), "...#\n....\n");
}

#[test]
fn a_sender_that_never_pushes_is_shown_packet_by_packet() {
    let data = [packet(DATA, 0, 0x0B, 0, &rgb("#+"))];
    assert_eq!(TestReceiver::new(None).shows(&data), "#+..\n....\n");
    assert_eq!(TestReceiver::started().take(&data[0]), None);
}

#[test]
fn a_packet_that_its_push_overtook_is_still_shown() {
    let bytes = rgb(PICTURE);
    // As LedFx numbers them, then as WLED does, across the wrap.
    for (first, second) in [(3, 3), (15, 1)] {
        let mut receiver = TestReceiver::started();
        let push = packet(PUSH, second, 0x0B, 12, &bytes[12..]);
        assert_eq!(receiver.shows(&[push]), "....\n..#+\n");
        let late = packet(DATA, first, 0x0B, 0, &bytes[..12]);
        assert_eq!(receiver.shows(&[late]), PICTURE);
        let next = packet(DATA, second + 1, 0x0B, 0, &[0; 12]);
        assert_eq!(receiver.take(&next), None);
    }
}

#[test]
fn a_timecode_is_skipped() {
    let mut datagram = packet(PUSH | 0x10, 0, 0x0B, 0, &rgb(PICTURE));
    datagram.splice(10..10, [0xFF; 4]);
    assert_eq!(TestReceiver::new(None).shows(&[datagram]), PICTURE);
}

#[test]
fn what_is_not_for_a_display_shows_nothing() {
    let valid = packet(PUSH, 0, 0x0B, 0, &rgb(PICTURE));
    // Another version, a reply, a query, 16 bits, the configuration, and a length beyond the end.
    for (index, byte) in [
        (0, 0x81),
        (0, 0x45),
        (0, 0x43),
        (2, 0x0C),
        (3, 250),
        (9, 25),
    ] {
        let mut datagram = valid.clone();
        datagram[index] = byte;
        assert_eq!(
            TestReceiver::new(None).take(&datagram),
            None,
            "{datagram:?}"
        );
    }
    let sync_for_others = packet(PUSH, 0, 0x80, 0, &[]);
    assert_eq!(TestReceiver::new(None).take(&sync_for_others), None);
}

#[test]
fn an_oversize_frame_is_cropped_with_one_warning() {
    let mut receiver = TestReceiver::new(None);
    let frame = [packet(PUSH, 0, 0x0B, 0, &rgb("#+....#+##"))];
    assert_eq!(receiver.shows(&frame), PICTURE);
    let warning = receiver.assembler.poll_warning().unwrap();
    assert!(warning.contains("channels 1 to 30, and the canvas of 4x2 takes 24"));
    receiver.shows(&frame);
    assert_eq!(receiver.assembler.poll_warning(), None);
}

#[test]
fn the_last_frame_of_a_flood_is_shown() {
    let mut receiver = TestReceiver::started();
    for level in 0..=255 {
        let frame = packet(PUSH, 0, 0x23, 0, &[level; 8]);
        assert_eq!(receiver.take_at_once(&frame), None);
    }
    let due = receiver.assembler.frame_due().unwrap();
    assert_eq!(due - receiver.now, Duration::from_millis(5));
    let frame = receiver.assembler.poll_frame(due).unwrap();
    assert_eq!(frame.to_ascii(), "####\n####\n");
}

#[test]
fn garbage_and_a_changing_canvas_only_ever_give_frames_that_fit() {
    let (mut random, mut frames) = (fastrand::Rng::with_seed(4048), 0);
    let mut receiver = TestReceiver::new(None);
    for _ in 0..50_000 {
        let data: Vec<_> = (0..random.usize(..30)).map(|_| random.u8(..)).collect();
        let offset = random.u32(..) >> [0, 28, 31][random.usize(..3)];
        let (flags, sequence) = (DATA | random.u8(..2), random.u8(..));
        let mut datagram = packet(flags, sequence, random.u8(..), offset, &data);
        datagram[random.usize(..10)] ^= random.u8(..) & random.u8(..) & random.u8(..);
        datagram.truncate(random.usize(..200));
        if random.u8(..) == 0 {
            receiver.canvas = Size::new(random.u16(1..5), random.u16(1..5));
        }
        if let Some(frame) = receiver.take(&datagram) {
            assert_eq!(frame.size(), receiver.canvas);
            frames += 1;
        }
    }
    assert!(frames > 1000, "{frames}");
}
