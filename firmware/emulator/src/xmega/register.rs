//! What the peripherals' registers have in common.

/// Why a peripheral will not take an access.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum AccessError {
    Unmodelled,
    Misuse(&'static str),
}

/// Passes `value` if it sets no bits but the `modelled` ones.
pub(super) fn check_modelled(value: u8, modelled: u8) -> Result<u8, AccessError> {
    if value & !modelled == 0 {
        Ok(value)
    } else {
        Err(AccessError::Unmodelled)
    }
}

/// The byte through which all of a peripheral's 16-bit registers are reached, low byte first.
#[derive(Clone, Copy, Default)]
pub(super) struct TempRegister(pub(super) u8);

impl TempRegister {
    pub(super) fn read(&mut self, offset: u16, word: u16) -> u8 {
        if offset % 2 == 1 {
            return self.0;
        }
        let [low, high] = word.to_le_bytes();
        self.0 = high;
        low
    }

    /// The whole word, once its high byte is written.
    pub(super) fn write(&mut self, offset: u16, value: u8) -> Option<u16> {
        if offset % 2 == 1 {
            return Some(u16::from_le_bytes([self.0, value]));
        }
        self.0 = value;
        None
    }
}
