//! Tells chips apart by what they answer.
//!
//! To an HT16K33 or a port expander, even a register's number is a command. So a chip is first
//! read blind: most move their pointer on and wrap, and so show their whole map. It is asked for a
//! register only once its answers have varied, as a port expander's do not.

use tilesign_protocol::update::{Label, Program};
use tilesign_protocol::{extension, register};

use super::probe::{ALL_CLOSED, MUX_ADDRESSES, Probe};
use super::{Finding, Occupant};
use crate::bus::BusError;
use crate::chip::Family;

/// An XMEGA's 256 words, and enough more to hold whole what its wrap cuts in two.
const DUMP_BYTES: usize = 2 * 256 + 16;

/// A PCA9622's sub-call and all-call addresses, which follow one another.
const PCA9622_CALLS: [u8; 4] = [0xE2, 0xE4, 0xE8, 0xE0];
const PCA9622_ALL_CALL: u8 = 0x70;
/// Its MODE1 at power-on. It gives that again and again once its all-call has overheard
/// [`ALL_CLOSED`], which stops its pointer there.
const PCA9622_MODE1: u8 = 0x11;
const HT16K33_RAM_BYTES: usize = 16;
const NEOPIXEL_USUAL_ADDRESS: u8 = 0x40;
/// The control register and the global colour, which come before the LEDs'.
const NEOPIXEL_HEADER: u8 = 4;
const NEOPIXEL_MOST_LEDS: u8 = 84;
/// The control byte after which an OLED controller reads out its status.
const OLED_COMMANDS: u8 = 0x00;

pub(super) fn occupant(probe: &mut Probe<'_>) -> Result<Occupant, BusError> {
    if MUX_ADDRESSES.contains(&probe.address.get()) && is_mux(probe)? {
        return Ok(Occupant::Mux);
    }
    let dump = probe.read::<DUMP_BYTES>()?;
    if repeats_every(1, &dump) {
        return Ok(by_constant(probe, dump[0]));
    }
    if Label::decode(&dump).is_some_and(|label| label.program == Program::Loader) {
        return Ok(Occupant::XmegaInLoader);
    }
    if let Some(group_address) = extension_in(&dump) {
        return Ok(Occupant::ExtendedXmega { group_address });
    }
    if position(&PCA9622_CALLS, &dump).is_some() {
        return Ok(pca9622(probe));
    }
    if may_be(Family::Ht16k33, probe) && repeats_every(HT16K33_RAM_BYTES, &dump) {
        return Ok(Occupant::Chip(Family::Ht16k33));
    }
    by_registers(probe)
}

/// A module that refuses reads. It is looked for only at the few addresses of the families that
/// have such modules, to all of which a zero is no more than a register's number.
pub(super) fn unreadable(probe: &mut Probe<'_>) -> Result<Option<Occupant>, BusError> {
    let families = [Family::Ssd1306, Family::Is31fl3731, Family::Ht16k33];
    let Some(family) = families.into_iter().find(|&family| may_be(family, probe)) else {
        return Ok(None);
    };
    match probe.send(0) {
        Ok(()) => Ok(Some(Occupant::Guess(family))),
        Err(BusError::Nak) => Ok(None),
        Err(error) => Err(error),
    }
}

/// Corrects the findings of one segment by comparing them with each other.
pub(super) fn correct_by_context(findings: &mut [Finding]) {
    let occupants: Vec<_> = findings.iter().map(|finding| finding.occupant).collect();
    let mut before: Option<Finding> = None;
    for finding in findings {
        let address = finding.address.get();
        let is_group = occupants.contains(&Occupant::ExtendedXmega {
            group_address: address,
        });
        // A blank HT16K33 reads like an IS31FL3731, but people number HT16K33s upwards from 0x70.
        let follows_ht16k33 = before.is_some_and(|before| {
            before.address.get() + 1 == address && before.occupant.family() == Some(Family::Ht16k33)
        });
        if is_group {
            finding.occupant = Occupant::Broadcast(Family::Xmega);
        } else if follows_ht16k33 && finding.occupant == Occupant::Guess(Family::Is31fl3731) {
            finding.occupant = Occupant::Guess(Family::Ht16k33);
        }
        before = Some(*finding);
    }
}

/// A mux repeats the last byte that it was sent. Its neighbours in the address range take these
/// bytes as registers' numbers.
fn is_mux(probe: &mut Probe<'_>) -> Result<bool, BusError> {
    // A PCA9622's all-call would mask the third, and an IS31FL3731 can mimic the first two.
    let masks = [ALL_CLOSED, 0b01, 0b10];
    let needed = if probe.address.get() == PCA9622_ALL_CALL {
        2
    } else {
        3
    };
    let mut echoes = true;
    for mask in masks.into_iter().take(needed) {
        probe.send(mask)?;
        echoes = probe.read()? == [mask] && probe.read()? == [mask];
        if !echoes {
            break;
        }
    }
    probe.send(ALL_CLOSED)?;
    Ok(echoes)
}

/// For a chip that gives the same byte however long it is read.
fn by_constant(probe: &Probe<'_>, byte: u8) -> Occupant {
    if byte == PCA9622_MODE1 {
        pca9622(probe)
    } else if may_be(Family::Ssd1306, probe) {
        by_oled_status(byte)
    } else if may_be(Family::Is31fl3731, probe) {
        Occupant::Guess(Family::Is31fl3731)
    } else if may_be(Family::Ht16k33, probe) {
        Occupant::Guess(Family::Ht16k33)
    } else if probe.address.get() == tilesign_protocol::DEFAULT_ADDRESS && byte == 0 {
        Occupant::Guess(Family::Xmega)
    } else {
        Occupant::Unknown
    }
}

fn by_registers(probe: &mut Probe<'_>) -> Result<Occupant, BusError> {
    Ok(if let Some(leds) = neopixel_leds(probe)? {
        Occupant::Neopixel { leds }
    } else if is_base_xmega(probe)? {
        Occupant::Chip(Family::Xmega)
    } else if may_be(Family::Ssd1306, probe) {
        let [status] = probe.read_at(OLED_COMMANDS)?;
        by_oled_status(status)
    } else if may_be(Family::Is31fl3731, probe) {
        Occupant::Chip(Family::Is31fl3731)
    } else if probe.address.get() == NEOPIXEL_USUAL_ADDRESS && is_fresh_neopixel(probe)? {
        Occupant::Neopixel {
            leds: NEOPIXEL_MOST_LEDS,
        }
    } else {
        Occupant::Unknown
    })
}

const fn pca9622(probe: &Probe<'_>) -> Occupant {
    match probe.address.get() {
        PCA9622_ALL_CALL => Occupant::Broadcast(Family::Pca9622),
        _ => Occupant::Chip(Family::Pca9622),
    }
}

/// The low bits are undocumented, but libraries rely on them.
const fn by_oled_status(status: u8) -> Occupant {
    match status & 0x0F {
        3 | 6 => Occupant::Chip(Family::Ssd1306),
        8 => Occupant::Chip(Family::Sh1106),
        _ => Occupant::Guess(Family::Ssd1306),
    }
}

/// The group address of a chip that has the signature.
fn extension_in(dump: &[u8]) -> Option<u8> {
    let signature = extension::SIGNATURE.map(u16::to_le_bytes);
    let identity = position(signature.as_flattened(), dump)?;
    let offset = 2 * usize::from(extension::GROUP_ADDRESS - extension::IDENTITY);
    dump.get(identity + offset).copied()
}

/// The base protocol has no identity, so it is known by readings that a working chip could have.
fn is_base_xmega(probe: &mut Probe<'_>) -> Result<bool, BusError> {
    let mut word = |register| probe.read_at(register).map(i16::from_le_bytes);
    let (celsius, millivolts) = (word(register::TEMPERATURE)?, word(register::SUPPLY)?);
    Ok(match (celsius, millivolts) {
        // No reading yet.
        (0, 0) => word(register::SCAN_PERIOD)? != 0 || word(register::CONTROL)? != 0,
        _ => (-55..=150).contains(&celsius) && (1600..=5500).contains(&millivolts),
    })
}

/// None unless it takes the registers of a whole number of LEDs, and refuses the next.
fn neopixel_leds(probe: &mut Probe<'_>) -> Result<Option<u8>, BusError> {
    let mut takes = |register: u8| match probe.read_at::<1>(register) {
        Ok(_) => Ok(true),
        Err(BusError::Nak) => Ok(false),
        Err(error) => Err(error),
    };
    if takes(u8::MAX)? {
        return Ok(None);
    }
    let mut registers = 0;
    while registers < u8::MAX && takes(registers)? {
        registers += 1;
    }
    let bytes = registers.saturating_sub(NEOPIXEL_HEADER);
    Ok((bytes > 0 && bytes.is_multiple_of(3)).then_some(bytes / 3))
}

/// The longest strip has every register, so only what power-on and a reset leave can tell.
fn is_fresh_neopixel(probe: &mut Probe<'_>) -> Result<bool, BusError> {
    Ok(matches!(probe.read_at(0)?, [0, 0, 0x00 | 0xFF, 0]))
}

fn may_be(family: Family, probe: &Probe<'_>) -> bool {
    let mut ranges = family.facts().addresses.unwrap_or_default().iter();
    ranges.any(|range| range.contains(&probe.address.get()))
}

fn repeats_every(period: usize, bytes: &[u8]) -> bool {
    bytes.iter().zip(&bytes[period..]).all(|(a, b)| a == b)
}

fn position(needle: &[u8], bytes: &[u8]) -> Option<usize> {
    bytes.windows(needle.len()).position(|part| part == needle)
}
