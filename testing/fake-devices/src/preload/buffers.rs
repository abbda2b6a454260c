//! Copies between the caller's C buffers and our own.

use std::{ptr, slice};

use crate::call::Answer;

/// # Safety
/// `bytes` points at `length` bytes, or `length` is zero.
pub(super) unsafe fn copy_in(bytes: *const u8, length: usize) -> Vec<u8> {
    if length == 0 {
        return Vec::new();
    }
    // SAFETY: the caller's promise.
    unsafe { slice::from_raw_parts(bytes, length) }.to_vec()
}

/// # Safety
/// `buffer` has room for `capacity` bytes, or `capacity` is zero.
pub(super) unsafe fn copy_out(answer: &Answer, buffer: *mut u8, capacity: usize) {
    let length = answer.data.len().min(capacity);
    // SAFETY: the caller's promise.
    unsafe { ptr::copy_nonoverlapping(answer.data.as_ptr(), buffer, length) };
}
