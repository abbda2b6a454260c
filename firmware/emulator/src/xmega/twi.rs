//! The TWI slave, bit by bit. It holds SCL at every byte until software answers.

use super::conditions::Conditions;
use super::pmic::InterruptRequest;
use super::register::{AccessError, check_modelled};
use crate::i2c::Wires;

const CTRL: u16 = 0x00;
const CTRLA: u16 = 0x08;
const CTRLB: u16 = 0x09;
pub(super) const STATUS: u16 = 0x0A;
const ADDR: u16 = 0x0B;
const DATA: u16 = 0x0C;
const ADDRMASK: u16 = 0x0D;

const VECTOR: u8 = 10;
/// CTRLA.
const DIEN: u8 = 0x20;
const APIEN: u8 = 0x10;
const ENABLE: u8 = 0x08;
const PIEN: u8 = 0x04;
/// CTRLB.
const ACKACT: u8 = 0x04;
const COMPLETE: u8 = 2;
const RESPOND: u8 = 3;
/// STATUS.
const DIF: u8 = 0x80;
const APIF: u8 = 0x40;
const CLKHOLD: u8 = 0x20;
const RXACK: u8 = 0x10;
const COLL: u8 = 0x08;
const BUSERR: u8 = 0x04;
const DIR: u8 = 0x02;
const AP: u8 = 0x01;

/// What the slave is doing. In the three that await software, SCL is held.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Phase {
    /// Waiting for a START.
    #[default]
    Idle,
    /// With so many bits clocked in.
    Address(u8),
    Receiving(u8),
    /// An address or a data byte has come.
    AwaitingAcknowledge,
    /// SDA is low for the ninth clock. `last` ends the slave's part after it.
    Acknowledging {
        last: bool,
    },
    AwaitingByte,
    /// With so many bits clocked out. The ninth is the master's answer.
    Sending(u8),
    /// The master has answered with a NAK.
    AwaitingEnd,
}

#[derive(Default)]
pub(super) struct Twi {
    control: u8,
    refuse: bool,
    pub(super) status: u8,
    address: u8,
    second_address: u8,
    data: u8,
    shifter: u8,
    phase: Phase,
    /// Whether it has matched an address since the last STOP.
    involved: bool,
    /// Whether the master has answered the last byte with a NAK.
    has_read_ended: bool,
    conditions: Conditions,
}

impl Twi {
    pub(super) fn new(conditions: &Conditions) -> Self {
        Self {
            conditions: conditions.clone(),
            ..Self::default()
        }
    }

    pub(super) fn wires(&self) -> Wires {
        Wires {
            scl: !matches!(
                self.phase,
                Phase::AwaitingAcknowledge | Phase::AwaitingByte | Phase::AwaitingEnd
            ),
            sda: match self.phase {
                Phase::Acknowledging { .. } => false,
                Phase::Sending(sent @ 0..8) => self.shifter << sent >= 0x80,
                _ => true,
            },
        }
    }

    pub(super) fn request(&self) -> Option<InterruptRequest> {
        let wants = |flag, enable| self.status & flag != 0 && self.control & enable != 0;
        (wants(DIF, DIEN) || wants(APIF, APIEN)).then_some(InterruptRequest {
            vector: VECTOR,
            level: self.control >> 6,
        })
    }

    /// Whether it has an address to report, which alone can end the deeper sleeps.
    pub(super) fn has_address_match(&self) -> bool {
        self.status & (APIF | AP) == APIF | AP && self.phase == Phase::AwaitingAcknowledge
    }

    /// Returns whether a flag may have changed.
    pub(super) fn handle_edge(&mut self, old: Wires, new: Wires, flags_every_stop: bool) -> bool {
        let before = self.status;
        match (old.scl, new.scl) {
            _ if self.control & ENABLE == 0 => {}
            (false, false) => {}
            (false, true) => self.sample(new.sda),
            (true, false) => self.shift(),
            (true, true) => self.handle_condition(new.sda, flags_every_stop),
        }
        self.status != before || !self.wires().scl
    }

    pub(super) fn read(&self, offset: u16) -> Result<u8, AccessError> {
        Ok(match offset {
            CTRLA => self.control,
            STATUS => self.status | if self.wires().scl { 0 } else { CLKHOLD },
            ADDR => self.address,
            DATA => self.data,
            ADDRMASK => self.second_address,
            _ => return Err(AccessError::Unmodelled),
        })
    }

    pub(super) fn write(&mut self, offset: u16, value: u8) -> Result<(), AccessError> {
        match offset {
            // Hold time and drive strength, which whole edges do not show.
            CTRL => _ = check_modelled(value, 0x0E)?,
            CTRLA => {
                self.control = check_modelled(value, 0xFC)?;
                if value & ENABLE == 0
                    && (self.conditions.disabling_twi_frees_sda || self.wires().sda)
                {
                    (self.phase, self.status, self.involved) = (Phase::Idle, 0, false);
                }
            }
            CTRLB => {
                self.refuse = check_modelled(value, ACKACT | 0x03)? & ACKACT != 0;
                self.command(value & 0x03)?;
            }
            STATUS => {
                self.status &= !(value & (DIF | APIF | COLL | BUSERR));
                // Clearing the flag frees SCL with no answer given.
                if self.status & (DIF | APIF) == 0 && !self.wires().scl {
                    self.phase = Phase::Idle;
                }
            }
            ADDR => self.address = value,
            DATA if self.phase == Phase::AwaitingByte => self.data = value,
            DATA => {
                return Err(AccessError::Misuse(
                    "TWI DATA written when no byte is wanted",
                ));
            }
            // Using this register as a mask is not modelled, since its polarity is not known.
            ADDRMASK if value == 0 || value & 1 == 1 => self.second_address = value,
            _ => return Err(AccessError::Unmodelled),
        }
        Ok(())
    }

    fn command(&mut self, command: u8) -> Result<(), AccessError> {
        self.phase = match (self.phase, command) {
            (_, 0) => return Ok(()),
            (_, 1) => return Err(AccessError::Unmodelled),
            (Phase::AwaitingAcknowledge, _) if self.refuse => Phase::Idle,
            (Phase::AwaitingAcknowledge, _) => Phase::Acknowledging {
                last: command == COMPLETE,
            },
            (Phase::AwaitingByte, _) if self.has_read_ended => Phase::Idle,
            (Phase::AwaitingByte, RESPOND) => {
                self.shifter = self.data;
                Phase::Sending(0)
            }
            (Phase::AwaitingEnd, RESPOND) => {
                return Err(AccessError::Misuse("TWI sends on after the master's NAK"));
            }
            (phase, RESPOND) => phase,
            _ => Phase::Idle,
        };
        self.status &= !(DIF | APIF);
        Ok(())
    }

    /// SDA has moved while SCL was high.
    fn handle_condition(&mut self, is_stop: bool, flags_every_stop: bool) {
        if matches!(self.phase, Phase::Receiving(2..) | Phase::Sending(1..)) {
            self.status |= BUSERR;
        }
        if is_stop {
            let involved = std::mem::take(&mut self.involved);
            if self.control & PIEN != 0
                && self.conditions.flags_stop
                && (involved || flags_every_stop)
            {
                self.status = self.status & !AP | APIF;
            }
            self.phase = Phase::Idle;
        } else {
            self.status &= !COLL;
            self.has_read_ended = false;
            self.phase = Phase::Address(0);
        }
    }

    /// SCL has risen.
    fn sample(&mut self, sda: bool) {
        let released = self.wires().sda;
        match &mut self.phase {
            Phase::Address(bits) | Phase::Receiving(bits) => {
                self.shifter = self.shifter << 1 | u8::from(sda);
                *bits += 1;
            }
            Phase::Sending(8) => {
                self.has_read_ended = sda;
                let is_flagged = sda && self.conditions.flags_end_of_read;
                self.status = self.status & !RXACK | if is_flagged { RXACK } else { 0 };
            }
            Phase::Sending(_) if released && !sda => {
                self.status |= COLL | APIF;
                self.phase = Phase::Idle;
            }
            _ => {}
        }
    }

    /// SCL has fallen.
    fn shift(&mut self) {
        self.phase = match self.phase {
            Phase::Address(8) if self.matches(self.shifter) => {
                (self.data, self.involved) = (self.shifter, true);
                self.status = self.status & !DIR | APIF | AP | (self.shifter & 1) << 1;
                Phase::AwaitingAcknowledge
            }
            Phase::Address(8) | Phase::Acknowledging { last: true } => Phase::Idle,
            Phase::Receiving(8) => {
                self.data = self.shifter;
                self.status |= DIF;
                Phase::AwaitingAcknowledge
            }
            Phase::Acknowledging { .. } if self.status & DIR == 0 => Phase::Receiving(0),
            Phase::Sending(8) if self.status & RXACK != 0 => {
                self.status |= DIF;
                Phase::AwaitingEnd
            }
            Phase::Acknowledging { .. } | Phase::Sending(8) => {
                self.status |= DIF;
                Phase::AwaitingByte
            }
            Phase::Sending(sent) => Phase::Sending(sent + 1),
            phase => phase,
        };
    }

    fn matches(&self, byte: u8) -> bool {
        let general_call = byte == 0 && self.address & 1 == 1;
        let is_second = self.conditions.has_second_address && byte | 1 == self.second_address;
        general_call || byte >> 1 == self.address >> 1 || is_second
    }
}
