//! The test's handle on the fake devices.

use std::ffi::OsString;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::PathBuf;
use std::sync::{Arc, Weak};
use std::{env, fs, io, mem, thread};

use tempfile::TempDir;
use tilesign_orchestrator::bus::Device;
use tilesign_orchestrator::canvas::Canvas;
use tilesign_orchestrator::layout::Layout;
use tilesign_orchestrator::time::{Clock, SystemClock};
use tilesign_simulator::Wall;

use crate::call::Logged;
use crate::driver::UsbAdapter;
use crate::kernel::{Kernel, Options};
use crate::names::{FOLDER_VARIABLE, LIBRARY, SOCKET};
use crate::sysfs::Sysfs;

/// The device files of a layout, for any process that is given [`Self::env`].
pub struct FakeDevices {
    kernel: Arc<Kernel>,
    library: PathBuf,
    folder: TempDir,
    /// The socket takes connections for as long as this lives.
    listening: Option<Arc<()>>,
}

impl FakeDevices {
    /// The devices under the default [`Options`].
    pub fn new(layout: &Layout) -> io::Result<Self> {
        Self::with_options(layout, Options::default())
    }

    /// The devices under other options.
    pub fn with_options(layout: &Layout, options: Options) -> io::Result<Self> {
        let library = find_library()?;
        let folder = tempfile::tempdir()?;
        fs::create_dir(folder.path().join("dev"))?;
        let kernel = Arc::new(Kernel::new(layout, options, folder.path())?);

        let listener = UnixListener::bind(folder.path().join(SOCKET))?;
        let listening = Arc::new(());
        let (served, wanted) = (Arc::clone(&kernel), Arc::downgrade(&listening));
        thread::spawn(move || accept(&listener, &served, &wanted));
        Ok(Self {
            kernel,
            library,
            folder,
            listening: Some(listening),
        })
    }

    /// The environment for the program under test.
    pub fn env(&self) -> [(&'static str, OsString); 2] {
        [
            ("LD_PRELOAD", self.library.clone().into()),
            (FOLDER_VARIABLE, self.folder.path().into()),
        ]
    }

    /// The hardware behind the files. It runs on this process's [`SystemClock`].
    pub fn wall(&self) -> &Wall {
        &self.kernel.wall
    }

    /// What the LEDs show now, with blink as a flag.
    pub fn picture(&self) -> Canvas {
        self.wall().picture_with_blink(SystemClock.now())
    }

    /// What the program sees as sysfs.
    pub fn sysfs(&self) -> &Sysfs {
        &self.kernel.sysfs
    }

    /// Empties the log. It holds the calls on the layout's devices; any other is simply missing.
    pub fn take_calls(&self) -> Vec<Logged> {
        let log = self.kernel.log.as_ref();
        log.map_or_else(Vec::new, |log| mem::take(&mut log.lock()))
    }

    /// Makes `/dev/i2c-N` a USB adapter, in sysfs and for whoever opens it from now on.
    pub fn set_usb_adapter(&self, bus: u8, adapter: UsbAdapter) -> io::Result<()> {
        self.kernel.usb_adapters.lock().insert(bus, adapter);
        self.sysfs().replace_adapter(bus, adapter.name()).map(drop)
    }

    /// Makes every `open` of a device fail with `errno`, such as `libc::EACCES`; or no longer.
    pub fn fail_open(&self, device: Device, errno: Option<i32>) {
        let mut errors = self.kernel.open_errors.lock();
        match errno {
            Some(errno) => errors.insert(device, errno),
            None => errors.remove(&device),
        };
    }

    /// Makes every transfer on a device block, as a broken driver may; or lets them go on.
    pub fn hang_transfers(&self, device: Device, should_hang: bool) {
        let (hung, changed) = &self.kernel.hung;
        if should_hang {
            hung.lock().insert(device);
        } else {
            hung.lock().remove(&device);
        }
        changed.notify_all();
    }

    /// Makes the next transfer on a device fail with `errno`, with nothing sent.
    pub fn fail_next_transfer(&self, device: Device, errno: i32) {
        self.kernel.next_errors.lock().insert(device, errno);
    }
}

impl Drop for FakeDevices {
    fn drop(&mut self) {
        self.listening = None;
        // Wakes the accepting thread, which then ends.
        let _ = UnixStream::connect(self.folder.path().join(SOCKET));
    }
}

/// A thread per descriptor, so that buses spend their wire time side by side.
fn accept(listener: &UnixListener, kernel: &Arc<Kernel>, wanted: &Weak<()>) {
    let sockets = listener.incoming().map_while(Result::ok);
    for socket in sockets.take_while(|_| wanted.strong_count() > 0) {
        let kernel = Arc::clone(kernel);
        // An error here means that the program has ended.
        thread::spawn(move || kernel.serve(&socket));
    }
}

/// Cargo builds the library into `deps`, where tests run from, and programs one folder above.
///
/// It must be found here: the loader would only warn, and leave the real devices in reach.
fn find_library() -> io::Result<PathBuf> {
    let program = env::current_exe()?;
    let folders = program.ancestors().skip(1).take(2);
    let mut places = folders.flat_map(|folder| [folder.join("deps"), folder.to_owned()]);
    let library = places.find_map(|place| Some(place.join(LIBRARY)).filter(|path| path.exists()));
    match library {
        // The loader splits its list at these, and has no way to quote them.
        Some(path) if path.to_string_lossy().contains([' ', ':']) => {
            Err(io::Error::other(format!(
                "{} cannot be preloaded: set CARGO_TARGET_DIR to a path with no space or colon",
                path.display()
            )))
        }
        Some(path) => Ok(path),
        None => Err(io::Error::other(format!(
            "{LIBRARY} has not been built beside {}",
            program.display()
        ))),
    }
}

/// Whether this process runs over the preloaded library, and so cannot reach a real device.
pub fn is_preloaded() -> bool {
    fs::read_to_string("/proc/self/maps").is_ok_and(|maps| maps.contains(LIBRARY))
}
