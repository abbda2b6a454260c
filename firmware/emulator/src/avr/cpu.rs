//! The processor's registers and stack, and what it needs of the chip around it.

use super::alu::{self, Sreg};
use super::family::Family;
use crate::Cause;

/// I/O addresses, the same in every family.
const SPL: u16 = 0x3D;
const SPH: u16 = 0x3E;
const SREG: u16 = 0x3F;

/// The memories and peripherals around a [`Cpu`], which itself answers for SP, SREG and r0-r31.
pub trait Machine {
    /// Its core.
    const FAMILY: Family;
    /// Relative jumps wrap at the first power of two that holds this.
    const FLASH_WORDS: u16;
    /// The data addresses of its SRAM.
    const SRAM: std::ops::Range<u16>;

    /// Lets cycles pass. An instruction spends its cycles before it touches memory.
    fn spend(&mut self, cycles: u8);
    /// Reads a data address.
    fn read(&mut self, address: u16) -> Result<u8, Cause>;
    /// Writes a data address.
    fn write(&mut self, address: u16, value: u8) -> Result<(), Cause>;
    /// LPM.
    fn read_program(&mut self, address: u16) -> Result<u8, Cause>;
    /// SLEEP.
    fn sleep(&mut self) -> Result<(), Cause>;
    /// WDR.
    fn feed_watchdog(&mut self);
    /// RETI.
    fn end_interrupt(&mut self) -> Result<(), Cause>;

    /// SPM at the byte address `pc`, with Z and r1:r0. By default it is not modelled.
    fn write_program(&mut self, _pc: u32, _address: u16, _word: u16) -> Result<(), Cause> {
        Err(Cause::Opcode(0x95E8))
    }

    /// SBI and CBI. Override it for registers whose other bits must not be written back.
    fn write_bit(&mut self, address: u16, bit: u8, set: bool) -> Result<(), Cause> {
        let others = self.read(address)? & !(1 << bit);
        self.write(address, others | u8::from(set) << bit)
    }
}

/// The processor's own state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cpu {
    /// r0 to r31.
    pub registers: [u8; 32],
    /// In words.
    pub(super) pc: u16,
    sp: u16,
    pub(super) sreg: Sreg,
    lowest_sp: u16,
    /// Instructions that must run before the next interrupt.
    pub(super) interrupt_delay: u8,
}

impl Cpu {
    /// As a reset leaves it.
    pub fn reset<M: Machine>() -> Self {
        Self {
            // A reset does not clear them, so nothing may count on zeros.
            registers: [0xA5; 32],
            pc: 0,
            sp: M::SRAM.end - 1,
            sreg: Sreg::default(),
            lowest_sp: M::SRAM.end - 1,
            interrupt_delay: 0,
        }
    }

    /// Goes on at this byte address, as if the stack had never been used.
    pub(crate) fn start_at(&mut self, address: u16) {
        (self.pc, self.lowest_sp) = (address / 2, u16::MAX);
    }

    /// The byte address of the next instruction.
    pub fn pc(&self) -> u32 {
        u32::from(self.pc) * 2
    }

    /// The stack pointer.
    pub fn sp(&self) -> u16 {
        self.sp
    }

    /// The lowest that the stack pointer has been.
    pub(crate) fn lowest_sp(&self) -> u16 {
        self.lowest_sp
    }

    /// The status register.
    pub fn sreg(&self) -> u8 {
        self.sreg.0
    }

    /// The I flag.
    pub(crate) fn interrupts_enabled(&self) -> bool {
        self.sreg.has(alu::I)
    }

    /// Whether an interrupt may come before the next instruction.
    pub(crate) fn is_interruptible(&self) -> bool {
        self.interrupts_enabled() && self.interrupt_delay == 0
    }

    /// Calls the vector at this word address. Its first instruction cannot be pre-empted.
    pub fn interrupt<M: Machine>(&mut self, machine: &mut M, vector: u16) -> Result<(), Cause> {
        machine.spend(M::FAMILY.cycles().interrupt);
        if M::FAMILY != Family::Xmega {
            self.sreg.set(alu::I, false);
        }
        self.interrupt_delay = 1;
        self.call(machine, vector)
    }

    /// Acts as if some NOPs had run, so that a pending interrupt is no longer delayed.
    pub(crate) fn spin(&mut self) {
        self.interrupt_delay = 0;
    }

    pub(super) fn pair(&self, low: u8) -> u16 {
        u16::from_le_bytes([self.get(low), self.get(low + 1)])
    }

    pub(super) fn set_pair(&mut self, low: u8, value: u16) {
        let bytes = value.to_le_bytes();
        self.set(low, bytes[0]);
        self.set(low + 1, bytes[1]);
    }

    pub(super) fn get(&self, register: u8) -> u8 {
        self.registers[usize::from(register % 32)]
    }

    pub(super) fn set(&mut self, register: u8, value: u8) {
        self.registers[usize::from(register % 32)] = value;
    }

    #[inline]
    pub(super) fn read<M: Machine>(&mut self, machine: &mut M, address: u16) -> Result<u8, Cause> {
        match address.checked_sub(M::FAMILY.io_base()) {
            None => Ok(self.registers[usize::from(address)]),
            Some(SPL) => Ok(self.sp.to_le_bytes()[0]),
            Some(SPH) => Ok(self.sp.to_le_bytes()[1]),
            Some(SREG) => Ok(self.sreg.0),
            Some(_) => machine.read(address),
        }
    }

    #[inline]
    pub(super) fn write<M: Machine>(
        &mut self,
        machine: &mut M,
        address: u16,
        value: u8,
    ) -> Result<(), Cause> {
        if M::SRAM.contains(&address) {
            return machine.write(address, value);
        }
        // An XMEGA has SPL written first, and holds interrupts until the next write to I/O.
        // Other cores have SPH written first. Between the two, SP means nothing.
        let xmega = M::FAMILY == Family::Xmega;
        let [low, high] = self.sp.to_le_bytes();
        self.interrupt_delay = 0;
        match address.checked_sub(M::FAMILY.io_base()) {
            None => self.registers[usize::from(address)] = value,
            Some(SPL) if xmega => {
                (self.sp, self.interrupt_delay) = (u16::from_le_bytes([value, high]), 4);
            }
            Some(SPL) => self.move_stack(u16::from_le_bytes([value, high])),
            Some(SPH) if xmega => self.move_stack(u16::from_le_bytes([low, value])),
            Some(SPH) => self.sp = u16::from_le_bytes([low, value]),
            Some(SREG) => self.set_sreg(value),
            Some(_) => return machine.write(address, value),
        }
        Ok(())
    }

    /// One more instruction runs after the one that enables interrupts.
    pub(super) fn set_sreg(&mut self, value: u8) {
        if value & !self.sreg.0 & alu::I != 0 {
            self.interrupt_delay = self.interrupt_delay.max(1);
        }
        self.sreg.0 = value;
    }

    fn move_stack(&mut self, sp: u16) {
        self.sp = sp;
        self.lowest_sp = self.lowest_sp.min(sp);
    }

    pub(super) fn push<M: Machine>(&mut self, machine: &mut M, value: u8) -> Result<(), Cause> {
        if !M::SRAM.contains(&self.sp) {
            return Err(Cause::Misuse("the stack has left SRAM"));
        }
        machine.write(self.sp, value)?;
        self.move_stack(self.sp - 1);
        Ok(())
    }

    pub(super) fn pop<M: Machine>(&mut self, machine: &mut M) -> Result<u8, Cause> {
        self.sp = self.sp.wrapping_add(1);
        if !M::SRAM.contains(&self.sp) {
            return Err(Cause::Misuse("the stack has left SRAM"));
        }
        machine.read(self.sp)
    }

    pub(super) fn call<M: Machine>(&mut self, machine: &mut M, target: u16) -> Result<(), Cause> {
        let [low, high] = self.pc.to_le_bytes();
        self.push(machine, low)?;
        self.push(machine, high)?;
        self.pc = target;
        Ok(())
    }
}
