//! LED matrix chips and their buses, simulated from bytes and time.
