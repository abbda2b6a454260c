//! The C functions that take the place of libc's.
//!
//! A device's descriptor is a real one, of an empty file in the test's folder. So `flock`, `fcntl`
//! and `fstat` get the real kernel's behaviour, across processes and even from raw system calls.
//!
//! `open` and `ioctl` are variadic in C. Linux's calling conventions pass the first variadic
//! argument as they would a fixed one, so they are declared with it fixed.

#![expect(unsafe_code, reason = "this is the C boundary")]

mod buffers;
mod ioctl;
mod session;

use std::env;
use std::ffi::{CStr, CString, OsStr, c_char, c_int, c_ulong, c_void};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::{mem, ptr};

use libc::{DIR, mode_t};

use self::buffers::{copy_in, copy_out};
use self::session::Session;
use crate::call::{Call, Reply};
use crate::names::{FOLDER_VARIABLE, LIBRARY};

const DEVICE_PREFIXES: [&str; 2] = ["/dev/i2c-", "/dev/spidev"];
const SYSFS_PREFIXES: [&str; 2] = ["/sys/bus/i2c", "/sys/module/spidev"];

/// Looks up the libc function that one of ours replaces.
macro_rules! next {
    ($name:literal as $signature:ty) => {{
        static ADDRESS: std::sync::atomic::AtomicPtr<c_void> =
            std::sync::atomic::AtomicPtr::new(ptr::null_mut());
        // No lock, since `write` and `close` are called from signal handlers and after `fork`.
        let mut address = ADDRESS.load(std::sync::atomic::Ordering::Relaxed);
        if address.is_null() {
            address = libc::dlsym(libc::RTLD_NEXT, $name.as_ptr());
            ADDRESS.store(address, std::sync::atomic::Ordering::Relaxed);
        }
        mem::transmute::<*mut c_void, $signature>(address)
    }};
}

/// Whether this copy of the code is the preloaded library. A test that links the crate gets these
/// functions too, and there they must only pass each call on.
static IS_LIBRARY: LazyLock<bool> = LazyLock::new(|| {
    // SAFETY: `Dl_info` is plain data, and `dladdr` leaves a C string in it when it succeeds.
    unsafe {
        let mut info: libc::Dl_info = mem::zeroed();
        libc::dladdr((&raw const IS_LIBRARY).cast(), &raw mut info) != 0
            && CStr::from_ptr(info.dli_fname)
                .to_bytes()
                .ends_with(LIBRARY.as_bytes())
    }
});

/// With no folder named, the devices are missing. They are never the real ones.
fn folder() -> PathBuf {
    env::var_os(FOLDER_VARIABLE).map_or_else(|| "/nonexistent".into(), PathBuf::from)
}

/// A path that is ours to answer for, and what stands in for it.
///
/// # Safety
/// `path` is null or a C string.
unsafe fn redirect<'a>(path: *const c_char, prefixes: [&str; 2]) -> Option<(&'a Path, CString)> {
    // SAFETY: the caller's promise.
    let path = (!path.is_null()).then(|| unsafe { CStr::from_ptr(path) }.to_bytes())?;
    if !prefixes
        .iter()
        .any(|each| path.starts_with(each.as_bytes()))
        || !*IS_LIBRARY
    {
        return None;
    }
    let mut stand_in = folder().into_os_string().into_vec();
    stand_in.extend(path);
    let stand_in = CString::new(stand_in).unwrap_or_default();
    Some((Path::new(OsStr::from_bytes(path)), stand_in))
}

/// Turns a reply into C's way of returning: a count, or -1 and `errno`.
fn to_c_result<T: TryFrom<usize> + From<i8>>(reply: Reply) -> T {
    let value = reply.and_then(|answer| T::try_from(answer.value).map_err(|_| libc::EOVERFLOW));
    value.unwrap_or_else(|errno| {
        // SAFETY: libc gives each thread a valid place for `errno`.
        unsafe { *libc::__errno_location() = errno };
        T::from(-1)
    })
}

type Open = unsafe extern "C" fn(*const c_char, c_int, ...) -> c_int;

/// # Safety
/// As for `open`.
unsafe fn open_with(real: Open, path: *const c_char, flags: c_int, mode: mode_t) -> c_int {
    // SAFETY: every path passed on is the caller's or a live `CString`.
    unsafe {
        if let Some((_, stand_in)) = redirect(path, SYSFS_PREFIXES) {
            return real(stand_in.as_ptr(), flags, mode);
        }
        let Some((device, stand_in)) = redirect(path, DEVICE_PREFIXES) else {
            return real(path, flags, mode);
        };
        let open_stand_in = || real(stand_in.as_ptr(), flags | libc::O_CREAT, 0o600 as mode_t);
        to_c_result(Session::open(&folder(), device, open_stand_in))
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn open(path: *const c_char, flags: c_int, mode: mode_t) -> c_int {
    // SAFETY: libc's signature, and the caller's arguments.
    unsafe { open_with(next!(c"open" as Open), path, flags, mode) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn open64(path: *const c_char, flags: c_int, mode: mode_t) -> c_int {
    // SAFETY: libc's signature, and the caller's arguments.
    unsafe { open_with(next!(c"open64" as Open), path, flags, mode) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn opendir(path: *const c_char) -> *mut DIR {
    type Real = unsafe extern "C" fn(*const c_char) -> *mut DIR;
    // SAFETY: libc's signature, and the caller's path or a live `CString`.
    unsafe {
        let stand_in = redirect(path, SYSFS_PREFIXES);
        next!(c"opendir" as Real)(stand_in.as_ref().map_or(path, |(_, to)| to.as_ptr()))
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn readlink(path: *const c_char, buffer: *mut c_char, size: usize) -> isize {
    type Real = unsafe extern "C" fn(*const c_char, *mut c_char, usize) -> isize;
    // SAFETY: libc's signature, and the caller's arguments or a live `CString`.
    unsafe {
        let stand_in = redirect(path, SYSFS_PREFIXES);
        let path = stand_in.as_ref().map_or(path, |(_, to)| to.as_ptr());
        next!(c"readlink" as Real)(path, buffer, size)
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn close(fd: c_int) -> c_int {
    Session::close(fd);
    // SAFETY: libc's signature, and the caller's argument.
    unsafe { next!(c"close" as unsafe extern "C" fn(c_int) -> c_int)(fd) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn write(fd: c_int, bytes: *const c_void, length: usize) -> isize {
    type Real = unsafe extern "C" fn(c_int, *const c_void, usize) -> isize;
    // SAFETY: libc's signature, and the caller's buffer within the length that it gave.
    unsafe {
        match Session::of(fd) {
            Some(session) => to_c_result(session.call(&Call::Write(copy_in(bytes.cast(), length)))),
            None => next!(c"write" as Real)(fd, bytes, length),
        }
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn read(fd: c_int, buffer: *mut c_void, length: usize) -> isize {
    type Real = unsafe extern "C" fn(c_int, *mut c_void, usize) -> isize;
    // SAFETY: libc's signature, and the caller's buffer within the length that it gave.
    unsafe {
        let Some(session) = Session::of(fd) else {
            return next!(c"read" as Real)(fd, buffer, length);
        };
        let reply = session.call(&Call::Read(length));
        to_c_result(reply.inspect(|answer| copy_out(answer, buffer.cast(), length)))
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ioctl(fd: c_int, request: c_ulong, argument: *mut c_void) -> c_int {
    type Real = unsafe extern "C" fn(c_int, c_ulong, ...) -> c_int;
    // SAFETY: libc's signature, and an argument that is what the request says it is.
    unsafe {
        match Session::of(fd) {
            Some(session) => to_c_result(ioctl::forward(&session, request, argument)),
            None => next!(c"ioctl" as Real)(fd, request, argument),
        }
    }
}
