//! Copies the arguments of ioctls in and their results out, as the kernel would.

use std::ffi::{c_ulong, c_void};
use std::{ptr, slice};

use super::buffers::{copy_in, copy_out};
use super::session::Session;
use crate::call::{Answer, Call, Message, Reply, SpiTransfer, request};

const I2C_M_RD: u16 = 1;
const SIZE_SHIFT: u32 = 16;
const SIZE_MASK: u32 = 0x3FFF << SIZE_SHIFT;

/// `struct i2c_rdwr_ioctl_data`.
#[repr(C)]
struct RdwrData {
    msgs: *const I2cMsg,
    nmsgs: u32,
}

/// `struct i2c_msg`.
#[repr(C)]
struct I2cMsg {
    addr: u16,
    flags: u16,
    len: u16,
    buf: *mut u8,
}

/// `struct spi_ioc_transfer`.
#[repr(C)]
struct SpiIocTransfer {
    tx_buf: u64,
    rx_buf: u64,
    len: u32,
    speed_hz: u32,
    delay_usecs: u16,
    bits_per_word: u8,
    cs_change: u8,
    rest: [u8; 4],
}

/// # Safety
/// `argument` is what the kernel's headers say that it is for `number`.
pub(super) unsafe fn forward(session: &Session, number: c_ulong, argument: *mut c_void) -> Reply {
    #[expect(clippy::cast_possible_truncation, reason = "so does the kernel")]
    let number = number as u32;
    let plain = |value: u64| session.call(&Call::Ioctl(number, value));
    // SAFETY: the caller's promise.
    unsafe {
        match number {
            request::I2C_FUNCS => {
                let functions = plain(0)?.value as c_ulong;
                argument.cast::<c_ulong>().write(functions);
                Ok(Answer::default())
            }
            request::I2C_RDWR => i2c_messages(session, &*argument.cast()),
            request::SPI_IOC_WR_BITS_PER_WORD => plain(argument.cast::<u8>().read().into()),
            request::SPI_IOC_WR_MAX_SPEED_HZ | request::SPI_IOC_WR_MODE32 => {
                plain(argument.cast::<u32>().read().into())
            }
            _ if number & !SIZE_MASK == request::SPI_IOC_MESSAGE => {
                let size = ((number & SIZE_MASK) >> SIZE_SHIFT) as usize;
                if !size.is_multiple_of(size_of::<SpiIocTransfer>()) {
                    return Err(libc::EINVAL);
                }
                let count = size / size_of::<SpiIocTransfer>();
                spi_message(session, slice::from_raw_parts(argument.cast(), count))
            }
            _ => plain(argument.addr() as u64),
        }
    }
}

/// # Safety
/// The pointers in `data` are valid for the lengths beside them.
unsafe fn i2c_messages(session: &Session, data: &RdwrData) -> Reply {
    if data.msgs.is_null() {
        return Err(libc::EINVAL);
    }
    // SAFETY: the caller's promise.
    unsafe {
        let raw = slice::from_raw_parts(data.msgs, data.nmsgs as usize);
        let messages = raw.iter().map(|msg| match msg.flags {
            0 => Ok(Message::Write(msg.addr, copy_in(msg.buf, msg.len.into()))),
            I2C_M_RD => Ok(Message::Read(msg.addr, msg.len.into())),
            _ => Err(libc::EOPNOTSUPP),
        });
        let answer = session.call(&Call::I2cMessages(messages.collect::<Result<_, _>>()?))?;
        // Only the last message can have been a read.
        if let Some(last) = raw.last().filter(|msg| msg.flags == I2C_M_RD) {
            copy_out(&answer, last.buf, last.len.into());
        }
        Ok(answer)
    }
}

/// # Safety
/// The addresses in `raw` are zero, or valid for the lengths beside them.
unsafe fn spi_message(session: &Session, raw: &[SpiIocTransfer]) -> Reply {
    let transfers = raw.iter().map(|transfer| {
        // Nothing is wired to MISO, and no board needs a transfer without data.
        if transfer.rx_buf != 0 || transfer.tx_buf == 0 {
            return Err(libc::EOPNOTSUPP);
        }
        let address = usize::try_from(transfer.tx_buf).map_err(|_| libc::EFAULT)?;
        Ok(SpiTransfer {
            // SAFETY: the caller's promise.
            bytes: unsafe { copy_in(ptr::with_exposed_provenance(address), transfer.len as usize) },
            delay_us: transfer.delay_usecs,
            cs_change: transfer.cs_change != 0,
        })
    });
    session.call(&Call::SpiMessage(transfers.collect::<Result<_, _>>()?))
}
