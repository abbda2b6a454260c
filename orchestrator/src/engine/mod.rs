//! Drives the wall: frames out to every bus, health back.
