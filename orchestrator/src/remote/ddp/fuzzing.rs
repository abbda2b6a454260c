//! The fuzzer's way in.

use std::time::{Duration, Instant};

use super::assembler::Assembler;
use super::packet::Packet;
use crate::canvas::{Canvas, Size};

/// The frames that `datagrams` make, if they arrive 2 ms apart.
pub fn ddp_frames(datagrams: &[&[u8]], first_offset: Option<u32>, canvas: Size) -> Vec<Canvas> {
    let (mut assembler, mut now) = (Assembler::new(first_offset), Instant::now());
    let receive = |datagram: &&[u8]| {
        now += Duration::from_millis(2);
        if let Some(Packet::PixelPacket(pixels)) = Packet::parse(datagram) {
            assembler.handle_pixels(&pixels, canvas, now);
        }
        assembler.poll_frame(now)
    };
    datagrams.iter().filter_map(receive).collect()
}
