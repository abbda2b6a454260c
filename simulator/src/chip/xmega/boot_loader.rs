//! The boot loader's logic, given flash and the time that its work takes.

use tilesign_loader::{Flash, Loader, Outcome};
use tilesign_protocol::update::{
    self, APPLICATION_BYTES, APPLICATION_LABEL_AT, FLASH_BYTES, LISTEN_MS, LOADER_LABEL_AT, Label,
    PAGE_BYTES, Polarity, Program,
};

use crate::time::{MICROSECOND, MILLISECOND, Nanos};

/// From a reset to the loader's first answer.
const START_UP: Nanos = 4 * MILLISECOND;
const TICK: Nanos = LISTEN_MS as Nanos * MILLISECOND;
/// The loader checks a command's CRC before anything else.
const CHECK_COMMAND: Nanos = 400 * MICROSECOND;
/// The datasheet's typical time to erase and write a page.
const WRITE_PAGE: Nanos = 8 * MILLISECOND;
/// Checking the application's CRC, and its start-up.
const START_APPLICATION: Nanos = 52 * MILLISECOND;

/// A chip's flash, and the loader in it.
pub(super) struct BootLoader {
    address: u8,
    polarity: Polarity,
    flash: TimedFlash,
    /// None while the application runs.
    running: Option<Loader>,
    /// It refuses its address until then.
    busy_until: Nanos,
    /// Whether the application starts at `busy_until`.
    is_leaving: bool,
    next_tick: Nanos,
}

struct TimedFlash {
    application: Box<[u8; APPLICATION_BYTES]>,
    /// How long the writes of the command in hand have taken.
    spent: Nanos,
}

impl Flash for TimedFlash {
    fn read(&self, address: usize) -> u8 {
        self.application.read(address)
    }

    fn write_page(&mut self, address: usize, bytes: &[u8; PAGE_BYTES]) {
        self.application.write_page(address, bytes);
        self.spent += WRITE_PAGE;
    }
}

/// Flash with this workspace's labels and a right CRC, but no code: the simulator runs none.
pub(super) fn stand_in_flash() -> [u8; FLASH_BYTES] {
    let mut flash = [0xFF; FLASH_BYTES];
    for (program, at) in [
        (Program::Application, APPLICATION_LABEL_AT),
        (Program::Loader, LOADER_LABEL_AT),
    ] {
        let label = Label::new(program, Polarity::default()).encode();
        flash[at..][..Label::BYTES].copy_from_slice(&label);
    }
    update::seal(&mut flash[..APPLICATION_BYTES]);
    flash
}

impl BootLoader {
    /// With the application running. None if `flash` has no loader.
    pub(super) fn new(address: u8, flash: &[u8; FLASH_BYTES]) -> Option<Self> {
        Some(Self {
            address,
            polarity: Label::decode(&flash[LOADER_LABEL_AT..])?.polarity,
            flash: TimedFlash {
                application: Box::new(*flash.first_chunk()?),
                spent: 0,
            },
            running: None,
            busy_until: 0,
            is_leaving: false,
            next_tick: 0,
        })
    }

    pub(super) fn application(&self) -> &[u8; APPLICATION_BYTES] {
        &self.flash.application
    }

    pub(super) const fn is_running(&self) -> bool {
        self.running.is_some()
    }

    /// Runs the loader from its start. `entered` says that the application asked for that.
    ///
    /// Otherwise a real loader would listen for a moment. This one tries the application at once,
    /// since [`Fault::Reset`](crate::Fault::Reset) promises a reset that gives no error.
    pub(super) fn reset(&mut self, at: Nanos, entered: bool) {
        let mut loader = Loader::new(self.polarity, entered);
        loader.tick();
        self.running = (loader.work(&mut self.flash) == Outcome::Listen).then_some(loader);
        (self.busy_until, self.is_leaving) = (at + START_UP, false);
        self.next_tick = self.busy_until + TICK;
    }

    /// Lets time pass. If the application starts meanwhile, returns when.
    pub(super) fn advance(&mut self, now: Nanos) -> Option<Nanos> {
        while !self.is_leaving && self.next_tick <= now {
            self.running.as_mut()?.tick();
            self.work(self.next_tick.max(self.busy_until));
            self.next_tick += TICK;
        }
        let has_left = self.is_leaving && self.busy_until <= now;
        self.running.take_if(|_| has_left).map(|_| self.busy_until)
    }

    pub(super) fn start(&mut self, at: Nanos, address: u8) -> bool {
        let Some(loader) = self.running.as_mut().filter(|_| at >= self.busy_until) else {
            return false;
        };
        let answers = address == self.address || loader.group_address() == Some(address);
        if answers {
            loader.start();
        }
        answers
    }

    pub(super) fn receive(&mut self, byte: u8) -> bool {
        let loader = self.running.as_mut().filter(|loader| loader.accepts(byte));
        loader.map(|loader| loader.receive(byte)).is_some()
    }

    pub(super) fn transmit(&mut self) -> u8 {
        self.running.as_mut().map_or(u8::MAX, |loader| {
            let byte = loader.peek();
            loader.advance();
            byte
        })
    }

    pub(super) fn stop(&mut self, at: Nanos) {
        if let Some(loader) = &mut self.running {
            loader.stop();
            self.work(at);
        }
    }

    fn work(&mut self, at: Nanos) {
        let Some(loader) = self.running.as_mut().filter(|loader| loader.has_work()) else {
            return;
        };
        self.flash.spent = 0;
        self.is_leaving = loader.work(&mut self.flash) == Outcome::StartApplication;
        self.busy_until = at + CHECK_COMMAND + self.flash.spent;
        if self.is_leaving {
            self.busy_until += START_APPLICATION;
        }
    }
}
