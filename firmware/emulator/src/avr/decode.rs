//! Machine code to instructions, once for the whole of flash.

use super::Family;
use crate::{Cause, Image};

pub(super) const X: u8 = 26;
pub(super) const Y: u8 = 28;
pub(super) const Z: u8 = 30;

/// How a load or store uses its pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    Plain,
    PostIncrement,
    PreDecrement,
    Displaced(u8),
}

/// Operands are in assembly order, registers by number. A pointer is [`X`], [`Y`] or [`Z`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Op {
    Nop,
    Movw(u8, u8),
    Mov(u8, u8),
    Ldi(u8, u8),
    Add(u8, u8),
    Adc(u8, u8),
    Sub(u8, u8),
    Sbc(u8, u8),
    Cp(u8, u8),
    Cpc(u8, u8),
    And(u8, u8),
    Eor(u8, u8),
    Or(u8, u8),
    Subi(u8, u8),
    Sbci(u8, u8),
    Cpi(u8, u8),
    Andi(u8, u8),
    Ori(u8, u8),
    Com(u8),
    Neg(u8),
    Swap(u8),
    Inc(u8),
    Dec(u8),
    Asr(u8),
    Lsr(u8),
    Ror(u8),
    Adiw(u8, u8),
    Sbiw(u8, u8),
    Mul(u8, u8),
    Muls(u8, u8),
    Mulsu(u8, u8),
    Fmul(u8, u8),
    Fmuls(u8, u8),
    Fmulsu(u8, u8),
    Bset(u8),
    Bclr(u8),
    Bst(u8, u8),
    Bld(u8, u8),
    Ld(u8, u8, Mode),
    St(u8, Mode, u8),
    Lds(u8, u16),
    Sts(u16, u8),
    Lpm(u8, Mode),
    Spm,
    Xch(u8),
    Las(u8),
    Lac(u8),
    Lat(u8),
    Push(u8),
    Pop(u8),
    In(u8, u8),
    Out(u8, u8),
    Sbi(u8, u8),
    Cbi(u8, u8),
    Sbis(u8, u8),
    Sbic(u8, u8),
    Sbrs(u8, u8),
    Sbrc(u8, u8),
    Cpse(u8, u8),
    Brbs(u8, i16),
    Brbc(u8, i16),
    Rjmp(i16),
    Jmp(u16),
    Ijmp,
    Rcall(i16),
    Call(u16),
    Icall,
    Ret,
    Reti,
    Sleep,
    Wdr,
    Unknown(u16),
}

impl Op {
    pub(super) fn words(self) -> u8 {
        match self {
            Self::Lds(..) | Self::Sts(..) | Self::Jmp(_) | Self::Call(_) => 2,
            _ => 1,
        }
    }

    fn exists_in(self, family: Family) -> bool {
        match self {
            Self::Xch(_) | Self::Las(_) | Self::Lac(_) | Self::Lat(_) => family == Family::Xmega,
            Self::Mul(..) | Self::Muls(..) | Self::Mulsu(..) | Self::Jmp(_) | Self::Call(_) => {
                family != Family::Tiny
            }
            Self::Fmul(..) | Self::Fmuls(..) | Self::Fmulsu(..) => family != Family::Tiny,
            _ => true,
        }
    }

    /// Moving a pointer while loading or storing part of it has no defined result.
    fn is_defined(self) -> bool {
        let (register, pointer, mode) = match self {
            Self::Ld(register, pointer, mode) | Self::St(pointer, mode, register) => {
                (register, pointer, mode)
            }
            Self::Lpm(register, mode) => (register, Z, mode),
            _ => return true,
        };
        register & !1 != pointer || matches!(mode, Mode::Plain | Mode::Displaced(_))
    }
}

/// An image's instructions, one for each word address.
pub struct Program(Box<[Op]>);

impl Program {
    /// Data in flash decodes too, and is a fault only if it is run.
    pub fn decode(image: &Image, family: Family) -> Self {
        let pairs = image.flash().chunks_exact(2);
        let words: Vec<_> = pairs.map(|b| u16::from_le_bytes([b[0], b[1]])).collect();
        let ops = words.iter().enumerate().map(|(at, &word)| {
            decode(word, words.get(at + 1).copied().unwrap_or(0xFFFF))
                .filter(|op| op.exists_in(family) && op.is_defined())
                .unwrap_or(Op::Unknown(word))
        });
        Self(ops.collect())
    }

    #[inline]
    pub(super) fn fetch(&self, pc: u16) -> Result<Op, Cause> {
        let op = self.0.get(usize::from(pc)).copied();
        op.ok_or(Cause::OutsideImage(u32::from(pc) * 2))
    }
}

/// `width` bits of `word`, from bit `lowest` up.
fn field(word: u16, lowest: u8, width: u8) -> u8 {
    (word >> lowest & ((1 << width) - 1)).to_le_bytes()[0]
}

fn decode(word: u16, next: u16) -> Option<Op> {
    let bits = |lowest, width| field(word, lowest, width);
    let (d, r) = (bits(4, 5), bits(9, 1) << 4 | bits(0, 4));
    let (upper, constant) = (16 + bits(4, 4), bits(8, 4) << 4 | bits(0, 4));
    let (port, bit) = (bits(9, 2) << 4 | bits(0, 4), bits(0, 3));
    let (pair, addend) = (24 + bits(4, 2) * 2, bits(6, 2) << 4 | bits(0, 4));
    let branch = (word << 6).cast_signed() >> 9;
    let jump = (word << 4).cast_signed() >> 4;

    Some(match word {
        0x0000 => Op::Nop,
        0x0100..=0x01FF => Op::Movw(bits(4, 4) * 2, bits(0, 4) * 2),
        0x0200..=0x02FF => Op::Muls(upper, 16 + bits(0, 4)),
        0x0300..=0x03FF => {
            let kinds = [Op::Mulsu, Op::Fmul, Op::Fmuls, Op::Fmulsu];
            kinds[usize::from(bits(7, 1) << 1 | bits(3, 1))](16 + bits(4, 3), 16 + bits(0, 3))
        }
        0x0400..=0x07FF => Op::Cpc(d, r),
        0x0800..=0x0BFF => Op::Sbc(d, r),
        0x0C00..=0x0FFF => Op::Add(d, r),
        0x1000..=0x13FF => Op::Cpse(d, r),
        0x1400..=0x17FF => Op::Cp(d, r),
        0x1800..=0x1BFF => Op::Sub(d, r),
        0x1C00..=0x1FFF => Op::Adc(d, r),
        0x2000..=0x23FF => Op::And(d, r),
        0x2400..=0x27FF => Op::Eor(d, r),
        0x2800..=0x2BFF => Op::Or(d, r),
        0x2C00..=0x2FFF => Op::Mov(d, r),
        0x3000..=0x3FFF => Op::Cpi(upper, constant),
        0x4000..=0x4FFF => Op::Sbci(upper, constant),
        0x5000..=0x5FFF => Op::Subi(upper, constant),
        0x6000..=0x6FFF => Op::Ori(upper, constant),
        0x7000..=0x7FFF => Op::Andi(upper, constant),
        0x8000..=0x8FFF | 0xA000..=0xAFFF => {
            let pointer = if bits(3, 1) == 1 { Y } else { Z };
            let mode = match bits(13, 1) << 5 | bits(10, 2) << 3 | bits(0, 3) {
                0 => Mode::Plain,
                displacement => Mode::Displaced(displacement),
            };
            indirect(word, pointer, mode)
        }
        0x9000..=0x93FF => decode_transfer(word, next)?,
        0x9400..=0x95FF => decode_single(word, next)?,
        0x9600..=0x96FF => Op::Adiw(pair, addend),
        0x9700..=0x97FF => Op::Sbiw(pair, addend),
        0x9800..=0x98FF => Op::Cbi(bits(3, 5), bit),
        0x9900..=0x99FF => Op::Sbic(bits(3, 5), bit),
        0x9A00..=0x9AFF => Op::Sbi(bits(3, 5), bit),
        0x9B00..=0x9BFF => Op::Sbis(bits(3, 5), bit),
        0x9C00..=0x9FFF => Op::Mul(d, r),
        0xB000..=0xB7FF => Op::In(d, port),
        0xB800..=0xBFFF => Op::Out(port, d),
        0xC000..=0xCFFF => Op::Rjmp(jump),
        0xD000..=0xDFFF => Op::Rcall(jump),
        0xE000..=0xEFFF => Op::Ldi(upper, constant),
        0xF000..=0xF3FF => Op::Brbs(bit, branch),
        0xF400..=0xF7FF => Op::Brbc(bit, branch),
        0xF800..=0xFFFF if bits(3, 1) == 0 => {
            [Op::Bld, Op::Bst, Op::Sbrc, Op::Sbrs][usize::from(bits(9, 2))](d, bit)
        }
        _ => return None,
    })
}

fn indirect(word: u16, pointer: u8, mode: Mode) -> Op {
    let register = field(word, 4, 5);
    if field(word, 9, 1) == 1 {
        Op::St(pointer, mode, register)
    } else {
        Op::Ld(register, pointer, mode)
    }
}

fn decode_transfer(word: u16, next: u16) -> Option<Op> {
    let register = field(word, 4, 5);
    let stores = field(word, 9, 1) == 1;
    Some(match (field(word, 0, 4), stores) {
        (0x0, false) => Op::Lds(register, next),
        (0x0, true) => Op::Sts(next, register),
        (0x1, _) => indirect(word, Z, Mode::PostIncrement),
        (0x2, _) => indirect(word, Z, Mode::PreDecrement),
        (0x4, false) => Op::Lpm(register, Mode::Plain),
        (0x5, false) => Op::Lpm(register, Mode::PostIncrement),
        (0x4, true) => Op::Xch(register),
        (0x5, true) => Op::Las(register),
        (0x6, true) => Op::Lac(register),
        (0x7, true) => Op::Lat(register),
        (0x9, _) => indirect(word, Y, Mode::PostIncrement),
        (0xA, _) => indirect(word, Y, Mode::PreDecrement),
        (0xC, _) => indirect(word, X, Mode::Plain),
        (0xD, _) => indirect(word, X, Mode::PostIncrement),
        (0xE, _) => indirect(word, X, Mode::PreDecrement),
        (0xF, false) => Op::Pop(register),
        (0xF, true) => Op::Push(register),
        _ => return None,
    })
}

/// Leaves out SPM Z+, BREAK, DES and whatever reaches past 64 K words.
fn decode_single(word: u16, next: u16) -> Option<Op> {
    let register = field(word, 4, 5);
    Some(match (word, field(word, 0, 4)) {
        (0x9409, _) => Op::Ijmp,
        (0x940C, _) => Op::Jmp(next),
        (0x940E, _) => Op::Call(next),
        (0x9508, _) => Op::Ret,
        (0x9509, _) => Op::Icall,
        (0x9518, _) => Op::Reti,
        (0x9588, _) => Op::Sleep,
        (0x95A8, _) => Op::Wdr,
        (0x95C8, _) => Op::Lpm(0, Mode::Plain),
        (0x95E8, _) => Op::Spm,
        (0x9400..=0x947F, 0x8) => Op::Bset(field(word, 4, 3)),
        (0x9480..=0x94FF, 0x8) => Op::Bclr(field(word, 4, 3)),
        (_, 0x0) => Op::Com(register),
        (_, 0x1) => Op::Neg(register),
        (_, 0x2) => Op::Swap(register),
        (_, 0x3) => Op::Inc(register),
        (_, 0x5) => Op::Asr(register),
        (_, 0x6) => Op::Lsr(register),
        (_, 0x7) => Op::Ror(register),
        (_, 0xA) => Op::Dec(register),
        _ => return None,
    })
}
