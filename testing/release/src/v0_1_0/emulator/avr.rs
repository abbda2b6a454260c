//! `tilesign_emulator::avr`

use std::fmt::Debug;
use std::ops::Range;

use tilesign_emulator::avr::{Cpu, Family, Machine, Program};
use tilesign_emulator::{Cause, Image};

use crate::checks::{AutoTraits, any};

open_struct! { Cpu { registers: [u8; 32] } }
implements! { Cpu: Clone + Debug + AutoTraits }
fn cpu_step<M: Machine>(it: &mut Cpu, program: &Program, machine: &mut M) -> Result<(), Cause> {
    Cpu::step::<M>(it, program, machine)
}
fn cpu_reset<M: Machine>() -> Cpu {
    Cpu::reset::<M>()
}
const _: fn(&Cpu) -> u32 = Cpu::pc;
const _: fn(&Cpu) -> u16 = Cpu::sp;
const _: fn(&Cpu) -> u8 = Cpu::sreg;
fn cpu_interrupt<M: Machine>(it: &mut Cpu, machine: &mut M, vector: u16) -> Result<(), Cause> {
    Cpu::interrupt::<M>(it, machine, vector)
}

closed_enum! { Family { Tiny = 0, Mega = 1, Xmega = 2 } }
implements! { Family: Copy + Debug + Eq + AutoTraits }

struct OutsideMachine(*const ());
impl Machine for OutsideMachine {
    const FAMILY: Family = any();
    const FLASH_WORDS: u16 = any();
    const SRAM: Range<u16> = any();
    fn spend(&mut self, _: u8) {}
    fn read(&mut self, _: u16) -> Result<u8, Cause> {
        any()
    }
    fn write(&mut self, _: u16, _: u8) -> Result<(), Cause> {
        any()
    }
    fn read_program(&mut self, _: u16) -> Result<u8, Cause> {
        any()
    }
    fn sleep(&mut self) -> Result<(), Cause> {
        any()
    }
    fn feed_watchdog(&mut self) {}
    fn end_interrupt(&mut self) -> Result<(), Cause> {
        any()
    }
}
const _: fn(&mut OutsideMachine, u16, u8, bool) -> Result<(), Cause> =
    <OutsideMachine as Machine>::write_bit;

implements! { Program: AutoTraits }
const _: fn(&Image, Family) -> Program = Program::decode;
