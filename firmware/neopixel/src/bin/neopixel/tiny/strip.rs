//! The WS2812 strip.

use core::arch::asm;

use tilesign_neopixel::Picture;

use super::io::{self, STRIP};
use super::options::LEDS;

/// TCCR0B: a tick every 8 us.
const CLOCK_DIV64: u8 = 0b011;
/// TIFR.
const TOV0: u8 = 0x02;
/// The LEDs take their colours after 280 us of silence, and until then pass any more along. Less
/// the tick in progress, this is 284 us on a clock that is 10 % fast.
const LATCH_TICKS: u8 = 40;

pub(super) struct Strip(());

impl Strip {
    pub(super) fn start() -> Self {
        io::DDRB.write(io::DDRB.read() | STRIP);
        io::TCCR0B.write(CLOCK_DIV64);
        time_the_latch();
        Self(())
    }

    /// Takes 30 us for each LED, after the last picture has had its time to latch.
    #[expect(clippy::unused_self, reason = "it shows that `start` has run")]
    #[inline(never)]
    pub(super) fn show(&mut self, picture: Picture<'_>) {
        let (colours, rewind) = match picture {
            Picture::All(colour) => (colour.as_ptr(), 3u8),
            Picture::Each(colours) if colours.len() == LEDS.into() => (colours.as_ptr().cast(), 0),
            Picture::Each(_) => return,
        };
        let low = io::PORTB.read();
        while io::TIFR.read() & TOV0 == 0 {}
        // SAFETY: reads the one colour or the `LEDS` colours, and moves only the strip's pin.
        unsafe {
            asm!(
                include_str!("strip.s"),
                port = const io::PORTB.address(),
                low = in(reg) low,
                high = in(reg) low | STRIP,
                byte = out(reg) _,
                leds = inout(reg_upper) LEDS => _,
                rewind = inout(reg_upper) rewind => _,
                inout("Z") colours => _,
                options(nostack),
            );
        }
        time_the_latch();
    }
}

fn time_the_latch() {
    io::TCNT0.write(LATCH_TICKS.wrapping_neg());
    io::TIFR.write(TOV0);
}
