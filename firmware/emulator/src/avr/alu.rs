//! Arithmetic, and the flags that it leaves in SREG.

pub(super) const C: u8 = 0x01;
const Z: u8 = 0x02;
const N: u8 = 0x04;
const V: u8 = 0x08;
const S: u8 = 0x10;
const H: u8 = 0x20;
pub(super) const T: u8 = 0x40;
pub(super) const I: u8 = 0x80;

/// The status register.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Sreg(pub(super) u8);

impl Sreg {
    pub(super) fn has(self, flag: u8) -> bool {
        self.0 & flag != 0
    }

    pub(super) fn set(&mut self, flag: u8, on: bool) {
        self.0 = self.0 & !flag | if on { flag } else { 0 };
    }

    /// Sets Z, N, V and S.
    fn set_result_flags(&mut self, result: u8, overflow: bool) -> u8 {
        let negative = result >= 0x80;
        self.set(Z, result == 0);
        self.set(N, negative);
        self.set(V, overflow);
        self.set(S, negative != overflow);
        result
    }

    pub(super) fn add(&mut self, a: u8, b: u8, carry: bool) -> u8 {
        let sum = a.wrapping_add(b).wrapping_add(carry.into());
        let carries = a & b | (a | b) & !sum;
        self.set(H, carries & 0x08 != 0);
        self.set(C, carries & 0x80 != 0);
        self.set_result_flags(sum, (a ^ sum) & (b ^ sum) >= 0x80)
    }

    pub(super) fn subtract(&mut self, a: u8, b: u8) -> u8 {
        self.difference(a, b, false)
    }

    /// Z can only be cleared, so that it ends up covering all the bytes of a long number.
    pub(super) fn subtract_with_carry(&mut self, a: u8, b: u8) -> u8 {
        let zero_so_far = self.has(Z);
        let result = self.difference(a, b, self.has(C));
        self.set(Z, zero_so_far && result == 0);
        result
    }

    fn difference(&mut self, a: u8, b: u8, borrow: bool) -> u8 {
        let result = a.wrapping_sub(b).wrapping_sub(borrow.into());
        let borrows = !a & b | (!a | b) & result;
        self.set(H, borrows & 0x08 != 0);
        self.set(C, borrows & 0x80 != 0);
        self.set_result_flags(result, (a ^ b) & (a ^ result) >= 0x80)
    }

    pub(super) fn logic(&mut self, result: u8) -> u8 {
        self.set_result_flags(result, false)
    }

    pub(super) fn complement(&mut self, value: u8) -> u8 {
        self.set(C, true);
        self.logic(!value)
    }

    /// INC and DEC.
    pub(super) fn count(&mut self, value: u8, step: i8) -> u8 {
        let (result, overflow) = value.cast_signed().overflowing_add(step);
        self.set_result_flags(result.cast_unsigned(), overflow)
    }

    pub(super) fn shift_right(&mut self, value: u8, top: bool) -> u8 {
        let carry = value & 1 != 0;
        self.set(C, carry);
        self.set_result_flags(value >> 1 | u8::from(top) << 7, top != carry)
    }

    /// ADIW and SBIW.
    pub(super) fn add_to_word(&mut self, word: u16, addend: i16) -> u16 {
        let (result, carry) = word.overflowing_add_signed(addend);
        let (_, overflow) = word.cast_signed().overflowing_add(addend);
        self.set_result_flags(result.to_le_bytes()[1], overflow);
        self.set(Z, result == 0);
        self.set(C, carry);
        result
    }

    /// A fractional multiplication has a `shift` of one.
    pub(super) fn multiply(&mut self, a: i16, b: i16, shift: u8) -> u16 {
        let product = a.wrapping_mul(b).cast_unsigned();
        self.set(C, product >= 0x8000);
        self.set(Z, product << shift == 0);
        product << shift
    }
}
