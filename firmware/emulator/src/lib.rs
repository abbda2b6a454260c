//! Runs the linked firmware images in tests.
