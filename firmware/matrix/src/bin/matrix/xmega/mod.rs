//! Start-up and the main loop.

mod adc;
mod bus;
mod io;
mod leds;
mod system;
mod twi;

use tilesign_matrix::address_from_straps;
use tilesign_matrix::parts::{RegisterAccess, Scanner, Sensors, refresh_checksum};

use self::adc::Measurement;
use self::bus::Lock;
use self::io::Flag;
use self::system::Sleep;

// SAFETY: avr-libc's start-up code calls `main`, and nothing else has that name.
#[unsafe(no_mangle)]
extern "C" fn main() -> ! {
    system::start();
    leds::drive_columns();
    let address = address_from_straps(adc::read_straps());
    leds::drive_rows();
    let mut lock = bus::start(address);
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

        let (measuring, asleep) = lock.with(|chip| (chip.is_measuring(), chip.is_asleep()));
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

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    system::reset()
}
