use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tilesign_protocol::extension::expand_mono;

use super::*;
use crate::chip::mock::MockPort;

fn transfers(delta: &BitmapDelta, wanted: &Bitmap, sequence: u8) -> Vec<Vec<u8>> {
    let mut port = MockPort::default();
    delta
        .send(&mut port, wanted, Sequence::new(sequence))
        .unwrap();
    port.take_writes()
}

/// Nine clocks for each byte and for the address, with a START and a STOP.
fn clocks_of(transfers: &[Vec<u8>]) -> usize {
    transfers
        .iter()
        .map(|bytes| 9 * (bytes.len() + 1) + 2)
        .sum()
}

/// What a chip makes of the transfers, by the protocol's definition.
fn play(transfers: &[Vec<u8>], mut bitmap: Bitmap) -> Bitmap {
    for bytes in transfers {
        let register = usize::from(bytes[0]);
        let words: Vec<_> = bytes[1..]
            .chunks(2)
            .map(|w| u16::from_le_bytes([w[0], w[1]]))
            .collect();
        if let Some((shift, _)) = Shift::from_register(bytes[0]) {
            for step in words.chunks(shift.words()) {
                shift.apply(&mut bitmap, step[0], step[step.len() - 1]);
            }
        } else if register >= 0x60 {
            for (offset, &rows) in bytes[1..].iter().enumerate() {
                bitmap.columns[2 * (register - 0x60) + offset] = expand_mono(rows);
            }
        } else {
            bitmap.columns[register..][..words.len()].copy_from_slice(&words);
        }
    }
    bitmap
}

#[test]
fn the_base_protocol_takes_the_fewest_clocks_for_every_change() {
    // Brute force: price every set of columns that could be written, then give each set of
    // changed columns the price of its cheapest superset.
    let price = |set: u32| 18 * set.count_ones() + 20 * (set & !(set << 1)).count_ones();
    let mut fewest: Vec<_> = (0..1 << 16).map(price).collect();
    for bit in 0..16 {
        for set in 0..1 << 16 {
            fewest[set] = fewest[set].min(fewest[set | 1 << bit]);
        }
    }
    for (changed, &fewest) in fewest.iter().enumerate() {
        let wanted = Bitmap {
            columns: std::array::from_fn(|x| u16::from(changed >> x & 1 == 1)),
        };
        let sent = transfers(&BitmapDelta::base(Some(&Bitmap::DARK), &wanted), &wanted, 0);
        assert_eq!(clocks_of(&sent), fewest as usize, "columns {changed:016b}");
        assert_eq!(play(&sent, Bitmap::DARK), wanted);
    }
}

#[test]
fn one_clean_column_is_bridged_and_two_are_not() {
    let mut wanted = Bitmap::DARK;
    (wanted.columns[1], wanted.columns[3], wanted.columns[6]) = (0x1234, 0x0001, 0xC000);
    assert_eq!(
        transfers(&BitmapDelta::base(Some(&Bitmap::DARK), &wanted), &wanted, 0),
        [
            vec![0x01, 0x34, 0x12, 0, 0, 0x01, 0x00],
            vec![0x06, 0x00, 0xC0]
        ]
    );
}

#[test]
fn a_scroll_sends_only_the_new_column_under_its_sequence_number() {
    let held = Bitmap {
        columns: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16],
    };
    let wanted = Bitmap {
        columns: [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 0xABCD],
    };
    assert_eq!(
        transfers(&BitmapDelta::extended(Some(&held), &wanted), &wanted, 5),
        [[0x85, 0xCD, 0xAB]]
    );
    assert_eq!(
        transfers(&BitmapDelta::extended(Some(&wanted), &held), &held, 15),
        [[0x9F, 0x01, 0x00]]
    );
}

#[test]
fn a_one_bit_picture_takes_a_byte_per_column() {
    let wanted = Bitmap {
        columns: [0xC00F; COLUMNS],
    };
    let sent = transfers(&BitmapDelta::extended(None, &wanted), &wanted, 0);
    assert_eq!(sent, [[&[0x60][..], &[0x83; 16]].concat()]);
}

#[test]
fn bursts_are_cut_to_fit_between_the_rows_of_scanned_boards() {
    let ramp = |from: u16| Bitmap {
        columns: std::array::from_fn(|x| from + u16::try_from(x).unwrap()),
    };
    let (held, wanted) = (ramp(0x100), ramp(0x107));
    for (delta, registers) in [
        (
            BitmapDelta::base(Some(&held), &wanted),
            &[0x00, 0x05, 0x0A, 0x0F][..],
        ),
        (BitmapDelta::extended(Some(&held), &wanted), &[0x8E, 0x83]),
    ] {
        let mut port = MockPort::default();
        port.longest_transfer = Some(12);
        delta.send(&mut port, &wanted, Sequence::new(14)).unwrap();
        let sent = port.take_writes();
        assert_eq!(
            sent.iter().map(|bytes| bytes[0]).collect::<Vec<_>>(),
            registers
        );
        assert_eq!(play(&sent, held), wanted);
    }
}

fn bitmaps() -> impl Strategy<Value = Bitmap> {
    let column = prop_oneof![any::<u8>().prop_map(expand_mono), any::<u16>(), Just(0)];
    prop_oneof![
        prop::array::uniform16(column),
        prop::array::uniform16(any::<u8>().prop_map(expand_mono))
    ]
    .prop_map(|columns| Bitmap { columns })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 2000, ..Default::default() })]

    #[test]
    fn any_change_arrives_and_costs_no_more_than_the_base_protocol(
        held in bitmaps(),
        other in bitmaps(),
        changed: u16,
    ) {
        let pick = |x: usize| if changed >> x & 1 == 1 { other.columns[x] } else { held.columns[x] };
        let wanted = Bitmap { columns: std::array::from_fn(pick) };
        let delta = BitmapDelta::extended(Some(&held), &wanted);
        let sent = transfers(&delta, &wanted, 0);
        prop_assert_eq!(play(&sent, held), wanted);
        prop_assert_eq!(clocks_of(&sent), delta.clocks());
        prop_assert!(delta.clocks() <= BitmapDelta::base(Some(&held), &wanted).clocks());
    }

    #[test]
    fn a_shift_in_any_direction_costs_no_more_than_its_new_lines(
        held in bitmaps(),
        shift in prop::sample::select(
            &[Shift::Left, Shift::Right, Shift::UpMono, Shift::DownMono, Shift::Up, Shift::Down][..]
        ),
        lines in prop::collection::vec(any::<[u16; 2]>(), 1..5),
        speck in prop::option::of((0..COLUMNS, any::<u16>())),
    ) {
        let mut wanted = held;
        for line in &lines {
            shift.apply(&mut wanted, line[0], line[shift.words() - 1]);
        }
        let mut most = 20 + 18 * lines.len() * shift.words();
        if let Some((column, word)) = speck.filter(|_| shift as u8 <= Shift::Right as u8) {
            wanted.columns[column] = word;
            most += 38;
        }
        let sent = transfers(&BitmapDelta::extended(Some(&held), &wanted), &wanted, 0);
        prop_assert_eq!(play(&sent, held), wanted);
        prop_assert!(clocks_of(&sent) <= most, "{sent:02x?}");
    }
}
