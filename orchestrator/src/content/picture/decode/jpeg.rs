//! Reads a JPEG at an eighth of its size (ITU-T T.81).
//!
//! The first coefficient of each 8x8 block is the block's mean, so no transform is needed, and the
//! scans of a progressive file that hold the other 63 are skipped unread. Libraries that scale
//! still keep all 64 of a progressive file, which is 300 MB for 50 megapixels.

use image::metadata::Orientation;
use image::{Rgb, RgbImage};

use crate::content::picture::source::StoredShape;

pub(super) const BLOCK_SIDE: u32 = 8;

const BASELINE_FRAME: u8 = 0xC0;
const PROGRESSIVE_FRAME: u8 = 0xC2;
const HUFFMAN_TABLES: u8 = 0xC4;
const RESTARTS: std::ops::RangeInclusive<u8> = 0xD0..=0xD7;
const START_OF_IMAGE: u8 = 0xD8;
const END_OF_IMAGE: u8 = 0xD9;
const START_OF_SCAN: u8 = 0xDA;
const QUANTISATION_TABLES: u8 = 0xDB;
const RESTART_INTERVAL: u8 = 0xDD;
const EXIF: u8 = 0xE1;
const ADOBE: u8 = 0xEE;

/// A file whose header has been read.
pub(super) struct Jpeg<'a> {
    file: &'a [u8],
    pub shape: StoredShape,
    components: Vec<Component>,
    is_progressive: bool,
    /// Whether the first scan leaves some coefficients to later ones.
    has_several_scans: bool,
    /// 0 for RGB or CMYK, 1 for `YCbCr` and 2 for YCCK.
    adobe_transform: Option<u8>,
}

#[derive(Clone, Copy)]
struct Component {
    id: u8,
    /// Its blocks across and down in each minimum coded unit (MCU).
    sampling: (usize, usize),
    quantisation_table: usize,
}

/// The tables in force at some point of the file.
#[derive(Default)]
struct Tables<'a> {
    /// The first entry of each quantisation table.
    steps: [u16; 4],
    /// Four for first coefficients, and four for the others.
    huffman: [[Option<HuffmanTable<'a>>; 4]; 2],
    restart_interval: usize,
}

/// The first coefficient of each of a component's blocks.
struct Plane {
    coefficients: Vec<i16>,
    stride: usize,
    step: u16,
}

impl<'a> Jpeg<'a> {
    /// None unless it is an 8-bit, Huffman-coded file.
    pub(super) fn open(file: &'a [u8]) -> Option<Self> {
        let (mut frame, mut orientation, mut adobe_transform) = (None, None, None);
        let first_scan = segments(file).find(|&(marker, body, _)| {
            match (marker, body) {
                (BASELINE_FRAME..=PROGRESSIVE_FRAME, _) => _ = frame.get_or_insert((marker, body)),
                (EXIF, [b'E', b'x', b'i', b'f', 0, 0, exif @ ..]) => {
                    orientation = Orientation::from_exif_chunk(exif);
                }
                (ADOBE, _) if body.starts_with(b"Adobe") => adobe_transform = body.get(11).copied(),
                _ => {}
            }
            marker == START_OF_SCAN
        })?;
        let (marker, frame) = frame?;
        let (&[8, h1, h0, w1, w0, count @ 1..=4], list) = frame.split_first_chunk()? else {
            return None;
        };
        let component = |&[id, sampling, table]: &[u8; 3]| {
            let sampling @ (1..=4, 1..=4) = nibbles(sampling) else {
                return None;
            };
            Some(Component {
                id,
                sampling,
                quantisation_table: table.into(),
            })
        };
        let components = list.as_chunks().0.get(..count.into())?;
        let is_progressive = marker == PROGRESSIVE_FRAME;
        Some(Self {
            file,
            shape: StoredShape {
                width: u16::from_be_bytes([w1, w0]).into(),
                height: u16::from_be_bytes([h1, h0]).into(),
                orientation: orientation.unwrap_or(Orientation::NoTransforms),
            },
            components: components.iter().map(component).collect::<Option<_>>()?,
            is_progressive,
            has_several_scans: is_progressive || first_scan.1.first() != Some(&count),
            adobe_transform,
        })
    }

    /// What a decoder of every pixel must hold until it has read the last scan.
    pub(super) fn coefficient_bytes(&self) -> usize {
        usize::from(self.has_several_scans) * self.block_count() * size_of::<[i16; 64]>()
    }

    /// The memory that [`Self::block_means`] takes.
    pub(super) fn block_means_bytes(&self) -> usize {
        self.block_count() * (size_of::<i16>() + size_of::<Rgb<u8>>())
    }

    /// A pixel for each block. None if the file lacks a table or has an unusual form. As in other
    /// viewers, what follows damage within a scan is left grey.
    pub(super) fn block_means(&self) -> Option<RgbImage> {
        let (across, down) = self.units();
        let plane = |component: &Component| Plane {
            coefficients: vec![0; across * down * component.sampling.0 * component.sampling.1],
            stride: across * component.sampling.0,
            step: 0,
        };
        let mut planes: Vec<_> = self.components.iter().map(plane).collect();
        let mut tables = Tables::default();
        for (marker, body, data) in segments(self.file) {
            match marker {
                START_OF_SCAN => self.read_scan(body, data, &tables, &mut planes)?,
                _ => tables.read(marker, body)?,
            }
        }
        let most = self.max_sampling();
        let size = [self.shape.width, self.shape.height].map(|side| side.div_ceil(BLOCK_SIDE));
        Some(RgbImage::from_fn(size[0], size[1], |x, y| {
            let mut levels = [0; 4];
            for ((level, plane), component) in levels.iter_mut().zip(&planes).zip(&self.components)
            {
                let x = x as usize * component.sampling.0 / most.0;
                let y = y as usize * component.sampling.1 / most.1;
                let sum =
                    i32::from(plane.coefficients[y * plane.stride + x]) * i32::from(plane.step);
                *level = (((sum + 4) >> 3) + 128).clamp(0, 255);
            }
            Rgb(self.to_rgb(levels))
        }))
    }

    fn max_sampling(&self) -> (usize, usize) {
        let samplings = self.components.iter().map(|component| component.sampling);
        samplings.fold((1, 1), |most, one| (most.0.max(one.0), most.1.max(one.1)))
    }

    /// The blocks across and down that cover the picture at a `sampling`.
    fn blocks(&self, sampling: (usize, usize)) -> (usize, usize) {
        let (most, side) = (self.max_sampling(), BLOCK_SIDE as usize);
        (
            (self.shape.width as usize * sampling.0).div_ceil(side * most.0),
            (self.shape.height as usize * sampling.1).div_ceil(side * most.1),
        )
    }

    /// The MCUs across and down.
    fn units(&self) -> (usize, usize) {
        self.blocks((1, 1))
    }

    fn block_count(&self) -> usize {
        let (across, down) = self.units();
        let in_unit = (self.components.iter()).map(|it| it.sampling.0 * it.sampling.1);
        across * down * in_unit.sum::<usize>()
    }

    fn read_scan(
        &self,
        header: &[u8],
        data: &[u8],
        tables: &Tables<'_>,
        planes: &mut [Plane],
    ) -> Option<()> {
        let (list, &[first_coefficient, _, bits]) = header.get(1..)?.split_last_chunk()?;
        let (bits_sent, shift) = match self.is_progressive {
            true if first_coefficient > 0 => return Some(()),
            true => nibbles(bits),
            false => (0, 0),
        };
        let list = list.as_chunks().0;
        let mut members = Vec::new();
        for &[id, selectors] in list {
            let index = self.components.iter().position(|it| it.id == id)?;
            let (component, (first, others)) = (self.components[index], nibbles(selectors));
            planes[index].step = *tables.steps.get(component.quantisation_table)?;
            let table = |class: usize, index: usize| *tables.huffman[class].get(index)?;
            let coding = match (self.is_progressive, bits_sent) {
                (false, _) => BlockCoding::Whole(table(0, first)?, table(1, others)?),
                (true, 0) => BlockCoding::HighBits(table(0, first)?),
                (true, _) => BlockCoding::NextBit,
            };
            members.push((index, component.sampling, coding));
        }
        // A component that has a scan to itself comes a block at a time, with no padding.
        let (across, down) = match &mut members[..] {
            [] => return None,
            [(_, sampling, _)] => self.blocks(std::mem::replace(sampling, (1, 1))),
            _ => self.units(),
        };

        let (mut bits, mut previous) = (BitReader::new(data), [0; 4]);
        for unit in 0..across * down {
            if unit > 0 && unit.checked_rem(tables.restart_interval) == Some(0) {
                bits.restart();
                previous = [0; 4];
            }
            for &(index, (wide, high), coding) in &members {
                let plane = &mut planes[index];
                for block in 0..wide * high {
                    let x = unit % across * wide + block % wide;
                    let y = unit / across * high + block / wide;
                    let Some(value) = coding.read(&mut bits, &mut previous[index]) else {
                        return Some(());
                    };
                    plane.coefficients[y * plane.stride + x] |= value << shift;
                }
            }
        }
        Some(())
    }

    fn to_rgb(&self, [a, b, c, black]: [i32; 4]) -> [u8; 3] {
        // JFIF's factors, in 65536ths.
        let (cb, cr) = (b - 128, c - 128);
        let from_ycbcr = [91_881 * cr, -22_554 * cb - 46_802 * cr, 116_130 * cb]
            .map(|offset| (a + ((offset + 0x8000) >> 16)).clamp(0, 255));
        let is_named_rgb = self.components.iter().map(|it| it.id).eq(*b"RGB");
        let levels = match (self.components.len(), self.adobe_transform) {
            (..=2, _) => [a; 3],
            (3, transform) if transform == Some(0) || is_named_rgb => [a, b, c],
            (3, _) => from_ycbcr,
            // Adobe stores inks inverted.
            (_, Some(2)) => from_ycbcr.map(|ink| (255 - ink) * black / 255),
            _ => [a, b, c].map(|ink| ink * black / 255),
        };
        levels.map(|level| u8::try_from(level).unwrap_or_default())
    }
}

impl<'a> Tables<'a> {
    fn read(&mut self, marker: u8, mut body: &'a [u8]) -> Option<()> {
        while let [selector, rest @ ..] = body {
            let (kind, index) = nibbles(*selector);
            body = match marker {
                HUFFMAN_TABLES => {
                    let (counts, rest) = rest.split_first_chunk::<16>()?;
                    let total = counts.iter().copied().map(usize::from).sum();
                    let (symbols, rest) = rest.split_at_checked(total)?;
                    *self.huffman.get_mut(kind)?.get_mut(index)? =
                        Some(HuffmanTable { counts, symbols });
                    rest
                }
                QUANTISATION_TABLES => {
                    let (table, rest) = rest.split_at_checked(64 * (kind + 1))?;
                    *self.steps.get_mut(index)? = match kind {
                        0 => table[0].into(),
                        _ => u16::from_be_bytes([table[0], table[1]]),
                    };
                    rest
                }
                RESTART_INTERVAL => {
                    self.restart_interval = u16::from_be_bytes(*body.first_chunk()?).into();
                    break;
                }
                _ => break,
            };
        }
        Some(())
    }
}

/// What a scan holds of each block.
#[derive(Clone, Copy)]
enum BlockCoding<'a> {
    /// All 64 coefficients, with a table for the first and one for the others.
    Whole(HuffmanTable<'a>, HuffmanTable<'a>),
    HighBits(HuffmanTable<'a>),
    NextBit,
}

impl BlockCoding<'_> {
    /// This scan's bits of the first coefficient, which is sent as its difference from `previous`.
    fn read(self, bits: &mut BitReader<'_>, previous: &mut i16) -> Option<i16> {
        const SIXTEEN_ZEROS: (usize, usize) = (15, 0);
        let (Self::Whole(first, _) | Self::HighBits(first)) = self else {
            return bits.take(1);
        };
        let length = usize::from(first.read(bits).filter(|&length| length < 15)?);
        let raw = bits.take(length)?;
        // A leading zero marks a negative number.
        let is_negative = length > 0 && raw >> (length - 1) == 0;
        *previous = previous.wrapping_add(raw - i16::from(is_negative) * ((1 << length) - 1));
        if let Self::Whole(_, others) = self {
            let mut read = 1;
            while read < 64 {
                let symbol @ (zeros, length) = nibbles(others.read(bits)?);
                if length == 0 && symbol != SIXTEEN_ZEROS {
                    break;
                }
                bits.take(length)?;
                read += zeros + 1;
            }
        }
        Some(*previous)
    }
}

#[derive(Clone, Copy)]
struct HuffmanTable<'a> {
    /// How many codes there are of each length.
    counts: &'a [u8; 16],
    symbols: &'a [u8],
}

impl HuffmanTable<'_> {
    fn read(self, bits: &mut BitReader<'_>) -> Option<u8> {
        // The codes of one length are consecutive numbers, and `rank` is the place among them.
        let (mut rank, mut shorter) = (0, 0);
        for count in self.counts.iter().copied().map(usize::from) {
            rank = 2 * rank + usize::from(bits.take(1)? == 1);
            if rank < count {
                return self.symbols.get(shorter + rank).copied();
            }
            (rank, shorter) = (rank - count, shorter + count);
        }
        None
    }
}

struct BitReader<'a> {
    data: &'a [u8],
    buffer: u32,
    buffered: usize,
}

impl<'a> BitReader<'a> {
    fn new(data: &'a [u8]) -> Self {
        Self {
            data,
            buffer: 0,
            buffered: 0,
        }
    }

    /// Up to 15 bits. None at a marker or at the end.
    #[inline]
    fn take(&mut self, count: usize) -> Option<i16> {
        while self.buffered < count {
            let (byte, rest) = match self.data {
                [0xFF, 0, rest @ ..] => (0xFF, rest),
                [byte @ ..=0xFE, rest @ ..] => (*byte, rest),
                _ => return None,
            };
            self.data = rest;
            self.buffer = self.buffer << 8 | u32::from(byte);
            self.buffered += 8;
        }
        self.buffered -= count;
        i16::try_from(self.buffer >> self.buffered & ((1 << count) - 1)).ok()
    }

    /// Goes on after the next restart marker.
    fn restart(&mut self) {
        let marker = find_marker(self.data, |marker| RESTARTS.contains(&marker));
        *self = Self::new(self.data.get(marker + 2..).unwrap_or_default());
    }
}

fn nibbles(byte: u8) -> (usize, usize) {
    ((byte >> 4).into(), (byte & 0xF).into())
}

/// Where the first wanted marker begins, or the length of `data`.
fn find_marker(data: &[u8], is_wanted: impl Fn(u8) -> bool) -> usize {
    let found = (data.windows(2)).position(|pair| pair[0] == 0xFF && is_wanted(pair[1]));
    found.unwrap_or(data.len())
}

/// Each segment's marker and body, and the coded data that follows it.
fn segments(file: &[u8]) -> impl Iterator<Item = (u8, &[u8], &[u8])> {
    let has_body = |it| !matches!(it, 0 | 1 | 0xFF | START_OF_IMAGE) && !RESTARTS.contains(&it);
    let mut rest = &file[find_marker(file, has_body)..];
    std::iter::from_fn(move || {
        let (&[_, marker, high, low], after) = rest.split_first_chunk()?;
        let length = usize::from(u16::from_be_bytes([high, low])).checked_sub(2)?;
        let (body, after) = after.split_at_checked(length)?;
        let data;
        (data, rest) = after.split_at(find_marker(after, has_body));
        (marker != END_OF_IMAGE).then_some((marker, body, data))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    macro_rules! file {
        ($name:literal) => {
            include_bytes!(concat!("../../../../tests/content/files/", $name))
        };
    }

    /// Each is 75x42, of finely chequered 16x16 squares whose mean colours are `COLOURS`.
    const FILES: [&[u8]; 5] = [
        file!("restarts.jpg"),
        file!("progressive.jpg"),
        file!("progressive-422.jpg"),
        file!("cmyk.jpg"),
        file!("grey.jpg"),
    ];
    const COLOURS: [[u8; 3]; 6] = [
        [200, 40, 40],
        [40, 200, 40],
        [40, 40, 200],
        [220, 220, 220],
        [30, 30, 30],
        [220, 180, 30],
    ];
    const GREYS: [u8; 6] = [88, 134, 58, 220, 30, 175];

    #[test]
    fn each_block_has_its_mean_colour() {
        for (number, file) in FILES.iter().enumerate() {
            let means = Jpeg::open(file).unwrap().block_means().unwrap();
            assert_eq!(means.dimensions(), (10, 6));
            for (x, y, Rgb(found)) in means.enumerate_pixels() {
                let square = (x / 2 + y / 2 * 2) as usize % 6;
                let is_grey = number == 4;
                let drawn = if is_grey {
                    [GREYS[square]; 3]
                } else {
                    COLOURS[square]
                };
                // The encoder fills most of the last block with copies of one dark pixel.
                let tolerance = if (x, y) == (9, 5) { 20 } else { 6 };
                let is_near = found
                    .iter()
                    .zip(drawn)
                    .all(|(a, b)| a.abs_diff(b) <= tolerance);
                assert!(
                    is_near,
                    "file {number} at {x},{y}: {found:?}, not {drawn:?}"
                );
            }
        }
    }

    #[test]
    fn a_damaged_file_gives_a_picture_of_its_stated_size_or_none() {
        let mut random = fastrand::Rng::with_seed(1);
        for file in FILES.iter().cycle().take(1500) {
            let mut file = file.to_vec();
            for _ in 0..3 {
                let place = random.usize(..file.len().min(600));
                file[place] = random.u8(..);
            }
            file.truncate(random.usize(..4 * file.len()));
            let jpeg = Jpeg::open(&file).filter(|jpeg| jpeg.shape.area() < 100_000);
            if let Some((means, jpeg)) = jpeg.and_then(|it| Some((it.block_means()?, it))) {
                assert_eq!(means.width(), jpeg.shape.width.div_ceil(8));
            }
        }
    }
}
