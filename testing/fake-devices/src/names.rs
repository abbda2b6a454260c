//! The names by which the test and the preloaded library find each other.

/// Names the folder that holds the socket, the stand-in device files and `sys/`.
pub(crate) const FOLDER_VARIABLE: &str = "TILESIGN_FAKE_DEVICES";
pub(crate) const SOCKET: &str = "socket";
pub(crate) const LIBRARY: &str = "libtilesign_fake_devices.so";
