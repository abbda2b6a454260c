//! `tilesign_emulator`

use std::error::Error;
use std::io;
use std::path::Path;
use std::time::Duration;

use tilesign_emulator::{Cause, Fault, Image, ImageError};

use crate::checks::AutoTraits;

closed_enum! { Cause {
    Opcode(u16), OutsideImage(u32), Read(u16), Write { address: u16, value: u8 },
    Misuse(&'static str),
} }
implements! { Cause: Copy + Eq + Error + AutoTraits }

closed_struct! { Fault { cause: Cause, pc: u32, symbol: String, cycle: u64, time: Duration } }
implements! { Fault: Clone + Eq + Error + AutoTraits }

implements! { Image: Clone + AutoTraits }
fn image_load(path: impl AsRef<Path>) -> Result<Image, ImageError> {
    Image::load(path)
}
const _: fn(&[u16]) -> Image = Image::from_words;
const _: fn(&Image) -> &[u8] = Image::flash;
const _: fn(&Image) -> usize = Image::static_ram;
const _: fn(&Image, u32) -> String = Image::locate;

closed_enum! { ImageError { Read(io::Error), Elf(object::read::Error), NotAvr, TooLarge(usize) } }
implements! {
    ImageError: Error + From<io::Error> + From<object::read::Error> + Send + Sync + Unpin
}
