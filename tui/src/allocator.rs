//! Has the C library give large blocks back to the system as soon as they are freed.

/// By default glibc raises its threshold to the largest block freed so far, up to 32 MiB, and each
/// thread's arena then keeps such blocks for good. The memory budget cannot count those.
#[cfg(target_env = "gnu")]
#[expect(unsafe_code, reason = "there is no safe wrapper for mallopt")]
pub(super) fn release_large_blocks() {
    const THRESHOLD_BYTES: libc::c_int = 1 << 20;
    // SAFETY: `mallopt` takes no pointers, and changes only how later blocks are allocated.
    unsafe { libc::mallopt(libc::M_MMAP_THRESHOLD, THRESHOLD_BYTES) };
}

/// musl does so already.
#[cfg(not(target_env = "gnu"))]
pub(super) fn release_large_blocks() {}
