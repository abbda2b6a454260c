//! `tilesign_neopixel`

use std::fmt::Debug;

use tilesign_neopixel::{End, Picture, Port, Registers, register_count, serve};

use crate::checks::{AutoTraits, any};

closed_enum! { End { Stop = 0, Other = 1 } }
implements! { End: Copy + Debug + Eq + AutoTraits }

closed_enum! { Picture { All(&'static [u8; 3]), Each(&'static [[u8; 3]]) } }
implements! { Picture<'static>: Copy + Debug + Eq + AutoTraits }

struct OutsidePort(*const ());
impl Port for OutsidePort {
    fn receive_address(&mut self) -> Result<u8, End> {
        any()
    }
    fn acknowledge(&mut self) {}
    fn receive(&mut self) -> Result<u8, End> {
        any()
    }
    fn send(&mut self, _: u8) -> Result<(), End> {
        any()
    }
    fn withdraw(&mut self) {}
}
implements! { dyn Port: Port }

implements! { Registers<16>: AutoTraits }
const _: Registers<16> = Registers::<16>::POWER_ON;
const _: fn(&mut Registers<16>) -> Picture<'_> = Registers::<16>::latch;

const_fn! { register_count: fn(u8) -> usize }

fn call_serve<const COUNT: usize>(
    port: &mut impl Port,
    address: u8,
    registers: &mut Registers<COUNT>,
) -> bool {
    serve::<COUNT>(port, address, registers)
}
