//! Start-up and the main loop.

mod adc;
mod bus;
mod leds;
mod shared;
mod system;
mod twi;

use core::arch::global_asm;

use tilesign_matrix::parts::{RegisterAccess, Scanner, Sensors, refresh_checksum};
use tilesign_protocol::update::{Label, Program};
use tilesign_xmega::io;
use tilesign_xmega::pins::POLARITY;

use self::adc::Measurement;
use self::bus::Lock;
use self::shared::Flag;
use self::system::Sleep;

/// Makes Cargo link again when the script changes.
const _: &str = include_str!("../link.ld");

#[used]
// SAFETY: the linker script puts this section in flash, and no code refers to it.
#[unsafe(link_section = ".label")]
static LABEL: [u8; Label::BYTES] = Label::new(Program::Application, POLARITY).encode();

global_asm!(
    include_str!("start.s"),
    flags = const io::GPIOR0.address(),
    row_due = const Flag::RowDue as u8,
    converted = const Flag::Converted as u8,
    ticked = sym system::TICKED,
    sleep = const io::SLEEP_CTRL.address(),
    tcc4_flags = const io::TCC4_INTFLAGS.address(),
    tcc5_flags = const io::TCC5_INTFLAGS.address(),
    adc_flags = const io::ADC_CH0_INTFLAGS.address(),
    ovfif = const io::OVFIF,
    cccif = const io::CCCIF,
    adc_done = const io::ADC_DONE,
);

// SAFETY: the start-up code calls `main`, and nothing else has that name.
#[unsafe(no_mangle)]
extern "C" fn main() -> ! {
    system::start();
    leds::drive_rows();
    adc::start();
    let mut lock = bus::start();
    let mut sensors = Sensors::new(&mut lock, adc::calibration());
    system::enable_interrupts();

    let mut scanner = Scanner::RESET;
    let mut measurement = Measurement::IDLE;
    let mut sleep = Sleep::Idle;
    system::TICKED.set(1);
    loop {
        // From here on, a handler that leaves work cancels the sleep.
        system::arm(sleep);

        match lock.with(|chip| (!chip.is_scanning()).then(|| chip.static_lines())) {
            Some(lines) => leds::hold(lines),
            None => leds::scan(),
        }

        // A row has a deadline, so it gets a turn before each slow job.
        serve_leds(&mut lock, &mut scanner);
        scanner.poll(&mut lock, |lock, scanner| {
            while leds::row_is_near() {}
            serve_leds(lock, scanner);
        });
        refresh_checksum(&mut lock, |lock| serve_leds(lock, &mut scanner));
        lock.restage();
        serve_leds(&mut lock, &mut scanner);

        let (measuring, asleep, wants_loader) =
            lock.with(|chip| (chip.is_measuring(), chip.is_asleep(), chip.wants_loader()));
        if wants_loader {
            // The key's last byte may not have been acknowledged yet.
            while Flag::InTransfer.is_set() {}
            system::enter_loader();
        }
        if system::TICKED.get() != 0 {
            system::TICKED.set(0);
            twi::drop_abandoned_transfer();
            measurement.begin();
        }
        // The row will wake the loop again.
        if !leds::row_is_near() && !Flag::RowDue.is_set() {
            measurement.poll(&mut lock, &mut sensors, measuring);
        }

        // Only an address wakes the chip from standby: a data byte would hang the bus.
        let wanted = if asleep && !Flag::InTransfer.is_set() {
            Sleep::Standby
        } else {
            Sleep::Idle
        };
        if system::settle_watchdog(wanted) && wanted == sleep {
            system::sleep();
        }
        sleep = wanted;
    }
}

#[expect(clippy::inline_always, reason = "mostly there is nothing to do")]
#[inline(always)]
fn serve_leds(lock: &mut Lock, scanner: &mut Scanner) {
    if Flag::RowDue.is_set() {
        stage_row(lock, scanner);
    }
}

#[inline(never)]
fn stage_row(lock: &mut Lock, scanner: &mut Scanner) {
    Flag::RowDue.clear();
    let tick = lock.with(|_| leds::next_row_tick());
    leds::stage(&scanner.next_row(lock, tick), tick);
}

/// The watchdog resets the chip. After a software reset it would stay in the loader.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {}
}
