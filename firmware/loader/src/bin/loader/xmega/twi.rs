//! The TWI slave, polled.
//!
//! The hardware holds SCL at every byte until software answers, and the budget for that is 40
//! cycles. So each event is answered before anything else is done about it, and the slave is
//! switched off for all slow work.

use core::arch::asm;

use tilesign_loader::Loader;
use tilesign_xmega::io;

/// STATUS.
const DIF: u8 = 0x80;
const APIF: u8 = 0x40;
const RXACK: u8 = 0x10;
const COLL: u8 = 0x08;
const BUSERR: u8 = 0x04;
const DIR: u8 = 0x02;
const AP: u8 = 0x01;
/// CTRLB.
const COMPLETE: u8 = 0x02;
const RESPOND: u8 = 0x03;
const NAK: u8 = 0x04;

/// Answers the bus until the loader has work or a transfer is abandoned, and then lets go of it.
#[inline(never)]
pub(super) fn serve(loader: &mut Loader) {
    let mut timeouts = Timeouts::new(loader.ticks_until_work());
    // Before the first byte of a read, RXACK is left over from the last one.
    let mut refusal_mask = 0;
    let mut next_byte = 0;

    io::set_second_address(loader.group_address());
    io::TWI_CTRLA.write(io::TWI_ON);
    loop {
        let status = timeouts.wait_for_event();
        if status & DIF != 0 {
            if status & DIR == 0 {
                receive(loader);
            } else if status & refusal_mask != 0 {
                io::TWI_CTRLB.write(COMPLETE);
            } else {
                io::TWI_DATA.write(next_byte);
                io::TWI_CTRLB.write(RESPOND);
                loader.advance();
            }
            refusal_mask = RXACK;
        } else if status & (APIF | COLL | AP) == APIF | AP {
            io::TWI_CTRLB.write(RESPOND);
            loader.start();
            refusal_mask = 0;
        } else if status == 0 {
            break;
        } else {
            io::TWI_STATUS.write(APIF | COLL | BUSERR);
            loader.stop();
            if loader.has_work() {
                break;
            }
            timeouts.transfer = Timeouts::NO_TRANSFER;
            continue;
        }
        next_byte = loader.peek();
        timeouts.transfer = Timeouts::ACTIVE;
    }
    io::TWI_CTRLA.write(0);
    for _ in 0..timeouts.ticks {
        loader.tick();
    }
}

fn receive(loader: &mut Loader) {
    let byte = io::TWI_DATA.read();
    if loader.accepts(byte) {
        io::TWI_CTRLB.write(RESPOND);
        loader.receive(byte);
    } else {
        io::TWI_CTRLB.write(NAK | COMPLETE);
    }
}

/// Counts the ticks of TCC5 while the slave is on. There is no time then to tell the loader of each.
struct Timeouts {
    ticks: u8,
    /// What a tick adds to them: nothing, if there is no limit.
    step: u8,
    limit: u8,
    /// Each tick halves it, so a transfer that stands still through two counts as abandoned.
    transfer: u8,
}

impl Timeouts {
    const ACTIVE: u8 = 4;
    const ABANDONED: u8 = 1;
    const NO_TRANSFER: u8 = 0;

    fn new(limit: Option<u8>) -> Self {
        Self {
            ticks: 0,
            step: limit.is_some().into(),
            limit: limit.unwrap_or(1),
            transfer: Self::NO_TRANSFER,
        }
    }

    /// Returns STATUS once it has DIF or APIF, or 0 at a timeout. It feeds the watchdog.
    ///
    /// The compiler's code for a tick leaves the bus unwatched for over 30 cycles, and this for 14.
    fn wait_for_event(&mut self) -> u8 {
        let status;
        // SAFETY: reads two flag registers, and clears a flag of the timer.
        unsafe {
            asm!(
                "2: lds {status}, {twi_status}",
                "cpi {status}, {apif}",
                "brsh 4f",
                "lds {status}, {timer_flags}",
                "andi {status}, {ovfif}",
                "breq 2b",
                "lds {status}, {twi_status}",
                "cpi {status}, {apif}",
                "brsh 4f",
                "ldi {status}, {ovfif}",
                "sts {timer_flags}, {status}",
                "wdr",
                "lsr {transfer}",
                "cpi {transfer}, {abandoned}",
                "breq 3f",
                "add {ticks}, {step}",
                "cp {ticks}, {limit}",
                "brne 2b",
                "3: clr {status}",
                "4:",
                status = out(reg_upper) status,
                transfer = inout(reg_upper) self.transfer,
                ticks = inout(reg) self.ticks,
                step = in(reg) self.step,
                limit = in(reg) self.limit,
                twi_status = const io::TWI_STATUS.address(),
                timer_flags = const io::TCC5_INTFLAGS.address(),
                apif = const APIF,
                ovfif = const io::OVFIF,
                abandoned = const Self::ABANDONED,
                options(nostack),
            );
        }
        status
    }
}
