//! Tests of the wires, and of a chip's I2C slave.

use std::time::Duration;

use tilesign_protocol::{COLUMNS, extension, register};

use super::result::Judgement;
use super::tested_chip::{read_words, set_words};
use crate::address::ChipAddress;
use crate::bus::BusError;
use crate::chip::I2cPort;
use crate::chip::xmega::burst;
use crate::engine::{DirectBuses, DirectPort, I2cLocation};

const MIN_ROUNDS: u32 = 8;
const MAX_ROUNDS: u32 = 200;
/// A sign repairs what goes wrong, but with more errors than this people see it.
const MAX_ERROR_PERCENT: u32 = 2;
/// A fault of the chip's shows every time, and noise does not.
const TRIES: usize = 8;
/// The firmware frees SDA within 0.3 s, and a bus that was found stuck rests for up to 3 s.
const RELEASE_TIME: Duration = Duration::from_millis(350);
const MAX_RELEASE_WAITS: u32 = 10;

/// How many rounds of a read-back test went wrong.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ErrorCount {
    pub rounds: u32,
    pub errors: u32,
}

impl ErrorCount {
    /// Repeats `round`, which says whether it went right, for about `time`.
    fn of(
        port: &mut DirectPort<'_>,
        time: Duration,
        mut round: impl FnMut(&mut DirectPort<'_>, u32) -> bool,
    ) -> Self {
        let (end, mut count) = (port.uptime() + time, Self::default());
        while count.rounds < MIN_ROUNDS || count.rounds < MAX_ROUNDS && port.uptime() < end {
            count.errors += u32::from(!round(port, count.rounds));
            count.rounds += 1;
        }
        count
    }

    pub(super) fn judge(self) -> Judgement {
        const REMEDY: &str = "check the ground, shorten the wires, and fit one pair of pull-ups to \
                              each segment; or lower the clock. If a Pi 0 to 4 has errors that a \
                              software bus does not, the chips stretch the clock: please report it";
        let found = format!("{} of {} wrong", self.errors, self.rounds);
        match self.errors {
            0 => Judgement::passed(found),
            errors if errors * 100 < self.rounds * MAX_ERROR_PERCENT => {
                Judgement::warning(found, REMEDY)
            }
            _ => Judgement::failed(found, REMEDY),
        }
    }
}

/// Writes whole pictures to an XMEGA and reads them back, while its LEDs switch as in use.
pub(super) fn read_back(port: &mut DirectPort<'_>, time: Duration) -> ErrorCount {
    ErrorCount::of(port, time, |port, round| {
        let picture = test_picture(round);
        burst::write(port, register::BITMAP, picture).is_ok()
            && burst::read(port, register::BITMAP) == Ok(picture)
    })
}

/// Only the acknowledges of other chips are tested, since nothing is written to them.
pub(super) fn read_repeatedly(port: &mut DirectPort<'_>, time: Duration) -> ErrorCount {
    ErrorCount::of(port, time, |port, _| port.read(&mut [0]).is_ok())
}

/// Another picture for each round, with its bits in no regular order.
fn test_picture(round: u32) -> [u16; COLUMNS] {
    let mut state = round + 1;
    [(); COLUMNS].map(|()| {
        // Knuth's multiplicative hash.
        state = state.wrapping_mul(0x9E37_79B1).rotate_left(13);
        let [.., low, high] = state.to_le_bytes();
        u16::from_le_bytes([low, high])
    })
}

/// Each case ends a transfer in another way, which the firmware must tell from the slave's flags.
pub(super) fn test_transfers(port: &mut DirectPort<'_>) -> Result<Judgement, BusError> {
    type Case = fn(&mut DirectPort<'_>, &mut [u8; 4]) -> Result<(), BusError>;
    const WORDS: [u16; 2] = [0x00FF, 0x5A80];
    let cases: [(&str, Case); 3] = [
        ("a read after a STOP", |port, bytes| {
            port.write(&[register::BITMAP])?;
            port.read(bytes)
        }),
        ("a read that ends inside a word", |port, bytes| {
            port.write_read(&[register::BITMAP], &mut [0])?;
            port.read(bytes)
        }),
        ("a write that ends inside a word", |port, bytes| {
            port.write(&[register::BITMAP, 0x33])?;
            port.write_read(&[register::BITMAP], bytes)
        }),
    ];
    for (name, case) in cases {
        let works = works_once(|| {
            set_words(port, register::BITMAP, WORDS)?;
            let mut bytes = [0; 4];
            let is_done = case(port, &mut bytes).is_ok();
            Ok(is_done && bytes == WORDS.map(u16::to_le_bytes).as_flattened())
        })?;
        if !works {
            return Ok(Judgement::failed(
                format!("{name} goes wrong"),
                "the chip's I2C slave does not work as the firmware assumes: please report it",
            ));
        }
    }
    set_words(port, register::BITMAP, [0; 2])?;
    Ok(Judgement::passed(""))
}

pub(super) fn test_group_address(
    buses: &mut DirectBuses,
    location: I2cLocation,
    group: ChipAddress,
) -> Result<Judgement, BusError> {
    const WORD: u16 = 0x6005;
    let number = group.get().into();
    set_words(
        &mut buses.port(location),
        extension::GROUP_ADDRESS,
        [number],
    )?;
    let works = works_once(|| {
        let to_group = &mut buses.port(location.with_address(group));
        let is_acknowledged = burst::write(to_group, register::STATIC_ADDRESS, [WORD]).is_ok();
        let held = read_words(&mut buses.port(location), register::STATIC_ADDRESS)?;
        Ok(is_acknowledged && held == [WORD])
    })?;
    set_words(&mut buses.port(location), extension::GROUP_ADDRESS, [0])?;
    Ok(if works {
        Judgement::passed("")
    } else {
        Judgement::failed(
            "it ignores writes to its second address",
            "tiles cannot keep in step without it. Give them protocol = \"base\", and please \
             report it",
        )
    })
}

/// A read of no bytes ends while the chip is sending its first bit.
///
/// That bit is the signature's 0, and the next is a 1. So if the chip does keep SDA low, any one
/// clock frees it.
pub(super) fn test_abandoned_read(port: &mut DirectPort<'_>) -> Result<Judgement, BusError> {
    fn answers(port: &mut DirectPort<'_>) -> bool {
        burst::read(port, extension::IDENTITY) == Ok(extension::SIGNATURE)
    }
    fn answers_after(port: &mut DirectPort<'_>, should_wait: bool) -> Result<bool, BusError> {
        port.retry(|port| port.write(&[extension::IDENTITY]))?;
        // A controller may notice that it cannot make its STOP.
        let is_stuck = port.read(&mut []) == Err(BusError::Stuck);
        if should_wait {
            port.rest(RELEASE_TIME * if is_stuck { MAX_RELEASE_WAITS } else { 1 });
        }
        let at_once = answers(port);
        for _ in 0..MAX_RELEASE_WAITS {
            if answers(port) {
                break;
            }
            port.rest(RELEASE_TIME);
        }
        Ok(at_once)
    }

    if answers_after(port, false)? {
        return Ok(Judgement::untested(
            "this controller cannot break off a read",
        ));
    }
    let is_freed = (0..2).any(|_| answers_after(port, true) == Ok(true));
    Ok(if is_freed {
        Judgement::passed("")
    } else {
        Judgement::failed(
            "it keeps SDA low",
            "a read that is broken off can block the bus. If it is blocked now, switch the tiles \
             off and on. Please report it",
        )
    })
}

fn works_once(mut attempt: impl FnMut() -> Result<bool, BusError>) -> Result<bool, BusError> {
    let mut outcomes = (0..TRIES).map(|_| attempt());
    outcomes.find(|it| *it != Ok(false)).unwrap_or(Ok(false))
}
