//! What each instruction does, and how long it takes.

use super::alu::{C, I, Sreg, T};
use super::cpu::{Cpu, Machine};
use super::decode::{Mode, Op, Program, Z};
use super::family::Family;
use crate::Cause;

impl Cpu {
    /// Runs one instruction.
    #[inline]
    pub fn step<M: Machine>(&mut self, program: &Program, machine: &mut M) -> Result<(), Cause> {
        let op = program.fetch(self.pc)?;
        self.pc += 1;
        self.interrupt_delay = self.interrupt_delay.saturating_sub(1);
        machine.spend(cycles(op, M::FAMILY));
        self.execute(op, program, machine)
    }

    #[expect(clippy::too_many_lines, reason = "a table with a row per instruction")]
    #[inline]
    fn execute<M: Machine>(&mut self, op: Op, program: &Program, m: &mut M) -> Result<(), Cause> {
        let io = |port: u8| M::FAMILY.io_base() + u16::from(port);
        let is_set = |value: u8, bit: u8| value >> bit & 1 == 1;
        match op {
            Op::Nop => {}
            Op::Movw(d, r) => self.set_pair(d, self.pair(r)),
            Op::Mov(d, r) => self.set(d, self.get(r)),
            Op::Ldi(d, k) => self.set(d, k),

            Op::Add(d, r) => self.combine(d, self.get(r), |f, a, b| f.add(a, b, false)),
            Op::Adc(d, r) => self.combine(d, self.get(r), |f, a, b| f.add(a, b, f.has(C))),
            Op::Sub(d, r) => self.combine(d, self.get(r), Sreg::subtract),
            Op::Subi(d, k) => self.combine(d, k, Sreg::subtract),
            Op::Sbc(d, r) => self.combine(d, self.get(r), Sreg::subtract_with_carry),
            Op::Sbci(d, k) => self.combine(d, k, Sreg::subtract_with_carry),
            Op::Cp(d, r) => _ = self.sreg.subtract(self.get(d), self.get(r)),
            Op::Cpi(d, k) => _ = self.sreg.subtract(self.get(d), k),
            Op::Cpc(d, r) => _ = self.sreg.subtract_with_carry(self.get(d), self.get(r)),
            Op::And(d, r) => self.combine(d, self.get(r), |f, a, b| f.logic(a & b)),
            Op::Andi(d, k) => self.change(d, |f, a| f.logic(a & k)),
            Op::Or(d, r) => self.combine(d, self.get(r), |f, a, b| f.logic(a | b)),
            Op::Ori(d, k) => self.change(d, |f, a| f.logic(a | k)),
            Op::Eor(d, r) => self.combine(d, self.get(r), |f, a, b| f.logic(a ^ b)),
            Op::Com(d) => self.change(d, Sreg::complement),
            Op::Neg(d) => self.change(d, |f, a| f.subtract(0, a)),
            Op::Swap(d) => self.change(d, |_, a| a.rotate_left(4)),
            Op::Inc(d) => self.change(d, |f, a| f.count(a, 1)),
            Op::Dec(d) => self.change(d, |f, a| f.count(a, -1)),
            Op::Asr(d) => self.change(d, |f, a| f.shift_right(a, a >= 0x80)),
            Op::Lsr(d) => self.change(d, |f, a| f.shift_right(a, false)),
            Op::Ror(d) => self.change(d, |f, a| f.shift_right(a, f.has(C))),
            Op::Adiw(d, k) => self.add_to_pair(d, k.into()),
            Op::Sbiw(d, k) => self.add_to_pair(d, -i16::from(k)),

            Op::Mul(d, r) => self.multiply(self.get(d).into(), self.get(r).into(), 0),
            Op::Muls(d, r) => self.multiply(self.signed(d), self.signed(r), 0),
            Op::Mulsu(d, r) => self.multiply(self.signed(d), self.get(r).into(), 0),
            Op::Fmul(d, r) => self.multiply(self.get(d).into(), self.get(r).into(), 1),
            Op::Fmuls(d, r) => self.multiply(self.signed(d), self.signed(r), 1),
            Op::Fmulsu(d, r) => self.multiply(self.signed(d), self.get(r).into(), 1),

            Op::Bset(bit) => self.set_sreg(self.sreg.0 | 1 << bit),
            Op::Bclr(bit) => self.sreg.set(1 << bit, false),
            Op::Bst(d, bit) => self.sreg.set(T, is_set(self.get(d), bit)),
            Op::Bld(d, bit) => self.change(d, |f, a| a & !(1 << bit) | u8::from(f.has(T)) << bit),

            Op::Ld(d, pointer, mode) => {
                let address = self.address(pointer, mode);
                self.load(m, d, address)?;
            }
            Op::St(pointer, mode, r) => {
                let address = self.address(pointer, mode);
                self.write(m, address, self.get(r))?;
            }
            Op::Lds(d, address) => {
                self.pc += 1;
                self.load(m, d, address)?;
            }
            Op::Sts(address, r) => {
                self.pc += 1;
                self.write(m, address, self.get(r))?;
            }
            Op::Lpm(d, mode) => {
                let address = self.address(Z, mode);
                self.set(d, m.read_program(address)?);
            }
            Op::Spm => m.write_program(self.pc() - 2, self.pair(Z), self.pair(0))?,
            Op::Xch(d) => self.exchange(m, d, |_, register| register)?,
            Op::Las(d) => self.exchange(m, d, |memory, register| memory | register)?,
            Op::Lac(d) => self.exchange(m, d, |memory, register| memory & !register)?,
            Op::Lat(d) => self.exchange(m, d, |memory, register| memory ^ register)?,
            Op::Push(r) => self.push(m, self.get(r))?,
            Op::Pop(d) => {
                let value = self.pop(m)?;
                self.set(d, value);
            }
            Op::In(d, port) => self.load(m, d, io(port))?,
            Op::Out(port, r) => self.write(m, io(port), self.get(r))?,
            Op::Sbi(port, bit) => m.write_bit(io(port), bit, true)?,
            Op::Cbi(port, bit) => m.write_bit(io(port), bit, false)?,

            Op::Sbis(port, bit) => self.skip_if(is_set(m.read(io(port))?, bit), program, m)?,
            Op::Sbic(port, bit) => self.skip_if(!is_set(m.read(io(port))?, bit), program, m)?,
            Op::Sbrs(r, bit) => self.skip_if(is_set(self.get(r), bit), program, m)?,
            Op::Sbrc(r, bit) => self.skip_if(!is_set(self.get(r), bit), program, m)?,
            Op::Cpse(d, r) => self.skip_if(self.get(d) == self.get(r), program, m)?,
            Op::Brbs(bit, offset) => self.branch_if(self.sreg.has(1 << bit), offset, m),
            Op::Brbc(bit, offset) => self.branch_if(!self.sreg.has(1 << bit), offset, m),

            Op::Rjmp(offset) => self.pc = self.relative::<M>(offset),
            Op::Jmp(target) => self.pc = target,
            Op::Ijmp => self.pc = self.pair(Z),
            Op::Rcall(offset) => self.call(m, self.relative::<M>(offset))?,
            Op::Call(target) => {
                self.pc += 1;
                self.call(m, target)?;
            }
            Op::Icall => self.call(m, self.pair(Z))?,
            Op::Ret => self.pc = u16::from_be_bytes([self.pop(m)?, self.pop(m)?]),
            Op::Reti => {
                self.pc = u16::from_be_bytes([self.pop(m)?, self.pop(m)?]);
                self.interrupt_delay = 1;
                if M::FAMILY != Family::Xmega {
                    self.sreg.set(I, true);
                }
                m.end_interrupt()?;
            }

            Op::Sleep => m.sleep()?,
            Op::Wdr => m.feed_watchdog(),
            Op::Unknown(word) => return Err(Cause::Opcode(word)),
        }
        Ok(())
    }

    fn change(&mut self, d: u8, operation: impl FnOnce(&mut Sreg, u8) -> u8) {
        let value = self.get(d);
        let result = operation(&mut self.sreg, value);
        self.set(d, result);
    }

    fn combine(&mut self, d: u8, other: u8, operation: impl FnOnce(&mut Sreg, u8, u8) -> u8) {
        self.change(d, |flags, value| operation(flags, value, other));
    }

    fn add_to_pair(&mut self, low: u8, addend: i16) {
        let sum = self.sreg.add_to_word(self.pair(low), addend);
        self.set_pair(low, sum);
    }

    fn signed(&self, register: u8) -> i16 {
        self.get(register).cast_signed().into()
    }

    fn multiply(&mut self, a: i16, b: i16, shift: u8) {
        let product = self.sreg.multiply(a, b, shift);
        self.set_pair(0, product);
    }

    fn address(&mut self, pointer: u8, mode: Mode) -> u16 {
        let base = self.pair(pointer);
        match mode {
            Mode::Plain => base,
            Mode::Displaced(offset) => base.wrapping_add(offset.into()),
            Mode::PostIncrement => {
                self.set_pair(pointer, base.wrapping_add(1));
                base
            }
            Mode::PreDecrement => {
                self.set_pair(pointer, base.wrapping_sub(1));
                self.pair(pointer)
            }
        }
    }

    #[inline]
    fn load<M: Machine>(&mut self, machine: &mut M, d: u8, address: u16) -> Result<(), Cause> {
        if M::SRAM.contains(&address) {
            machine.spend(M::FAMILY.cycles().sram_wait);
        }
        let value = self.read(machine, address)?;
        self.set(d, value);
        Ok(())
    }

    fn exchange<M: Machine>(
        &mut self,
        machine: &mut M,
        d: u8,
        merge: fn(u8, u8) -> u8,
    ) -> Result<(), Cause> {
        let address = self.pair(Z);
        if !M::SRAM.contains(&address) {
            return Err(Cause::Misuse("XCH, LAS, LAC and LAT reach only SRAM"));
        }
        let old = machine.read(address)?;
        machine.write(address, merge(old, self.get(d)))?;
        self.set(d, old);
        Ok(())
    }

    fn relative<M: Machine>(&self, offset: i16) -> u16 {
        self.pc.wrapping_add_signed(offset) % M::FLASH_WORDS.next_power_of_two()
    }

    fn branch_if<M: Machine>(&mut self, taken: bool, offset: i16, machine: &mut M) {
        if taken {
            self.pc = self.relative::<M>(offset);
            machine.spend(1);
        }
    }

    fn skip_if<M: Machine>(
        &mut self,
        skipped: bool,
        program: &Program,
        machine: &mut M,
    ) -> Result<(), Cause> {
        if skipped {
            let words = program.fetch(self.pc)?.words();
            self.pc += u16::from(words);
            machine.spend(words);
        }
        Ok(())
    }
}

/// Before what a taken branch, a skip or a load from SRAM adds.
#[inline]
fn cycles(op: Op, family: Family) -> u8 {
    let table = family.cycles();
    match op {
        Op::Ld(_, _, Mode::Plain | Mode::PostIncrement) => table.load,
        Op::St(_, Mode::Plain | Mode::PostIncrement, _) | Op::Push(_) => table.store,
        Op::Sbi(..) | Op::Cbi(..) => table.change_io_bit,
        Op::Sbis(..) | Op::Sbic(..) => table.test_io_bit,
        Op::Rcall(_) | Op::Icall => table.call,
        Op::Call(_) => table.call + 1,
        Op::Ld(..)
        | Op::St(..)
        | Op::Lds(..)
        | Op::Sts(..)
        | Op::Pop(_)
        | Op::Xch(_)
        | Op::Las(_)
        | Op::Lac(_)
        | Op::Lat(_)
        | Op::Adiw(..)
        | Op::Sbiw(..)
        | Op::Mul(..)
        | Op::Muls(..)
        | Op::Mulsu(..)
        | Op::Fmul(..)
        | Op::Fmuls(..)
        | Op::Fmulsu(..)
        | Op::Rjmp(_)
        | Op::Ijmp => 2,
        Op::Jmp(_) | Op::Lpm(..) => 3,
        Op::Ret | Op::Reti => 4,
        _ => 1,
    }
}
