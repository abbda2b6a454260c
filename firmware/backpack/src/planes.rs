//! A row's pixels, regrouped by the bits of their levels.

use crate::frames::Row;

/// Which of a row's 24 LEDs are lit. Bit 7 is the row's first pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Columns {
    /// The red LEDs.
    pub red: u8,
    /// The green LEDs.
    pub green: u8,
    /// The blue LEDs.
    pub blue: u8,
}

/// For each of the four bits of a level, the lowest first, the LEDs whose level has it.
pub(crate) fn split(row: &Row) -> [Columns; 4] {
    let (mut red, mut green, mut blue) = ([0; 4], [0; 4], [0; 4]);
    for &[red_green, blue_red, green_blue] in row.as_chunks().0 {
        push(&mut red, red_green >> 4);
        push(&mut green, red_green);
        push(&mut blue, blue_red >> 4);
        push(&mut red, blue_red);
        push(&mut green, green_blue >> 4);
        push(&mut blue, green_blue);
    }
    let plane = |bit: usize| Columns {
        red: red[bit],
        green: green[bit],
        blue: blue[bit],
    };
    [plane(0), plane(1), plane(2), plane(3)]
}

/// Appends each of the low four bits of `level` to its plane.
#[expect(clippy::inline_always, reason = "it keeps the planes in registers")]
#[inline(always)]
fn push(planes: &mut [u8; 4], level: u8) {
    let append = |plane: u8, bit: u8| {
        if level & bit == 0 {
            plane << 1
        } else {
            plane << 1 | 1
        }
    };
    let [one, two, four, eight] = *planes;
    *planes = [
        append(one, 1),
        append(two, 2),
        append(four, 4),
        append(eight, 8),
    ];
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_pixels_share_three_bytes() {
        // The first pixel is (1, 2, 4), the second (8, 3, 0) and the last (0, 0, 15).
        let row = [0x12, 0x48, 0x30, 0, 0, 0, 0, 0, 0, 0, 0, 0x0F];
        assert_eq!(
            split(&row).map(|plane| [plane.red, plane.green, plane.blue]),
            [
                [0x80, 0x40, 0x01],
                [0x00, 0xC0, 0x01],
                [0x00, 0x00, 0x81],
                [0x40, 0x00, 0x01],
            ]
        );
    }
}
