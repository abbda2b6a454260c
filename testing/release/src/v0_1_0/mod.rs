//! Release 0.1.0, which is commit 2ef1369.

mod backpack;
mod emulator {
    mod avr;
    mod i2c;
    mod leds;
    mod root;
    mod tiny;
    mod xmega;
}
mod fake_devices {
    mod request;
    mod root;
}
mod matrix {
    mod parts;
    mod root;
}
mod neopixel;
mod orchestrator {
    mod address;
    mod bus;
    mod canvas;
    mod chip;
    mod command;
    mod content;
    mod engine;
    mod layout;
    mod remote;
    mod remote_socket;
    mod scan;
    mod status;
    mod time;
    mod units;
}
mod protocol {
    mod extension;
    mod register;
    mod root;
    mod values;
}
mod simulator;
