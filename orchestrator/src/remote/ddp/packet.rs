//! One datagram.

use crate::canvas::Pixel;

const VERSION: u8 = 0xC0;
const VERSION_1: u8 = 0x40;
const TIMECODE: u8 = 0x10;
const REPLY: u8 = 0x04;
const QUERY: u8 = 0x02;
const PUSH: u8 = 0x01;

const DISPLAY: u8 = 1;
const STATUS: u8 = 251;
const BROADCAST: u8 = 255;

#[derive(Debug)]
pub(super) enum Packet<'a> {
    PixelPacket(PixelPacket<'a>),
    StatusQuery,
}

#[derive(Debug)]
pub(super) struct PixelPacket<'a> {
    /// None if the type is not one that can be shown.
    pub format: Option<PixelFormat>,
    /// From 1 to 15, or 0 if the sender does not count.
    pub sequence: u8,
    pub offset: u64,
    pub data: &'a [u8],
    pub push: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum PixelFormat {
    Grey,
    #[default]
    Rgb,
    Rgbw,
}

impl PixelFormat {
    /// Bits 5-3 give the kind of pixel and bits 2-0 a size. Senders disagree on whether the size is
    /// that of a channel or of a pixel, and some leave it out. So only size 4 (16 bits) is refused.
    fn of(type_byte: u8) -> Option<Self> {
        match (type_byte >> 3 & 7, type_byte & 7) {
            (_, 4) => None,
            (0 | 1, _) => Some(Self::Rgb),
            (3, _) => Some(Self::Rgbw),
            (4, _) => Some(Self::Grey),
            _ => None,
        }
    }

    pub(super) const fn bytes(self) -> usize {
        match self {
            Self::Grey => 1,
            Self::Rgb => 3,
            Self::Rgbw => 4,
        }
    }
}

/// The pixel that one, three or four bytes stand for.
pub(super) fn pixel(bytes: &[u8]) -> Pixel {
    match *bytes {
        [level] => Pixel::grey(level),
        [r, g, b] => Pixel::rgb(r, g, b),
        [r, g, b, white] => {
            let [r, g, b] = [r, g, b].map(|channel| channel.saturating_add(white));
            Pixel::rgb(r, g, b)
        }
        _ => Pixel::BLACK,
    }
}

impl<'a> Packet<'a> {
    /// Returns `None` if the datagram is not DDP, is truncated or is not addressed to a display.
    pub(super) fn parse(datagram: &'a [u8]) -> Option<Self> {
        let (&[flags, sequence, type_byte, destination], rest) = datagram.split_first_chunk()?;
        let (&offset, rest) = rest.split_first_chunk()?;
        let (&length, rest) = rest.split_first_chunk()?;
        if flags & VERSION != VERSION_1 || flags & REPLY != 0 {
            return None;
        }
        if flags & QUERY != 0 {
            return (destination == STATUS).then_some(Self::StatusQuery);
        }
        let rest = rest.get(if flags & TIMECODE == 0 { 0 } else { 4 }..)?;
        let pixels = PixelPacket {
            format: PixelFormat::of(type_byte),
            sequence: sequence & 0x0F,
            offset: u32::from_be_bytes(offset).into(),
            data: rest.get(..u16::from_be_bytes(length).into())?,
            push: flags & PUSH != 0,
        };
        // Destination 0 is reserved, but senders use it when none is configured.
        matches!(destination, 0 | DISPLAY | BROADCAST).then_some(Self::PixelPacket(pixels))
    }
}

pub(super) fn status_answer(json: &[u8]) -> Vec<u8> {
    let length = u16::try_from(json.len()).unwrap_or(u16::MAX).to_be_bytes();
    let header = [VERSION_1 | REPLY | PUSH, 0, 0, STATUS, 0, 0, 0, 0];
    [&header[..], &length, json].concat()
}
