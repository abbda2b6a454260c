//! What a strip of WS2812B makes of its data line.

use std::ops::RangeInclusive;
use std::time::Duration;

use crate::rig::us;

/// The datasheet's limits, in nanoseconds: each nominal time, give or take 150.
const T0H: RangeInclusive<u128> = 250..=550;
const T0L: RangeInclusive<u128> = 700..=1000;
const T1H: RangeInclusive<u128> = 650..=950;
const T1L: RangeInclusive<u128> = 300..=600;
/// Early parts latch after 50 us, and later ones need this.
const LATCH: Duration = us(280);

/// The bits between two latches.
#[derive(Debug)]
pub(super) struct Update {
    pub(super) start: Duration,
    pub(super) end: Duration,
    /// Green, red and blue of each LED.
    pub(super) bytes: Vec<u8>,
}

/// Fails if any high or low is outside its limits. The line must have gone quiet.
pub(super) fn decode(edges: &[Duration]) -> Vec<Update> {
    let (pulses, rest) = edges.as_chunks::<2>();
    assert!(rest.is_empty(), "the line was left high");
    let bursts = pulses.chunk_by(|before, after| after[0].abs_diff(before[1]) < LATCH);
    bursts.map(decode_burst).collect()
}

fn decode_burst(pulses: &[[Duration; 2]]) -> Update {
    assert_eq!(pulses.len() % 24, 0, "part of a colour was sent");
    let mut bytes = vec![0; pulses.len() / 8];
    for (index, &[rise, fall]) in pulses.iter().enumerate() {
        let high = fall.abs_diff(rise).as_nanos();
        let bit = T1H.contains(&high);
        assert!(bit || T0H.contains(&high), "bit {index}: high {high} ns");
        if let Some(next) = pulses.get(index + 1) {
            let (low, limits) = (
                next[0].abs_diff(fall).as_nanos(),
                if bit { T1L } else { T0L },
            );
            assert!(limits.contains(&low), "bit {index}: low {low} ns");
        }
        bytes[index / 8] = bytes[index / 8] << 1 | u8::from(bit);
    }
    Update {
        start: pulses[0][0],
        end: pulses[pulses.len() - 1][1],
        bytes,
    }
}
