//! Chooses the name of a sign's state file.

use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

/// How much of the layout's name is used, so that the file name stays within file systems' limits.
const MAX_NAME_CHARS: usize = 40;

/// Each layout and host has its own state file, and a simulated run has a separate one.
pub(super) fn state_path(
    folder: &Path,
    layout: &Path,
    host: Option<&str>,
    simulated: bool,
) -> PathBuf {
    // Only the folder is resolved. The layout may be a symbolic link that is moved to each new
    // version.
    let absolute = std::path::absolute(layout).unwrap_or_else(|_| layout.into());
    let parent = absolute.parent().unwrap_or(&absolute);
    // The folder may be on a disk that is not mounted yet.
    let parent = parent.canonicalize().unwrap_or_else(|_| parent.into());
    let name = layout.file_name().unwrap_or_default();
    let identity = parent.join(name);
    let mut hash = crc32fast::Hasher::new();
    hash.update(identity.as_os_str().as_bytes());
    hash.update(host.unwrap_or_default().as_bytes());

    let stem = layout.file_stem().unwrap_or_default().to_string_lossy();
    let stem: String = stem.chars().take(MAX_NAME_CHARS).collect();
    let kind = if simulated { "-sim" } else { "" };
    folder.join(format!("{stem}-{:08x}{kind}.json", hash.finalize()))
}
