//! A run of DDP datagrams, each after a byte that gives its length.

#![no_main]

use libfuzzer_sys::fuzz_target;
use tilesign_orchestrator::canvas::Size;
use tilesign_orchestrator::remote::ddp_frames;

const CANVAS: Size = Size::new(4, 2);

fuzz_target!(|input: &[u8]| {
    let (mut datagrams, mut rest) = (Vec::new(), input);
    while let Some((&length, more)) = rest.split_first() {
        let datagram;
        (datagram, rest) = more.split_at(more.len().min(length.into()));
        datagrams.push(datagram);
    }
    for first_offset in [None, Some(0), Some(6), Some(u32::MAX)] {
        let frames = ddp_frames(&datagrams, first_offset, CANVAS);
        assert!(frames.iter().all(|frame| frame.size() == CANVAS));
    }
});
