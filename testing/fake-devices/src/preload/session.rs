//! Each open device's connection to the test, which answers its calls.

use std::ffi::c_int;
use std::io::{self, BufRead, BufReader, Write};
use std::mem::ManuallyDrop;
use std::os::fd::{FromRawFd, IntoRawFd};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::sync::atomic::{AtomicI32, Ordering};

use crate::call::{Answer, Call, Reply};
use crate::names::SOCKET;

const NONE: c_int = -1;

/// The socket for each descriptor that is a device. Every `write` in the process looks here, also
/// from signal handlers, so it has no lock.
static SOCKETS: [AtomicI32; 1024] = [const { AtomicI32::new(NONE) }; 1024];

/// One thread at a time may use a device's descriptor.
pub(super) struct Session(ManuallyDrop<UnixStream>);

impl Session {
    /// Asks the test to open `device`, and if it agrees answers with `open_stand_in`'s descriptor.
    pub(super) fn open(
        folder: &Path,
        device: &Path,
        open_stand_in: impl FnOnce() -> c_int,
    ) -> Reply {
        let mut socket = UnixStream::connect(folder.join(SOCKET)).map_err(|_| libc::ENOENT)?;
        writeln!(socket, "{}", device.display()).map_err(|_| libc::ENOENT)?;
        exchange(&socket, &Call::Open).unwrap_or(Err(libc::ENOENT))?;

        let fd = open_stand_in();
        let value = usize::try_from(fd).map_err(|_| libc::EMFILE)?;
        let Some(slot) = slot(fd) else {
            // SAFETY: it has just been opened, and nobody else knows of it.
            unsafe { libc::close(fd) };
            return Err(libc::EMFILE);
        };
        slot.store(socket.into_raw_fd(), Ordering::Release);
        Ok(Answer::returning(value))
    }

    /// None unless `fd` is a device.
    pub(super) fn of(fd: c_int) -> Option<Self> {
        Self::from_socket(slot(fd)?.load(Ordering::Acquire))
    }

    /// Does nothing unless `fd` is a device.
    pub(super) fn close(fd: c_int) {
        let socket = slot(fd).map_or(NONE, |slot| slot.swap(NONE, Ordering::AcqRel));
        if let Some(session) = Self::from_socket(socket) {
            // Closing succeeds whatever has become of the device.
            let _ = session.call(&Call::Close);
            drop(ManuallyDrop::into_inner(session.0));
        }
    }

    /// If the test has ended, the call fails as it would on an unplugged adapter.
    pub(super) fn call(&self, call: &Call) -> Reply {
        exchange(&self.0, call).unwrap_or(Err(libc::ENODEV))
    }

    fn from_socket(socket: c_int) -> Option<Self> {
        if socket == NONE {
            return None;
        }
        // SAFETY: the table holds only sockets that it owns, and only `close` drops one.
        let socket = unsafe { UnixStream::from_raw_fd(socket) };
        Some(Self(ManuallyDrop::new(socket)))
    }
}

fn slot(fd: c_int) -> Option<&'static AtomicI32> {
    SOCKETS.get(usize::try_from(fd).ok()?)
}

fn exchange(mut socket: &UnixStream, call: &Call) -> io::Result<Reply> {
    let mut line = serde_json::to_vec(call)?;
    line.push(b'\n');
    socket.write_all(&line)?;
    line.clear();
    BufReader::new(socket).read_until(b'\n', &mut line)?;
    Ok(serde_json::from_slice(&line)?)
}
